"""Trees that aim for a bound short of a proof, and the forecasts that choose it."""

import threading

import numpy as np
import pytest

from adg import load_case, solve_exact
from tests.verification.model.test_cuts import ramped_case
from verification.market import Market
from verification.model.kkt import proven_model
from verification.search.deadline import Deadline
from verification.search.forecast import Forecast, Standing
from verification.search.incumbent import Incumbent
from verification.search.rebuilding import narrowed_for_its_aim
from verification.search.stages import Stages
from verification.search.tree.search import TreeSearch

PAPERS_OPTIMUM = 556.82


def tree_of(case, aim=-np.inf, seconds=600):
    """Its incumbent is a poor one, so that the aim does the discarding."""
    market, deadline = Market.of(case), Deadline(seconds, threading.Event())
    incumbent = Incumbent(market)
    incumbent.consider(market.rules.tariffs.floor)
    return TreeSearch(proven_model(market, with_cuts=True), incumbent, deadline, aim=aim), incumbent, deadline


def test_a_finished_tree_foretells_its_own_size_and_a_larger_one():
    forecast = Forecast.of(Standing(root=110, target=106, done=20, waiting=np.zeros(0), seconds=1))
    assert forecast.by_beginning_again(20) == pytest.approx(106)
    assert forecast.by_beginning_again(1) == 110
    # Four times the way takes 4 ** 1.5 times the logarithm.
    assert forecast.by_beginning_again(20**8) == pytest.approx(94)
    assert forecast.by_beginning_again(np.inf) == -np.inf


def test_a_node_that_waits_at_the_roots_bound_is_half_of_the_tree():
    forecast = Forecast.of(Standing(root=110, target=106, done=20, waiting=np.array([110.0]), seconds=1))
    assert forecast.by_going_on(20) == pytest.approx(106)
    assert forecast.by_beginning_again(40) == pytest.approx(106)


def test_a_tree_that_has_gained_nothing_promises_little():
    forecast = Forecast.of(Standing(root=110, target=106, done=20, waiting=np.full(5, 110.0), seconds=1))
    assert 109.5 < forecast.by_going_on(1000) <= 110


def test_an_aim_above_the_optimum_is_proven_with_fewer_nodes():
    bounds, nodes = [], []
    for aim in (PAPERS_OPTIMUM + 5, -np.inf):
        tree = tree_of(load_case("paper"), aim)[0]
        bounds.append(tree.run(lambda *_: None).bound)
        nodes.append(tree.standing.done)
    assert bounds == pytest.approx([PAPERS_OPTIMUM + 5, PAPERS_OPTIMUM], abs=0.01)
    assert nodes[0] < nodes[1] / 2


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("beyond", [-1e-3, 1e-3])
def test_narrowing_for_an_aim_loses_no_outcome_above_it(seed, beyond):
    pytest.importorskip("pyscipopt")
    optimum = solve_exact(ramped_case(seed), solver="scip").profit
    aim = optimum + beyond * abs(optimum)
    tree, incumbent, deadline = tree_of(ramped_case(seed), aim)
    search = narrowed_for_its_aim(tree, deadline).run(lambda *_: None)
    assert (search.ending, search.bound) == ("closed", pytest.approx(max(aim, optimum), rel=1e-5))
    assert beyond > 0 or incumbent.profit == pytest.approx(optimum, rel=1e-5)


def test_an_aim_beyond_the_relaxation_is_the_bound():
    tree, _, deadline = tree_of(load_case("paper"), aim=10 * PAPERS_OPTIMUM)
    search = narrowed_for_its_aim(tree, deadline).run(lambda *_: None)
    assert (search.ending, search.bound) == ("closed", pytest.approx(10 * PAPERS_OPTIMUM))


@pytest.fixture
def aims(monkeypatch):
    """Those of the trees after the first, which is scouted early."""
    monkeypatch.setattr("verification.search.stages.SCOUTED_NODES", 1)
    monkeypatch.setattr("verification.search.stages.LEAST_STEP", 1e-4)
    begin_again, aims = TreeSearch.begin_again, []
    monkeypatch.setattr(
        TreeSearch, "begin_again", lambda tree, aim: aims.append(aim) or begin_again(tree, aim)
    )
    return aims


def test_forecasts_that_are_too_gloomy_only_delay_the_proof(monkeypatch, aims):
    monkeypatch.setattr("verification.search.proof.WORK_OF_A_SMALL_TREE", 0)
    monkeypatch.setattr(Forecast, "by_beginning_again", lambda *_: [570, 557, 0][len(aims)])
    bounds = []
    exact = solve_exact("paper", progress=lambda _, bound: bounds.append(bound))
    assert (exact.status, exact.profit) == ("optimal", pytest.approx(PAPERS_OPTIMUM, abs=0.01))
    assert aims[1:] == [557, -np.inf]
    assert min(bounds) >= exact.profit


def test_a_reached_aim_is_no_proof(monkeypatch, aims):
    tree, _, deadline = tree_of(load_case("paper"))
    run = TreeSearch.run

    def press_after_an_aim(tree, *others):
        search = run(tree, *others)
        if aims:
            deadline.interrupt.set()
        return search

    monkeypatch.setattr(Forecast, "by_beginning_again", lambda *_: 560)
    monkeypatch.setattr(TreeSearch, "run", press_after_an_aim)
    search = Stages(tree, deadline, lambda *_: None).run()
    assert (search.ending, search.bound) == ("stopped", pytest.approx(560))


def test_a_tree_that_falls_behind_raises_its_aim_but_never_its_bound(monkeypatch, aims):
    monkeypatch.setattr("verification.search.stages.PATIENCE", 0)
    monkeypatch.setattr("verification.search.tree.search.SECONDS_BETWEEN_REPORTS", 0)
    monkeypatch.setattr(Forecast, "by_beginning_again", lambda *_: 0)
    monkeypatch.setattr(Forecast, "by_going_on", lambda *_: 1e6 if len(aims) < 3 else 0)
    tree, _, deadline = tree_of(load_case("paper"))
    bounds = []
    search = Stages(tree, deadline, lambda _, bound: bounds.append(bound)).run()
    assert (search.ending, search.bound) == ("closed", pytest.approx(PAPERS_OPTIMUM, abs=0.01))
    assert len(aims) == 3
    assert np.diff(bounds).max() < 1e-9
