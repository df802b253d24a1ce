import json

import pytest

import adg
from tests.firm_oracle import firm_optimum
from tests.random_cases import wider_case
from tests.small_cases import CASES, SHARED_CASES, one_microgrid, stored
from verification.model.firm import directions, levels
from verification.search import proof
from verification.search.firm_start import FirmIncumbent

KNOWN = json.loads((CASES / "firm" / "best_known.json").read_text())
BATTERY = {"max_power": 1, "max_energy": 1, "initial_energy": 0}
# It would be parked at 1.5 MW, where no firm prices can hold it.
RAMPED = {"cost": 35, "max_power": 3, "ramp_up": 1, "ramp_down": 1, "initial_power": 1}


def with_margin(mapping, margin):
    return adg.load_case(mapping | {"disco": mapping["disco"] | {"firm_margin": margin}})


@pytest.fixture
def without_the_walk(monkeypatch):
    """The model alone must then find the optimum, so a row that cuts it off would show."""
    monkeypatch.setattr(FirmIncumbent, "walk", lambda *_: None)


def assert_enumeration_agrees(case):
    expected, exact = firm_optimum(case), adg.solve_exact(case)
    assert exact.status == ("infeasible" if expected is None else "optimal")
    if expected is not None:
        assert exact.profit == pytest.approx(expected, rel=1e-5, abs=1e-5)
        assert exact.bound >= expected - 1e-6 * max(abs(expected), 1)
        assert exact.worst_profit == pytest.approx(exact.profit)


def test_the_price_stays_a_margin_and_a_hair_under_the_generators_cost():
    generator = {"cost": 37, "max_power": 2}
    exact = adg.solve_exact(one_microgrid([30], {"firm_margin": 0.01}, demand=2, generators=[generator]))
    assert exact.status == "optimal"
    assert 36.99 - 1e-5 < exact.outcome.prices.iloc[0, 0] < 36.99 - 1e-7
    assert adg.compare(2 * 6.99, exact).verdict == "match"
    assert adg.compare(2 * 6.9, exact).verdict == "gap"


# Between them: two prices, a price each, a mean cap, scenarios, chords, the Disco's plant and a feeder.
@pytest.mark.parametrize("seed", [5, 17, 21, 46, 54, 58, 62, 113, 126])
def test_random_cases_agree_with_enumeration(seed, without_the_walk):
    assert_enumeration_agrees(with_margin(wider_case(seed), [0.01, 1, 6][seed % 3]))


@pytest.mark.parametrize("way", ["whole", "by cuts found on the way", "by the tree search"])
def test_a_parked_generator_agrees_with_enumeration(way, monkeypatch, without_the_walk):
    if way == "by cuts found on the way":
        monkeypatch.setattr(directions, "LONGEST_RUN", 0)
        monkeypatch.setattr(levels, "MOST_LEVELS", 0)
    if way == "by the tree search":
        monkeypatch.setattr(proof, "ill_scaling", lambda _: "a test says so")
    case = one_microgrid([30, 70, 75, 40], {"firm_margin": 0.5}, demand=[2, 1.5, 2.5, 2], generators=[RAMPED])
    assert_enumeration_agrees(case)


def test_a_fixed_tariff_that_leaves_a_battery_indifferent_is_explained():
    fixed = {"firm_margin": 0.01, "price_floor": [20, 20, 50], "price_cap": [20, 20, 50]}
    case = one_microgrid([10, 10, 10], fixed, demand=2, batteries=[BATTERY])
    exact = adg.solve_exact(case)
    assert exact.status == "infeasible"
    for reason in (exact.reason, adg.check_prices(case, [20, 20, 50]).reason, adg.negotiate(case).reason):
        assert "campus (battery_1) is indifferent between" in reason
        assert "period 1 and" in reason
        assert reason.endswith("period 2")


def test_an_outcome_that_rests_on_a_tie_fails_the_audit():
    devices = {"demand": 2, "generators": [{"cost": 37, "max_power": 2}]}
    optimistic = adg.solve_exact(one_microgrid([30], **devices)).outcome
    (problem,) = adg.audit(one_microgrid([30], {"firm_margin": 0.01}, **devices), optimistic).problems
    assert problem.startswith("the prices are not firm: campus (generator_1) is indifferent")


def test_the_papers_model_and_model_files_are_refused(tmp_path):
    case = one_microgrid([30], {"firm_margin": 0.01}, demand=2)
    with pytest.raises(adg.InputError, match="firm_margin"):
        adg.solve_exact(case, big_m=1000)
    with pytest.raises(adg.InputError, match="firm_margin"):
        adg.write_model(case, tmp_path / "model.mps")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("name", KNOWN)
def test_known_firm_prices_pass_with_their_profit(name):
    known = KNOWN[name]
    check = adg.check_prices(with_margin(stored(name), known["firm_margin"]), known["prices"])
    assert check.profit == pytest.approx(known["best_known"], abs=1e-4)
    assert not check.audit.ties_can_break_limits


@pytest.mark.shared
@pytest.mark.skipif(not SHARED_CASES.is_dir(), reason="there is no ../shared/cases")
@pytest.mark.parametrize("name", ["tight_link", "slow_ramp"])
def test_known_firm_profits_are_proven(name):
    exact = adg.solve_exact(with_margin(stored(name), KNOWN[name]["firm_margin"]))
    assert exact.status == "optimal"
    assert exact.profit == pytest.approx(KNOWN[name]["best_known"], rel=1e-6)
