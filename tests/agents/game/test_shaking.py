"""The random changes from which the negotiation and the verifier descend again."""

import numpy as np
import pytest

from adg import generate_case
from adg_agents.game.rules import Rules
from adg_agents.game.shaking import GREEDY, drawn_anew, jiggled, shaken
from adg_agents.game.tariffs import Trade
from tests.small_cases import one_microgrid


def changes(price, totals, step_hours=1.0):
    band = Rules.of(one_microgrid([40] * len(totals), {"price_floor": -90})).tariffs
    trade, rng = Trade(np.full(band.cap.shape, price), np.array([totals])), np.random.default_rng(0)
    return np.vstack([shaken(band, step_hours, trade, rng) - price for _ in range(400)])


@pytest.mark.parametrize("price", [50.0, 0.0, -20.0])
def test_half_of_the_prices_move_and_mostly_in_favour_of_those_who_trade_at_it(price):
    bought, idle, sold = changes(price, [3.0, -1e-14, -3.0]).T
    in_favour = [np.mean(one[one != 0] > 0) for one in (-bought, -idle, sold)]
    assert in_favour == pytest.approx([1 - GREEDY] * 3, abs=0.07)
    assert [np.mean(one != 0) for one in (bought, idle, sold)] == pytest.approx([0.5] * 3, abs=0.1)


@pytest.mark.parametrize("step_hours", [1.0, 0.25])
def test_prices_move_together_within_a_wave_of_hours_whatever_the_periods(step_hours):
    moved = changes(50.0, [1.0] * round(12 / step_hours), step_hours) != 0
    alike = [np.mean(moved[:, 0] == moved[:, round(hours / step_hours)]) for hours in (1, 10)]
    assert alike[0] > 0.6
    assert alike[1] == pytest.approx(0.5, abs=0.08)


@pytest.mark.parametrize("kind", ["volatile", "two_prices_each"])
def test_shaken_prices_are_lawful(kind):
    band, rng = Rules.of(generate_case(kind, 0)).tariffs, np.random.default_rng(0)
    for _ in range(50):
        tariffs = drawn_anew(band, rng)
        prices = band.by_microgrid(tariffs)
        trade = Trade(prices, rng.normal(size=prices.shape))
        for moved in (tariffs, shaken(band, 1.0, trade, rng), jiggled(band, 1.0, tariffs, rng)):
            assert band.fault(band.by_microgrid(moved)) is None


def test_a_band_with_no_room_leaves_the_prices_as_they_are():
    band = Rules.of(one_microgrid([40, 40], {"price_floor": 90})).tariffs
    trade = Trade(band.cap, np.ones((1, 2)))
    assert shaken(band, 1.0, trade, np.random.default_rng(0)).tolist() == [[90, 90]]


@pytest.mark.parametrize("price", [50.0, 0.0])
def test_a_jiggle_moves_every_price_a_little_and_either_way_alike(price):
    band = Rules.of(one_microgrid([40] * 6, {"price_floor": -90})).tariffs
    tariffs, rng = np.full(band.cap.shape, price), np.random.default_rng(0)
    moves = np.vstack([jiggled(band, 1.0, tariffs, rng) - price for _ in range(400)])
    assert moves.all()
    assert np.mean(moves > 0) == pytest.approx(0.5, abs=0.05)
    assert np.median(np.abs(moves)) < 5
