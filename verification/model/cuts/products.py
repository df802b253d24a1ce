"""Cuts for any follower that faces one price a variable, such as a battery.

Each variable's stationarity is multiplied by that variable, and each row by its dual. Complementarity makes
every term linear but for dual × variable, which gets a column of its own for each entry of the matrix.
"""

from collections.abc import Iterable

import numpy as np

from adg_agents.arrays import Indices
from verification.model.conditions import Conditions
from verification.model.cuts.earnings import Earnings
from verification.model.cuts.stored_value import StoredValue
from verification.model.cuts.supplies import Supplies
from verification.model.entries import Entries
from verification.model.linear import Linear
from verification.model.milp_builder import Milp
from verification.model.ranges import Range
from verification.model.slides import Slides


def add_product_cuts(
    milp: Milp, conditions: Conditions, earnings: Earnings, value_levels: Iterable[float]
) -> Supplies | None:
    """None if they do not suit it. A battery also gets the cuts of `stored_value`, at these levels."""
    follower, bounds = conditions.follower, conditions.bounds
    program, entries = follower.block.program, Entries.of(follower.block.program.matrix)
    variables, rows = np.split(np.arange(len(follower.lower)), [len(program.cost)])
    if len(follower.charges) > 1 or not len(rows) or not np.isfinite(bounds.duals[rows].width):
        return None
    schedule, ends = Linear.of(conditions.schedule), Range(follower.lower, follower.upper)
    row, column = rows[entries.row], entries.column
    products = _products(milp, conditions, row, column)

    by_row = products.summed_by(entries.row, len(rows), entries.value)
    milp.equate(by_row, conditions.duals_times(rows, ends[rows]))

    by_variable = products.summed_by(column, len(variables), entries.value)
    paid = by_variable + conditions.duals_times(variables, ends[variables]) - program.cost * schedule
    ((quantity, price),) = follower.charges
    billed, unbilled = np.flatnonzero(quantity), np.flatnonzero(quantity == 0)
    milp.equate(paid[unbilled], 0.0 * paid[unbilled])
    supply, reach = -quantity * schedule, bounds.activity[variables].times(-quantity)
    supplies = Supplies(supply[billed], -1.0 * paid[billed], reach[billed], price[billed])
    earnings.limit(supplies)
    for level in value_levels:
        StoredValue(milp, conditions, earnings, products, level)
    return supplies


def _products(milp: Milp, conditions: Conditions, limits: Indices, variables: Indices) -> Linear:
    """New columns for each limit's dual × its variable, held by McCormick's four rows.

    Each says: sign × dual × the variable's distance from one end ≤ the most of sign × dual × that distance.
    """
    dual_range, reach = conditions.bounds.duals[limits], conditions.bounds.activity[variables]
    corners = dual_range.product(reach)
    products = Linear.of(milp.helpers(corners.low, corners.high))
    ones, columns = np.ones(len(limits), int), conditions.schedule[variables]
    duals = conditions.duals_times(limits, Range(ones, ones))
    # An inequality's dual is the difference of two columns, so its rows do not slide.
    dual_columns = conditions.equality_duals()[limits]
    for sign, most in ((+1, dual_range.high), (-1, -dual_range.low)):
        for slope, end in ((+1, reach.low), (-1, reach.high)):
            rows = milp.cut(
                sign * slope * (products - end * duals), slope * most * (Linear.of(columns) - end)
            )
            fields = rows, dual_columns, sign * ones, most, columns, slope * ones, end
            milp.slides.append(Slides._make(field[dual_columns >= 0] for field in fields))
    return products
