"""Which hours of losing prices are worth trying, on numbers worked by hand. The wholesale price is 40."""

import numpy as np

from adg_agents.game.rules import Rules
from adg_agents.game.splicing import MOST_CHANGED, splices
from adg_agents.game.tariffs import Trade
from tests.small_cases import one_microgrid

FLAT = Trade(np.full((1, 6), 50.0), np.ones((1, 6)))


def trade(prices, amounts):
    return Trade(np.array([prices], float), np.array([amounts], float))


def spliced(best, other, periods=6, **disco):
    rules = Rules.of(one_microgrid([40] * periods, disco))
    return [np.flatnonzero(one.changed).tolist() for one in splices(rules, best, other, least_gain=1e-6)]


def test_splices_are_the_runs_that_gained_and_those_with_clean_seams_come_first():
    # Margins change by 10, 0, 0, 5, -30 and 0. Only period 4's amount differs, so a cut beside it is rough.
    other = trade([60, 50, 50, 55, 30, 50], [1, 1, 1, 1, 2, 1])
    assert spliced(FLAT, other) == [[0], [0, 3], [3]]


def test_a_splice_counts_what_its_prices_did_to_the_periods_beside_them():
    # Period 1 gains 5 by its own price, but period 2 then buys nothing and loses 10.
    assert spliced(FLAT, trade([50, 55, 50, 50, 50, 52], [1, 1, 0, 1, 1, 1])) == [[5]]


def test_a_splice_takes_both_prices_of_its_periods():
    best = trade([50, 50, 20, 20], [1, 1, -1, -1])
    other = trade([53, 45, 21, 20], [1, 1, -1, -1])
    assert spliced(best, other, periods=2, buyback={"floor": 0, "cap": 90}) == [[0, 2]]


def test_the_same_prices_give_no_splice_whatever_their_amounts():
    assert spliced(FLAT, trade([50] * 6, [2] * 6)) == []


def test_on_a_long_horizon_a_splice_changes_a_limited_number_of_periods():
    periods = 3 * MOST_CHANGED
    found = spliced(trade([50] * periods, [1] * periods), trade([51] * periods, [1] * periods), periods)
    assert found[0] == list(range(MOST_CHANGED))
    assert len(found) < MOST_CHANGED * periods
