"""Array types, and small operations on arrays."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.floating[Any]]
Indices = NDArray[np.integer[Any]]
Mask = NDArray[np.bool_]


def per_period(series: float | Sequence[float] | Array, periods: int) -> Array:
    """One value a period, from a single number or a full series."""
    return np.broadcast_to(np.asarray(series, dtype=float), (periods,)).copy()


def sum_of_others(terms: Array) -> Array:
    """For each term, the sum of the rest of its row. Subtracting it instead would lose digits beside 1e9."""
    others = np.zeros_like(terms)
    others[:, 1:] += np.cumsum(terms[:, :-1], axis=1)
    others[:, :-1] += np.cumsum(terms[:, :0:-1], axis=1)[:, ::-1]
    return others


def smallest_positive(values: Sequence[float] | Array, default: float) -> float:
    sizes = np.asarray(values, dtype=float)
    sizes = sizes[(sizes > 0) & np.isfinite(sizes)]
    return float(sizes.min()) if len(sizes) else default


def log_uniform(rng: np.random.Generator, low: float, high: float) -> float:
    """A draw between two positive numbers, with each doubling as likely as the next."""
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))
