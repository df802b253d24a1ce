"""The arguments and options that several commands share."""

import math
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from adg_agents.errors import InputError
from adg_agents.protocol.choices import split_off_values


class Lp(StrEnum):
    scipy = "scipy"
    highspy = "highspy"


class Solver(StrEnum):
    highs = "highs"
    scip = "scip"
    gurobi = "gurobi"


class FigureFormat(StrEnum):
    png = "png"
    svg = "svg"
    pdf = "pdf"


def _seconds(value: float) -> float:
    if not value > 0:
        raise typer.BadParameter("must be above 0")
    return value


def _finite_positive(value: float | None) -> float | None:
    if value is not None and not 0 < value < math.inf:
        raise typer.BadParameter("must be a finite number above 0")
    return value


def _gap(value: float | None) -> float | None:
    if value is not None and not 0 <= value < math.inf:
        raise typer.BadParameter("must be a finite number, 0 or more")
    return value


def behaviours(given: list[str] | None) -> dict[str, str]:
    """Split at the last `=` before the parameters, since a name may hold one."""
    split = {}
    for entry in given or ():
        head, values = split_off_values(entry)
        key, _, value = head.rpartition("=")
        if not key or not value:
            raise InputError(f"--behaviour: write NAME=inertia or NAME=module:Class, not {entry!r}")
        split[key] = value + values
    return split


def overrides(given: list[str] | None) -> dict[str, Any]:
    """What `--set` asks for, in the order given, as `load_case` takes it."""
    from experiments.studies.dotted_keys import read_value

    values: dict[str, Any] = {}
    for entry in given or ():
        key, equals, text = (part.strip() for part in entry.partition("="))
        if not key or not equals:
            raise InputError(f"--set: write KEY=VALUE, such as disco.price_cap=80, not {entry!r}")
        if not text:
            raise InputError(f"--set {key}: has no value after the =; to leave the key out, write null")
        values.pop(key, None)  # a key that is set again takes its later place
        try:
            values[key] = read_value(key, text)
        except ValueError as error:
            raise InputError(f"--set {key}: cannot read {text!r}: {error}") from None
    return values


CaseArgument = Annotated[
    str,
    typer.Argument(metavar="CASE", help="A case file, or paper, vehicles, retailer, community or ieee33."),
]
SetOption = Annotated[
    list[str] | None,
    typer.Option(
        "--set", metavar="KEY=VALUE", help="Change a key of the case, as in disco.price_cap=80. Repeatable."
    ),
]
StrategyOption = Annotated[
    str,
    typer.Option(
        "--strategy",
        metavar="NAME",
        help="penalty, tatonnement, coordinate, cma, differential, learning, or your own as module:Class. "
        'Parameters go in brackets: "tatonnement(shrink=0.8)".',
    ),
]
RoundsOption = Annotated[int, typer.Option("--rounds", metavar="N", min=1, help="The most rounds to hold.")]
SeedOption = Annotated[
    int, typer.Option("--seed", metavar="N", min=0, help="The same seed gives the same result.")
]
LpOption = Annotated[Lp, typer.Option("--lp", help="The microgrids' solver; highspy is faster.")]
BehaviourOption = Annotated[
    list[str] | None,
    typer.Option(
        "--behaviour",
        metavar="NAME=BEHAVIOUR",
        help="inertia, noisy, shading or module:Class for a microgrid, or for all as *: "
        '"MG2=inertia(rate=0.3)". Repeatable.',
    ),
]
TimeLimitOption = Annotated[
    float, typer.Option("--time-limit", metavar="SECONDS", callback=_seconds, help="For the exact solve.")
]
SolverOption = Annotated[
    Solver, typer.Option("--solver", help="For the exact solve. scip and gurobi are optional extras.")
]
StopAtGapOption = Annotated[
    float | None,
    typer.Option(
        "--stop-at-gap",
        metavar="G",
        callback=_gap,
        help="End a run once an agreement is within G of the bound; 0.01 is 1%.",
    ),
]
BigMOption = Annotated[
    float | None,
    typer.Option(
        "--big-m",
        metavar="M",
        callback=_finite_positive,
        help="Solve the paper's formulation as printed, with this M. Its answer is unproven.",
    ),
]
OutOption = Annotated[Path | None, typer.Option("--out", metavar="DIR", help="Store the result here.")]
OverwriteOption = Annotated[bool, typer.Option("--overwrite", help="Replace what an earlier run wrote.")]
FigureFormatOption = Annotated[FigureFormat, typer.Option("--figure-format", help="The plots' file type.")]
NoPlotsOption = Annotated[bool, typer.Option("--no-plots", help="Draw no plots.")]
JsonOption = Annotated[bool, typer.Option("--json", help="Print the result as JSON, and nothing else.")]
