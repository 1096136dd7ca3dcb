"""Wave functions are held as tensor-product splines on one or more patches.

A patch is an interval or a parallelogram in the d Jacobi coordinates q, with d = 1 or 2. In its own
coordinates t, where q = origin + directions @ t, a state is

    u = sum_i c_i B_i(t_1),  or  u = sum_ij c_ij B_i(t_1) B_j(t_2),

with the B-splines B of each axis. Outside all patches it is zero.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.interpolate import BSpline, NdBSpline

from softiga._linalg.tensor_products import along
from softiga._model.bodies import Bodies
from softiga._model.coordinates import jacobi
from softiga._model.wave_functions import Observable, Samples, WaveFunctions
from softiga._quadrature import gauss_rule
from softiga._types import EPSILON, Array, Header, Pair

from .axis import greville
from .marginals import along_lines
from .sampled_potential import sample_oblique

# A sum that is below this share of the sizes of its terms is taken to have cancelled exactly. It
# leaves room for the few roundings that the terms have been through.
_CANCELLED = 16 * EPSILON
# A point this near to a patch, relative to its own greatest |t|, lies in it. Round-off could
# otherwise let a point on a shared edge fall between two patches.
_EDGE_SLACK = 1e-14


@dataclass(frozen=True, eq=False)
class SplinePiece:
    """This holds every state of a result on one patch, where q = origin + directions @ t.

    Attributes:
        degree: that of the B-splines.
        knots: the knot vector of each t.
        origin: in shape (d,).
        directions: in shape (d, d). Its determinant is 1 or -1, so volumes in t are those in q.
        coefficients: in shape (B-splines of t_1, ..., B-splines of t_d, states).
    """

    degree: int
    knots: tuple[Array, ...]
    origin: Array
    directions: Array
    coefficients: Array

    def slopes(self, form: Array) -> Array:
        """Return the slope of form . q along each t. One that is 0 but for round-off is made 0."""
        slopes = form @ self.directions
        round_off = _CANCELLED * (np.abs(form) @ np.abs(self.directions))
        return np.where(np.abs(slopes) > round_off, slopes, 0.0)

    def spline(self, state: int) -> NdBSpline:
        """Return one state as a function of t."""
        coefficients = np.ascontiguousarray(self.coefficients[..., state])
        return NdBSpline(self.knots, coefficients, self.degree)

    def design_matrices(self, t: Sequence[Array]) -> list[sparse.csr_array]:
        """Evaluate the B-splines of each axis at its vector of t, in shape (points, B-splines)."""
        return [
            BSpline.design_matrix(np.clip(points, knots[0], knots[-1]), knots, self.degree)
            for points, knots in zip(t, self.knots, strict=True)
        ]


class SplineWaveFunctions(WaveFunctions):
    """These states are splines on patches, in the Jacobi coordinates of two or three masses.

    If they are `weighted`, as for two bodies in 2D, the splines hold the radial function R(r),
    whose integrals have the weight r. A state is then u = sqrt(r) R(r).
    """

    kind = "splines"

    def __init__(
        self, pieces: Sequence[SplinePiece], masses: Sequence[float], weighted: bool = False
    ) -> None:
        self._pieces = pieces
        self._masses = masses
        self._weighted = weighted
        self.coordinates = len(pieces[0].knots)

    @property
    def reach(self) -> float:
        """Return the greatest |t| of any patch."""
        return max(np.abs(knots).max() for piece in self._pieces for knots in piece.knots)

    def _values(self, state: int, points: Array) -> Array:
        """Evaluate a state at finite `points` of shape (n, d). It is zero outside the patches."""
        return self._of_splines(state, points, directions=()) * self._root_of_weight(points)

    def derivative(self, state: int, points: Array, directions: Sequence[Array]) -> Array:
        """Differentiate a state along each of some directions in q, at `points` of shape (n, d).

        The splines must not be `weighted`. Across a knot, the value is from the side of greater t.
        """
        return self._signed(state, points, lambda q: self._of_splines(state, q, directions))

    def _of_splines(self, state: int, points: Array, directions: Sequence[Array]) -> Array:
        """Evaluate a state's splines at finite points, after a derivative along each direction."""
        values = np.zeros(len(points))
        for piece in self._pieces:
            to_patch = np.linalg.inv(piece.directions)
            t = (points - piece.origin) @ to_patch.T
            low, high = np.array([(knots[0], knots[-1]) for knots in piece.knots]).T
            slack = _EDGE_SLACK * np.abs(t).max(axis=1, keepdims=True, initial=0)
            inside = ((t >= low - slack) & (t <= high + slack)).all(axis=1)
            if inside.any():
                spline = piece.spline(state)
                in_patch = np.clip(t[inside], low, high)
                partials = _chain_rule([to_patch @ each for each in directions], len(low))
                values[inside] = sum(
                    factor * spline(in_patch, nu=orders) for orders, factor in partials.items()
                )
        return values

    def _root_of_weight(self, points: Array) -> Array:
        """Return the factor from a spline to its state at each point, which is sqrt(r) or 1."""
        if not self._weighted:
            return np.ones(len(points))
        return np.sqrt(np.maximum(points[:, 0], 0))

    def _large_samples(self, state: int, share: float) -> Samples:
        """Return a state at the Greville points at which it reaches a share of its peak."""
        points, values = self._at_greville_points
        return Samples(points, values[:, state]).above(share)

    @cached_property
    def _at_greville_points(self) -> tuple[Array, Array]:
        """Return a point q for each B-spline and all states there: shapes (n, d), (n, states)."""
        points_by_patch = []
        values_by_patch = []
        for piece in self._pieces:
            sites = [greville(knots, piece.degree) for knots in piece.knots]
            t = np.stack(np.meshgrid(*sites, indexing="ij"), axis=-1).reshape(-1, len(sites))
            points_by_patch.append(piece.origin + t @ piece.directions.T)
            values = _on_product(piece.design_matrices(sites), piece.coefficients)
            values_by_patch.append(values.reshape(len(t), -1))
        points = np.concatenate(points_by_patch)
        return points, np.concatenate(values_by_patch) * self._root_of_weight(points)[:, np.newaxis]

    def expectations(self, functions: Sequence[tuple[Pair, Observable]]) -> Array:
        """Return <f(x_i - x_j)> by Gauss rules on the elements, in shape (functions, states)."""
        forms = [(jacobi.separation(self._masses, *pair), f) for pair, f in functions]
        parts = []
        for piece in self._pieces:
            integrands = [
                _Integrand(f, float(form @ piece.origin), piece.slopes(form)) for form, f in forms
            ]
            parts.append(_integrals(piece, integrands, self._weighted))
        return np.sum(parts, axis=0)

    def marginal(self, state: int, weights: Array, x: Array) -> Array:
        """Return the probability density of weights . positions at x, summed over the patches."""
        if self.coordinates == 1:
            return super().marginal(state, weights, x)
        form = jacobi.distance(self._masses, weights)
        total = np.zeros(len(x))
        for piece in self._pieces:
            total += along_lines(piece.spline(state), piece.slopes(form), x - form @ piece.origin)
        return total

    def stored(self) -> tuple[Header, dict[str, Array]]:
        """Return the degree and the arrays of each patch, with the states' signs applied."""
        count = self._pieces[0].coefficients.shape[-1]
        signs = [self.sign(state) for state in range(count)]
        arrays: dict[str, Array] = {}
        for n, piece in enumerate(self._pieces):
            for axis, knots in enumerate(piece.knots):
                arrays[f"knots_{n}_{axis}"] = knots
            arrays[f"origin_{n}"] = piece.origin
            arrays[f"directions_{n}"] = piece.directions
            arrays[f"coefficients_{n}"] = piece.coefficients * signs
        return {"degrees": [piece.degree for piece in self._pieces]}, arrays

    @staticmethod
    def from_stored(
        header: Header, arrays: Mapping[str, Array], bodies: Bodies
    ) -> "SplineWaveFunctions":
        """Invert `stored`, or raise ValueError if the arrays do not fit."""
        count = len(header["parities"])
        pieces = []
        for n, degree in enumerate(header["degrees"]):
            origin = arrays[f"origin_{n}"]
            directions = arrays[f"directions_{n}"]
            coefficients = arrays[f"coefficients_{n}"]
            knots = tuple(arrays[f"knots_{n}_{axis}"] for axis in range(len(origin)))
            sizes = [len(each) - degree - 1 for each in knots]
            if coefficients.shape != (*sizes, count):
                raise ValueError("the coefficients do not fit the knots")
            if directions.shape != (len(bodies.masses) - 1, len(origin)):
                raise ValueError("a patch does not fit the number of particles")
            pieces.append(SplinePiece(degree, knots, origin, directions, coefficients))
        return SplineWaveFunctions(pieces, bodies.masses, bodies.space.weighted)


def _chain_rule(directions: Sequence[Array], axes: int) -> dict[tuple[int, ...], float]:
    """Expand the product of w . grad over the directions w into partial derivatives.

    The result maps the order along each axis to the factor of that partial derivative.
    """
    partials = {tuple(0 for _ in range(axes)): 1.0}
    for direction in directions:
        higher: dict[tuple[int, ...], float] = defaultdict(float)
        for orders, factor in partials.items():
            for a in np.flatnonzero(direction):
                raised = (*orders[:a], orders[a] + 1, *orders[a + 1 :])
                higher[raised] += factor * direction[a]
        partials = higher
    return partials


def _on_product(designs: Sequence[sparse.csr_array], coefficients: Array) -> Array:
    """Evaluate splines on a product of points, from the design matrix of each leading index."""
    values = coefficients
    for axis, design in enumerate(designs):
        values = along(design, values, axis)
    return values


class _GaussRule(NamedTuple):
    """This rule has `points` and `weights` of shape (intervals, order) between its `edges`."""

    edges: Array
    points: Array
    weights: Array


class _Integrand(NamedTuple):
    """This stands for function(offset + slopes . t), on one patch."""

    function: Observable
    offset: float
    slopes: Array

    @property
    def cuts(self) -> Array | None:
        """Return the arguments between which the function is smooth, if it names any."""
        return getattr(self.function, "cuts", None)

    def at(self, rules: Sequence[_GaussRule]) -> Array:
        """Evaluate it on the product of the rules. Where a cut runs obliquely, it is fitted."""
        if self.cuts is not None and np.count_nonzero(self.slopes) > 1:
            return sample_oblique(self.function, self.offset, self.slopes, rules, self.cuts, False)
        terms = [c * rule.points.ravel() for c, rule in zip(self.slopes, rules, strict=True)]
        return self.function(self.offset + reduce(np.add.outer, terms))


def _gauss_rules(piece: SplinePiece, integrands: Sequence[_Integrand]) -> list[_GaussRule]:
    """Return a rule for each axis, with edges at the knots and at the cuts along mesh lines."""
    edges = [np.unique(knots) for knots in piece.knots]
    # With the degree p, the order p + 2 is exact for u^2 times a square, even with the weight r.
    order = piece.degree + 2
    for integrand in integrands:
        if integrand.cuts is None:
            continue
        order = 2 * piece.degree + 2  # this is exact for u^2 times a polynomial of degree 2 p + 3
        if np.count_nonzero(integrand.slopes) == 1:
            a = np.flatnonzero(integrand.slopes)[0]
            t = (integrand.cuts - integrand.offset) / integrand.slopes[a]
            edges[a] = np.union1d(edges[a], np.clip(t, edges[a][0], edges[a][-1]))
    return [_GaussRule(each, *gauss_rule(each, order)) for each in edges]


def _integrals(piece: SplinePiece, integrands: Sequence[_Integrand], weighted: bool) -> Array:
    """Integrate u^2 times each integrand over one patch, in shape (integrands, states)."""
    rules = _gauss_rules(piece, integrands)
    t = [rule.points.ravel() for rule in rules]
    weights = reduce(np.multiply.outer, [rule.weights.ravel() for rule in rules])
    if weighted:
        r = piece.origin[0] + t[0]
        weights = weights * r
    designs = piece.design_matrices(t)
    factors = [integrand.at(rules) for integrand in integrands]

    count = piece.coefficients.shape[-1]
    integrals = np.zeros((len(integrands), count))
    for state in range(count):
        probabilities = weights * _on_product(designs, piece.coefficients[..., state]) ** 2
        integrals[:, state] = [np.sum(probabilities * factor) for factor in factors]
    return integrals
