"""The cuts from pooled prices, against the microgrids' own LPs and the model without them."""

import threading
from functools import cache

import numpy as np
import pytest

from adg import load_case, solve_exact
from tests.small_cases import one_microgrid
from tests.verification.model.relaxations import assert_keeps, box_around, highest_profit, with_an_outcome
from verification.market import Market
from verification.model.cuts.strands import strands_of, strands_to_pool
from verification.model.followers import followers_of
from verification.model.kkt import proven_model
from verification.search.branching import branch
from verification.search.deadline import Deadline
from verification.search.incumbent import Incumbent
from verification.search.tree.search import TreeSearch

PERIODS = 6


def fleet_case(seed):
    """Two designs of generator, each in two sizes and at two costs."""
    rng, microgrids = np.random.default_rng(seed), []
    for design in range(2):
        up = rng.choice([0.2, 0.25, 0.4, 0.5, 0.7])
        down = [up, up, 2 * up, None][rng.integers(4)]
        least, initial = [(0, 0), (0, 0), (0, 0.55), (0.15, 0.15)][rng.integers(4)]
        extra_cost = rng.integers(-5, 6, PERIODS) * (rng.random() < 0.3)
        most = 1 - up * (rng.random(PERIODS) < 0.2) * (up < 0.4)
        for size in rng.choice([2, 3.5, 5, 30], 2, replace=False).tolist():
            generator = {
                "cost": (rng.integers(30, 50) + extra_cost).tolist(),
                "max_power": (size * most).tolist(),
                "min_power": size * least,
                "initial_power": size * initial,
                "ramp_up": float(size * up),
                "ramp_down": down and float(size * down),
            }
            demand = (size * rng.uniform(0.8, 1.4, PERIODS)).tolist()
            microgrids.append({"name": f"{design} of {size}", "demand": demand, "generators": [generator]})
    microgrids[0]["batteries"] = [{"max_power": 0.5, "max_energy": 1, "charge_efficiency": 0.9}]
    disco = {"wholesale_price": rng.uniform(-10, 70, PERIODS).tolist(), "price_floor": -20, "price_cap": 90}
    disco |= {"import_limit": 500, "export_limit": int(rng.choice([0, 500]))}
    return load_case({"disco": disco, "microgrids": [one | {"exchange_limit": 99} for one in microgrids]})


def followers_with(*generators):
    case = one_microgrid([40, 50, 60, 50], demand=4, exchange_limit=50, generators=list(generators))
    return followers_of(Market.of(case)).followers


def test_two_and_a_half_steps_are_a_strand_of_three_layers_and_one_of_two():
    (generator,) = followers_with({"cost": 30, "max_power": 5, "ramp_up": 2, "ramp_down": 2})
    three, two = strands_of(generator)
    assert (three.shape.most, two.shape.most) == ((1, 2, 3, 3), (1, 2, 2, 2))
    assert [three.thickness, two.thickness] == pytest.approx([generator.ramp.upper.max() / 5] * 2)


@pytest.mark.parametrize(
    ("keys", "pooled"),
    [
        ({"cost": 45, "max_power": 6, "ramp_up": 3, "ramp_down": 3}, 2),
        ({"max_power": 5}, 2),
        ({"max_power": 6}, 0),
        ({"cost": [30, 31, 30, 30]}, 0),
        ({"ramp_down": 3}, 0),
        ({"quadratic_cost": 1}, 0),
    ],
)
def test_generators_are_pooled_if_they_share_a_shape(keys, pooled):
    generator = {"cost": 30, "max_power": 4, "ramp_up": 2, "ramp_down": 2}
    assert len(strands_to_pool(followers_with(generator, generator | keys))) == pooled


@pytest.mark.parametrize("seed", range(20))
def test_pooling_never_rules_out_what_any_prices_really_earn(seed):
    rng, market = np.random.default_rng(seed), Market.of(fleet_case(seed))
    followers = followers_of(market)
    assert strands_to_pool(followers.followers)
    # Whole prices often tie with a cost.
    shape = 8, PERIODS
    draws = np.where(rng.random(shape) < 0.7, rng.integers(20, 50, shape), rng.integers(-20, 91, shape))
    # A ban on exports leaves some without an outcome.
    for prices in with_an_outcome(market, draws)[:4]:
        box = box_around(market, followers, prices, rng)
        assert_keeps(proven_model(market, followers, box, with_cuts=True, pooled=True), prices)


@pytest.mark.parametrize("seed", range(8))
def test_the_pooled_model_has_the_optimum_of_the_plain_one(seed):
    market, deadline = Market.of(fleet_case(seed)), Deadline(120, threading.Event())
    plain, incumbent = branch(proven_model(market), None, deadline), Incumbent(market)
    model = proven_model(market, with_cuts=True, pooled=True)
    search = TreeSearch(model, incumbent, deadline).run(lambda *_: None)
    assert (plain.ending, search.ending) == ("closed", "closed")
    assert [incumbent.profit, search.bound] == pytest.approx([plain.bound] * 2, rel=2e-5)


@pytest.mark.parametrize("seed", range(6))
def test_costs_whose_differences_are_rounded_lose_no_outcome(seed):
    rng = np.random.default_rng(seed)
    fuel, ramps = rng.uniform(5, 70, 4).round(2), {"max_power": 4, "ramp_up": 2, "ramp_down": 2}
    generators = [ramps | {"cost": (fuel + extra).tolist()} for extra in (0, 3.1, 7.3)]
    market = Market.of(one_microgrid([20] * 4, demand=14, exchange_limit=50, generators=generators))
    model = proven_model(market, with_cuts=True, pooled=True)
    assert len(strands_to_pool(model.followers.followers)) == 3
    for extra in (0, 3.1, 7.3):
        assert_keeps(model, fuel + extra)


@cache
def dip():
    """Generators that differ only in cost under a dip in wholesale prices, and the plain MILP's optimum."""
    generator, microgrid = (
        {"max_power": 4, "ramp_up": 2, "ramp_down": 2},
        {"demand": 4.8, "exchange_limit": 12},
    )
    microgrids = [
        microgrid | {"name": f"at {cost}", "generators": [generator | {"cost": cost}]}
        for cost in (45, 55, 62, 70)
    ]
    disco = {"wholesale_price": [44, 23, 15, 13, 16, 38], "price_cap": 135, "import_limit": 99}
    case = load_case({"disco": disco, "microgrids": microgrids})
    return case, branch(proven_model(Market.of(case)), None, Deadline(120, threading.Event())).bound


def test_pooling_closes_most_of_the_gap_that_a_dip_leaves():
    case, optimum = dip()
    models = [proven_model(Market.of(case), with_cuts=True, pooled=pooled) for pooled in (False, True)]
    alone, pooled = (highest_profit(model, model.milp.relaxation()) - optimum for model in models)
    assert -1e-5 * optimum < pooled < alone / 2


def test_a_proof_turns_to_pooled_prices_on_a_dip(monkeypatch):
    (case, optimum), models, solve_root = dip(), [], TreeSearch.solve_root
    monkeypatch.setattr(TreeSearch, "solve_root", lambda tree: models.append(tree.model) or solve_root(tree))
    exact = solve_exact(case)
    assert (exact.status, exact.profit) == ("optimal", pytest.approx(optimum, rel=1e-5))
    assert [models[0].pooled, models[-1].pooled] == [False, True]
