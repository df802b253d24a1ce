"""When `penalty` stops by itself."""

import pytest

from adg import negotiate
from adg_agents.strategies.penalty import patience, search
from tests.small_cases import one_microgrid


def without_devices(periods):
    """The cap is best in every period, so the search has nothing to gain."""
    return one_microgrid([30] * periods, {"price_cap": 50, "import_limit": 10}, demand=2, exchange_limit=5)


@pytest.fixture
def moves(monkeypatch):
    """What each move of the search spends."""
    spent, move = [], search.Search._move

    def recorded(self):
        spent.append((yield from move(self)))
        return spent[-1]

    monkeypatch.setattr(search.Search, "_move", recorded)
    return spent


def test_it_waits_for_its_descents_however_many_rounds_they_take(monkeypatch, moves):
    monkeypatch.setattr(patience, "MOST_ROUNDS", 5)
    run = negotiate(without_devices(2), lp="highspy")
    assert (run.stopped_by, run.profit) == ("strategy", pytest.approx(2 * 2 * (50 - 30)))
    assert sum(move.random_descents for move in moves) == 150


@pytest.mark.parametrize(("periods", "rounds"), [(1, 400), (4, 600), (12, 1000)])
def test_it_waits_for_its_rounds_however_many_descents_they_hold(moves, periods, rounds):
    negotiate(without_devices(periods), lp="highspy")
    spent = [move.rounds for move in moves]
    assert sum(spent[:-1]) < rounds <= sum(spent)


def test_a_patience_that_is_given_counts_rounds_alone(moves):
    negotiate(without_devices(2), "penalty(patience=20)", lp="highspy")
    spent = [move.rounds for move in moves]
    assert sum(spent[:-1]) < 20 <= sum(spent)


def test_a_gain_starts_the_wait_again(monkeypatch, moves):
    monkeypatch.setattr(search, "STALL", -1.0)  # every move then counts as a gain
    run = negotiate(without_devices(2), "penalty(patience=20)", rounds=60, lp="highspy")
    assert run.stopped_by == "rounds"
