"""Whether the cuts get at what makes a model hard."""

from verification.market import Market
from verification.model.cuts.slicing import has_layers
from verification.model.cuts.strands import strands_to_pool
from verification.model.followers import Followers

# Of the periods of all microgrids. Where a feeder's limits can bind too, a MILP solver's own cuts do more.
MOST_METERED_ON_A_FEEDER = 1 / 3
# With so many the cuts take a gigabyte, and their root often longer than a search has.
MOST_VARIABLES = 8000
# With fewer strands to a shape, branching closes the generators' gap sooner than the larger LP does.
LEAST_SHARING = 4


def cuts_pay(market: Market, followers: Followers) -> bool:
    return (
        len(market.probability) <= MOST_VARIABLES
        and not _is_metered_on_a_feeder(market, followers)
        and all(has_layers(follower) for follower in followers.followers if follower.ramp)
    )


def pools_may_pay(followers: Followers) -> bool:
    shapes = [strand.shape for own in strands_to_pool(followers.followers).values() for strand in own]
    return len(shapes) >= LEAST_SHARING * max(len(set(shapes)), 1)


def _is_metered_on_a_feeder(market: Market, followers: Followers) -> bool:
    limits, periods = market.rules.disco.limits, market.rules.periods
    metered = sum(len(bus.periods) for bus in followers.buses)
    feeder_binds = any(limits[k].kind not in ("imports", "exports") for k in market.live_limits // periods)
    return feeder_binds and metered > MOST_METERED_ON_A_FEEDER * len(market.microgrids) * periods
