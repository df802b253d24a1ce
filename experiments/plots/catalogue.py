"""Every figure of a run, by the name of its file."""

from collections.abc import Callable

from matplotlib.figure import Figure

from experiments.plots.convergence import profit_figure
from experiments.plots.dispatch import bilevel_dispatch_figure, central_dispatch_figure, storage_figure
from experiments.plots.gains import gains_figure
from experiments.plots.prices import prices_figure
from experiments.plots.scenarios import scenarios_figure
from experiments.plots.style import plot_style
from experiments.plots.trajectories import microgrid_trajectories_figure, price_trajectories_figure
from experiments.result import Result

DRAWERS: dict[str, Callable[[Result], Figure | None]] = {
    "profit": profit_figure,
    "price_trajectories": price_trajectories_figure,
    "microgrid_trajectories": microgrid_trajectories_figure,
    "prices": prices_figure,
    "gains": gains_figure,
    "dispatch_bilevel": bilevel_dispatch_figure,
    "dispatch_central": central_dispatch_figure,
    "storage": storage_figure,
    "scenarios": scenarios_figure,
}


def draw_figures(result: Result) -> dict[str, Figure]:
    """The Matplotlib figures that this result has something to show in."""
    with plot_style():
        figures = {name: draw(result) for name, draw in DRAWERS.items()}
    return {name: figure for name, figure in figures.items() if figure is not None}
