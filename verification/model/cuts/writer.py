"""Which cuts each follower gets."""

import numpy as np

from adg_agents.arrays import Indices
from verification.model.conditions import Conditions
from verification.model.cuts.earnings import Earnings
from verification.model.cuts.layers import Layers, add_held_back
from verification.model.cuts.meters import MeterCuts
from verification.model.cuts.pools import add_pool_cuts
from verification.model.cuts.products import add_product_cuts
from verification.model.cuts.slicing import has_layers
from verification.model.cuts.stored_value import ValueLevels
from verification.model.cuts.strands import strands_to_pool
from verification.model.cuts.supplies import Stack
from verification.model.followers import Follower, MeterBus
from verification.model.milp_builder import Milp
from verification.model.staircase import Staircase


class CutWriter:
    """`conditions` are those of the followers that are not on the staircase."""

    def __init__(self, milp: Milp, conditions: dict[Follower, Conditions], buses: list[MeterBus]) -> None:
        self._milp, self._conditions, self._buses = milp, conditions, buses
        self._layered = [follower for follower in conditions if has_layers(follower)]

    def mark_stairs(self, staircase: Staircase) -> None:
        """Those that the cuts need, before the staircase is finished."""
        for follower in self._layered:
            staircase.mark(follower.charges[0].price, follower.block.program.cost)
        if self._buses:
            staircase.mark_like(*np.hstack([bus.faced for bus in self._buses]))

    def write(
        self, earnings: Earnings, schedules: dict[Follower, Indices], pooled: bool, value_levels: ValueLevels
    ) -> None:
        metered = {device for bus in self._buses for device in bus.followers[:-1]}
        stacks = self._add_devices_cuts(earnings, pooled, value_levels, metered)
        for climber in metered - self._conditions.keys():
            stacks[climber] = Stack.flat(earnings.on_the_staircase(climber, schedules[climber]))
        for bus in self._buses:
            *devices, meter = bus.followers
            if devices and all(device in stacks for device in devices):
                stack = Stack.joined([stacks[device] for device in devices])
                MeterCuts(self._milp, bus, self._conditions[meter], stack, earnings)

    def _add_devices_cuts(
        self, earnings: Earnings, pooled: bool, value_levels: ValueLevels, metered: set[Follower]
    ) -> dict[Follower, Stack]:
        """Gives the supplies of the metered ones whose earnings they make linear: no pooled generator's."""
        milp, stacks = self._milp, {}
        strands = strands_to_pool(self._layered) if pooled else {}
        add_pool_cuts(milp, {self._conditions[one]: own for one, own in strands.items()}, earnings)
        for follower, conditions in self._conditions.items():
            if follower in self._layered:
                layers = None if follower in strands else Layers(milp, conditions, earnings)
                add_held_back(milp, conditions, earnings)
                if layers and follower in metered:
                    stacks[follower] = layers.stack()
            else:
                supplies = add_product_cuts(milp, conditions, earnings, value_levels.get(follower, []))
                if supplies and follower in metered:
                    stacks[follower] = Stack.flat(supplies)
        return stacks
