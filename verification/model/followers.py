"""Splitting the microgrids into the smallest LPs that each face prices alone."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from adg_agents.arrays import Array, Indices
from adg_agents.game.microgrid import ScenarioGroup
from adg_agents.lp.block import Block, Label
from adg_agents.lp.program import unit_for
from adg_agents.lp.tolerances import POWER_SIZE
from verification.market import Market
from verification.model.bus_prices import bus_price_range, holding_prices
from verification.model.entries import Entries
from verification.model.ranges import Range, concatenate
from verification.model.structure import Battery, Ramp, as_battery, as_ramp


class Charge(NamedTuple):
    """A unit of variable k pays `quantity[k]` times the price numbered `price[k]`."""

    quantity: Array
    price: Indices


@dataclass(frozen=True, eq=False)
class Follower:
    """A device, a meter, or a group of scenarios. Its *limits* are its variables' bounds, then its rows.

    Its `block` is in its own microgrid's power unit, which is `scale` of the market's, so that a home is as
    well scaled as a factory. `reach`, if given, holds its variables more closely than their bounds do.
    """

    name: str
    probability: float
    scale: float
    block: Block
    charges: tuple[Charge, ...]
    reach: Range | None = None

    @property
    def weight(self) -> float:
        """What its money counts for in the Disco's profit."""
        return self.probability * self.scale

    @cached_property
    def limit_matrix(self) -> sparse.csr_array:
        return self.block.program.limit_matrix()

    @cached_property
    def limit_entries(self) -> Entries:
        return Entries.of(self.limit_matrix)

    @cached_property
    def ramp(self) -> Ramp | None:
        return as_ramp(self.block) if self.block.rows else None

    @cached_property
    def battery(self) -> Battery | None:
        return as_battery(self.block)

    @cached_property
    def lower(self) -> Array:
        return self.block.program.limit_ends()[0]

    @cached_property
    def upper(self) -> Array:
        return self.block.program.limit_ends()[1]

    def names(self, prefix: str, limits: Indices) -> list[str]:
        labels = self.block.variables + self.block.rows
        return [f"{prefix}_{self.name}_{label_name(labels[k])}" for k in limits]

    def net_cost(self, prices: Range) -> Range:
        """Each variable's cost with what it is charged, over a box of prices."""
        total = Range(self.block.program.cost, self.block.program.cost)
        for charge in self.charges:
            total += prices[charge.price].times(charge.quantity)
        return total


@dataclass(frozen=True, eq=False)
class MeterBus:
    """Where a group's devices meet its meter, in its metered `periods`.

    The dual of each period's balance is a price, numbered in `prices`, and the followers face it one by one.
    """

    followers: tuple[Follower, ...]  # the meter last
    periods: Indices
    prices: Indices
    net_demand: Array
    opposites: tuple[Indices, Indices]
    held_by: Indices  # the numbers of the tariff's prices below and above each of `prices`, or −1

    @property
    def faced(self) -> tuple[Indices, Indices]:
        """For each of the meter's variables, the numbers of its bus's price and of its tariff's."""
        at_the_bus, on_the_bill = self.followers[-1].charges
        return at_the_bus.price, on_the_bill.price


@dataclass(eq=False)
class Followers:
    """In the order of the market's variables. The prices are the flattened tariffs, and then the buses'."""

    followers: list[Follower] = field(default_factory=list)
    buses: list[MeterBus] = field(default_factory=list)
    price_names: list[str] = field(default_factory=list)
    price_ranges: list[Range] = field(default_factory=list)

    @property
    def price_band(self) -> Range:
        return concatenate(self.price_ranges)

    def with_buses_following(self, box: Range) -> Range:
        """The box with each bus's price held between the tariff's, wherever its link cannot fill."""
        low, high = box.low.copy(), box.high.copy()
        for bus in self.buses:
            floor, cap = bus.held_by
            low[bus.prices[floor >= 0]], high[bus.prices[cap >= 0]] = (
                low[floor[floor >= 0]],
                high[cap[cap >= 0]],
            )
        return Range(low, high)


def followers_of(
    market: Market, *, split: bool = True, check_time: Callable[[], None] = lambda: None
) -> Followers:
    """Without `split`, each group of scenarios is one follower, as in the paper."""
    tariffs = market.scaled_rules.tariffs
    band = Range(tariffs.floor.ravel(), tariffs.cap.ravel())
    found = Followers(price_names=_tariff_names(market), price_ranges=[band])
    for number, microgrid in enumerate(market.microgrids):
        unit = unit_for(microgrid.power_size) / POWER_SIZE if market.rescaled else 1.0
        tariff = tariffs.tariff_of[number] * tariffs.length + np.arange(tariffs.length)
        for index, group in enumerate(microgrid.groups, start=1):
            check_time()
            name = plain_name(microgrid.name, number) + (f"_s{index}" if len(microgrid.groups) > 1 else "")
            maker = _Maker(market, name, group, unit, tariff)
            own_range = bus_price_range(group, unit, market.price_unit, band[tariff]) if split else None
            if own_range is None:
                found.followers += maker.whole()
            else:
                maker.split_into(found, own_range)
    return found


@dataclass(frozen=True, eq=False)
class _Maker:
    """Makes one group's followers. `tariff` has the numbers of the prices that it pays."""

    market: Market
    name: str
    group: ScenarioGroup
    power_unit: float
    tariff: Indices

    def whole(self) -> list[Follower]:
        group = self.group
        charge = Charge(group.billed, self.tariff[group.amount])
        return [self._follower(group.block, (charge,))] if group.block.size else []

    def split_into(self, found: Followers, bus_range: Range) -> None:
        """A device faces its bus's price in metered periods, and the tariff itself in the others."""
        group, meter = self.group, self.group.meter
        (periods,) = np.nonzero(meter.metered)
        faced = self.tariff[meter.amount]
        faced[periods] = len(found.price_names) + np.arange(len(periods))
        members = [
            self._follower(block, (Charge(-block.supply, faced[block.period]),)) for block in group.devices
        ]
        if len(periods):
            block, held = meter.bare_block(), meter.block().program.in_units(self.power_unit)
            charges = (
                Charge(-block.supply, faced[block.period]),
                Charge(block.supply, self.tariff[meter.variable_amounts]),
            )
            members.append(self._follower(block, charges, Range(held.lower, held.upper)))
            demand = group.net_demand[periods] / self.power_unit
            holders = holding_prices(meter)
            held_by = np.where(holders >= 0, self.tariff[holders], -1)
            found.buses.append(
                MeterBus(tuple(members), periods, faced[periods], demand, meter.opposites, held_by)
            )
            found.price_names += [f"bus_price_{self.name}_t{period + 1}" for period in periods]
            found.price_ranges.append(bus_range)
        found.followers += members

    def _follower(self, block: Block, charges: tuple[Charge, ...], reach: Range | None = None) -> Follower:
        scaled, scale = (
            block.in_units(self.power_unit, self.market.price_unit),
            self.power_unit / self.market.power_unit,
        )
        return Follower(self.name, self.group.probability, scale, scaled, charges, reach)


def _tariff_names(market: Market) -> list[str]:
    rules = market.rules
    owners = [f"_{plain_name(name, number)}" for number, name in enumerate(rules.microgrids)]
    kinds = ["price", "buyback"][: 1 + rules.tariffs.two_prices]
    return [
        f"{kind}{owner}_t{period + 1}"
        for owner in (owners if rules.tariffs.count > 1 else [""])
        for kind in kinds
        for period in range(rules.periods)
    ]


def label_name(label: Label) -> str:
    return f"{label.device}_{label.quantity}{label.chord or ''}_t{label.period}"


def plain_name(name: str, number: int) -> str:
    """A microgrid's name as MPS and LP files allow it; the number keeps it unique."""
    letters = "".join(letter for letter in name if letter.isascii() and letter.isalnum())
    return f"{letters[:40]}.{number + 1}"
