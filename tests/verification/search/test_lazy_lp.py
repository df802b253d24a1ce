"""An LP that takes in its rows a few at a time. Here its passes seem to stall at once."""

import threading

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

from adg import generate_case, load_case
from verification.market import Market
from verification.model.disjunctions import Disjunctions
from verification.model.kkt import proven_model
from verification.search.deadline import Deadline, OutOfTime
from verification.search.lazy_lp import WORK_OF_A_SOLVE, LazyLp
from verification.search.tree.choices import Choices


def form_of(case):
    return Disjunctions.of(proven_model(Market.of(case), with_cuts=True).milp)


@pytest.fixture
def form():
    return form_of(load_case("paper"))


@pytest.fixture
def lp(monkeypatch, form):
    monkeypatch.setattr("verification.search.lazy_lp._have_stalled", lambda costs, _: len(costs) > 1)
    pool = Choices(form).pool
    return LazyLp(pool, pool.cold, Deadline(600, threading.Event()))


def least_cost_by_scipy(program):
    rows = LinearConstraint(program.matrix, program.row_lower, program.row_upper)
    return milp(program.cost, bounds=Bounds(program.lower, program.upper), constraints=rows).fun


class EndsWithinASolve(Deadline):
    """After so many whole solves, and so many pivots of the next."""

    def __init__(self, solves, pivots):
        super().__init__(600, threading.Event())
        self._solves, self._pivots = solves, pivots

    def run(self, model):
        self._solves -= 1
        if self._solves >= 0:
            return super().run(model)
        if self._solves == -1 and self._pivots:
            model.set_options(simplex_iteration_limit=self._pivots)
            model.run()
        raise OutOfTime


def test_a_thorough_solve_reaches_the_optimum_that_scipy_finds_with_every_row(form, lp):
    least = least_cost_by_scipy(form.program)
    assert lp.solve_from_cold(np.inf, thorough=True).least == pytest.approx(least, abs=1e-3)


def test_a_pass_that_is_cut_short_keeps_the_bound_that_it_has_reached():
    form = form_of(generate_case("volatile", 0))
    pool = Choices(form).pool

    def least_and_work(solves, pivots=0):
        lp = LazyLp(pool, pool.cold, EndsWithinASolve(solves, pivots))
        return lp.solve_from_cold(np.inf).least, lp.work

    (before, work_before), (after, work_after) = least_and_work(3), least_and_work(4)
    halfway, _ = least_and_work(3, pivots=(work_after - work_before - WORK_OF_A_SOLVE) // 2)
    assert before < halfway < after < least_cost_by_scipy(form.program)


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
