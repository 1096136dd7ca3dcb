"""The error against the mesh."""

from typing import Any

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from ..config import Spec
from ..methods import problem_name
from . import style


def curves(axes: Any, part: pd.DataFrame, against_h: bool, naming: Any = style.label) -> None:
    """A curve for each method and state, with its fitted order in the legend."""
    states = sorted(set(part["state"]))
    for n, ((degree, eta), method) in enumerate(part.groupby(["degree", "eta"], sort=False)):
        for state, curve in method.groupby("state"):
            name = naming(degree, eta) + (rf", $\lambda_{state}$" if len(states) > 1 else "")
            order = curve["order"].iloc[0]
            true_order = order < 2 * degree + 4
            fit = f"order {order:.1f}" if true_order else f"slope {order:.1f}, by cancellation"
            later = states.index(state)
            axes.loglog(
                curve["h" if against_h else "elements"],
                curve["error"].clip(lower=1e-16),
                label=f"{name}: {fit}",
                linestyle=style.DASHES[later % 4],
                markerfacecolor="white" if later else None,
                **style.series(n),
            )
    axes.set_xlabel("element size $h$" if against_h else "elements per axis")
    if not against_h:
        ticks = sorted(set(part["elements"]))
        axes.set_xticks(ticks, [f"{n:g}" for n in ticks], fontsize=8)
        axes.xaxis.set_minor_locator(NullLocator())
    style.legend_below(axes)


def draw(data: pd.DataFrame, spec: Spec) -> Figure:
    """The panels that the settings list."""
    shared = len({str(panel["methods"]) for panel in spec["panels"]}) == 1
    figure, panels = style.panels(len(spec["panels"]), 3.9, sharey=shared)
    for n, (axes, panel) in enumerate(zip(panels, spec["panels"], strict=True)):
        case = spec["cases"][panel["problem"]]
        part = data[(data["panel"] == n) & data["state"].isin(panel["states"])]
        curves(axes, part, against_h=case["grading"] == "uniform")
        title = problem_name(case)
        axes.set_title(title.replace(", ", "\n", 1) if len(panels) > 2 else title)
        if not (shared and n):
            one = len(panel["states"]) == 1
            axes.set_ylabel(
                rf"error of $\lambda_{panel['states'][0]}$" if one else "eigenvalue error"
            )
    if spec.get("exchanged_kappa"):
        figure.suptitle(style.EXCHANGED, fontsize=10)
    return figure
