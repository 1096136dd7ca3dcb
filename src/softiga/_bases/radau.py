"""The axes of three bodies in 2D and 3D hold a state by its plain values at the nodes.

A `RadauAxis` is a row of spectral `Element`s along a distance t. The first element has Gauss-Radau
nodes, so that none lies at t = 0, where a potential may be singular. The others have Gauss-Lobatto
nodes, and neighbours share the node at their join. An `AngleAxis` is a single element from -1 to 1.
`NodalAxis` is what all three have in common.

With D the dimension, an integral over a perimetric coordinate t has the factor t^((D - 3) / 2).
The rules are built for that factor, but their weights do not contain it: sum_j w_j f(t_j)
approximates the integral of an f that includes it.
"""

import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Protocol, Self

import numpy as np
from scipy import special

from softiga._quadrature import gauss_rule
from softiga._types import Array

from .lobatto import LobattoAxis, NodalRule

# A function that is singular at an end is integrated by Gauss rules on panels of an angle theta, in
# which the nodes are about evenly spaced.
_PANEL_POINTS = 12
_NODES_A_PANEL = 3  # a Lagrange polynomial then has four points for each half wave
# The edges that cut the panel at the end, as shares of it. As t ~ theta^2, they span nine decades.
_GRADED_EDGES = 4.0 ** np.arange(-8, 0)


class NodalAxis(Protocol):
    """A nodal axis is one element, or several in a row, along a coordinate t."""

    @property
    def nodes(self) -> Array:
        """Return the ascending t_j, in shape (nodes,)."""

    @property
    def weights(self) -> Array:
        """Return the w_j with which sum_j w_j f(t_j) approximates the integral of f dt."""

    @property
    def derivative(self) -> Array:
        """Return the square matrix from the values of f at the nodes to those of df/dt.

        At a join it gives the weighted mean of the slopes in the two elements.
        """

    @property
    def jumps(self) -> tuple[Array, Array]:
        """Return the index of the node at each join, and a row for the jump of the slope there.

        The rows have the shape (joins, nodes). At a join, the weighted mean square of the two
        slopes is (derivative f)^2 + (row . f)^2.
        """

    def interpolation(self, t: Array) -> Array:
        """Return the matrix from values at the nodes to those at t, in shape (*t.shape, nodes)."""

    def transfer_from(self, other: "NodalAxis") -> Array:
        """Return the matrix that takes values at the nodes of another axis to those at these."""

    def evaluated(self, values: Array, t: Array) -> Array:
        """Return values @ interpolation(t).T for a vector t, at a fraction of its cost."""


class _WithoutJoins:
    """An axis of a single element inherits its `jumps` from this class."""

    @property
    def jumps(self: NodalAxis) -> tuple[Array, Array]:
        """Return no nodes and no rows, since the slope is continuous."""
        return np.empty(0, dtype=int), np.empty((0, len(self.nodes)))


def weighted_slopes(line: NodalAxis, weights: Array) -> Array:
    """Return the matrix B with |B f|^2 = sum_j weights_j f'(t_j)^2, for values f at the nodes.

    At a join, f'^2 is the weighted mean square of the two slopes. The weights have the shape
    (..., nodes), and B has the shape (..., nodes + joins, nodes).
    """
    joins, jumps = line.jumps
    roots = np.sqrt(np.append(weights, weights[..., joins], axis=-1))
    return roots[..., np.newaxis] * np.vstack([line.derivative, jumps])


@cache
def _graded_angles(degree: int) -> tuple[Array, Array]:
    """Return the points and weights of a rule on [0, pi / 2] that is graded towards theta = 0.

    It integrates a polynomial of that degree in sin^2 theta, times a function singular at 0.
    """
    even = np.linspace(0, np.pi / 2, 1 + math.ceil(degree / _NODES_A_PANEL))
    angles, weights = gauss_rule(np.union1d(even, even[1] * _GRADED_EDGES), _PANEL_POINTS)
    return angles.ravel(), weights.ravel()


@cache
def _radau(degree: int, power: float) -> NodalRule:
    """Return the Gauss-Radau rule on [0, 1] that has a node at 1, and `degree` more inside.

    It is exact for xi^power times a polynomial of twice that degree. Its inner nodes are those of
    the Gauss-Jacobi rule for the weight (1 - z) (1 + z)^power, with z = 2 xi - 1.
    """
    z, jacobi_weights = special.roots_jacobi(degree, 1, power)
    xi = np.append((z + 1) / 2, 1)
    inner_weights = jacobi_weights / (1 - z) / 2 ** (1 + power)
    last_weight = 1 / (1 + power) - inner_weights.sum()  # together they integrate xi^power
    return NodalRule.from_quadrature(xi, np.append(inner_weights, last_weight) / xi**power)


@dataclass(frozen=True)
class _OpenLobattoAxis(LobattoAxis):
    """This axis has the map of a `LobattoAxis`, but no node at 0, where two particles may meet.

    Attributes:
        power: integrands have the factor t^power at 0.
    """

    power: float

    @property
    def rule(self) -> NodalRule:
        """Return the Gauss-Radau nodes and weights in xi."""
        return _radau(self.degree, self.power)


@dataclass(frozen=True)
class Element(_WithoutJoins):
    """An element is a `NodalAxis` on which a state is a polynomial in xi, divided by a gauge g(t).

    The gauge is g = (t + size)^((D - 1) / 2). Its square takes up the volume of a valley, which
    grows as t^(D - 1), so that the sums over the nodes can be integrated by parts. Where they
    cannot, the cross terms of the kinetic energy bind false states.

    Attributes:
        axis: the map from xi in [0, 1] to t - start, with its rule.
        start: the t at which the element begins.
        size: the length of the finest structure in the states.
        dimension: D.
    """

    axis: LobattoAxis
    start: float
    size: float
    dimension: int

    @property
    def degree(self) -> int:
        """Return the degree of the polynomials, which is one less than the number of nodes."""
        return self.axis.degree

    def of_degree(self, degree: int) -> Self:
        """Return the same element with another degree."""
        return replace(self, axis=replace(self.axis, degree=degree))

    def _gauge(self, t: Array) -> Array:
        """Return g = (t + size)^((D - 1) / 2)."""
        return (t + self.size) ** ((self.dimension - 1) / 2)

    @property
    def _power(self) -> float:
        """Return the exponent q of the factor xi^q for which the rule is built."""
        return self.axis.power if isinstance(self.axis, _OpenLobattoAxis) else 0.0

    @cached_property
    def nodes(self) -> Array:
        """Return the ascending t_j, of which the last is the end of the element."""
        return self.start + self.axis.nodes

    @property
    def weights(self) -> Array:
        """Return the quadrature weights in t."""
        return self.axis.weights

    @cached_property
    def derivative(self) -> Array:
        """Return the matrix of df/dt = (g f)' / g - (g' / g) f, where g f is the polynomial."""
        axis = self.axis
        gauge = self._gauge(self.nodes)
        slopes = axis.rule.derivative * np.outer(1 / (gauge * axis.jacobian(axis.nodes)), gauge)
        return slopes - np.diag((self.dimension - 1) / 2 / (self.nodes + self.size))

    def interpolation(self, t: Array) -> Array:
        """Return the matrix from values at the nodes to those at t, in shape (*t.shape, nodes).

        Off the element it gives the value at the nearer end.
        """
        from_start = np.clip(t - self.start, 0, self.axis.length)
        gauges = self._gauge(self.nodes) / self._gauge(self.start + from_start)[..., np.newaxis]
        return self.axis.interpolation(from_start) * gauges

    def transfer_from(self, other: NodalAxis) -> Array:
        """Return the matrix that takes values at the nodes of another axis to those at these."""
        return other.interpolation(self.nodes)

    def evaluated(self, values: Array, t: Array) -> Array:
        """Interpolate rows of values to a vector t on the element, in shape (rows, len(t))."""
        xi = self.axis.places(t - self.start)
        return self.axis.rule.evaluated(values * self._gauge(self.nodes), xi) / self._gauge(t)

    def means(self, t: Array, weighted: Array) -> Array:
        """Average functions f against the Lagrange polynomial l_j of each node.

        Args:
            t: the points of a quadrature rule, as a vector. Those off the element are left out.
            weighted: f(t) times the weights of that rule, in shape (..., len(t)).

        Returns:
            The integral of f l_j xi^q dxi over that of l_j xi^q dxi, in shape (..., nodes). The
            factor xi^q is the one for which the element's rule is built.
        """
        axis = self.axis
        rule = self.axis.rule
        inside = (t > self.start) & (t < self.start + axis.length)
        from_start = t[inside] - self.start
        xi = axis.places(from_start)
        measure = weighted[..., inside] * xi**self._power / axis.jacobian(from_start)
        return measure @ rule.lagrange(xi) / (rule.weights * rule.nodes**self._power)

    def singular_means(self, f: Callable[[Array], Array]) -> Array:
        """Return the `means` of functions that are singular at t = 0, in shape (..., nodes).

        `f` takes a vector t to the shape (..., len(t)). An element that starts further out needs no
        means, and returns the values at its nodes.
        """
        if self.start > 0:
            return f(self.nodes)
        angles, weights = _graded_angles(self.degree)
        t = self.axis.positions(np.sin(angles) ** 2)
        return self.means(t, f(t) * (weights * np.sin(2 * angles) * self.axis.jacobian(t)))

    def shares_below(self, t: Array) -> Array:
        """Return the `means` of a step that is 1 below t and 0 above, in shape (*t.shape, nodes).

        That is the share of each node's weight that lies below t. It may leave [0, 1], since the
        Lagrange polynomials change sign.
        """
        axis = self.axis
        rule = self.axis.rule
        xi = axis.places(np.clip(t - self.start, 0, axis.length))
        # For a step off the element, every share is xi, which is 0 or 1.
        shares = np.repeat(xi[..., np.newaxis], len(rule.nodes), axis=-1)
        inside = (xi > 0) & (xi < 1)
        # The rule itself, shrunk to [0, xi], integrates up to the step exactly.
        upper = xi[inside][:, np.newaxis]
        weights = rule.weights * rule.nodes**self._power
        integrals = upper ** (1 + self._power) * (weights @ rule.lagrange(upper * rule.nodes))
        shares[inside] = integrals / weights
        return shares


@dataclass(frozen=True)
class RadauAxis:
    """This `NodalAxis` is a row of elements from 0 to a box edge, whose nodes thin out as t + size.

    Attributes:
        ends: the t at which each element ends. The last is the box edge.
        degrees: the degree of each element.
        size: the length of the finest structure in the states.
        map_scale: that of the first element. It is below `size` where a state is singular at 0.
        perimetric: whether t is a perimetric coordinate. If not, it is a side r of the triangle,
            and the first rule is built for the factor r^(D - 2): the volume r^(D - 1) divided by r.
        dimension: D.
    """

    ends: tuple[float, ...]
    degrees: tuple[int, ...]
    size: float
    map_scale: float
    perimetric: bool = True
    dimension: int = 3

    @property
    def length(self) -> float:
        """Return the t of the box edge."""
        return self.ends[-1]

    @property
    def degree(self) -> int:
        """Return the sum of the degrees, which is the number of nodes before the box edge."""
        return sum(self.degrees)

    def times(self, factors: float | Sequence[float]) -> Self:
        """Return the axis with its degrees times one factor, or one for each, rounded up."""
        degrees = np.ceil(np.multiply(factors, self.degrees)).astype(int)
        return replace(self, degrees=tuple(degrees.tolist()))

    @cached_property
    def elements(self) -> list[tuple[slice, Element]]:
        """List the elements, each after the slice of its nodes. Neighbours share one node."""
        power = (self.dimension - 3) / 2 if self.perimetric else self.dimension - 2
        intervals = itertools.pairwise([0.0, *self.ends])
        elements = []
        first_node = 0
        for degree, (start, end) in zip(self.degrees, intervals, strict=True):
            if start > 0:
                axis = LobattoAxis(degree, end - start, start + self.size)
            else:
                axis = _OpenLobattoAxis(degree, end, self.map_scale, power)
            element = Element(axis, start, self.size, self.dimension)
            elements.append((slice(first_node, first_node + degree + 1), element))
            first_node += degree
        return elements

    @cached_property
    def nodes(self) -> Array:
        """Return the ascending t_j, with each join once, and the box edge last."""
        before_the_ends = [element.nodes[:-1] for _, element in self.elements]
        return np.concatenate([*before_the_ends, [self.length]])

    @cached_property
    def weights(self) -> Array:
        """Return the quadrature weights in t. A join has the sum of its two elements' weights."""
        weights = np.zeros(self.degree + 1)
        for part, element in self.elements:
            weights[part] += element.weights
        return weights

    @cached_property
    def derivative(self) -> Array:
        """Return the square matrix of d/dt, which at a join takes the weighted mean slope."""
        total = np.zeros((self.degree + 1, self.degree + 1))
        for part, element in self.elements:
            total[part, part] += element.weights[:, np.newaxis] * element.derivative
        return total / self.weights[:, np.newaxis]

    @cached_property
    def jumps(self) -> tuple[Array, Array]:
        """Return the index of the node at each join, and a row for the jump of the slope there.

        If the two elements give that node the weights a and b and the slopes s_a and s_b, the row
        yields (s_a - s_b) sqrt(a b) / (a + b). Its square is what the square of the mean slope
        lacks of (a s_a^2 + b s_b^2) / (a + b). The rows have the shape (joins, nodes).
        """
        rows = np.zeros((len(self.ends) - 1, self.degree + 1))
        for row, neighbours in zip(rows, itertools.pairwise(self.elements), strict=True):
            (left_part, left), (right_part, right) = neighbours
            row[left_part] += left.derivative[-1]
            row[right_part] -= right.derivative[0]
            row *= math.sqrt(left.weights[-1] * right.weights[0]) / self.weights[right_part.start]
        return np.cumsum(self.degrees)[:-1], rows

    def interpolation(self, t: Array) -> Array:
        """Return the matrix from values at the nodes to those at t, or to 0 off the axis.

        Its shape is (*t.shape, nodes).
        """
        matrix = np.zeros((*t.shape, self.degree + 1))
        element_of = np.searchsorted(self.ends, t)
        for index, (part, element) in enumerate(self.elements):
            inside = (element_of == index) & (t >= 0)
            matrix[inside, part] = element.interpolation(t[inside])
        return matrix

    def transfer_from(self, other: NodalAxis) -> Array:
        """Return the matrix that takes values at the nodes of another axis to those at these."""
        return other.interpolation(self.nodes)

    def evaluated(self, values: Array, t: Array) -> Array:
        """Interpolate rows of values to a vector t >= 0, in shape (rows, len(t)).

        Past the box edge the result is 0.
        """
        if t.max() <= self.ends[0]:  # the points need not be sorted into elements
            part, element = self.elements[0]
            return element.evaluated(values[:, part], t)
        result = np.zeros((len(values), len(t)))
        element_of = np.searchsorted(self.ends, t)
        for index, (part, element) in enumerate(self.elements):
            inside = np.flatnonzero(element_of == index)
            result[:, inside] = element.evaluated(values[:, part], t[inside])
        return result

    def means(self, t: Array, weighted: Array) -> Array:
        """Average functions against each node's Lagrange polynomial, as `Element.means` does."""
        return self._joined([element.means(t, weighted) for _, element in self.elements])

    def singular_means(self, f: Callable[[Array], Array]) -> Array:
        """Average functions that are singular at t = 0, as `Element.singular_means` does."""
        return self._joined([element.singular_means(f) for _, element in self.elements])

    def shares_below(self, t: Array) -> Array:
        """Return the share of each node's weight that lies below t, in shape (*t.shape, nodes)."""
        return self._joined([element.shares_below(t) for _, element in self.elements])

    def _joined(self, means: Sequence[Array]) -> Array:
        """Join an array (..., its nodes) for each element into one, by weighted means at joins."""
        total = np.zeros((*means[0].shape[:-1], self.degree + 1))
        for (part, element), own_means in zip(self.elements, means, strict=True):
            total[..., part] += element.weights * own_means
        return total / self.weights


@cache
def _gauss_jacobi(degree: int, power: float) -> NodalRule:
    """Return the Gauss rule of degree + 1 nodes on [-1, 1], for (1 - eta^2)^power times f(eta).

    As for the other rules, that factor belongs to the integrand and not to the weights.
    """
    eta, weights = special.roots_jacobi(degree + 1, power, power)
    return NodalRule.from_quadrature(eta, weights / (1 - eta**2) ** power)


@dataclass(frozen=True)
class AngleAxis(_WithoutJoins):
    """This `NodalAxis` holds the polynomials in an angular coordinate eta, from -1 to 1.

    Both ends are free, and neither is a node. Integrands have the factor (1 - eta^2)^((D - 3) / 2).

    Attributes:
        degree: that of the polynomials, which is one less than the number of nodes.
        map_scale: the distance from a heavy particle past which the nodes thin out. The axis does
            not use this or `nearness`, but carries both for the chart `Spheroidal`, which defines
            eta.
        nearness: an inverse length. Once the heavy pair is more than 1 / nearness apart, the nodes
            stop moving out with it.
        dimension: D.
        length: that of the interval.
    """

    degree: int
    map_scale: float
    nearness: float = 0.0
    dimension: int = 3
    length = 2.0

    def of_degree(self, degree: int) -> Self:
        """Return the same axis with another degree."""
        return replace(self, degree=degree)

    def times(self, factor: float) -> Self:
        """Return the axis whose degree is `factor` times this one's, rounded up."""
        return self.of_degree(math.ceil(factor * self.degree))

    @property
    def elements(self) -> list[tuple[slice, Self]]:
        """List the axis as its own single element, after the slice of all its nodes."""
        return [(slice(None), self)]

    @property
    def _rule(self) -> NodalRule:
        """Return the Gauss-Jacobi rule for the factor that integrands have in this dimension."""
        return _gauss_jacobi(self.degree, (self.dimension - 3) / 2)

    @property
    def nodes(self) -> Array:
        """Return the ascending eta_j."""
        return self._rule.nodes

    @property
    def weights(self) -> Array:
        """Return the quadrature weights in eta."""
        return self._rule.weights

    @property
    def derivative(self) -> Array:
        """Return the square matrix of d/deta on the values at the nodes."""
        return self._rule.derivative

    def interpolation(self, t: Array) -> Array:
        """Return the matrix from values at the nodes to those at eta = t.

        Its shape is (*t.shape, nodes). Off the axis it gives the value at the nearer end.
        """
        return self._rule.lagrange(np.clip(t, -1, 1))

    def transfer_from(self, other: NodalAxis) -> Array:
        """Return the matrix that takes values at the nodes of another axis to those at these."""
        return other.interpolation(self.nodes)

    def evaluated(self, values: Array, t: Array) -> Array:
        """Interpolate rows of values to the vector eta = t, in shape (rows, len(t))."""
        return self._rule.evaluated(values, np.clip(t, -1, 1))

    def singular_means(self, f: Callable[[Array], Array]) -> Array:
        """Average functions that are singular at the ends against each node's Lagrange polynomial.

        `f` takes a vector eta to the shape (..., len(eta)), and the means have the shape (...,
        nodes). With eta = +-cos theta, their measure is sin(theta)^(D - 2) d theta.
        """
        angles, weights = _graded_angles(math.ceil(self.degree / 2))
        eta = np.append(-np.cos(angles), np.cos(angles))
        measure = np.tile(weights * np.sin(angles) ** (self.dimension - 2), 2)
        polynomials = measure[:, np.newaxis] * self._rule.lagrange(eta)
        return f(eta) @ (polynomials / polynomials.sum(axis=0))
