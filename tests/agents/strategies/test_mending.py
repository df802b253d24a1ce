"""Agreements from schedules that a line's rating holds off the microgrids' best replies."""

import numpy as np
import pytest

from adg import Offer, Strategy, negotiate
from adg_agents.strategies.penalty.descent import OFFERS_TO_CONFIRM
from adg_agents.strategies.penalty.explorer import Explorer
from adg_agents.strategies.penalty.mending import SHARE, mend
from adg_agents.strategies.penalty.scale import Openings
from tests.small_cases import behind_a_weak_line


@pytest.mark.parametrize("repeats", [1, 10])
def test_prices_rise_until_the_farm_is_willing_and_the_others_stay(repeats):
    # On the way to 70, a unit of price takes 1 off the farm's regret, and from 50 adds 8 to the town's.
    start, mended = np.tile([45.0, 75.0, 60.0, 72.0], repeats), []
    case = behind_a_weak_line([10] * len(start))

    class OnlyMending(Strategy):
        def moves(self):
            replies = []
            for prices in (self.rules.wholesale_price, self.rules.price_cap, self.rules.price_floor):
                replies.append((yield Offer(prices)))
            explorer = Explorer(self.rules, Openings(*replies), self.stand_on)
            unit = self.rules.price_cap.max() / explorer.rules.tariffs.cap.max()
            prices = np.tile(start / unit, (2, 1))
            explorer.schedule_step.weigh(prices, SHARE)
            yield from explorer.settle(explorer.schedule_step, OFFERS_TO_CONFIRM)
            point = yield from mend(explorer, prices)
            mended.append((point.prices[0] * unit, (yield from explorer.propose(point))))

    negotiate(case, OnlyMending, lp="highspy")
    prices, accepted = mended[0]
    assert accepted
    assert prices == pytest.approx(np.maximum(start, 70), rel=SHARE)
