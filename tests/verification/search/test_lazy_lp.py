"""An LP that takes in its rows a few at a time. Here its passes seem to stall at once."""

import threading

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

from adg import load_case
from verification.market import Market
from verification.model.disjunctions import Disjunctions
from verification.model.kkt import proven_model
from verification.search.deadline import Deadline
from verification.search.lazy_lp import WORK_OF_A_SOLVE, LazyLp
from verification.search.tree.choices import Choices


@pytest.fixture
def form():
    return Disjunctions.of(proven_model(Market.of(load_case("paper")), with_cuts=True).milp)


@pytest.fixture
def lp(monkeypatch, form):
    monkeypatch.setattr("verification.search.lazy_lp._have_stalled", lambda costs, _: len(costs) > 1)
    pool = Choices(form).pool
    return LazyLp(pool, pool.cold, Deadline(600, threading.Event()))


def test_a_thorough_solve_reaches_the_optimum_that_scipy_finds_with_every_row(form, lp):
    program = form.program
    rows = LinearConstraint(program.matrix, program.row_lower, program.row_upper)
    whole = milp(program.cost, bounds=Bounds(program.lower, program.upper), constraints=rows)
    assert lp.solve_from_cold(np.inf, thorough=True).least == pytest.approx(whole.fun, abs=1e-3)


def test_any_other_ends_with_the_first_pass_that_leaves_no_broken_row_out(monkeypatch, form, lp):
    monkeypatch.setattr("verification.search.lazy_lp.ROWS_PER_COLUMN", 49.5 / len(form.program.cost))
    take_in, taken = lp.take_in, []
    monkeypatch.setattr(lp, "take_in", lambda rows: taken.append(len(rows)) or take_in(rows))
    lp.solve_from_cold(np.inf)
    assert set(taken[:-1]) == {50}
    assert taken[-1] < 50


@pytest.mark.parametrize("elsewhere", [False, True])
def test_back_on_a_footing_its_solution_needs_no_pivot(form, lp, elsewhere):
    choices = Choices(form)
    root, sides = lp.solve_from_cold(np.inf), choices.all_open()
    footing = lp.footing
    sides[choices.misses(root.values).min(axis=0).argmax()] = 0
    child = choices.solve(lp, sides, 0, np.inf)
    assert child.cost > root.cost + 1
    assert lp.renew_rows(child.values, most_idle=0)
    assert not np.isin(footing.rows, lp.footing.rows).all()

    if elsewhere:
        lp = LazyLp(choices.pool, choices.pool.cold, Deadline(600, threading.Event()))
    work = lp.work
    lp.stand_on(footing)
    assert choices.solve(lp, choices.all_open(), 0, np.inf).least == pytest.approx(root.least)
    assert lp.work - work == WORK_OF_A_SOLVE
