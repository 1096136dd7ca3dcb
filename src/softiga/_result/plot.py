"""The picture of a result: potentials, levels, wave functions and densities."""

import io
import math
from collections.abc import Iterator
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
from softiga._types import Array, Pair

from . import plot_distributions
from .plot_style import COLOURS, COLUMNS, label, line
from .solution import Solution
from .wording import unit_of

MAX_PANELS = 12
_TAIL = 3e-3  # of its peak: a state is shown until it is too small to see
_HEADROOM = 20  # times the span of the levels; a higher limit or threshold is left off the axis
# Times a well's reach. Three-body states have their own panels, and their tails would dwarf it.
_WELL_WINDOW = 3
_DECADES = 20  # times the reach of the ground state; a longer radial axis is logarithmic


class _Picture(Figure):
    def _repr_png_(self) -> bytes:
        """A notebook shows a plain figure only once pyplot has been loaded."""
        picture = io.BytesIO()
        self.savefig(picture, format="png")
        return picture.getvalue()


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


def plot(result: Solution, path: Path | None) -> Figure:
    """Draw the result with its lowest MAX_PANELS wave functions, and perhaps write it to a file."""
    if path:
        check_format(path)
    shown, system = min(len(result.energies), MAX_PANELS), SurveyedSystem.of(result.system)
    extents = np.empty((0, system.bodies - 1, 2))
    if shown and result._wave_functions:
        extents = result._wave_functions.extents(_TAIL)
        extents = extents + 0.05 * np.diff(extents) * [-1, 1]
        extents = np.clip(extents, system.space.low, system.space.high)
    # The height of each part below the first. A function of three coordinates has no picture.
    parts = {_wave_functions: 2.5 * math.ceil(shown / COLUMNS)} if system.bodies < 4 else {}
    parts[plot_distributions.draw] = 2.2 * plot_distributions.rows(result)
    heights = [3.4, *(parts.values() if shown else ())]
    figure = _Picture(figsize=(10, sum(heights)), layout="constrained")
    top, *others = figure.subfigures(len(heights), squeeze=False, height_ratios=heights)[:, 0]
    for draw, part in zip(parts, others, strict=False):
        draw(part, result, system, extents[:shown])
    left, right = top.subplots(1, 2, width_ratios=[3, 2])
    _potentials(left, result, system, extents)
    _levels(right, result)
    if path:
        with replacing(path) as draft:
            figure.savefig(draft, dpi=150)
    return figure


def _coordinate(result: Solution, of_pairs: str) -> str:
    system = result.system
    symbol = "$r$" if system.dimension > 1 else "$x$" if system.bodies == 1 else of_pairs
    return label(result, symbol, "length")


def _window(v: SurveyedPotential, extents: Array, form: Array) -> tuple[float, float]:
    """The distances of a pair that hold its well, and for two bodies all states and tails."""
    far = np.where(v.x < v.center, *v.limits)
    felt = v.x[np.isfinite(far) & (np.abs(v(v.x) - far) > 0.1 * v.scale)]
    reach = 2 * np.abs(felt - v.center).max(initial=0 if len(extents) else v.unit / 2)
    ends = plot_distributions.span(extents, form)
    if len(form) > 1 and len(felt):
        ends = np.clip(ends, v.center - _WELL_WINDOW * reach, v.center + _WELL_WINDOW * reach)
    points = [*ends.ravel(), v.center - reach, v.center + reach]
    return min(points), max(points)


def _potentials(axes: Any, result: Solution, system: SurveyedSystem, extents: Array) -> None:
    potentials = {(i, j): system.potentials[i - 1, j - 1] for i, j in result.system._potentials}
    trapped = result.system.external is not None
    title = (
        "Potentials" if trapped else "Pair potentials" if result.system.bodies > 1 else "Potential"
    )
    title += ", with the centrifugal term" * bool(system.space.centrifugal)
    axes.set(
        xlabel=_coordinate(result, "$x_i$ or " * trapped + "$x_i - x_j$"),
        ylabel=label(result, "$V$", "energy"),
        title=title,
    )
    if not potentials:
        return
    x = _abscissae(axes, system, potentials, extents)
    for n, (name, v) in enumerate(_distinct(potentials, result.system.bodies)):
        axes.plot(x, v(x), label=name, **(style := line(n)))
        for place, strength in v.contacts:
            foot = float(v(np.array(place)))
            axes.plot(
                [place] * 2,
                [foot, foot - strength],
                marker="v" if strength > 0 else "^",
                markevery=[1],
                **style,
            )
    for end in filter(None, system.ends):
        if not system.space.is_centre(end.place) and x[0] <= end.place <= x[-1]:
            axes.axvline(end.place, color="k", linewidth=2)
    if system.bodies == 2:  # each level is drawn as far as its state reaches
        sign = 1 if (1, 2) in potentials else -1
        axes.hlines(result.energies, *(sign * extents[:, 0].T), color="0.4", linewidth=0.6)
    _frame_the_wells(axes, result, system, list(potentials.values()), x)
    if result.system.bodies > 1:
        axes.legend(frameon=False, fontsize=9)


def _distinct(
    potentials: dict[Pair, SurveyedPotential], bodies: int
) -> Iterator[tuple[str, SurveyedPotential]]:
    """Each different potential once, with the pairs or particles that it acts on."""
    users: dict[tuple[bool, SurveyedPotential], list[str]] = {}
    for (i, j), v in potentials.items():
        alike = next((other for _, other in users if other.matches(v)), v)
        users.setdefault((j > bodies, alike), []).append(f"{i}" if j > bodies else f"{i}-{j}")
    for (external, v), names in users.items():
        kind = "external on" if external else "pairs" if len(names) > 1 else "pair"
        yield ("all pairs" if len(names) == 6 else f"{kind} {', '.join(names)}"), v


def _abscissae(
    axes: Any, system: SurveyedSystem, potentials: dict[Any, SurveyedPotential], extents: Array
) -> Array:
    """Where to draw the potentials. A radius that spans many decades gets a logarithmic axis."""
    if system.space.bounded and len(extents):
        left, right = extents.min(), extents.max()
        near = [
            e.place
            for e in system.ends
            if e and min(abs(e.place - left), abs(e.place - right)) < right - left
        ]
        left, right = min([left, *near]), max([right, *near])
    else:
        windows = [
            _window(v, extents, jacobi.separation(system.masses, i - 1, j - 1))
            for (i, j), v in potentials.items()
        ]
        left, right = np.clip(
            [np.min(windows), np.max(windows)], system.space.low, system.space.high
        )
    x = np.linspace(left, right, 2001)
    if left >= 0 and len(extents) and right > _DECADES * (size := extents[0, 0, 1]):
        left = max(0.7 * extents.min(), 0.01 * size)
        x = np.geomspace(left, right, 2001)
        axes.set(xscale="log", xlim=(left, right))
    features = np.concatenate([v.x for v in potentials.values()])
    return np.union1d(x, features[(features > left) & (features < right)])


def _frame_the_wells(
    axes: Any,
    result: Solution,
    system: SurveyedSystem,
    potentials: list[SurveyedPotential],
    x: Array,
) -> None:
    """Keep a wall or a pole from flattening them."""
    low, pole = min(v.minimum - v.attraction for v in potentials), False
    if system.space.bounded:
        low = potentials[0](x).min() - potentials[0].attraction
        deepest = potentials[0].minimum - potentials[0].scale
        if len(result.energies):
            deepest = result.potential[0] - 2 * result.kinetic[0]
        pole = any(end and end.singular for end in system.ends) and low < deepest
        low = deepest if pole else low
    levels = (
        result.energies if system.bodies == 2 else result.energies - low * len(potentials) + low
    )
    high = max(levels, default=low + max(v.scale for v in potentials))
    limits = [limit for v in potentials for limit in v.limits]
    high = max([high, *(limit for limit in limits if limit - low < _HEADROOM * (high - low))])
    if high > low and (pole or axes.get_ylim()[1] > high + (high - low)):
        axes.set_ylim(min([low, *levels]) - 0.1 * (high - low), high + 0.5 * (high - low))


def _levels(axes: Any, result: Solution) -> None:
    names = {1: "even", -1: "odd", 0: ""}
    labels = [
        f"{names[parity]}\n{'' if statistics == 'none' else statistics}".strip() or "all"
        for parity, statistics in zip(result.parities, result.statistics, strict=True)
    ]
    if result.system.dimension > 1:
        labels = [f"angular momentum {result.system.angular_momentum}"] * len(labels)
    kinds = list(dict.fromkeys(labels))
    for energy, kind in zip(result.energies, labels, strict=True):
        place = kinds.index(kind)
        axes.hlines(energy, place - 0.35, place + 0.35, color=COLOURS[place % len(COLOURS)])
    title = "Bound states" if kinds else "No bound states"
    if (threshold := result.threshold) is not None:
        spread = np.ptp(result.energies) if len(result.energies) > 1 else np.inf
        if not kinds:  # or the axis would have no height, and hide the line on its edge
            axes.set_ylim(threshold + (abs(threshold) or 1) * np.array([-1, 0.25]))
        if kinds and threshold - result.energies[-1] > _HEADROOM * spread:
            title += f" (threshold {threshold:.6g})"  # on the axis it would squeeze them into one
        else:
            axes.axhline(threshold, color="0.4", linestyle="--", linewidth=1)
            title += " (dashed: threshold)"
    axes.set_title(title)
    axes.set_xticks(range(len(kinds)), kinds)
    axes.set(xlim=(-0.6, max(len(kinds), 1) - 0.4), ylabel=label(result, "$E$", "energy"))


def _wave_functions(figure: Any, result: Solution, system: SurveyedSystem, extents: Array) -> None:
    shown, trapped = len(extents), result.system.external is not None
    panels = figure.subplots(math.ceil(shown / COLUMNS), min(shown, COLUMNS), squeeze=False)
    for axes in panels.flat[shown:]:
        axes.remove()
    for state, axes in enumerate(panels.flat[:shown]):
        low, high = (_positions(result, state, extents[state]) if trapped else extents[state]).T
        grid = np.linspace(low, high, 2001 if system.bodies == 2 else 301, axis=1)
        energy = f"{result.energies[state]:.6g}{unit_of(result.system, 'energy', ' {}')}"
        axes.set_title(f"state {state}, $E$ = {energy}", fontsize=9 if result.system.units else 10)
        if len(grid) == 1:
            axes.axhline(0, color="0.8", linewidth=0.8)
            axes.plot(grid[0], result.wavefunction(state, grid[0]), color=COLOURS[0])
            name = (r"$\psi$", r"$\sqrt{r}\,R$", "$r R$")[result.system.dimension - 1]
            axes.set(xlabel=_coordinate(result, "$x_1 - x_2$"), ylabel=name)
            continue
        values = result.wavefunction(state, grid[0], grid[1][:, np.newaxis])
        top = np.abs(values).max()
        axes.pcolormesh(*grid, values, cmap="RdBu_r", vmin=-top, vmax=top, rasterized=True)
        across, up = ("$x_1$", "$x_2$") if trapped else ("$x$", "$y$")
        axes.set(xlabel=label(result, across, "length"), ylabel=label(result, up, "length"))
        axes.set_box_aspect(1)
    if system.bodies == 3:
        colours = r"Red: $\psi > 0$, blue: $\psi < 0$."
        frame = "  $y = x_1 - x_2$, and $x$ runs from the centre of mass of 1 and 2 to particle 3."
        figure.supxlabel(colours + frame * (not trapped), fontsize=9)


def _positions(result: Solution, state: int, box: Array) -> Array:
    """The box that holds a state of two trapped particles, from that in Jacobi coordinates."""
    masses, ends = result.system._masses, []
    for particle in (0, 1):
        low, high = plot_distributions.span(box, jacobi.separation(masses, particle, 2))
        x = np.linspace(low, high, 101)
        density = result.density(state, x, particle + 1)
        ends.append(x[density > _TAIL**2 * density.max()][[0, -1]])
    return np.array(ends)
