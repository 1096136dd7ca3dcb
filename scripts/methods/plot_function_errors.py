"""The errors of wave functions against the mesh, with their fitted orders."""

import pandas as pd
from matplotlib.figure import Figure

from softiga_studies import cases
from softiga_studies.config import Spec
from softiga_studies.plots import convergence, style

NORMS = {"L2": r"error in $L^2$", "H1": r"error in the $H^1$ seminorm"}


def draw(data: pd.DataFrame, spec: Spec) -> Figure:
    """Draw a panel for each norm."""
    case = spec["cases"][spec["problem"]]
    curves = len(data.groupby(["label", "state"]))
    figure, panels = style.panels(len(NORMS), 3.4 + style.LEGEND_LINE * curves)
    for axes, (norm, words) in zip(panels, NORMS.items(), strict=True):
        part = data[data["norm"] == norm]
        convergence.curves(axes, part, against_h=case["grading"] == "uniform")
        axes.set_ylabel(words)
    states = ", ".join(f"$u_{{{state}}}$" for state in data["state"].unique())
    figure.suptitle(f"{cases.title(case)}: {states}")
    style.write_remarks(figure, data)
    return figure


style.plot(snakemake, draw)
