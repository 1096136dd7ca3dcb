"""An independent grid for three coordinates: a sine basis in a box, with no orderings."""

from collections.abc import Sequence

import numpy as np
from scipy import fft
from scipy.sparse.linalg import lobpcg

from ..sine_basis import Array, Pairs

_RESIDUAL = 3e-7  # an energy is off by its square over the gap to the next
_SPARE_STATES = 1
_MOST_STEPS = 1000  # some tens are usual


def _frame(masses: Sequence[float]) -> tuple[Array, Array]:
    """How the particles move along each coordinate, and the weights of the kinetic energy.

    The coordinates are the positions if the last particle is fixed. Else each is the distance of a
    particle from the centre of mass of those before it.
    """
    m = np.array(masses)
    if m[3] == np.inf:
        return np.eye(4, 3), 0.5 / m[:3]
    before, moves = np.cumsum(m)[:3], np.zeros((4, 3))
    for a in range(3):
        moves[: a + 1, a], moves[a + 1, a] = -m[a + 1], before[a]
    return moves / (before + m[1:]), 0.5 / before + 0.5 / m[1:]


def levels(
    masses: Sequence[float],
    pairs: Pairs,
    count: int,
    half_widths: Sequence[float],
    spacing: float,
    odd: Sequence[tuple[int, int]] = (),
) -> Array:
    """The lowest eigenvalues. `odd` lists pairs of coordinates whose exchange changes the sign."""
    moves, kappas = _frame(masses)
    sizes = [round(2 * half / spacing) - 1 for half in half_widths]
    axes = [np.linspace(-h, h, n + 2)[1:-1] for h, n in zip(half_widths, sizes, strict=True)]
    waves = [np.pi * np.arange(1, n + 1) / (2 * h) for h, n in zip(half_widths, sizes, strict=True)]
    q = np.array(np.meshgrid(*axes, indexing="ij"))
    kinetic = np.tensordot(kappas, np.array(np.meshgrid(*waves, indexing="ij")) ** 2, 1)
    places = np.tensordot(moves, q, 1)
    field = np.sum([v(places[i - 1] - places[j - 1]) for (i, j), v in pairs.items()], axis=0)
    sines = [fft.dst(np.eye(n), 1, norm="ortho") for n in sizes]

    def transformed(u: Array) -> Array:
        for sine in sines:  # each turn takes the first coordinate to the end
            u = np.tensordot(u, sine, (1, 0))
        return u

    def projected(u: Array) -> Array:
        for a, b in odd:
            u = (u - u.swapaxes(a + 1, b + 1)) / 2
        return u.reshape(len(u), -1).T

    def apply(block: Array) -> Array:
        u = block.T.reshape(-1, *sizes)
        return projected(kinetic * u + transformed(field * transformed(u)))

    def precondition(block: Array) -> Array:
        return projected(block.T.reshape(-1, *sizes) / (kinetic + 1 - field.min() / 2))

    noise = np.random.default_rng(0).normal(size=(count + _SPARE_STATES, *sizes))
    start = precondition(projected(transformed(noise * np.exp(-(q**2).sum(axis=0) / 4))))
    values, vectors = lobpcg(
        apply, start, M=precondition, tol=_RESIDUAL / 2, maxiter=_MOST_STEPS, largest=False
    )
    lowest = np.argsort(values)[:count]
    values, vectors = values[lowest], vectors[:, lowest]
    # LOBPCG only warns if it stops short, and returns what it has.
    residual = np.linalg.norm(apply(vectors) - values * vectors, axis=0).max()
    if not residual <= _RESIDUAL:
        raise RuntimeError(f"the sine basis has not converged: its residual is {residual:.1e}")
    return values
