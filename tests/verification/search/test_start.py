"""The local search that supplies good prices."""

import threading
from itertools import count

import numpy as np
import pytest

from adg import generate_case, load_case, solve_exact
from tests.small_cases import behind_a_weak_line
from verification.market import Market
from verification.search import proof, start
from verification.search.deadline import Deadline
from verification.search.incumbent import Incumbent
from verification.search.start import Heuristic


def test_a_step_that_fails_costs_one_descent_alone(monkeypatch):
    market = Market.of(load_case("paper"))
    incumbent = Incumbent(market)
    incumbent.consider(market.rules.tariffs.floor)
    heuristic = Heuristic(market, incumbent, Deadline(600, threading.Event()))
    solves, reaches_optimum = count(), Deadline.reaches_optimum
    monkeypatch.setattr(Deadline, "reaches_optimum", lambda *both: next(solves) and reaches_optimum(*both))
    assert incumbent.profit < 0  # at the floor the Disco gives its power away
    heuristic.improve(20)
    assert incumbent.profit > 0


def test_a_kind_of_move_is_kept_while_it_gains_and_then_gives_way(monkeypatch):
    """The second shake alone gains: it leads from the cap's 210 to the optimum of 240."""
    market, made = Market.of(behind_a_weak_line()), []
    incumbent = Incumbent(market)
    incumbent.consider(market.rules.tariffs.cap)

    def move(name):
        made.append(name)
        if len(made) == 2:
            incumbent.consider(np.array([[70.0]]))

    for name in ("_shake", "_jiggle", "_start_anew"):
        monkeypatch.setattr(Heuristic, name, lambda self, name=name: move(name))
    Heuristic(market, incumbent, Deadline(600, threading.Event())).improve(15)
    assert made == 6 * ["_shake"] + 4 * ["_jiggle"] + 4 * ["_start_anew"] + ["_shake"]


def after_the_first_pass(case):
    market = Market.of(case)
    incumbent = Incumbent(market)
    Heuristic(market, incumbent, Deadline(600, threading.Event())).first_pass()
    incumbent.drop_those_that_fail()
    return incumbent


def test_a_descent_crosses_the_towns_kink_to_relieve_the_farms_line(monkeypatch):
    monkeypatch.setattr(start, "RESTARTS", 0)
    assert after_the_first_pass(behind_a_weak_line()).profit == pytest.approx(240)


@pytest.mark.parametrize("kind", ["feeder_lines", "feeder_everything"])
@pytest.mark.parametrize("seed", [4, 5, 7])
def test_it_finds_an_audited_outcome_where_lines_bind_all_day(kind, seed):
    assert after_the_first_pass(generate_case(kind, seed, periods=24, microgrids=6))


@pytest.mark.parametrize(("small_tree", "makes_moves"), [(np.inf, False), (1000, True)])
def test_a_small_market_gets_random_moves_once_its_tree_is_large(monkeypatch, small_tree, makes_moves):
    moves, improve = [], Heuristic.improve
    monkeypatch.setattr(proof, "WORK_OF_A_SMALL_TREE", small_tree)
    monkeypatch.setattr(
        Heuristic, "improve", lambda self, *given: moves.append(given[0]) or improve(self, *given)
    )
    exact = solve_exact("paper")
    assert exact.status == "optimal"
    assert exact.outcome.profit == pytest.approx(556.82, abs=0.005)
    assert any(moves) == makes_moves
