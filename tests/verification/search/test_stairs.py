"""Splitting a price at a stair, by hand."""

import numpy as np
import pytest

from tests.small_cases import one_microgrid
from verification.market import Market
from verification.model.disjunctions import Disjunctions
from verification.model.kkt import proven_model
from verification.search.tree.choices import OPEN
from verification.search.tree.stairs import StairChoices


class TwoHours:
    """Each price, from 0 to 90, has stairs at 30, 40 and 60. Arrays of choices are [hour, stair]."""

    def __init__(self):
        generators = [{"cost": cost, "max_power": 1} for cost in (30, 40, 60)]
        market = Market.of(one_microgrid([50, 50], {"price_cap": 90}, demand=5, generators=generators))
        model = proven_model(market)
        self.form, self.stairs, self.unit = Disjunctions.of(model.milp), model.stairs, market.price_unit
        binaries = model.milp.binary_columns()
        self.choices = StairChoices(model.stairs, binaries, self.form)
        self.reached, self.passed = binaries.searchsorted(
            [model.stairs.reached, model.stairs.passed]
        ).reshape(2, 2, 3)

    def values(self, covered):
        """Of the first price, from the shares covered of its four spans."""
        values = np.zeros(len(self.form.columns))
        values[self.form.columns.searchsorted([self.stairs.approach[0], *self.stairs.tread[:3]])] = covered
        return values


@pytest.mark.parametrize(
    ("side", "reached", "passed"), [(1, [1, 1, OPEN], [1, 1, OPEN]), (0, [OPEN, OPEN, 0], [OPEN, 0, 0])]
)
def test_one_stair_settles_the_others_of_its_price_alone(side, reached, passed):
    hours = TwoHours()
    sides = hours.choices.with_taken(np.full(hours.form.count, OPEN), hours.passed[0, 1], side)
    assert sides[hours.reached].tolist() == [reached, [OPEN] * 3]
    assert sides[hours.passed].tolist() == [passed, [OPEN] * 3]


def test_a_mixed_price_is_split_where_it_spreads_most():
    hours = TwoHours()
    breaches = np.zeros(hours.form.count)
    breaches[hours.passed[0]] = 0.01
    # Half 0 and half 90: around 40 that is 25 over and 20 under.
    spread = hours.choices.in_prices(breaches, hours.values([0.5] * 4))
    assert hours.unit * spread[hours.passed[0]] == pytest.approx(np.sqrt([30 * 15, 25 * 20, 15 * 30]))
    assert hours.choices.widest_of_each_family(spread).tolist() == [hours.passed[0, 1]]


def test_a_supply_that_lags_a_plain_price_counts_by_its_step():
    hours = TwoHours()
    breaches = np.zeros(hours.form.count)
    breaches[hours.passed[0, 1]] = 0.5
    spread = hours.choices.in_prices(breaches, hours.values([1, 1, 0.5, 0]))
    assert hours.unit * spread[spread > 0] == pytest.approx([0.5 * (60 - 40)])
