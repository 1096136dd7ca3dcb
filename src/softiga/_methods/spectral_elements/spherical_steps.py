"""A step of a three-body force lies on a surface rho = radius, which curves across the grid.

The nodes alone would place it only to within their spacing. So the step function is replaced at
each node by its mean against the node's Lagrange function, which is the share of the node's weight
that lies within the surface.

Along a straight axis rho^2 is a quadratic, whose roots give the ends of the integral along that
axis. What is left is continuous in the other coordinates, and is summed by rules that are finer
than the nodes. Each straight axis takes its turn, so that the result has the symmetry of the grid.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple, Self

import numpy as np
from scipy.interpolate import CubicSpline

from softiga._linalg.tensor_products import along
from softiga._quadrature import gauss_rule
from softiga._types import Array

_LONGEST_SIDE = math.sqrt(2)  # of a triangle, over its rho
# Each interval between two nodes is cut into so many, each with so many Gauss points. More would be
# slower, and more accurate.
_SECTIONS = 2
_GAUSS_POINTS = 3


class FineRule(NamedTuple):
    """This rule averages a function against the Lagrange function of each node of an axis.

    Attributes:
        points: the t at which it samples, in shape (points,).
        matrix: takes the values there to the means, in shape (nodes, points).
        edges: the ascending ends of its Gauss intervals, which only a straight axis needs.
    """

    points: Array
    matrix: Array
    edges: Array = np.empty(0)

    @classmethod
    def on(cls, nodes: Array, radius: float, means: Callable[[Array, Array], Array]) -> Self:
        """Return the rule between some nodes, as far as any t with rho < radius can reach.

        It is built in sqrt(t), which takes up the root of 2D's volume at t = 0. `means` averages
        functions against each node's Lagrange function, from points t and their weighted values.
        """
        nodes = np.unique(nodes)
        count = max(int(np.searchsorted(nodes, _LONGEST_SIDE * radius)) + 1, 2)
        roots = np.sqrt(nodes[:count])
        steps = np.arange(_SECTIONS * (len(roots) - 1) + 1) / _SECTIONS
        edges = np.interp(steps, np.arange(len(roots)), roots)
        s, weights = (each.ravel() for each in gauss_rule(edges, _GAUSS_POINTS))
        return cls(s**2, means(s**2, np.diag(2 * s * weights)).T, edges**2)

    def shares_between(self, low: Array, high: Array) -> Array:
        """Return the share of each node's weight in low < t < high, with the node's index last."""
        by_interval = self.matrix.reshape(len(self.matrix), -1, _GAUSS_POINTS).sum(axis=2)
        below_edges = np.pad(np.cumsum(by_interval, axis=1), [(0, 0), (1, 0)])
        below = CubicSpline(np.sqrt(self.edges), below_edges.T)
        low, high = np.clip([low, high], self.edges[0], self.edges[-1])
        shares = np.zeros((*low.shape, len(self.matrix)))
        crosses = low < high
        shares[crosses] = below(np.sqrt(high[crosses])) - below(np.sqrt(low[crosses]))
        return shares


def share_within(
    radius: float,
    size_at: Callable[[Sequence[Array]], Array],
    rules: Sequence[FineRule],
    straight_axes: Sequence[int],
) -> Array:
    """Return the share of each node's weight in which rho < radius, with an index for each axis.

    Args:
        radius: the rho of the step.
        size_at: gives rho, from an array of t for each axis.
        rules: the rule of each axis.
        straight_axes: those along which rho^2 is a quadratic.
    """
    turns = []
    for axis in straight_axes:
        points = [rule.points for rule in rules]
        points[axis] = radius * np.arange(3.0)
        squares = size_at(np.meshgrid(*points, indexing="ij", sparse=True)) ** 2
        low, high = _negative_part(*np.moveaxis(squares - radius**2, axis, 0))
        shares = np.moveaxis(rules[axis].shares_between(radius * low, radius * high), -1, axis)
        for other, rule in enumerate(rules):
            if other != axis:
                shares = along(rule.matrix, np.ascontiguousarray(shares), other)
        turns.append(shares)
    return np.mean(turns, axis=0)


def _negative_part(at_0: Array, at_1: Array, at_2: Array) -> tuple[Array, Array]:
    """Return the ends of the interval in which a convex quadratic is negative, or two equal ones.

    It is given by its values at 0, 1 and 2.
    """
    bend = (at_0 - 2 * at_1 + at_2) / 2
    lowest = (at_0 + bend - at_1) / (2 * bend)
    half_width = np.sqrt(np.maximum(lowest**2 - at_0 / bend, 0))
    return lowest - half_width, lowest + half_width
