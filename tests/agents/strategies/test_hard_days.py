"""`penalty` on days with two regimes of prices, on large markets and on long horizons."""

import numpy as np
import pytest
from scipy import sparse

from adg import generate_case, negotiate, solve_exact
from adg_agents.game.rules import Rules
from adg_agents.lp.highs import HighsModel
from adg_agents.lp.program import LinearProgram
from adg_agents.lp.tolerances import MATCH_GAP
from adg_agents.strategies.penalty.stretches import with_stretches_moved
from adg_agents.strategies.penalty.trust_box import FIRST_RADIUS, GROWTH, TrustBox
from tests.small_cases import SHARED_CASES

REAL_DAYS = SHARED_CASES.parent / "real-days"
on_real_days = pytest.mark.skipif(not REAL_DAYS.is_dir(), reason="the shared cases are not here")


def test_a_box_lets_a_dual_move_by_its_radius_and_grows_while_it_presses():
    # One MW must be bought at 100, so without the box the row's dual is 100.
    one = np.ones(1)
    box = TrustBox(prices=96)
    model = HighsModel(
        box.around(LinearProgram(100 * one, 0 * one, 2 * one, sparse.csr_array([[1.0]]), one, one))
    )
    duals = []
    while not duals or box.presses:
        model.set_costs(box.costs(), np.array([1, 2]))
        assert model.solve()
        box.follow(model.row_duals(), model.values()[1:])
        duals.append(model.row_duals()[0])
    assert np.diff(duals, prepend=0)[:3] == pytest.approx(FIRST_RADIUS * np.array([1, 1, GROWTH]))
    assert duals[-1] == pytest.approx(100)


@pytest.mark.parametrize("kind", ["volatile", "two_prices_each"])
def test_a_moved_stretch_is_lawful_and_is_one_run_of_periods_in_one_tariff(kind):
    rules, rng = Rules.of(generate_case(kind, 0)), np.random.default_rng(0)
    band = rules.tariffs
    tariffs = band.lawful(rng.uniform(band.floor, band.cap))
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


@pytest.mark.slow
def test_two_days_of_hours_have_a_fair_agreement_by_round_300_and_end_within_one_percent():
    case = generate_case("volatile_days", 1)
    optimum = solve_exact(case).bound
    run = negotiate(case, lp="highspy", within_gap=lambda profit: profit > 0.99 * optimum)
    assert run.stopped_by == "gap"
    assert run.history.rounds["best_profit"].iloc[:300].max() > 0.8 * optimum


@on_real_days
@pytest.mark.shared
@pytest.mark.parametrize(("name", "optimum"), [("two_regimes", 1141.056), ("hard_proof", 1145.775)])
def test_a_real_day_with_a_midday_dip_is_matched_and_proven(name, optimum):
    case = REAL_DAYS / f"{name}.json"
    run = negotiate(case, lp="highspy", within_gap=lambda profit: profit > (1 - MATCH_GAP) * optimum)
    assert run.stopped_by == "gap"
    exact = solve_exact(case)
    assert (exact.status, exact.profit) == ("optimal", pytest.approx(optimum, abs=1e-3))


@on_real_days
@pytest.mark.shared
def test_a_week_has_a_fair_agreement_by_round_300_and_ends_within_one_percent():
    best_known = 4094.64
    run = negotiate(
        REAL_DAYS / "week.json", lp="highspy", within_gap=lambda profit: profit > 0.99 * best_known
    )
    assert run.stopped_by == "gap"
    assert run.history.rounds["best_profit"].iloc[:300].max() > 0.8 * best_known
