"""The search on safe bounds, alone."""

import threading

import numpy as np
import pytest
from scipy import sparse

from adg import load_case
from tests.small_cases import OPTIMA, one_microgrid, stored
from verification.market import Market
from verification.model.kkt import proven_model
from verification.search.deadline import Deadline
from verification.search.incumbent import Incumbent
from verification.search.safe_bounds import Multipliers, SafeBounds
from verification.search.tree.search import TreeSearch


def searched(case, with_cuts=False):
    market = Market.of(case)
    incumbent = Incumbent(market)
    search = TreeSearch(
        proven_model(market, with_cuts=with_cuts), incumbent, Deadline(120, threading.Event())
    )
    return search.run(lambda *_: None), incumbent


@pytest.mark.parametrize("name", ["tight_link_wind", "import_bound", "mixed_plant"])
@pytest.mark.parametrize("with_cuts", [False, True])
def test_it_proves_the_optimum_with_no_start(name, with_cuts):
    search, incumbent = searched(load_case(stored(name)), with_cuts)
    assert search.ending == "closed"
    assert [incumbent.profit, search.bound] == pytest.approx([OPTIMA[name]["profit"]] * 2, rel=1e-5)


def test_it_proves_that_no_lawful_price_will_do():
    generator = {"cost": 100, "max_power": 2, "ramp_up": 1.5}
    case = one_microgrid([40, 40], {"import_limit": 1}, demand=2, generators=[generator])
    assert searched(case)[0].ending == "infeasible"


def test_any_multipliers_give_a_true_bound():
    # Minimise x + 2y with x + y ≥ 3, each from 0 to 2: the optimum is 4, and the row's dual is 2.
    cost, lower, upper = np.array([1.0, 2.0]), np.array([0.0, 0.0, 3.0]), np.array([2.0, 2.0, np.inf])
    safe = SafeBounds(sparse.csr_array([[1.0, 1.0]]))

    def on_the_row(multiplier):
        return Multipliers(np.array([0]), np.array([multiplier]))

    bounds = [safe.least(cost, lower, upper, on_the_row(dual)) for dual in (2.0, 1.0, 5.0, -1.0)]
    assert bounds == pytest.approx([4, 3, 1, 0])
    assert not safe.proves_infeasible(lower, upper, on_the_row(1.0))
    assert safe.proves_infeasible(lower, np.array([1.0, 1.0, np.inf]), on_the_row(-1.0))
