"""`penalty` on days with two regimes of prices, and on large markets."""

import numpy as np
import pytest

from adg import generate_case, negotiate, solve_exact
from adg_agents.game.rules import Rules
from adg_agents.game.shaking import drawn_anew
from adg_agents.lp.tolerances import MATCH_GAP
from adg_agents.strategies.penalty.stretches import with_stretches_moved
from tests.small_cases import REAL_DAYS, on_real_days


@pytest.mark.parametrize("kind", ["volatile", "two_prices_each"])
def test_a_moved_stretch_is_lawful_and_is_one_run_of_periods_in_one_tariff(kind):
    rules, rng = Rules.of(generate_case(kind, 0)), np.random.default_rng(0)
    band = rules.tariffs
    tariffs = drawn_anew(band, rng)
    for _ in range(50):
        moved = with_stretches_moved(rules, 24 / band.periods, tariffs, rng)
        rows, prices = np.nonzero(moved != tariffs)
        assert band.fault(band.by_microgrid(moved)) is None
        assert len(set(rows)) <= 1
        assert not len(prices) or np.ptp(band.period_of[prices]) < max(9 * band.periods // 24, 2)


def test_a_large_market_searches_for_as_long_as_a_small_one():
    run = negotiate(generate_case("day", 0, microgrids=100, periods=3), lp="highspy")
    assert run.stopped_by == "strategy"
    assert run.history.rounds["phase"].isin(["stretch", "shake"]).any()


@on_real_days
@pytest.mark.shared
@pytest.mark.parametrize(("name", "optimum"), [("two_regimes", 1141.056), ("hard_proof", 1145.775)])
def test_a_real_day_with_a_midday_dip_is_matched_and_proven(name, optimum):
    case = REAL_DAYS / f"{name}.json"
    run = negotiate(case, lp="highspy", within_gap=lambda profit: profit > (1 - MATCH_GAP) * optimum)
    assert run.stopped_by == "gap"
    exact = solve_exact(case)
    assert (exact.status, exact.profit) == ("optimal", pytest.approx(optimum, abs=1e-3))
