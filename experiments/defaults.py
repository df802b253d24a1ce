"""The lower layers' defaults, repeated so that `adg --help` loads no solver. A test keeps them equal."""

DEFAULT_STRATEGY = "penalty"
DEFAULT_ROUNDS = 5000
DEFAULT_TIME_LIMIT = 120.0
