"""This panel shows the potentials, and for one coordinate the levels in them.

Most of the work is in choosing its ranges. Across, it shows the wells and as much of the states as
does not dwarf them. Upwards, it cuts off a barrier or a pole that would flatten the wells.

`extents` has the least and greatest value of each coordinate at which each state shows, in the
shape (states, coordinates, 2). Pairs count from 1, with a trap as the last body.
"""

import math
from collections.abc import Iterator

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from softiga._model.coordinates import jacobi
from softiga._model.hamiltonian import Hamiltonian
from softiga._model.problem_kind import ProblemKind
from softiga._model.system import potentials_of, varying_mass_of
from softiga._model.terms.three_body import ThreeBodyForce
from softiga._potentials.sampling import sample
from softiga._potentials.survey.surveyed_potential import SurveyedPotential
from softiga._result.result_data import ResultData
from softiga._types import Array, Pair, Potential

from . import densities, turning_points
from .curves import with_features
from .ruler import Interval, Ruler
from .style import HEADROOM, axis_label, coordinate_label, line_style

# A window without levels is at most this many times as wide as its well needs. The states have
# their own panels, and their tails would dwarf the well.
_WELL_WINDOW = 3
_POLE_SHARE = 0.06  # of the axis; a pole may run off the panel within this distance of r = 0
_MARGIN = 0.04  # of the axis, beyond the states' tails and the well
_TICKS = 7  # on a stretched axis; the labels of more would crowd
_FELT = 0.1  # of its scale; nearer than this to its limit, a potential looks flat
_PAIRS_OF_FOUR = 6  # a legend that named them all would be too long
# These are shares of the range of energies that a frame must show.
_POLE_MARGIN = 0.05  # is left free above and below the potentials of three bodies in space
_WELL_MARGIN = 0.1  # is left free below the wells, and above all that is drawn
_BARRIER_SHOWN = 0.5  # a barrier is cut off so far above that range

_Potentials = dict[Pair, SurveyedPotential]


def draw(axes: Axes, result: ResultData, hamiltonian: Hamiltonian, extents: Array) -> None:
    """Draw each different potential, the walls, and for one coordinate the levels."""
    _label_panel(axes, result, hamiltonian)
    potentials = _potentials_by_pair(result, hamiltonian)
    force = _three_body_force(hamiltonian)
    curves = list(potentials.values())
    if force:
        curves.append(force)
    if not curves:
        return
    if hamiltonian.kind is ProblemKind.THREE_IN_SPACE:
        x = _radii(curves, extents)
    elif hamiltonian.kind is ProblemKind.TWO_BODIES and len(extents):
        v = potentials[1, 2]
        reaches = extents[:, 0]
        ruler, window = _axis_for_levels(result, hamiltonian, reaches)
        ruler.apply(axes, window, _TICKS)
        x = with_features(ruler.points(window), [v])
        levels = turning_points.segments(result, v, reaches, window)
        axes.add_collection(LineCollection(levels, color="0.4", linewidth=0.6))
    else:
        window = _window_of_wells(hamiltonian, potentials, force, extents)
        x = with_features(Ruler().points(window), curves)

    distinct = list(_distinct(potentials, result.system.bodies))
    for number, (name, v) in enumerate(distinct):
        _draw_potential(axes, v, x, name, number)
    if force:
        _draw_potential(axes, force, x[x > 0], r"three-body force $W(\rho)$", len(distinct))
    for wall in _walls(hamiltonian):
        if x[0] <= wall <= x[-1]:
            axes.axvline(wall, color="k", linewidth=2)

    if hamiltonian.kind is ProblemKind.THREE_IN_SPACE:
        _frame_the_poles(axes, hamiltonian, force, x)
    else:
        _frame_the_wells(axes, result, hamiltonian, curves, x)
    if hamiltonian.kind is not ProblemKind.TWO_BODIES:  # else there is just one potential
        axes.legend(frameon=False, fontsize=9)
    if (mass := varying_mass_of(result.system)) is not None:
        _draw_mass(axes.twinx(), result, mass, x)


def _draw_mass(axes: Axes, result: ResultData, mass: Potential, x: Array) -> None:
    """Draw a mass that varies at the points x, against a scale of its own."""
    style = line_style(1)
    axes.plot(x, sample(mass, x), linewidth=1, **style)
    axes.set_ylim(bottom=0)
    axes.set_ylabel(axis_label(result, "$m$", "mass"), color=style["color"])


def _label_panel(axes: Axes, result: ResultData, hamiltonian: Hamiltonian) -> None:
    """Give the panel its title and the labels of its axes."""
    argument = "$x_1 - x_2$" if hamiltonian.kind is ProblemKind.TWO_BODIES else "$x_i - x_j$"
    if result.system.external is not None:
        title = "Potentials"
        argument = f"$x_i$ or {argument}"
    elif result.system.three_body_potential is not None:
        title = "Potentials"
    elif result.system.bodies > 1:
        title = "Pair potentials"
    else:
        title = "Potential"
    if hamiltonian.space.centrifugal:
        title += ", with the centrifugal term"
    label = coordinate_label(result, argument)
    if result.system.three_body_potential is not None:
        of_size = axis_label(result, r"$\rho$", "length")
        label = f"{label} or {of_size}" if potentials_of(result.system) else of_size
    axes.set(
        xlabel=label,
        ylabel=axis_label(result, "$V$", "energy"),
        title=title,
    )


def _potentials_by_pair(result: ResultData, hamiltonian: Hamiltonian) -> _Potentials:
    """Return the surveyed potential of each pair that interacts."""
    pairs = list(potentials_of(result.system))
    if hamiltonian.kind is ProblemKind.TWO_BODIES and pairs:
        pairs = [(1, 2)]  # even if given as 2-1, since the states are functions of x_1 - x_2
    return {(i, j): hamiltonian.pair_potentials[i - 1, j - 1] for i, j in pairs}


def _three_body_force(hamiltonian: Hamiltonian) -> SurveyedPotential | None:
    """Return W as a function of rho, which is the same for each triple, or None."""
    forces = [term.w for term in hamiltonian.other_terms if isinstance(term, ThreeBodyForce)]
    return forces[0] if forces else None


def _distinct(potentials: _Potentials, particles: int) -> Iterator[tuple[str, SurveyedPotential]]:
    """Yield each different potential once, with a name for the pairs or particles that it acts on.

    An external potential is kept apart from an equal one of a pair.
    """
    owners: dict[tuple[bool, SurveyedPotential], list[str]] = {}
    for (i, j), v in potentials.items():
        is_external = j > particles
        first_alike = next((other for _, other in owners if other.matches(v)), v)
        owner = f"{i}" if is_external else f"{i}-{j}"
        owners.setdefault((is_external, first_alike), []).append(owner)
    for (is_external, v), names in owners.items():
        if is_external:
            yield f"external on {', '.join(names)}", v
        elif len(names) == _PAIRS_OF_FOUR:
            yield "all pairs", v
        elif len(names) > 1:
            yield f"pairs {', '.join(names)}", v
        else:
            yield f"pair {names[0]}", v


def _draw_potential(axes: Axes, v: SurveyedPotential, x: Array, name: str, number: int) -> None:
    """Draw V at the points x, and each of its contacts -g delta(x - c) as an arrow of length g."""
    style = line_style(number)
    axes.plot(x, v(x), label=name, **style)
    for place, strength in v.contacts:
        foot = float(v(np.array(place)))
        head = "v" if strength > 0 else "^"
        axes.plot([place, place], [foot, foot - strength], marker=head, markevery=[1], **style)


def _walls(hamiltonian: Hamiltonian) -> list[float]:
    """List the places of the walls. The centre r = 0 of a radial problem is none."""
    places = [end.place for end in hamiltonian.ends if end]
    return [place for place in places if not hamiltonian.space.is_centre(place)]


def _felt(v: SurveyedPotential) -> Array:
    """Find the points where V differs visibly from its limit, on each side that has one."""
    limit = np.where(v.x < v.center, *v.limits)
    return v.x[np.isfinite(limit) & (np.abs(v(v.x) - limit) > _FELT * v.scale)]


def _well_reach(v: SurveyedPotential) -> float:
    """Measure how far from its centre a potential is felt. That is 0 if it has no finite limit."""
    return float(np.abs(_felt(v) - v.center).max(initial=0))


def _radii(potentials: list[SurveyedPotential], extents: Array) -> Array:
    """Choose the distances at which to draw the potentials of three bodies in space.

    They span the wells, but no more than the lowest state does. r = 0 is left out, as V may have a
    pole there.
    """
    well_ends = [v.center + _well_reach(v) for v in potentials if _well_reach(v)]
    end_of_wells = _WELL_WINDOW * max(well_ends, default=math.inf)
    end_of_state = extents[0].max() if len(extents) else math.inf
    right = min(end_of_wells, end_of_state)
    if right == math.inf:
        right = max(v.unit for v in potentials)
    return Ruler().points((0, right))[1:]


def _axis_for_levels(
    result: ResultData, hamiltonian: Hamiltonian, reaches: Array
) -> tuple[Ruler, Interval]:
    """Choose a scale for the well of one coordinate, and a window that holds its states.

    `reaches` has the least and greatest x at which each state shows, in the shape (states, 2).
    """
    v = hamiltonian.two_body_potential
    space = hamiltonian.space
    states = reaches.min(), reaches.max()
    ruler = Ruler.fitting(turning_points.well(v, result.energies, states), states)
    if space.has_an_end:  # a wall is shown if it lies within the states' own width of them
        left, right = ruler.widened(states, share=1)
        also_shown = [wall for wall in _walls(hamiltonian) if left < wall < right]
    else:
        also_shown = _felt(v).tolist()
    shown = [*states, *also_shown]
    left, right = ruler.widened((min(shown), max(shown)), _MARGIN)
    return ruler, (max(left, space.low), min(right, space.high))


def _window_of_wells(
    hamiltonian: Hamiltonian,
    potentials: _Potentials,
    force: SurveyedPotential | None,
    extents: Array,
) -> Interval:
    """Choose a window for potentials in which no levels are drawn. It holds that of each term."""
    windows = [
        _window_of_pair(v, extents, jacobi.separation(hamiltonian.masses, i - 1, j - 1))
        for (i, j), v in potentials.items()
    ]
    if force:  # rho is about as large as the separation of a pair
        _, right = _window_of_pair(force, extents, jacobi.separation(hamiltonian.masses, 0, 1))
        windows.append((0.0, right))
    return max(np.min(windows), hamiltonian.space.low), min(np.max(windows), hamiltonian.space.high)


def _window_of_pair(v: SurveyedPotential, extents: Array, form: Array) -> Interval:
    """Find the separations of a pair that hold its well, and as much of the states as fits that.

    The separation is form . q, for the Jacobi coordinates q.
    """
    reach = 2 * _well_reach(v)  # so that V is seen to level off
    if not len(extents):
        reach = max(reach, v.unit)
    ends = densities.span(extents, form)
    if _well_reach(v):
        ends = np.clip(ends, v.center - _WELL_WINDOW * reach, v.center + _WELL_WINDOW * reach)
    points = [*ends.ravel(), v.center - reach, v.center + reach]
    return min(points), max(points)


def _frame_the_poles(
    axes: Axes, hamiltonian: Hamiltonian, force: SurveyedPotential | None, x: Array
) -> None:
    """Set the range of V for three bodies in space, so that no pole or core flattens the rest."""
    first_outside = int(_POLE_SHARE * len(x))
    bottoms = []
    outer_tops = []  # of each potential, away from r = 0 and beyond the bottom of its well
    tops = []
    curves = [
        (hamiltonian.pair_potentials[pair], pair in hamiltonian.pair_poles)
        for pair in hamiltonian.interacting_pairs
    ]
    if force:
        curves.append((force, _has_an_attractive_pole(force)))
    for v, is_pole in curves:
        values = v(x)
        outside = values[first_outside:]
        bottoms.append(outside.min() if is_pole else values.min())
        outer_tops.append(outside[outside.argmin() :].max())
        tops.append(values.max())
    low = min(bottoms)
    outer_top = max(*outer_tops, 0)
    high = min(max(tops), outer_top + (outer_top - low))  # a core may take half of the panel
    if high > low:
        margin = _POLE_MARGIN * (high - low)
        axes.set_ylim(low - margin, high + margin)


def _has_an_attractive_pole(v: SurveyedPotential) -> bool:
    """Tell whether V at 0 lies far below its `minimum`, which is then a bound on its states."""
    return bool(v(np.zeros(())) < v.minimum - v.scale)


def _frame_the_wells(
    axes: Axes,
    result: ResultData,
    hamiltonian: Hamiltonian,
    potentials: list[SurveyedPotential],
    x: Array,
) -> None:
    """Limit the range of V to the wells and levels, if a barrier or a pole would flatten them."""
    low, cuts_a_pole = _bottom_of_wells(result, hamiltonian, potentials, x)
    levels = result.energies
    if hamiltonian.kind is not ProblemKind.TWO_BODIES:
        # One pair has at most this energy, if all of the others lie at the bottom of their wells.
        levels = levels - low * len(potentials) + low
    high = max(levels, default=low + max(v.scale for v in potentials))
    limits = [limit for v in potentials for limit in v.limits]
    near_limits = [limit for limit in limits if limit - low < HEADROOM * (high - low)]
    high = max([high, *near_limits])
    height = high - low
    _, automatic_top = axes.get_ylim()
    has_a_barrier = automatic_top > high + height
    if height > 0 and (cuts_a_pole or has_a_barrier):
        above_all_drawn = max(high, axes.dataLim.y1) + _WELL_MARGIN * height
        top = min(high + _BARRIER_SHOWN * height, above_all_drawn)
        axes.set_ylim(min([low, *levels]) - _WELL_MARGIN * height, top)


def _bottom_of_wells(
    result: ResultData, hamiltonian: Hamiltonian, potentials: list[SurveyedPotential], x: Array
) -> tuple[float, bool]:
    """Return the least V to show, arrows of contacts included, and whether that cuts a pole off."""
    if not hamiltonian.space.has_an_end:
        lowest = min(v.minimum - v.attraction for v in potentials)
        return lowest, any(map(_has_an_attractive_pole, potentials))
    v = potentials[0]
    lowest_drawn = v(x).min() - v.attraction
    if len(result.energies):
        # A pole is followed down to <V> - 2 <T> of the ground state, with the kinetic energy T.
        # For the Coulomb potential, that is 2 <V>.
        deep_enough = result.potential[0] - 2 * result.kinetic[0]
    else:
        deep_enough = v.minimum - v.scale
    has_a_pole = any(end and end.singular for end in hamiltonian.ends)
    if has_a_pole and lowest_drawn < deep_enough:
        return deep_enough, True
    return lowest_drawn, False
