"""Recognising the shapes of block about which docs/proofs.md can say more than about any LP."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from adg_agents.arrays import Array, Indices, Mask
from adg_agents.lp.block import Block
from adg_agents.lp.program import LinearProgram
from adg_agents.lp.tolerances import ROUNDING
from verification.model.entries import Entries
from verification.model.ranges import Range


@dataclass(frozen=True, eq=False)
class Storage:
    """Each variable enters one row at most, or carries a stock from one row to another at no cost."""

    flows: Indices  # the variables that enter one row
    coefficients: Array


@dataclass(frozen=True, eq=False)
class Battery:
    """Storage whose rows form one chain: each is an equality that carries a stock on from the one before.

    `power` is the most that any flow can be, and `at_rest` what the stocks would be without flows.
    """

    is_stock: Mask
    power: float
    at_rest: Array


@dataclass(frozen=True, eq=False)
class Ramp:
    """Each row limits the step from one period's output to the next, and their bounds obey those limits.

    A period's output is the sum of its variables: one, or one for each chord. All but `steps` are by period.
    """

    lower: Array
    upper: Array
    rise: Array  # the greatest, into each period
    fall: Array
    steps: Indices  # the period that each row steps into


def as_storage(program: LinearProgram, net_cost: Range) -> Storage | None:
    columns = program.matrix.tocsc()
    entries, first = np.diff(columns.indptr), columns.indptr[:-1]
    stocks = entries == 2
    if (entries > 2).any() or net_cost.low[stocks].any() or net_cost.high[stocks].any():
        return None
    if (columns.data[first[stocks]] + columns.data[first[stocks] + 1]).any():
        return None
    (flows,) = np.nonzero(entries == 1)
    return Storage(flows, columns.data[first[flows]])


def as_battery(block: Block) -> Battery | None:
    program, is_stock = block.program, block.supply == 0
    rows = len(program.row_lower)
    if not rows or is_stock.sum() != rows or (program.row_lower != program.row_upper).any():
        return None
    chain = sparse.eye_array(rows) - sparse.eye_array(rows, k=-1)
    rows_entered = np.bincount(program.matrix.indices, minlength=len(is_stock))
    if (program.matrix[:, is_stock] != chain).nnz or (rows_entered[~is_stock] != 1).any():
        return None
    power = float(np.abs([program.lower[~is_stock], program.upper[~is_stock]]).max(initial=0))
    return Battery(is_stock, power, program.row_lower.cumsum()) if 0 < power < np.inf else None


def as_ramp(block: Block) -> Ramp | None:
    program = block.program
    steps = np.array([label.period - 1 for label in block.rows], int)
    if (block.supply != 1).any() or (steps < 1).any() or len(set(steps)) < len(steps):
        return None
    if not _rows_are_steps(block, steps) or (program.row_lower > 0).any() or (program.row_upper < 0).any():
        return None
    lower, upper = block.supply_range(int(block.period.max()) + 1)
    rise, fall = np.full((2, len(lower)), np.inf)
    rise[steps], fall[steps] = program.row_upper, -program.row_lower
    moves = np.diff([lower, upper])
    if (moves > rise[1:] + ROUNDING).any() or (-moves > fall[1:] + ROUNDING).any():
        return None
    return Ramp(lower, upper, rise, fall, steps)


def _rows_are_steps(block: Block, steps: Indices) -> bool:
    """Each row is all the variables of its period, less all those of the period before."""
    entries, in_period = Entries.of(block.program.matrix), np.bincount(block.period)
    after, before = (block.period[entries.column] == steps[entries.row] - back for back in (0, 1))
    expected = (after & (entries.value == 1)) | (before & (entries.value == -1))
    return bool(expected.all() and len(expected) == (in_period[steps] + in_period[steps - 1]).sum())
