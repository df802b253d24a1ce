"""`adg run`, `negotiate` and `exact`, as a user meets them."""

import json
import signal
from dataclasses import replace
from pathlib import Path

import highspy
import pytest

from experiments import load_result
from experiments.runs import running
from experiments.views.wording.runs import headline
from tests.small_cases import stored
from verification import Audit, Exact, solve_exact

QUICK = ("--rounds", 60, "--lp", "highspy", "--no-plots")
CLASSES = """
import signal
import numpy as np
from adg_agents import Behaviour, Decision, Offer, Reply, Strategy

class Impatient(Strategy):
    def moves(self):
        print("a user's own print")
        yield Offer(self.rules.price_cap)
        signal.raise_signal(signal.SIGINT)
        while True:
            yield Offer(self.rules.price_cap)

class Loyal(Behaviour):
    def reply(self, prices):
        return Reply(np.full(len(prices), 2.0), 0.0)

    def decide(self, prices, exchange):
        return Decision(bool(np.allclose(exchange, 2)), 0.0)
"""


@pytest.fixture
def classes(tmp_path):
    (tmp_path / "users_classes.py").write_text(CLASSES)


def test_json_is_the_stored_result_and_holds_the_hand_worked_figures(adg, case_file):
    finished = adg("run", case_file(), *QUICK, "--out", "out", "--json", "--seed", 7)

    result = finished.json
    assert finished.status == 0
    assert result == json.loads(Path("out/result.json").read_text())
    assert (result["format"], result["case"], result["verdict"]) == (1, "by-hand", "match")
    assert (result["negotiated"]["status"], result["exact"]["status"]) == ("agreed", "optimal")
    for part in (result["negotiated"], result["exact"]):
        figures = [part[key] for key in ("profit", "worst_profit", "bills", "resource_cost")]
        assert figures == pytest.approx([100, 60, 230, 130])
        assert part["prices"] == pytest.approx([50, 80])
        assert part["exchange"]["campus"] == pytest.approx([2, 1])
    assert result["central"]["cost"] == pytest.approx(130)
    assert result["settings"]["seed"] == 7
    assert "highspy" in result["versions"]
    assert not Path("out/figures").exists()


@pytest.mark.parametrize(
    ("arguments", "parts"), [(("negotiate", *QUICK), {"negotiated"}), (("exact",), {"exact", "central"})]
)
def test_a_command_leaves_out_what_it_did_not_compute(adg, case_file, arguments, parts):
    result = adg(*arguments, case_file(), "--json").json
    assert set(result) & {"negotiated", "exact", "central", "gap", "verdict"} == parts
    assert not Path("results").exists()


def test_each_run_gets_a_fresh_folder_whatever_the_case_is_called(adg, case_file, hand_case):
    hand_case["name"] = "../x"
    for _ in range(2):
        adg("run", case_file(), *QUICK)
    assert len(list(Path("results").glob("x-*/result.json"))) == 2


@pytest.mark.parametrize("out", ["taken", "file", "file/below"])
def test_an_unusable_folder_is_refused_before_any_work(adg, case_file, out):
    Path("taken").mkdir()
    Path("taken/rounds.csv").write_text("mine")
    Path("file").write_text("mine")

    finished = adg("run", case_file(), "--out", out)

    assert finished.status == 2
    assert finished.err.startswith(f"Error: {Path(out)}")
    assert Path("taken/rounds.csv").read_text() == Path("file").read_text() == "mine"


def test_overwriting_replaces_the_old_run_and_keeps_other_files(adg, case_file):
    adg("run", case_file(), *QUICK, "--out", "out")
    Path("out/notes.txt").write_text("mine")

    assert adg("exact", case_file(), "--out", "out").status == 2
    assert adg("exact", case_file(), "--out", "out", "--overwrite", "--no-plots").status == 0

    assert load_result("out").negotiation is None
    assert not Path("out/rounds.csv").exists()
    assert Path("out/notes.txt").read_text() == "mine"


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        (("--strategy", "guess"), "'guess' is unknown"),
        (("--rounds", 0), "rounds"),
        (("--time-limit", "nan"), "above 0"),
        (("--big-m", "inf"), "above 0"),
        (("--behaviour", "campus"), "NAME=module:Class"),
        (("--behaviour", "town=a:B"), "no microgrid 'town'"),
    ],
)
def test_a_bad_option_exits_2(adg, case_file, arguments, named):
    finished = adg("run", case_file(), *arguments, "--json")
    assert (finished.status, finished.out) == (2, "")
    assert named in finished.err
    assert not Path("results").exists()


def test_a_malformed_case_exits_2_naming_the_field(adg, case_file, hand_case):
    hand_case["microgrids"][0]["exchange_limit"] = "wide"
    finished = adg("run", case_file())
    assert finished.status == 2
    assert "case.yaml" in finished.err
    assert "exchange_limit" in finished.err


def test_an_infeasible_case_exits_3_without_negotiating(adg, case_file, hand_case):
    hand_case["disco"]["import_limit"] = 0.5

    finished = adg("run", case_file(), "--json", "--out", "out")

    result = finished.json
    assert finished.status == 3
    assert result["exact"]["status"] == "infeasible"
    assert (result["negotiated"]["status"], result["negotiated"]["rounds"]) == ("no_agreement", 0)
    assert "imports within 0.5 MW" in result["exact"]["reason"]
    assert "imports within 0.5 MW" in finished.err
    assert "verdict" not in result
    assert load_result("out").to_dict() == result
    assert adg("exact", case_file()).status == adg("negotiate", case_file(), *QUICK).status == 3


def test_no_agreement_exits_3_and_still_gives_the_optimum(adg, case_file):
    finished = adg("run", case_file(), "--rounds", 1, "--no-plots")
    assert finished.status == 3
    assert "Verdict: no agreement" in finished.out
    assert "The proven optimum is 100.00 USD" in finished.words


def test_a_failed_audit_is_our_failure_and_no_result(adg, case_file, monkeypatch):
    monkeypatch.setattr(running, "audit", lambda case, outcome: Audit(("campus would save 1",)))
    finished = adg("run", case_file(), *QUICK, "--json", "--out", "out")
    assert (finished.status, finished.out) == (1, "")
    assert "campus would save 1" in finished.err
    assert not Path("out").exists()


def test_an_agreement_under_a_users_behaviour_is_a_finding(adg, case_file, classes):
    finished = adg("run", case_file(), *QUICK, "--behaviour", "campus=users_classes:Loyal", "--out", "out")

    result = load_result("out")
    assert finished.status == 0
    assert "Verdict: finding" in finished.out
    assert "audit" not in finished.out + finished.err
    assert "80.000% above the optimum" in finished.words
    assert "campus 320.00 320.00 60.00 -90.00" in finished.words
    assert result.negotiation.profit == pytest.approx(2 * 70 + 2 * 20)
    assert result.exact.profit == pytest.approx(100)
    assert result.verdict is None
    assert "campus would save 60" in result.audit.problems[0]


def test_ctrl_c_keeps_the_agreement_and_hurries_the_exact_solve(adg, case_file, classes, monkeypatch):
    limits = []

    def spy(case, *, time_limit, **options):
        limits.append(time_limit)
        return solve_exact(case, **options)

    monkeypatch.setattr(running, "solve_exact", spy)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        finished = adg("run", case_file(), *QUICK, "--strategy", "users_classes:Impatient", "--json")
    finally:
        signal.signal(signal.SIGINT, before)

    assert finished.status == 0
    assert finished.json["negotiated"]["stopped_by"] == "interrupt"
    assert finished.json["negotiated"]["profit"] == pytest.approx(70 + 20)
    assert (finished.json["gap"], finished.json["verdict"]) == (pytest.approx(0.1), "gap")
    assert limits[0] <= 2
    assert "a user's own print" in finished.err


def test_a_solve_that_found_nothing_in_time_still_bounds_the_gap(adg, case_file, monkeypatch):
    monkeypatch.setattr(running, "solve_exact", lambda case, **_: Exact("time_limit", 1.0, bound=125.0))
    finished = adg("run", case_file(), *QUICK)
    assert finished.status == 0
    assert "Verdict: unproven" in finished.out
    assert "The gap is at most 20.000%" in finished.words


def test_an_unproven_optimum_is_never_called_proven(adg, case_file, monkeypatch):
    def unproven(case, **options):
        return replace(solve_exact(case), proven=False)

    monkeypatch.setattr(running, "solve_exact", unproven)
    finished = adg("run", case_file(), *QUICK)
    assert "Exact (unproven)" in finished.words
    assert "Verdict: unproven" in finished.out
    assert "proven optimum" not in finished.words


def test_the_printed_formulation_is_unproven(adg, case_file):
    result = adg("run", case_file(), *QUICK, "--big-m", 1000, "--json").json
    assert result["exact"]["profit"] == pytest.approx(100)
    assert (result["exact"]["proven"], result["verdict"]) == (False, "unproven")


def test_the_model_is_written_for_other_solvers(adg, case_file):
    assert adg("exact", case_file(), "--write-model", "game.lp").status == 0
    solver = highspy.Highs()
    solver.silent()
    assert solver.readModel("game.lp") != highspy.HighsStatus.kError
    assert solver.getNumRow() > 0

    assert "exists already" in adg("exact", case_file(), "--write-model", "game.lp").err
    assert ".mps or .lp" in adg("exact", case_file(), "--write-model", "game.txt").err


def test_audit_warnings_go_to_standard_error(adg, case_file, hand_case):
    hand_case["disco"] |= {"wholesale_price": [-10, -10], "price_floor": -5, "price_cap": -5}
    battery = {"max_power": 1, "max_energy": 0.1, "charge_efficiency": 0.5}
    hand_case["microgrids"][0]["batteries"] = [battery]
    finished = adg("exact", case_file(), "--json")
    assert "Warning: exact outcome: campus's battery_1 charges and discharges at once" in finished.err
    assert finished.json["exact"]["warnings"]


def test_the_summary_says_how_long_penalty_went_without_a_gain_and_how_to_let_it_go_on():
    result = running.run(stored("tight_link_wind"), "penalty(patience=30)", lp="highspy", exact=False)
    profits = result.negotiation.history.rounds["best_profit"]
    idle = (profits == profits.max()).sum() - 1
    assert f"stopped after {idle} rounds without a gain" in headline(result).text
    assert '--strategy "penalty(patience=1000)"' in headline(result).text
