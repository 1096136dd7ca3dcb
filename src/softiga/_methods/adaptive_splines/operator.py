"""The patches of a layout are joined continuously, and give one Galerkin problem H u = E M u.

Let G_P gather the unknowns of patch P from a vector of all unknowns. Then

    H = sum over P of G_P^T H_P G_P,   M = sum over P of G_P^T M_P G_P.

Neighbouring patches gather the same unknowns on the ray between them, which makes u continuous.
With statistics, the sums keep only one of the patches that exchanges map onto each other. Rays that
are such images then share their unknowns too, with the sign of the exchange.

`patch_family` gives the order of the unknowns. A block of vectors has shape (vectors, unknowns).
"""

import math
from collections.abc import Callable, Mapping
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from softiga._bases.bsplines import stencil
from softiga._bases.bsplines.axis import BSplineAxis
from softiga._bases.bsplines.patch import SplinePatch
from softiga._bases.bsplines.sampled_mass import SampledMass
from softiga._bases.bsplines.sampled_potential import SampledPotential
from softiga._linalg.tensor_products import kronecker
from softiga._model.coordinates.orderings import Partition, Partitions, PatchLayout, Symmetry
from softiga._types import Array, ParallelMap

from .factorization import Substructured
from .patch_family import Family, family_members


class PatchVectors(NamedTuple):
    """This is the part of a block of vectors that lies on one patch.

    Attributes:
        rays: the ray of each of the patch's axes.
        patch: its splines and matrices.
        unknowns: shape (vectors, *patch.shape).
    """

    rays: Partitions
    patch: SplinePatch
    unknowns: Array


Unfolded = dict[frozenset[Partition], PatchVectors]  # for every patch, by the set of its rays


def unknowns_on(unfolded: Unfolded, rays: Partitions) -> Array:
    """Return the unknowns of the patch that these rays span, with its axes in their order."""
    stored = unfolded[frozenset(rays)]
    axes = [1 + stored.rays.index(ray) for ray in rays]
    return stored.unknowns.transpose(0, *axes)


class _Border(NamedTuple):
    """This is the numbering of the unknowns that patches share. A free origin has the number 0.

    Attributes:
        signs: for each ray, the sign with which it takes its unknowns; 0 if u vanishes on it.
        starts: for each ray, the number of its first unknown past the origin.
        size: the number of unknowns.
    """

    signs: dict[Partition, int]
    starts: dict[Partition, int]
    size: int


def _numbered_border(layout: PatchLayout, axes: Mapping[Partition, BSplineAxis]) -> _Border:
    """Number the unknowns at the origin and on the rays."""
    signs: dict[Partition, int] = {}
    starts: dict[Partition, int] = {}
    size = 1 if layout.free_origin else 0
    if len(layout.patches[0]) == 1:  # each ray is a patch, and they meet at the origin alone
        return _Border(signs, starts, size)
    for ray in layout.partitions:
        if ray in signs:
            continue
        images = [
            (layout.image([ray], Symmetry(permutation))[0], sign)
            for permutation, sign in layout.exchanges
        ]
        vanishes = (ray, -1) in images  # two fermions meet on it
        for image, sign in images:
            signs[image] = 0 if vanishes else sign
            starts[image] = size
        if not vanishes:
            size += axes[layout.kinds[ray]].size - 1
    return _Border(signs, starts, size)


def _edge_indices(shape: tuple[int, ...]) -> Array:
    """Return the indices of a patch's edge: the origin, and with two axes each ray past that."""
    if len(shape) == 1:
        return np.zeros(1, dtype=int)
    rows, columns = shape
    return np.concatenate([[0], columns * np.arange(1, rows), np.arange(1, columns)])


class Multipatch:
    """These are the matrices H and M on all patches of a layout, as a `Pencil`.

    Attributes:
        layout: the patches and their symmetries.
        axes: the splines of each kind of ray.
        families: the patches that are kept, grouped by symmetry.
        size: the number of unknowns.
        floor: no eigenvalue is lower.
    """

    def __init__(
        self,
        layout: PatchLayout,
        axes: Mapping[Partition, BSplineAxis],
        parallel_map: ParallelMap = map,
    ) -> None:
        self.layout = layout
        self.axes = axes
        self._map = parallel_map
        self._border = _numbered_border(layout, axes)
        self.families: list[Family] = []
        self.size = self._border.size
        for members in family_members(layout, {kind: axis.size for kind, axis in axes.items()}):
            family = self._family(members, start=self.size)
            self.families.append(family)
            self.size = family.interiors.stop
        self.floor = min(family.patch.floor for family in self.families)

    def _family(self, members: list[Partitions], start: int) -> Family:
        """Assemble the patch of a family, whose interior unknowns are numbered from `start` on."""
        layout = self.layout
        hamiltonian = layout.hamiltonian
        rays = members[0]
        axes = [self.axes[layout.kinds[ray]] for ray in rays]
        moves = layout.moves(rays)
        potential = SampledPotential(hamiltonian, moves, hamiltonian.origin, axes, project=True)
        mass = None
        if (varying := hamiltonian.kinetic.varying_mass) is not None:
            offset = hamiltonian.origin[0] - hamiltonian.origin[1]
            mass = SampledMass.of(varying, axes[0], offset, slope=moves[0, 0] - moves[1, 0])
        patch = SplinePatch(axes, layout.kappa(rays), potential, varying_mass=mass)
        interior_size = math.prod(size - 1 for size in patch.shape)
        interiors = slice(start, start + len(members) * interior_size)
        edge = _edge_indices(patch.shape)
        return Family(
            patch, members, interiors, edge, self._joints(members, patch.shape, len(edge))
        )

    def _joints(self, members: list[Partitions], shape: tuple[int, ...], edge_size: int) -> Array:
        """Return `Family.joints`, for an edge in the order of `_edge_indices`."""
        border = self._border
        joints = np.zeros((border.size, len(members), edge_size))
        if self.layout.free_origin:
            joints[0, :, 0] = 1
        if len(shape) == 1:
            return joints
        for member, rays in enumerate(members):
            column = 1  # past the origin
            for ray, size in zip(rays, shape, strict=True):
                steps = np.arange(size - 1)
                if border.signs[ray]:
                    joints[border.starts[ray] + steps, member, column + steps] = border.signs[ray]
                column += len(steps)
        return joints

    def _apply(self, operator: Callable[[SplinePatch, Array], Array], block: Array) -> Array:
        """Apply the sum of G_P^T A_P G_P to a block, where `operator` applies a patch's A_P."""
        result = np.zeros(block.shape)
        images = self._map(lambda each: operator(each.patch, each.gather(block)), self.families)
        for family, image in zip(self.families, images, strict=True):
            family.scatter(image, result)
        return result

    def hamiltonian(self, block: Array) -> Array:
        """Return H u for each vector u of a block."""
        return self._apply(SplinePatch.hamiltonian, block)

    def mass(self, block: Array) -> Array:
        """Return M u for each vector u of a block."""
        return self._apply(SplinePatch.mass, block)

    def energies(self, block: Array) -> Array:
        """Return u^T M u and the kinetic and potential parts of u^T H u, in shape (3, vectors)."""
        by_family = []
        for family in self.families:
            by_member = family.patch.energies(family.gather(block)).reshape(3, len(block), -1)
            by_family.append(by_member.sum(axis=2))
        return np.sum(by_family, axis=0)

    @cached_property
    def diagonals(self) -> Array:
        """Return the diagonals of M, of the potential's part of H, and of H: (3, unknowns)."""
        result = np.zeros((3, self.size))
        for family in self.families:
            local = np.repeat(family.patch.diagonals, len(family.members), axis=0)
            family.scatter(local, result, signed=False)
        return result

    def factor(self, shift: float) -> Substructured:
        """Factorize H - shift M."""
        return Substructured(self.families, self._border.size, shift, self._map)

    def assembled(self) -> tuple[sparse.csc_array, sparse.csc_array]:
        """Return H and M as sparse matrices. The patches must have just one axis."""
        hamiltonian = sparse.csc_array((self.size, self.size))
        mass = sparse.csc_array((self.size, self.size))
        for family in self.families:
            patch_hamiltonian = stencil.band_matrix(family.patch.separable[0])
            patch_mass = stencil.band_matrix(family.patch.axes[0].mass)
            for gather in self._gather_matrices(family):
                hamiltonian = hamiltonian + gather.T @ patch_hamiltonian @ gather
                mass = mass + gather.T @ patch_mass @ gather
        return hamiltonian.tocsc(), mass.tocsc()

    def _gather_matrices(self, family: Family) -> list[sparse.csr_array]:
        """Return G_P for each member of a family, in shape (patch unknowns, unknowns).

        A row of G_P has at most one entry, +1 or -1. So G_P (1, 2, 3, ...) shows the column and the
        sign of each, and is 0 where the patch's unknown is held at 0.
        """
        matrices = []
        for signed_numbers in family.gather(np.arange(1.0, self.size + 1)[np.newaxis]):
            rows = np.flatnonzero(signed_numbers)
            columns = np.abs(signed_numbers[rows]).astype(int) - 1
            signs = np.sign(signed_numbers[rows])
            shape = (family.patch.size, self.size)
            matrices.append(sparse.csr_array((signs, (rows, columns)), shape))
        return matrices

    def unfolded(self, block: Array) -> Unfolded:
        """Spread a block over every patch of the layout, also those that statistics left out.

        Each kept patch stands for n images, so a factor 1 / sqrt(n) keeps the norm.
        """
        exchanges = self.layout.exchanges
        result = {}
        for family in self.families:
            shape = (len(block), len(family.members), *family.patch.shape)
            local = family.gather(block).reshape(shape) / math.sqrt(len(exchanges))
            for member, rays in enumerate(family.members):
                for permutation, sign in exchanges:
                    image = self.layout.image(rays, Symmetry(permutation))
                    unknowns = sign * local[:, member]
                    result[frozenset(image)] = PatchVectors(image, family.patch, unknowns)
        return result

    def interpolated(self, other: "Multipatch", block: Array) -> Array:
        """Interpolate a block from other meshes of this layout onto these, up to a common factor.

        An unknown of the border gets the mean of its values on the patches that share it.
        """
        transfers = {kind: axis.transfer_from(other.axes[kind]) for kind, axis in self.axes.items()}
        source = other.unfolded(block)
        result = np.zeros((len(block), self.size))
        sharers = np.zeros(self._border.size)
        for family in self.families:
            by_member = [unknowns_on(source, rays) for rays in family.members]
            local = np.stack(by_member, axis=1).reshape(-1, *by_member[0].shape[1:])
            matrices = [transfers[self.layout.kinds[ray]] for ray in family.members[0]]
            family.scatter(kronecker(matrices, local).reshape(len(local), -1), result)
            sharers += np.abs(family.joints).sum(axis=(1, 2))
        result[:, : self._border.size] /= sharers
        return result
