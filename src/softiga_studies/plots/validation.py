"""True against estimated errors."""

import pandas as pd
from matplotlib.figure import Figure

from ..config import Spec
from . import style

_FLOOR = 1e-17


def draw(data: pd.DataFrame, _: Spec) -> Figure:
    """A point for each state at each tolerance. The error bar holds below the diagonal."""
    figure, panels = style.panels(2, 4.1, sharex=True, sharey=True)
    ends = [_FLOOR / 2, 2 * data["estimate"].max()]
    for axes, (bodies, part) in zip(panels, data.groupby("bodies"), strict=True):
        for n, (source, points) in enumerate(part.groupby("source")):
            estimate, true = (
                points[name].clip(lower=_FLOOR) for name in ("estimate", "true_error")
            )
            look = {"linestyle": "none", "markersize": 3, "mfc": "none", "mew": 0.7}
            axes.loglog(estimate, true, label=f"against {source}", **look, **style.series(n))
        axes.plot(ends, ends, color="k", linewidth=0.8, label="true = estimated")
        energies = len(part.drop_duplicates(["case", "state"]))
        title = f"{'1 or 2' if bodies == 2 else bodies} bodies: {energies} energies of\n"
        title += (
            f"{part['case'].nunique()} problems, each at {part['tolerance'].nunique()} tolerances"
        )
        axes.set(xlabel="estimated error", title=title, xlim=ends, ylim=ends)
        style.legend_below(axes)
    panels[0].set_ylabel("true error")
    return figure
