import json

import numpy as np
import pandas as pd
import pytest

from adg_agents import load_case, negotiate
from experiments import run_study
from experiments.studies import tasks
from experiments.studies.statistics import summarise
from tests.experiments.studies.study_helpers import study_of
from verification import solve_exact


def test_the_command_writes_a_row_a_run(home, adg):
    (home / "caps.yaml").write_text(json.dumps(study_of(strategies=["penalty", "scripted:AtCap"], seeds=2)))
    status, printed, _ = adg("sweep", "caps.yaml", "--out", "out", "--jobs", 0, "--lp", "highspy")
    table = pd.read_csv("out/runs.csv")
    assert status == 0
    assert list(table)[:8] == [
        "disco.price_cap", "strategy", "seed", "status", "rounds", "negotiated_profit", "exact_profit", "gap",
    ]  # fmt: skip
    assert table["seed"].tolist() == [0, 1] * 6
    assert table["exact_profit"].tolist() == pytest.approx(np.repeat([45, 70, 90], 4))
    at_cap = table.query("strategy == 'scripted:AtCap' and seed == 0")
    assert at_cap["negotiated_profit"].tolist() == pytest.approx([40, 70, 90])
    assert at_cap["gap"].tolist() == pytest.approx([5 / 45, 0, 0], abs=1e-5)
    assert at_cap["verdict"].tolist() == ["gap", "match", "match"]
    # One round to offer, and one to propose.
    assert at_cap["rounds_to_match"].tolist() == pytest.approx([np.nan, 2, 2], nan_ok=True)
    assert "Of 12 runs" in printed


def test_json_is_all_that_is_printed(home, adg):
    (home / "caps.yaml").write_text(json.dumps(study_of("Drawn")))
    status, printed, log = adg("sweep", "caps.yaml", "--out", "out", "--jobs", 0, "--json", "--rounds", 7)
    document = json.loads(printed)
    assert (status, document["format"], document["settings"]["rounds"]) == (0, 1, 7)
    assert [run["exact_profit"] for run in document["runs"]] == pytest.approx([45, 70, 90])
    assert "chatter" in log


def test_seeds_differ_and_a_row_is_the_run_of_its_seed_in_any_order(home):
    forward = run_study(study_of("Drawn", seeds=3, exact=False), jobs=0).runs
    vary = {"disco.price_cap": [90, 80, 65]}
    backward = run_study(study_of("Drawn", seeds=[2, 1, 0], vary=vary, exact=False), jobs=0).runs
    assert forward["negotiated_profit"].nunique() == 9
    assert forward["negotiated_profit"].tolist() == backward["negotiated_profit"].tolist()[::-1]
    alone = negotiate(load_case("farm.yaml"), "scripted:Drawn", seed=2)
    assert forward["negotiated_profit"].iloc[-1] == alone.profit


def test_each_distinct_case_is_solved_once(home, monkeypatch):
    solved = []

    def counting(case, **options):
        solved.append(case.disco.price_cap)
        return solve_exact(case, **options)

    monkeypatch.setattr(tasks, "solve_exact", counting)
    vary = {"disco.price_cap": [65, 90, 90.0], "disco.price_floor": [0, None]}
    runs = run_study(study_of(vary=vary, seeds=2), jobs=0).runs
    assert (len(runs), solved) == (12, [65, 90])


def test_infeasible_cases_are_rows_with_reasons(home):
    # With 0.5 MW of link the farm is short. Under a cap of 40 it buys 2 MW, above an import limit of 1.5.
    vary = {
        "microgrids.farm.exchange_limit": [0.5, 5],
        "disco.price_cap": [40, 90],
        "disco.import_limit": 1.5,
    }
    runs = run_study(study_of(vary=vary), jobs=0).runs
    assert runs["status"].tolist() == ["infeasible"] * 3 + ["agreed"]
    assert "farm cannot meet its demand" in runs["reason"][0]
    assert "imports within 1.5 MW" in runs["reason"][2]


def test_a_failed_run_is_a_row_until_it_is_retried(home):
    runs = run_study(study_of("Faulty"), "out", jobs=0).runs
    assert runs["status"].tolist() == ["agreed", "failed", "agreed"]
    assert runs["reason"][1] == "ZeroDivisionError: no luck"
    (home / "mended").touch()
    assert run_study(study_of("Faulty"), "out", jobs=0).runs["status"][1] == "failed"
    retried = run_study(study_of("Faulty"), "out", jobs=0, retry_failed=True).runs
    assert retried["negotiated_profit"][1] == pytest.approx(70)


def test_a_failed_exact_solve_keeps_the_negotiation(home, monkeypatch):
    monkeypatch.setattr(tasks, "solve_exact", lambda case, **_: [][0])
    run = run_study(study_of(vary=None), jobs=0).runs.iloc[0]
    assert (run["status"], run["exact_status"]) == ("agreed", "failed")
    assert run["reason"].startswith("exact solve: IndexError")
    assert np.isnan(run["gap"])


@pytest.mark.parametrize(
    ("exact", "source", "gains"),
    [(True, "exact", [45, -45, 70, -90, 90, -110]), (False, "negotiated", [40, -60, 70, -90, 90, -110])],
)
def test_gains_against_the_centralised_model(home, exact, source, gains):
    # The central cost is 2 × 30 + 50 + 60 = 170. At the cap the farm pays 2 × (50 + cap).
    table = run_study(study_of(exact=exact), jobs=0).gains()
    assert table["party"].tolist() == ["Disco", "farm"] * 3
    assert table["gain"].tolist() == pytest.approx(gains)
    assert set(table["source"]) == {source}


@pytest.mark.parametrize(
    ("changes", "disco", "farm"),
    [
        # Its generator saves 60 − 40 in the second hour of both models: 90 + 20, less 20.
        ({"disco.generators": [{"cost": 40, "max_power": 1}]}, 90, -110),
        # The peak is 1 MW at the cap and 2 MW centrally: 90 − 5, less −10.
        ({"disco.peak_price": 5}, 95, -110),
        # The farm has 1 MW to spare in both hours, which earns 20 outside, and it is paid nothing.
        # Centrally it is paid 30 + 60, so the Disco has 40 − 90 there.
        ({"disco.export_price": 20, "disco.export_limit": 1, "microgrids.farm.renewable_power": 3}, 90, -90),
    ],
)
def test_the_disco_gains_what_it_earns_beyond_the_centralised_model(home, changes, disco, farm):
    gains = run_study(study_of(vary=None), jobs=0, overrides=changes).gains()
    assert gains["gain"].tolist() == pytest.approx([disco, farm])


def test_convergence_is_infinite_before_the_first_agreement(home):
    curves = run_study(study_of(), jobs=0).convergence()
    assert curves[1].tolist() == [np.inf] * 3
    assert curves[2].tolist() == pytest.approx([5 / 45, 0, 0], abs=1e-5)


def test_a_rare_success_does_not_look_quick():
    runs = pd.DataFrame(
        {
            "strategy": "any",
            "status": ["agreed", "agreed", "agreed", "no_agreement", "infeasible"],
            "exact_bound": [100, 100, 100, 100, None],
            "gap": [0, 0.005, 0.008, None, None],
            "verdict": ["match", "gap", "gap", None, None],
            "rounds_to_1_percent": pd.array([10, 30, 50, None, None], "Int64"),
            "rounds_to_match": pd.array([12, None, None, None, None], "Int64"),
            "seconds": [1, 2, 3, 4, None],
        }
    )
    assert summarise(runs, []).loc["any"].tolist() == pytest.approx(
        [4, 0.75, 0.25, 0.005, 0.008, 50, np.nan, 2.5], nan_ok=True
    )
