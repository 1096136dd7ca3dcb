"""The picture of a result: potentials, levels and wave functions."""

import math
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.backend_bases import FigureCanvasBase
from matplotlib.figure import Figure

from softiga._errors import InputError
from softiga._files import replacing
from softiga._physics import jacobi
from softiga._physics.surveyed_system import SurveyedSystem
from softiga._result.result import Result

MAX_PANELS = 12
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")  # Okabe and Ito
_COLUMNS = 4


def check_format(path: Path) -> None:
    """Refuse a file name that tells no picture format."""
    if path.suffix.lower().lstrip(".") not in FigureCanvasBase.get_supported_filetypes():
        raise InputError(f"cannot plot to {str(path)!r}: end the name in .png, .pdf or .svg")


def plot(result: Result, path: Path) -> None:
    """Draw the result, with its lowest MAX_PANELS wave functions, into a file."""
    shown, system = min(len(result.energies), MAX_PANELS), SurveyedSystem.of(result.system)
    rows = math.ceil(shown / _COLUMNS)
    figure = Figure(figsize=(10, 3.4 + 2.5 * rows), layout="constrained")
    if rows:
        top, bottom = figure.subfigures(2, squeeze=False, height_ratios=[3.4, 2.5 * rows])[:, 0]
        _wave_functions(bottom, result, system, shown)
    left, right = (top if rows else figure).subplots(1, 2, width_ratios=[3, 2])
    _potentials(left, result, system)
    _levels(right, result)
    with replacing(path) as draft:
        figure.savefig(draft, dpi=150)


def _potentials(axes: Any, result: Result, system: SurveyedSystem) -> None:
    potentials = {(i, j): system.potentials[i - 1, j - 1] for i, j in result.system.pairs}
    sizes = [2 * d.min() for d in result.rms_distances().values() if len(d)]
    for v in potentials.values():
        far = np.where(v.x < v.center, *v.limits)
        felt = v.x[np.isfinite(far) & (np.abs(v(v.x) - far) > 0.1 * v.scale)]
        sizes.append(2 * np.abs(felt - v.center).max(initial=0.5))
    centers = [v.center for v in potentials.values()]
    x = np.linspace(min(centers) - max(sizes), max(centers) + max(sizes), 2001)
    for n, ((i, j), v) in enumerate(potentials.items()):
        style = {"color": COLOURS[n], "linestyle": ("-", "--", ":")[n]}
        axes.plot(x, v(x), label=f"pair {i}-{j}", **style)
        if v.contact:
            axes.plot([v.center] * 2, [0, -v.contact], marker="v", markevery=[1], **style)
    low = min(v.minimum - max(v.contact, 0) for v in potentials.values())
    high = max([0.0, *result.energies[-1:]])
    if high > low and axes.get_ylim()[1] > high + 2 * (high - low):  # a wall would flatten the well
        axes.set_ylim(low - 0.1 * (high - low), high + 2 * (high - low))
    axes.set(xlabel="$x_i - x_j$", ylabel=r"$V$  ($\hbar = 1$)", title="Pair potentials")
    axes.legend(frameon=False)


def _levels(axes: Any, result: Result) -> None:
    names = {1: "even", -1: "odd", 0: ""}
    labels = [
        f"{names[parity]}\n{'' if statistics == 'none' else statistics}".strip() or "all"
        for parity, statistics in zip(result.parities, result.statistics, strict=True)
    ]
    kinds = list(dict.fromkeys(labels))
    for energy, label in zip(result.energies, labels, strict=True):
        place = kinds.index(label)
        axes.hlines(energy, place - 0.35, place + 0.35, color=COLOURS[place % len(COLOURS)])
    if result.threshold is not None:
        axes.axhline(result.threshold, color="0.4", linestyle="--", linewidth=1)
    title = "Bound states" if kinds else "No bound states"
    axes.set_title(title + ("" if result.threshold is None else " (dashed: threshold)"))
    axes.set_xticks(range(len(kinds)), kinds)
    axes.set(xlim=(-0.6, max(len(kinds), 1) - 0.4), ylabel=r"$E$  ($\hbar = 1$)")


def _wave_functions(figure: Any, result: Result, system: SurveyedSystem, shown: int) -> None:
    centre = jacobi.from_positions(system.masses) @ system.origin
    assert result._wave_functions is not None
    spreads = result._wave_functions.spreads(centre)
    panels = figure.subplots(math.ceil(shown / _COLUMNS), min(shown, _COLUMNS), squeeze=False)
    for axes in panels.flat[shown:]:
        axes.remove()
    for state, axes in enumerate(panels.flat[:shown]):
        grid = centre[:, np.newaxis] + np.outer(spreads[:, state], np.linspace(-3.5, 3.5, 241))
        axes.set_title(f"state {state}, $E$ = {result.energies[state]:.6g}", fontsize=10)
        if len(grid) == 1:
            axes.axhline(0, color="0.8", linewidth=0.8)
            axes.plot(grid[0], result.wavefunction(state, grid[0]), color=COLOURS[0])
            axes.set(xlabel="$x_1 - x_2$", ylabel=r"$\psi$")
            continue
        values = result.wavefunction(state, grid[0], grid[1][:, np.newaxis])
        top = np.abs(values).max()
        axes.pcolormesh(*grid, values, cmap="RdBu_r", vmin=-top, vmax=top, rasterized=True)
        axes.set(xlabel="$x$", ylabel="$y$")
        axes.set_box_aspect(1)
    if system.bodies == 3:
        figure.supxlabel(
            r"Red: $\psi > 0$, blue: $\psi < 0$.  $y = x_1 - x_2$, and $x$ runs from the "
            "centre of mass of particles 1 and 2 to particle 3.",
            fontsize=9,
        )
