"""What a descent charges for each microgrid's regret."""

import numpy as np

from verification.search.penalties import Penalties


def after(first, *regrets):
    penalties = Penalties(first, microgrids=3)
    for each in regrets:
        penalties.grow(np.array(each, float), growth=2)
    return penalties


def test_all_rise_together_while_the_regret_falls():
    penalties = after(40.0, [8, 0, 0], [4, 0, 0], [2, 0, 0])
    assert (penalties.least, penalties.weights.tolist()) == (320, [1, 1, 1])


def test_regret_that_stays_at_a_low_penalty_is_no_sign_of_being_stuck():
    assert not after(2.0, [8, 0, 0], [8, 0, 0], [8, 0, 0]).are_unequal


def test_once_stuck_only_those_with_much_regret_count_for_more():
    penalties = after(40.0, [8, 5, 1], [8, 5, 1], [1, 0, 0])
    assert (penalties.least, penalties.weights.tolist()) == (80, [9, 3, 1])
    assert penalties.charge_for(np.array([1.0, 0.0, 2.0])) == 720 + 160


def test_a_microgrid_that_no_weight_makes_willing_ends_the_descent():
    assert not after(40.0, *[[1, 0, 0]] * 7).are_beyond(1e4)
    assert after(40.0, *[[1, 0, 0]] * 8).are_beyond(1e4)
