import numpy as np
import pytest

import adg
from tests.firm_oracle import firm_optimum
from tests.small_cases import one_microgrid

RAMPED = {"cost": 35, "max_power": 3, "ramp_up": 1, "ramp_down": 1, "initial_power": 1}
BATTERY = {"max_power": 1, "max_energy": 1, "initial_energy": 0}
LOSSLESS = BATTERY | {"charge_efficiency": 1, "discharge_efficiency": 1}


@pytest.mark.parametrize("disco", [{}, {"mean_price_cap": 40}, {"buyback": {"floor": 10}, "export_limit": 1}])
def test_penalty_reaches_the_firm_optimum(disco):
    devices = {"generators": [RAMPED], "batteries": [BATTERY]}
    case = one_microgrid([30, 70], {"firm_margin": 0.5, **disco}, demand=[2, 1.5], **devices)
    negotiation = adg.negotiate(case, rounds=250, lp="highspy")
    assert negotiation.profit == pytest.approx(firm_optimum(case), rel=1e-4)
    assert adg.audit(case, negotiation.outcome).passed


@pytest.mark.parametrize("strategy", ["tatonnement", "coordinate", "differential"])
def test_a_rival_ends_on_firm_prices(strategy):
    case = one_microgrid([30, 40], {"firm_margin": 0.5}, demand=4, generators=[RAMPED], batteries=[LOSSLESS])
    negotiation = adg.negotiate(case, strategy, rounds=100, lp="highspy")
    assert adg.audit(case, negotiation.outcome).passed


def test_the_disco_makes_a_strategys_offer_firm_by_moving_it_a_little():
    class Flat(adg.Strategy):
        def moves(self):
            yield adg.Offer(np.full(2, 50.0))

    case = one_microgrid([30, 30], {"firm_margin": 0.01}, demand=2, batteries=[LOSSLESS])
    negotiation = adg.negotiate(case, Flat)
    assert adg.audit(case, negotiation.outcome).passed
    assert np.abs(negotiation.outcome.prices.to_numpy() - 50).max() <= 0.25 + 1e-9


def test_penalty_finds_the_low_prices_that_alone_are_firm_under_a_feed_in_tariff():
    """Above 25, the battery stores sun for the evening, and it is all one in which sunny hour."""
    disco = {"firm_margin": 0.01, "price_floor": 24, "export_limit": 9, "buyback": {"floor": 20, "cap": 20}}
    battery = LOSSLESS | {"discharge_cost": 5}
    case = one_microgrid([10] * 3, disco, demand=1, renewable_power=[3, 3, 0], batteries=[battery])
    negotiation = adg.negotiate(case, rounds=300, lp="highspy")
    assert negotiation.profit == pytest.approx(4 * (10 - 20) + 24.99 - 10, abs=1e-4)


@pytest.mark.parametrize(("margin", "seed"), [(1, 0), (2, 1)])
def test_a_wide_margin_still_earns_a_fair_share_of_the_papers_optimum(margin, seed):
    case = adg.load_case("paper", {"disco.firm_margin": margin})
    negotiation = adg.negotiate(case, rounds=1500, seed=seed, lp="highspy")
    assert negotiation.profit > 556.82 / 3
    assert adg.audit(case, negotiation.outcome).passed
