"""Each notebook is run, and then what its prose claims is checked against its own variables."""

from pathlib import Path

import pytest

nbclient = pytest.importorskip("nbclient")
nbformat = pytest.importorskip("nbformat")

FOLDER = Path(__file__).parents[1] / "notebooks"
CLAIMS = {
    "1_reproduce_the_paper": """
assert result.verdict == "match" and result.exact.profit == approx(556.82, abs=0.005)
assert prices.query("exact != paper")["exact"].to_dict() == {11: 85}
assert by_wind["5.2 m/s"].tolist() == approx([556.53, 556.82], abs=0.005)
assert by_wind["6 m/s"].isna().tolist() == [False, True]
assert result.central.schedules.query("kind == 'wind'")["value"].sum() == approx(4.48, abs=0.005)
for model in ("bi-level", "central"):
    ours, theirs = (totals[f"{model}, {source}"].tolist() for source in ("ours", "paper"))
    assert ours[:3] == approx(theirs[:3], rel=0.01)
    assert ours[3:8] == approx(theirs[3:8], abs=0.01)
    assert ours[8] - theirs[8] == approx(0.52, abs=0.005)
assert result.central.cost == approx(11_243, rel=0.002) and bills + purchase == approx(12_924.8, rel=0.01)
assert result.exact.audit.resource_cost / result.central.cost == approx(1.004, abs=0.0005)
assert result.exact.worst_profit / result.exact.profit == approx(1 / 3, abs=0.02)
""",
    "2_convergence": """
summary = comparison.summary()
assert len(summary) == 5 and summary.loc["penalty", "matched"] == 1
assert (summary["median_gap"].drop("penalty") > 1e-4).all()
assert all(curve.is_monotonic_decreasing for _, curve in medians.iterrows())
""",
    "3_heuristic_against_exact": """
low, middle, high = caps.runs["exact_profit"][::2]
assert middle - low > high - middle > 0
assert (cap_gains[["MG1", "MG3"]] < 0).all(axis=None) and cap_gains["MG2"].between(0, 50).all()
assert cap_gains["MG1"].is_monotonic_decreasing and cap_gains["MG3"].is_monotonic_decreasing
assert (batteries.runs["exact_profit"][::2].diff().dropna() < 0).all()
for study in (caps, batteries):
    assert (study.runs["gap"][::2] < 0.005).all() and (study.runs["gap"][1::2] > 0.01).all()
assert by_link[10].tolist() == approx([395] * 4) and by_link[4][0] == approx(395)
assert (by_link[4].diff().dropna() < 0).all() and set(uncertainty.runs["verdict"]) == {"match"}
""",
    "4_your_strategy_and_prices": """
assert (case.step_hours, case.disco.wholesale_price) == (4, tuple(shape))
climbs = comparison.runs.query("strategy == 'RandomClimb'")
assert profits.iloc[:2].max() < climbs["negotiated_profit"].min() and set(climbs["verdict"]) == {"gap"}
assert comparison.summary().loc["penalty", "matched"] == 1
assert solve_exact(case).outcome.prices["campus"].round(6).isin([60, 75, 90, 100]).all()
assert days.runs["exact_profit"][::2].argmax() == 1
""",
}


@pytest.mark.parametrize("path", sorted(FOLDER.glob("*.ipynb")), ids=lambda path: path.stem)
def test_a_notebook_is_stored_without_outputs(path):
    assert not any(cell.get("outputs") for cell in nbformat.read(path, as_version=4).cells)


@pytest.mark.notebooks
@pytest.mark.parametrize("path", sorted(FOLDER.glob("*.ipynb")), ids=lambda path: path.stem)
def test_a_notebook_runs_and_shows_what_it_claims(path, tmp_path):
    notebook = nbformat.read(path, as_version=4)
    notebook.cells.append(nbformat.v4.new_code_cell("from pytest import approx" + CLAIMS[path.stem]))
    nbclient.NotebookClient(notebook, timeout=600, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    assert any("image/png" in output.get("data", ()) for output in outputs)
    assert [output.text for output in outputs if output.get("name") == "stderr"] == []
    assert list(tmp_path.iterdir()) == []
