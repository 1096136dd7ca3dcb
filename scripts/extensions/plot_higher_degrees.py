"""Orders and condition numbers of higher degrees."""

import pandas as pd
from matplotlib.figure import Figure

from softiga_studies import cases
from softiga_studies.config import Spec
from softiga_studies.plots import convergence, style


def draw(data: pd.DataFrame, spec: Spec) -> Figure:
    """A panel for each problem, and one for the condition number."""
    figure, (*panels, last) = style.panels(len(spec["orders"]) + 1, 4.0)
    for axes, name in zip(panels, spec["orders"], strict=True):
        convergence.curves(axes, data[data["problem"] == name], against_h=False)
        title = cases.title(spec["cases"][name])
        axes.set_title(title.replace(", ", "\n", 1) if "Mass" in title else f"Two bodies\n{title}")
    panels[0].set_ylabel("error of the ground state")
    for n, (degree, part) in enumerate(data[data["part"] == "conditioning"].groupby("degree")):
        best, rest = part[part["superconvergent"] == 1], part[part["superconvergent"] == 0]
        look = style.series(n) | {"linestyle": style.DASHES[n % 4]}
        last.plot(rest["share"], rest["over_plain"], **(look | {"marker": None}))
        fall = f"$p$ = {degree:g}: {100 * (1 - best['over_plain'].iloc[0]):.2g} % lower"
        last.plot(best["share"], best["over_plain"], label=fall, zorder=3, **look)
    last.set(
        xlabel=r"$\eta / \eta_\mathrm{max}$",
        ylabel="condition number over that of\noutlier-free IGA",
    )
    last.set_title("Conditioning; markers at\n" r"the superconvergent $\eta$")
    style.legend_below(last)
    return figure


style.plot(snakemake, draw)
