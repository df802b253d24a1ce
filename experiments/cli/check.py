"""`adg check`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated, Any

import typer

from adg_agents.errors import InputError
from experiments.amounts import amount
from experiments.cli import exits, options
from experiments.cli.console import print_json, say, stdout, warn
from experiments.cli.progress import working
from experiments.cli.series import DecimalChoice, OrderChoice, StampChoice, conditions, naming_flags
from experiments.defaults import DEFAULT_TIME_LIMIT
from experiments.runs.document import check_part, exact_part, heading

if TYPE_CHECKING:
    from adg_agents.case import Case
    from adg_agents.game.outcome import Outcome
    from verification import Audit, Comparison, Exact, PriceCheck

PricesOption = Annotated[
    str,
    typer.Option(
        "--prices", metavar="P", help="Numbers with commas between them, a data file, or a stored result."
    ),
]
BuybackOption = Annotated[
    str | None,
    typer.Option(
        "--buyback-prices",
        metavar="P",
        help="The same for a case with disco.buyback. By default a stored result's, else the lowest lawful.",
    ),
]


def _file_option(text: str, metavar: str | None = None) -> Any:
    return typer.Option(help=text, metavar=metavar, rich_help_panel="Reading a file, as in adg series")


Column = Annotated[str | None, _file_option("The header of the prices; in a result, negotiated or exact.")]
BuybackColumn = Annotated[str | None, _file_option("The same for the buyback prices.")]
Day = Annotated[str | None, _file_option("The market's local day, such as 2024-05-12.")]
Where = Annotated[list[str] | None, _file_option("Keep the rows with V in column K. Repeatable.", "K=V")]
TimeColumn = Annotated[str | None, _file_option("The header of the times.")]
Stamps = Annotated[StampChoice | None, _file_option("Which end of its period a time labels.")]
Scale = Annotated[float, _file_option("A factor on the file's values.")]
Sheet = Annotated[str | None, _file_option("A workbook's sheet, or a table's number.")]
DateOrder = Annotated[OrderChoice | None, _file_option("How to read 01/02/2024.")]
Decimal = Annotated[DecimalChoice | None, _file_option("The decimal mark.")]
Unit = Annotated[str | None, _file_option("The unit of the file's values, such as EUR/kWh.")]
Timezone = Annotated[str | None, _file_option("The market's zone, such as Europe/Berlin.")]
FileTimezone = Annotated[str | None, _file_option("The zone of times that the file does not mark.")]
Encoding = Annotated[str | None, _file_option("The file's encoding, such as cp1250.")]


def check(
    case: options.CaseArgument,
    prices: PricesOption,
    buyback_prices: BuybackOption = None,
    assignments: options.SetOption = None,
    gap: Annotated[bool, typer.Option("--gap", help="Also solve exactly, and give the gap.")] = False,
    time_limit: options.TimeLimitOption = DEFAULT_TIME_LIMIT,
    solver: options.SolverOption = options.Solver.highs,
    as_json: options.JsonOption = False,
    column: Column = None,
    buyback_column: BuybackColumn = None,
    day: Day = None,
    where: Where = None,
    time_column: TimeColumn = None,
    stamps: Stamps = None,
    scale: Scale = 1,
    sheet: Sheet = None,
    date_order: DateOrder = None,
    decimal: Decimal = None,
    unit: Unit = None,
    timezone: Timezone = None,
    file_timezone: FileTimezone = None,
    encoding: Encoding = None,
) -> None:
    """Show what given prices earn."""
    from adg_agents.case import load_case
    from experiments.runs.price_input import BUYBACK_PRICES, PriceSource, read_tariff
    from experiments.runs.running import solve_with_progress
    from experiments.views.wording.caveats import in_display_units
    from experiments.views.wording.runs import first_few
    from verification import check_prices, compare

    if buyback_column is not None and buyback_prices is None:
        raise InputError("--buyback-column: needs --buyback-prices, which may name the same file as --prices")
    loaded = load_case(case, options.overrides(assignments))
    with naming_flags():
        given, given_buyback = read_tariff(
            loaded,
            PriceSource(prices, column),
            PriceSource(buyback_prices, buyback_column, BUYBACK_PRICES)
            if buyback_prices is not None
            else None,
            day=day,
            where=conditions(where or []),
            time_column=time_column,
            stamps=stamps,
            scale=scale,
            sheet=sheet,
            date_order=date_order,
            decimal=decimal,
            unit=unit,
            timezone=timezone,
            file_timezone=file_timezone,
            encoding=encoding,
        )
    _say_what_is_assumed(loaded, has_buyback_prices=given_buyback is not None)
    graded = check_prices(loaded, given, given_buyback)
    exact = comparison = None
    if gap and graded.feasible:
        with working() as tell:
            exact = solve_with_progress(loaded, tell, time_limit, start=graded.outcome, solver=solver.value)
        comparison = compare(graded.profit, exact)
    for warning in first_few(graded.audit.warnings if graded.audit else ()):
        warn(in_display_units(warning, loaded))
    (_print_document if as_json else _print_lines)(loaded, graded, exact, comparison)
    if not graded.feasible:
        raise typer.Exit(exits.NO_OUTCOME)


def _say_what_is_assumed(case: Case, has_buyback_prices: bool) -> None:
    from experiments.runs.price_input import bare_price_unit

    if (unit := bare_price_unit(case)).factor != 1:
        say(f"Typed prices, and those of a table that states no unit, are read in the case's {unit.label}.")
    buyback = case.disco.buyback
    if buyback and buyback.cap != buyback.floor and not has_buyback_prices:
        say("Without --buyback-prices, the buyback price is the lowest lawful one.")


def _print_document(
    case: Case, graded: PriceCheck, exact: Exact | None, comparison: Comparison | None
) -> None:
    document = heading(case) | {"check": check_part(case, graded)}
    if exact:
        document["exact"] = exact_part(case, exact)
    if comparison:
        document |= {"gap": comparison.gap, "verdict": comparison.verdict}
    print_json(document)
    if not graded.feasible:
        say(f"Not feasible: {graded.reason}")


def _print_lines(case: Case, graded: PriceCheck, exact: Exact | None, comparison: Comparison | None) -> None:
    from experiments.views.wording.caveats import in_display_units
    from experiments.views.wording.runs import exact_sentence, gap_sentence

    lines = [f"feasible: {str(graded.feasible).lower()}"]
    if graded.outcome and graded.audit:
        lines += _outcome_lines(case, graded.outcome, graded.audit)
    else:
        lines.append(f"reason: {in_display_units(str(graded.reason), case)}")
    if comparison:
        lines.append(f"verdict: {comparison.verdict}")
    if exact:
        gap = f" {gap_sentence(comparison.gap, exact)}" if comparison else ""
        lines.append(exact_sentence(exact, case) + gap)
    stdout.print("\n".join(lines), soft_wrap=True)


def _outcome_lines(case: Case, outcome: Outcome, audit: Audit) -> list[str]:
    from experiments.views.tables.runs import trade_figures
    from experiments.views.tables.supply import binding_sentence, feeder_table, plant_table
    from experiments.views.wording.caveats import caveats, worst_profit_text

    money = {
        "profit at the best tie": amount(outcome.profit),
        "profit at the worst tie": worst_profit_text(audit),
        "microgrids' bills": amount(outcome.microgrid_cost.sum()),
        "resource cost": amount(audit.resource_cost),
    }
    lines = [f"{name}: {value} {case.currency}" for name, value in money.items()]
    lines += [f"{name[0].lower()}{name[1:]}: {value}" for name, value in trade_figures(case, outcome).items()]
    for table in filter(None, (plant_table(case, {"": audit}), feeder_table(case, {"": audit}))):
        lines += [f"{table.title}:", *(f"  {name}: {value}" for name, value in table.rows)]
    if audit.feeder:
        lines.append(binding_sentence(case, audit.feeder, "this outcome"))
    return lines + caveats(case, [audit])
