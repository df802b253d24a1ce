"""`adg benchmark`."""

from enum import StrEnum
from importlib import import_module
from typing import Annotated

import typer

from adg_agents.errors import InputError
from experiments.amounts import amount
from experiments.cli import options
from experiments.cli.console import print_json, print_table
from experiments.cli.progress import working
from experiments.views.tables.text_table import TextTable


class Suite(StrEnum):
    exact = "exact"
    size = "size"
    quality = "quality"
    volatile = "volatile"
    negotiation = "negotiation"
    feeder = "feeder"
    sweeps = "sweeps"


def benchmark(
    suites: Annotated[list[Suite] | None, typer.Argument(help="Which to run; all by default.")] = None,
    cases: Annotated[
        list[str] | None,
        typer.Option("--case", metavar="CASE", help="For the exact and volatile suites. Repeatable."),
    ] = None,
    assignments: options.SetOption = None,
    quick: Annotated[bool, typer.Option("--quick", help="Tiny sizes, only to see that it runs.")] = False,
    as_json: options.JsonOption = False,
) -> None:
    """Measure speed, memory and quality against their targets. Each suite takes minutes."""
    from adg_agents.case import load_case

    if assignments and not cases:
        raise InputError("--set changes the cases of --case, and none is given")
    own_cases = [load_case(case, options.overrides(assignments)) for case in cases or ()]
    results = {}
    for suite in suites or Suite:
        with working() as tell:
            tell(f"Measuring the {suite} suite", "")
            arguments = [own_cases] if suite in (Suite.exact, Suite.volatile) else []
            rows = import_module(f"experiments.benchmarks.{suite}").measure(quick, *arguments)
        results[suite.value] = rows.to_dict("records")
        if not as_json:
            cells = [
                (measure, amount(value), target) for measure, value, target in rows.itertuples(index=False)
            ]
            print_table(TextTable(suite.value, list(rows.columns), cells))
    if as_json:
        print_json({"format": 1, "benchmark": results})
