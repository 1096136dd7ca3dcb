"""Figures 1 and 2: a two-body wave function by each method."""

import math

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from softiga_studies import cases
from softiga_studies.config import Spec
from softiga_studies.plots import style

FAINT = 3e-3  # of its peak: a curve can no longer be told from the axis
LEGEND_COLUMNS = 3


def draw(data: pd.DataFrame, spec: Spec) -> Figure:
    """Draw each method beside the reference, and their difference."""
    case = spec["cases"][spec["problem"]]
    figure, (left, right) = style.panels(2, 3.1, sharex=True)
    exact, symbol = data.iloc[0], rf"u_{{{spec['state']}}}"
    x = exact["x"]
    left.plot(x, exact["psi"], color="0.8", linewidth=4, label="reference")
    for n, row in enumerate(data.iloc[1:].dropna(subset="energy").itertuples()):
        look = {"color": style.series(n)["color"], "linestyle": style.dashes(n)}
        left.plot(x, row.psi, label=row.label, **look)
        right.plot(x, row.deviation, **look)
    visible = x[np.abs(exact["psi"]) > FAINT * np.abs(exact["psi"]).max()]
    left.set(xlim=(visible.min(), visible.max()), xlabel="$x$", ylabel=f"${symbol}^h$")
    right.set(xlabel="$x$", ylabel=f"${symbol}^h - {symbol}$")
    figure.suptitle(f"{cases.title(case)}; {spec['elements']} elements")
    legend_lines = math.ceil(len(data) / LEGEND_COLUMNS)
    bottom = style.write_remarks(figure, data, room=style.LEGEND_LINE * (legend_lines + 0.5))
    figure.legend(loc="lower center", bbox_to_anchor=(0.5, bottom), ncols=LEGEND_COLUMNS)
    return figure


style.plot(snakemake, draw)
