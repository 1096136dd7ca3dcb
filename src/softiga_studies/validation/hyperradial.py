"""Three equal masses under a force W(rho) alone have radial equations, solved here by shooting.

With unit masses and D = 2 d dimensions of relative motion, a state is R(rho) times a harmonic
polynomial's angular part, of degree K. In s = log(rho), f = rho^(d - 1) R obeys

    f'' = (nu^2 + 2 rho^2 (W - E)) f,   nu = K + d - 1.

Prüfer's angle of f is integrated from both ends, and each level is where the two differ by a
multiple of pi. This shares no code with the solver.
"""

import itertools
import math
from collections.abc import Callable, Sequence

import numpy as np
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

from ..sine_basis import Array

_NEAREST = 1e-13  # rho at the start; a pole 1 / rho changes the angle there by about as much
_STEP_ERROR = 1e-12  # of the angle, in each step of the integration
ACCURACY = 1e-10  # of a level, over the depth of the well: a hundred such steps


def degeneracy(dimension: int, degree: int, bosons: bool) -> int:
    """Count the harmonics of a degree K: all on a line, and else those of no angular momentum.

    They are labelled by an integer m, and the permutations act on exp(i m phi) as the symmetries of
    a triangle do. Bosons keep the cosine of every third m. Of bosons in 2D, only the harmonics that
    are even in a mirror are counted, which are all of them below K = 8.
    """
    if dimension == 1:
        labels = sorted({-degree, degree})
    elif degree % 2:
        labels = []
    else:
        labels = list(range(-degree // 2, degree // 2 + 1, 2))
    if bosons:
        return sum(m >= 0 and m % 3 == 0 for m in labels)
    if dimension == 2 and labels:  # those that are odd in a mirror lie between the others
        return degree + 1
    return len(labels)


def levels(
    w: Callable[[float], float],
    dimension: int,
    bosons: bool,
    window: tuple[float, float],
    cuts: Sequence[float],
) -> Array:
    """Return all levels in a window that starts below them, each as often as it occurs.

    W is smooth between the ascending `cuts`, of which the last is a wall that no state reaches.
    """
    edges = np.log([_NEAREST, *cuts])
    found: list[float] = []
    for degree in itertools.count():
        copies = degeneracy(dimension, degree, bosons)
        if not copies:
            continue
        of_degree = _radial_levels(w, degree + dimension - 1, window, edges)
        if not of_degree:  # a higher degree has only higher levels
            break
        found += copies * of_degree
    return np.sort(found)


def _radial_levels(
    w: Callable[[float], float], nu: int, window: tuple[float, float], edges: Array
) -> list[float]:
    """Return the levels of one radial equation in a window.

    `edges` are the s of the start and of the cuts. The two angles meet at the first cut.
    """

    def angle_at_the_cut(energy: float, angle: float, path: Array) -> float:
        """Carry an angle from the first s of a path to its last, one smooth piece at a time."""

        def slope(s: float, angles: Array) -> float:
            """Return the derivative in s of the angle whose tangent is f / f'."""
            rho = math.exp(s)
            barrier = nu**2 + 2 * rho**2 * (w(rho) - energy)
            return math.cos(angles[0]) ** 2 - barrier * math.sin(angles[0]) ** 2

        for piece in itertools.pairwise(path):
            solution = solve_ivp(slope, piece, [angle], "LSODA", rtol=1e-13, atol=_STEP_ERROR / 10)
            angle = solution.y[0, -1]
        return angle

    def mismatch(energy: float, nodes: int = 0) -> float:
        """Return the outward angle less the inward one, less pi for each node."""
        outward = angle_at_the_cut(energy, math.atan2(1, nu), edges[:2])
        inward = angle_at_the_cut(energy, math.pi, edges[:0:-1])
        return outward - inward - nodes * math.pi

    count = math.floor(mismatch(window[1]) / math.pi) + 1
    return [brentq(mismatch, *window, args=(nodes,), xtol=1e-13) for nodes in range(count)]
