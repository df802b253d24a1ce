"""The Disco's LP over prices, at fixed amounts."""

import numpy as np

from adg_agents.arrays import Array
from adg_agents.game.tariffs import Tariffs
from adg_agents.strategies.penalty.memory import Memory
from adg_agents.strategies.penalty.mixing import MixingLP


class PriceStep(MixingLP):
    """The lawful prices that maximise the microgrids' least cost less the bill for some amounts.

    This is the dual of that LP, so that replies are columns here too.
    """

    def __init__(self, tariffs: Tariffs, memory: Memory, tolerance: Array, boxed: bool = False) -> None:
        super().__init__(memory, tolerance, boxed)
        self._tariffs = tariffs
        self._build(tariffs.band_dual(), tariffs.totals)

    def aim_at(self, amounts: Array, weights: Array | float = 1.0) -> None:
        """Each microgrid's mix is scaled by its weight, and so is its least cost."""
        totals = np.concatenate([self._tariffs.totals @ amounts.ravel(), np.full(self._count, weights)])
        self._model.set_row_bounds(totals, totals)

    def weigh(self, amounts: Array, share: float, prices: Array, weights: Array | float = 1.0) -> None:
        """Count this share of the bill for these amounts as profit, and go on from these prices."""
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
