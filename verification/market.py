"""All microgrids' LPs and the Disco's side by side, in units that suit the solver."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy import sparse

from adg_agents.arrays import Array, Indices, smallest_positive
from adg_agents.case.schema import Case
from adg_agents.game.assembly import microgrid_programs
from adg_agents.game.disco import Rows
from adg_agents.game.microgrid import MicrogridProgram
from adg_agents.game.outcome import Outcome
from adg_agents.game.rules import Rules
from adg_agents.game.tariffs import exchange_of
from adg_agents.game.unlimited import check_limited
from adg_agents.lp.program import LinearProgram, block_diagonal, side_by_side, unit_for
from adg_agents.lp.tolerances import NEGLIGIBLE_SHARE, POWER_SIZE, PRICE_SIZE


class Market:
    """Its variables are the microgrids', and then the Disco's own.

    Programs, matrices and `values` of those variables are in `power_unit` and `price_unit`. Methods take and
    give prices and amounts in the case's units, as the vectors of game/meter.py.
    """

    def __init__(self, rules: Rules, microgrids: Sequence[MicrogridProgram], *, rescale: bool = True) -> None:
        self.rules, self.microgrids, self.rescaled = rules, list(microgrids), rescale
        self.power_unit = unit_for(self._power_size()) / POWER_SIZE if rescale else 1.0
        self.price_unit = unit_for(rules.tariffs.price_size) / PRICE_SIZE if rescale else 1.0
        self.money_unit = self.power_unit * self.price_unit * rules.step_hours
        self.scaled_rules = rules.in_units(self.power_unit, self.price_unit)

    @classmethod
    def of(cls, case: Case) -> "Market":
        """Raises InfeasibleError if a device cannot keep its own limits."""
        rules, microgrids = Rules.of(case), microgrid_programs(case)
        check_limited(case, microgrids, rules.disco.plant)
        return cls(rules, microgrids)

    @cached_property
    def negligible_profit(self) -> float:
        """A share of what the microgrids' demand costs. Capacity may never be used, so it has no say."""
        rules = self.rules
        trades = np.array([min(microgrid.peak_demand, microgrid.link) for microgrid in self.microgrids])
        trades = trades[trades > 0]
        # Between the sum and as many of the smallest, so that a home still counts beside a factory.
        power = np.sqrt(trades.sum() * trades.min() * len(trades)) if len(trades) else self.smallest_power
        price = float(np.abs(rules.wholesale_price).mean()) or rules.tariffs.price_size
        return float(NEGLIGIBLE_SHARE * rules.step_hours * rules.periods * price * power)

    @cached_property
    def smallest_power(self) -> float:
        """The least demand, capacity, link or wholesale limit that is not zero, MW."""
        rules = self.rules
        sizes = [rules.import_limit.max(), rules.export_limit.max()]
        sizes += [np.abs(device.supply_range(rules.periods)).max() for device in rules.disco.plant]
        for microgrid in self.microgrids:
            sizes += [microgrid.peak_demand, *microgrid.capacities]
        return smallest_positive(sizes, 1.0)

    @cached_property
    def replies_program(self) -> LinearProgram:
        """The microgrids' LPs alone."""
        joined = side_by_side([microgrid.block.program for microgrid in self.microgrids])
        return joined.in_units(self.power_unit, self.price_unit)

    @cached_property
    def probability(self) -> Array:
        """Of each of the microgrids' variables."""
        return np.concatenate([microgrid.probability for microgrid in self.microgrids])

    @cached_property
    def fixed_amounts(self) -> Array:
        return np.array([microgrid.fixed_amounts for microgrid in self.microgrids])

    @cached_property
    def billing(self) -> sparse.csr_array:
        """From all the variables to what they add to the flattened amounts."""
        own = sparse.csr_array((0, self.scaled_rules.disco.block.size))
        return block_diagonal([*(microgrid.billing for microgrid in self.microgrids), own])

    @cached_property
    def draw_range(self) -> Array:
        """The least and the most that each site can draw: [2, site, period], MW."""
        ranges = [exchange_of(microgrid.amount_range, self.rules.periods) for microgrid in self.microgrids]
        ranges += [
            -np.array(device.supply_range(self.rules.periods))[::-1] for device in self.rules.disco.plant
        ]
        return np.stack(ranges, axis=1)

    @cached_property
    def live_limits(self) -> Indices:
        """The rows of the Disco's limits that some draws can reach."""
        disco, (least, most) = self.rules.disco, np.nan_to_num(self.draw_range, posinf=1e30, neginf=-1e30)
        highest = disco.limit_weights.clip(min=0) @ most + disco.limit_weights.clip(max=0) @ least
        return np.flatnonzero(highest > disco.limit_upper)

    @cached_property
    def disco_rows(self) -> tuple[sparse.csr_array, Array]:
        """matrix · values ≤ upper: the Disco's accounts, and then its live limits."""
        disco = self.scaled_rules.disco
        parts = [self.over_variables(rows) for rows in (disco.accounts, disco.limit_rows[self.live_limits])]
        matrices, uppers = zip(*parts, strict=True)
        return sparse.vstack(matrices, format="csr"), np.concatenate(uppers)

    @cached_property
    def program(self) -> LinearProgram:
        """Every variable and every row. Its cost is the resource cost, but for that of the fixed amounts."""
        matrix, upper = self.disco_rows
        joined = side_by_side([self.replies_program, self.scaled_rules.disco.block.program])
        cost = self.own_cost + self.disco_cost
        return replace(joined.with_rows(matrix, np.full(len(upper), -np.inf), upper), cost=cost)

    @cached_property
    def own_cost(self) -> Array:
        """What each variable costs the microgrids, apart from their bills."""
        own = np.zeros(self.scaled_rules.disco.block.size)
        return np.concatenate([self.probability * self.replies_program.cost, own])

    @cached_property
    def disco_cost(self) -> Array:
        """What each variable costs the Disco."""
        own = np.concatenate([np.zeros(len(self.probability)), self.scaled_rules.disco.block.program.cost])
        return np.asarray(self.bill(self.rules.wholesale_tariff) + own)

    def bill(self, prices: Array) -> Array:
        """What each variable adds to the bills at these prices."""
        return np.asarray(self.rules.tariffs.by_microgrid(prices).ravel() @ self.billing / self.price_unit)

    def over_variables(self, rows: Rows) -> tuple[sparse.csr_array, Array]:
        """Some of the Disco's scaled rows, as matrix · values ≤ upper."""
        on_amounts = rows.on_exchange @ self.rules.tariffs.to_exchange
        on_own = block_diagonal([sparse.csr_array((0, len(self.probability))), rows.on_own])
        fixed = on_amounts @ self.fixed_amounts.ravel() / self.power_unit
        return sparse.csr_array(on_amounts @ self.billing + on_own), rows.upper - fixed

    def schedules(self, values: Array) -> list[Array]:
        """Each microgrid's own variables, in the case's units."""
        ends = np.cumsum([microgrid.block.size for microgrid in self.microgrids])
        parts = np.split(values * self.power_unit, ends)[:-1]
        return [microgrid.netted(part) for microgrid, part in zip(self.microgrids, parts, strict=True)]

    def netted(self, values: Array) -> Array:
        """The same values, with no microgrid buying and selling at once."""
        own = values[len(self.probability) :]
        return np.concatenate([*(schedule / self.power_unit for schedule in self.schedules(values)), own])

    def amounts(self, values: Array) -> Array:
        pairs = zip(self.microgrids, self.schedules(values), strict=True)
        return np.array([microgrid.amounts(schedule) for microgrid, schedule in pairs])

    def profit(self, prices: Array, values: Array) -> float:
        return self.rules.profit_on(prices, self.amounts(values))

    def outcome(self, prices: Array, values: Array) -> Outcome:
        pairs = zip(self.microgrids, self.schedules(values), strict=True)
        own_cost = np.array([microgrid.own_cost(schedule) for microgrid, schedule in pairs])
        return Outcome.of(self.rules, prices, self.amounts(values), own_cost)

    def crude_bound(self) -> float:
        """The profit with every price, exchange and device of the Disco at its best extreme."""
        rules, own = self.rules, self.rules.disco.block.program
        margins = np.array([rules.tariffs.floor, rules.tariffs.cap]) - rules.wholesale_tariff
        reach = np.stack([microgrid.amount_range for microgrid in self.microgrids], axis=1)
        bound = (margins[:, None, rules.tariffs.tariff_of] * reach).max(axis=(0, 1)).sum()
        return rules.step_hours * float(bound - own.cost @ np.where(own.cost < 0, own.upper, own.lower))

    def _power_size(self) -> float:
        """Between the microgrids' sizes, but never so large that the smallest power nears the tolerances."""
        sizes = [microgrid.power_size for microgrid in self.microgrids]
        demand = max(microgrid.peak_demand for microgrid in self.microgrids)
        return float(
            min(np.sqrt(max(sizes) * np.median(sizes)), max(100 * self.smallest_power, demand / 1e4))
        )
