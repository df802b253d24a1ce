"""The cuts and the LP without binaries, against the microgrids' own LPs and the plain MILP."""

import threading

import numpy as np
import pytest

from adg import generate_case, load_case
from tests.verification.model.relaxations import assert_keeps, box_around, highest_profit
from verification.market import Market
from verification.model.cuts import writer
from verification.model.cuts.earnings import Earnings
from verification.model.cuts.layers import Layers
from verification.model.disjunctions import Disjunctions
from verification.model.followers import followers_of
from verification.model.kkt import proven_model
from verification.model.milp_builder import Milp
from verification.model.ranges import Range
from verification.model.staircase import Staircase
from verification.search.branching import branch
from verification.search.deadline import Deadline

PERIODS = 8


def ramped_case(seed, curved=False):
    """Generators with every kind of ramp, bound and size, beside a battery and a flexible load."""
    rng = np.random.default_rng(seed)

    def generator():
        size, least = rng.uniform(2, 6), rng.choice([0, 0, 0.5])
        up, down = size * rng.choice([0.04, 0.08, 0.25, 1 / 3, 0.4, 0.5, 0.7, 1.5], 2)
        return {
            "cost": rng.integers(30, 50, PERIODS).tolist()
            if rng.random() < 0.3
            else int(rng.integers(30, 50)),
            "max_power": (size - rng.uniform(0, up, PERIODS) * (rng.random() < 0.3))
            .clip(min=0.7 * size)
            .tolist(),
            "min_power": float(least),
            "initial_power": float(rng.uniform(least, 0.7 * size)),
            "ramp_up": float(up),
            "ramp_down": [float(up), float(down), None][rng.integers(3)],
            **curve(1),
        }

    def curve(power_unit):
        quadratic = {"quadratic_cost": rng.uniform(0.5, 4) / power_unit, "segments": int(rng.integers(1, 7))}
        return quadratic if curved else {}

    battery = {"max_power": 0.5, "max_energy": 1.4, "charge_efficiency": 0.9, "discharge_efficiency": 0.95}
    campus = {
        "name": "campus",
        "demand": 5,
        "exchange_limit": 40,
        "generators": [generator(), generator()],
        "batteries": [battery],
        "flexible_loads": [{"energy": 2, "max_power": 1}],
        "curtailment": {"share": 0.1, "price": rng.integers(35, 85, PERIODS).tolist()},
    }
    # Its generator has no choice in one period, and it has a power unit of its own.
    least, most = np.full(PERIODS, 10.0), np.full(PERIODS, 40.0)
    most[rng.integers(1, PERIODS)] = 10
    large = {"cost": int(rng.integers(30, 50)), "min_power": least.tolist(), "max_power": most.tolist()}
    large |= {"initial_power": 10, "ramp_up": 12, "ramp_down": 12, **curve(10)}
    works = {"name": "works", "demand": 50, "exchange_limit": 400, "generators": [large]}
    disco = {"wholesale_price": rng.uniform(-10, 80, PERIODS).tolist(), "price_floor": -20, "price_cap": 90}
    disco |= {"import_limit": 500, "export_limit": 500}
    return load_case({"disco": disco, "microgrids": [campus, works]})


@pytest.mark.parametrize("curved", [False, True])
@pytest.mark.parametrize("seed", range(25))
def test_no_cut_rules_out_what_any_prices_really_earn(seed, curved):
    rng, market = np.random.default_rng(seed), Market.of(ramped_case(seed, curved))
    followers = followers_of(market)
    for _ in range(3):
        # Whole prices often tie with a cost.
        prices = np.where(
            rng.random(PERIODS) < 0.6, rng.integers(28, 52, PERIODS), rng.integers(-20, 91, PERIODS)
        )
        box = box_around(market, followers, prices, rng)
        assert_keeps(proven_model(market, followers, box, with_cuts=True), prices)


@pytest.mark.parametrize("kind", ["volatile", "mixed_plant", "two_prices", "rising_costs"])
def test_the_lp_without_binaries_has_the_bound_of_the_lp_with_them(kind):
    model = proven_model(Market.of(generate_case(kind, 3)))
    compact, whole = Disjunctions.of(model.milp).program, model.milp.relaxation()
    assert highest_profit(model, compact) == pytest.approx(highest_profit(model, whole), rel=1e-8)
    assert compact.matrix.shape[0] < whole.matrix.shape[0]


def test_the_cuts_close_a_third_of_the_relaxations_gap_on_the_papers_case():
    market = Market.of(load_case("paper"))
    plain, cut = (proven_model(market, with_cuts=with_cuts) for with_cuts in (False, True))
    gaps = [highest_profit(model, model.milp.relaxation()) - 556.82 for model in (plain, cut)]
    assert 0 < gaps[1] < gaps[0] * 2 / 3


def test_layers_close_half_of_the_gap_that_other_cuts_leave_on_quadratic_costs(monkeypatch):
    market = Market.of(generate_case("rising_costs", 0))
    optimum = branch(proven_model(market), None, Deadline(120, threading.Event())).bound

    def gap():
        model = proven_model(market, with_cuts=True)
        return highest_profit(model, model.milp.relaxation()) - optimum

    layered = gap()
    monkeypatch.setattr(writer, "has_layers", lambda _: False)
    assert -1e-5 * optimum < layered < gap() / 2


def test_a_generators_eagerness_tightens_the_relaxation_of_a_day_with_a_dip(monkeypatch):
    def bound():
        model = proven_model(Market.of(generate_case("volatile", 0)), with_cuts=True)
        return highest_profit(model, model.milp.relaxation())

    eager = bound()
    monkeypatch.setattr(Layers, "_add_eagerness", lambda *_: None)
    assert eager < 0.999 * bound()


@pytest.mark.parametrize(
    ("climbed", "level", "over", "under"),
    [
        ([0.5, 0, 0, 0], 30, 0, 0.5),  # a price of 20
        ([1, 0, 0, 0], 30, 0, 0),
        ([1, 1, 0, 0], 30, 0, 0),  # on the second stair, which ties with the first
        ([1, 0, 0, 0], 30 + 1e-9, 0, 0),
        ([1, 1, 0.25, 0], 30, 0.25, 0),  # 32.5
        ([1, 1, 1, 0.5], 30, 1, 0),  # 45
        ([0, 0, 0, 0], 10, 0, 0),
        ([1, 1, 1, 1], 50, 0, 0),
        ([0, 0, 0, 0], 5, 1, 0),
        ([1, 1, 1, 1], 55, 0, 1),
    ],
)
def test_a_price_is_over_or_under_a_level_only_beyond_a_tie(climbed, level, over, under):
    milp, box, only = Milp(), Range(np.array([10.0]), np.array([50.0])), np.zeros(1, int)
    prices = milp.helpers(box.low, box.high)
    staircase = Staircase(milp, prices, ["price"], box)
    staircase.mark(np.zeros(3, int), np.array([30, 30 + 1e-9, 40]))
    staircase.finish()
    values = np.zeros(milp.width)
    values[[staircase.stairs.approach[0], *staircase.stairs.tread]] = climbed
    earnings = Earnings(milp, prices, box, staircase.levels())
    for share_of, expected in ((earnings.share_over, over), (earnings.share_under, under)):
        share = share_of(only, np.array([level]))
        assert (share.weights * values[share.columns]).sum() + share.constant[0] == expected
