"""What `penalty` has agreed before it begins to search."""

import pytest

from adg import generate_case, negotiate, solve_exact
from tests.small_cases import behind_a_weak_line


@pytest.mark.parametrize("seed", range(4))
def test_a_volatile_day_is_within_ten_percent_by_round_130(seed):
    case = generate_case("volatile", seed)
    assert negotiate(case, rounds=130, lp="highspy").profit > 0.9 * solve_exact(case, time_limit=5).profit


def test_a_descent_crosses_the_towns_kink_to_relieve_the_farms_line():
    assert negotiate(behind_a_weak_line(), "penalty(patience=0)").profit == pytest.approx(240)
