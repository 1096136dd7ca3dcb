"""A pair's potential at the nodes of the gaps that lie between its two particles."""

from collections.abc import Sequence
from functools import reduce

import numpy as np

from softiga._grids.nodal.axis import Axis
from softiga._physics.survey.surveyed_potential import SurveyedPotential
from softiga._quadrature import gauss
from softiga._types import Array

from .marginals import Marginal

# V is cut off at this many times the kinetic energy of the shortest wave. No state gets so high up
# a wall, and the round-off of a higher one would drown the levels.
_TALLEST = 1e3
# A step is cut off sooner, as a state then enters it by just a tenth of the spacing that places it.
_TALLEST_STEP = 10
GAUSS_POINTS = 6  # between two nodes or cuts


def ceiling(v: SurveyedPotential, kappa: float, axis: Axis) -> float:
    """Where a wall is cut off."""
    return v.minimum + v.scale + _TALLEST * kappa / axis.nodes[1] ** 2


def rule(v: SurveyedPotential, offset: float, axis: Axis) -> tuple[Array, Array]:
    """Points t and weights that integrate V(offset + t) times the functions of an axis."""
    cuts = np.empty(0) if v.plain and not v.rough else v.cuts - offset
    edges = np.union1d(axis.nodes, cuts[(cuts > 0) & (cuts < axis.length)])
    points, weights = gauss(edges, GAUSS_POINTS)
    return points.ravel(), weights.ravel()


def sampled(v: SurveyedPotential, kappa: float, offset: float, axes: Sequence[Axis]) -> Array:
    """V(offset + the sum of the t), with one index an axis.

    The values at the nodes would place a step only to within their spacing. There V is averaged
    against each node's Lagrange function, unless it is so tall that the ripples could bind.
    """
    total = reduce(np.add.outer, [axis.nodes for axis in axes])
    finest = min(axes, key=lambda axis: axis.nodes[1])
    values = np.minimum(v(offset + total), ceiling(v, kappa, finest))
    steps = v.breakpoints[(v.breakpoints > offset) & (v.breakpoints < offset + total.max())]
    if not len(steps):
        return values
    spacing = max(axis.spacing(np.minimum(steps - offset, axis.length / 2)).max() for axis in axes)
    shortest = kappa * (np.pi / spacing) ** 2  # the kinetic energy of the shortest wave there
    if np.ptp(values) > shortest:
        return np.minimum(values, v.minimum + _TALLEST_STEP * shortest)
    whole = Axis(2 * max(axis.degree for axis in axes), float(total.max()), finest.knee)
    t, weights = rule(v, offset, whole)
    rest = (v(offset + t) - values.flat[-1]) * weights
    moments = Marginal([1.0] * len(axes), axes).moments(t[rest != 0], rest[rest != 0])
    return values.flat[-1] + moments / reduce(np.multiply.outer, [axis.weights for axis in axes])
