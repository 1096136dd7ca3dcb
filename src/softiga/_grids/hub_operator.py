"""H for two particles that interact only with a third, the hub.

In their distances r_1 and r_2 from it,

    H = kappa_1 p_1^2 + kappa_2 p_2^2 + p_1 p_2 / m_hub + V_1(r_1) + V_2(r_2).

Both valleys run along an axis, so a product of two stretched lines resolves them at any distance.
In the eigenvectors of the line's momentum p, the kinetic energy is diagonal and each potential is
one matrix on one index. A state is an array u[i, j] over all p_1 and the positive p_2; the rest
follows from u(-p) = conj u(p). With even potentials it is real, and u(-p) = parity u(p).
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from softiga._eigen.symmetric import lowest
from softiga._method import NO_STATISTICS
from softiga._physics.survey.surveyed_potential import SurveyedPotential
from softiga._types import Array

from .spacing import Spacing
from .stencils import interpolation, slope_and_filter

# The shortest wave has no slope at the nodes, so no kinetic energy, and any well would bind it. It
# is made to feel a repulsion of this many times |V| instead.
_GHOST_REPULSION = 4
_CACHED_NUMBERS = 7000  # a larger block is quicker in parts
_TRIAL_DEPTHS = 5  # pair bindings, up to which the free particle's energy goes in a trial function


class MomentumAxis:
    """A line of 2 n nodes, on which functions change sign from one end to the other.

    That boundary has no wall for a valley to end at, and the slope of a cosine is a sine of the
    same set. Vectors hold sqrt(step) times the values.

    Attributes:
        momenta: the n positive eigenvalues of -i d/dx, and then their negatives.
        waves: column k is the eigenvector of momentum k, in shape (2 n, 2 n).
        fine: takes a vector to the part of its values that is nearly too fine for the grid.
    """

    def __init__(self, spacing: Spacing, n: int) -> None:
        self.spacing, self.n, self.t = spacing, n, np.arange(-n, n) + 0.5
        self.x, self.steps = spacing(self.t)
        roots, numbers = np.sqrt(self.steps), self.t[n:] * (math.pi / n)
        phases, weights = np.outer(self.t[n:], numbers), math.sqrt(2 / n) / roots[n:, np.newaxis]
        slope = (weights * np.sin(phases) * numbers) @ (weights * np.cos(phases)).T
        odd, sizes, even = np.linalg.svd(slope)
        right = (even.T + 1j * odd)[:, ::-1] / 2
        positive = np.concatenate([right[::-1].conj(), right])
        self.momenta = np.concatenate([sizes[::-1], -sizes[::-1]])
        self.waves = np.hstack([positive, positive.conj()])
        self.fine = slope_and_filter(2 * n)[1, :-1] / roots

    def transfer_from(self, other: "MomentumAxis") -> Array:
        """The matrix from the momenta of another line to those of this one."""
        values = interpolation(other.spacing.places(self.x), other.t)
        values *= np.sqrt(np.outer(self.steps, 1 / other.steps))
        return (self.waves.conj().T @ values @ other.waves).real


class Spoke:
    """One particle's potential with the hub, and the channel in which the two stay bound.

    Attributes:
        free: the kinetic energy of u[i, j], with this particle first.
        potential: the matrix of V less its limit.
        ground: the energy of the pair alone on this grid.
        shapes: column j is the bound pair when the other particle has the momentum p_j.
        energies: of those columns; `kinetic` is their kinetic part.
        probes: the rows give first the mesh indicator's amplitudes, then the values at the ends.
    """

    def __init__(
        self, axis: MomentumAxis, v: SurveyedPotential, masses: Sequence[float], real: bool
    ) -> None:
        """The masses are those of this particle, the other one and the hub."""
        n, p, waves = axis.n, axis.momenta, axis.waves
        own, other, hub = (0.5 / mass for mass in masses)
        kappa, boost = own + hub, hub / (own + hub)  # the pair's momentum is p_1 + boost p_2
        sums = p[:, np.newaxis] + p[:n]
        self.free = kinetic = own * p[:, np.newaxis] ** 2 + other * p[:n] ** 2 + hub * sums**2

        def plain(matrix: Array) -> Array:
            return np.ascontiguousarray(matrix.real) if real else matrix

        self.v, values = v, v(v.center + axis.x) - v.limits[0]
        nodal = axis.fine.T * (_GHOST_REPULSION * np.abs(values) * axis.steps) @ axis.fine
        nodal.flat[:: 2 * n + 1] += values
        self.potential = plain(waves.conj().T @ (nodal @ waves))
        alone = (waves * (kappa * p**2) @ waves.conj().T).real + nodal
        (self.ground,), (pair,) = lowest(alone, 1)
        moving = pair[:, np.newaxis] * np.exp(-1j * boost * np.outer(axis.x, p[:n]))
        self.shapes = plain(waves.conj().T @ moving)
        self.duals = self.shapes.conj()
        self.kinetic = np.vecdot(self.shapes, kinetic * self.shapes, axis=0).real
        potential = np.vecdot(self.shapes, self.potential @ self.shapes, axis=0).real
        self.energies = self.kinetic + np.minimum(potential, 0)
        # Far out, the waves that are too short are those of a pair that moves as one.
        shortest = math.pi * np.sqrt((own * boost + other) / axis.steps)
        ends = waves[[0, 1, -2, -1]] / math.sqrt(axis.steps[1])
        self.probes = np.concatenate([shortest[:, np.newaxis] * axis.fine @ waves, ends])


class Embedding(NamedTuple):
    """A signed copy of a sector's unknowns into the array that a spoke acts on, and its transpose."""

    sources: Array
    weights: tuple[Array | float, Array | float]  # of the sources, and of the targets
    targets: Array  # shape (1 or 2, unknowns)
    shape: tuple[int, int]
    dtype: type

    def spread(self, block: Array) -> Array:
        flat = block.take(self.sources, axis=1)
        flat *= self.weights[0]
        return flat.view(self.dtype).reshape(len(block), *self.shape)

    def collect(self, arrays: Array) -> Array:
        copies = arrays.reshape(len(arrays), -1).view(float).take(self.targets, axis=1)
        copies *= self.weights[1]
        return copies[:, 0] + copies[:, 1] if len(self.targets) > 1 else copies[:, 0]


def _embeddings(n: int, parity: int, exchange: int) -> list[Embedding]:
    """One for each spoke; or with identical particles one for both, which keeps half the array."""
    parts, dtype = (1, float) if parity else (2, complex)
    own = np.arange(2 * n * n * parts)
    partner = own.reshape(2, n, n, parts).transpose(0, 2, 1, 3).ravel()
    signs = np.ones((2, n * n, parts))
    signs[1, :, -1] = parity or -1  # the exchanged momenta are taken from their negatives
    signs, shape = signs.ravel(), (2 * n, n)
    if not exchange:
        return [
            Embedding(own, (1.0, 1.0), own[np.newaxis], shape, dtype),
            Embedding(partner, (signs, signs), partner[np.newaxis], shape, dtype),
        ]
    signs *= exchange
    kept = np.flatnonzero((own < partner) | ((own == partner) & (signs > 0)))
    targets = np.array([kept, partner[kept]])
    shares = np.where(kept == targets[1], math.sqrt(0.5), 1.0)
    sources, weights = np.zeros(len(own), dtype=int), np.zeros(len(own))
    sources[targets] = np.arange(len(kept))
    weights[targets] = [1 / shares, signs[kept] / shares]
    return [
        Embedding(sources, (weights, shares * [kept * 0 + 1, signs[kept]]), targets, shape, dtype)
    ]


class HubSector:
    """A `Sector`. Without even potentials `parity` is 0, and without identical particles `exchange`.

    `limit` is the energy at which all three particles are free.
    """

    def __init__(self, spokes: Sequence[Spoke], limit: float, parity: int, exchange: int) -> None:
        kinetic = spokes[0].free
        self.parity, self.statistics, self._limit = parity, exchange or NO_STATISTICS, limit
        self.legs = list(zip(spokes, _embeddings(kinetic.shape[1], parity, exchange), strict=True))
        self.kinetic = kinetic.ravel()[self.legs[0][1].targets[0] // (1 if parity else 2)]
        self._diagonal, self.size = self.kinetic + limit, len(self.kinetic)
        self._threshold = threshold(spokes) + limit

    def apply(self, block: Array) -> Array:
        images = self._diagonal * block
        for rows in self._batches(len(block)):
            for spoke, embedding in self.legs:
                images[rows] += embedding.collect(spoke.potential @ embedding.spread(block[rows]))
        return images

    def _batches(self, count: int) -> list[slice]:
        each = max(_CACHED_NUMBERS // self.size, 1)
        return [slice(first, first + each) for first in range(0, count, each)]

    def preconditioner(self, energies: Array) -> Callable[[Array], Array]:
        """The inverse for free particles, with the pole of each channel added.

        So it serves a state just below the threshold as well as a deep one.
        """
        shifts = energies[:, np.newaxis] - self._limit
        free = 1 / (self.kinetic - shifts)
        poles = [1 / (s.energies - shifts) - 1 / (s.kinetic - shifts) for s, _ in self.legs]
        batches = self._batches(len(energies))

        def precondition(block: Array) -> Array:
            result = free * block
            for rows in batches:
                for (spoke, embedding), pole in zip(self.legs, poles, strict=True):
                    overlaps = np.einsum("ij,kij->kj", spoke.duals, embedding.spread(block[rows]))
                    amplitudes = (pole[rows] * overlaps)[:, np.newaxis]
                    result[rows] += embedding.collect(amplitudes * spoke.shapes)
            return result

        return precondition

    def blur(self, energies: Array) -> Array:
        return np.abs(self._threshold - energies)

    def noise(self, random: np.random.Generator, energy: float) -> Array:
        return np.sqrt(self._diagonal - energy) * random.standard_normal(self.size)

    def trial_functions(self) -> Array:
        """A bound pair, and the other particle with one momentum."""
        blocks = []
        for spoke, embedding in self.legs:
            slow = np.flatnonzero(spoke.energies - spoke.ground < -_TRIAL_DEPTHS * spoke.ground)
            for chosen in (slow[rows] for rows in self._batches(len(slow))):
                arrays = np.zeros((len(chosen), *spoke.shapes.shape), spoke.shapes.dtype)
                arrays[np.arange(len(chosen)), :, chosen] = spoke.shapes.T[chosen]
                blocks.append(embedding.collect(arrays))
                blocks += [] if self.parity else [embedding.collect(1j * arrays)]
        return np.concatenate(blocks)

    def arrays(self, block: Array) -> Array:
        """The states over all p_1 and all p_2, with norm 1."""
        half = self.legs[0][1].spread(block) / math.sqrt(2 * (3 - len(self.legs)))
        mirrored = np.roll(half, half.shape[2], axis=1).conj() * (self.parity or 1)
        return np.concatenate([half, mirrored], axis=2)

    def transferred(self, other: "HubSector", block: Array, transfer: Array) -> Array:
        """The vectors of the same sector on another grid, on this one."""
        if not len(block):
            return np.empty((0, self.size))
        half = transfer @ (other.arrays(block) @ transfer[: len(transfer) // 2].T)
        return self.legs[0][1].collect(half)


def threshold(spokes: Sequence[Spoke]) -> float:
    """Where the continuum of this grid starts, from the energy of three free particles."""
    return min(min(spoke.ground, spoke.energies.min()) for spoke in spokes)
