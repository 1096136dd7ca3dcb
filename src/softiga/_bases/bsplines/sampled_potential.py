"""The potential terms are sampled at the quadrature points of a patch, for the form (V u, v).

That is the second term of a(u, v) in the paper's (8), with V = -gamma of its (2). In the
coordinates t of a patch the particles are at origin + moves @ t. So the potential of a pair is
V(offset + slopes . t), which either runs along one axis or is oblique to both. The first kind
keeps H a sum of Kronecker products. The second couples the axes, and gives the matrix Q of (19).

Where V is nonsmooth inside an element, the samples are the fitted values of `fitted_quadrature`.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Protocol

import numpy as np

from softiga._model.hamiltonian import Hamiltonian
from softiga._model.terms.term import PotentialTerm
from softiga._model.terms.three_body import ThreeBodyForce
from softiga._potentials.survey.surveyed_potential import Contact, SurveyedPotential
from softiga._types import Array, Potential

from .axis import BSplineAxis
from .fitted_quadrature import fit, fit_oblique
from .radial_fit import fit_across_circles

# It bounds the memory of an oblique fit, in which a square with q^2 points takes 6 q^3 numbers.
_SQUARES_AT_A_TIME = 200
# In `fine_terms` a step is cut off this far above the term's minimum, in units of the term's scale,
# since the round-off of a taller one would pass for a feature.
_TALL_STEP = 1e3
# The survey finds a term's minimum from samples, so the floor may go below it by this share of the
# term's scale. A wider margin is safer, but starts the eigen-solvers further from the states.
_FLOOR_MARGIN = 0.05
_SAME_PLACE = 1e-14  # relative; a contact this near to t = 0 is there, but for round-off
# A corner gets no node within this share of an axis's length from its end, where the states vanish.
LAST_CORNER = 1e-9


class GaussMesh(Protocol):
    """A mesh on one axis has the same number of Gauss points in each element."""

    @property
    def edges(self) -> Array:
        """Return the ends of the elements, ascending, in shape (elements + 1,)."""

    @property
    def points(self) -> Array:
        """Return the Gauss points, in shape (elements, points of an element)."""


@dataclass(frozen=True)
class _PatchPair:
    """The potential of a pair is V(offset + slopes . t) in the coordinates t of a patch.

    Attributes:
        potential: V, as a function of the pair's separation.
        offset: the separation at t = 0.
        slopes: its derivative along each axis, in shape (axes,).
    """

    potential: SurveyedPotential
    offset: float
    slopes: Array

    @property
    def nonsmooth_points(self) -> Array | None:
        """Return the separations at which V has a breakpoint or seam, or None if it has none."""
        if not self.potential.nonsmooth:
            return None
        return np.union1d(self.potential.breakpoints, self.potential.seams)


class SampledPotential:
    """This is the potential at the Gauss points of a tensor product of axes.

    The particles are at origin + moves @ t, where `origin` has the shape (bodies,) and `moves`
    (bodies, axes). A term is sampled as it is, except in an element that a breakpoint or a seam
    crosses. There it is projected on the element's polynomials.

    With `project`, a term along an axis is so projected wherever the survey has cuts inside an
    element, so that no feature is missed however coarse the mesh. That does not integrate it to
    round-off against the product of two splines: q Gauss points are then exact against polynomials
    of degree below q, and the product has the degree 2p.

    Attributes:
        on_axis: for each axis, the sum of the terms in its coordinate alone, in the shape of its
            `points`; or None if there are none.
        missed: for each axis, the mean square of what the projection misses of each of those terms,
            summed over them, in shape (elements,).
        fine_terms: like `on_axis`, but only with the terms that have seams or may have faint
            features, and with tall steps cut off. The adaptive splines test whether a mesh resolves
            them.
        contacts: for each axis, c and g of its terms -g delta(t - c). c is 0 or a corner, which
            is a node at which the splines are just continuous.
        coupled: the sum of the other terms, with one index for all the points of each axis; or
            None if there are none, as is always so on a single axis.
        floor: a lower bound on the sum of all terms but the contacts.
    """

    def __init__(
        self,
        hamiltonian: Hamiltonian,
        moves: Array,
        origin: Array,
        axes: Sequence[BSplineAxis],
        project: bool = False,
    ) -> None:
        self.on_axis: list[Array | None] = [None for _ in axes]
        self.missed = [np.zeros(len(axis.points)) for axis in axes]
        self.fine_terms: list[Array | None] = [None for _ in axes]
        self.contacts: list[list[Contact]] = [[] for _ in axes]
        self.coupled: Array | None = None
        self.floor = 0.0
        for i, j in hamiltonian.interacting_pairs:
            potential = hamiltonian.pair_potentials[i, j]
            pair = _PatchPair(potential, origin[i] - origin[j], moves[i] - moves[j])
            varying_axes = np.flatnonzero(pair.slopes)
            if len(varying_axes) == 1:
                a = varying_axes[0]
                self._add_along_axis(pair, axes[a], a, project)
                self._add_contacts(pair, axes[a], a)
            elif not potential.bare_contact:  # an oblique contact meets the patch at a vertex only
                self._add_oblique(pair, axes)
        for term in hamiltonian.other_terms:
            values = _at_gauss_points(term, moves, origin, axes)
            floor = values.min()
            if isinstance(term, ThreeBodyForce) and not term.is_smooth:
                _fit_three_body_force(values, term, moves, origin, axes)
                floor = _floor_of(term.w, values)
            if len(axes) == 1:  # there is nothing to couple, and H must stay a single band
                self.on_axis[0] = _plus(self.on_axis[0], values.reshape(axes[0].points.shape))
            else:
                self.coupled = _plus(self.coupled, values)
            self.floor += floor

    def _add_along_axis(self, pair: _PatchPair, axis: BSplineAxis, a: int, project: bool) -> None:
        """Add a pair whose separation varies along axis `a` alone, without its contacts."""
        potential = pair.potential
        slope = pair.slopes[a]

        def along_axis(t: Array) -> Array:
            return potential(pair.offset + slope * t)

        cuts = potential.cuts if project else pair.nonsmooth_points
        if cuts is None:
            values = along_axis(axis.points)
        else:
            cuts_in_t = np.sort((cuts - pair.offset) / slope)
            order = axis.points.shape[1]
            values, missed = fit(along_axis, axis.edges[:-1], axis.edges[1:], cuts_in_t, order)
            self.missed[a] += missed
        if project:
            # A fit rings below the foot of a tall barrier, where false states would settle.
            ringing = values.min(axis=1) < potential.minimum - potential.scale
            if ringing.any():
                values[ringing] = along_axis(axis.points[ringing])

        self.on_axis[a] = _plus(self.on_axis[a], values)
        self.floor += _floor_of(potential, values)
        if len(potential.seams) or not potential.is_named_shape:
            top = np.inf
            if potential.has_steps:
                top = potential.minimum + _TALL_STEP * potential.scale
            self.fine_terms[a] = _plus(self.fine_terms[a], np.minimum(values, top))

    def _add_contacts(self, pair: _PatchPair, axis: BSplineAxis, a: int) -> None:
        """Add those contacts of a pair along axis `a` that lie on the axis."""
        for separation, strength in pair.potential.contacts:
            t = (separation - pair.offset) / pair.slopes[a]
            if abs(separation - pair.offset) <= _SAME_PLACE * abs(separation):
                self.contacts[a].append(Contact(0.0, strength))
            elif 0 < t < axis.nodes[-1] * (1 - LAST_CORNER):
                self.contacts[a].append(Contact(t, strength))

    def _add_oblique(self, pair: _PatchPair, axes: Sequence[BSplineAxis]) -> None:
        """Add a pair whose separation varies along both axes."""
        potential = pair.potential
        has_breakpoints = len(potential.breakpoints) > 0
        cuts = pair.nonsmooth_points
        values = sample_oblique(potential, pair.offset, pair.slopes, axes, cuts, has_breakpoints)
        self.coupled = _plus(self.coupled, values)
        self.floor += _floor_of(potential, values)


def _floor_of(potential: SurveyedPotential, values: Array) -> float:
    """Return a lower bound on (V u, u) / (u, u) for one term, whose samples are `values`.

    Fitted values overshoot at a step, but the form that they stand for does not. So they do not
    count where they lie far below the minimum of V.
    """
    return max(values.min(), potential.minimum - _FLOOR_MARGIN * potential.scale)


def _at_gauss_points(
    term: PotentialTerm, moves: Array, origin: Array, axes: Sequence[BSplineAxis]
) -> Array:
    """Return the values of a term, with one index for all the points of each axis."""
    coordinates = np.meshgrid(*(axis.points.ravel() for axis in axes), indexing="ij", sparse=True)

    def separations(i: int, j: int) -> Array:
        """Return x_i - x_j at every point."""
        slopes = moves[i] - moves[j]
        changes = (slope * t for slope, t in zip(slopes, coordinates, strict=True))
        return sum(changes, origin[i] - origin[j])

    return term.at(separations)


def _fit_three_body_force(
    values: Array, term: ThreeBodyForce, moves: Array, origin: Array, axes: Sequence[BSplineAxis]
) -> None:
    """Replace the values of W by fitted ones, in each element in which it is not smooth.

    rho is the length of the positions less their mean, and so of to_plane @ (t - centre).
    """
    directions, to_plane = np.linalg.qr(moves - moves.mean(axis=0))
    centre = -np.linalg.solve(to_plane, directions.T @ (origin - origin.mean()))
    edges = [axis.edges - at_centre for axis, at_centre in zip(axes, centre, strict=True)]
    elements, order = axes[0].points.shape
    by_element = values.reshape(elements, order, -1, order)  # a view, which writes to `values`
    fit_across_circles(by_element, term.w, term.cuts, term.w.breakpoints, to_plane, edges)


def _plus(earlier: Array | None, values: Array) -> Array:
    """Add values to a running sum, which is None before its first term."""
    return values if earlier is None else earlier + values


def sample_oblique(
    function: Potential,
    offset: float,
    slopes: Array,
    axes: Sequence[GaussMesh],
    cuts: Array | None,
    has_steps: bool,
) -> Array:
    """Sample f(offset + slopes . t) on two axes, with fitted values where a cut crosses an element.

    Args:
        function: f.
        offset: its argument at t = 0.
        slopes: the derivative of its argument along each axis.
        axes: two meshes with the same number of Gauss points in an element.
        cuts: ascending arguments between which f is smooth, or None if it is smooth everywhere.
        has_steps: whether the cuts include a step or kink. `fit_oblique` then gets the 2 q lines a
            strip that make it exact, for q Gauss points a side, and so keeps the form positive
            where f is. Milder cuts get q lines.

    Returns:
        The values, in shape (points of the first axis, points of the second).
    """
    parts = [slope * axis.points.ravel() for slope, axis in zip(slopes, axes, strict=True)]
    parts[0] += offset
    values = function(reduce(np.add.outer, parts))
    if cuts is None:
        return values

    first_edges = slopes[0] * axes[0].edges
    second_edges = slopes[1] * axes[1].edges
    at_vertices = offset + np.add.outer(first_edges, second_edges)
    crossed = _crossed_elements(at_vertices, cuts)

    elements, order = axes[0].points.shape
    line_order = 2 * order if has_steps else order
    by_element = values.reshape(elements, order, -1, order)  # a view, which writes to `values`
    for start in range(0, len(crossed), _SQUARES_AT_A_TIME):
        i, j = crossed[start : start + _SQUARES_AT_A_TIME].T
        sides = np.stack([np.diff(first_edges)[i], np.diff(second_edges)[j]], axis=1)
        fitted = fit_oblique(function, at_vertices[i, j], sides, cuts, order, line_order)
        by_element[i, :, j] = fitted
    return values


def _crossed_elements(at_vertices: Array, cuts: Array) -> Array:
    """Return the indices (i, j) of the elements inside which a linear function meets a cut.

    `at_vertices` has its values at the vertices of the mesh. The result has the shape (crossed, 2).
    """
    four_corners = [
        at_vertices[:-1, :-1],
        at_vertices[:-1, 1:],
        at_vertices[1:, :-1],
        at_vertices[1:, 1:],
    ]
    low = reduce(np.minimum, four_corners)
    high = reduce(np.maximum, four_corners)
    return np.argwhere(np.searchsorted(cuts, low, "right") < np.searchsorted(cuts, high, "left"))
