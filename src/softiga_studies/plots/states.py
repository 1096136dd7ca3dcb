"""Wave functions."""

import math

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ..config import Spec
from ..methods import problem_name
from . import style


def two_body(data: pd.DataFrame, spec: Spec) -> Figure:
    """Each method beside the reference, and their difference."""
    figure, (left, right) = style.panels(2, 3.3, sharex=True)
    exact, symbol = data.iloc[0], rf"u_{{{spec['state']}}}"
    x = exact["x"]
    left.plot(x, exact["psi"], color="0.8", linewidth=4, label="reference")
    for n, row in enumerate(data.iloc[1:].itertuples()):
        look = {"color": style.series(n)["color"], "linestyle": style.DASHES[n % 2]}
        left.plot(x, row.psi, label=style.label(row.degree, row.eta), **look)
        right.plot(x, row.psi - exact["psi"], **look)
    reach = math.ceil(np.abs(x[np.abs(exact["psi"]) > 3e-3 * np.abs(exact["psi"]).max()]).max())
    left.set(xlim=(-reach, reach), xlabel="$x$", ylabel=f"${symbol}^h$")
    right.set(xlabel="$x$", ylabel=f"${symbol}^h - {symbol}$")
    figure.suptitle(f"{problem_name(spec['cases'][spec['problem']])}; {spec['elements']} elements")
    figure.legend(loc="outside lower center", ncols=5, columnspacing=1.2)
    return figure


def three_body(data: pd.DataFrame, spec: Spec) -> Figure:
    """A map of each state, on a colour scale that is symmetric about zero."""
    rows = math.ceil(len(data) / 2)
    figure, panels = style.panels(2, 0.5 + 2.8 * rows, rows)
    for axes in panels[len(data) :]:
        axes.remove()
    for axes, row in zip(panels, data.itertuples(), strict=False):
        psi, top = row.psi.reshape(len(row.x), -1).T, np.abs(row.psi).max()
        image = axes.imshow(
            psi, origin="lower", extent=(*row.x[[0, -1]], *row.y[[0, -1]]), aspect="auto",
            cmap=style.DIVERGING, vmin=-top, vmax=top, interpolation="bilinear",
        )  # fmt: skip
        figure.colorbar(image, ax=axes, pad=0.02)
        title = rf"$u_{{{row.state}}}$, {row.statistics}: $\lambda = {row.energy:.7f}$"
        axes.set(xlabel="$x$", ylabel="$y$", title=title)
        axes.grid(False)
    title = f"{problem_name(spec['cases'][spec['problem']])}; {style.label(**spec['method'])}"
    figure.suptitle(title + (f"\n{style.EXCHANGED}" if spec.get("exchanged_kappa") else ""))
    return figure
