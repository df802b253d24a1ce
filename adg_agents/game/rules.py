"""The Disco's own part of a case: all that a strategy knows in advance."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from adg_agents.arrays import Array
from adg_agents.case.schema import Case
from adg_agents.game.disco import DiscoProgram
from adg_agents.game.feeder import Grid
from adg_agents.game.limits import describe_breaches
from adg_agents.game.supplying import Supplier, Supply
from adg_agents.game.tariffs import Tariffs, amounts_of, exchange_of, sales_in


@dataclass(frozen=True, eq=False)
class Rules:
    """adg's own code works on the vectors of `tariffs`. The members in series are for users' strategies."""

    microgrids: tuple[str, ...]
    step_hours: float
    tariffs: Tariffs
    disco: DiscoProgram
    grid: Grid | None = None

    @classmethod
    def of(cls, case: Case) -> "Rules":
        """Raises InfeasibleError if one of the Disco's devices cannot keep its own limits."""
        names, grid = tuple(microgrid.name for microgrid in case.microgrids), Grid.of(case)
        return cls(names, case.step_hours, Tariffs.of(case), DiscoProgram.of(case, grid), grid)

    def in_units(self, power: float, price: float) -> "Rules":
        """The same rules in other units, with money counted as price × power."""
        return Rules(self.microgrids, 1.0, self.tariffs.in_units(price), self.disco.in_units(power, price))

    # In vectors: tariffs, and the amounts that they bill, with a row for each microgrid.

    @cached_property
    def wholesale_tariff(self) -> Array:
        """The wholesale price, on every amount."""
        return self.wholesale_price[self.tariffs.period_of]

    def supply(self, amounts: Array) -> Supply:
        return self._supplier.supply(exchange_of(amounts, self.periods))

    def profit_on(self, tariffs: Array, amounts: Array) -> float:
        """The Disco's objective [1]: what the microgrids pay, less its least cost of supplying them."""
        margin = float(((tariffs - self.wholesale_tariff) * amounts).sum())
        own = self.disco.block.program.cost
        return self.step_hours * (margin - float(own @ self.supply(amounts).values) if len(own) else margin)

    def allows(self, tariffs: Array, amounts: Array) -> bool:
        """The prices are lawful, and the Disco can supply the amounts within its limits."""
        return self.supply(amounts).feasible and not self.tariffs.fault(tariffs)

    def limit_fault(self, amounts: Array) -> str | None:
        """Which of the Disco's limits these amounts break, whatever its plant does, or None."""
        supply = self.supply(amounts)
        return None if supply.feasible else describe_breaches(self.disco.limits, supply.breach)

    def breach_directions(self, amounts: Array) -> Array:
        """For each price: +1 where those who pay it draw too much for some limit, −1 where too little."""
        tariffs, weights = self.tariffs, self.disco.limit_weights[:, : len(self.microgrids)]
        pressure = (weights.T @ self.supply(amounts).breach)[:, tariffs.period_of]
        return np.sign(tariffs.totals @ pressure.ravel()).reshape(tariffs.cap.shape)

    # In series, as docs/negotiation.md lists them.

    @property
    def periods(self) -> int:
        return self.tariffs.periods

    @property
    def wholesale_price(self) -> Array:
        return self.disco.wholesale_price

    @property
    def price_floor(self) -> Array:
        return self.tariffs.floor[:, : self.periods]

    @property
    def price_cap(self) -> Array:
        return self.tariffs.cap[:, : self.periods]

    @property
    def buyback_floor(self) -> Array | None:
        return self.tariffs.floor[:, self.periods :] if self.tariffs.two_prices else None

    @property
    def buyback_cap(self) -> Array | None:
        return self.tariffs.cap[:, self.periods :] if self.tariffs.two_prices else None

    @property
    def mean_price_cap(self) -> float | None:
        return self.tariffs.mean_cap

    @property
    def import_limit(self) -> Array:
        return self.disco.limits[0].stated

    @property
    def export_limit(self) -> Array:
        return self.disco.limits[1].stated

    def lawful(self, prices: Array) -> Array:
        """Lawful prices near these, shaped like `price_cap`."""
        prices = np.clip(prices, self.price_floor, self.price_cap)
        return self.tariffs.lawful(self.tariffs.joined(prices))[:, : self.periods]

    def profit(
        self, prices: Array, exchange: Array, buyback_prices: Array | None = None, sales: Array | None = None
    ) -> float:
        """Left out, the buyback price is the lowest lawful one, and sales are the negative exchanges."""
        shape = len(self.microgrids), self.periods
        exchange = np.asarray(exchange, dtype=float)
        if exchange.shape != shape:
            # The microgrids' total, or one number: without a feeder it does not matter who draws it.
            total = np.broadcast_to(exchange, (1, self.periods))
            exchange = np.vstack([total, np.zeros((shape[0] - 1, self.periods))])
        tariffs = self.tariffs.joined(np.broadcast_to(prices, shape), buyback_prices)
        return self.profit_on(tariffs, self.amounts(exchange, sales))

    def exchange_fault(self, exchange: Array) -> str | None:
        """Which of the Disco's limits these exchanges break, or None."""
        return self.limit_fault(self.amounts(exchange))

    def amounts(self, exchange: Array, sales: Array | None = None) -> Array:
        return amounts_of(exchange, sales_in(exchange, sales) if self.tariffs.two_prices else None)

    @cached_property
    def _supplier(self) -> Supplier:
        return Supplier(self.disco)
