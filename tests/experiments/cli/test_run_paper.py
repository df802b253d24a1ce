"""The main job, end to end, against the published figures."""

import json
from pathlib import Path

import pandas as pd
import pytest

from adg_agents import load_case
from experiments.storage.layout import FIGURE_NAMES
from experiments.views.tables.published import is_papers_case

TABLE_3 = [90, 40, 37, 37, 37, 35, 35, 41, 49, 76, 80, 85, 87, 80, 70, 65, 65, 80, 80, 85, 49, 37, 37, 37]


def test_adg_run_reproduces_the_paper(adg):
    finished = adg("run", "--rounds", 1000)

    assert finished.status == 0
    (folder,) = Path("results").iterdir()
    assert f"Stored in {folder}" in finished.err
    result = json.loads((folder / "result.json").read_text())
    assert result["verdict"] == "match"
    assert result["exact"]["status"] == "optimal"
    assert result["exact"]["profit"] == pytest.approx(556.82, abs=0.005)
    assert result["exact"]["worst_profit"] == pytest.approx(179.86, abs=0.005)
    assert result["negotiated"]["profit"] == pytest.approx(556.82, rel=1e-4)
    assert result["central"]["cost"] == pytest.approx(11_265.21, abs=0.005)
    prices = zip(result["negotiated"]["prices"], TABLE_3, strict=True)
    assert [hour for hour, (ours, theirs) in enumerate(prices, 1) if abs(ours - theirs) > 0.01] == [11]
    assert pd.read_csv(folder / "rounds.csv").query("best_profit >= 556.82 * 0.9999")["round"].min() <= 1000
    drawn = {path.stem for path in (folder / "figures").glob("*.png")}
    assert drawn == set(FIGURE_NAMES) - {"plant", "feeder", "voltages", "given_scenarios"}
    for line in (
        "Verdict: match",
        "Table 3 in 23 of 24 hours",
        "Curtailment, MG3 1.479 1.479 0.491 0.491",
        "Microgrids' bills 11,863.89 11,863.89",
        "Resource cost 11,307.07 11,307.07 11,265.21",
    ):
        assert line in finished.words


def test_the_papers_case_is_known_by_its_content():
    assert is_papers_case(load_case("paper", {"name": "mine", "disco.price_cap": [90] * 24}))
    assert not is_papers_case(load_case("paper", {"disco.price_cap": 89}))
    assert not is_papers_case(load_case("vehicles", {"name": "paper"}))


@pytest.mark.parametrize("separator", [",", ", "])
def test_table_3_is_graded(adg, separator):
    check = adg("check", "paper", "--prices", separator.join(map(str, TABLE_3)), "--json").json["check"]
    assert (check["profit"], check["worst_profit"]) == pytest.approx((556.53, 172.79), abs=0.005)
