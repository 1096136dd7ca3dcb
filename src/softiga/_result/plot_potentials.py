"""The panel of a result's picture that shows its potentials."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from softiga._physics import jacobi
from softiga._physics.spatial_system import SpatialSystem
from softiga._physics.survey.surveyed_potential import SurveyedPotential
from softiga._physics.surveyed_system import SurveyedSystem
from softiga._types import Array, Pair

from . import plot_distributions
from .plot_style import HEADROOM, coordinate, label, line
from .solution import Solution

# Times a well's reach. Three-body states have their own panels, and their tails would dwarf it.
_WELL_WINDOW = 3
_POLE_SHARE = 0.06  # of the axis; a pole runs off the panel within it
_DECADES = 20  # times the reach of the ground state; a longer radial axis is logarithmic


def _well_reach(v: SurveyedPotential) -> float:
    """How far from its centre it differs from its limit by a tenth of its scale; 0 in a trap."""
    far = np.where(v.x < v.center, *v.limits)
    felt = v.x[np.isfinite(far) & (np.abs(v(v.x) - far) > 0.1 * v.scale)]
    return float(np.abs(felt - v.center).max(initial=0))


def _window(v: SurveyedPotential, extents: Array, form: Array) -> tuple[float, float]:
    """The distances of a pair that hold its well, and for two bodies all states and tails."""
    reach = max(2 * _well_reach(v), 0 if len(extents) else v.unit)
    ends = plot_distributions.span(extents, form)
    if len(form) > 1 and _well_reach(v):
        ends = np.clip(ends, v.center - _WELL_WINDOW * reach, v.center + _WELL_WINDOW * reach)
    points = [*ends.ravel(), v.center - reach, v.center + reach]
    return min(points), max(points)


def draw(axes: Any, result: Solution, system: SurveyedSystem, extents: Array) -> None:
    potentials = {(i, j): system.potentials[i - 1, j - 1] for i, j in result.system._potentials}
    trapped = result.system.external is not None
    title = (
        "Potentials" if trapped else "Pair potentials" if result.system.bodies > 1 else "Potential"
    )
    title += ", with the centrifugal term" * bool(system.space.centrifugal)
    axes.set(
        xlabel=coordinate(result, "$x_i$ or " * trapped + "$x_i - x_j$"),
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
    if isinstance(system, SpatialSystem):
        _frame_the_poles(axes, system, x)
    else:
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
    if isinstance(system, SpatialSystem):  # the states have their own panels
        reaches = (v.center + own for v in potentials.values() if (own := _well_reach(v)))
        reach = max(reaches, default=math.inf)
        right = min(_WELL_WINDOW * reach, extents[0].max() if len(extents) else math.inf)
        right = right if right < math.inf else max(v.unit for v in potentials.values())
        return np.linspace(0, right, 2001)[1:]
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


def _frame_the_poles(axes: Any, system: SpatialSystem, x: Array) -> None:
    """For three bodies in space: keep a pole or a core from flattening the rest."""
    values = {pair: system.potentials[pair](x) for pair in system.interacting}
    outside = {pair: v[int(_POLE_SHARE * len(x)) :] for pair, v in values.items()}
    low = min((outside if pair in system.poles else values)[pair].min() for pair in values)
    high = max(max(v[v.argmin() :].max() for v in outside.values()), 0)
    high = min(max(v.max() for v in values.values()), high + (high - low))
    if high > low:
        axes.set_ylim(low - 0.05 * (high - low), high + 0.05 * (high - low))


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
    high = max([high, *(limit for limit in limits if limit - low < HEADROOM * (high - low))])
    if high > low and (pole or axes.get_ylim()[1] > high + (high - low)):
        axes.set_ylim(min([low, *levels]) - 0.1 * (high - low), high + 0.5 * (high - low))
