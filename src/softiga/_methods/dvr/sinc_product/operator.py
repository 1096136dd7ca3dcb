"""This is H for two particles that interact only with a third, the hub.

In their positions r_1 and r_2 relative to it, and with kappa_i = 1 / (2 m_i) + 1 / (2 m_hub),

    H = kappa_1 p_1^2 + kappa_2 p_2^2 + p_1 p_2 / m_hub + V_1(r_1) + V_2(r_2).

Both valleys run along an axis, so a product of two mapped lines resolves them at any distance. In
the eigenvectors of the line's momentum, the kinetic energy is diagonal and each potential is one
matrix on one index.

The line has n positive momenta, which are followed by their negatives. A state is an array u[i, j]
of shape (2 n, n), over all p_1 and the positive p_2. The rest follows from u(-p) = conj u(p). With
even potentials the array is real, and the rule is u(-p) = parity u(p) instead.

V_1 acts on the first index of that array. V_2 needs the array with the particles' roles swapped,
over all p_2 and the positive p_1. An `Embedding` makes either array from the unknowns of a sector.
With E_s for that of spoke s, and T for the kinetic energy,

    H = T + limit + sum_s E_s^T V_s E_s,

where each V_s is counted from its value far out, and `limit` is the sum of those two values. For
identical particles the two terms are equal, so one embedding, which is sqrt(2) times as large,
stands for both. A three-body force adds the term of `coupling`.
"""

import math
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from softiga._adaptive.interface import NO_STATISTICS
from softiga._methods.sector_search import DiagonalKinetic
from softiga._types import Array

from .coupling import Coupling
from .spoke import END_NODES, Spoke, threshold

# A block of more numbers than this is quicker in parts, which stay in the processor's cache.
_CACHED_NUMBERS = 7000
# Trial functions give the free particle up to this many times the pair's binding. More of them
# would make a better start, but a larger first eigenproblem.
_TRIAL_DEPTHS = 4


class Embedding(NamedTuple):
    """An embedding is the sparse matrix E from a sector's unknowns to the array of one spoke.

    The array is counted as a flat list of real numbers, in which a complex number takes two places.
    Each row of E has one entry, and each column has one or two, which are called its copies.

    Attributes:
        sources, weights: number m of the array is weights[m] times unknown sources[m].
        targets, shares: unknown k of E^T a is the sum of shares[:, k] a[targets[:, k]]. Both have
            the shape (copies, unknowns).
        shape: that of the array, (2 n, n).
        dtype: that of the array, float or complex.
    """

    sources: Array
    weights: Array
    targets: Array
    shares: Array
    shape: tuple[int, int]
    dtype: type

    def spread(self, block: Array) -> Array:
        """Apply E to a block of shape (vectors, unknowns), which gives (vectors, 2 n, n)."""
        flat = block.take(self.sources, axis=1, mode="clip")  # that mode skips the check of bounds
        flat *= self.weights
        return flat.view(self.dtype).reshape(len(block), *self.shape)

    def collect(self, arrays: Array) -> Array:
        """Apply E^T to arrays of shape (vectors, 2 n, n), which gives (vectors, unknowns)."""
        flat = arrays.reshape(len(arrays), -1).view(float)
        copies = flat.take(self.targets, axis=1, mode="clip")
        copies *= self.shares
        return copies[:, 0] + copies[:, 1] if len(self.targets) > 1 else copies[:, 0]


def _parts(parity: int) -> int:
    """Count the real numbers in an element of a state's array, which is real if it has a parity."""
    return 1 if parity else 2


def _swap(n: int, parity: int) -> tuple[Array, Array]:
    """Describe the swap of the two particles' roles, on the flat real numbers of a state's array.

    For positive momenta a and b, the swapped array w has

        w(a, b) = u(b, a),    w(-a, b) = u(b, -a) = parity u(-b, a), or else conj u(-b, a).

    So each half of the array is transposed, and in the half of the negative momenta some numbers
    change their sign.

    Returns:
        The vectors `partners` and `signs`, with which w[m] = signs[m] u[partners[m]].
    """
    shape = (2, n, n, _parts(parity))  # the half, |p_1|, p_2, and the real or imaginary part
    partners = np.arange(math.prod(shape)).reshape(shape).swapaxes(1, 2)
    signs = np.ones(shape)
    negative_half = signs[1]
    if parity:
        negative_half[...] = parity
    else:
        negative_half[..., 1] = -1  # the conjugate negates the imaginary parts
    return partners.ravel(), signs.ravel()


def _embedding(
    n: int, parity: int, sources: Array, weights: Array, targets: Array, shares: Array
) -> Embedding:
    """Return the embedding with these entries, into the array of n momenta and this parity."""
    return Embedding(sources, weights, targets, shares, (2 * n, n), float if parity else complex)


def _embeddings_of_different_spokes(n: int, parity: int) -> list[Embedding]:
    """Return the identity for the first spoke, and the swap for the second.

    The unknowns are the numbers of u. Both matrices are symmetric, so E^T has the entries of E.
    """
    partners, signs = _swap(n, parity)
    identity = np.arange(len(partners)), np.ones(len(partners))
    return [
        _embedding(n, parity, sources, weights, sources[np.newaxis], weights[np.newaxis])
        for sources, weights in (identity, (partners, signs))
    ]


def _embedding_of_identical_spokes(n: int, parity: int, exchange: int) -> Embedding:
    """Return the embedding into the arrays that the swap multiplies by `exchange`.

    In these, each number equals its partner up to a sign, so the first of the two is the unknown.
    A number with |p_1| = p_2 is its own partner. It is an unknown if its sign is 1, and else it is
    0. Every column of E has the norm sqrt(2).
    """
    partners, signs = _swap(n, parity)
    signs *= exchange
    numbers = np.arange(len(partners))
    weights = np.where(numbers > partners, signs, 1.0)
    own_partner = numbers == partners
    weights[own_partner] = np.where(signs[own_partner] > 0, math.sqrt(2), 0.0)

    kept = np.flatnonzero((numbers <= partners) & (weights > 0))
    targets = np.array([kept, partners[kept]])
    sources = np.zeros(len(numbers), dtype=int)
    sources[targets] = np.arange(len(kept))
    # A sign is its own inverse. An own partner is collected twice, and 2 / sqrt(2) is its weight.
    shares = 1 / weights[targets]
    return _embedding(n, parity, sources, weights, targets, shares)


def _count_unknowns(n: int, parity: int, exchange: int) -> int:
    """Count the unknowns of a sector, without the cost of building its embeddings."""
    numbers = 2 * n * n * _parts(parity)
    if not exchange:
        return numbers
    # Half are kept, plus half the trace of exchange times the swap. The swap's trace is the sum of
    # the signs of the own partners, which is 0 for odd parity, and else 2 n.
    half_trace = 0 if parity < 0 else n
    return numbers // 2 + exchange * half_trace


class HubSector(DiagonalKinetic):
    """This `SymmetrySector` is H on the states of one parity and one sign under exchange.

    A block has the shape (vectors, unknowns), and is real.

    Attributes:
        parity: 1 or -1, or 0 unless the potentials are even.
        statistics: the sign under exchange, or `NO_STATISTICS` unless the spokes are identical.
        size: the number of unknowns.
    """

    def __init__(
        self,
        spokes: Sequence[Spoke],
        limit: float,
        parity: int,
        exchange: int,
        coupling: Coupling | None = None,
    ) -> None:
        """Take two spokes with exchange = 0, or else one that stands for both.

        `limit` is the energy at which all three particles are free and at rest, and `coupling` is
        any three-body force.
        """
        self._coupling = coupling
        self._spokes = spokes
        self._limit = limit
        self._exchange = exchange
        self._n = len(spokes[0].energies)
        self.parity = parity
        self.statistics = exchange or NO_STATISTICS
        self.size = _count_unknowns(self._n, parity, exchange)

    @cached_property
    def _embeddings(self) -> list[Embedding]:
        """Return the embedding E_s of each spoke."""
        if self._exchange:
            return [_embedding_of_identical_spokes(self._n, self.parity, self._exchange)]
        return _embeddings_of_different_spokes(self._n, self.parity)

    @cached_property
    def _terms(self) -> list[tuple[Spoke, Embedding]]:
        """Pair each spoke with its embedding."""
        return list(zip(self._spokes, self._embeddings, strict=True))

    @cached_property
    def kinetic(self) -> Array:
        """Return the diagonal of the kinetic energy T, in shape (unknowns,)."""
        elements = self._embeddings[0].targets[0] // _parts(self.parity)
        return self._spokes[0].free.take(elements)

    @cached_property
    def _diagonal(self) -> Array:
        """Return T + limit, the energy of three free particles at each unknown's momenta."""
        return self.kinetic + self._limit

    def _batches(self, count: int) -> list[slice]:
        """Cut so many vectors into runs of at most `_CACHED_NUMBERS` numbers, or of one vector."""
        each = max(_CACHED_NUMBERS // self.size, 1)
        return [slice(first, first + each) for first in range(0, count, each)]

    def apply(self, block: Array) -> Array:
        """Return H u for each vector u of a block."""
        images = self._diagonal * block
        for rows in self._batches(len(block)):
            for spoke, embedding in self._terms:
                arrays = embedding.spread(block[rows])
                potential = spoke.potential @ arrays
                if self._coupling and embedding is self._embeddings[0]:
                    # The embedding of identical spokes counts a term twice.
                    potential += self._coupling.apply(arrays) / (2 if self._exchange else 1)
                images[rows] += embedding.collect(potential)
        return images

    def preconditioner(self, energies: Array) -> Callable[[Array], Array]:
        """Return the resolvent of free particles, with the poles of each channel added.

        It acts on a block with one vector for each energy. With z for that energy less the limit,

            K = 1 / (T - z) + sum_c |c> (1 / (e_c - z) - 1 / (t_c - z)) <c|,

        where c runs over the states of both channels, with the energies e_c and kinetic energies
        t_c. So it serves a state just below the threshold as well as a deep one.
        """
        z = energies[:, np.newaxis] - self._limit
        free = 1 / (self.kinetic - z)
        poles = [1 / (spoke.energies - z) - 1 / (spoke.kinetic - z) for spoke in self._spokes]
        batches = self._batches(len(energies))

        def precondition(block: Array) -> Array:
            """Return K u for each vector u of a block."""
            result = free * block
            for rows in batches:
                for (spoke, embedding), pole in zip(self._terms, poles, strict=True):
                    overlaps = np.einsum("ij,kij->kj", spoke.duals, embedding.spread(block[rows]))
                    amplitudes = (pole[rows] * overlaps)[:, np.newaxis]
                    result[rows] += embedding.collect(amplitudes * spoke.channel)
            return result

        return precondition

    @cached_property
    def _threshold(self) -> float:
        """Return the energy at which the continuum of this grid starts."""
        return threshold(self._spokes) + self._limit

    def preconditioner_resolution(self, energies: Array) -> Array:
        """Return each energy's distance from the threshold, within which K tells nothing apart."""
        return np.abs(self._threshold - energies)

    def noise(self, random: np.random.Generator, energy: float) -> Array:
        """Draw a normal random vector of covariance T + limit - energy, which is at least 1 / K."""
        return np.sqrt(self._diagonal - energy) * random.standard_normal(self.size)

    def trial_functions(self) -> Array:
        """Return a block of the low states of each channel: a bound pair, and a slow particle."""
        blocks = [self._low_channel_states(spoke, embedding) for spoke, embedding in self._terms]
        return blocks[0] if len(blocks) == 1 else np.concatenate(blocks)

    def _low_channel_states(self, spoke: Spoke, embedding: Embedding) -> Array:
        """Return a block of E^T a, for arrays a that each hold one state of a spoke's channel.

        Such an array is 0 but for the column of the free particle's momentum. So only that column
        is formed, and its numbers are added straight to their unknowns. A complex column also
        gives a second vector, from i times itself.
        """
        n = self._n
        parts = _parts(self.parity)
        highest = (1 - _TRIAL_DEPTHS) * spoke.ground
        slow = np.count_nonzero(spoke.energies < highest)
        momenta = np.repeat(np.arange(slow), parts)  # the column of each vector
        count = len(momenta)
        phases = np.tile([1] if self.parity else [1, 1j], slow)[:, np.newaxis]
        values = np.ascontiguousarray(phases * spoke.channel.T[momenta]).view(float)

        # Find where each of those real numbers stands in the flat array, and then in the block.
        by_column = np.arange(2 * n * n * parts).reshape(2 * n, n, parts).swapaxes(0, 1)
        in_array = by_column[momenta].reshape(values.shape)
        in_block = embedding.sources[in_array] + self.size * np.arange(count)[:, np.newaxis]
        weighted = values * embedding.weights[in_array]
        block = np.bincount(in_block.ravel(), weighted.ravel(), count * self.size)
        return block.reshape(-1, self.size)

    def indicators(self, block: Array) -> Array:
        """Return each state's mesh indicator and its density at the ends, in shape (vectors, 2).

        The first is an energy. The second is a probability per length, summed over the
        `END_NODES` of both lines.
        """
        total = np.zeros((len(block), 2))
        for rows in self._batches(len(block)):
            for spoke, embedding in self._terms:
                amplitudes = spoke.probes @ embedding.spread(block[rows])
                squares = np.vecdot(amplitudes, amplitudes).real
                first_end = len(spoke.probes) - len(END_NODES)
                total[rows] += np.add.reduceat(squares, [0, first_end], axis=1)
        return total

    def arrays(self, block: Array) -> Array:
        """Spread a block over all p_1 and all p_2 with its norms kept: (vectors, 2 n, 2 n)."""
        # The other half doubles the squared norm, and so does the embedding of identical spokes.
        norm = 2 if self._exchange else math.sqrt(2)
        half = self._embeddings[0].spread(block) / norm
        mirrored = np.roll(half, self._n, axis=1).conj() * (self.parity or 1)
        return np.concatenate([half, mirrored], axis=2)

    def transferred(self, other: "HubSector", block: Array, transfer: Array) -> Array:
        """Carry a block of the same sector on another grid over to this one, up to a factor.

        `transfer` is the matrix from the momenta of that grid's line to those of this one's.
        """
        if not len(block):
            return np.empty((0, self.size))
        to_positive_momenta = transfer[: self._n]
        half = transfer @ (other.arrays(block) @ to_positive_momenta.T)
        return self._embeddings[0].collect(half)
