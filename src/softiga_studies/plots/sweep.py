"""The energies of a sweep."""

import textwrap
from typing import Any

import matplotlib
import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ..config import Spec
from ..sweeps.table import column_name
from . import style

_PLAIN: Any = {"parse_math": False}  # names are the user's, and a $ in one is just a $


def _short(value: Any) -> str:
    return textwrap.shorten(f"{value:g}" if isinstance(value, float) else str(value), 70)


def _abscissa(values: pd.Series) -> tuple[pd.Series, str]:
    """Place the values on an axis, and call it "plain", "reciprocal" or "categories".

    With an infinity among them, the reciprocal is the natural variable: the energies pass smoothly
    through 1/a = 0, or 1/m = 0. A zero as well leaves no axis of numbers that holds both.
    """
    if not pd.api.types.is_numeric_dtype(values):
        return pd.Series(pd.factorize(values)[0], values.index), "categories"
    if np.isfinite(values).all():
        return values, "plain"
    if (values != 0).all():
        return 1 / values, "reciprocal"
    return values.rank(method="dense"), "categories"


def draw(data: pd.DataFrame, spec: Spec) -> Figure:
    """Against the key with the most values, with a colour for each combination of the others."""
    figure, (axes,) = style.panels(1, 4.4)
    varied = {key: data[column_name(key)] for key in spec["vary"]}
    numeric = {key: pd.api.types.is_numeric_dtype(varied[key]) for key in varied}
    across = max(numeric, key=lambda key: (len(spec["vary"][key]), numeric[key]))
    others = [key for key in numeric if key != across and len(spec["vary"][key]) > 1]
    places, kind = _abscissa(varied[across])
    names = dict(zip(places, varied[across], strict=True))
    data = data.assign(_x=places)
    columns = [column_name(key) for key in others]
    groups = list(data.groupby(columns, sort=False)) if others else [((), data)]
    many = len(groups) > len(style.COLOURS)
    entries = []
    for n, (values, part) in enumerate(groups):
        look = {**style.series(n), "markersize": 3 if len(names) < 80 else 0.8}
        if many:
            look |= {"color": matplotlib.colormaps["viridis"](n / (len(groups) - 1)), "marker": "o"}
        points = part.drop_duplicates("point").sort_values("_x").set_index("point")
        levels = part.dropna(subset="state").pivot(index="point", columns="state", values="energy")
        line = "none" if kind == "categories" else "-"
        axes.plot(
            points["_x"], levels.reindex(points.index).to_numpy(float), linestyle=line, **look
        )
        axes.plot(points["_x"], points["threshold"], color=look["color"], ls="--", linewidth=0.7)
        if others and (not many or n in (0, len(groups) - 1)):
            text = ", ".join(f"{k} = {_short(v)}" for k, v in zip(others, values, strict=True))
            entries.append(
                Line2D([], [], label=text + (" (end of the colours)" if many else ""), **look)
            )
    if data["threshold"].notna().any():
        entries.append(Line2D([], [], label="threshold", **style.GUIDE))
    if len(bad := data.loc[data["status"] != "ok", "_x"]):
        floor = axes.get_xaxis_transform()
        entries += axes.plot(
            bad, [0.02] * len(bad), "kx", transform=floor, label="failed or not converged"
        )
    if kind == "categories":
        labels = [_short(name) for name in names.values()]
        axes.set_xticks(list(names), labels, rotation=20, ha="right", **_PLAIN)
    elif kind == "reciprocal":
        infinities = [value for value in varied[across].unique() if np.isinf(value)]
        limit = f"{_short(across)} = {', '.join(map(_short, infinities))}"
        axes.secondary_xaxis("top").set_xticks([0], [limit], **_PLAIN)
    elif len(x := np.unique(data["_x"])) > 2 and x[0] > 0 and np.median(x) < 0.25 * x[-1]:
        axes.set_xscale("log")
    axes.set_xlabel(_short(f"1 / {across}" if kind == "reciprocal" else across), **_PLAIN)
    units = ", ".join(data.get("energy_unit", pd.Series()).dropna().unique())
    axes.set_ylabel(f"energy ({units})" if units else r"energy ($\hbar = 1$)")
    axes.set_title(_short(spec["name"]), **_PLAIN)
    if entries:
        legend = figure.legend(handles=entries, loc="outside lower center", ncols=2)
        for label in legend.get_texts():
            label.set_parse_math(False)
    return figure
