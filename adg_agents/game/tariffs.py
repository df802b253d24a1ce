"""The rules over prices [2].

A tariff is a vector of prices on the amounts of game/meter.py: T prices, or T prices and then T buyback
prices. There is one tariff in all, or one for each microgrid.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from adg_agents.arrays import Array, Indices, per_period
from adg_agents.case.schema import Case
from adg_agents.lp.program import LinearProgram
from adg_agents.lp.tolerances import LIMIT_SHARE
from adg_agents.wording import name_periods


@dataclass(frozen=True, eq=False)
class Trade:
    """Prices and the amounts that pay them, each with a row for each microgrid."""

    prices: Array
    amounts: Array


@dataclass(frozen=True, eq=False)
class Tariffs:
    """`floor` and `cap` have a row for each tariff. `price_size` is the size of a typical price."""

    microgrids: int
    periods: int
    floor: Array
    cap: Array
    mean_cap: float | None
    price_size: float
    firm_margin: float | None = None

    @classmethod
    def of(cls, case: Case) -> "Tariffs":
        disco, periods = case.disco, case.periods
        floor, cap = per_period(disco.price_floor, periods), per_period(disco.price_cap, periods)
        if buyback := disco.buyback:
            # Since σ ≤ ρ, the buyback's floor holds the price up, and the price's cap holds the buyback down.
            buyback_floor = per_period(buyback.floor, periods)
            buyback_cap = cap if buyback.cap is None else np.minimum(cap, buyback.cap)
            floor = np.concatenate([np.maximum(floor, buyback_floor), buyback_floor])
            cap = np.concatenate([cap, buyback_cap])
        band = float(np.abs([floor, cap]).max(axis=0)[:periods].mean())
        wholesale = float(np.abs(disco.wholesale_price).mean())
        count = len(case.microgrids) if disco.pricing == "per_microgrid" else 1
        return cls(
            microgrids=len(case.microgrids),
            periods=periods,
            floor=np.tile(floor, (count, 1)),
            cap=np.tile(cap, (count, 1)),
            mean_cap=disco.mean_price_cap,
            price_size=max(wholesale, min(band, 10 * wholesale or np.inf)) or 1.0,
            firm_margin=disco.firm_margin,
        )

    @property
    def count(self) -> int:
        return len(self.cap)

    @property
    def length(self) -> int:
        """The number of prices in a tariff."""
        return int(self.cap.shape[1])

    @property
    def two_prices(self) -> bool:
        return self.length > self.periods

    @cached_property
    def tariff_of(self) -> Indices:
        """Each microgrid's tariff."""
        return np.arange(self.microgrids, dtype=np.int32) % self.count

    @cached_property
    def period_of(self) -> Indices:
        """Each price's period. Indexing a series with it gives a value for each price."""
        return np.arange(self.length, dtype=np.int32) % self.periods

    @cached_property
    def mean_rows(self) -> sparse.csr_array:
        """From the flattened tariffs to each one's mean price, if that has a cap."""
        mean = (np.arange(self.length) < self.periods) / self.periods
        return self._for_each_tariff(mean[None, :][: self.mean_cap is not None])

    @cached_property
    def rows(self) -> tuple[sparse.csr_array, Array]:
        """matrix · flattened tariffs ≤ upper: the mean caps, and then σ − ρ ≤ 0 wherever that can bind."""
        matrix, upper = self.mean_rows, np.full(self.mean_rows.shape[0], self.mean_cap or 0.0)
        if self.two_prices:
            can_bind = self.cap[0, self.periods :] > self.floor[0, : self.periods]
            unit = sparse.eye_array(self.periods, format="csr")[np.flatnonzero(can_bind)]
            order = self._for_each_tariff(sparse.hstack([-unit, unit]))
            matrix = sparse.vstack([matrix, order], format="csr")
            upper = np.concatenate([upper, np.zeros(order.shape[0])])
        return matrix, upper

    @cached_property
    def totals(self) -> sparse.csr_array:
        """From the flattened amounts to the total that pays each price."""
        rows = (self.tariff_of[:, None] * self.length + np.arange(self.length)).ravel()
        return sparse.csr_array((np.ones(len(rows)), (rows, np.arange(len(rows)))))

    @cached_property
    def to_exchange(self) -> sparse.csr_array:
        """From the flattened amounts to the flattened exchanges."""
        rows = (np.arange(self.microgrids)[:, None] * self.periods + self.period_of).ravel()
        return sparse.csr_array((np.ones(len(rows)), (rows, np.arange(len(rows)))))

    def band_dual(self) -> LinearProgram:
        """The price rules as columns of a market-clearing LP, with a balance row for each price.

        Whatever else enters those rows, their duals are then lawful prices, negated.
        """
        size, (rows, upper) = self.cap.size, self.rows
        identity = sparse.eye_array(size, format="csr")
        matrix = sparse.hstack([-identity, identity, -rows.T.tocsr()], format="csr")
        cost = np.concatenate([self.cap.ravel(), -self.floor.ravel(), upper])
        return LinearProgram(
            cost, np.zeros(len(cost)), np.full(len(cost), np.inf), matrix, *np.zeros((2, size))
        )

    def in_units(self, price: float) -> "Tariffs":
        return replace(
            self,
            floor=self.floor / price,
            cap=self.cap / price,
            mean_cap=None if self.mean_cap is None else self.mean_cap / price,
            price_size=self.price_size / price,
            firm_margin=None if self.firm_margin is None else self.firm_margin / price,
        )

    def by_microgrid(self, prices: Array) -> Array:
        """A row of prices for each microgrid, from one tariff or from a row each."""
        return np.broadcast_to(prices, (self.microgrids, self.length))

    def by_period(self, of_prices: Array) -> Array:
        """From a value for each price of the flattened tariffs to each period's sum: [tariff, period]."""
        return np.reshape(of_prices, (self.count, -1, self.periods)).sum(axis=1)

    def joined(self, prices: Array, buyback_prices: Array | None = None) -> Array:
        """Tariffs from their series. The buyback price is the lowest lawful one unless it is given."""
        if not self.two_prices:
            return prices
        return join_prices(
            prices, self.floor[0, self.periods :] if buyback_prices is None else buyback_prices
        )

    def lawful(self, prices: Array) -> Array:
        """Lawful tariffs near these: clipped, the prices shrunk towards the floor, the buyback held under."""
        tariffs, periods = np.clip(prices, self.floor, self.cap), self.periods
        if self.mean_cap is not None:
            over = (tariffs[:, :periods].mean(axis=1, keepdims=True) - self.mean_cap).clip(min=0)
            markup = (tariffs - self.floor)[:, :periods]
            room = np.maximum(markup.mean(axis=1, keepdims=True), over)
            tariffs[:, :periods] -= markup * np.divide(over, room, out=np.zeros_like(over), where=over > 0)
        return self.ordered(tariffs)

    def ordered(self, tariffs: Array) -> Array:
        """With no buyback price above its period's price."""
        return np.minimum(tariffs, tariffs[:, self.period_of]) if self.two_prices else tariffs

    def fault(self, prices: Array) -> str | None:
        """Why these tariffs are not lawful, or None."""
        prices = self.by_microgrid(prices)
        tariffs, periods = prices[: self.count], self.periods
        tolerance = LIMIT_SHARE * min(self.price_size, np.abs(tariffs).max() or np.inf)
        under, over = self.floor - tariffs, tariffs - self.cap
        floor_key = "price_floor or the buyback's floor" if self.two_prices else "price_floor"
        faults = {
            "prices differ between microgrids": np.abs(prices - tariffs[self.tariff_of]),
            f"the price is below {floor_key}": under[:, :periods],
            "the price is above price_cap": over[:, :periods],
            "the buyback price is above the price": (tariffs - tariffs[:, self.period_of])[:, periods:],
            "the buyback price is below its floor": under[:, periods:],
            "the buyback price is above its cap": over[:, periods:],
        }
        for fault, miss in faults.items():
            if not (miss <= tolerance).all():
                return f"{fault} in {name_periods(np.nonzero(~(miss <= tolerance))[1] % periods)}"
        mean = tariffs[:, :periods].mean(axis=1).max()
        if self.mean_cap is not None and mean > self.mean_cap + tolerance:
            return f"the mean price, {mean:.6g}, is above mean_price_cap"
        return None

    def _for_each_tariff(self, rows: Array | sparse.sparray) -> sparse.csr_array:
        matrix = sparse.csr_array(sparse.kron(sparse.eye_array(self.count), sparse.csr_array(rows)))
        matrix.eliminate_zeros()
        return matrix


def margin_moves(periods: int, length: int) -> Array:
    """The unit moves of a tariff that firm prices withstand: each period's prices up, and then down.

    Moving a period's two prices together tests the same as moving each alone; docs/firm-prices.md shows why.
    """
    up = np.tile(np.eye(periods), length // periods)
    return np.stack([up, -up], axis=1).reshape(2 * periods, length)


def amounts_of(exchange: Array, sales: Array | None) -> Array:
    """The billed amounts. `sales` is None under one price."""
    return exchange if sales is None else np.concatenate([exchange + sales, -sales], axis=-1)


def exchange_of(amounts: Array, periods: int) -> Array:
    return amounts if amounts.shape[-1] == periods else amounts[..., :periods] + amounts[..., periods:]


def sales_of(amounts: Array, periods: int) -> Array | None:
    return None if amounts.shape[-1] == periods else 0.0 - amounts[..., periods:]


def sales_in(exchange: Array, sales: Array | None) -> Array:
    """The sales as told, or else those of a microgrid that has one scenario."""
    return np.negative(exchange).clip(min=0) if sales is None else np.asarray(sales, dtype=float)


def join_prices(prices: Array, buyback_prices: Array | None) -> Array:
    if buyback_prices is None:
        return prices
    return np.concatenate(np.broadcast_arrays(prices, buyback_prices), axis=-1)


def split_prices(tariffs: Array, periods: int) -> tuple[Array, Array | None]:
    """The prices, and the buyback prices if there are any."""
    return tariffs[..., :periods], None if tariffs.shape[-1] == periods else tariffs[..., periods:]
