"""Who gains and who loses under local prices, against the centralised model."""

from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from experiments.plots.axes import plain_number
from experiments.plots.style import BLUE, GREY, INK, VERMILION, literal, new_figure
from experiments.result import Result
from experiments.summary.settlements import best_settlement
from experiments.summary.table import amount
from experiments.summary.tables import microgrid_gains

BARS_SHOWN = 10


def gains_figure(result: Result) -> Figure | None:
    best, gains = best_settlement(result), microgrid_gains(result)
    if best is None or gains is None:
        return None
    bars = [(literal(str(name)), gain) for name, gain in gains.items()]
    if len(bars) > BARS_SHOWN:
        bars = [(f"All {len(bars):,} microgrids", gains.sum())]
    bars += [("Disco", best.outcome.profit), ("Everyone", best.outcome.profit + gains.sum())]
    names, values = zip(*bars, strict=True)
    figure = new_figure(0.7 + 0.27 * len(bars))
    axes = figure.subplots()
    colours = [*(BLUE if value > 0 else VERMILION for value in values[:-1]), GREY]
    drawn = axes.barh(range(len(bars)), values, 0.7, color=colours, tick_label=names)
    size = max(map(abs, values))
    labels = [amount(value, size, decimals=2 if size < 1e4 else 0).replace("-", "−") for value in values]
    axes.bar_label(drawn, labels, padding=3)
    axes.axvline(0, color=INK, lw=0.6)
    axes.use_sticky_edges = False
    axes.margins(x=0.2)
    axes.invert_yaxis()
    axes.grid(False)
    axes.xaxis.set_major_formatter(FuncFormatter(plain_number))
    currency = literal(result.case.currency)
    axes.set_xlabel(f"Gain of the {best.label.lower()} outcome over the centralised model ({currency})")
    return figure
