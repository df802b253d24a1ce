"""Where a generator's output is sliced, against levels worked out by hand."""

import pytest

from tests.small_cases import one_microgrid
from verification.market import Market
from verification.model.cuts.slicing import has_layers, slicing_of
from verification.model.followers import followers_of


def generator_with(**keys):
    """Its follower, and the MW in one of that follower's units."""
    generator = {"cost": 30, "max_power": 6, "initial_power": 3, **keys}
    market = Market.of(one_microgrid([40, 50, 60, 50], demand=7, generators=[generator]))
    (follower,) = followers_of(market).followers
    return follower, follower.scale * market.power_unit


@pytest.mark.parametrize(
    ("keys", "layered"),
    [
        ({"ramp_up": 1}, True),
        ({"ramp_down": 0}, False),
        ({"ramp_up": 1, "quadratic_cost": 2}, True),
        ({"ramp_up": 1, "quadratic_cost": 2, "segments": 14}, False),
        # The chords' ends differ by a sliver between periods.
        ({"ramp_up": 1, "quadratic_cost": 2, "max_power": [6, 6, 6.00001, 6]}, False),
    ],
)
def test_only_a_generator_with_ramps_above_zero_and_a_few_clear_kinks_has_layers(keys, layered):
    assert has_layers(generator_with(**keys)[0]) == layered


@pytest.mark.parametrize(
    ("keys", "levels"),
    [
        ({"ramp_up": 2}, [0, 2, 4, 6]),
        ({"ramp_up": 2.4}, [0, 1.2, 2.4, 3.6, 4.8, 6]),
        ({"ramp_up": 2.5}, [0, 2.5, 5, 6]),
        ({"ramp_up": 2, "quadratic_cost": 1, "segments": 2}, [0, 2, 3, 4, 6]),
        ({"ramp_up": 2.9, "quadratic_cost": 1, "segments": 2}, [0, 3, 5.8, 6]),
    ],
)
def test_levels_lie_at_whole_steps_and_at_the_kinks_of_the_cost(keys, levels):
    follower, unit = generator_with(**keys)
    assert slicing_of(follower).levels * unit == pytest.approx(levels)


def test_each_layer_is_filled_by_the_chord_that_it_lies_in():
    follower, _ = generator_with(ramp_up=2, quadratic_cost=1, segments=2)
    assert slicing_of(follower).variable.reshape(4, 4)[1:].tolist() == [
        [2, 2, 3, 3],
        [4, 4, 5, 5],
        [6, 6, 7, 7],
    ]
