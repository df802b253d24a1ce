"""Cuts between two ramped generators that face the same prices.

Layers hold each generator on its own, so in the relaxation each may answer a different mix of price paths.
But the dearer one could run as the cheaper one does, and its duals must pay for what it would earn so.
"""

from itertools import pairwise

import numpy as np

from verification.model.cuts.layers import Layers
from verification.model.linear import Linear
from verification.model.milp_builder import Milp


def add_imitation_cuts(milp: Milp, generators: list[Layers]) -> None:
    """Only neighbours in cost. Other pairs add little to the bound, and slow every LP."""
    for cheaper, dearer in pairwise(sorted(generators, key=lambda generator: generator.cost.mean())):
        _imitate(milp, cheaper, dearer)


def _imitate(milp: Milp, leader: Layers, imitator: Layers) -> None:
    """The imitator's stationarity, times the leader's output above its lowest level."""
    height = leader.height
    rising, falling = Linear.of(imitator.rising), Linear.of(imitator.falling)
    into, out_of = slice(None, -1), slice(1, None)

    # (rising − falling) × the output after each step, as a column that counts up from its least value.
    live = (imitator.rising >= 0) | (imitator.falling >= 0)
    columns = np.full(len(live), -1)
    columns[live] = milp.helpers(np.zeros(live.sum()), np.full(live.sum(), 2 * height * imitator.most_dual))
    milp.cut(Linear.of(columns[live]), height * (rising + falling)[live])
    after_step = Linear.of(columns) - height * falling

    would_earn = leader.margin + (leader.cost - imitator.cost) * leader.output
    paid = height * imitator.at_most_output + after_step[into]
    at_full_ramp = min(leader.rise, height) * rising + min(leader.fall, height) * falling
    periods = imitator.movable & (leader.price == imitator.price)
    for next_step in (at_full_ramp - after_step, height * falling):
        milp.cut(would_earn[periods], (paid + next_step[out_of])[periods])
