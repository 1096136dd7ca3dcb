"""True against estimated errors."""

import pandas as pd
from matplotlib.figure import Figure

from ..config import Spec
from . import style

_FLOOR = 1e-17


def draw(data: pd.DataFrame, _: Spec) -> Figure:
    """A point for each state at each tolerance. The error bar holds below the diagonal."""
    figure, panels = style.panels(3, 5.6, rows=2, sharex=True, sharey=True)
    ends, sources = [_FLOOR / 2, 2 * data["estimate"].max()], sorted(set(data["source"]))
    entries = {}
    for axes, ((method, bodies), part) in zip(
        panels, data.groupby(["method", "bodies"]), strict=False
    ):
        for source, points in part.groupby("source"):
            estimate, true = (
                points[name].clip(lower=_FLOOR) for name in ("estimate", "true_error")
            )
            look = {"linestyle": "none", "markersize": 3, "mfc": "none", "mew": 0.7}
            look |= style.series(sources.index(source))
            (entries[f"against {source}"],) = axes.loglog(estimate, true, **look)
        (diagonal,) = axes.plot(ends, ends, color="k", linewidth=0.8)
        energies = len(part.drop_duplicates(["case", "state"]))
        title = f"{method.capitalize()}, {'1 or 2' if bodies == 2 else bodies} bodies\n"
        title += f"{energies} energies of {part['case'].nunique()} problems"
        axes.set(xlabel="estimated error", ylabel="true error", title=title, xlim=ends, ylim=ends)
        axes.label_outer()
    panels[-1].axis("off")  # the splines take no four bodies
    entries["true = estimated"] = diagonal
    panels[-1].legend(entries.values(), entries, loc="center", fontsize=8, handletextpad=0.2)
    return figure
