"""An agreement as the starting point of a search, and quick estimates of what other prices would earn."""

from dataclasses import dataclass

import numpy as np

from adg_agents.arrays import Array
from adg_agents.protocol.strategy import Moves
from adg_agents.strategies.penalty.explorer import Explorer, Point

# An offer is moved this share of the way towards the Disco's marginal cost, so that ties fall the Disco's
# way.
TIE_BREAK = 1e-4
OFFERS_TO_SETTLE = 30


@dataclass(frozen=True, eq=False)
class Origin:
    """An agreement's prices, with what the Disco's limits are worth there.

    `marginal_cost` is what one more MW of each amount costs the Disco: the wholesale price plus the shadow
    prices of its limits, peak and exports. `mean_cap_cost` is what raising each tariff's prices costs it
    under the mean cap. With them, a reply is scored without asking what the others would have to do to keep
    the limits.
    """

    prices: Array
    marginal_cost: Array
    mean_cap_cost: Array

    def tie_broken(self, prices: Array) -> Array:
        return prices + TIE_BREAK * (self.marginal_cost - prices)


def origin_at(explorer: Explorer, point: Point) -> Moves[Origin]:
    """Each step's duals, divided by the weight that it gave the Disco's profit, are these marginal costs."""
    tariffs = explorer.rules.tariffs
    explorer.schedule_step.weigh(point.prices, TIE_BREAK)
    tie_broken, _ = yield from explorer.settle(explorer.schedule_step, OFFERS_TO_SETTLE)
    mean_cap_cost = np.zeros_like(tariffs.cap)
    if tariffs.mean_cap is not None:
        explorer.price_step.weigh(point.amounts, TIE_BREAK, point.prices)
        yield from explorer.settle(explorer.price_step, OFFERS_TO_SETTLE)
        mean_cap_cost = explorer.price_step.mean_cap_cost() / TIE_BREAK
    return Origin(point.prices, point.prices + (tie_broken - point.prices) / TIE_BREAK, mean_cap_cost)


def estimate_margins(explorer: Explorer, origin: Origin, tariffs: Array) -> Moves[Array]:
    """What these tariffs would earn over the marginal costs, from one offer: [tariff, period]."""
    band = explorer.rules.tariffs
    prices = band.by_microgrid(tariffs)
    amounts, _ = yield from explorer.best_replies(origin.tie_broken(prices))
    margins = band.totals @ ((prices - origin.marginal_cost) * amounts).ravel()
    margins -= (origin.mean_cap_cost * tariffs).ravel()
    return band.by_period(margins)


def estimate_gain(explorer: Explorer, origin: Origin, tariffs: Array) -> Moves[float]:
    """What other tariffs would add to the profit."""
    before = yield from estimate_margins(explorer, origin, origin.prices[: len(tariffs)])
    after = yield from estimate_margins(explorer, origin, tariffs)
    return float((after - before).sum())
