"""The command line, runs, studies and figures."""
