"""Cuts that tie the devices behind a meter to the tariff.

Their other cuts tie them to their bus's price. The relaxation can set that almost apart from the tariff, as
if each microgrid were offered prices of its own.
"""

import numpy as np

from adg_agents.arrays import Indices
from verification.model.conditions import Conditions
from verification.model.cuts.earnings import Earnings
from verification.model.cuts.supplies import Stack, Supplies
from verification.model.entries import Entries
from verification.model.followers import MeterBus
from verification.model.linear import Linear
from verification.model.milp_builder import Milp
from verification.model.ranges import Range


class MeterCuts:
    """`stack` has the supplies of all the bus's devices.

    Each of the meter's variables is a purchase, a sale or an exchange, and faces two prices: its bus's, and
    one of the tariff's. The tariff's is higher by the dual of its lower end, or lower by that of its upper.
    """

    def __init__(
        self, milp: Milp, bus: MeterBus, meter: Conditions, stack: Stack, earnings: Earnings
    ) -> None:
        self._milp, self._bus, self._meter = milp, bus, meter
        self._stack, self._earnings, supplies = stack, earnings, stack.supplies
        self._bus_price, self._tariff_price = bus.faced
        self._ends = Range(meter.follower.lower, meter.follower.upper)
        self._tariff_lead, self._bus_lead = (Linear.of(meter.duals_at(sign)) for sign in (+1, -1))
        # A closed link ties nothing, since its dual is free.
        self._is_free = self._ends.low < self._ends.high
        period, supply = np.nonzero(bus.prices[:, None] == supplies.price)
        self._by_period = Entries(
            period, supply, np.ones(len(supply)), (len(bus.prices), len(supplies.price))
        )
        self._period = bus.prices.searchsorted(self._bus_price)

        self._limit_excesses(self._bus_price, self._tariff_price, self._bus_lead)
        self._limit_excesses(self._tariff_price, self._bus_price, self._tariff_lead)
        self._limit_supplies()
        self._limit_bills()

    def _limit_excesses(self, price: Indices, other: Indices, lead: Linear) -> None:
        """A price is further over a level than the other is by no more than its lead on that other."""
        variable, level, excess = self._earnings.stairs_of(price)
        at_most = self._earnings.most_excess_over(other[variable], level) + lead[variable]
        is_free = self._is_free[variable]
        self._milp.cut(excess[is_free], at_most[is_free], family=variable[is_free])

    def _limit_supplies(self) -> None:
        """What each would earn at the tariff, which differs from the bus's price only at the meter's ends.

        At the lower end the devices must supply much, so each can fall only so far from its most. At the
        upper end it is the other way up.
        """
        (supplies, above, below), net_demand = self._stack, self._bus.net_demand[self._period]
        supply, variable = np.nonzero((supplies.price[:, None] == self._bus_price) & self._is_free)
        reach, total = supplies.reach[supply], supplies.reach.through(self._by_period)[self._period]
        may_fall = (total.high + self._ends.low - net_demand)[variable] - above[supply]
        may_rise = (net_demand - total.low - self._ends.high)[variable] - below[supply]
        least = (reach.high - may_fall).clip(reach.low, reach.high)
        most = (reach.low + may_rise).clip(reach.low, reach.high)
        extra = least * self._tariff_lead[variable] - most * self._bus_lead[variable]
        amount, earned = supplies.amount[supply], supplies.earned[supply] + extra
        self._earnings.limit(Supplies(amount, earned, reach, self._tariff_price[variable]))

    def _limit_bills(self) -> None:
        """The balance, times the bus's price, makes each bill linear. The meter is then one more supply."""
        bus, meter, earnings = self._bus, self._meter, self._earnings
        corners = earnings.price_box[self._bus_price].product(meter.bounds.activity)
        at_bus_price = Linear.of(self._milp.helpers(corners.low, corners.high))
        self._milp.equate(
            at_bus_price.summed_by(self._period, len(bus.prices))
            + self._stack.supplies.earned.combined(self._by_period),
            bus.net_demand * earnings.prices[bus.prices],
        )
        bill = at_bus_price + meter.duals_times(np.arange(len(self._period)), self._ends)
        sold = -1.0 * Linear.of(meter.schedule)
        earnings.limit(Supplies(sold, -1.0 * bill, meter.bounds.activity.times(-1), self._tariff_price))
