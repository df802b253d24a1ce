"""What `penalty` does with a better point that a microgrid refuses."""

import numpy as np
import pytest

from adg import Strategy, negotiate
from adg_agents.strategies.penalty.climb import Climb
from adg_agents.strategies.penalty.explorer import Point
from tests.agents.strategies.exploring import CAP, GENERATOR_COST, campus, opened

WHOLESALE = 20


@pytest.mark.parametrize("periods", [2, 40])
def test_a_point_just_past_a_tie_is_refused_then_tidied_and_agreed(periods):
    moved = []

    class PastTheTie(Strategy):
        def moves(self):
            explorer, unit = yield from opened(self)

            def point(price, power):
                prices = np.full((1, periods), price / unit)
                amounts = np.full((1, periods), power / explorer.power_unit)
                return Point(prices, amounts, explorer.rules.profit_on(prices, amounts))

            climb = Climb(explorer, self.rng, point(CAP, 1), explorer.propose)
            moved.append((yield from climb.move_to(point(GENERATOR_COST + 0.001, 3))))

    run = negotiate(campus([WHOLESALE] * periods), PastTheTie, lp="highspy")
    rounds = run.history.rounds
    assert moved == [True]
    assert rounds["accepted"][rounds["phase"] == "proposal"].tolist().count(False) == 1
    assert run.profit == pytest.approx(periods * 3 * (GENERATOR_COST - WHOLESALE), rel=1e-9)
