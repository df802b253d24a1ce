"""The cuts that tie a meter's devices to the tariff, against the microgrids' own LPs and the plain MILP."""

import threading

import numpy as np
import pytest

from adg import generate_case, load_case, solve_exact
from tests.verification.model.relaxations import assert_keeps, box_around, highest_profit
from verification.market import Market
from verification.model.cuts import writer
from verification.model.cuts.reach import cuts_pay
from verification.model.followers import followers_of
from verification.model.kkt import proven_model
from verification.search.branching import branch
from verification.search.deadline import Deadline

PERIODS = 5


def metered_case(seed):
    """Two prices, tight links or both, before devices of every kind."""
    rng = np.random.default_rng(seed)

    def microgrid(name, size):
        generator = {"cost": int(rng.integers(30, 50)), "max_power": 4 * size, "initial_power": 2 * size}
        generator |= {
            "min_power": rng.choice([0, 0.5]) * size,
            "quadratic_cost": rng.choice([0, 0, 2 / size]),
        }
        if ramp := rng.choice([0, 1, 1.6, 2.3]):
            generator |= {"ramp_up": ramp * size, "ramp_down": ramp * size}
        battery = {"max_power": 0.6 * size, "max_energy": 1.4 * size, "charge_efficiency": 0.9}
        keys = {
            "name": name,
            "demand": (size * rng.uniform(1, 4.4, PERIODS)).tolist(),
            "exchange_limit": size * (rng.uniform(1.2, 2.5) if seed % 3 else 40),
            "generators": [{key: float(value) for key, value in generator.items()}],
            "batteries": [battery] * int(rng.integers(2)),
            "flexible_loads": [{"energy": size, "max_power": size / 2}] * int(rng.random() < 0.3),
            "curtailment": {"share": 0.2, "price": rng.integers(35, 85, PERIODS).tolist()},
        }
        if rng.random() < 0.3:
            keys |= {"renewable_power": (size * rng.uniform(0, 2, PERIODS)).tolist(), "spill": True}
        return keys

    disco = {"wholesale_price": rng.uniform(-10, 80, PERIODS).tolist(), "price_floor": -20, "price_cap": 90}
    disco |= {"import_limit": 500, "export_limit": 500}
    if seed % 3 < 2:
        disco["buyback"] = {"floor": -20}
    return load_case({"disco": disco, "microgrids": [microgrid("campus", 1), microgrid("works", 8)]})


def random_tariff(market, rng):
    """Whole prices often tie with a cost, and the two prices with each other."""
    shape = 1 + market.rules.tariffs.two_prices, PERIODS
    prices = np.where(rng.random(shape) < 0.6, rng.integers(28, 52, shape), rng.integers(-20, 91, shape))
    return np.where(rng.random(PERIODS) < 0.2, prices[0], np.sort(prices, axis=0)[::-1]).ravel()


@pytest.mark.parametrize("seed", range(45))
def test_no_cut_rules_out_what_any_tariff_really_earns(seed):
    rng, market = np.random.default_rng(seed), Market.of(metered_case(seed))
    followers = followers_of(market)
    assert followers.buses
    for _ in range(3):
        prices = random_tariff(market, rng)
        box = box_around(market, followers, prices, rng)
        assert_keeps(proven_model(market, followers, box, with_cuts=True), prices)


@pytest.mark.parametrize("seed", range(9))
def test_the_search_with_them_proves_the_plain_models_optimum(seed):
    case = metered_case(seed)
    plain = branch(proven_model(Market.of(case)), None, Deadline(120, threading.Event()))
    exact = solve_exact(case)
    assert (plain.ending, exact.status) == ("closed", "optimal")
    assert exact.outcome.profit == pytest.approx(plain.bound, rel=2e-5)


@pytest.mark.parametrize("kind", ["two_prices", "tight_link"])
def test_they_close_half_of_the_gap_that_the_other_cuts_leave(kind, monkeypatch):
    market = Market.of(generate_case(kind, 0))
    optimum = branch(proven_model(market), None, Deadline(120, threading.Event())).bound

    def gap():
        model = proven_model(market, with_cuts=True)
        return highest_profit(model, model.milp.relaxation()) - optimum

    tied = gap()
    monkeypatch.setattr(writer, "MeterCuts", lambda *_: None)
    assert -1e-5 * optimum < tied < gap() / 2


@pytest.mark.parametrize("two_prices", [False, True])
def test_a_microgrid_with_a_closed_link_does_not_hold_the_tariff_to_its_own_costs(two_prices):
    generators = [{"cost": 40, "max_power": 4}]
    island = {"name": "island", "demand": 2, "exchange_limit": 0, "generators": generators}
    town = {"name": "town", "demand": 3, "exchange_limit": 10}
    disco = {"wholesale_price": [50, 60], "price_cap": 90, "import_limit": 20}
    disco |= {"buyback": {"floor": 10}} if two_prices else {}
    market = Market.of(load_case({"disco": disco, "microgrids": [island, town]}))
    model = proven_model(market, with_cuts=True)
    assert highest_profit(model, model.milp.relaxation()) == pytest.approx(3 * (90 - 50) + 3 * (90 - 60))


@pytest.mark.parametrize(
    ("kind", "with_cuts"),
    [("two_prices", True), ("tight_link", True), ("feeder_lines", True), ("feeder_everything", False)],
)
def test_only_many_meters_on_a_feeder_that_binds_are_left_to_a_milp_solver(kind, with_cuts):
    market = Market.of(generate_case(kind, 0))
    assert cuts_pay(market, followers_of(market)) == with_cuts
