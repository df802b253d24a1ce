"""Array types, and the step from a case's series to an array."""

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
