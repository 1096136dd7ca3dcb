"""This module estimates the mean of a function of the size rho of a triple, in any kind of state.

It needs only the values of the states, which it sums over Halton's points in a box. That gives
about two digits, which is ample for the effect of a table's uncertainty. The points crowd towards
the peak of the state along each coordinate, so that a long tail does not starve the well of them.
"""

import itertools
from collections.abc import Callable, Sequence
from functools import cache

import numpy as np

from softiga._types import Array

from .coordinates import jacobi
from .hamiltonian import Hamiltonian
from .problem_kind import ProblemKind
from .terms.term import Separations
from .terms.three_body import ThreeBodyForce
from .wave_functions import WaveFunctions

_POINTS = 4096  # more would give more digits, and take longer
_PRIMES = (2, 3, 5, 7)  # the bases of Halton's sequence, one for each coordinate
_FAINTEST = 1e-5  # of a state's peak; the box ends where its density is down by the square of this
_HALF_PEAK = 0.5  # the points are evenly spread where the state is above this share of its peak


def means_over_triples(
    hamiltonian: Hamiltonian,
    wave_functions: WaveFunctions,
    states: int,
    functions: Sequence[Callable[[Array], Array]],
) -> Array:
    """Return the sum of <f(rho)> over all triples with a force, in shape (functions, states)."""
    forces = [term for term in hamiltonian.other_terms if isinstance(term, ThreeBodyForce)]
    means = np.zeros((len(functions), states))
    for state in range(states):
        if hamiltonian.kind is ProblemKind.THREE_IN_SPACE:
            points, weights, separations = _triangles(hamiltonian, wave_functions, state)
        else:
            points, weights, separations = _on_a_line(hamiltonian, wave_functions, state)
        probabilities = weights * wave_functions(state, points) ** 2
        probabilities /= probabilities.sum()
        for force in forces:
            rho = force.size_at(separations)
            means[:, state] += [probabilities @ function(rho) for function in functions]
    return means


def _on_a_line(
    hamiltonian: Hamiltonian, wave_functions: WaveFunctions, state: int
) -> tuple[Array, Array, Separations]:
    """Return points in Jacobi coordinates, their relative weights, and the separations there."""
    box = wave_functions.extent(state, _FAINTEST)
    core = wave_functions.extent(state, _HALF_PEAK)
    widths = np.maximum(np.ptp(core, axis=1) / 2, _FAINTEST * np.ptp(box, axis=1))
    points, weights = _crowded(box, core.mean(axis=1), widths)
    # Four in a trap have their centre of mass as a last coordinate, which moves no separation.
    relative = points[:, : hamiltonian.coordinates]
    positions = jacobi.to_positions(hamiltonian.masses) @ relative.T
    return points, weights, lambda i, j: positions[i] - positions[j]


def _triangles(
    hamiltonian: Hamiltonian, wave_functions: WaveFunctions, state: int
) -> tuple[Array, Array, Separations]:
    """Return the sides r_12, r_13 and r_23 of triangles, their relative weights, and the distances.

    With r_ij = x_i + x_j, the volume element is r_12 r_13 r_23 area^(d - 3) dx_1 dx_2 dx_3. The
    points are laid in sqrt(x_i), which takes up the root that it has in 2D.
    """
    longest = wave_functions.extent(state, _FAINTEST).max()
    typical = wave_functions.extent(state, _HALF_PEAK).max()
    box = np.tile([0, np.sqrt(longest)], (3, 1))
    roots, weights = _crowded(box, np.zeros(3), np.full(3, np.sqrt(typical)))
    x = roots.T**2
    sides = np.column_stack([x[i] + x[j] for i, j in itertools.combinations(range(3), 2)])
    area = np.sqrt(x.prod(axis=0) * x.sum(axis=0))
    volumes = roots.prod(axis=1) * sides.prod(axis=1) * area ** (hamiltonian.space.dimension - 3)
    return sides, weights * volumes, lambda i, j: x[i] + x[j]


def _crowded(box: Array, centres: Array, widths: Array) -> tuple[Array, Array]:
    """Return points q = centre + width sinh(s) with s evenly spread, and their relative weights.

    The box has the shape (coordinates, 2), and the points have (points, coordinates).
    """
    low, high = np.arcsinh((box.T - centres) / widths)
    s = low + (high - low) * _halton()[:, : len(box)]
    return centres + widths * np.sinh(s), np.cosh(s).prod(axis=1)


@cache
def _halton() -> Array:
    """Return Halton's points in the unit cube, without the first one at 0, in shape (points, 4).

    Each coordinate mirrors the digits of the point's number in its base. SciPy has them too, but
    only in `scipy.stats`, which takes longer to import than a solve.
    """
    numbers = np.arange(1, _POINTS + 1)[:, np.newaxis]
    bases = np.array(_PRIMES)
    places = range(_POINTS.bit_length())
    return np.sum([numbers // bases**k % bases / bases ** (k + 1) for k in places], axis=0)
