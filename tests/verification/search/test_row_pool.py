"""Which rows a solver is given next, on cuts x ≤ 1, 2, 3 and y ≤ 5, 4, 7, and a row x + y ≤ 9."""

import numpy as np
import pytest

from verification.model.disjunctions import Disjunctions
from verification.model.linear import Linear
from verification.model.milp_builder import Milp
from verification.search.tree.choices import Choices


def pool_of(family):
    milp = Milp()
    x, y = milp.helpers(np.zeros(2), np.full(2, 10.0))
    limited = Linear.of(np.array([x, x, x, y, y, y]))
    milp.cut(limited, 0.0 * limited + np.array([1.0, 2, 3, 5, 4, 7]), family)
    total = Linear.of(np.array([x, y])).total()
    milp.order(total, 0.0 * total + 9.0)
    return Choices(Disjunctions.of(milp)).pool


@pytest.mark.parametrize(
    ("family", "held", "given"),
    [
        (None, [], [0, 1, 2, 4, 6, 3]),
        ([0, 0, 0, 1, 1, 1], [], [0, 4, 6]),
        ([0, 0, 0, 1, 1, 1], [0, 6], [1, 4]),
        ([0, 0, 1, 2, 3, 3], [], [0, 2, 4, 6, 3]),
    ],
)
def test_of_each_family_only_the_most_broken_row_is_given(family, held, given):
    # At x = 5.5 and y = 6 the rows are 4.5, 3.5, 2.5, 1, 2, −1 and 2.5 / √2 away.
    pool = pool_of(family and np.array(family))
    assert pool.broken_by(np.array([5.5, 6.0]), np.array(held, int)).tolist() == given
