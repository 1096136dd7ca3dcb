"""The relative error of every eigenvalue, against j / N for the j-th of N modes."""

from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from softiga_studies import cases
from softiga_studies.config import Spec
from softiga_studies.plots import style

COLUMN_WIDTH = 2.5  # inches, which the longest label of a method needs
LINEAR_RANGE = 10  # larger errors, as a graded mesh has, are put on a logarithmic scale


def draw(data: pd.DataFrame, spec: Spec) -> Figure:
    """Draw a column for each degree and continuity, with the signed error above its size."""
    columns = [part for _, part in data.dropna(subset="mode").groupby(["degree", "continuity"])]
    curves = max(part["label"].nunique() for part in columns)
    height = 4.8 + style.LEGEND_LINE * (curves + 1)
    figure, panels = style.panels(len(columns), height, rows=2, sharex=True)
    figure.set_figwidth(max(style.WIDTH, COLUMN_WIDTH * len(columns)))
    upper, lower = panels.reshape(2, -1)
    for signed, sizes, part in zip(upper, lower, columns, strict=True):
        draw_column(signed, sizes, part)
    upper[0].set_ylabel("relative error")
    lower[0].set_ylabel("its size")
    figure.suptitle(f"{cases.title(spec['cases'][spec['problem']])}; {spec['elements']} elements")
    style.write_remarks(figure, data)
    return figure


def draw_column(signed: Any, sizes: Any, part: pd.DataFrame) -> None:
    """Draw the methods of one degree and continuity. Their outliers stand apart as markers."""
    for n, (label, curve) in enumerate(part.groupby("label", sort=False)):
        curve = curve.assign(drawn=style.drawn_errors(curve))
        is_outlier = curve["is_outlier"].astype(bool)
        regular, outliers = curve[~is_outlier], curve[is_outlier]
        line = {"color": style.series(n)["color"], "linestyle": style.dashes(n)}
        for axes, column in ((signed, "signed"), (sizes, "drawn")):
            axes.plot(regular["share"], regular[column], label=label, **line)
            if len(outliers):
                marks = {"linestyle": "none", "label": f"its outliers: {len(outliers)}"}
                axes.plot(outliers["share"], outliers[column], **marks, **style.series(n))
    if part["error"].max() > LINEAR_RANGE:
        signed.set_yscale("symlog", linthresh=1)
    sizes.set(yscale="log", xlabel="mode $j / N$")
    if (part["error"] <= part["floor"]).any():
        largest = part[part["unknowns"] == part["unknowns"].max()].drop_duplicates("mode")
        bottom, top = sizes.get_ylim()
        sizes.fill_between(largest["share"], bottom, largest["floor"], **style.FLOOR)
        sizes.set_ylim(bottom, top)
    degree, continuity = part["degree"].iloc[0], part["continuity"].iloc[0]
    signed.set_title(f"$p$ = {degree}, $C^{{{continuity}}}$")
    style.legend_below(sizes)


style.plot(snakemake, draw)
