"""`penalty` beyond 36 periods: its trust box, its glides and its patches."""

import numpy as np
import pytest
from scipy import sparse

from adg import Strategy, generate_case, negotiate, solve_exact
from adg_agents.game.rules import Rules
from adg_agents.lp.highs import HighsModel
from adg_agents.lp.program import LinearProgram
from adg_agents.strategies.penalty import descent
from adg_agents.strategies.penalty.climb import Climb
from adg_agents.strategies.penalty.explorer import Point
from adg_agents.strategies.penalty.patcher import Patcher
from adg_agents.strategies.penalty.patches import draw_patches
from adg_agents.strategies.penalty.trust_box import FIRST_RADIUS, GROWTH, TrustBox
from adg_agents.strategies.penalty.turn import Turn
from tests.agents.strategies.exploring import CAP, GENERATOR_COST, campus, opened
from tests.small_cases import REAL_DAYS, on_real_days


def optimum_by_hand(wholesale_price):
    return np.maximum(3 * (GENERATOR_COST - wholesale_price), CAP - wholesale_price).sum()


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


def test_the_quick_pass_agrees_nearly_at_the_optimum_and_the_first_pass_at_it():
    wholesale = np.random.default_rng(0).choice([5.0, 12.0, 45.0, 60.0, 75.0], 48)
    rounds = negotiate(campus(wholesale), "penalty(patience=0)", lp="highspy").history.rounds
    before_first_pass = rounds["best_profit"][rounds["phase"] == "first pass"].iloc[0]
    assert before_first_pass == pytest.approx(optimum_by_hand(wholesale), rel=0.005)
    assert rounds["best_profit"].iloc[-1] == pytest.approx(optimum_by_hand(wholesale), rel=1e-6)


@pytest.mark.parametrize("first_penalty", [1 + 2**-52, 30, 99, 1000])
def test_a_long_run_ends_by_itself_from_any_first_penalty(first_penalty):
    wholesale = np.tile([10.0, 60.0], 20)
    run = negotiate(campus(wholesale), f"penalty(first_penalty={first_penalty!r}, patience=0)", lp="highspy")
    assert run.stopped_by == "strategy"
    assert run.profit == pytest.approx(optimum_by_hand(wholesale), rel=0.005)


@pytest.mark.parametrize(("gain", "turns"), [(1e-5, 3), (1e-2, 20)])
def test_prices_that_only_creep_are_anchored_and_those_that_gain_are_not(monkeypatch, gain, turns):
    """Each turn raises the prices by `gain`, and is confirmed once they are anchored or have risen enough."""
    taken, ends = [], []

    def take_turn(explorer, prices, penalty, schedule_offers, price_offers, anchor):
        taken.append(anchor)
        rests = anchor is not None or len(taken) >= 20
        amounts, _ = yield from explorer.best_replies(prices)
        return Turn(prices * (1 if rests else 1 + gain), amounts, np.zeros(1), True, rests)

    class OneDescent(Strategy):
        def moves(self):
            explorer, unit = yield from opened(self)
            ends.append((yield from descent.descend(explorer, np.full((1, 40), 30 / unit), 1000)))

    monkeypatch.setattr(descent, "take_turn", take_turn)
    negotiate(campus([10.0] * 40), OneDescent, lp="highspy")
    assert len(taken) == turns
    assert ends[0] is not None


@pytest.mark.parametrize("kind", ["volatile_days", "two_prices_each", "vehicles"])
def test_patches_keep_to_the_band_and_to_windows_of_their_own(kind):
    band, rng = Rules.of(generate_case(kind, 0, periods=48)).tariffs, np.random.default_rng(0)
    tariffs = band.ordered(rng.uniform(band.floor, band.cap))
    for _ in range(30):
        patched, in_a_window = tariffs, np.zeros((band.count, band.periods), int)
        for change, window in draw_patches(band, tariffs, rng):
            assert set(band.period_of[change.changed]) <= set(range(band.periods)[window])
            in_a_window[change.tariff, window] += 1
            patched = change.applied_to(patched)
        assert in_a_window.max() == 1
        assert (band.floor <= patched).all() and (patched <= band.cap).all()
        assert (band.ordered(patched) == patched).all()


def test_patches_mend_many_days_in_fewer_rounds_than_there_are_periods():
    # The cap is 20 worse than the generator's cost in each cheap hour, and the last of each day's has it.
    cheap = np.arange(24 * 14) % 24 < 6
    right = np.where(cheap, GENERATOR_COST, CAP)
    start = np.where(np.arange(len(cheap)) % 24 == 5, CAP, right)
    found = []

    class OnlyPatches(Strategy):
        def moves(self):
            explorer, unit = yield from opened(self)
            prices, amounts = start[None] / unit, np.where(start == CAP, 1, 3)[None] / explorer.power_unit
            point = Point(prices, amounts, explorer.rules.profit_on(prices, amounts))
            patcher = Patcher(explorer, Climb(explorer, self.rng, point), self.rng)
            found.append((yield from patcher.patched())[0] * unit)

    run = negotiate(campus(np.where(cheap, 20.0, 60.0)), OnlyPatches, lp="highspy")
    wrong = ~np.isclose(found[0], right)
    assert run.rounds < len(cheap) / 3
    assert wrong.sum() <= 14 / 2
    assert not (wrong & (start == right)).any()


@pytest.mark.slow
def test_two_days_of_hours_have_a_fair_agreement_by_round_300_and_end_within_one_percent():
    case = generate_case("volatile_days", 1)
    optimum = solve_exact(case).bound
    run = negotiate(case, lp="highspy", within_gap=lambda profit: profit > 0.99 * optimum)
    assert run.stopped_by == "gap"
    assert run.history.rounds["best_profit"].iloc[:300].max() > 0.95 * optimum


@on_real_days
@pytest.mark.shared
def test_a_week_has_a_fair_agreement_by_round_300_and_ends_within_one_percent():
    best_known = 4094.64
    run = negotiate(
        REAL_DAYS / "week.json", lp="highspy", within_gap=lambda profit: profit > 0.99 * best_known
    )
    assert run.stopped_by == "gap"
    assert run.history.rounds["best_profit"].iloc[:300].max() > 0.95 * best_known


@on_real_days
@pytest.mark.shared
def test_a_community_on_quarter_hours_has_a_fair_agreement_by_round_300():
    case = REAL_DAYS / "community_96.json"
    assert negotiate(case, rounds=300, lp="highspy").profit > 0.9 * solve_exact(case, time_limit=5).profit
