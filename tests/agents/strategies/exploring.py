"""For strategies that try one move of `penalty` alone, and a case to try it on."""

from adg import Offer
from adg_agents.strategies.penalty.explorer import Explorer
from adg_agents.strategies.penalty.scale import Openings
from tests.small_cases import one_microgrid

CAP, GENERATOR_COST = 90, 50


def campus(wholesale_price):
    """It buys 3 MW up to its generator's cost and 1 MW above it, whatever other periods' prices are."""
    generator = {"cost": GENERATOR_COST, "max_power": 2}
    return one_microgrid(list(wholesale_price), demand=3, generators=[generator])


def opened(strategy):
    """Make the opening offers. Gives an explorer, and its unit of price."""
    rules, replies = strategy.rules, []
    for prices in (rules.wholesale_price, rules.price_cap, rules.price_floor):
        replies.append((yield Offer(prices)))
    explorer = Explorer(rules, Openings(*replies), strategy.stand_on)
    return explorer, rules.price_cap.max() / explorer.rules.tariffs.cap.max()
