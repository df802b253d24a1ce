"""The page of one stored run."""

from pathlib import Path

from experiments.plots.catalogue import draw_figures
from experiments.plots.style import Plot
from experiments.report.page import Page, Section, write_page
from experiments.result import Result
from experiments.summary.published import table_4
from experiments.summary.table import Table
from experiments.summary.tables import cost_table, gains_table, price_table, totals_table
from experiments.summary.verdict import audit_warnings, describe_case, headline

MICROGRIDS_LISTED = 30
PERIODS_LISTED = 200
TARIFFS_LISTED = 4
_STACKS = "Supply is above zero; sales, charging and flexible loads are below."
CAPTIONS = {
    "profit": "The Disco's profit by round. An offer may be unlawful, so it can seem to beat the optimum. "
    "Values far from the outcome lie outside the frame.",
    "price_trajectories": "The prices offered in each round, and some periods' prices in detail.",
    "microgrid_trajectories": "Each microgrid's net exchange over the horizon and its cost, by round.",
    "prices": "Local prices against the wholesale price.",
    "gains": "Each party's gain or loss under local prices.",
    "dispatch_bilevel": f"Expected dispatch in the bi-level model. {_STACKS}",
    "dispatch_central": f"Expected dispatch in the centralised model. {_STACKS}",
    "storage": "Expected stored energy and net charging.",
    "scenarios": "The scenarios. Each scales the whole horizon, and the outermost take the tails.",
}
TERMS = (
    "The worst tie is the profit if each microgrid picks, among its cheapest schedules, the one worst for "
    "the Disco. Bills are the microgrids' costs at local prices. Resource cost is bills minus profit: "
    "wholesale energy, generation and curtailment."
)


def write_run_report(result: Result, folder: Path, figure_format: str = "png") -> Path:
    plots = {name: Plot(name, CAPTIONS[name], figure) for name, figure in draw_figures(result).items()}
    totals = totals_table(result)
    warnings = [f"Warning: {warning}." for warning in audit_warnings(result)]
    contents: dict[str, list[str | Table | Plot | None]] = {
        "Outcome": [totals, TERMS if totals else None, *warnings, cost_table(result, MICROGRIDS_LISTED)],
        "Convergence": [
            plots.get(name) for name in ("profit", "price_trajectories", "microgrid_trajectories")
        ],
        "Prices": [plots.get("prices"), price_table(result, PERIODS_LISTED, TARIFFS_LISTED)],
        "Who gains and loses": [plots.get("gains"), gains_table(result, MICROGRIDS_LISTED)],
        "Dispatch": [*map(plots.get, ("dispatch_bilevel", "dispatch_central", "storage")), table_4(result)],
        "Scenarios": [plots.get("scenarios")],
        "How it was made": [_provenance(result)],
    }
    sections = [Section(title, [block for block in blocks if block]) for title, blocks in contents.items()]
    verdict = headline(result)
    page = Page(result.case.name, describe_case(result.case), verdict.word, verdict.text, sections)
    return write_page(page, folder, figure_format)


def _provenance(result: Result) -> Table:
    settings = dict(result.settings)
    settings |= {f"behaviour of {name}": kind for name, kind in settings.pop("behaviours", {}).items()}
    rows = [
        [name, str(value)] for name, value in (settings | dict(result.versions)).items() if value is not None
    ]
    return Table("Settings and versions", ["Name", "Value"], rows, labels=2)
