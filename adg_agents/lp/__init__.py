"""Linear programs: their data, their device-sized blocks and their solvers."""
