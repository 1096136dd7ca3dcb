"""The softness of the paper's (13) has a term c_F h_F^(2d-1) [u^(d)] [v^(d)] for each face F.

The faces of an axis are its nodes, and d is the order of the lowest derivative that jumps there.
This module gives the three ingredients, each with a first index for the faces.
"""

import math
from collections.abc import Sequence

import numpy as np
from scipy.interpolate import BSpline

from softiga._types import Array


def widths(nodes: Array) -> Array:
    """Return h_F, the mean width of the two elements at a face, or at an end that of the one."""
    mirrored_ends = np.concatenate(([2 * nodes[0] - nodes[1]], nodes, [2 * nodes[-1] - nodes[-2]]))
    return (mirrored_ends[2:] - mirrored_ends[:-2]) / 2


def factors(
    nodes: Array, d: int, corners: Sequence[float] | Array, *, is_free: bool, is_folded: bool
) -> Array:
    """Return c_F.

    An inner face has 1. A wall has 2 for even d, and 0 for odd d, where the odd extension of u
    across it has no jump. A corner has 0, and so has the first node if it `is_free`. If the axis
    `is_folded`, each face right of the centre takes over the factor of its mirror image.
    """
    at_a_wall = 2.0 if d % 2 == 0 else 0.0
    c = np.ones(len(nodes))
    if len(corners):
        c[np.isin(nodes, corners)] = 0.0
    c[0] = 0.0 if is_free else at_a_wall
    c[-1] = at_a_wall
    if is_folded:
        numbers = np.arange(len(nodes))
        centre = (len(nodes) - 1) / 2
        c[numbers < centre] = 0.0
        c[numbers > centre] *= 2
    return c


def jumps(spline: BSpline, nodes: Array, d: int) -> Array:
    """Return [u^(d)] of each column u of a spline, in shape (faces, columns).

    It is the value on the right less that on the left, with 0 outside the mesh. The paper's (12)
    has the opposite sign, which cancels in the products of (13).
    """
    at_starts, at_ends = _at_both_ends(spline, nodes, d)
    differences = np.zeros((len(nodes), at_starts.shape[1]))
    differences[:-1] = at_starts
    differences[1:] -= at_ends
    return differences


def _at_both_ends(spline: BSpline, nodes: Array, d: int) -> tuple[Array, Array]:
    """Return a spline's d-th derivative at the start and at the end of each element, from within.

    Each has the shape (elements, columns of the spline). They are Taylor's sums about the middles,
    since SciPy has only one of the two values at a node.
    """
    middles = (nodes[1:] + nodes[:-1]) / 2
    at_starts = at_ends = spline(middles, d)
    for n in range(1, spline.k - d + 1):  # SciPy's k is the degree
        half_widths = np.diff(nodes)[:, np.newaxis] / 2
        term = spline(middles, d + n) * half_widths**n / math.factorial(n)
        at_starts = at_starts + (-1) ** n * term
        at_ends = at_ends + term
    return at_starts, at_ends
