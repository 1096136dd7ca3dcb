"""A function W of a radius rho is fitted here on the elements in which it is not smooth.

The fitted values f_ij are those of `fitted_quadrature`, for q Gauss points along each axis of an
element, with the weights w_i and the Lagrange polynomials L_i. On a patch of two axes, rho is the
distance from 0 in a plane in which each element is a parallelogram. That is swept by the circles of
constant rho:

    f_ij = (1 / (w_i w_j area)) integral of W G_ij rho drho,
    G_ij(rho) = integral of L_i L_j over the angles at which the circle lies in the element.

The circles through the vertices, those that touch a side, and those of the steps and kinks of W
divide the element into rings. On a ring from a to b, G_ij is smooth in the u of rho = a + (b - a)
u^2, even if it starts as a root. So a fit of W rho drho/du in u takes up the seams of W, and a pole
at rho = 0. No fit crosses a step, so that the form stays positive where W is.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from softiga._quadrature import gauss_rule, unit_rule
from softiga._types import Array, Potential

from .fitted_quadrature import fit, lagrange

_RINGS_AT_A_TIME = 200  # it bounds the memory, as each arc of a ring takes up to 4 q^3 numbers
# These are the vertices of the unit square in turn, and the sides from each to the next.
_VERTICES = np.array([[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]])
_SIDES = np.roll(_VERTICES, -1, axis=0) - _VERTICES
# If a circle touches the line of a side within this share of its length from it, a root in G lies
# just inside the next ring. So that is cut, at this share of the way to the farthest vertex.
_NEARLY_TOUCHING = 0.5
_FIRST_RING = 0.03
_ROUND_OFF = 1e-14  # of an element's greatest rho; radii that are so near are the same


class _Elements(NamedTuple):
    """The point s of the unit square lies at corner + sides @ s, in each of these elements.

    Attributes:
        corners: in shape (elements, 2).
        sides: in shape (elements, 2, 2).
    """

    corners: Array
    sides: Array

    def take(self, indices: Array) -> "_Elements":
        """Return the elements that have these indices."""
        return _Elements(self.corners[indices], self.sides[indices])

    @property
    def vertices(self) -> Array:
        """Return the four vertices of each, in shape (elements, 4, 2)."""
        return self.corners[:, np.newaxis] + _VERTICES @ self.sides.mT

    @property
    def edges(self) -> Array:
        """Return the vector from each vertex to the next, in shape (elements, 4, 2)."""
        return _SIDES @ self.sides.mT

    def places(self, points: Array) -> Array:
        """Return the s of some points for each element. Both have the shape (elements, n, 2)."""
        return (points - self.corners[:, np.newaxis]) @ np.linalg.inv(self.sides).mT

    def holds(self, points: Array) -> Array:
        """Tell which of some points of shape (elements, n, 2) lie within their element."""
        s = self.places(points)
        return np.asarray(((s > 0) & (s < 1)).all(axis=2))

    def radii(self) -> Array:
        """Return the radii that cut each into rings, in no order and in shape (elements, 13).

        Four are those of the vertices, four those of the point of each side that is nearest to 0,
        and four lie just past these. The last is the least rho in the element.
        """
        vertices, edges = self.vertices, self.edges
        at_vertices = np.linalg.norm(vertices, axis=2)
        feet = -np.vecdot(vertices, edges) / np.vecdot(edges, edges)  # in shares of each side
        nearest = np.linalg.norm(vertices + np.clip(feet, 0, 1)[..., np.newaxis] * edges, axis=2)
        shares = np.where(np.abs(feet - 0.5) < 0.5 + _NEARLY_TOUCHING, _FIRST_RING, 0.0)
        just_past = nearest + shares * (at_vertices.max(axis=1, keepdims=True) - nearest)
        radii = np.hstack([at_vertices, nearest, just_past])
        holds_centre = self.holds(np.zeros((len(radii), 1, 2)))
        return np.hstack([radii, np.where(holds_centre, 0, radii.min(axis=1, keepdims=True))])


def fit_across_circles(
    values: Array,
    w: Potential,
    cuts: Array,
    breakpoints: Array,
    to_plane: Array,
    edges: Sequence[Array],
) -> None:
    """Replace the values of W by fitted ones, in place, in each element that meets a cut.

    Args:
        values: W at the Gauss points, in shape (elements, q, elements of the second axis, q).
        w: W as a function of rho.
        cuts: ascending rho >= 0 between which W is smooth.
        breakpoints: the steps and kinks among those.
        to_plane: the matrix A with rho = |A t|, in shape (2, 2).
        edges: the t of the ends of the elements, on each axis.
    """
    starts = np.stack(np.meshgrid(*(each[:-1] for each in edges), indexing="ij"), axis=-1)
    widths = np.stack(np.meshgrid(*map(np.diff, edges), indexing="ij"), axis=-1)
    elements = _Elements(starts.reshape(-1, 2) @ to_plane.T, to_plane * widths.reshape(-1, 1, 2))
    radii = elements.radii()
    least, greatest = radii.min(axis=1), radii.max(axis=1)
    first_cut = np.searchsorted(cuts, least - _ROUND_OFF * greatest)
    crossed = np.flatnonzero(first_cut < np.searchsorted(cuts, greatest))

    steps = np.clip(breakpoints, least[crossed, np.newaxis], greatest[crossed, np.newaxis])
    ends = np.sort(np.hstack([radii[crossed], steps]), axis=1)
    owners, first = np.nonzero(np.diff(ends) > _ROUND_OFF * ends[:, -1:])
    low, high = ends[owners, first], ends[owners, first + 1]

    order = values.shape[1]
    moments = np.zeros((len(crossed), order, order))
    for start in range(0, len(owners), _RINGS_AT_A_TIME):
        batch = slice(start, start + _RINGS_AT_A_TIME)
        rho, weighted = _across_rings(w, cuts, low[batch], high[batch], 2 * order)
        of_rings = _moments(elements.take(crossed[owners[batch]]), rho, weighted, order)
        np.add.at(moments, owners[batch], of_rings)
    _, weights = unit_rule(order)
    i, j = np.unravel_index(crossed, starts.shape[:2])
    values[i, :, j] = moments / np.outer(weights, weights)


def _across_rings(
    w: Potential, cuts: Array, low: Array, high: Array, circles: int
) -> tuple[Array, Array]:
    """Return a rule for the integral of W G rho drho on each ring, with W among its weights.

    Both its radii and its weights have the shape (rings, circles). The rings are laid end to end,
    with ring k from k to k + 1 in the variable k + u, so that a single fit serves them all.
    """
    widths = high - low

    def integrand(places: Array) -> Array:
        """Return W rho drho/du."""
        ring = np.minimum(places.astype(int), len(low) - 1)
        u = places - ring
        rho = low[ring] + widths[ring] * u**2
        return w(rho) * rho * 2 * widths[ring] * u

    shares = (cuts - low[:, np.newaxis]) / widths[:, np.newaxis]
    is_within = (shares > 0) & (shares < 1)
    rings_of_cuts, _ = np.nonzero(is_within)
    starts = np.arange(len(low), dtype=float)
    fitted, _ = fit(
        integrand, starts, starts + 1, rings_of_cuts + np.sqrt(shares[is_within]), circles
    )
    u, weights = unit_rule(circles)
    return low[:, np.newaxis] + widths[:, np.newaxis] * u**2, fitted * weights


def _moments(elements: _Elements, rho: Array, weighted: Array, order: int) -> Array:
    """Return the mean of W L_i L_j over each element from its one ring, in shape (rings, q, q).

    `rho` and `weighted` are the rule of `_across_rings`.
    """
    rings, arcs = _arcs(elements, rho)
    angles, angle_weights = (each[:, :, 0] for each in gauss_rule(arcs, 2 * order))
    points = rho[rings, :, np.newaxis, np.newaxis] * _directions(angles)
    s = np.clip(elements.take(rings).places(points.reshape(len(rings), -1, 2)), 0, 1)
    weights = (weighted[rings, :, np.newaxis] * angle_weights).reshape(len(rings), -1, 1)
    of_arcs = (lagrange(s[..., 0], order) * weights).mT @ lagrange(s[..., 1], order)
    moments = np.zeros((len(rho), order, order))
    np.add.at(moments, rings, of_arcs)
    return moments / np.abs(np.linalg.det(elements.sides)).reshape(-1, 1, 1)


def _arcs(elements: _Elements, rho: Array) -> tuple[Array, Array]:
    """List the arcs in which the circles of each ring lie within its element.

    A circle is cut at the two angles where it meets the line of each side, or if it does not, at
    the angle where it comes nearest. Of the eight pieces, those within the element are kept.

    Returns:
        The ring of each arc, and the angles of its two ends in shape (arcs, circles, 2).
    """
    edges = elements.edges
    normals = np.arctan2(edges[..., 1], edges[..., 0]) + math.pi / 2
    distances = np.vecdot(elements.vertices, _directions(normals))  # of the lines, from 0
    openings = np.arccos(np.clip(distances[:, np.newaxis] / rho[..., np.newaxis], -1, 1))
    normals = normals[:, np.newaxis]
    angles = np.concatenate([normals - openings, normals + openings], axis=2)
    angles = np.sort(angles % (2 * math.pi), axis=2)
    ends = np.stack([angles, np.roll(angles, -1, axis=2)], axis=3)  # (rings, circles, 8, 2)
    ends[:, :, -1, 1] += 2 * math.pi

    middles = rho[..., np.newaxis, np.newaxis] * _directions(ends.mean(axis=3))
    is_kept = elements.holds(middles.reshape(len(rho), -1, 2)).reshape(angles.shape)
    is_kept &= ends[..., 1] > ends[..., 0]
    # The kept pieces are moved to the front, and any others are shrunk to nothing.
    ends = np.where(is_kept[..., np.newaxis], ends, 0.0)
    kept_first = np.argsort(~is_kept, axis=2, kind="stable")
    ends = np.take_along_axis(ends, kept_first[..., np.newaxis], axis=2)
    most_kept = is_kept.sum(axis=2).max(axis=1, keepdims=True)
    rings, pieces = np.nonzero(np.arange(angles.shape[2]) < most_kept)
    return rings, ends[rings, :, pieces]


def _directions(angles: Array) -> Array:
    """Return the unit vector at each angle, along a last index."""
    return np.stack([np.cos(angles), np.sin(angles)], axis=-1)
