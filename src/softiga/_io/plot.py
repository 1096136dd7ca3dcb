"""The picture of a result: potentials, levels and wave functions."""

import io
import math
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.backend_bases import FigureCanvasBase
from matplotlib.figure import Figure

from softiga._errors import InputError
from softiga._files import replacing
from softiga._physics import jacobi
from softiga._physics.survey.surveyed_potential import SurveyedPotential
from softiga._physics.surveyed_system import SurveyedSystem
from softiga._result.result import Result
from softiga._types import Array

MAX_PANELS = 12
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")  # Okabe and Ito
_COLUMNS = 4
_TAIL = 3e-3  # of its peak: a state is shown until it is too small to see
_HEADROOM = 20  # times the span of the levels; a higher limit or threshold is left off the axis
# Times a well's reach. Three-body states have their own panels, and their tails would dwarf it.
_WELL_WINDOW = 3


def check_format(path: Path) -> None:
    """Refuse a file name that tells no picture format, or one that this machine cannot write."""
    kind, advice = path.suffix.lower().lstrip("."), "end the name in .png, .pdf or .svg"
    if kind not in FigureCanvasBase.get_supported_filetypes():
        raise InputError(f"cannot plot to {str(path)!r}: {advice}")
    if kind not in ("png", "pdf", "svg"):  # the others may need TeX, or a codec
        trial = Figure(figsize=(1, 1))
        trial.text(0, 0, r"$\hbar$")
        try:
            trial.savefig(io.BytesIO(), format=kind)
        except Exception as error:  # each backend has its own kinds
            cause = str(error).partition("\n")[0]
            raise InputError(f"cannot plot to {str(path)!r} ({cause}): {advice}") from None


def plot(result: Result, path: Path) -> None:
    """Draw the result, with its lowest MAX_PANELS wave functions, into a file."""
    shown, system = min(len(result.energies), MAX_PANELS), SurveyedSystem.of(result.system)
    extents = np.empty((0, system.bodies - 1, 2))
    if shown and result._wave_functions:
        extents = result._wave_functions.extents(_TAIL)
        extents = extents + 0.05 * np.diff(extents) * [-1, 1]
    rows = math.ceil(shown / _COLUMNS)
    figure = Figure(figsize=(10, 3.4 + 2.5 * rows), layout="constrained")
    if rows:
        top, bottom = figure.subfigures(2, squeeze=False, height_ratios=[3.4, 2.5 * rows])[:, 0]
        _wave_functions(bottom, result, system, extents[:shown])
    left, right = (top if rows else figure).subplots(1, 2, width_ratios=[3, 2])
    _potentials(left, result, system, extents)
    _levels(right, result)
    with replacing(path) as draft:
        figure.savefig(draft, dpi=150)


def _window(v: SurveyedPotential, extents: Array, form: Array) -> tuple[float, float]:
    """The distances of a pair that hold its well, and for two bodies all states and tails."""
    far = np.where(v.x < v.center, *v.limits)
    felt = v.x[np.isfinite(far) & (np.abs(v(v.x) - far) > 0.1 * v.scale)]
    reach = 2 * np.abs(felt - v.center).max(initial=0 if len(extents) else v.unit / 2)
    ends = np.sort(extents * form[:, np.newaxis], axis=-1).sum(axis=1)
    if len(form) > 1 and len(felt):
        ends = np.clip(ends, v.center - _WELL_WINDOW * reach, v.center + _WELL_WINDOW * reach)
    points = [*ends.ravel(), v.center - reach, v.center + reach]
    return min(points), max(points)


def _potentials(axes: Any, result: Result, system: SurveyedSystem, extents: Array) -> None:
    potentials = {(i, j): system.potentials[i - 1, j - 1] for i, j in result.system.pairs}
    windows = [
        _window(v, extents, jacobi.separation(system.masses, i - 1, j - 1))
        for (i, j), v in potentials.items()
    ]
    left, right = np.min(windows), np.max(windows)
    features = np.concatenate([v.x for v in potentials.values()])
    x = np.union1d(np.linspace(left, right, 2001), features[(features > left) & (features < right)])
    for n, ((i, j), v) in enumerate(potentials.items()):
        style = {"color": COLOURS[n], "linestyle": ("-", "--", ":")[n]}
        axes.plot(x, v(x), label=f"pair {i}-{j}", **style)
        if v.contact:
            axes.plot([v.center] * 2, [0, -v.contact], marker="v", markevery=[1], **style)
    if system.bodies == 2:  # each level is drawn as far as its state reaches
        sign = 1 if (1, 2) in potentials else -1
        axes.hlines(result.energies, *(sign * extents[:, 0].T), color="0.4", linewidth=0.6)
    low = min(v.minimum - max(v.contact, 0) for v in potentials.values())
    levels = (
        result.energies if system.bodies == 2 else result.energies - low * len(potentials) + low
    )
    high = max(levels, default=low + max(v.scale for v in potentials.values()))
    limits = [limit for v in potentials.values() for limit in v.limits]
    high = max([high, *(limit for limit in limits if limit - low < _HEADROOM * (high - low))])
    if high > low and axes.get_ylim()[1] > high + (high - low):  # a wall would flatten the well
        axes.set_ylim(min([low, *levels]) - 0.1 * (high - low), high + 0.5 * (high - low))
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
    title = "Bound states" if kinds else "No bound states"
    if (threshold := result.threshold) is not None:
        spread = np.ptp(result.energies) if len(result.energies) > 1 else np.inf
        if kinds and threshold - result.energies[-1] > _HEADROOM * spread:
            title += f" (threshold {threshold:.6g})"  # on the axis it would squeeze them into one
        else:
            axes.axhline(threshold, color="0.4", linestyle="--", linewidth=1)
            title += " (dashed: threshold)"
    axes.set_title(title)
    axes.set_xticks(range(len(kinds)), kinds)
    axes.set(xlim=(-0.6, max(len(kinds), 1) - 0.4), ylabel=r"$E$  ($\hbar = 1$)")


def _wave_functions(figure: Any, result: Result, system: SurveyedSystem, extents: Array) -> None:
    shown = len(extents)
    panels = figure.subplots(math.ceil(shown / _COLUMNS), min(shown, _COLUMNS), squeeze=False)
    for axes in panels.flat[shown:]:
        axes.remove()
    for state, axes in enumerate(panels.flat[:shown]):
        low, high = extents[state].T
        grid = np.linspace(low, high, 2001 if system.bodies == 2 else 301, axis=1)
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
