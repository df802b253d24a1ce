"""One follower's KKT conditions [24–37], written into the MILP."""

from dataclasses import dataclass

import numpy as np

from adg_agents.arrays import Array, Indices
from adg_agents.lp.tolerances import MARGIN, ROUNDING, TOUCHING
from verification.model.bounds import Bounds
from verification.model.followers import Follower
from verification.model.linear import Linear
from verification.model.milp_builder import Milp, Term
from verification.model.ranges import Range


@dataclass(frozen=True, eq=False)
class _Duals:
    """Columns for the duals of some limits. `sign` is +1 at lower ends and −1 at upper ends."""

    columns: Indices
    limits: Indices
    sign: int
    ends: Array


@dataclass(frozen=True, eq=False)
class _Switches:
    """Binaries that are 1 only where these limits touch their ends."""

    binaries: Indices
    limits: Indices
    ends: Array


class Conditions:
    """`prices` are the MILP's columns of the prices. A finite `big_m` stands in for every bound."""

    def __init__(self, milp: Milp, follower: Follower, bounds: Bounds, prices: Indices, big_m: float) -> None:
        self._milp, self.follower, self.bounds, self._big_m = milp, follower, bounds, big_m
        self._switches: dict[int, _Switches] = {}

        self.schedule = self._add_primal_feasibility()
        self._equality_duals = self._add_equality_duals()
        self._end_duals = {sign: self._add_complementarity(sign) for sign in (+1, -1)}
        duals = [self._equality_duals, *self._end_duals.values()]
        self._add_stationarity(duals, prices)
        self._add_payment(duals)
        self.dual_columns = np.concatenate([part.columns for part in duals])

    def set_switches(self, values: Array) -> None:
        """Set the binaries among these values of the columns to agree with the schedule there."""
        activity = self.follower.limit_matrix @ values[self.schedule]
        for switches in self._switches.values():
            values[switches.binaries] = np.abs(activity[switches.limits] - switches.ends) < 0.1 * TOUCHING

    def add_one_way(self, purchases: Indices, sales: Indices) -> None:
        """Each purchase is at its lower end, 0, or its period's sale is at its upper end, 0.

        Buying and selling at once never pays at lawful prices, so leaving it out loses no outcome.
        """
        not_buying, not_selling = self.binaries_at(+1)[purchases], self.binaries_at(-1)[sales]
        both = (not_buying >= 0) & (not_selling >= 0)
        terms: list[Term] = [(1.0, not_buying[both]), (1.0, not_selling[both])]
        self._milp.rows(lambda: self.follower.names("one_way", purchases[both]), terms, lower=1.0)

    def binaries_at(self, sign: int) -> Indices:
        """For each limit, the binary of its lower end (+1) or upper end (−1); −1 where it has none."""
        return self._by_limit(self._switches[sign].limits, self._switches[sign].binaries)

    def duals_at(self, sign: int) -> Indices:
        """Likewise the column of its dual."""
        return self._by_limit(self._end_duals[sign].limits, self._end_duals[sign].columns)

    def equality_duals(self) -> Indices:
        """Likewise the column of its dual, if it is an equality."""
        return self._by_limit(self._equality_duals.limits, self._equality_duals.columns)

    def duals_times(self, limits: Indices, factors: Range) -> Linear:
        """Each limit's signed dual, times the low factor at its lower end and the high one at its upper."""
        at_lower = Linear.of(np.maximum(self.equality_duals(), self.duals_at(+1))[limits])
        return factors.low * at_lower - factors.high * Linear.of(self.duals_at(-1)[limits])

    def _by_limit(self, limits: Indices, columns: Indices) -> Indices:
        by_limit = np.full(len(self.follower.lower), -1)
        by_limit[limits] = columns
        return by_limit

    def _add_primal_feasibility(self) -> Indices:
        """[30–33]"""
        follower, program = self.follower, self.follower.block.program
        variables, rows = np.split(np.arange(len(follower.lower)), [len(program.cost)])
        reach = self.bounds.activity[variables]
        schedule = self._milp.columns(lambda: follower.names("x", variables), reach.low, reach.high)
        terms: list[Term] = [(program.matrix, schedule)]
        self._milp.rows(lambda: follower.names("rule", rows), terms, program.row_lower, program.row_upper)
        return schedule

    def _add_equality_duals(self) -> _Duals:
        """[35]"""
        follower = self.follower
        (limits,) = np.nonzero(follower.lower == follower.upper)
        reach = self.bounds.duals[limits]
        columns = self._milp.columns(lambda: follower.names("dual", limits), reach.low, reach.high)
        return _Duals(columns, limits, +1, follower.lower[limits])

    def _add_complementarity(self, sign: int) -> _Duals:
        """A limit's lower end (sign +1) or upper end (−1) has a dual only where it is touched [34, 36, 37].

        An end that is never touched needs no dual, and one that is always touched needs no binary.
        """
        milp, follower, bounds = self._milp, self.follower, self.bounds
        side, ends = ("min", follower.lower) if sign > 0 else ("max", follower.upper)
        duals = bounds.duals.times(sign)
        (limits,) = np.nonzero((follower.lower < follower.upper) & np.isfinite(ends) & (duals.high > 0))
        slack = (bounds.activity[limits] + Range(-ends[limits], -ends[limits])).times(sign)
        if np.isfinite(self._big_m):
            most_slack = most_dual = np.full(len(limits), self._big_m)
        else:
            limits, most_slack = limits[slack.low <= TOUCHING], slack.high[slack.low <= TOUCHING]
            most_dual = duals.high[limits].clip(min=MARGIN)
        columns = milp.columns(
            lambda: follower.names(f"dual_{side}", limits), duals.low[limits].clip(min=0), most_dual
        )

        # The slack lemma leaves a dual unbounded only where no schedule leaves the limit.
        open_ = (most_slack > ROUNDING) & np.isfinite(most_dual)
        switched, most_slack = limits[open_], most_slack[open_].clip(min=MARGIN)
        labels = follower.block.variables + follower.block.rows
        kinds = [f"{labels[limit].quantity} at {side}" for limit in switched]
        binaries = milp.binaries(lambda: follower.names(f"at_{side}", switched), kinds)
        terms: list[Term] = [(1.0, columns[open_]), (-most_dual[open_], binaries)]
        milp.rows(lambda: follower.names(f"dual_if_{side}", switched), terms, upper=0.0)
        terms = [(follower.limit_entries.rows(switched).times(sign), self.schedule), (most_slack, binaries)]
        most = most_slack + sign * ends[switched]
        milp.rows(lambda: follower.names(f"slack_if_{side}", switched), terms, upper=most)
        self._switches[sign] = _Switches(binaries, switched, ends[switched])
        return _Duals(columns, limits, sign, ends[limits])

    def _add_stationarity(self, duals: list[_Duals], prices: Indices) -> None:
        """cost + what is charged = Σ dual × coefficient [24–29]"""
        follower, cost = self.follower, self.follower.block.program.cost
        terms: list[Term] = [
            (follower.limit_entries.rows(part.limits).transposed().times(part.sign), part.columns)
            for part in duals
        ]
        terms += [(-charge.quantity, prices[charge.price]) for charge in follower.charges]
        self._milp.rows(lambda: follower.names("stationarity", np.arange(len(cost))), terms, cost, cost)

    def _add_payment(self, duals: list[_Duals]) -> None:
        """By strong duality, what it is charged is the dual objective less its own cost [20]."""
        follower = self.follower
        self._milp.gain(self.schedule, -follower.weight * follower.block.program.cost)
        for part in duals:
            self._milp.gain(part.columns, follower.weight * part.sign * part.ends)
