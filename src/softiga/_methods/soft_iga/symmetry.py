"""The reflections of a box's coordinates split it into sectors, each of which is solved by itself.

The coordinates are Jacobi's, as in the paper's (1) to (4). For three bodies, y is the separation of
a pair, and x that of the third particle from the pair's centre of mass. So y -> -y exchanges the
pair, and x -> -x exchanges it and mirrors all positions. Two bodies have only their separation,
which is called x and is reflected by their exchange.

If a reflection leaves H, the mesh and eta unchanged, each state can be taken as even or odd under
it, and half of that axis is enough. A sign is 1 for even, -1 for odd, and 0 for a reflection that
is no symmetry. A sector has one sign for each coordinate.
"""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from softiga._adaptive.interface import NO_STATISTICS
from softiga._bases.bsplines.axis import FaceValues
from softiga._bases.bsplines.patch import SplinePatch
from softiga._bases.bsplines.sampled_potential import SampledPotential
from softiga._errors import InputError
from softiga._model.coordinates import jacobi
from softiga._model.hamiltonian import Hamiltonian
from softiga._types import Array

from .coordinate import Coordinate

NO_REFLECTION = (0,)  # the signs of a coordinate whose reflection is no symmetry
_EVEN_AND_ODD = (1, -1)
_LEAST_FOLDED_ELEMENTS = 3  # two linear elements would have no odd function
_MIRROR_TOLERANCE = 1e-15  # of the half-width; a few roundings, as nodes from linspace have
_EVEN_ETA_TOLERANCE = 1e-13  # of the greatest eta; a function magnifies those roundings somewhat


@dataclass(frozen=True)
class BoxSector:
    """A sector holds the states of one symmetry.

    Attributes:
        patch: its matrices H and M.
        parity: the product of its signs, and so 0 unless each reflection is a symmetry.
        statistics: its sign under the exchange of two identical particles, or `NO_STATISTICS`.
    """

    patch: SplinePatch
    parity: int
    statistics: int


@dataclass(frozen=True, eq=False)
class BoxFrame:
    """A frame has the coordinates and symmetries that the fine and coarse meshes of a box share.

    Attributes:
        hamiltonian: the system.
        signs: for x and for y, the signs that states may have under its reflection.
        order: the coordinate (0 for x, 1 for y) of each axis of a patch.
        moves: in shape (bodies, axes). Column a is how the particles move along a patch's axis a.
        kappa: the diagonal matrix of the weights (3) in the kinetic energy, in the same order.
    """

    hamiltonian: Hamiltonian
    signs: tuple[tuple[int, ...], ...]
    order: tuple[int, ...]
    moves: Array
    kappa: Array

    @classmethod
    def of(
        cls, hamiltonian: Hamiltonian, nodes: Sequence[Array], etas: Sequence[FaceValues]
    ) -> "BoxFrame":
        """Return the frame of a system with these nodes and this softness in x and in y.

        Jacobi's kappa holds for any masses. It is that of (3) and (4) for the paper's, in which a
        heavy and a light particle have the reduced mass 1.
        """
        # The pair is the two particles whose statistics is given, or else the first two.
        pair = hamiltonian.identical if hamiltonian.exchange else (0, 1)
        others = [i for i in range(hamiltonian.bodies) if i not in pair]
        pair_first = [*pair, *others]
        masses = [hamiltonian.masses[i] for i in pair_first]
        moves = jacobi.to_positions(masses)[np.argsort(pair_first)]  # rows in the system's order
        # The longer axis runs slowest, for the narrower band.
        order = sorted(range(len(nodes)), key=lambda a: -len(nodes[a]))
        kappa = np.diag(jacobi.kappa(masses)[order])
        signs = _reflection_signs(hamiltonian, pair, nodes, etas)
        return cls(hamiltonian, signs, tuple(order), moves[:, order], kappa)

    def without_statistics(self) -> "BoxFrame":
        """Return the frame with both signs of each symmetry, so that it holds every spline."""
        both = [NO_REFLECTION if signs == NO_REFLECTION else _EVEN_AND_ODD for signs in self.signs]
        return replace(self, signs=tuple(both))

    def unfolded(self) -> "BoxFrame":
        """Return the frame that uses no symmetry, and in whose one sector x runs slowest."""
        x_first = np.argsort(self.order)
        return replace(
            self,
            signs=tuple(NO_REFLECTION for _ in self.signs),
            order=tuple(sorted(self.order)),
            moves=self.moves[:, x_first],
            kappa=self.kappa[np.ix_(x_first, x_first)],
        )

    def sectors(self, coordinates: Sequence[Coordinate]) -> list[BoxSector]:
        """Return a sector for each choice of signs, even before odd, with x's running slowest."""
        origin = np.zeros(self.hamiltonian.bodies)
        patch_etas = [coordinates[a].eta for a in self.order]
        potential = None
        mass = coordinates[0].sampled_mass
        sectors = []
        for signs in itertools.product(*self.signs):
            patch_axes = [coordinates[a].splines(signs[a]) for a in self.order]
            if potential is None:  # all sectors have the same Gauss points
                potential = SampledPotential(self.hamiltonian, self.moves, origin, patch_axes)
            patch = SplinePatch(patch_axes, self.kappa, potential, patch_etas, mass)
            sectors.append(BoxSector(patch, math.prod(signs), self._statistics(signs)))
        return sectors

    def _statistics(self, signs: Sequence[int]) -> int:
        """Return a sector's sign under exchange, if the frame's pair are the identical two."""
        exchange_sign = signs[-1]
        identical = set(self.hamiltonian.identical)
        is_pair_of_frame = bool(self.hamiltonian.exchange) or identical == {0, 1}
        if exchange_sign != 0 and len(identical) == 2 and is_pair_of_frame:
            return exchange_sign
        return NO_STATISTICS


def _reflection_signs(
    hamiltonian: Hamiltonian,
    pair: Sequence[int],
    nodes: Sequence[Array],
    etas: Sequence[FaceValues],
) -> tuple[tuple[int, ...], ...]:
    """Return for each coordinate the signs that states may have under its reflection.

    The last coordinate is the separation of `pair`, and has one sign if statistics is given.
    """
    swap = hamiltonian.swap(*pair)
    pair_is_identical = set(pair) <= set(hamiltonian.identical)
    under_exchange = pair_is_identical or hamiltonian.is_invariant(swap)
    if len(nodes) == 1:
        invariances = [under_exchange]
    else:
        invariances = [hamiltonian.is_invariant(swap, mirror=True), under_exchange]
    signs: list[tuple[int, ...]] = [
        _EVEN_AND_ODD if invariant and _can_fold(mesh) and _is_even(eta) else NO_REFLECTION
        for invariant, mesh, eta in zip(invariances, nodes, etas, strict=True)
    ]
    if hamiltonian.exchange:
        if signs[-1] == NO_REFLECTION:
            raise InputError(
                "statistics needs a symmetric mesh of three or more elements, and an even eta, "
                "along the separation of the identical pair"
            )
        signs[-1] = (hamiltonian.exchange,)
    return tuple(signs)


def _can_fold(nodes: Array) -> bool:
    """Tell whether a mesh is its own mirror image about 0, with enough elements for each sign."""
    if len(nodes) - 1 < _LEAST_FOLDED_ELEMENTS:
        return False
    return bool(np.abs(nodes + nodes[::-1]).max() <= _MIRROR_TOLERANCE * nodes[-1])


def _is_even(eta: FaceValues) -> bool:
    """Tell whether each face of a symmetric mesh has the softness of its mirror image."""
    if not isinstance(eta, np.ndarray):
        return True
    return bool(np.abs(eta - eta[::-1]).max() <= _EVEN_ETA_TOLERANCE * eta.max())
