"""An independent method for one coordinate: spectral elements on a mesh that is given by hand.

In d dimensions it solves -kappa r^(1 - d) (r^(d - 1) R')' + (V + kappa l (l + d - 2) / r^2) R = E R
for R itself. Linear elements give a guess at each level, and inverse iteration does the rest. It
shares no code with the solver.
"""

from collections.abc import Callable

import numpy as np
from numpy.polynomial import legendre
from scipy import linalg, sparse, special
from scipy.sparse.linalg import splu

from ..sine_basis import Array

_GUESS_CELLS = 40  # linear elements in each element; a guess is then within a tenth of a spacing
_FIXED_STEPS, _RAYLEIGH_STEPS = 6, 3


def _basis(degree: int) -> tuple[Array, Array, Array, Array]:
    """Gauss points and weights of [-1, 1], and there the values and slopes of the basis.

    That is a hat, the integrals of Legendre's polynomials, and the other hat.
    """
    points, weights = special.roots_legendre(degree + 6)
    table, k = legendre.legvander(points, degree), np.arange(2, degree + 1)
    values = np.c_[1 - points, table[:, 2:] - table[:, :-2], 1 + points] / 2
    slopes = np.c_[-table[:, 0], (2 * k - 1) * table[:, 1:-1], table[:, 0]] / 2
    return points, weights, values, slopes


def _guesses(
    effective: Callable[[Array], Array], kappa: float, r: Array, dimension: int, free: int
) -> tuple[Array, Array]:
    """The two diagonals of linear elements with a lumped mass."""
    widths, middles = np.diff(r), (r[1:] + r[:-1]) / 2
    weights = middles ** (dimension - 1)

    def at_nodes(cells: Array) -> Array:
        return (np.r_[cells, 0] + np.r_[0, cells])[free:-1]

    mass, links = at_nodes(weights * widths / 2), kappa * weights / widths
    diagonal = at_nodes(links + effective(middles) * weights * widths / 2) / mass
    return diagonal, -links[free:-1] / np.sqrt(mass[1:] * mass[:-1])


def levels(
    potential: Callable[[Array], Array],
    kappa: float,
    edges: Array,
    degree: int,
    count: int | None,
    dimension: int = 1,
    momentum: int = 0,
) -> Array:
    """The lowest `count`, or all below zero. R vanishes at the ends, but in an s wave at r = 0."""

    def effective(r: Array) -> Array:
        barrier = momentum * (momentum + dimension - 2)
        return potential(r) + (kappa * barrier / r**2 if barrier else 0)

    first = int(not (dimension > 1 and edges[0] == 0 and momentum == 0))
    cells = np.arange((len(edges) - 1) * _GUESS_CELLS + 1) / _GUESS_CELLS
    bands = _guesses(
        effective, kappa, np.interp(cells, np.arange(len(edges)), edges), dimension, first
    )
    which = (
        {"select": "i", "select_range": (0, count - 1)}
        if count
        else {"select": "v", "select_range": (-1e30, 0)}
    )
    guesses = linalg.eigvalsh_tridiagonal(*bands, **which, tol=1e-30, lapack_driver="stebz")

    if not len(guesses):
        return guesses

    points, weights, values, slopes = _basis(degree)
    halves = np.diff(edges)[:, np.newaxis] / 2
    r = edges[:-1, np.newaxis] + halves * (1 + points)
    measure, v = (halves * weights * r ** (dimension - 1)).ravel(), effective(r).ravel()
    # From the unknowns to each element's coefficients, and on to the quadrature points.
    places = np.add.outer(degree * np.arange(len(halves)), np.arange(degree + 1)).ravel()
    gather = sparse.eye_array(places[-1] + 1, format="csr")[places][:, first:-1]
    sample = sparse.kron(sparse.eye_array(len(halves)), values, "csr") @ gather
    differentiate = sparse.kron(sparse.diags_array(1 / halves[:, 0]), slopes, "csr") @ gather
    mass = sample.T @ sparse.diags_array(measure) @ sample
    hamiltonian = sample.T @ sparse.diags_array(measure * v) @ sample
    hamiltonian += kappa * differentiate.T @ sparse.diags_array(measure) @ differentiate
    noise = np.sqrt(measure) * np.random.default_rng(0).normal(size=len(measure))

    def level(energy: float) -> float:
        load = sample.T @ (noise * (v < energy))  # where the state is, and the continuum hardly
        for steps in (_FIXED_STEPS, *[1] * _RAYLEIGH_STEPS):
            factor = splu((hamiltonian - energy * (1 + 1e-11) * mass).tocsc(), "NATURAL", 0.0)
            for _ in range(steps):
                u = factor.solve(load)
                load = mass @ u / np.sqrt(u @ (mass @ u))
            density, slope = (sample @ u) ** 2, differentiate @ u
            energy = np.sum(measure * (kappa * slope**2 + v * density)) / np.sum(measure * density)
        return energy

    energies = np.array([level(guess) for guess in guesses])
    if not np.array_equal(
        np.abs(energies[:, np.newaxis] - guesses).argmin(axis=1), np.arange(len(guesses))
    ):
        raise ValueError("a level has not stayed by its guess: give a finer mesh")
    return energies
