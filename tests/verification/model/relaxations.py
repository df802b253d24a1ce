"""What a model's relaxation earns, to set against what the microgrids' own LPs say."""

from dataclasses import replace

from adg_agents.lp.highs import HighsModel
from verification.model.disjunctions import Disjunctions
from verification.model.ranges import Range, concatenate
from verification.search.incumbent import Incumbent


def highest_profit(model, program):
    lp = HighsModel(program)
    assert lp.solve()
    return (model.milp.offset - lp.objective()) * model.market.money_unit


def highest_profit_at(model, prices):
    form = Disjunctions.of(model.milp)
    lower, upper = form.program.lower.copy(), form.program.upper.copy()
    columns = form.columns.searchsorted(model.prices[: len(prices)])
    lower[columns] = upper[columns] = prices / model.market.price_unit
    return highest_profit(model, replace(form.program, lower=lower, upper=upper))


def box_around(market, followers, prices, rng):
    """Each of its ends is on the price, near it, or at the band's."""
    scaled, (below, above) = prices / market.price_unit, rng.choice([0, 3, 200], (2, len(prices)))
    band = followers.price_band
    tariffs = band[: len(prices)] & Range(scaled - below, scaled + above)
    return followers.with_buses_following(concatenate([tariffs, band[len(prices) :]]))


def with_an_outcome(market, draws):
    """Those of these prices at which the Disco's limits can be kept. There must be some."""
    workable = [prices for prices in draws if Incumbent(market).consider(prices[None].astype(float))]
    assert workable
    return workable


def assert_keeps(model, prices):
    """Its relaxation at these prices earns what they really do. They need an outcome."""
    earned = Incumbent(model.market)
    assert earned.consider(prices[None].astype(float))
    assert highest_profit_at(model, prices) >= earned.profit - 1e-5
