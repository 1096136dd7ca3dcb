"""The error of the ground state against each measure of cost that the rule lists."""

import math

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter

from softiga_studies import cases
from softiga_studies.config import Spec
from softiga_studies.plots import style

COSTS = {"unknowns": "unknowns", "nonzeros": "non-zeros of $H$", "median": "seconds"}
LEGEND_COLUMNS = 3
NARROW_RANGE = 30  # of a cost; one so narrow may hold just one power of ten to label
LEAST_RANGE = 5  # of an axis; it then holds at least two of the ticks at 1, 2 and 5


def draw(data: pd.DataFrame, spec: Spec) -> Figure:
    """Draw a panel for each cost. A soft method has the colour of the next degree, and dashes."""
    ground = data[data["state"] == 1]
    costs = snakemake.params.costs
    figure, panels = style.panels(len(costs), 3.4, sharey=True)
    for axes, cost in zip(panels, costs, strict=True):
        for n, (label, curve) in enumerate(ground.groupby("label", sort=False)):
            axes.loglog(curve[cost], style.drawn_errors(curve), label=label, **look(curve, n))
        style.shade_floor(axes, ground)
        axes.set_xlabel(COSTS[cost])
        if ground[cost].max() < NARROW_RANGE * ground[cost].min():
            low, high = axes.get_xlim()
            widening = max(LEAST_RANGE * low / high, 1) ** 0.5
            axes.set_xlim(low / widening, high * widening)
            axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
            axes.xaxis.set_major_formatter("{x:g}")
            axes.tick_params(axis="x", labelsize=8)
        axes.xaxis.set_minor_formatter(NullFormatter())
    panels[0].set_ylabel(r"error of $\lambda_1$")
    figure.suptitle(cases.title(spec["cases"][spec["problem"]]))

    handles, labels = panels[0].get_legend_handles_labels()
    lines = math.ceil(len(labels) / LEGEND_COLUMNS)
    bottom = style.write_remarks(figure, ground, room=style.LEGEND_LINE * (lines + 1))
    place: Spec = {"loc": "lower center", "bbox_to_anchor": (0.5, bottom)}
    figure.legend(handles, labels, ncols=LEGEND_COLUMNS, **place)
    return figure


def look(curve: pd.DataFrame, n: int) -> Spec:
    """Return the style of the n-th curve. A soft method shares the colour of the next degree."""
    degree, is_soft = curve["degree"].iloc[0], curve["eta"].iloc[0] != 0
    colour = style.series(degree if is_soft else degree - 1)["color"]
    soft = {"linestyle": "--", "markerfacecolor": "white"} if is_soft else {}
    return {"color": colour, "marker": style.series(n)["marker"], **soft}


style.plot(snakemake, draw)
