"""The HTML page of a stored sweep."""

from pathlib import Path

from experiments.studies.folder import open_folder
from experiments.studies.records import CASE_KEY
from experiments.studies.stored import StoredSweep
from experiments.views.plots.catalogue import sweep_plots
from experiments.views.plots.style import Plot
from experiments.views.report.page import Page, Section, write_page
from experiments.views.tables import sweeps as tables
from experiments.views.tables.text_table import TextTable, settings_table
from experiments.views.wording import sweeps as wording

MOST_ROWS = 400
GAINS = (
    "In the centralised model each microgrid pays its own costs and the wholesale price for its exchange, "
    "and the Disco has only what its own plant, peak and exports earn or cost. Gains are at the exact "
    "optimum, or at the best outcome found where that is not known. What everyone loses together is the "
    "extra cost of the dispatch under local prices."
)


def write_study_report(folder: str | Path, figure_format: str = "png", current_gap: bool = False) -> Path:
    """Write `report.html` and `figures/`, solving nothing. Returns the page's path."""
    return write_page(_page(StoredSweep(open_folder(Path(folder))), current_gap), Path(folder), figure_format)


def _page(sweep: StoredSweep, current_gap: bool) -> Page:
    plots = {plot.name: [plot] for plot in sweep_plots(sweep, current_gap)}
    verdicts = set(wording.verdicts(sweep))
    by_case = [tables.strategy_table(sweep, CASE_KEY, MOST_ROWS)] if _compares_cases(sweep) else []
    sensitivity: list[Plot | TextTable] = [
        block
        for number, key in enumerate(sweep.keys, start=1)
        for plot in plots.get(f"sensitivity_{number}", ())
        for block in (plot, tables.sensitivity_table(sweep, key, MOST_ROWS))
    ]
    cautions = [f"Caution: {caution}." for caution in wording.cautions(sweep)]
    findings, reasons = tables.finding_table(sweep, MOST_ROWS), tables.reason_table(sweep, MOST_ROWS)
    return Page(
        title=sweep.manifest.name,
        subtitle=wording.describe_study(sweep),
        badge="match" if verdicts == {"match"} else "unfinished" if "pending" in verdicts else "",
        headline=wording.sweep_headline(sweep),
        sections=[
            Section(
                "Verdicts",
                [*cautions, tables.strategy_table(sweep), *by_case, *filter(None, [findings, reasons])],
            ),
            Section("Convergence", plots.get("convergence", [])),
            Section("Sensitivity", sensitivity),
            Section(
                "Who gains and who loses",
                [GAINS, *plots["gains"], *tables.gains_tables(sweep)] if "gains" in plots else [],
            ),
            Section("Runs", [tables.run_table(sweep, MOST_ROWS)]),
            Section("Settings", [_settings(sweep)]),
        ],
    )


def _compares_cases(sweep: StoredSweep) -> bool:
    return CASE_KEY in sweep.keys and len(sweep.manifest.cases) > 1


def _settings(sweep: StoredSweep) -> TextTable:
    manifest = sweep.manifest
    limit = f"at most {manifest.time_limit:g} s a case" if manifest.time_limit else "no time limit"
    rows = [
        ["Seeds", ", ".join(map(str, manifest.seeds[:20])) + ", …" * (len(manifest.seeds) > 20)],
        ["Microgrids' solver", manifest.lp],
        ["Exact solve", f"{manifest.solver}, {limit}" if manifest.exact else "not run"],
        *([f"Behaviour of {name}", behaviour] for name, behaviour in manifest.behaviours.items()),
        *([["Stop at gap", f"{manifest.stop_at_gap:g}"]] if manifest.stop_at_gap is not None else []),
        *([name, ", ".join(versions)] for name, versions in wording.versions_used(sweep).items()),
    ]
    return settings_table(rows)
