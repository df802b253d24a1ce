"""The two failures that are the input's fault rather than ours."""


class InputError(ValueError):
    """Bad input. The message names the file, the field and the cause."""


class InfeasibleError(Exception):
    """The case has no feasible outcome. The message says who cannot do what, and when."""
