"""What some choices imply, by hand and against outcomes that a MILP solver found."""

import threading
from dataclasses import replace

import numpy as np
import pytest

from adg_agents.lp.highs import HighsModel
from adg_agents.lp.tolerances import TIGHT_LP
from tests.small_cases import one_microgrid
from tests.verification.model.test_cuts import PERIODS, ramped_case
from verification.market import Market
from verification.model.disjunctions import Disjunctions
from verification.model.kkt import proven_model
from verification.search.deadline import Deadline
from verification.search.lazy_lp import ALL_PASSES, LazyLp
from verification.search.tree.choices import OPEN, Choices
from verification.search.tree.propagation import Clues, Propagation


def implied_by(taken):
    """For a generator of 3 MW that moves by 1 MW an hour. A choice's name is without its owner."""
    generator = {"cost": 30, "max_power": 3, "initial_power": 2, "ramp_up": 1, "ramp_down": 1}
    model = proven_model(Market.of(one_microgrid([40] * 4, demand=5, generators=[generator])))
    names = np.array(model.milp.column_names())[model.milp.binary_columns()]
    names = [name[: len("at_max")] + name.split("generator_1")[1] for name in names]
    sides = np.array([taken.get(name, OPEN) for name in names], np.int8)
    implied = Propagation(Disjunctions.of(model.milp)).implied(sides, None, np.inf)
    return implied and dict(zip(names, implied.sides.tolist(), strict=True))


def test_full_output_rules_out_a_standstill_for_as_long_as_the_ramp_takes():
    sides = implied_by({"at_max_power_t1": 1})
    assert [sides[f"at_min_power_t{period}"] for period in (2, 3, 4)] == [0, 0, OPEN]


def test_a_fall_faster_than_the_ramp_is_no_outcome():
    assert implied_by({"at_max_power_t1": 1, "at_min_power_t3": 1}) is None
    assert implied_by({"at_max_power_t1": 1, "at_min_power_t4": 1})["at_max_ramp_t2"] == 0


def an_outcome(model, form, prices):
    """Its values, its sides and its cost."""
    program, binaries = model.milp.relaxation(), model.milp.binary_columns()
    lower, upper = program.lower.copy(), program.upper.copy()
    lower[model.prices] = upper[model.prices] = prices / model.market.price_unit
    milp = HighsModel(replace(program, lower=lower, upper=upper), mip_feasibility_tolerance=1e-9, **TIGHT_LP)
    milp.make_integer(binaries)
    assert milp.solve()
    return milp.values()[form.columns], milp.values()[binaries].round().astype(np.int8), milp.objective()


@pytest.mark.parametrize("seed", range(10))
def test_no_outcome_within_the_cutoff_is_lost_on_the_way_down_to_it(seed):
    rng, model = np.random.default_rng(seed), proven_model(Market.of(ramped_case(seed)), with_cuts=True)
    form = Disjunctions.of(model.milp)
    choices, propagation = Choices(form), Propagation(form)
    lp = LazyLp(choices.pool, choices.pool.cold, Deadline(600, threading.Event()))
    values, own_sides, cost = an_outcome(model, form, rng.integers(28, 52, PERIODS))
    cutoff, sides, clues, taken = cost + 1e-6, choices.all_open(), None, 0
    while len(still_open := np.flatnonzero(sides == OPEN)):
        choice = rng.choice(still_open)
        sides[choice], taken = own_sides[choice], taken + 1
        sides, ends = propagation.implied(sides, clues, cutoff)
        (made,) = np.nonzero(sides != OPEN)
        assert choices.misses(values)[sides[made], made].max() < 1e-6
        lp.slide(propagation.shifts(ends))
        relaxed = choices.solve(lp, sides, ALL_PASSES, np.inf)
        assert relaxed.least == pytest.approx(relaxed.cost, abs=1e-4)
        assert relaxed.least < cutoff
        clues = Clues(ends, relaxed.bound)
    assert taken < 0.8 * form.count
    # No point there costs less than the LP's bound.
    assert propagation.implied(sides, clues, clues.bound.least - 1) is None


def test_a_narrower_worth_of_stored_energy_tightens_the_bound_until_it_is_taken_back():
    battery = {"max_power": 1, "max_energy": 2, "charge_efficiency": 0.9, "discharge_efficiency": 0.9}
    curtailment = {"share": 0.5, "price": [50, 70, 55, 60, 75, 50]}
    case = one_microgrid([20, 60, 10, 70, 20, 65], demand=4, batteries=[battery], curtailment=curtailment)
    form = Disjunctions.of(proven_model(Market.of(case), with_cuts=True).milp)
    pool = Choices(form).pool
    lp = LazyLp(pool, pool.cold, Deadline(600, threading.Event()))
    loose, slides = lp.solve(ALL_PASSES), form.slides

    # With its duals known, each product is linear.
    duals = loose.values[slides.factor]
    lp.slide(slides.most - slides.sign * duals)
    tight = lp.solve(ALL_PASSES)
    assert tight.least == pytest.approx(tight.cost)
    assert tight.least > loose.least + 0.01
    assert loose.least == pytest.approx(loose.cost)
    lp.slide(np.zeros(len(duals)))
    assert lp.solve(ALL_PASSES).least == pytest.approx(loose.least)
