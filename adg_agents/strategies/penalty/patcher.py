"""Gathering the patches that gain, by estimates alone."""

import numpy as np

from adg_agents.arrays import Array
from adg_agents.protocol.strategy import Moves
from adg_agents.strategies.penalty.candidates import PriceChange, Tried
from adg_agents.strategies.penalty.climb import Climb
from adg_agents.strategies.penalty.explorer import Explorer
from adg_agents.strategies.penalty.origin import Origin, estimate_margins
from adg_agents.strategies.penalty.patches import Patch, draw_patches

# An agreement costs a hundred rounds or more on a long horizon, so many offers come before each.
OFFERS = 40
# Of one offer's patches. A battery can carry a loss into another window, so a gain must also show alone.
TRIED_ALONE = 2
# As a share of the profit.
LEAST_GAIN = 1e-5


class Patcher:
    def __init__(self, explorer: Explorer, climb: Climb, rng: np.random.Generator) -> None:
        self._explorer, self._climb, self._rng = explorer, climb, rng
        self._tried = Tried(decimals=3)

    def patched(self) -> Moves[Array | None]:
        """The climb's tariffs with every patch that seemed to gain, or None if none did."""
        climb = self._climb
        origin, tariffs = (yield from climb.origin()), climb.tariffs
        least_gain = max(climb.least_gain, LEAST_GAIN * abs(climb.point.profit))
        margins = first = yield from estimate_margins(self._explorer, origin, tariffs)
        for _ in range(OFFERS):
            # A flat or a fixed tariff has none.
            if not (patches := draw_patches(self._explorer.rules.tariffs, tariffs, self._rng)):
                break
            for change in (yield from self._promising(patches, origin, tariffs, margins, least_gain)):
                alone = yield from estimate_margins(self._explorer, origin, change.applied_to(tariffs))
                if alone.sum() > margins.sum() + least_gain:
                    tariffs, margins = change.applied_to(tariffs), alone
        return None if margins is first else tariffs

    def _promising(
        self, patches: list[Patch], origin: Origin, tariffs: Array, margins: Array, least_gain: float
    ) -> Moves[list[PriceChange]]:
        """Offers all together, and gives the new ones that gained most in their own windows."""
        for patch in patches:
            tariffs = patch.change.applied_to(tariffs)
        gains = (yield from estimate_margins(self._explorer, origin, tariffs)) - margins
        scored = [(float(gains[change.tariff, window].sum()), change) for change, window in patches]
        best = sorted(scored, key=lambda pair: -pair[0])[:TRIED_ALONE]
        return [change for gain, change in best if gain > least_gain and self._is_new(change)]

    def _is_new(self, change: PriceChange) -> bool:
        """Whatever the prices that it leaves alone have become."""
        blank = np.full(self._climb.tariffs.shape, np.inf)
        return self._tried.add(change.applied_to(blank))
