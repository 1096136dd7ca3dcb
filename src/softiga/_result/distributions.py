"""This module turns the particle or pair that a user names into weights on the positions.

A density or a pair distribution is the probability density of sum_i w_i x_i, or in 2D and 3D of
the length of that vector. The weights w_i sum to 0. There is one for each body as the solver counts
them, with a trap as the last.
"""

import itertools
import math

import numpy as np

from softiga._errors import InputError, whole_number
from softiga._model.coordinates.jacobi import shares
from softiga._model.system import System, bodies_of
from softiga._model.wave_functions import separation_weights
from softiga._types import Array, Pair


def moving(system: System) -> list[int]:
    """List the particles that are not fixed, counted from 1."""
    return [i for i, mass in enumerate(system.masses, 1) if mass != math.inf]


def position(system: System, particle: int) -> Array:
    """Return the weights of x_i - X, for a user's particle i, counted from 1.

    X is the centre of mass. A trap or a fixed particle has all the mass, so X then lies there.
    """
    particle = whole_number("particle", particle, 1, system.bodies)
    if particle not in moving(system):
        raise InputError(f"particle {particle} is fixed, and densities are measured from it")
    masses = bodies_of(system).masses
    weights = np.eye(len(masses))[particle - 1] - shares(masses)
    if system.dimension > 1 and len(masses) == 2 and particle == 2:
        # These weights would give a negative multiple of the one coordinate r, which is no length.
        return -weights
    return weights


def checked_pair(system: System, pair: Pair | None) -> Pair:
    """Turn a user's pair into indices of bodies from 0, or refuse it.

    A user counts from 1, and writes 0 for the origin of a trap. None stands for the only pair. In
    2D and 3D a distance has no sign, so the indices are put in ascending order.
    """
    is_trapped = bodies_of(system).is_trapped
    labels = list(range(1, system.bodies + 1))
    if is_trapped:
        labels.append(0)
    if pair is None:
        if len(labels) > 2:
            origin = ", or (1, 0) for the position of particle 1" if is_trapped else ""
            raise InputError(f"there are several distances: name the pair, such as (1, 2){origin}")
        return 0, 1
    pairs = list(itertools.permutations(labels, 2))
    if not hasattr(pair, "__iter__") or tuple(pair) not in pairs:
        raise InputError(f"{pair!r:.40} is not a pair of the {system.bodies} particle(s)")
    i, j = map(labels.index, pair)
    if system.dimension > 1 and i > j:
        return j, i
    return i, j


def separation(system: System, pair: Pair) -> Array:
    """Return the weights of x_i - x_j, for a pair that `checked_pair` has returned."""
    return separation_weights(len(bodies_of(system).masses), pair)
