"""The matrices H and M on a tensor product of spline axes are built from those of the axes.

They are the matrices of the two sides of the paper's soft problem (11), which are

    sum_ab kappa_ab (d_a u, d_b v) - sum_a eta_a kappa_aa s_a(u, v) + (V u, v)    and    (u, v).

Here (u, v) is the integral of u v, and d_a is the derivative along axis a. s_a is the softness (13)
of the faces normal to that axis, without kappa. So H is the K - eta S of (14), whose K includes the
potential. For two axes and a diagonal kappa, (18) and (19) read

    H = A_1 x M_2 + M_1 x A_2 + Q,    M = M_1 x M_2,    A_a = kappa_aa (K_a - eta_a S_a) + V_a,

where x is the Kronecker product. K_a, S_a and M_a are the stiffness, softness and mass of axis a.
V_a is the matrix of the potential along that axis alone, and Q that of the coupled rest.

The adaptive splines also have mixed derivatives, each of which adds one more Kronecker product. On
a single axis the mass may vary, and kappa is then a function of the position under the integrals.
"""

import itertools
import math
from collections.abc import Sequence
from functools import cached_property, reduce

import numpy as np
from scipy import sparse

from softiga._linalg.banded import BlockLDL, Cholesky, cholesky
from softiga._linalg.tensor_products import Matrix, along, kronecker
from softiga._types import Array

from . import stencil
from .axis import BSplineAxis, FaceValues
from .sampled_mass import SampledMass
from .sampled_potential import SampledPotential

# A Kronecker product is given by its bands, keyed by axis. Any other axis has its mass matrix.
_Product = dict[int, Array]


class SplinePatch:
    """This is the pencil (H, M) on a tensor product of axes.

    The Kronecker products are applied factor by factor, and are formed only for a factorization.
    A block of vectors has the shape (vectors, size), with the last axis running fastest.

    Attributes:
        axes: the splines along each coordinate.
        kappa: the weights in the kinetic energy, in shape (axes, axes).
        potential: V at the Gauss points of the axes.
        etas: the softness eta_a of each axis, which may differ from face to face. None, the
            default, stands for 0.
        varying_mass: the factor on kappa along a single axis, or None.
        shape: the number of unknowns on each axis.
        size: their product.
        floor: no eigenvalue is lower, provided that the soft kinetic energy is positive.
        separable: the band of A_a for each axis.
    """

    def __init__(
        self,
        axes: Sequence[BSplineAxis],
        kappa: Array,
        potential: SampledPotential,
        etas: Sequence[FaceValues | None] | None = None,
        varying_mass: SampledMass | None = None,
    ) -> None:
        self.axes = tuple(axes)
        self.kappa = kappa
        self.potential = potential
        self.etas = etas or [None for _ in axes]
        self.varying_mass = varying_mass
        self.shape = tuple(axis.size for axis in axes)
        self.size = math.prod(self.shape)
        self.floor = potential.floor - self._binding_by_contacts()

        self.separable: list[Array] = []
        self._potential_products: list[_Product] = []
        for a in range(len(axes)):
            band = self._kinetic_band(a)
            if (values := potential.on_axis[a]) is not None:
                potential_band = self._potential_band(a, values)
                self._potential_products.append({a: potential_band})
                band += potential_band
            self.separable.append(band)
        self._mixed_products = [
            {a: kappa[a, b] * axes[a].slope_times_value, b: axes[b].value_times_slope}
            for a, b in itertools.permutations(range(len(axes)), 2)
            if kappa[a, b]
        ]
        # The sum of these is H - Q.
        self._products = [{a: band} for a, band in enumerate(self.separable)] + self._mixed_products

    def _binding_by_contacts(self) -> float:
        """Return how far the contacts lower the floor, which is sum_a g_a^2 (kappa^-1)_aa.

        g_a is the total strength of those that attract on axis a. They can bind by no more than
        its term, because u(t)^2 <= 2 |u| |u'| in the L2 norms.
        """
        if not any(self.potential.contacts):
            return 0.0
        attractions = []
        for contacts in self.potential.contacts:
            attractions.append(sum(max(strength, 0) for _, strength in contacts))
        least_factor = 1.0 if self.varying_mass is None else self.varying_mass.at_points.min()
        return np.array(attractions) ** 2 @ np.linalg.inv(least_factor * self.kappa).diagonal()

    def kappa_at_points(self, a: int) -> float | Array:
        """Return kappa_aa: one number, or for a varying mass its values at the Gauss points."""
        if self.varying_mass is None:
            return self.kappa[a, a]
        return self.kappa[a, a] * self.varying_mass.at_points

    def kappa_beside_nodes(self, a: int) -> tuple[FaceValues, FaceValues]:
        """Return kappa_aa just below and just above the nodes of axis `a`."""
        kappa = self.kappa[a, a]
        if self.varying_mass is None:
            return kappa, kappa
        return kappa * self.varying_mass.before, kappa * self.varying_mass.after

    def kappa_at_faces(self, a: int) -> FaceValues:
        """Return kappa_aa as it weights the softness: one number, or one for each node."""
        if self.varying_mass is None:
            return self.kappa[a, a]
        return self.kappa[a, a] * self.varying_mass.at_faces

    def _kinetic_band(self, a: int) -> Array:
        """Return the band of kappa_aa (K_a - eta_a S_a), the soft kinetic energy of (11)."""
        band = self.axes[a].weighted_stiffness(self.kappa_at_points(a))
        if (eta := self.etas[a]) is not None:
            band -= self.axes[a].weighted_softness(eta * self.kappa_at_faces(a))
        return band

    def _potential_band(self, a: int, values: Array) -> Array:
        """Return the band of V_a, from its values at the Gauss points and from its contacts.

        A contact -g delta(t - c) adds -g u(c) v(c) to the form, and u(c) is a single unknown.
        """
        axis = self.axes[a]
        band = axis.weighted_mass(values)
        main_diagonal = band[:, axis.reach]  # a view
        for place, strength in self.potential.contacts[a]:
            if place == 0:
                main_diagonal[0] -= strength / 2  # the neighbouring patch has the other half
            else:
                node, unknown = axis.corner_at(place)
                main_diagonal[unknown] -= strength * axis.node_weights[node]
        return band

    @cached_property
    def _coupled_stencil(self) -> Array | None:
        """Return the stencil of Q in (19), or None if no potential couples the axes.

        The quadrature is summed over one axis at a time, which is called sum factorization.
        """
        if (values := self.potential.coupled) is None:
            return None
        for a, axis in enumerate(self.axes):
            values = along(axis.weighted_mass_map.to_upper, values, a)
        for a, axis in reversed(list(enumerate(self.axes))):
            values = values.take(axis.weighted_mass_map.to_band, a)
        return values.reshape(self._stencil_shape)

    @property
    def _stencil_shape(self) -> tuple[int, ...]:
        """Return the shape of a stencil on this patch, which joins those of the axes' bands."""
        return tuple(itertools.chain.from_iterable(axis.mass.shape for axis in self.axes))

    @cached_property
    def _coupled_matrix(self) -> Matrix | None:
        """Return Q as a matrix of shape (size, size), or None."""
        return None if self._coupled_stencil is None else stencil.matrix(self._coupled_stencil)

    def _bands(self, product: _Product) -> list[Array]:
        """Return the factors of a Kronecker product as bands, one for each axis."""
        return [product.get(a, axis.mass) for a, axis in enumerate(self.axes)]

    def _matrices(self, product: _Product) -> list[Matrix]:
        """Return the factors of a Kronecker product as matrices, one for each axis."""
        return [
            stencil.matrix(product[a]) if a in product else axis.mass_matrix
            for a, axis in enumerate(self.axes)
        ]

    @cached_property
    def _product_matrices(self) -> list[list[Matrix]]:
        """Return the factors of each Kronecker product in H, which are kept for the iterations."""
        return [self._matrices(product) for product in self._products]

    def _apply_sum(
        self, products: Sequence[Sequence[Matrix]], block: Array, *, with_coupled: bool
    ) -> Array:
        """Apply a sum of Kronecker products to a block, and add Q u if `with_coupled`."""
        if with_coupled and self._coupled_matrix is not None:
            total = np.ascontiguousarray((self._coupled_matrix @ block.T).T)
        else:
            total = np.zeros(block.shape)
        by_axis = block.reshape(-1, *self.shape)
        for factors in products:
            total += kronecker(factors, by_axis).reshape(block.shape)
        return total

    def hamiltonian(self, block: Array) -> Array:
        """Return H u for each vector u of a block: the left side of (14) and (18)."""
        return self._apply_sum(self._product_matrices, block, with_coupled=True)

    def mass(self, block: Array) -> Array:
        """Return M u for each vector u of a block, with the M of (19)."""
        factors = [axis.mass_matrix for axis in self.axes]
        return kronecker(factors, block.reshape(-1, *self.shape)).reshape(block.shape)

    def shifted(self, shift: float) -> Array:
        """Return the stencil of H - shift M, by forming the Kronecker products of (19)."""
        # The first product has the mass matrix on all other axes, so it can take in the shift.
        first_band = self.separable[0] - shift * self.axes[0].mass
        if len(self.axes) == 1:
            return first_band
        products = [self._bands(product) for product in [{0: first_band}, *self._products[1:]]]
        # With a row for each product, one multiplication sums all their outer products.
        first_factors = np.array([bands[0].ravel() for bands in products])
        other_factors = np.array([_outer(bands[1:]).ravel() for bands in products])
        total = (first_factors.T @ other_factors).reshape(self._stencil_shape)
        if self._coupled_stencil is not None:
            total += self._coupled_stencil
        return total

    def _assembled(self, products: Sequence[_Product]) -> sparse.csr_array:
        """Return a sum of Kronecker products as a sparse matrix of shape (size, size)."""
        total = np.zeros(self._stencil_shape)
        for product in products:
            total += _outer(self._bands(product))
        return stencil.sparse_matrix(total)

    @property
    def mass_matrix(self) -> sparse.csr_array:
        """Assemble M."""
        only_masses: _Product = {}
        return self._assembled([only_masses])

    @property
    def stiffness_matrix(self) -> sparse.csr_array:
        """Assemble the matrix of the kinetic energy, with kappa and without the softness."""
        along_axes = [
            {a: axis.weighted_stiffness(self.kappa_at_points(a))}
            for a, axis in enumerate(self.axes)
        ]
        return self._assembled(along_axes + self._mixed_products)

    @property
    def softness_matrix(self) -> sparse.csr_array:
        """Assemble the matrix of sum_a kappa_aa s_a. The axes must have been made with `soft`."""
        return self._assembled(
            [
                {a: axis.weighted_softness(self.kappa_at_faces(a))}
                for a, axis in enumerate(self.axes)
            ]
        )

    @property
    def potential_matrix(self) -> sparse.csr_array:
        """Assemble the matrix of the whole potential."""
        separable = self._assembled(self._potential_products)
        if self._coupled_stencil is None:
            return separable
        return separable + stencil.sparse_matrix(self._coupled_stencil)

    def factor(self, shift: float) -> Cholesky | BlockLDL:
        """Factorize H - shift M, by Cholesky's method if it is positive definite."""
        rows = stencil.lapack_band(self.shifted(shift))
        return cholesky(rows) or BlockLDL(rows)

    def kinks(self, a: int) -> tuple[Array, Array]:
        """Return the corners of axis `a`, and a sampler of the kinks that no contact explains.

        The exact state has [kappa_aa u'] + g u = 0 at a corner, where g is the strength of the
        contact there, or 0. The sampler gives the left side, times the root of the node's weight.
        It has the shape (corners, unknowns of the axis). The corners are indices of nodes.
        """
        axis = self.axes[a]
        corners, jumps = axis.flux_jumps(*self.kappa_beside_nodes(a))
        for place, strength in self.potential.contacts[a]:
            if place != 0:
                node, unknown = axis.corner_at(place)
                jumps[corners == node, unknown] += strength
        return corners, jumps * np.sqrt(axis.node_weights[corners, np.newaxis])

    def _diagonal(self, products: Sequence[_Product]) -> Array:
        """Return the diagonal of a sum of Kronecker products, in shape (size,)."""
        total = np.zeros(self.shape)
        for product in products:
            total += _outer([stencil.diagonal(band) for band in self._bands(product)])
        return total.ravel()

    @cached_property
    def diagonals(self) -> Array:
        """Return the diagonals of M, of the potential's matrix and of H, in shape (3, size)."""
        only_masses: _Product = {}
        mass = self._diagonal([only_masses])
        potential = self._diagonal(self._potential_products)
        hamiltonian = self._diagonal(self._products)
        if self._coupled_stencil is not None:
            coupled = stencil.diagonal(self._coupled_stencil).ravel()
            potential += coupled
            hamiltonian += coupled
        return np.array([mass, potential, hamiltonian])

    def marginal(self, block: Array, a: int, sampler: Matrix) -> Array:
        """Sample each vector along axis `a`, and integrate the square over the other axes.

        The sampler has the shape (samples, unknowns of the axis). The result has the shape
        (vectors, samples).
        """
        # Index 0 counts the vectors, so axis b has the index b + 1.
        samples = along(sampler, block.reshape(-1, *self.shape), a + 1)
        other_axes = [b for b in range(len(self.axes)) if b != a]
        times_mass = samples
        for b in other_axes:
            times_mass = along(self.axes[b].mass_matrix, times_mass, b + 1)
        return (samples * times_mass).sum(axis=tuple(b + 1 for b in other_axes))

    def energies(self, block: Array) -> Array:
        """Return u^T M u and the kinetic and potential parts of u^T H u, in shape (3, vectors)."""
        factors = [self._matrices(product) for product in self._potential_products]
        potential = _row_sums(block * self._apply_sum(factors, block, with_coupled=True))
        squared_norms = _row_sums(block * self.mass(block))
        return np.array([squared_norms, self._kinetic_energies(block), potential])

    def _kinetic_energies(self, block: Array) -> Array:
        """Return the kinetic energy less the softness term of (11), in shape (vectors,).

        Along each axis, both are sums of squares, over the Gauss points and over the faces. The
        terms of u^T K u would nearly cancel, and leave a round-off error of epsilon / h^2.
        """
        kinetic = np.zeros(len(block))
        if self._mixed_products:
            factors = [self._matrices(product) for product in self._mixed_products]
            kinetic += _row_sums(block * self._apply_sum(factors, block, with_coupled=False))
        for a, axis in enumerate(self.axes):
            squared_slopes = self.marginal(block, a, axis.slope_sampler)
            if self.varying_mass is not None:
                squared_slopes *= self.varying_mass.at_points.ravel()
            kinetic += self.kappa[a, a] * _row_sums(squared_slopes)
            if (eta := self.etas[a]) is not None:
                squared_jumps = self.marginal(block, a, axis.jump_sampler)
                kinetic -= _row_sums(squared_jumps * axis.at_edges(eta * self.kappa_at_faces(a)))
        return kinetic

    def coefficients(self, block: Array) -> Array:
        """Return the B-spline coefficients, in shape (B-splines of each axis ..., vectors)."""
        array = block.T.reshape(*self.shape, len(block))
        for a, axis in enumerate(self.axes):
            array = axis.expand(array.swapaxes(0, a)).swapaxes(0, a)
        return array


def _outer(arrays: Sequence[Array]) -> Array:
    """Return the outer product of one or more arrays, which has the indices of all in turn."""
    return reduce(np.multiply.outer, arrays)


def _row_sums(array: Array) -> Array:
    """Sum each row pairwise, for less round-off. NumPy does that only if rows are contiguous."""
    return np.ascontiguousarray(array).sum(axis=1)
