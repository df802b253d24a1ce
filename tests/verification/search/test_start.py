"""The local search that supplies good prices."""

import threading
from itertools import count

from adg import load_case
from verification.market import Market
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
