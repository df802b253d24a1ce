"""A HiGHS model. Every call into highspy goes through here, so that every status is checked."""

import math
import threading
from collections.abc import Callable
from functools import cached_property, lru_cache
from time import perf_counter
from typing import Any

import highspy
import numpy as np
from scipy import sparse

from adg_agents.arrays import Array, Indices
from adg_agents.lp.program import LinearProgram
from adg_agents.lp.sparse_rows import SparseRows
from adg_agents.lp.tolerances import LP_TOLERANCE

Status = highspy.HighsModelStatus
_ERROR = highspy.HighsStatus.kError
ANY_SIMPLEX, DUAL_SIMPLEX, PRIMAL_SIMPLEX = 0, 1, 4
STEEPEST_EDGE = 2
# Where costs nearly tie, the dual simplex now and then ends with status Unknown. Another method does not.
FALLBACKS: tuple[dict[str, Any], ...] = (
    {"simplex_strategy": DUAL_SIMPLEX, "simplex_iteration_limit": highspy.kHighsIInf},
    {"simplex_strategy": PRIMAL_SIMPLEX},
    {"solver": "ipm"},
)
# By default HiGHS drops entries under 1e-9, with a mere warning. This is the least that it allows.
ALWAYS = {"output_flag": False, "small_matrix_value": 1e-12}


class SolverError(RuntimeError):
    """A solver refused a model, or gave neither a solution nor a verdict of infeasible."""


class _Stopwatch(threading.local):
    """Adds up the seconds that this thread spends in calls to SciPy's and highspy's solvers."""

    seconds = 0.0

    def __enter__(self) -> None:
        self._start = perf_counter()

    def __exit__(self, *error: object) -> None:
        self.seconds += perf_counter() - self._start


solver_stopwatch = _Stopwatch()


class Solution:
    """A copy that outlasts later solves. Arrays take time to make, so each waits until it is asked for."""

    def __init__(self, solution: Any) -> None:
        self._solution = solution

    @cached_property
    def values(self) -> Array:
        return self._array("col_value")

    @cached_property
    def column_duals(self) -> Array:
        return self._array("col_dual")

    @cached_property
    def row_duals(self) -> Array:
        return self._array("row_dual")

    def _array(self, part: str) -> Array:
        with solver_stopwatch:
            numbers = getattr(self._solution, part)
        return np.fromiter(numbers, float, len(numbers))


class HighsModel:
    """Presolve is off unless asked for: it has called feasible programs infeasible."""

    def __init__(self, program: LinearProgram, **options: Any) -> None:
        self.highs = highspy.Highs()
        self.pivots = 0  # of all calls to `run`
        self.set_options(**{**ALWAYS, "presolve": "off", **options})
        no_entries = np.zeros(0, np.int32)
        self.add_columns(program.cost, program.lower, program.upper, no_entries, no_entries, np.zeros(0))
        self.add_rows(program.matrix, program.row_lower, program.row_upper)

    def call(self, method: Callable[..., Any], *arguments: Any) -> None:
        """Call a method of `highs` that returns a status."""
        with solver_stopwatch:
            status = method(*arguments)
        if status == _ERROR:
            raise SolverError(f"HiGHS refused {method.__name__}; a number may be too large for it")

    def set_options(self, **options: Any) -> None:
        for name, value in options.items():
            self.call(self.highs.setOptionValue, name, value)

    def add_columns(
        self, cost: Array, lower: Array, upper: Array, starts: Indices, rows: Indices, entries: Array
    ) -> None:
        """The entries are in compressed-column form."""
        self.call(
            self.highs.addCols, len(cost), _numbers(cost), lower, upper, len(entries), starts, rows, entries
        )

    def add_rows(self, matrix: sparse.csr_array | SparseRows, lower: Array, upper: Array) -> None:
        entries = matrix.indptr[-1], matrix.indptr, matrix.indices, matrix.data
        self.call(self.highs.addRows, len(lower), lower, upper, *entries)

    def delete_columns(self, columns: Indices) -> None:
        self.call(self.highs.deleteCols, len(columns), columns.astype(np.int32))

    def delete_rows(self, rows: Indices) -> None:
        self.call(self.highs.deleteRows, len(rows), rows.astype(np.int32))

    def set_costs(self, cost: Array, columns: Indices | None = None) -> None:
        """Of these columns, or else of the first ones. Bounds are set likewise."""
        self.call(self.highs.changeColsCost, len(cost), _chosen(columns, cost), _numbers(cost))

    def set_bounds(self, lower: Array, upper: Array, columns: Indices | None = None) -> None:
        self.call(self.highs.changeColsBounds, len(lower), _chosen(columns, lower), lower, upper)

    def set_row_bounds(self, lower: Array, upper: Array, rows: Indices | None = None) -> None:
        self.call(self.highs.changeRowsBounds, len(lower), _chosen(rows, lower), lower, upper)

    def set_entries(self, rows: Indices, columns: Indices, values: Array) -> None:
        for entry in zip(rows.tolist(), columns.tolist(), values.tolist(), strict=True):
            self.call(self.highs.changeCoeff, *entry)

    def make_integer(self, columns: Indices) -> None:
        self.call(self.highs.changeColsIntegrality, len(columns), columns, np.ones(len(columns), np.uint8))

    def run(self) -> Any:
        """One attempt, from the last basis. Gives the model's status."""
        with solver_stopwatch:
            failed = self.highs.run() == _ERROR
            recorded, pivots = self.highs.getInfoValue("simplex_iteration_count")
            # Without a record HiGHS gives a warning, and whatever number was in its memory.
            self.pivots += pivots if recorded == highspy.HighsStatus.kOk else 0
            return Status.kSolveError if failed else self.highs.getModelStatus()

    def solve(self) -> bool:
        """True if the LP is optimal and False if it is infeasible. Anything else is a SolverError."""
        status = self.run()
        if status == Status.kModelEmpty:
            rows = self.highs.getLp()
            return max([0.0, *rows.row_lower_, *np.negative(rows.row_upper_)]) <= LP_TOLERANCE
        for method in FALLBACKS if status != Status.kOptimal else ():
            usual = {name: self.highs.getOptionValue(name)[1] for name in method}
            self.call(self.highs.clearSolver)
            self.set_options(**method)
            status = self.run()
            self.set_options(**usual)
            if status in (Status.kOptimal, Status.kInfeasible):
                break
        if status not in (Status.kOptimal, Status.kInfeasible):
            raise SolverError(f"HiGHS stopped with: {self.highs.modelStatusToString(status)}")
        return bool(status == Status.kOptimal)

    def minimise(self, cost: Array) -> Array | None:
        """`set_costs`, `solve` and `values` in one, which is the inner loop of a negotiation."""
        highs = self.highs
        with solver_stopwatch:
            statuses = highs.changeColsCost(len(cost), _first(len(cost)), _numbers(cost)), highs.run()
            if _ERROR not in statuses and highs.getModelStatus() == Status.kOptimal:
                return np.array(highs.getSolution().col_value)
        self.set_costs(cost)
        return self.values() if self.solve() else None

    def values(self) -> Array:
        return self.solution().values

    def column_duals(self) -> Array:
        return self.solution().column_duals

    def row_duals(self) -> Array:
        return self.solution().row_duals

    def solution(self) -> Solution:
        with solver_stopwatch:
            return Solution(self.highs.getSolution())

    def has_duals(self) -> bool:
        """A run that was cut short leaves some too. A change to the model takes them away."""
        return bool(self.highs.getSolution().dual_valid)

    def dual_ray(self) -> Array | None:
        """Multipliers of the rows that claim to show the LP infeasible."""
        with solver_stopwatch:
            status, has_ray, ray = self.highs.getDualRay()
        return np.asarray(ray) if has_ray and status != _ERROR else None

    def objective(self) -> float:
        return float(self.highs.getObjectiveValue())

    def basis(self) -> Any:
        """A copy, for `set_basis`; None if there is none."""
        basis = self.highs.getBasis()
        return basis if basis.valid else None

    def set_basis(self, basis: Any) -> None:
        self.call(self.highs.setBasis, basis)

    def basic_columns(self) -> Indices:
        basic = self._basic_variables()
        return basic[basic >= 0]

    def basic_rows(self) -> Indices:
        basic = self._basic_variables()
        return -1 - basic[basic < 0]

    def _basic_variables(self) -> Indices:
        with solver_stopwatch:
            status, basic = self.highs.getBasicVariables()
        if status == _ERROR:
            raise SolverError("HiGHS has no basis")
        return np.asarray(basic)


def keep_to_one_thread() -> None:
    """Call it before a thread's first solve, which is when HiGHS sizes that thread's pool of helpers."""
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)
    highs.run()


def _numbers(cost: Array) -> Array:
    """HiGHS takes a cost of NaN without a word, and may then never return."""
    if math.isnan(cost @ cost):
        raise SolverError("a cost is not a number")
    return cost


@lru_cache(maxsize=256)
def _first(count: int) -> Indices:
    return np.arange(count, dtype=np.int32)


def _chosen(indices: Indices | None, values: Array) -> Indices:
    return _first(len(values)) if indices is None else indices.astype(np.int32, copy=False)
