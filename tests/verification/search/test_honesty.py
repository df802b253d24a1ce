"""What the verifier says when it has no proof, no outcome, or a wrong outcome."""

import os
import signal
import threading
from dataclasses import replace

import numpy as np
import pytest

from adg_agents import InputError, load_case
from experiments.runs.generator import generate_case
from tests.small_cases import FAULTS, OPTIMA, TABLE_3, one_microgrid, stored
from verification import Audit, Exact, audit, check_prices, compare, solve_exact
from verification.market import Market
from verification.model.kkt import proven_model
from verification.search import branching, incumbent, safe_bounds, start
from verification.search import proof as proof_module
from verification.search.deadline import Deadline

GENERATOR = {"demand": 3, "generators": [{"cost": 60, "max_power": 2}]}


def test_out_of_time_there_is_an_audited_outcome_and_a_finite_bound():
    exact = solve_exact(load_case("paper"), time_limit=0)
    assert exact.status == "time_limit"
    assert exact.audit.passed
    assert exact.profit < 556.82 < exact.bound < np.inf
    assert compare(556.82, exact).verdict == "unproven"


def test_ctrl_c_is_a_time_limit():
    pressed = []

    def press_once(profit, bound):
        if not pressed:
            pressed.append(True)
            os.kill(os.getpid(), signal.SIGINT)

    exact = solve_exact(generate_case(microgrids=10), progress=press_once)
    assert (exact.status, exact.interrupted, exact.audit.passed) == ("time_limit", True, True)
    assert exact.profit < exact.bound < np.inf


@pytest.mark.parametrize(
    ("status", "bound", "profit", "gap", "verdict"),
    [
        ("optimal", 100, 99.995, 5e-5, "match"),
        ("optimal", 100, 99, 0.01, "gap"),
        ("optimal", -100, -101, 0.01, "gap"),
        ("optimal", 0, -1e-9, 1e-9, "match"),
        ("time_limit", 100, 99, 0.01, "unproven"),
        ("time_limit", 100, 99.995, 5e-5, "match"),
        ("optimal", 100, 101, -0.01, "unproven"),
    ],
)
def test_the_verdict(status, bound, profit, gap, verdict):
    comparison = compare(profit, Exact(status, 0, bound=bound, negligible_profit=1))
    assert (comparison.gap, comparison.verdict) == (pytest.approx(gap), verdict)


def test_a_failed_audit_is_never_a_result(monkeypatch):
    monkeypatch.setattr(incumbent, "Inspection", lambda *_: Audit(("made to fail",)))
    exact = solve_exact(one_microgrid([40], **GENERATOR))
    assert (exact.status, exact.outcome) == ("unproven", None)


def test_a_start_that_overstates_its_profit_changes_nothing():
    case = one_microgrid([40], **GENERATOR)
    boast = replace(check_prices(case, 90).outcome, profit=1e6)
    assert solve_exact(case, start=boast).profit == pytest.approx(60)


def test_the_audit_names_each_fault():
    case = one_microgrid([40], **GENERATOR)
    good = check_prices(case, 60).outcome
    assert audit(case, good).passed
    for change, fault in [
        ({"profit": 61.0}, "the profit is 60"),
        ({"prices": good.prices + 1}, "campus would save 2"),
        ({"prices": good.prices + 40}, "above price_cap in period 1"),
        ({"exchange": good.exchange + 1}, "campus cannot deliver"),
        ({"exchange": good.exchange - 4}, "exports within 0 MW"),
        ({"microgrid_cost": good.microgrid_cost + 1}, "the cost of campus is 180"),
    ]:
        assert fault in "; ".join(audit(case, replace(good, **change)).problems)


@pytest.mark.parametrize(
    ("case", "reason"),
    [
        (one_microgrid([1, 1], demand=[1, 10.4]), "campus cannot meet its demand in period 2: 0.4 MW short"),
        (
            one_microgrid([1], {"export_limit": 99}, renewable_power=12),
            "cannot shed its surplus in period 1: 2 MW",
        ),
        (load_case(stored("infeasible")), "no lawful price keeps imports within 0.1 MW in periods 1 to 6"),
        (
            one_microgrid([40, 40], {"import_limit": [5, 2], "price_cap": 50}, **GENERATOR),
            "no lawful price keeps imports within 2 MW in period 2: up to 1 MW over",
        ),
    ],
)
def test_an_infeasible_case_says_who_and_when(case, reason):
    exact = solve_exact(case)
    assert (exact.status, exact.profit, exact.bound) == ("infeasible", None, None)
    assert reason in exact.reason


def test_charging_while_discharging_is_reported():
    battery = {"max_power": 1, "max_energy": 0, "charge_efficiency": 0.9, "discharge_efficiency": 0.9}
    case = one_microgrid([-50], {"price_floor": -20}, batteries=[battery])
    assert check_prices(case, -10).audit.warnings == (
        "campus's battery_1 charges and discharges at once in period 1",
    )
    assert check_prices(case, 10).audit.warnings == ()


def test_table_3s_prices():
    check = check_prices(load_case("paper"), TABLE_3)
    assert (round(check.profit, 2), round(check.worst_profit, 2)) == (556.53, 172.79)


def test_infeasible_prices_say_why():
    case = load_case("paper")
    assert "above price_cap in periods 1 to 24" in check_prices(case, 91).reason
    assert "no cheapest schedule keeps exports within 0 MW" in check_prices(case, 90).reason
    with pytest.raises(InputError, match="2 given, but the case has 24"):
        check_prices(case, [1, 2])


def test_the_printed_formulation_is_never_a_proof():
    case = one_microgrid([55], **GENERATOR)
    ample, small = solve_exact(case, big_m=1000), solve_exact(case, big_m=20)
    # The optimum is the cap, where the generator's dual is 30.
    assert (ample.profit, small.profit) == pytest.approx((35, 25))
    for exact in (ample, small):
        assert (exact.status, compare(exact.profit, exact).verdict) == ("unproven", "unproven")


def test_a_large_search_runs_apart_with_the_same_result(monkeypatch):
    monkeypatch.setattr(branching, "LARGE_MODEL", 0)
    exact = solve_exact(stored("tight_link"))
    assert (exact.status, exact.profit) == (
        "optimal",
        pytest.approx(OPTIMA["tight_link"]["profit"], rel=1e-5),
    )


def test_ctrl_c_ends_a_search_that_runs_apart(monkeypatch):
    monkeypatch.setattr(branching, "LARGE_MODEL", 0)
    model = proven_model(Market.of(generate_case(microgrids=10)))
    deadline, bounds = Deadline(600, threading.Event()), []

    def press_at_the_first_bound(profit, bound):
        bounds.append(bound)
        if np.isfinite(bound):
            deadline.interrupt.set()

    search = branching.branch(model, None, deadline, press_at_the_first_bound)
    assert (search.ending, search.bound) == ("stopped", bounds[-1])


@pytest.mark.filterwarnings("ignore::adg.DataWarning")
def test_a_false_bound_on_an_ill_scaled_model_is_not_believed(monkeypatch):
    """HiGHS claims that nothing beats the start. The optimum was found by another model, on SCIP."""
    monkeypatch.setattr(start.Heuristic, "first_pass", lambda self: None)
    monkeypatch.setattr(proof_module, "branch", lambda *_, **__: branching.Branching("closed", 0.16))
    exact = solve_exact(FAULTS / "thin_link_c.json")
    assert (exact.status, exact.profit) == ("optimal", pytest.approx(0.19054807, rel=1e-5))


@pytest.mark.filterwarnings("ignore::adg.DataWarning")
def test_an_ill_scaled_model_that_stays_open_says_why(monkeypatch):
    monkeypatch.setattr(safe_bounds.SafeBounds, "bound", lambda *_: safe_bounds.DualBound(-np.inf))
    exact = solve_exact(FAULTS / "thin_link_c.json", time_limit=1)
    assert exact.status != "optimal"
    assert "too ill-scaled" in exact.reason
    assert compare(exact.profit, exact).verdict == "unproven"
