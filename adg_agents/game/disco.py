"""The Disco's LP: its wholesale trade, peak, plant and feeder, coupled to the microgrids' exchanges.

Its net purchase is what the microgrids and the feeder's loads draw, less what its plant supplies. All of that
is first counted at the wholesale price. So its own variables carry only the differences: the plant's cost
less the wholesale price, what an export earns less, and the peak. Without those it has no variables at all.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from adg_agents.arrays import Array, Indices, per_period
from adg_agents.case.schema import Case
from adg_agents.errors import InputError
from adg_agents.game.ceilings import with_finite_limits
from adg_agents.game.devices import device_blocks
from adg_agents.game.feeder import Grid
from adg_agents.game.limits import Limit
from adg_agents.lp.block import Block, Label, free_block, join
from adg_agents.lp.program import LinearProgram

# Limits × sites × periods. Beyond this the rows alone take gigabytes.
MAX_LIMIT_ENTRIES = 20_000_000


@dataclass(frozen=True, eq=False)
class Rows:
    """on_exchange · flattened exchanges + on_own · the Disco's variables ≤ upper"""

    on_exchange: sparse.csr_array
    on_own: sparse.csr_array
    upper: Array

    def __getitem__(self, rows: Indices) -> "Rows":
        return Rows(self.on_exchange[rows], self.on_own[rows], self.upper[rows])


@dataclass(frozen=True, eq=False)
class DiscoProgram:
    """`load` is the feeder's, in MW by period. The sites are the microgrids, then the devices of `plant`."""

    microgrids: int
    wholesale_price: Array
    export_price: Array
    peak_price: float  # per MW of the peak and per hour of one period, so that it counts like the other costs
    load: Array
    plant: tuple[Block, ...]
    limits: tuple[Limit, ...]

    @classmethod
    def of(cls, case: Case, grid: Grid | None) -> "DiscoProgram":
        disco, periods = case.disco, case.periods
        wholesale = per_period(disco.wholesale_price, periods)
        load = grid.load.sum(axis=0) if grid else np.zeros(periods)
        plant = with_finite_limits(device_blocks(disco, periods, case.step_hours))
        everyone = np.ones(len(case.microgrids) + len(plant))
        imports, exports = per_period(disco.import_limit, periods), per_period(disco.export_limit, periods)
        limits = (
            Limit("imports", everyone, imports - load, imports),
            Limit("exports", -everyone, exports + load, exports),
            *(grid.limits() if grid else ()),
        )
        if grid and (entries := len(limits) * len(everyone) * periods) > MAX_LIMIT_ENTRIES:
            raise InputError(
                f"feeder: its {len(limits):,} distinct limits on {len(everyone):,} microgrids and devices "
                f"over {periods:,} periods make {entries:,} entries; the most is {MAX_LIMIT_ENTRIES:,}"
            )
        export_price = wholesale if disco.export_price is None else per_period(disco.export_price, periods)
        peak_price = disco.peak_price / case.step_hours
        return cls(len(case.microgrids), wholesale, export_price, peak_price, load, plant, limits)

    @property
    def periods(self) -> int:
        return len(self.wholesale_price)

    @cached_property
    def block(self) -> Block:
        """The plant's variables, the exports that earn less than the wholesale price, and the peak."""
        plant = join(self.plant)
        net_cost = plant.program.cost - plant.supply * self.wholesale_price[plant.period]
        discount = (self.wholesale_price - self.export_price)[self._discounted]
        exports = [Label("wholesale", "export", period + 1) for period in self._discounted.tolist()]
        peak = [Label("wholesale", "peak", 0)] * (self.peak_price > 0)
        return join(
            [
                replace(plant, program=replace(plant.program, cost=net_cost)),
                free_block(exports, discount, 0.0, np.inf, supply=0.0),
                free_block(peak, self.peak_price, 0.0, np.inf, supply=0.0),
            ]
        )

    @cached_property
    def accounts(self) -> Rows:
        """export ≥ −purchase and peak ≥ purchase. These define variables, and can always be kept."""
        periods, exports = self.periods, len(self._discounted)
        peaks = periods * (self.peak_price > 0)
        both_ways = self._rows_over_sites(np.outer([-1, 1], np.ones(self.microgrids + len(self.plant))))
        chosen = np.concatenate([self._discounted, periods + np.arange(peaks)])
        first = sum(device.size for device in self.plant)
        defined = first + np.concatenate([np.arange(exports), np.full(peaks, exports)])
        shape = len(chosen), self.block.size
        own = sparse.csr_array((np.ones(len(chosen)), (np.arange(len(chosen)), defined)), shape)
        upper = np.concatenate([self.load, -self.load])[chosen]
        return Rows(both_ways[0][chosen], sparse.csr_array(both_ways[1][chosen] - own), upper)

    @cached_property
    def limit_weights(self) -> Array:
        """[limit, site]"""
        return np.array([limit.weights for limit in self.limits])

    @cached_property
    def limit_upper(self) -> Array:
        """[limit, period]"""
        return np.array([limit.upper for limit in self.limits])

    @cached_property
    def limit_rows(self) -> Rows:
        """A row for each limit and period [3, 4], in that order."""
        return Rows(*self._rows_over_sites(self.limit_weights), self.limit_upper.ravel())

    @property
    def export_bans(self) -> Indices:
        """Those rows that allow no export at all."""
        return self.periods + np.flatnonzero(self.limits[1].stated == 0)

    def program_with(self, limits: Indices) -> tuple[LinearProgram, sparse.csr_array]:
        """The LP under these limits, and what the flattened exchanges add to each of its rows.

        Its rows are the plant's, the accounts and the limits. Each limit has a last column for its breach.
        """
        own, coupled = self.block.program, (self.accounts, self.limit_rows[limits])
        on_own = sparse.vstack([rows.on_own for rows in coupled], format="csr")
        upper = np.concatenate([rows.upper for rows in coupled])
        program = own.with_rows(on_own, np.full(len(upper), -np.inf), upper)
        uncoupled = sparse.csr_array((len(own.row_upper), self.microgrids * self.periods))
        on_exchange = sparse.vstack([uncoupled, *(rows.on_exchange for rows in coupled)], format="csr")
        return program.with_elastic_rows(len(limits), signs=[-1.0]), on_exchange

    def draws(self, exchange: Array, values: Array) -> Array:
        """What each site draws in each period, given the Disco's variables."""
        if not self.plant:
            return exchange
        return np.vstack([exchange, (self._device_draws @ values).reshape(-1, self.periods)])

    def excess(self, draws: Array) -> Array:
        """[limit, period]: the MW by which each limit is broken; negative where it has room."""
        return np.asarray(self.limit_weights @ draws - self.limit_upper)

    def in_units(self, power: float, price: float) -> "DiscoProgram":
        return DiscoProgram(
            self.microgrids,
            self.wholesale_price / price,
            self.export_price / price,
            self.peak_price / price,
            self.load / power,
            tuple(device.in_units(power, price) for device in self.plant),
            tuple(replace(limit, upper=limit.upper / power) for limit in self.limits),
        )

    @cached_property
    def _discounted(self) -> Indices:
        return np.flatnonzero(self.export_price < self.wholesale_price)

    @cached_property
    def _device_draws(self) -> sparse.csr_array:
        """From the Disco's variables to what each device draws in each period."""
        block = self.block
        (columns,) = np.nonzero(block.supply)
        device_of = np.repeat(np.arange(len(self.plant)), [device.size for device in self.plant]).astype(int)
        rows = device_of[columns] * self.periods + block.period[columns]
        shape = len(self.plant) * self.periods, block.size
        return sparse.csr_array((-block.supply[columns], (rows, columns)), shape)

    def _rows_over_sites(self, weights: Array) -> tuple[sparse.csr_array, sparse.csr_array]:
        """Each row of weights in each period: over the exchanges, and over the Disco's variables."""
        on_microgrids, on_devices = (
            _in_each_period(part, self.periods) for part in np.hsplit(weights, [self.microgrids])
        )
        return on_microgrids, sparse.csr_array(on_devices @ self._device_draws)


def _in_each_period(weights: Array, periods: int) -> sparse.csr_array:
    """The Kronecker product with an identity. SciPy's own takes longer than a small case's LP."""
    rows, columns = ((places[:, None] * periods + np.arange(periods)).ravel() for places in weights.nonzero())
    entries = np.repeat(weights[weights != 0], periods).astype(float)
    return sparse.csr_array((entries, (rows, columns)), (len(weights) * periods, weights.shape[1] * periods))


def worst_in_each_period(excess: Array) -> Indices:
    """The row of the limit that is broken most, in each period in which some `excess` is positive.

    A feeder has thousands of rows and few ever bind, so the Disco's LPs take them in as they are broken.
    """
    (periods,) = np.nonzero(excess.max(axis=0) > 0)
    return np.asarray(excess.argmax(axis=0)[periods] * excess.shape[1] + periods)
