"""An independent method for three bodies in 2D and 3D: a variational basis of Gaussians.

A basis function is exp(-sum a_ij r_ij^2), in Cartesian coordinates, and every integral has a closed
form. It takes Gaussian wells and charges, and holds the states that a mirror leaves as they are.
"""

import itertools
import math
from collections.abc import Sequence

import numpy as np
from scipy import linalg, special
from scipy.stats import qmc

from softiga import System

from ..sine_basis import Array

_PAIRS = (1, 2), (1, 3), (2, 3)
_SIDES = np.array([[1.0, -1.0], [1.0, 0.0], [0.0, 1.0]])  # r_ij from the vectors r_13 and r_23
_DEPENDENT = 1e-12  # of the largest overlap; round-off in such a direction could lower an energy
# From here on, y exp(-y) Ei(y) is the sum of n! / y^n. The first term that is left out is 4e-21.
_ASYMPTOTIC = 500
_FACTORIALS = [math.factorial(n) for n in range(10)]


def _mean_of_unit_charges(system: System, steepness: Array) -> Array:
    """Return the mean potential of two unit charges in the density exp(-steepness r^2).

    In a sheet the potential has the Fourier transform 2 pi / (k (epsilon + r_0 k)). So its mean is
    G(x) / r_0 at x = epsilon / (2 r_0 sqrt(steepness)), where G is the integral of
    exp(-t^2) / (t + x) over t > 0:

        G(x) = sqrt(pi) Dawson(x) - exp(-x^2) Ei(x^2) / 2.
    """
    if system.keldysh_length is None:
        half = system.dimension / 2
        return math.gamma(half - 0.5) / math.gamma(half) * np.sqrt(steepness) / system.dielectric
    x = system.dielectric / (2 * system.keldysh_length * np.sqrt(steepness))
    scaled_ei = np.piecewise(
        x**2,
        [x**2 < _ASYMPTOTIC],
        [
            lambda y: np.exp(-y) * special.expi(y),
            lambda y: np.polynomial.polynomial.polyval(1 / y, _FACTORIALS) / y,
        ],
    )
    return (math.sqrt(math.pi) * special.dawsn(x) - scaled_ei / 2) / system.keldysh_length


def _matrices(system: System, left: Array, right: Array) -> tuple[Array, Array]:
    """H and the overlaps, between Gaussians of norm 1 with these exponents a_ij."""
    a, b = (np.einsum("np,pi,pj->nij", each, _SIDES, _SIDES) for each in (left, right))
    total, half = left[:, np.newaxis] + right, system.dimension / 2

    def determinant(exponents: Array) -> Array:
        return (exponents * np.roll(exponents, 1, axis=-1)).sum(axis=-1)

    both = determinant(total)
    overlaps = (4 * np.sqrt(np.outer(determinant(left), determinant(right))) / both) ** half
    masses = np.array(system.masses)
    weights = np.diag(0.5 / masses[:2]) + 0.5 / masses[2]
    traces = np.outer(determinant(left), np.einsum("ij,nji->n", weights, b))
    traces += np.outer(np.einsum("ij,nji->n", weights, a), determinant(right))
    energies = 4 * half * traces / both
    for p, (i, j) in enumerate(_PAIRS):
        steepness = both / (total.sum(axis=-1) - total[..., p])  # r_ij has exp(-that r^2)
        given = system.pairs.get((i, j)) or system.pairs.get((j, i)) or ()
        for well in given if isinstance(given, Sequence) else [given]:
            energies -= well.beta * (steepness / (steepness + well.width**-2)) ** half
        if system.charges:
            product = system.charges[i - 1] * system.charges[j - 1]
            energies += product * _mean_of_unit_charges(system, steepness)
    return overlaps * energies, overlaps


def energies(
    system: System, count: int, size: int, ranges: Sequence[tuple[float, float]]
) -> tuple[Array, Array]:
    """Upper bounds on the lowest bosonic levels, and how far they fell since half the basis.

    The range of each pair in `_PAIRS` is spread evenly in its logarithm, between two lengths.
    Bosons are particles 1 and 2, or all three if they have one mass and no two are named.
    """
    low, high = np.log(ranges).T
    exponents = np.exp(-2 * (low + (high - low) * qmc.Halton(3, scramble=False).random(size)))
    orders: list[tuple[int, ...]] = [(0, 1, 2)]
    if system.statistics == "boson":
        alike = system.identical is None and len(set(system.masses)) == 1
        orders = list(itertools.permutations(range(3))) if alike else [*orders, (0, 2, 1)]
    hamiltonian, overlaps = sum(
        (np.array(_matrices(system, exponents, exponents[:, order])) for order in orders),
        np.zeros((2, 1, 1)),
    )
    levels = []
    for n in (size // 2, size):
        weights, axes = linalg.eigh(overlaps[:n, :n])
        kept = weights > _DEPENDENT * weights[-1]
        basis = axes[:, kept] / np.sqrt(weights[kept])
        matrix = basis.T @ hamiltonian[:n, :n] @ basis
        levels.append(linalg.eigvalsh(matrix, subset_by_index=(0, count - 1)))
    return levels[1], np.abs(levels[0] - levels[1])
