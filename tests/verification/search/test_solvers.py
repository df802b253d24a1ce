"""SCIP and Gurobi in HiGHS's place. Gurobi's own small licence is enough for all of these."""

import sys
import threading

import numpy as np
import pytest

from adg import InputError, compare_strategies, generate_case, run, solve_exact
from adg_agents.lp.milp.solvers import PACKAGES
from tests.small_cases import OPTIMA, one_microgrid, stored
from verification.market import Market
from verification.model.kkt import proven_model
from verification.search.branching import branch
from verification.search.deadline import Deadline


@pytest.fixture(params=["scip", "gurobi"])
def solver(request):
    pytest.importorskip(PACKAGES[request.param])
    if request.param == "gurobi":
        skip_without_a_gurobi_licence(variables=1)
    return request.param


def gurobi_takes(variables):
    gurobipy = pytest.importorskip("gurobipy")
    try:
        with gurobipy.Env(params={"OutputFlag": 0}) as env, gurobipy.Model(env=env) as model:
            model.addVars(variables)
            model.optimize()
    except gurobipy.GurobiError:
        return False
    return True


def skip_without_a_gurobi_licence(variables):
    if not gurobi_takes(variables):
        pytest.skip("Gurobi's licence does not allow it")


@pytest.mark.parametrize("name", ["tight_link", "mixed_plant"])
def test_it_proves_the_known_optimum(solver, name):
    exact = solve_exact(stored(name), solver=solver)
    assert (exact.status, exact.audit.passed) == ("optimal", True)
    assert [exact.profit, exact.bound] == pytest.approx([OPTIMA[name]["profit"]] * 2, rel=1e-5)


def test_it_proves_that_no_lawful_price_will_do(solver):
    generator = {"cost": 100, "max_power": 2, "ramp_up": 1.5}
    case = one_microgrid([40, 40], {"import_limit": 1}, demand=2, generators=[generator])
    assert solve_exact(case, solver=solver).status == "infeasible"


def test_it_solves_the_printed_formulation_and_proves_nothing_by_it(solver):
    exact = solve_exact(stored("tight_link_wind"), big_m=1000, solver=solver)
    assert (exact.status, exact.proven) == ("unproven", False)
    assert exact.profit == pytest.approx(OPTIMA["tight_link_wind"]["profit"], rel=1e-5)


def test_ctrl_c_keeps_its_last_bound(solver):
    model = proven_model(Market.of(generate_case("slow_ramp", 1, periods=24)))
    deadline, bounds = Deadline(600, threading.Event()), []

    def press_at_the_first_bound(profit, bound):
        bounds.append(bound)
        if np.isfinite(bound):
            deadline.interrupt.set()

    search = branch(model, None, deadline, press_at_the_first_bound, solver=solver)
    assert (search.ending, search.bound) == ("stopped", bounds[-1])


def test_a_time_limit_leaves_an_audited_outcome_under_a_bound(solver, monkeypatch):
    def with_a_moment_left(model, start, deadline, *others, **keys):
        return branch(model, start, Deadline(0.01, deadline.interrupt), *others, **keys)

    monkeypatch.setattr("verification.search.proof.branch", with_a_moment_left)
    exact = solve_exact(generate_case("slow_ramp", 1, periods=24), solver=solver)
    assert (exact.status, exact.audit.passed) == ("time_limit", True)
    assert exact.profit < exact.bound < np.inf


def test_too_small_a_licence_is_said_and_the_outcome_is_kept():
    skip_without_a_gurobi_licence(variables=1)
    if gurobi_takes(3000):
        pytest.skip("this licence has no limit")
    exact = solve_exact(generate_case("feeder_everything", 0, microgrids=5, periods=24), solver="gurobi")
    assert (exact.status, exact.audit.passed) == ("unproven", True)
    assert "licence is too small" in exact.reason


@pytest.mark.parametrize("name", ["scip", "gurobi"])
@pytest.mark.parametrize("job", [solve_exact, run, compare_strategies])
def test_a_missing_package_is_named_before_any_work(name, job, monkeypatch):
    monkeypatch.setitem(sys.modules, PACKAGES[name], None)
    with pytest.raises(InputError, match=rf'{PACKAGES[name]}.*pip install ".\[{name}\]"'):
        job("paper", solver=name)


def test_an_unknown_solver_lists_the_known_ones():
    with pytest.raises(InputError, match="choose highs, scip, gurobi"):
        solve_exact("paper", solver="cplex")


def test_a_run_and_a_comparison_record_it(solver):
    case = stored("tight_link_wind")
    assert run(case, negotiate=False, solver=solver).settings["solver"] == solver
    sweep = compare_strategies(case, ["penalty"], seeds=1, rounds=20, lp="highspy", solver=solver, jobs=0)
    assert (sweep.to_dict()["settings"]["solver"], sweep.runs["exact_status"][0]) == (solver, "optimal")
