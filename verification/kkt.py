"""The single-level MILP [20–37]: the Disco's problem, with each microgrid replaced by its KKT conditions."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from adg_agents.arrays import Array, Indices
from verification.dual_bounds import NO_SLACK, Range
from verification.followers import Follower, plain_name
from verification.market import Market
from verification.milp import Milp, Term


@dataclass(frozen=True, eq=False)
class Bounds:
    """For each of a follower's limits, a range for its activity and one for its signed dual."""

    activity: Range
    duals: Range


class KktModel:
    """In the market's units. `price_box` confines the flattened tariffs."""

    def __init__(
        self, market: Market, followers: Sequence[Follower], bounds: Sequence[Bounds], price_box: Range
    ) -> None:
        self.market, self.milp = market, Milp()
        self._switches: list[tuple[Indices, Follower, Indices, Indices, Array]] = []
        self.prices = self._add_prices(price_box)
        schedules = [self._add_follower(*pair) for pair in zip(followers, bounds, strict=True)]
        self.schedules = np.concatenate([np.zeros(0, np.int32), *schedules])
        self.limit_rows = self._add_wholesale_limits()

    def prices_in(self, values: Array) -> Array:
        """A solution's tariffs, in the case's units."""
        rules = self.market.rules
        return rules.lawful(values[self.prices].reshape(rules.price_cap.shape) * self.market.price_unit)

    def switches_for(self, schedules: Array) -> tuple[Indices, Array]:
        """The binaries, set to say which limits these schedules of the market touch."""
        values = np.zeros(self.milp.width)
        values[self.schedules] = schedules
        for binaries, follower, variables, limits, ends in self._switches:
            values[binaries] = np.abs((follower.limit_matrix @ values[variables])[limits] - ends) < 1e-7
        binaries = self.milp.binary_columns()
        return binaries, values[binaries]

    def _add_prices(self, box: Range) -> Indices:
        """The band [21], the mean cap, and the margin on the demand that no device can move."""
        market, milp, rules = self.market, self.milp, self.market.rules
        owners = [f"_{plain_name(name, number)}" for number, name in enumerate(rules.microgrids)]
        owners = owners if rules.tariffs > 1 else [""]
        periods = range(1, rules.periods + 1)
        prices = milp.columns(
            lambda: (f"price{owner}_t{t}" for owner in owners for t in periods), box.low, box.high
        )
        rows = rules.price_rows
        milp.rows(
            lambda: (f"mean_price{owner}" for owner in owners[: len(rows.upper)]),
            [(rows.matrix, prices)],
            rows.lower / market.price_unit,
            rows.upper / market.price_unit,
        )
        milp.gain(prices, rules.tariff_totals @ market.net_demand.ravel() / market.power_unit)
        milp.offset = (
            -float((market.net_demand @ rules.wholesale_price).sum()) / market.power_unit / market.price_unit
        )
        return prices

    def _add_wholesale_limits(self) -> Indices:
        """[22, 23]"""
        matrix, lower, upper = self.market.limit_rows
        names = lambda: (f"wholesale_limit_t{row + 1}" for row in range(len(lower)))  # noqa: E731
        return self.milp.rows(names, [(matrix, self.schedules)], lower, upper)

    def _add_follower(self, follower: Follower, bounds: Bounds) -> Indices:
        schedule = self._add_primal_feasibility(follower, bounds)
        duals = [
            self._add_equality_duals(follower, bounds),
            self._add_complementarity(follower, bounds, schedule, +1),
            self._add_complementarity(follower, bounds, schedule, -1),
        ]
        self._add_stationarity(follower, duals)
        self._add_margin(follower, schedule, duals)
        return schedule

    def _add_primal_feasibility(self, follower: Follower, bounds: Bounds) -> Indices:
        """[30–33]"""
        program = follower.block.program
        variables, rows = np.split(np.arange(len(follower.lower)), [len(program.cost)])
        reach = bounds.activity[variables]
        schedule = self.milp.columns(lambda: follower.names("x", variables), reach.low, reach.high)
        terms: list[Term] = [(program.matrix, schedule)]
        self.milp.rows(lambda: follower.names("rule", rows), terms, program.row_lower, program.row_upper)
        return schedule

    def _add_equality_duals(self, follower: Follower, bounds: Bounds) -> "_Duals":
        """[35]"""
        (limits,) = np.nonzero(follower.lower == follower.upper)
        reach = bounds.duals[limits]
        columns = self.milp.columns(lambda: follower.names("dual", limits), reach.low, reach.high)
        return _Duals(columns, limits, +1, follower.lower[limits])

    def _add_complementarity(
        self, follower: Follower, bounds: Bounds, schedule: Indices, sign: int
    ) -> "_Duals":
        """A limit's lower end (sign +1) or upper end (−1) has a dual only where it is touched [34, 36, 37].

        An end that is never touched needs no dual, and one that is always touched needs no binary.
        """
        milp, side, ends = self.milp, *(("min", follower.lower) if sign > 0 else ("max", follower.upper))
        duals = np.sort(sign * np.array([bounds.duals.low, bounds.duals.high]), axis=0).clip(min=0)
        (limits,) = np.nonzero((follower.lower < follower.upper) & np.isfinite(ends) & (duals[1] > 0))
        slack = np.sort(
            sign * (np.array([bounds.activity.low, bounds.activity.high])[:, limits] - ends[limits]), axis=0
        )
        touchable = slack[0] <= 100 * NO_SLACK
        limits, most_slack = limits[touchable], slack[1, touchable]
        columns = milp.columns(
            lambda: follower.names(f"dual_{side}", limits), duals[0, limits], duals[1, limits]
        )

        open_ = most_slack > NO_SLACK
        switched, most_slack = limits[open_], most_slack[open_]
        binaries = milp.binaries(lambda: follower.names(f"at_{side}", switched), len(switched))
        dual_terms: list[Term] = [(1.0, columns[open_]), (-duals[1, switched], binaries)]
        milp.rows(lambda: follower.names(f"dual_if_{side}", switched), dual_terms, upper=0.0)
        slack_terms: list[Term] = [(sign * follower.limit_matrix[switched], schedule), (most_slack, binaries)]
        milp.rows(
            lambda: follower.names(f"slack_if_{side}", switched),
            slack_terms,
            upper=most_slack + sign * ends[switched],
        )
        self._switches.append((binaries, follower, schedule, switched, ends[switched]))
        return _Duals(columns, limits, sign, ends[limits])

    def _add_stationarity(self, follower: Follower, duals: list["_Duals"]) -> None:
        """cost = price × supply + Σ dual × coefficient [24–29]"""
        block = follower.block
        terms: list[Term] = [
            (part.sign * follower.limit_matrix[part.limits].T, part.columns) for part in duals
        ]
        terms.append((block.supply, self.prices[follower.price_index]))
        variables = np.arange(len(block.supply))
        self.milp.rows(
            lambda: follower.names("stationarity", variables), terms, block.program.cost, block.program.cost
        )

    def _add_margin(self, follower: Follower, schedule: Indices, duals: list["_Duals"]) -> None:
        """(wholesale − price) × supply, where strong duality gives price × supply = cost − dual objective [20]."""
        block, wholesale = follower.block, self.market.rules.wholesale_price / self.market.price_unit
        self.milp.gain(
            schedule, follower.probability * (wholesale[block.period] * block.supply - block.program.cost)
        )
        for part in duals:
            self.milp.gain(part.columns, follower.probability * part.sign * part.ends)


@dataclass(frozen=True, eq=False)
class _Duals:
    columns: Indices
    limits: Indices
    sign: int
    ends: Array
