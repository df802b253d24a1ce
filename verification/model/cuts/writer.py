"""Which cuts each follower gets."""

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
from verification.model.cuts.supplies import Supplies, on_the_staircase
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
        for bus in self._buses:
            staircase.mark_like(*bus.faced)

    def write(
        self, earnings: Earnings, schedules: dict[Follower, Indices], pooled: bool, value_levels: ValueLevels
    ) -> None:
        supplies = self._add_devices_cuts(earnings, pooled, value_levels)
        for bus in self._buses:
            *devices, meter = bus.followers
            climbers = [device for device in devices if device not in self._conditions]
            known = [on_the_staircase(climber, schedules[climber], earnings) for climber in climbers]
            known += [supplies[device] for device in devices if device in supplies]
            if devices and len(known) == len(devices):
                MeterCuts(self._milp, bus, self._conditions[meter], Supplies.joined(known), earnings)

    def _add_devices_cuts(
        self, earnings: Earnings, pooled: bool, value_levels: ValueLevels
    ) -> dict[Follower, Supplies]:
        """Gives the supplies of those whose earnings they make linear, but for pooled generators."""
        milp, supplies = self._milp, {}
        strands = strands_to_pool(self._layered) if pooled else {}
        add_pool_cuts(milp, {self._conditions[one]: own for one, own in strands.items()}, earnings)
        for follower, conditions in self._conditions.items():
            if follower in self._layered:
                if follower not in strands:
                    supplies[follower] = Layers(milp, conditions, earnings).supplies
                add_held_back(milp, conditions, earnings)
            elif own := add_product_cuts(milp, conditions, earnings, value_levels.get(follower, [])):
                supplies[follower] = own
        return supplies
