"""A `Discretization` is turned into the nodes and the softness of each axis.

A generated mesh of n elements on [-L, L] has the nodes L g(k) / g(n / 2), for k = -n / 2,
-n / 2 + 1, ..., n / 2. The odd function g is that of the grading:

    uniform       g(k) = k,
    arithmetic    g(k) = k (|k| + 1),
    sinh          g(k) = sinh(2 stretch k / n).

From the centre out, the arithmetic widths are in proportion 1, 2, 3, ... if n is even. If it is
odd they are 1.5 for the element astride the centre, and then 3, 5, 7, ... Between the walls of a
domain, the same mesh is moved to the middle of that domain.
"""

import math
from collections.abc import Sequence
from typing import TypeVar

import numpy as np

from softiga._bases.bsplines.axis import FaceValues
from softiga._errors import InputError
from softiga._potentials.sampling import sample
from softiga._quantities.space import Space
from softiga._types import Array, Potential

from .discretization import Discretization, Softness
from .softness import default_eta

COORDINATE_NAMES = ("x", "y")
_ROUNDING = 1e-13  # of the greatest |x|; nodes from a sum of widths gather so much round-off

_Value = TypeVar("_Value")


def _per_axis(name: str, setting: _Value | Sequence[_Value], axes: int) -> tuple[_Value, ...]:
    """Return a setting's value on each axis. A single value holds for all of them."""
    if not isinstance(setting, Sequence):
        return tuple(setting for _ in range(axes))
    if len(setting) != axes:
        raise InputError(
            f"{name} has {len(setting)} values, but the system has {axes} coordinate(s)"
        )
    return tuple(setting)


def axis_etas(discretization: Discretization, nodes: Sequence[Array]) -> list[FaceValues]:
    """Return the softness eta on each axis: one number, or a function's value at each node."""
    eta = discretization.eta
    if isinstance(eta, str):
        eta = default_eta(discretization.degree, continuity_of(discretization))
    etas: tuple[Softness, ...] = _per_axis("eta", eta, len(nodes))
    return [
        _at_nodes(each, nodes[a], COORDINATE_NAMES[a]) if callable(each) else each
        for a, each in enumerate(etas)
    ]


def continuity_of(discretization: Discretization) -> int:
    """Return the number of continuous derivatives, which is p - 1 unless it is given."""
    given = discretization.continuity
    return discretization.degree - 1 if given is None else given


def _at_nodes(eta: Potential, nodes: Array, name: str) -> Array:
    """Evaluate eta on the axis `name`, or refuse it where it is first not finite or negative."""
    try:
        values = sample(eta, nodes)
    except InputError as error:
        raise InputError(f"eta: {error}") from None
    faults = np.flatnonzero(~np.isfinite(values) | (values < 0))
    if len(faults):
        first = faults[0]
        raise InputError(
            f"eta must be finite and not negative, and it is {values[first]:g} at the face "
            f"{name} = {nodes[first]:.6g}"
        )
    return values


def axis_nodes(discretization: Discretization, axes: int, space: Space) -> tuple[Array, ...]:
    """Return the ascending nodes of each of so many axes, x first. Only a lone axis has walls."""
    if discretization.nodes is not None:
        nodes = _given_nodes(discretization.nodes, axes)
        return (_on_the_walls(nodes[0], space),) if space.has_an_end else nodes
    if space.has_an_end:
        return (_across_the_domain(discretization, space),)
    if discretization.half_width is None:
        raise InputError(
            "a discretization needs elements and half_width, or else nodes, unless the system has "
            "a finite domain"
        )
    return _about_zero(discretization, _per_axis("half_width", discretization.half_width, axes))


def with_nodes_at_steps(nodes: Array, steps: Array, may_move: bool) -> Array:
    """Return a mesh that has a node at each step of the mass, where a state has a kink.

    If nodes `may_move`, the nearest goes there, which leaves no sliver of an element. Otherwise a
    node is added, and so it is if the nearest is a wall or serves another step.
    """
    nodes = nodes.copy()
    taken = [nodes[0], nodes[-1]]
    for step in steps[(steps > nodes[0]) & (steps < nodes[-1])]:
        nearest = np.abs(nodes - step).argmin()
        is_there = abs(nodes[nearest] - step) <= _ROUNDING * np.abs(nodes).max()
        if nodes[nearest] not in taken and (may_move or is_there):
            nodes[nearest] = step
        elif not is_there:
            nodes = np.union1d(nodes, step)
        taken.append(step)
    return nodes


def _given_nodes(
    given: Sequence[float] | Sequence[Sequence[float]], axes: int
) -> tuple[Array, ...]:
    """Return the user's nodes on each axis. A single list holds for all of them."""
    if isinstance(given[0], tuple):
        return _per_axis("nodes", [np.array(nodes) for nodes in given], axes)
    return tuple(np.array(given) for _ in range(axes))


def _on_the_walls(nodes: Array, space: Space) -> Array:
    """Refuse nodes that miss a wall of the domain by more than round-off."""
    for which, node, wall in (("first", nodes[0], space.low), ("last", nodes[-1], space.high)):
        if math.isfinite(wall) and abs(node - wall) > _ROUNDING * np.abs(nodes).max():
            raise InputError(
                f"nodes must end on the walls of the domain, and the {which} is at {node:.15g}, "
                f"not {wall:.15g}"
            )
    return nodes


def _across_the_domain(discretization: Discretization, space: Space) -> Array:
    """Return the nodes from wall to wall, graded about the middle."""
    if math.isinf(space.high - space.low):
        raise InputError(
            "a mesh cannot span a domain with an infinite end: make that end finite, or give nodes"
        )
    half_length = (space.high - space.low) / 2
    if discretization.half_width is not None:
        (half_width,) = _per_axis("half_width", discretization.half_width, 1)
        if (space.low, space.high) != (-half_width, half_width):
            raise InputError(
                f"half_width {half_width:g} and the domain from {space.low:g} to {space.high:g} "
                "are two boxes: leave half_width out, and the mesh spans the domain"
            )
    (about_zero,) = _about_zero(discretization, [half_length])
    nodes = (space.low + space.high) / 2 + about_zero
    nodes[0] = space.low
    nodes[-1] = space.high
    if (np.diff(nodes) <= 0).any():
        raise InputError("the mesh is finer than the floats in this domain: shift x, or grade less")
    return nodes


def _about_zero(discretization: Discretization, half_widths: Sequence[float]) -> tuple[Array, ...]:
    """Return the generated nodes on [-L, L], for the half-width L of each axis."""
    assert discretization.elements is not None
    axes = len(half_widths)
    elements = _per_axis("elements", discretization.elements, axes)
    stretches: tuple[float | None, ...] = _per_axis("stretch", discretization.stretch, axes)
    return tuple(
        _graded(discretization.grading, elements[a], half_widths[a], stretches[a])
        for a in range(axes)
    )


def _graded(grading: str, elements: int, half_width: float, stretch: float | None) -> Array:
    """Return the nodes L g(k) / g(n / 2). They are their own mirror image to the last bit."""
    k = np.arange(-elements, elements + 1, 2) / 2
    if grading == "arithmetic":
        g = k * (np.abs(k) + 1)
    elif grading == "sinh":
        if stretch is None:
            stretch = math.asinh(half_width)
        rate = stretch / k[-1]
        g = np.sign(k) * np.sinh(rate * np.abs(k))
    else:
        g = k
    return half_width * (g / g[-1])
