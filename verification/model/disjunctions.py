"""The MILP without its binaries: a far smaller LP with the same bound, and the choices that are left.

A binary of the KKT model only chooses which limits hold, such as "this dual is zero" or "this variable is at
its end". A search can make that choice by moving the limits themselves. Of the binary's rows there then
remains only what they imply together: slack ÷ its most + the other side's slack ÷ its most ≤ 1.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from adg_agents.arrays import Array, Indices, Mask
from adg_agents.lp.program import LinearProgram
from verification.model.milp_builder import Milp
from verification.model.slides import Slides


class Holds(NamedTuple):
    """Where binary number `choice` is `side`, sign × the limit's activity ≤ `tight`. It is ≤ `loose` always.

    Limits are numbered through the columns, and then the rows. `row` is the MILP's row that says so.
    """

    choice: Indices
    side: Indices
    limit: Indices
    sign: Indices
    tight: Array
    loose: Array
    row: Indices

    def only(self, chosen: Mask | Indices) -> "Holds":
        return Holds._make(field[chosen] for field in self)


@dataclass(frozen=True, eq=False)
class Disjunctions:
    """A point of `program` solves the MILP if, for each choice, it keeps all the holds of one side.

    `columns` says which of the MILP's it has. Its `cuts` are rows that no solution needs, and the `implied`
    rows are all that is left of the binaries. Each row has a `family`, as in the MILP.
    """

    program: LinearProgram
    columns: Indices
    cuts: Mask
    implied: Mask
    family: Indices
    slides: Slides
    holds: Holds
    count: int

    @classmethod
    def of(cls, milp: Milp) -> "Disjunctions":
        program, binaries = milp.relaxation(), milp.binary_columns()
        holds = _holds_in(program, binaries)
        # A binary that has any other part to play stays a column, and its two sides are its own two ends.
        uses = np.bincount(program.matrix.indices, minlength=milp.width)[binaries]
        stays = (uses != np.bincount(holds.choice, minlength=len(binaries))) | (program.cost[binaries] != 0)
        holds = holds.only(~stays[holds.choice])
        program = _within_loose_ends(program, holds)

        kept_columns = np.delete(np.arange(milp.width), binaries[~stays])
        kept_rows = np.delete(np.arange(milp.height), holds.row)
        implied, most = _implied_rows(program, holds)
        whole = program.with_rows(implied, np.full(len(most), -np.inf), most)
        rows = np.concatenate([kept_rows, milp.height + np.arange(len(most))])

        holds = _joined(holds, _own_ends(np.flatnonzero(stays), binaries))
        new_limit = np.searchsorted(np.concatenate([kept_columns, milp.width + kept_rows]), holds.limit)
        holds = holds._replace(limit=new_limit)
        cuts, is_implied = np.isin(rows, milp.cut_rows()), rows >= milp.height
        # An implied row is a family of its own, and its number is beyond any of the MILP's families.
        family = np.concatenate([milp.families()[kept_rows], rows[is_implied]])
        slides, program = Slides.joined(milp.slides).among(rows, kept_columns), whole.part(rows, kept_columns)
        return cls(program, kept_columns, cuts, is_implied, family, slides, holds, len(binaries))


def _holds_in(program: LinearProgram, binaries: Indices) -> Holds:
    """The one-sided rows that are one binary and one limit."""
    is_binary = np.isin(np.arange(len(program.cost)), binaries)
    on_binaries, on_others = program.matrix[:, binaries], sparse.csr_array(program.matrix * ~is_binary)
    on_others.eliminate_zeros()
    binaries_in_row, one_sided = np.diff(on_binaries.indptr), np.isinf(program.row_lower + program.row_upper)
    (rows,) = np.nonzero((binaries_in_row == 1) & one_sided & (np.diff(on_others.indptr) > 0))
    ranges = np.flatnonzero((binaries_in_row == 0) & ~one_sided & (program.row_lower < program.row_upper))
    limit, factor = _as_limits(on_others, rows, ranges)
    rows, limit, factor = rows[limit >= 0], limit[limit >= 0], factor[limit >= 0]

    # Turned so as to read: factor × activity + weight × binary ≤ most.
    turn = np.where(np.isinf(program.row_lower[rows]), 1, -1)
    most = np.where(turn > 0, program.row_upper[rows], -program.row_lower[rows])
    choice, weight = (
        on_binaries.indices[on_binaries.indptr[rows]],
        turn * on_binaries.data[on_binaries.indptr[rows]],
    )
    tight, loose = np.sort([most, most - weight], axis=0) / np.abs(factor)
    return Holds(
        choice, (weight > 0).astype(int), limit, np.sign(turn * factor).astype(int), tight, loose, rows
    )


def _as_limits(matrix: sparse.csr_array, rows: Indices, originals: Indices) -> tuple[Indices, Array]:
    """Each row as a multiple of one column or of one of the `originals`; the limit is −1 if it is neither."""
    matrix.sort_indices()
    starts = matrix.indptr

    def shape_of(row: int) -> tuple[bytes, bytes]:
        entries = slice(starts[row], starts[row + 1])
        return matrix.indices[entries].tobytes(), (matrix.data[entries] / matrix.data[starts[row]]).tobytes()

    known = {shape_of(row): row for row in originals if starts[row] < starts[row + 1]}
    limit, factor = matrix.indices[starts[rows]].astype(int), matrix.data[starts[rows]]
    for place in np.flatnonzero(np.diff(starts)[rows] > 1):
        if (original := known.get(shape_of(rows[place]))) is None:
            limit[place] = -1
        else:
            limit[place] = matrix.shape[1] + original
            factor[place] /= matrix.data[starts[original]]
    return limit, factor


def _within_loose_ends(program: LinearProgram, holds: Holds) -> LinearProgram:
    lower, upper = program.limit_ends()
    above, below = holds.only(holds.sign > 0), holds.only(holds.sign < 0)
    np.minimum.at(upper, above.limit, np.maximum(above.loose, lower[above.limit]))
    np.maximum.at(lower, below.limit, np.minimum(-below.loose, upper[below.limit]))
    width = len(program.cost)
    return replace(
        program, lower=lower[:width], upper=upper[:width], row_lower=lower[width:], row_upper=upper[width:]
    )


def _implied_rows(program: LinearProgram, holds: Holds) -> tuple[sparse.csr_array, Array]:
    """matrix · x ≤ most, with a row for each two holds on opposite sides of a choice."""
    count, reach = len(holds.choice), holds.loose - holds.tight
    by_choice = sparse.csr_array(
        (np.ones(count), (np.arange(count), holds.choice)), (count, len(program.cost))
    )
    off, on = (np.flatnonzero(holds.side == side) for side in (0, 1))
    first, second = (by_choice[off] @ by_choice[on].T).nonzero()
    first, second = off[first], on[second]
    shares = sparse.csr_array(program.limit_matrix()[holds.limit] * (holds.sign / reach)[:, None])
    # A coefficient of about one, for the sake of the solver's tolerances.
    size = np.minimum(reach[first], reach[second])
    most = 1 + (holds.tight / reach)[first] + (holds.tight / reach)[second]
    return sparse.csr_array((shares[first] + shares[second]) * size[:, None]), most * size


def _own_ends(choices: Indices, binaries: Indices) -> Holds:
    choice, side = np.repeat(choices, 2), np.tile([0, 1], len(choices))
    return Holds(
        choice, side, binaries[choice], 1 - 2 * side, -1.0 * side, 1.0 - side, np.full(len(side), -1)
    )


def _joined(first: Holds, second: Holds) -> Holds:
    return Holds._make(map(np.concatenate, zip(first, second, strict=True)))
