"""Who gains and who loses against the centralised model, over the cases of a sweep."""

import numpy as np
from matplotlib.ticker import FuncFormatter

from experiments.plots.axes import plain_number
from experiments.plots.style import BLUE, GREY, INK, VERMILION, Plot, literal, new_figure
from experiments.study.statistics import gains_by_party
from experiments.study.sweep import Sweep

MOST_CURRENCIES = 4


def gains_plot(sweep: Sweep) -> Plot | None:
    currencies = list(gains_by_party(sweep.gains()).items())[:MOST_CURRENCIES]
    if not currencies:
        return None
    bars = [len(parties) for _, parties in currencies]
    figure = new_figure(sum(0.7 + 0.27 * count for count in bars))
    panels = figure.subplots(len(bars), squeeze=False, height_ratios=bars).ravel()
    for axes, (currency, parties) in zip(panels, currencies, strict=True):
        means = [gains.mean() for _, gains in parties]
        colours = [*(BLUE if mean > 0 else VERMILION for mean in means[:-1]), GREY]
        names = [literal(name) for name, _ in parties]
        axes.barh(range(len(parties)), means, 0.7, color=colours, tick_label=names)
        for index, (_, gains) in enumerate(parties):
            axes.plot(gains, np.full(len(gains), index), "|", color=INK, markersize=6, markeredgewidth=0.7)
        axes.axvline(0, color=INK, linewidth=0.6)
        axes.use_sticky_edges = False
        axes.invert_yaxis()
        axes.grid(False)
        axes.xaxis.set_major_formatter(FuncFormatter(plain_number))
        axes.set_xlabel(f"Gain over the centralised model ({literal(currency)})")
    return Plot("gains", "A bar is the mean over the cases, and each tick is one case.", figure)
