"""The search on safe bounds, alone."""

import threading
import time

import numpy as np
import pytest
from scipy import sparse

from adg import load_case, solve_exact
from adg_agents.lp.highs import SolverError
from tests.small_cases import OPTIMA, one_microgrid, stored
from verification.market import Market
from verification.model.kkt import proven_model
from verification.search.deadline import Deadline
from verification.search.incumbent import Incumbent
from verification.search.safe_bounds import Multipliers, SafeBounds
from verification.search.stages import Stages
from verification.search.tree.choices import OPEN
from verification.search.tree.frontier import Frontier, Node
from verification.search.tree.search import TreeSearch
from verification.search.tree.searcher import Searcher

PAPERS_OPTIMUM = 556.82


def searched(case, with_cuts=False):
    market = Market.of(case)
    incumbent = Incumbent(market)
    search = TreeSearch(
        proven_model(market, with_cuts=with_cuts), incumbent, Deadline(120, threading.Event())
    )
    return search.run(lambda *_: None), incumbent


@pytest.mark.parametrize("name", ["tight_link_wind", "import_bound", "mixed_plant"])
@pytest.mark.parametrize("with_cuts", [False, True])
def test_it_proves_the_optimum_with_no_start(name, with_cuts):
    search, incumbent = searched(load_case(stored(name)), with_cuts)
    assert search.ending == "closed"
    assert [incumbent.profit, search.bound] == pytest.approx([OPTIMA[name]["profit"]] * 2, rel=1e-5)


@pytest.mark.parametrize("setting", ["frontier.MOST_WITH_CLUES", "splitting.PROBES"])
def test_the_least_memory_or_the_fewest_probes_only_slow_it_down(monkeypatch, setting):
    monkeypatch.setattr(f"verification.search.tree.{setting}", 1)
    search, incumbent = searched(load_case("paper"), with_cuts=True)
    assert search.ending == "closed"
    assert [incumbent.profit, search.bound] == pytest.approx([PAPERS_OPTIMUM] * 2, abs=0.01)


def test_beginning_again_loses_neither_the_optimum_nor_the_bound(monkeypatch):
    monkeypatch.setattr("verification.search.stages.SCOUTED_NODES", 3)
    monkeypatch.setattr("verification.search.tree.search.SECONDS_BETWEEN_REPORTS", 0)
    expand, roots, bounds = Searcher._expand, [], []

    def noted(searcher, node, *others):
        roots.extend([node] * bool((node.sides == OPEN).all()))
        return expand(searcher, node, *others)

    monkeypatch.setattr(Searcher, "_expand", noted)
    market, deadline = Market.of(load_case("paper")), Deadline(np.inf, threading.Event())
    tree = TreeSearch(proven_model(market, with_cuts=True), Incumbent(market), deadline)
    search = Stages(tree, deadline, lambda _, bound: bounds.append(bound)).run()
    assert (search.ending, search.bound) == ("closed", pytest.approx(PAPERS_OPTIMUM, abs=0.01))
    assert len(roots) == 2
    assert bounds == sorted(bounds, reverse=True)


@pytest.mark.parametrize("work", [0, 2000])
def test_a_tree_that_outgrows_its_forecast_is_narrowed_and_still_proven(monkeypatch, work):
    monkeypatch.setattr("verification.search.proof.NARROW_ABOVE", np.inf)
    monkeypatch.setattr("verification.search.proof.WORK_OF_A_SMALL_TREE", work)
    narrowed_box, boxes = TreeSearch.narrowed_box, []
    monkeypatch.setattr(
        TreeSearch, "narrowed_box", lambda *all_: boxes.append(narrowed_box(*all_)) or boxes[0]
    )
    exact = solve_exact("paper")
    assert (exact.status, exact.profit, len(boxes)) == ("optimal", pytest.approx(PAPERS_OPTIMUM, abs=0.01), 1)


def test_it_proves_that_no_lawful_price_will_do():
    generator = {"cost": 100, "max_power": 2, "ramp_up": 1.5}
    case = one_microgrid([40, 40], {"import_limit": 1}, demand=2, generators=[generator])
    assert searched(case)[0].ending == "infeasible"


def test_the_threads_take_the_same_course_however_fast_each_is(monkeypatch):
    take_turn, turns, slow = Searcher.take_turn, [], []

    def noted(searcher, cutoff, work):
        time.sleep(0.02 * threading.current_thread().name.endswith(tuple(slow)))
        finds = take_turn(searcher, cutoff, work)
        turns[-1].append((cutoff, searcher.nodes, searcher.frontier.least))
        return finds

    monkeypatch.setattr(Searcher, "take_turn", noted)
    for slow[:] in ("0", "1"):
        turns.append([])
        solve_exact("paper")
    assert len(turns[0]) > 4
    assert sorted(turns[0]) == sorted(turns[1])


def test_ctrl_c_within_a_turn_keeps_a_true_bound_and_leaves_no_thread(monkeypatch):
    market, deadline = Market.of(load_case("paper")), Deadline(600, threading.Event())
    expand, threads = Searcher._expand, set(threading.enumerate())

    def press_at_the_fifth_node(searcher, *others):
        if searcher.nodes == 5:
            deadline.interrupt.set()
        return expand(searcher, *others)

    monkeypatch.setattr(Searcher, "_expand", press_at_the_fifth_node)
    search = TreeSearch(proven_model(market), Incumbent(market), deadline).run(lambda *_: None)
    assert search.ending == "stopped"
    assert PAPERS_OPTIMUM < search.bound < np.inf
    assert set(threading.enumerate()) <= threads


def test_a_solvers_failure_in_a_thread_is_the_reason_given(monkeypatch):
    def fail(*_):
        raise SolverError("HiGHS has no basis")

    monkeypatch.setattr(Searcher, "take_turn", fail)
    exact = solve_exact("paper")
    assert (exact.status, exact.reason, exact.audit.passed) == ("unproven", "HiGHS has no basis", True)
    assert exact.bound > PAPERS_OPTIMUM


def test_narrowing_rules_out_prices_but_not_the_optimal_ones():
    case = load_case("paper")
    market, optimal = Market.of(case), solve_exact(case).outcome.prices.to_numpy()[:, 0]
    incumbent, model = Incumbent(market), proven_model(market, with_cuts=True)
    incumbent.consider(0.999 * np.reshape(optimal, (1, -1)))
    deadline = Deadline(600, threading.Event())
    box = TreeSearch(model, incumbent, deadline).narrowed_box(deadline).times(market.price_unit)
    assert box.width < 0.9 * model.price_box.width * market.price_unit
    assert (box.low <= optimal).all()
    assert (optimal <= box.high).all()


def test_sharing_nodes_loses_none_and_keeps_the_next():
    frontier = Frontier()
    frontier.add([Node(least, np.zeros(0)) for least in (1.0, 2.0, 3.0, 4.0, 5.0, 9.0)])
    upcoming = frontier.peek(cutoff=10)
    given = frontier.give_up_half_below(6)
    assert [node.least for node in given] == [2, 4]
    assert (len(frontier), frontier.peek(cutoff=10)) == (4, upcoming)


def test_among_few_nodes_the_worst_bound_comes_next_though_a_child_is_at_hand():
    frontier, taken = Frontier(), []
    frontier.add([Node(least, np.zeros(0)) for least in (3.0, 1.0, 1.2)])
    for children in ([1.3, 4.0], [], [], [], []):
        taken.append(frontier.peek(cutoff=6).least)
        frontier.replace([Node(least, np.zeros(0)) for least in children])
    assert taken == [1, 1.2, 1.3, 3, 4]


def test_without_an_outcome_to_beat_the_search_dives():
    frontier = Frontier()
    frontier.add([Node(least, np.zeros(0)) for least in (1.0, 1.2)])
    assert frontier.peek(cutoff=np.inf).least == 1
    frontier.replace([Node(4.0, np.zeros(0))])
    assert frontier.peek(cutoff=np.inf).least == 4


def test_among_many_a_sweep_puts_off_the_nodes_with_the_better_bounds(monkeypatch):
    monkeypatch.setattr("verification.search.tree.frontier.MOST_WITH_CLUES", 4)
    frontier = Frontier()
    frontier.add([Node(least, np.zeros(0)) for least in (5.0, 4.0, 3.0, 1.0, 2.0)])
    assert (frontier.peek(cutoff=6).least, len(frontier)) == (3, 5)


def test_any_multipliers_give_a_true_bound():
    # Minimise x + 2y with x + y ≥ 3, each from 0 to 2: the optimum is 4, and the row's dual is 2.
    cost, lower, upper = np.array([1.0, 2.0]), np.array([0.0, 0.0, 3.0]), np.array([2.0, 2.0, np.inf])
    safe = SafeBounds(sparse.csr_array([[1.0, 1.0]]))

    def on_the_row(multiplier):
        return Multipliers(np.array([0]), np.array([multiplier]))

    bounds = [safe.bound(cost, lower, upper, on_the_row(dual)).least for dual in (2.0, 1.0, 5.0, -1.0)]
    assert bounds == pytest.approx([4, 3, 1, 0])
    # With the dual of 2: x + 2y = 4 − (x − 2) + 2 (x + y − 3).
    _, limits, rates, ends = safe.bound(cost, lower, upper, on_the_row(2.0))
    assert [*limits, *rates, *ends] == pytest.approx([0, 2, -1, 2, 2, 3], rel=0.002)
    assert not safe.proves_infeasible(lower, upper, on_the_row(1.0))
    assert safe.proves_infeasible(lower, np.array([1.0, 1.0, np.inf]), on_the_row(-1.0))
