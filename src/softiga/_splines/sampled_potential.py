"""The pair potentials, sampled at the quadrature points of a patch."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np

from softiga._physics.survey.surveyed_potential import SurveyedPotential
from softiga._physics.surveyed_system import SurveyedSystem
from softiga._types import Array

from .axis import Axis
from .fitted_quadrature import fit, fit_oblique

_SQUARES_AT_A_TIME = 200


@dataclass(frozen=True)
class Term:
    """V(offset + slopes . t) in the coordinates t of a patch."""

    potential: SurveyedPotential
    offset: float
    slopes: Array


def pair_terms(system: SurveyedSystem, moves: Array, origin: Array) -> list[Term]:
    """The potentials of a system where its particles are at origin + moves @ t."""
    return [
        Term(system.potentials[i, j], origin[i] - origin[j], moves[i] - moves[j])
        for i, j in system.interacting
    ]


class SampledPotential:
    """The sum of some terms on a tensor product of axes.

    Plain Gauss rules are used except across a step or seam. With `careful`, a term along an axis
    is integrated to round-off however coarse the mesh.

    Attributes:
        on_axis: for each axis, the terms in its coordinate alone at its `points`, or None.
        missed: for each axis and element, the mean square of what polynomials miss of them.
        seamed: for each axis, whether any of them has seams.
        contacts: for each axis, g of a term -g delta(t).
        coupled: the other terms, with an index for the points of each axis, or None.
        floor: a lower bound on the sum, without contacts.
    """

    def __init__(self, terms: Sequence[Term], axes: Sequence[Axis], careful: bool = False) -> None:
        self.on_axis: list[Array | None] = [None] * len(axes)
        self.missed = [np.zeros(len(axis.points)) for axis in axes]
        self.seamed = [False] * len(axes)
        self.contacts = [0.0] * len(axes)
        self.coupled: Array | None = None
        self.floor = 0.0
        for term in terms:
            v = term.potential
            rough = np.union1d(v.breakpoints, v.seams) if v.rough else None
            moving = np.flatnonzero(term.slopes)
            if len(moving) == 1:
                a = moving[0]
                values = self._along_axis(term, axes[a], a, v.cuts if careful else rough)
                if careful:
                    # A fit rings below the foot of a tall wall, where false states would settle.
                    ringing = values.min(axis=1) < v.minimum - v.scale
                    if ringing.any():
                        values[ringing] = v(term.offset + term.slopes[a] * axes[a].points[ringing])
                earlier = self.on_axis[a]
                self.on_axis[a] = values if earlier is None else earlier + values
            elif v.contact:
                continue  # its line meets the patch in a corner only
            else:
                values = _oblique(term, axes, rough)
                self.coupled = values if self.coupled is None else self.coupled + values
            # A fit overshoots at a step, but the form that it stands for does not.
            self.floor += max(values.min(), v.minimum - 0.05 * v.scale)

    def _along_axis(self, term: Term, axis: Axis, a: int, cuts: Array | None) -> Array:
        slope = term.slopes[a]

        def potential(t: Array) -> Array:
            return term.potential(term.offset + slope * t)

        if cuts is None:
            values = potential(axis.points)
        else:
            local, edges = np.sort((cuts - term.offset) / slope), axis.edges
            values, missed = fit(potential, edges[:-1], edges[1:], local, axis.points.shape[1])
            self.missed[a] += missed
        self.seamed[a] |= bool(len(term.potential.seams))
        self.contacts[a] += term.potential.contact
        return values


def _oblique(term: Term, axes: Sequence[Axis], cuts: Array | None) -> Array:
    steps = [slope * axis.points.ravel() for slope, axis in zip(term.slopes, axes, strict=True)]
    steps[0] += term.offset
    values = term.potential(reduce(np.add.outer, steps))
    if cuts is None:
        return values
    first, second = (slope * axis.edges for slope, axis in zip(term.slopes, axes, strict=True))
    corners = term.offset + np.add.outer(first, second)
    low, high = (
        pick(pick(corners[1:, 1:], corners[:-1, :-1]), pick(corners[1:, :-1], corners[:-1, 1:]))
        for pick in (np.minimum, np.maximum)
    )
    crossed = np.argwhere(np.searchsorted(cuts, low, "right") < np.searchsorted(cuts, high))
    order = axes[0].points.shape[1]
    # Only a step needs the exact rule, which keeps the form positive where V is.
    line_order = 2 * order if len(term.potential.breakpoints) else order
    squares = values.reshape(len(low), order, -1, order)
    for start in range(0, len(crossed), _SQUARES_AT_A_TIME):
        i, j = crossed[start : start + _SQUARES_AT_A_TIME].T
        sides = np.stack([np.diff(first)[i], np.diff(second)[j]], axis=1)
        squares[i, :, j] = fit_oblique(
            term.potential, corners[i, j], sides, cuts, order, line_order
        )
    return values
