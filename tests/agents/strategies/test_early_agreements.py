"""What `penalty` has agreed before it begins to search."""

import numpy as np
import pytest

from adg import generate_case, negotiate, solve_exact
from tests.small_cases import behind_a_weak_line


@pytest.mark.parametrize("seed", range(4))
def test_a_volatile_day_is_within_ten_percent_by_round_130(seed):
    case = generate_case("volatile", seed)
    assert negotiate(case, rounds=130, lp="highspy").profit > 0.9 * solve_exact(case, time_limit=5).profit


def test_a_descent_crosses_the_towns_kink_to_relieve_the_farms_line():
    assert negotiate(behind_a_weak_line(), "penalty(patience=0)").profit == pytest.approx(240)


def test_quarter_hours_behind_a_weak_line_are_within_one_percent_by_round_300():
    wholesale = np.random.default_rng(0).choice([5.0, 10.0, 25.0, 55.0], 96)
    optimum = np.maximum(4 * (70 - wholesale), 3 * (80 - wholesale)).sum()
    run = negotiate(behind_a_weak_line(wholesale), rounds=300, lp="highspy")
    assert run.profit == pytest.approx(optimum, rel=0.01)
