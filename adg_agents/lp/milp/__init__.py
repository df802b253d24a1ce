"""MILP solvers behind one interface: each has a module here with a `solve(task, watch)`."""
