"""Cuts for any follower that faces one price a variable, such as a battery.

Each variable's stationarity is multiplied by that variable, and each row by its dual. Complementarity makes
every term linear but for dual × variable, which gets a column of its own for each entry of the matrix.
"""

import numpy as np

from verification.model.conditions import Conditions
from verification.model.cuts.earnings import Earnings
from verification.model.entries import Entries
from verification.model.linear import Linear
from verification.model.milp_builder import Milp
from verification.model.ranges import Range


def add_product_cuts(milp: Milp, conditions: Conditions, earnings: Earnings) -> None:
    follower, bounds = conditions.follower, conditions.bounds
    program, entries = follower.block.program, Entries.of(follower.block.program.matrix)
    variables, rows = np.split(np.arange(len(follower.lower)), [len(program.cost)])
    if len(follower.charges) > 1 or not len(rows) or not np.isfinite(bounds.duals[rows].width):
        return
    schedule, ends = Linear.of(conditions.schedule), Range(follower.lower, follower.upper)
    row, column = rows[entries.row], entries.column
    duals = conditions.duals_times(row, Range(*np.ones((2, len(row)))))
    products = _product(milp, duals, bounds.duals[row], schedule[column], bounds.activity[column])

    each = np.arange(len(row))
    by_row = products.combined(Entries(entries.row, each, entries.value, (len(rows), len(each))))
    _equate(milp, by_row, conditions.duals_times(rows, ends[rows]))

    by_variable = products.combined(Entries(column, each, entries.value, (len(variables), len(each))))
    paid = by_variable + conditions.duals_times(variables, ends[variables]) - program.cost * schedule
    ((quantity, price),) = follower.charges
    billed, unbilled = np.flatnonzero(quantity), np.flatnonzero(quantity == 0)
    _equate(milp, paid[unbilled], 0.0 * paid[unbilled])
    supply, reach = -quantity * schedule, bounds.activity[variables].times(-quantity)
    earnings.limit(-1.0 * paid[billed], supply[billed], reach[billed], price[billed])


def _product(milp: Milp, first: Linear, first_range: Range, second: Linear, second_range: Range) -> Linear:
    """New columns for first × second, held by McCormick's four rows."""
    low, high = second_range.times(first_range.low), second_range.times(first_range.high)
    product = Linear.of(milp.helpers(np.minimum(low.low, high.low), np.maximum(low.high, high.high)))
    for one, other in ((first_range.low, second_range.low), (first_range.high, second_range.high)):
        milp.cut(one * second + other * first - one * other, product)
    for one, other in ((first_range.low, second_range.high), (first_range.high, second_range.low)):
        milp.cut(product, one * second + other * first - one * other)
    return product


def _equate(milp: Milp, one: Linear, other: Linear) -> None:
    """As two cuts, since the search can leave out only inequalities."""
    milp.cut(one, other)
    milp.cut(other, one)
