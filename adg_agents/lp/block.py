"""A block: the named variables, bounds, rows and costs of one device, or of several together."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse

from adg_agents.arrays import Array, Indices, per_period
from adg_agents.lp.program import LinearProgram, side_by_side

Numbers = float | Sequence[float] | Array


class Label(NamedTuple):
    """What a variable or a row is. Periods count from 1; a row over the whole horizon has period 0."""

    device: str
    quantity: str
    period: int


@dataclass(frozen=True, eq=False)
class Block:
    """Costs are per MWh. Variable k puts `supply[k]` MW a unit on the bus in period `period[k]` (from 0)."""

    program: LinearProgram
    period: Indices
    supply: Array
    variables: tuple[Label, ...]
    rows: tuple[Label, ...]

    def supply_matrix(self, periods: int) -> sparse.csr_array:
        (columns,) = np.nonzero(self.supply)
        return sparse.csr_array(
            (self.supply[columns], (self.period[columns], columns)), (periods, len(self.supply))
        )

    def supply_range(self, periods: int) -> tuple[Array, Array]:
        """The least and the most that the variables' bounds let the block supply in each period."""
        on_bus = self.supply != 0
        ends = np.array([self.program.lower[on_bus], self.program.upper[on_bus]]) * self.supply[on_bus]
        least, most = (np.bincount(self.period[on_bus], end, periods) for end in np.sort(ends, axis=0))
        return least.astype(float), most.astype(float)


def join(blocks: Sequence[Block]) -> Block:
    return Block(
        side_by_side([block.program for block in blocks]),
        np.concatenate([np.zeros(0, np.int32), *(block.period for block in blocks)]),
        np.concatenate([np.zeros(0), *(block.supply for block in blocks)]),
        tuple(label for block in blocks for label in block.variables),
        tuple(label for block in blocks for label in block.rows),
    )


class BlockBuilder:
    """What a device file writes its physics into."""

    def __init__(self, device: str, periods: int, step_hours: float) -> None:
        self.device, self.periods, self.step_hours = device, periods, step_hours
        self._variables: list[Label] = []
        self._rows: list[Label] = []
        self._variable_data = [np.zeros((4, 0))]
        self._row_limits: list[Array] = [np.zeros((2, 0))]
        self._entries = [np.zeros((3, 0))]

    def series(self, values: Numbers) -> Array:
        return per_period(values, self.periods)

    def variable(
        self, quantity: str, lower: Numbers, upper: Numbers, *, cost: Numbers = 0.0, supply: float = 0.0
    ) -> Indices:
        """Add one variable a period. `supply` is +1 for a source of power and −1 for a load."""
        columns = np.arange(self.periods, dtype=np.int32) + len(self._variables)
        self._variables += self._labels(quantity)
        self._variable_data.append(np.array([self.series(data) for data in (cost, lower, upper, supply)]))
        return columns

    def change_rows(
        self,
        name: str,
        state: Indices,
        initial: float,
        lower: float,
        upper: float,
        terms: Sequence[tuple[float, Indices]] = (),
    ) -> None:
        """In each period, lower ≤ state − previous state + Σ coefficient × variable ≤ upper."""
        rows = np.arange(self.periods) + len(self._rows)
        self._add_entries(rows[1:], state[:-1], -1.0)
        for coefficient, columns in [(1.0, state), *terms]:
            self._add_entries(rows, columns, coefficient)
        limits = np.array([self.series(lower), self.series(upper)])
        limits[:, 0] += initial
        self._row_limits.append(limits)
        self._rows += self._labels(name)

    def total_row(self, name: str, coefficient: float, columns: Indices, lower: float, upper: float) -> None:
        """Over the whole horizon, lower ≤ coefficient × Σ variable ≤ upper."""
        self._add_entries(np.full(len(columns), len(self._rows)), columns, coefficient)
        self._row_limits.append(np.array([[lower], [upper]]))
        self._rows.append(Label(self.device, name, 0))

    def build(self) -> Block:
        cost, lower, upper, supply = np.hstack(self._variable_data)
        rows, columns, values = np.hstack(self._entries)
        shape = (len(self._rows), len(self._variables))
        matrix = sparse.csr_array((values, (rows.astype(np.int32), columns.astype(np.int32))), shape)
        program = LinearProgram(cost, lower, upper, matrix, *np.hstack(self._row_limits))
        period = np.arange(len(cost), dtype=np.int32) % self.periods
        return Block(program, period, supply, tuple(self._variables), tuple(self._rows))

    def _labels(self, quantity: str) -> list[Label]:
        return [Label(self.device, quantity, period + 1) for period in range(self.periods)]

    def _add_entries(self, rows: Indices, columns: Indices, coefficient: float) -> None:
        self._entries.append(np.array([rows, columns, np.full(len(rows), coefficient)]))
