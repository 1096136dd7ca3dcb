"""A sine basis with collocation: the independent method. It shares no numerics with softiga."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import fft, linalg
from scipy.sparse.linalg import lobpcg

Array = NDArray[Any]
Pairs = Mapping[tuple[int, int], Callable[[Array], Array]]

_ROUNDS = (30, 500, 500, 500)  # of iteration; the first finds the energy that the others shift by


def grid(low: float, high: float, spacing: float) -> tuple[Array, Array]:
    """Points inside a box, and D such that D^T D is -d^2/dx^2 on the sines that they carry."""
    size = round((high - low) / spacing) - 1
    wave_numbers = np.pi * np.arange(1, size + 1) / (high - low)
    derivative = wave_numbers[:, np.newaxis] * fft.dst(np.eye(size), 1, norm="ortho")
    return np.linspace(low, high, size + 2)[1:-1], derivative


def line_levels(kappa: float, derivative: Array, potential: Array, count: int) -> Array:
    """The lowest eigenvalues of -kappa d^2/dx^2 + V, for V given on a grid."""
    matrix = kappa * derivative.T @ derivative + np.diag(potential)
    vectors = linalg.eigh(matrix, subset_by_index=(0, count - 1))[1]
    # As sums of squares, the Rayleigh quotients are free of the large eigenvalues' round-off.
    energies = kappa * ((derivative @ vectors) ** 2).sum(axis=0) + potential @ vectors**2
    return energies / (vectors**2).sum(axis=0)


def levels(
    masses: Sequence[float],
    pairs: Pairs,
    count: int,
    boxes: Sequence[Sequence[float]],
    spacings: Sequence[float],
    exchange: int = 0,
    residual: float = 1e-8,
) -> Array:
    """The lowest eigenvalues in a box of Jacobi coordinates, with pairs as in softiga.System.

    `exchange` = +1 or -1 keeps the three-body states that are even or odd in y = x_1 - x_2.
    An energy is off by the square of the `residual`, over the gap to the next that is not sought.
    """
    y, d_y = grid(boxes[-1][0], boxes[-1][1], spacings[-1])
    kappa_y = 0.5 / masses[0] + 0.5 / masses[1]
    if len(masses) == 2:
        (((i, j), potential),) = pairs.items()
        return line_levels(kappa_y, d_y, potential(y if i < j else -y), count)
    if exchange:
        half = np.eye(len(y))[:, : (len(y) + (exchange > 0)) // 2]
        folded = half + exchange * half[::-1]
        y, d_y = y[: half.shape[1]], d_y @ folded / np.linalg.norm(folded, axis=0)
    x, d_x = grid(boxes[0][0], boxes[0][1], spacings[0])
    pair_mass = masses[0] + masses[1]
    kappa_x = 0.5 / pair_mass + 0.5 / masses[2]
    x, y = np.meshgrid(x, y, indexing="ij")
    places = {1: masses[1] / pair_mass * y, 2: -masses[0] / pair_mass * y, 3: x}
    field = np.sum([v(places[i] - places[j]) for (i, j), v in pairs.items()], axis=0)
    start = np.random.default_rng(0).normal(size=(count, *field.shape))
    start *= np.exp(-4 * np.hypot(x / np.ptp(x), y / np.ptp(y)))
    u = _lowest(kappa_x * d_x.T @ d_x, kappa_y * d_y.T @ d_y, field, start, residual)
    kinetic = kappa_x * ((d_x @ u) ** 2).sum(axis=(1, 2))
    kinetic += kappa_y * ((u @ d_y.T) ** 2).sum(axis=(1, 2))
    return np.sort((kinetic + (field * u**2).sum(axis=(1, 2))) / (u**2).sum(axis=(1, 2)))


def _lowest(t_x: Array, t_y: Array, field: Array, u: Array, residual: float) -> Array:
    """Eigenvectors of t_x + t_y + field by LOBPCG, preconditioned with the kinetic energy."""
    (e_x, modes_x), (e_y, modes_y) = linalg.eigh(t_x), linalg.eigh(t_y)
    shift = -field.min()

    def apply(block: Array) -> Array:
        v = block.T.reshape(-1, *field.shape)
        return (t_x @ v + v @ t_y + field * v).reshape(len(v), -1).T

    def precondition(block: Array) -> Array:
        v = modes_x.T @ block.T.reshape(-1, *field.shape) @ modes_y
        v = modes_x @ (v / (np.add.outer(e_x, e_y) + shift)) @ modes_y.T
        return v.reshape(len(v), -1).T

    vectors = precondition(u.reshape(len(u), -1).T)
    for steps in _ROUNDS:
        with warnings.catch_warnings(action="ignore"):  # of a round that ends unconverged
            values, vectors = lobpcg(
                apply, vectors, M=precondition, tol=residual / 2, maxiter=steps, largest=False
            )
        if linalg.norm(apply(vectors) - values * vectors, axis=0).max() <= residual:
            return vectors.T.reshape(u.shape)
        shift = abs(values.min())
    raise ValueError("the sine basis did not converge")
