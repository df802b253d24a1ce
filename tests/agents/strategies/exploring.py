"""For strategies that try one move of `penalty` alone."""

from adg import Offer
from adg_agents.strategies.penalty.explorer import Explorer
from adg_agents.strategies.penalty.scale import Openings


def opened(strategy):
    """Make the opening offers. Gives an explorer, and its unit of price."""
    rules, replies = strategy.rules, []
    for prices in (rules.wholesale_price, rules.price_cap, rules.price_floor):
        replies.append((yield Offer(prices)))
    explorer = Explorer(rules, Openings(*replies), strategy.stand_on)
    return explorer, rules.price_cap.max() / explorer.rules.tariffs.cap.max()
