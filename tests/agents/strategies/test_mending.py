"""Agreements from schedules that a limit holds off the microgrids' best replies."""

import numpy as np
import pytest

from adg import Strategy, negotiate
from adg_agents.strategies.penalty.descent import OFFERS_TO_CONFIRM
from adg_agents.strategies.penalty.mending import DISCOUNT, mend
from tests.agents.strategies.exploring import opened
from tests.small_cases import behind_a_weak_line, one_microgrid


def mended(case, start):
    """The prices that the microgrids accept in the end."""
    accepted = []

    class OnlyMending(Strategy):
        def moves(self):
            explorer, unit = yield from opened(self)
            prices = explorer.rules.tariffs.by_microgrid(np.array(start) / unit)
            explorer.schedule_step.weigh(prices, DISCOUNT)
            yield from explorer.settle(explorer.schedule_step, OFFERS_TO_CONFIRM)
            point = yield from mend(explorer, prices)
            if point and (yield from explorer.propose(point)):
                accepted.append(point.prices[0] * unit)

    negotiate(case, OnlyMending, lp="highspy")
    assert accepted
    return accepted[0]


@pytest.mark.parametrize("repeats", [1, 10])
def test_prices_rise_until_the_farm_is_willing_and_the_others_stay(repeats):
    # On the way to 70, a unit of price takes 1 off the farm's regret, and from 50 adds 8 to the town's.
    start = np.tile([45.0, 75.0, 60.0, 72.0], repeats)
    prices = mended(behind_a_weak_line([10] * len(start)), start)
    assert prices == pytest.approx(np.maximum(start, 70), rel=DISCOUNT)


def test_the_price_before_one_at_its_cap_rises_until_the_generator_ramps_up_in_time():
    # The last hour's second MW is curtailed at 93, or else generated from the hour before on. That loses
    # 50 - price there and gains 90 - 50, so it takes a price of 10.
    case = one_microgrid(
        [0] * 4,
        {"import_limit": 1},
        demand=[1, 1, 1, 3],
        generators=[{"cost": 50, "max_power": 2, "ramp_up": 1}],
        curtailment={"share": 0.5, "price": 93},
    )
    first, second, third, last = mended(case, [2, 2, 2, 90])
    assert 10 - 1e-6 <= third < 20
    assert (first, second, last) == pytest.approx((2, 2, 90), rel=DISCOUNT)
