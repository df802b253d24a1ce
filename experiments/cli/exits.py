"""Exit statuses, other than 0."""

OUR_FAILURE = 1
BAD_INPUT = 2
NO_OUTCOME = 3
