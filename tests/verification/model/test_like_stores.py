"""The rows that keep like batteries in step, against the microgrids' own LPs and the model without them."""

import threading

import numpy as np
import pytest

from adg import load_case
from tests.verification.model.relaxations import assert_keeps, with_an_outcome
from verification.market import Market
from verification.model.followers import followers_of
from verification.model.kkt import proven_model
from verification.model.like_stores import like_stores
from verification.search.branching import branch
from verification.search.deadline import Deadline
from verification.search.incumbent import Incumbent
from verification.search.tree.search import TreeSearch

PERIODS = 6
BATTERY = {"max_power": 1, "max_energy": 2, "charge_efficiency": 0.9}


def stores_of(market):
    followers = followers_of(market).followers
    ends = np.cumsum([follower.block.size for follower in followers])
    return like_stores(market, dict(zip(followers, np.split(np.arange(ends[-1]), ends[:-1]), strict=True)))


def two_owners(battery=(), owner=(), disco=(), **keys):
    first = {"name": "first", "demand": 3, "exchange_limit": 50, "batteries": [BATTERY]}
    second = first | {"name": "second", "batteries": [BATTERY | dict(battery)]} | dict(owner)
    disco = {"wholesale_price": [20, 60, 30, 70], "price_cap": 90, "import_limit": 99} | dict(disco)
    return Market.of(load_case({"disco": disco, "microgrids": [first, second], **keys}))


def battery_case(seed):
    """Batteries of one design in several sizes, whose ties matter to a Disco with tight limits and a peak."""
    rng = np.random.default_rng(seed)
    efficiency, wear = [(1, 0), (0.8, 0), (0.9, 2), (1, -1)][rng.integers(4)]
    present = np.where(rng.random(PERIODS) < 0.15, 0, 1)

    def battery():
        power, hours = rng.choice([0.5, 1, 2]), rng.choice([1, 1.5, 2, 3.5])
        held = power * rng.choice([0, 0.5, 1])
        return {
            "max_power": (power * present).tolist(),
            "max_energy": float(power * hours),
            "initial_energy": float(held),
            "final_energy": float(held * rng.integers(2)),
            "drain": (held * 0.1 * (rng.random(PERIODS) < 0.2) * (rng.random() < 0.3)).tolist(),
            "charge_efficiency": efficiency,
            "discharge_cost": wear,
        }

    microgrids = [
        {
            "name": f"site {number}",
            "demand": rng.integers(2, 5, PERIODS).tolist(),
            "exchange_limit": int(rng.choice([6, 40, 40])),
            "batteries": [battery() for _ in range(rng.integers(1, 3))],
            "curtailment": {"share": 0.5, "price": int(rng.choice([40, 50]))},
        }
        for number in range(3)
    ]
    microgrids[0]["demand_sigma"] = float(rng.choice([0, 0, 0.05]))
    disco = {"wholesale_price": rng.integers(-10, 70, PERIODS).tolist(), "price_floor": -20, "price_cap": 60}
    disco |= {"import_limit": int(rng.choice([12, 14, 99])), "export_limit": int(rng.choice([0, 99]))}
    disco |= {"peak_price": int(rng.choice([0, 15]))}
    return load_case({"disco": disco, "microgrids": microgrids})


@pytest.mark.parametrize(
    ("difference", "alike"),
    [
        ({"battery": {"max_energy": 3.5}}, True),
        ({"battery": {"max_power": 300, "max_energy": 700}, "owner": {"exchange_limit": 999}}, True),
        ({"battery": {"min_energy": 1, "initial_energy": 1, "max_energy": 4}}, True),
        ({"battery": {"final_energy": 0.5, "drain": [0, 0, 0.1, 0]}}, True),
        ({"owner": {"demand_sigma": 0.05}}, True),
        ({"battery": {"charge_efficiency": 0.91}}, False),
        ({"battery": {"discharge_cost": 1}}, False),
        ({"battery": {"max_power": [1, 0, 1, 1]}}, False),
        ({"owner": {"exchange_limit": 3.5}}, False),
        ({"disco": {"pricing": "per_microgrid"}}, False),
    ],
)
def test_batteries_are_alike_if_only_their_size_and_room_differ(difference, alike):
    assert [len(family) for family in stores_of(two_owners(**difference))] == ([2] if alike else [1, 1])


@pytest.mark.parametrize(("rating", "families"), [(3.5, 2), (50, 1)])
def test_a_line_that_can_fill_sets_batteries_apart(rating, families):
    line = {"from": "hub", "to": "far", "resistance": 0.01, "reactance": 0.01, "rating": rating}
    market = two_owners(owner={"bus": "far"}, feeder={"base_kv": 20, "root": "hub", "lines": [line]})
    assert len(stores_of(market)) == families


def test_room_is_in_hours_of_full_power_from_where_the_battery_would_be_at_rest():
    keys = {"max_power": 2, "max_energy": 3, "initial_energy": 1, "drain": [0, 1, 0, 0]}
    store = stores_of(two_owners(keys))[-1][-1]
    assert store.room.low == pytest.approx([-0.5, 0, 0, 0])
    # In the first hour it can store only 0.9 of its power.
    assert store.room.high == pytest.approx([0.9, 1.5, 1.5, 1.5])


@pytest.mark.parametrize("seed", range(25))
def test_keeping_in_step_never_rules_out_what_any_prices_really_earn(seed):
    rng, market = np.random.default_rng(seed), Market.of(battery_case(seed))
    model = proven_model(market, with_cuts=True)
    # Equal prices, and those a loss apart, leave a battery indifferent. The cap keeps every import limit.
    draws = [*rng.choice([-10.0, 0, 40, 40, 50, 50, 60], (8, PERIODS)), np.full(PERIODS, 60.0)]
    for prices in with_an_outcome(market, draws):
        assert_keeps(model, prices)


@pytest.mark.parametrize("seed", range(8))
def test_the_model_in_step_has_the_optimum_of_the_plain_one(seed):
    market, deadline = Market.of(battery_case(seed)), Deadline(120, threading.Event())
    assert max(map(len, stores_of(market))) > 1
    plain, incumbent = branch(proven_model(market), None, deadline), Incumbent(market)
    search = TreeSearch(proven_model(market, with_cuts=True), incumbent, deadline).run(lambda *_: None)
    assert (plain.ending, search.ending) == ("closed", "closed")
    assert [incumbent.profit, search.bound] == pytest.approx([plain.bound] * 2, rel=2e-5)
