"""The cuts on batteries' stored values, against the microgrids' own LPs and the plain MILP."""

import threading
from functools import cache

import numpy as np
import pytest

from adg import load_case, solve_exact
from tests.verification.model.relaxations import assert_keeps, box_around, highest_profit
from verification.market import Market
from verification.model.followers import followers_of
from verification.model.kkt import proven_model
from verification.search import proof
from verification.search.branching import branch
from verification.search.deadline import Deadline
from verification.search.incumbent import Incumbent
from verification.search.rebuilding import with_stored_values
from verification.search.tree.search import TreeSearch

PERIODS = 5


def storing_case(seed):
    """Batteries of every design, under prices with several stairs, one or none."""
    rng = np.random.default_rng(seed)

    def battery():
        size = rng.uniform(0.6, 3)
        keys = {"max_power": rng.uniform(0.4, 1.2), "max_energy": size, "initial_energy": size / 2}
        keys |= {"charge_efficiency": rng.choice([1, 0.9]), "discharge_efficiency": rng.choice([1, 0.8])}
        keys |= {"discharge_cost": rng.choice([0, 4]), "drain": rng.choice([0, 0.05])}
        keys |= {"min_energy": rng.choice([0, 0.2]), "final_energy": rng.choice([0.2, size / 2, size])}
        return {key: float(value) for key, value in keys.items()}

    town = {"name": "town", "demand": rng.uniform(1, 4, PERIODS).tolist(), "exchange_limit": 40}
    town["batteries"] = [battery(), battery()]
    if seed % 3:
        town["generators"] = [{"cost": int(rng.integers(30, 50)), "max_power": 3, "ramp_up": 1.5}]
    if seed % 3 == 2:
        town["curtailment"] = {"share": 0.3, "price": rng.integers(35, 85, PERIODS).tolist()}
    disco = {"wholesale_price": rng.uniform(-10, 80, PERIODS).tolist(), "price_floor": -20, "price_cap": 90}
    return load_case({"disco": disco | {"import_limit": 99, "export_limit": 99}, "microgrids": [town]})


@pytest.mark.parametrize("seed", range(24))
def test_no_level_rules_out_what_any_prices_really_earn(seed):
    rng, market = np.random.default_rng(seed), Market.of(storing_case(seed))
    followers = followers_of(market)
    for _ in range(4):
        prices = rng.choice([-20, 90, *rng.integers(-20, 91, 4)], PERIODS)
        box = box_around(market, followers, prices, rng)
        # At prices, between them, and beyond their range.
        levels = np.concatenate([rng.choice(prices, 2), rng.uniform(-40, 130, 4)]) / market.price_unit
        value_levels = {follower: levels for follower in followers.followers if follower.battery}
        assert len(value_levels) == 2
        assert_keeps(proven_model(market, followers, box, with_cuts=True, value_levels=value_levels), prices)


def trees_of(case):
    market, deadline = Market.of(case), Deadline(120, threading.Event())
    tree = TreeSearch(proven_model(market, with_cuts=True), Incumbent(market), deadline)
    return tree, with_stored_values(tree, deadline)


@cache
def plain_optimum(seed):
    plain = branch(proven_model(Market.of(storing_case(seed))), None, Deadline(120, threading.Event()))
    assert plain.ending == "closed"
    return plain.bound


@pytest.mark.parametrize("seed", range(9))
def test_a_proof_with_these_cuts_ends_at_the_optimum_of_the_plain_model(monkeypatch, seed):
    monkeypatch.setattr(proof, "WORK_OF_A_SMALL_TREE", 0)
    monkeypatch.setattr(proof, "VALUED_SHARE", np.inf)
    exact = solve_exact(storing_case(seed))
    assert exact.status == "optimal"
    assert exact.outcome.profit == pytest.approx(plain_optimum(seed), rel=2e-5)


def test_the_roots_own_levels_narrow_the_gap():
    gaps = np.zeros(2)
    for seed in range(9):
        models = [tree.model for tree in trees_of(storing_case(seed))]
        gaps += [highest_profit(model, model.milp.relaxation()) - plain_optimum(seed) for model in models]
    assert 0 < gaps[1] < 0.9 * gaps[0]


def test_a_tree_without_batteries_stays_as_it_is():
    case = load_case("paper").model_dump(exclude_none=True)
    for microgrid in case["microgrids"]:
        microgrid["batteries"] = []
    tree, valued = trees_of(load_case(case))
    assert valued is tree
