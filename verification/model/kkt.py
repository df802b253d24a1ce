"""The single-level MILP [20–37]: the Disco's problem, with each microgrid replaced by its KKT conditions."""

from collections.abc import Callable, Iterable

import numpy as np
from scipy import sparse

from adg_agents.arrays import Array, Indices
from verification.market import Market
from verification.model.bounds import Bounds, proven_bounds
from verification.model.conditions import Conditions
from verification.model.cuts.earnings import Earnings
from verification.model.cuts.stored_value import ValueLevels, levels_to_cut_at
from verification.model.cuts.writer import CutWriter
from verification.model.followers import Follower, Followers, MeterBus, followers_of, label_name
from verification.model.like_stores import keep_like_stores_in_step
from verification.model.milp_builder import Milp, Term
from verification.model.ranges import Range
from verification.model.staircase import Staircase, Stairs


class KktModel:
    """In the market's units. `price_box` confines the followers' prices.

    A follower without bounds joins the staircase. `big_m` stands in for every bound on a slack or a dual.
    With `least_breach`, the Disco's limits give way and the objective is to miss them least.
    `with_cuts` adds the rows of `cuts` and `like_stores`, for a search that takes them in as it needs them.
    If also `pooled`, generators of one shape get the tighter and slower cuts of `pools`.
    The batteries among `value_levels` get those of `stored_value`.
    """

    def __init__(
        self,
        market: Market,
        followers: Followers,
        bounds: Iterable[Bounds | None],
        price_box: Range,
        *,
        big_m: float = np.inf,
        least_breach: bool = False,
        with_cuts: bool = False,
        pooled: bool = False,
        value_levels: ValueLevels | None = None,
    ) -> None:
        self.market, self.followers, self.price_box, self.milp = market, followers, price_box, Milp()
        self.with_cuts, self.pooled, self._big_m = with_cuts, pooled, big_m
        self.value_levels = value_levels or {}
        self._conditions: dict[Follower, Conditions] = {}

        self.prices = self._add_prices()
        self._staircase = Staircase(self.milp, self.prices, followers.price_names, price_box)
        schedules = {
            follower: self._add_follower(follower, own_bounds)
            for follower, own_bounds in zip(followers.followers, bounds, strict=True)
        }
        cuts = CutWriter(self.milp, self._conditions, followers.buses) if with_cuts else None
        if cuts:
            cuts.mark_stairs(self._staircase)
        self._staircase.finish()
        for bus in followers.buses:
            self._add_balance(bus, schedules)
        # The columns of the market's variables. Times `scale`, they are in the market's unit.
        self.variables = np.concatenate([*schedules.values(), self._add_discos_variables()])
        scales = [np.full(follower.block.size, follower.scale) for follower in schedules]
        self.scale = np.concatenate([*scales, np.ones(market.rules.disco.block.size)])
        self._add_discos_cost()
        self._add_discos_rows(least_breach)
        if cuts:
            earnings = Earnings(self.milp, self.prices, price_box, self._staircase.levels())
            cuts.write(earnings, schedules, pooled, self.value_levels)
            keep_like_stores_in_step(self.milp, market, schedules)

    def tariffs_in(self, values: Array) -> Array:
        """A solution's tariffs, in the case's units."""
        band = self.market.rules.tariffs.cap
        return values[self.prices[: band.size]].reshape(band.shape) * self.market.price_unit

    def value_levels_in(self, values: Array) -> ValueLevels:
        """Those at which cuts would tell against this solution of the relaxation."""
        return {
            follower: levels_to_cut_at(conditions, values)
            for follower, conditions in self._conditions.items()
            if follower.battery
        }

    def switches_for(self, variables: Array) -> tuple[Indices, Array]:
        """The binaries, set to say which limits these values of the market's variables touch."""
        values = np.zeros(self.milp.width)
        values[self.variables] = variables / self.scale
        self._set_switches(values)
        binaries = self.milp.binary_columns()
        return binaries, values[binaries]

    @property
    def stairs(self) -> Stairs:
        return self._staircase.stairs

    @property
    def price_and_dual_columns(self) -> Indices:
        return np.concatenate([self.prices, *(part.dual_columns for part in self._conditions.values())])

    def _set_switches(self, values: Array) -> None:
        self._staircase.set_switches(values)
        for conditions in self._conditions.values():
            conditions.set_switches(values)

    def _add_prices(self) -> Indices:
        """The band [21], the rows over prices, and what is paid for the amounts that no device can move."""
        milp, market, tariffs = self.milp, self.market, self.market.scaled_rules.tariffs
        prices = milp.columns(self.followers.price_names.copy, self.price_box.low, self.price_box.high)
        posted, (matrix, upper) = prices[: tariffs.cap.size], tariffs.rows
        means = tariffs.mean_rows.shape[0]
        names = [
            f"{'mean_price' if row < means else 'buyback_under_price'}_{row + 1}" for row in range(len(upper))
        ]
        milp.rows(names.copy, [(matrix, posted)], upper=upper)
        milp.gain(posted, tariffs.totals @ market.fixed_amounts.ravel() / market.power_unit)
        return prices

    def _add_follower(self, follower: Follower, bounds: Bounds | None) -> Indices:
        if bounds is None:
            return self._staircase.add(follower)
        conditions = self._conditions[follower] = Conditions(
            self.milp, follower, bounds, self.prices, self._big_m
        )
        return conditions.schedule

    def _add_balance(self, bus: MeterBus, schedules: dict[Follower, Indices]) -> None:
        """[19]. The followers pay the bus's price for its net demand, which is no part of the bill."""
        milp, meter, periods = self.milp, bus.followers[-1], self.market.rules.periods
        terms: list[Term] = [
            (one.block.supply_matrix(periods)[bus.periods], schedules[one]) for one in bus.followers
        ]
        names = [f"balance_{meter.name}_t{period + 1}" for period in bus.periods]
        milp.rows(names.copy, terms, bus.net_demand, bus.net_demand)
        milp.gain(self.prices[bus.prices], meter.weight * bus.net_demand)
        self._conditions[meter].add_one_way(*bus.opposites)

    def _add_discos_variables(self) -> Indices:
        milp, market, block = self.milp, self.market, self.market.scaled_rules.disco.block
        # An export or a peak beyond all that can be drawn is never the cheapest.
        most = (np.abs(market.draw_range).max(axis=0).sum(axis=0) + np.abs(market.rules.disco.load)).max()
        upper = np.where(np.isinf(block.program.upper), 2 * most / market.power_unit, block.program.upper)
        own = milp.columns(
            lambda: (f"x_disco_{label_name(label)}" for label in block.variables), block.program.lower, upper
        )
        terms: list[Term] = [(block.program.matrix, own)]
        names = [f"rule_disco_{label_name(label)}" for label in block.rows]
        milp.rows(names.copy, terms, block.program.row_lower, block.program.row_upper)
        return own

    def _add_discos_cost(self) -> None:
        market = self.market
        self.milp.gain(self.variables, -market.disco_cost * self.scale)
        fixed = market.fixed_amounts @ market.scaled_rules.wholesale_tariff
        self.milp.offset -= float(fixed.sum()) / market.power_unit

    def _add_discos_rows(self, least_breach: bool) -> None:
        """Its accounts, and its limits [22, 23]."""
        milp, market, (matrix, upper) = self.milp, self.market, self.market.disco_rows
        limit, period = np.divmod(market.live_limits, market.rules.periods)
        accounts, kinds = len(upper) - len(limit), [one.kind for one in market.rules.disco.limits]

        def limit_names() -> list[str]:
            return [f"{kinds[k]}_limit{k + 1}_t{t + 1}" for k, t in zip(limit, period, strict=True)]

        terms: list[Term] = [(sparse.csr_array(matrix * self.scale), self.variables)]
        if least_breach:
            milp.forget_gains()
            breach = milp.columns(
                lambda: (f"over_{name}" for name in limit_names()), 0.0, np.full(len(limit), np.inf)
            )
            milp.gain(breach, -1.0)
            terms.append((-sparse.eye_array(len(upper), len(limit), k=-accounts), breach))
        milp.rows(
            lambda: [*(f"account_{k + 1}" for k in range(accounts)), *limit_names()], terms, upper=upper
        )


def proven_model(
    market: Market,
    followers: Followers | None = None,
    price_box: Range | None = None,
    check_time: Callable[[], None] = lambda: None,
    *,
    least_breach: bool = False,
    with_cuts: bool = False,
    pooled: bool = False,
    value_levels: ValueLevels | None = None,
) -> KktModel:
    """The model that holds every outcome with prices in the box. `check_time` may raise to abandon it."""
    followers = followers or followers_of(market)
    box = price_box or followers.price_band

    def bounds_of(follower: Follower) -> Bounds | None:
        check_time()
        return None if Staircase.fits(follower) else proven_bounds(follower, box)

    return KktModel(
        market,
        followers,
        map(bounds_of, followers.followers),
        box,
        least_breach=least_breach,
        with_cuts=with_cuts,
        pooled=pooled,
        value_levels=value_levels,
    )
