"""The Disco's LP over prices, at fixed amounts."""

from typing import NamedTuple

import numpy as np

from adg_agents.arrays import Array, Mask
from adg_agents.game.tariffs import Tariffs
from adg_agents.strategies.penalty.memory import Memory
from adg_agents.strategies.penalty.mixing import MixingLP

# What it costs to take an anchored price one unit away. Far less than any regret that it might remove.
GRIP = 1e-4


class Anchor(NamedTuple):
    """Where it `holds`, a price leaves these tariffs only to remove regret, or to let an unheld one gain.

    A step is confirmed in few offers if few prices move, and no rough step can throw the others off.
    """

    tariffs: Array
    holds: Mask | bool = True


class PriceStep(MixingLP):
    """The lawful prices that maximise the microgrids' least cost less the bill for some amounts.

    This is the dual of that LP, so that replies are columns here too. Its own columns are the band's and,
    from the first anchor on, two for each price: one resists its fall, and the other its rise.
    """

    def __init__(self, tariffs: Tariffs, memory: Memory, tolerance: Array, boxed: bool = False) -> None:
        super().__init__(memory, tolerance, boxed)
        self._tariffs = tariffs
        self._build(tariffs.band_dual(), tariffs.totals)
        self._anchor_columns = np.arange(0)

    def aim_at(self, amounts: Array, weights: Array | float = 1.0) -> None:
        """Each microgrid's mix is scaled by its weight, and so is its least cost."""
        totals = np.concatenate([self._tariffs.totals @ amounts.ravel(), np.full(self._count, weights)])
        self._model.set_row_bounds(totals, totals)

    def weigh(
        self,
        amounts: Array,
        share: float,
        prices: Array,
        weights: Array | float = 1.0,
        anchor: Anchor | None = None,
    ) -> None:
        """Count this share of the bill for these amounts as profit, and go on from these prices."""
        if anchor:
            self._hold_to(anchor, pull=share * (self._tariffs.totals @ amounts.ravel()))
        elif len(self._anchor_columns):
            no_grip = np.zeros(len(self._anchor_columns))
            self._model.set_bounds(no_grip, no_grip, self._anchor_columns)
        self.aim_at(amounts * (np.reshape(weights, (-1, 1)) - share), weights)
        self.box.place(share, -self._tariffs.lawful(prices[: self._tariffs.count]).ravel())

    def make_room_for(self, moves: Array) -> None:
        """The prices may have to move as far as any microgrid needs, which is a row of these for each."""
        self.box.widen_for(np.abs(moves).reshape(-1, self._tariffs.cap.size).max(axis=0))

    def confine(self, floor: Array, cap: Array) -> None:
        """Keep the prices within this band from now on. Some lawful ones must lie in it."""
        self._model.set_costs(np.concatenate([cap.ravel(), -floor.ravel()]))

    def mean_cap_cost(self) -> Array:
        """What a unit rise in each price costs this step's objective, by using up room under the mean cap."""
        tariffs = self._tariffs
        shadow_prices = self._values[2 * tariffs.cap.size :][: tariffs.mean_rows.shape[0]]
        return np.reshape(tariffs.mean_rows.T @ shadow_prices, tariffs.cap.shape)

    def _hold_to(self, anchor: Anchor, pull: Array) -> None:
        """`pull` is what a rise in each price adds to the objective by way of the bill."""
        if not len(self._anchor_columns):
            band = self._tariffs.band_dual()
            self._anchor_columns = len(band.cost) + np.arange(2 * len(pull))
            self._build(band.with_elastic_rows(len(pull)), self._tariffs.totals)
        centre, holds = anchor.tariffs.ravel(), np.broadcast_to(anchor.holds, anchor.tariffs.shape).ravel()
        grips = np.concatenate([-pull, pull]).clip(min=0) + GRIP
        self._model.set_costs(np.concatenate([-centre, centre]), self._anchor_columns)
        self._model.set_bounds(np.zeros_like(grips), grips * np.tile(holds, 2), self._anchor_columns)
