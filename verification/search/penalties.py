"""What a descent charges for each microgrid's regret.

Under one penalty for all, a microgrid that a limit holds off its best reply may keep its regret for good,
since the prices that it needs would give the others more. So it must come to count for more than they do.
"""

import numpy as np

from adg_agents.arrays import Array

# Regrets that differ by less than this share are alike.
LIKE_REGRET = 0.1
# A descent is stuck when, past this penalty, raising it leaves the regret much as it was.
STUCK_PENALTY = 30.0
# From then on, only those with this share of the greatest regret have their penalty raised, by this factor.
REGRETFUL_SHARE, OWN_GROWTH = 0.5, 3.0
# Beyond this weight, some microgrids are only pulling the prices to and fro.
MAX_WEIGHT = 1000.0


class Penalties:
    def __init__(self, first: float, microgrids: int) -> None:
        self._each = np.full(microgrids, first)
        self._last_regret = np.inf

    @property
    def least(self) -> float:
        return float(self._each.min())

    @property
    def greatest(self) -> float:
        return float(self._each.max())

    @property
    def weights(self) -> Array:
        """Each microgrid's penalty, as a multiple of the least."""
        return self._each / self.least

    @property
    def are_unequal(self) -> bool:
        return self.greatest > self.least

    def are_beyond(self, highest: float) -> bool:
        return self.least > highest or self.greatest > MAX_WEIGHT * self.least

    def charge_for(self, regrets: Array) -> float:
        return float(self._each @ regrets)

    def grow(self, regrets: Array, growth: float) -> None:
        """All by this factor, unless the descent is stuck or has been."""
        regret = float(regrets.sum())
        stuck = self.least > STUCK_PENALTY and regret > (1 - LIKE_REGRET) * self._last_regret
        if stuck or self.are_unequal:
            self._each[regrets >= REGRETFUL_SHARE * regrets.max()] *= OWN_GROWTH
        else:
            self._each *= growth
        self._last_regret = regret
