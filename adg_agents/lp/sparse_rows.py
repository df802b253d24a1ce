"""Some rows of a sparse matrix. SciPy's own indexing takes longer than a warm LP does."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from adg_agents.arrays import Array, Indices


class SparseRows(NamedTuple):
    """The three arrays of a CSR matrix, by SciPy's names."""

    indptr: Indices
    indices: Indices
    data: Array


def rows_of(matrix: sparse.csr_array, rows: Indices) -> SparseRows:
    firsts = matrix.indptr[rows]
    lengths = matrix.indptr[rows + 1] - firsts
    starts = np.append(0, np.cumsum(lengths))
    entries = np.repeat(firsts - starts[:-1], lengths) + np.arange(starts[-1])
    return SparseRows(starts, matrix.indices.take(entries), matrix.data.take(entries))
