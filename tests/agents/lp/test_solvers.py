"""What the solvers are trusted with, and what not."""

import numpy as np
import pytest
from scipy import sparse

from adg_agents.lp.highs import HighsModel, SolverError, Status
from adg_agents.lp.program import LinearProgram
from adg_agents.lp.solvers import make_solver
from adg_agents.lp.tolerances import tie_width


def difference(level, most, coefficient=1.0):
    """x − y = level, each from 0 to `most`."""
    row, level = sparse.csr_array([[coefficient, -1.0]]), np.array([level])
    return LinearProgram(np.zeros(2), np.zeros(2), np.full(2, most), row, level, level)


def test_a_row_that_highs_refuses_is_an_error():
    with pytest.raises(SolverError, match="refused addRows"):
        HighsModel(difference(1.0, 1.0, coefficient=1e15))


def test_an_option_that_highs_refuses_is_an_error():
    with pytest.raises(SolverError, match="refused setOptionValue"):
        HighsModel(difference(1.0, 1.0), no_such_option=1)


def test_pivots_add_up_over_runs_that_stop_early():
    # Each row starts broken, and one pivot on its own column mends it.
    ones = np.ones(5)
    program = LinearProgram(ones, 0 * ones, 9 * ones, sparse.eye_array(5, format="csr"), ones, 9 * ones)
    model = HighsModel(program, simplex_iteration_limit=2)
    assert [model.run() for _ in range(3)] == [Status.kIterationLimit] * 2 + [Status.kOptimal]
    assert model.pivots == 5


def test_a_cost_that_is_no_number_is_an_error():
    with pytest.raises(SolverError, match="not a number"):
        HighsModel(difference(1.0, 1.0)).minimise(np.array([1.0, np.nan]))


@pytest.mark.parametrize("backend", ["scipy", "highspy"])
def test_a_vast_bound_is_reached_only_for_a_gain(backend):
    solver = make_solver(difference(1e-3, 1e9), 1e-3, backend)
    tied, gaining = (solver.minimise(np.array([-1.0, cost])) for cost in (1.0, 0.999))
    assert tied[0] - tied[1] == pytest.approx(1e-3, rel=1e-9)
    assert gaining[0] == 1e9


def test_the_tie_width_follows_the_lower_prices():
    assert tie_width(np.array([50.0, 15000, 15000, 0])) == pytest.approx(5e-6)
