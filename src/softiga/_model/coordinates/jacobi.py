"""Jacobi coordinates q describe particles on a line without their centre of mass.

With the positions x_0, x_1 and so on, and X(...) the centre of mass of some particles, they are

    two bodies:    q = (x_0 - x_1,)
    three bodies:  q = (x_2 - X(0, 1), x_0 - x_1)
    four bodies:   q = (x_2 - X(0, 1), x_0 - x_1, x_3 - X(0, 1, 2)).

A user knows them as x, y and z, and counts the particles from 1. The kinetic energy has no mixed
derivatives in them. A fifth body, the trap of four particles, adds x_4 - X(0, 1, 2, 3).
"""

from collections.abc import Sequence

import numpy as np

from softiga._types import Array


def shares(masses: Sequence[float]) -> Array:
    """Return each particle's share of the total mass. A fixed centre has all of it."""
    if np.inf in masses:
        return np.where(np.isinf(masses), 1.0, 0.0)
    weights = np.array(masses)
    return weights / weights.sum()


def from_positions(masses: Sequence[float]) -> Array:
    """Return the matrix J with q = J positions, of shape (bodies - 1, bodies)."""
    if len(masses) == 2:
        return np.array([[1.0, -1.0]])
    if len(masses) == 3:
        share = shares(masses[:2])[0]  # of particle 0 in the first pair
        return np.array([[-share, share - 1, 1.0], [1.0, -1.0, 0.0]])
    matrix = np.zeros((len(masses) - 1, len(masses)))
    matrix[:-1, :-1] = from_positions(masses[:-1])
    matrix[-1, :-1] = -shares(masses[:-1])
    matrix[-1, -1] = 1.0
    return matrix


def to_positions(masses: Sequence[float]) -> Array:
    """Return a right inverse of `from_positions`, of shape (bodies, bodies - 1).

    Column a is how the particles move as q_a grows by 1. What stays at 0 is the midpoint of two
    bodies, and otherwise the centre of mass of all but the last.
    """
    if len(masses) == 2:
        return np.array([[0.5], [-0.5]])
    if len(masses) == 3:
        share = shares(masses[:2])[0]  # of particle 0 in the first pair
        return np.array([[0.0, 1 - share], [0.0, -share], [1.0, 0.0]])
    all_but_last = to_positions(masses[:-1])
    centre_of_mass = shares(masses[:-1]) @ all_but_last
    moves = np.zeros((len(masses), len(masses) - 1))
    moves[:-1, :-1] = all_but_last - centre_of_mass
    moves[-1, -1] = 1.0
    return moves


def distance(masses: Sequence[float], weights: Array) -> Array:
    """Return the vector c with weights . positions = c . q, for weights that sum to 0."""
    return weights @ to_positions(masses)


def separation(masses: Sequence[float], i: int, j: int) -> Array:
    """Return the vector c with x_i - x_j = c . q."""
    moves = to_positions(masses)
    return moves[i] - moves[j]


def kappa(masses: Sequence[float]) -> Array:
    """Return the weights of the kinetic energy -sum_a kappa_a d^2/dq_a^2, of shape (bodies - 1,).

    They are kappa_a = sum_i J_ai^2 / (2 m_i), for the matrix J of `from_positions`.
    """
    return from_positions(masses) ** 2 @ (0.5 / np.asarray(masses))
