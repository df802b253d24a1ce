"""Whether the cuts get at what makes a model hard."""

from verification.market import Market
from verification.model.cuts.slicing import has_layers
from verification.model.cuts.strands import strands_to_pool
from verification.model.followers import Followers

# Of the periods of all microgrids. Behind a meter the cuts tie a device to its bus's price, but not that
# price to the tariff.
MOST_METERED = 1 / 3
# Beyond this the cuts take longer to write and to solve than a search usually has.
MOST_VARIABLES = 4000
# With fewer strands to a shape, branching closes the generators' gap sooner than the larger LP does.
LEAST_SHARING = 4


def cuts_pay(market: Market, followers: Followers) -> bool:
    metered = sum(len(bus.periods) for bus in followers.buses)
    return (
        len(market.probability) <= MOST_VARIABLES
        and metered <= MOST_METERED * len(market.microgrids) * market.rules.periods
        and all(has_layers(follower) for follower in followers.followers if follower.ramp)
    )


def pools_may_pay(followers: Followers) -> bool:
    shapes = [strand.shape for own in strands_to_pool(followers.followers).values() for strand in own]
    return len(shapes) >= LEAST_SHARING * max(len(set(shapes)), 1)
