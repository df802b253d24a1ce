"""Phrases shared by the messages that explain an infeasible case."""

from collections.abc import Iterable
from itertools import groupby


def name_periods(indices: Iterable[int]) -> str:
    """Indices from 0 as people count them: `period 9`, `periods 1 to 6 and 9`."""
    numbers = sorted({int(index) + 1 for index in indices})
    spans = []
    for _, pairs in groupby(enumerate(numbers), key=lambda pair: pair[1] - pair[0]):
        run = [number for _, number in pairs]
        spans += [f"{run[0]} to {run[-1]}"] if len(run) > 2 else [str(number) for number in run]
    listed = spans[0] if len(spans) == 1 else f"{', '.join(spans[:-1])} and {spans[-1]}"
    return f"period{'s' * (len(numbers) > 1)} {listed}"
