"""A branch and bound whose every step is checked.

It has no presolve and no tolerance on binaries. A node is discarded only on a safe bound, so an inexact LP
can slow it down or leave a gap, but cannot make its bound false.
"""
