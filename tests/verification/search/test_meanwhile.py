"""The local search that runs beside a MILP solver or a slow root."""

import threading
import time

import numpy as np
import pytest

from adg import load_case, solve_exact
from tests.small_cases import behind_a_weak_line
from verification.market import Market
from verification.search import meanwhile, proof
from verification.search.branching import Branching
from verification.search.deadline import Deadline, OutOfTime
from verification.search.incumbent import Incumbent
from verification.search.lazy_lp import LazyLp
from verification.search.meanwhile import improving_meanwhile
from verification.search.start import Heuristic


@pytest.fixture
def from_the_floor():
    market, deadline = Market.of(load_case("paper")), Deadline(float("inf"), threading.Event())
    incumbent = Incumbent(market)
    incumbent.consider(market.rules.tariffs.floor)
    return Heuristic(market, incumbent, deadline), incumbent, deadline


def test_a_solver_that_ends_within_its_head_start_is_left_alone(from_the_floor):
    _, incumbent, _ = from_the_floor
    first = incumbent.best
    with improving_meanwhile(*from_the_floor):
        time.sleep(0.1)
    assert incumbent.best is first


def test_no_thread_outlives_a_solver_that_fails(from_the_floor):
    before = threading.enumerate()
    with pytest.raises(MemoryError), improving_meanwhile(*from_the_floor):
        raise MemoryError
    assert threading.enumerate() == before


def test_the_outcome_improves_while_a_solver_finds_nothing(monkeypatch):
    """Without a first pass the start is the cap, which earns 210."""
    heard = []

    def idle_solver(model, start, deadline, progress, **options):
        while deadline.left and not any(profit > 239.99 for profit in heard):
            progress(-float("inf"), float("inf"))
            time.sleep(0.01)
        return Branching("stopped", float("inf"))

    monkeypatch.setattr(meanwhile, "HEAD_START", 0.0)
    monkeypatch.setattr(proof, "branch", idle_solver)
    monkeypatch.setattr(proof, "cuts_pay", lambda *both: False)
    monkeypatch.setattr(Heuristic, "first_pass", lambda self: None)
    exact = solve_exact(behind_a_weak_line(), time_limit=30, progress=lambda profit, _: heard.append(profit))
    assert np.nanmin(heard) == pytest.approx(210)
    assert exact.profit == pytest.approx(240)


def test_the_outcome_improves_while_a_root_does_not_finish(monkeypatch):
    found, consider = threading.Event(), Incumbent.consider

    def watched(incumbent, prices):
        gained = consider(incumbent, prices)
        if incumbent.profit > 239.99:
            found.set()
        return gained

    def endless_root(*_):
        found.wait(30)
        raise OutOfTime

    monkeypatch.setattr(meanwhile, "HEAD_START", 0.0)
    monkeypatch.setattr(proof, "LARGE_MARKET", 0)
    monkeypatch.setattr(Incumbent, "consider", watched)
    monkeypatch.setattr(LazyLp, "solve_from_cold", endless_root)
    monkeypatch.setattr(Heuristic, "first_pass", lambda self: None)
    monkeypatch.setattr(proof.Proof, "_improve_prices", lambda *_: None)
    exact = solve_exact(behind_a_weak_line(), time_limit=60)
    assert (exact.status, exact.profit) == ("time_limit", pytest.approx(240))
