"""The tests of the soft methods share dense matrices that are built from their definitions."""

from typing import NamedTuple

import numpy as np
from scipy.interpolate import BSpline


class TextbookAxis(NamedTuple):
    """These are the dense matrices of one axis, for the B-splines that vanish on its walls.

    `values` has the B-splines at the Gauss `points`, a row each, times the roots of the weights.
    """

    points: np.ndarray
    values: np.ndarray
    mass: np.ndarray
    stiffness: np.ndarray
    softness: np.ndarray


def textbook_axis(nodes, p, continuity=None, eta=np.ones_like):
    """Build an axis straight from the paper's (8), (10) and (13), with no code of the solver.

    The term of each face in the softness has the factor that the function `eta` takes there.
    """
    k = p - 1 if continuity is None else continuity
    knots = np.r_[[nodes[0]] * (p + 1), np.repeat(nodes[1:-1], p - k), [nodes[-1]] * (p + 1)]
    basis = BSpline(knots, np.eye(len(knots) - p - 1)[:, 1:-1], p)
    h = np.diff(nodes)
    middles = (nodes[1:] + nodes[:-1]) / 2

    unit_points, unit_weights = np.polynomial.legendre.leggauss(p + 2)
    points = (middles[:, None] + np.outer(h, unit_points) / 2).ravel()
    root_weights = np.sqrt(np.outer(h, unit_weights).ravel() / 2)[:, None]
    values = basis(points) * root_weights
    slopes = basis(points, 1) * root_weights

    jumps = np.zeros((len(nodes), values.shape[1]))
    jumps[:-1] += basis(nodes[:-1], k + 1)
    jumps[1:] -= basis(np.nextafter(nodes[1:], -np.inf), k + 1)
    face_weights = eta(nodes) * np.r_[h[0], (h[1:] + h[:-1]) / 2, h[-1]] ** (2 * k + 1)
    face_weights[[0, -1]] *= 2 if k % 2 == 1 else 0
    softness = jumps.T * face_weights @ jumps
    return TextbookAxis(points, values, values.T @ values, slopes.T @ slopes, softness)


def random_nodes(seed, count, symmetric):
    """Return a mesh of `count` elements on [-6, 6], with somewhat random widths."""
    widths = np.random.default_rng(seed).uniform(0.8, 1.2, count)
    nodes = np.cumsum(np.r_[0, widths + widths[::-1] if symmetric else widths])
    nodes = 12 * nodes / nodes[-1] - 6
    return (nodes - nodes[::-1]) / 2 if symmetric else nodes


def order(elements, errors):
    """Return the order of convergence, from a straight line through the logarithms."""
    return -np.polyfit(np.log(elements), np.log(np.abs(errors)), 1)[0]
