"""The game written a second time, from a case's mapping alone, and solved with SOS1 pairs on SCIP.

It shares no code with the product, keeps every scenario and needs no bound on any dual.
"""

from itertools import product
from math import exp, inf, pi
from statistics import NormalDist

import numpy as np
from pyscipopt import Model, quicksum


def optimum(case):
    """The Disco's greatest profit, or None if the case is infeasible."""
    disco, hours = case["disco"], case.get("step_hours", 1)
    wholesale = disco["wholesale_price"]
    periods = len(wholesale)
    model = Model()
    model.hideOutput()
    model.setParam("numerics/feastol", 1e-8)

    def each(series):
        return np.broadcast_to(series, periods).tolist()

    def tariff():
        band = zip(each(disco.get("price_floor", 0)), each(disco["price_cap"]), strict=True)
        prices = [model.addVar(lb=floor, ub=cap) for floor, cap in band]
        if "mean_price_cap" in disco:
            model.addCons(quicksum(prices) <= periods * disco["mean_price_cap"])
        return prices

    prices, revenue, purchase = tariff(), 0, [0] * periods
    for microgrid in case["microgrids"]:
        if disco.get("pricing") == "per_microgrid":
            prices = tariff()
        for chance, net_demand in _scenarios(microgrid, each):
            follower = _Follower(model)
            exchange = _write_microgrid(follower, microgrid, prices, net_demand, hours, each)
            revenue += chance * follower.bill()
            purchase = [
                total + chance * follower.variables[k] for total, k in zip(purchase, exchange, strict=True)
            ]
    limits = each(disco["import_limit"]), each(disco.get("export_limit", 0))
    for total, most, least in zip(purchase, *limits, strict=True):
        model.addCons(total <= most)
        model.addCons(total >= -least)
    cost = quicksum(price * total for price, total in zip(wholesale, purchase, strict=True))
    model.setObjective(hours * (revenue - cost), "maximize")
    model.optimize()
    assert model.getStatus() in ("optimal", "infeasible", "inforunbd")
    return model.getObjVal() if model.getStatus() == "optimal" else None


def _scenarios(microgrid, each):
    demands, winds = [(1, 1)], [(1, 0)]
    if sigma := microgrid.get("demand_sigma"):
        edges = [0, *(NormalDist().cdf(k + 0.5) for k in range(-3, 3)), 1]
        demands = [(edges[k + 4] - edges[k + 3], 1 + k * sigma) for k in range(-3, 4)]
    if wind := microgrid.get("wind"):
        tails, winds = [exp(-pi * x * x / 4) for x in (0, 0.5, 1, 1.5, 2, inf)], []
        for k in range(5):
            speed = np.array(each(wind["speed"])) * (0.25 + 0.5 * k)
            power = np.interp(speed, [wind["cut_in"], wind["rated_speed"]], [0, wind["capacity"]])
            winds.append((tails[k] - tails[k + 1], power * (speed <= wind["cut_out"])))
    for (one, factor), (other, power) in product(demands, winds):
        demand = factor * np.array(each(microgrid["demand"]))
        yield one * other, (demand - power - each(microgrid.get("renewable_power", 0))).tolist()


def _write_microgrid(lp, microgrid, prices, net_demand, hours, each):
    link = microgrid["exchange_limit"]
    exchange = [lp.variable(-link, link, price=price) for price in prices]
    balances = [{k: 1} for k in exchange]
    for generator in microgrid.get("generators", ()):
        previous, start = {}, generator.get("initial_power", 0)
        for balance in balances:
            power = lp.variable(generator.get("min_power", 0), generator["max_power"], generator["cost"])
            fall, rise = (hours * generator.get(ramp, 1e3) for ramp in ("ramp_down", "ramp_up"))
            lp.between(start - fall, {power: 1, **previous}, start + rise)
            balance[power], previous, start = 1, {power: -1}, 0
    for battery in microgrid.get("batteries", ()):
        previous, start = {}, battery["initial_energy"]
        for balance in balances:
            charge, discharge = lp.variable(0, battery["max_power"]), lp.variable(0, battery["max_power"])
            energy = lp.variable(battery.get("min_energy", 0), battery["max_energy"])
            flows = {
                charge: -hours * battery["charge_efficiency"],
                discharge: hours / battery["discharge_efficiency"],
            }
            lp.equal({energy: 1, **flows, **previous}, start)
            balance[charge], balance[discharge], previous, start = -1, 1, {energy: -1}, 0
        lp.at_least({energy: 1}, battery.get("final_energy", -1))
    if curtailment := microgrid.get("curtailment"):
        for balance, demand, price in zip(
            balances, each(microgrid["demand"]), each(curtailment["price"]), strict=True
        ):
            balance[lp.variable(0, curtailment["share"] * demand, price)] = 1
    for load in microgrid.get("flexible_loads", ()):
        draws = [lp.variable(0, most) for most in each(load["max_power"])]
        lp.equal(dict.fromkeys(draws, hours), load["energy"])
        for balance, draw in zip(balances, draws, strict=True):
            balance[draw] = -1
    for balance, demand in zip(balances, net_demand, strict=True):
        lp.equal(balance, demand)
    return exchange


class _Follower:
    def __init__(self, model):
        self.model, self.variables, self.gradient, self.own_cost, self.dual_value = model, [], [], 0, 0

    def variable(self, low, high, cost=0, price=0):
        self.variables.append(self.model.addVar(lb=None))
        self.gradient.append(cost + price)
        self.own_cost += cost * self.variables[-1]
        self.between(low, {len(self.variables) - 1: 1}, high)
        return len(self.variables) - 1

    def between(self, low, terms, high):
        self.at_least(terms, low)
        self.at_least({k: -weight for k, weight in terms.items()}, -high)

    def at_least(self, terms, level):
        slack, dual = self.model.addVar(), self.model.addVar()
        self.model.addConsSOS1([slack, dual])
        self._row(terms, level, dual, slack)

    def equal(self, terms, level):
        self._row(terms, level, self.model.addVar(lb=None), 0)

    def _row(self, terms, level, dual, slack):
        self.model.addCons(
            quicksum(weight * self.variables[k] for k, weight in terms.items()) - slack == level
        )
        self.dual_value += level * dual
        for k, weight in terms.items():
            self.gradient[k] = self.gradient[k] - weight * dual

    def bill(self):
        """Closes the KKT conditions, and gives price × exchange by strong duality."""
        for gradient in self.gradient:
            self.model.addCons(gradient == 0)
        return self.dual_value - self.own_cost
