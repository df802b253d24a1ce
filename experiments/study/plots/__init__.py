"""The figures of a sweep."""

from experiments.plots.style import Plot, plot_style
from experiments.study.plots.convergence import convergence_plot
from experiments.study.plots.gains import gains_plot
from experiments.study.plots.sensitivity import sensitivity_plots
from experiments.study.sweep import Sweep


def draw_plots(sweep: Sweep) -> list[Plot]:
    with plot_style():
        plots = [convergence_plot(sweep), *sensitivity_plots(sweep), gains_plot(sweep)]
    return [plot for plot in plots if plot]
