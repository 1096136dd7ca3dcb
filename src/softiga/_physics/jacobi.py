"""Jacobi coordinates. Particles are counted from 0 here.

Two bodies have q = (x_1 - x_2,). Three have q = (x, y) with y = x_1 - x_2 and x the distance of
the third particle from the centre of mass of the first two.
"""

from collections.abc import Sequence

import numpy as np

from softiga._types import Array


def _first_share(masses: Sequence[float]) -> float:
    """Of the first particle in the mass of the first two."""
    return 1.0 if masses[0] == np.inf else masses[0] / (masses[0] + masses[1])


def from_positions(masses: Sequence[float]) -> Array:
    """The matrix that takes particle positions to q, of shape (bodies - 1, bodies)."""
    if len(masses) == 2:
        return np.array([[1.0, -1.0]])
    share = _first_share(masses)
    return np.array([[-share, share - 1, 1.0], [1.0, -1.0, 0.0]])


def to_positions(masses: Sequence[float]) -> Array:
    """A right inverse of `from_positions`: column a is how the particles move as q_a grows by 1."""
    if len(masses) == 2:
        return np.array([[0.5], [-0.5]])
    share = _first_share(masses)
    return np.array([[0.0, 1 - share], [0.0, -share], [1.0, 0.0]])


def separation(masses: Sequence[float], i: int, j: int) -> Array:
    """The vector c with x_i - x_j = c . q."""
    moves = to_positions(masses)
    return moves[i] - moves[j]


def kappa(masses: Sequence[float]) -> Array:
    """The weights in the kinetic energy, -sum_a kappa_a d^2/dq_a^2."""
    return from_positions(masses) ** 2 @ (0.5 / np.asarray(masses))
