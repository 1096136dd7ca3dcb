"""Figures 9, 10, 12 and 13: maps of three-body wave functions."""

import math
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from softiga_studies import cases, methods
from softiga_studies.config import Spec
from softiga_studies.plots import style

DECADES = 5  # of a tail that the maps of the whole box show


def draw(data: pd.DataFrame, spec: Spec) -> Figure:
    """Draw a map of each state, and below them maps of the whole box if the data hold it."""
    case = spec["cases"][spec["problem"]]
    first, second = ("$x_1$", "$x_2$") if case.get("is_trapped") else ("$x$", "$y$")
    states = list(data.itertuples())
    maps = [(draw_state, state) for state in states]
    if "box_psi" in data:
        maps += [(draw_tails, state) for state in states]

    rows = math.ceil(len(maps) / 2)
    figure, panels = style.panels(2, 0.5 + 2.8 * rows, rows)
    for axes in panels[len(maps) :]:
        axes.remove()
    for axes, (draw_map, state) in zip(panels, maps, strict=False):
        figure.colorbar(draw_map(axes, state), ax=axes, pad=0.02)
        axes.set(xlabel=first, ylabel=second)
        axes.grid(False)
    title = f"{cases.title(case)}; {methods.label(spec['method'])}"
    figure.suptitle(title + (f"\n{style.EXCHANGED}" if spec.get("exchanged_kappa") else ""))
    style.write_remarks(figure, data)
    return figure


def draw_state(axes: Any, state: Any) -> Any:
    """Draw a state where it is large, on a colour scale that is symmetric about zero."""
    peak = np.abs(state.psi).max()
    symmetry = "" if state.statistics == "none" else f", {state.statistics}"
    energy = f"{state.energy:.7f}" if 0.01 <= abs(state.energy) < 100 else f"{state.energy:.6e}"
    energy = energy.replace("-", "−")
    axes.set_title(rf"$u_{{{state.state}}}${symmetry}: $\lambda$ = {energy}")
    return image(axes, state.x, state.y, state.psi, cmap=style.DIVERGING, vmin=-peak, vmax=peak)


def draw_tails(axes: Any, state: Any) -> Any:
    """Draw the logarithm of a state's size on the whole box, with the outline of its crop."""
    size = np.abs(state.box_psi) / np.abs(state.box_psi).max()
    decades = np.log10(np.maximum(size, 10.0**-DECADES))
    crop = Rectangle((state.x[0], state.y[0]), np.ptp(state.x), np.ptp(state.y), fill=False)
    axes.add_patch(crop).set(edgecolor="0.3", linestyle="--", linewidth=0.8)
    axes.set_title(rf"$\log_{{10}} |u_{{{state.state}}}|$ over its peak, on the whole box")
    return image(axes, state.box_x, state.box_x, decades, cmap="YlGnBu", vmin=-DECADES, vmax=0)


def image(axes: Any, x: np.ndarray, y: np.ndarray, flat: np.ndarray, **colours: Any) -> Any:
    """Draw samples in which y runs fastest."""
    return axes.imshow(
        flat.reshape(len(x), len(y)).T,
        origin="lower",
        extent=(x[0], x[-1], y[0], y[-1]),
        aspect="auto",
        interpolation="bilinear",
        **colours,
    )


style.plot(snakemake, draw)
