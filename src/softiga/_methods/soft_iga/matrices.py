"""`Matrices` shows the paper's matrix problem (14) to those who study the method.

The solver applies H and M factor by factor, in each symmetry sector. Here the Kronecker products of
(19) are formed in full, as sparse matrices, and in the whole basis too.
"""

from dataclasses import replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from softiga._bases.bsplines import stencil
from softiga._bases.bsplines.patch import SplinePatch
from softiga._errors import InputError, whole_number
from softiga._model.hamiltonian import Hamiltonian
from softiga._model.system import System
from softiga._types import Array

from .discretization import Discretization
from .memory import check_table_of_basis
from .softness import coercivity_limit
from .solver import Box, check_discretization
from .spectrum import condition_number, whole_spectrum

# Any positive eta selects the splines of a soft method, and one so small is coercive on any mesh.
_BARELY_SOFT = 1e-300


class Matrices:
    """These are the parts of the problem H u = E M u that `solve(system, discretization)` solves.

    For one constant eta, hamiltonian = stiffness - eta softness + potential. These matrices and
    `mass` are SciPy sparse arrays in the whole basis, whatever the symmetry and the statistics. For
    three bodies, the unknown i n_y + j belongs to the product of the i-th basis function in x and
    the j-th of the n_y in y. Only `sectors` is split by symmetry, as the solver's matrices are.

    Here is the Laplacian on [0, 1], with linear elements:

    >>> from softiga import Discretization, System
    >>> matrices = Matrices(System([0.5], domain=(0, 1)), Discretization(1, 4, eta=0))
    >>> matrices.stiffness.toarray().round(9)
    array([[ 8., -4.,  0.],
           [-4.,  8., -4.],
           [ 0., -4.,  8.]])
    >>> matrices.spectrum().round(2)
    array([ 10.39,  48.  , 126.76])
    """

    def __init__(self, system: System, discretization: Discretization) -> None:
        check_discretization(system, discretization)
        self._given = discretization
        self._box = Box.of(Hamiltonian.of(system), discretization)

    @property
    def nodes(self) -> tuple[Array, ...]:
        """Return the ends of the elements on each axis, ascending."""
        return tuple(coordinate.nodes.copy() for coordinate in self._box.coordinates)

    @cached_property
    def _whole(self) -> SplinePatch:
        """Return the pencil in the whole basis, with bands that are wide enough for S."""
        coordinates = [
            replace(each, eta=0.0) if each.eta is None else each for each in self._box.coordinates
        ]
        (sector,) = self._box.frame.unfolded().sectors(coordinates)
        return sector.patch

    @cached_property
    def stiffness(self) -> sparse.csr_array:
        """Return K, the matrix of (kappa grad u, grad v)."""
        return self._whole.stiffness_matrix

    @cached_property
    def softness(self) -> sparse.csr_array:
        """Return S, the matrix of the penalty on the jumps at eta = 1, with kappa."""
        return self._whole.softness_matrix

    @cached_property
    def potential(self) -> sparse.csr_array:
        """Return the matrix of (V u, v)."""
        return self._whole.potential_matrix

    @cached_property
    def mass(self) -> sparse.csr_array:
        """Return M, the matrix of (u, v)."""
        return self._whole.mass_matrix

    @cached_property
    def hamiltonian(self) -> sparse.csr_array:
        """Return H, the matrix that is solved: the energy, less the penalty weighted by eta."""
        return stencil.sparse_matrix(self._whole.shifted(0.0))

    def basis(self, x: ArrayLike, axis: int = 0, derivative: int = 0) -> Array:
        """Evaluate the basis functions of an axis, in an array of shape (points, functions).

        They are 0 outside the box. At a node, a derivative that jumps has its value from the right,
        except on the last wall.

        Args:
            x: a point, or a list of points.
            axis: 0 for x, or for three bodies 1 for y.
            derivative: its order, from 0 to the degree.
        """
        axis = whole_number("axis", axis, 0, len(self._box.coordinates) - 1)
        splines = self._box.coordinates[axis].splines(0)
        derivative = whole_number("derivative", derivative, 0, splines.degree)
        points = _checked_points(x)
        check_table_of_basis(len(points), splines.size)
        return splines.basis_at(points, derivative)

    @cached_property
    def _all_sectors(self) -> Box:
        """Return the box with the sectors of either statistics, which span the whole basis."""
        return replace(self._box, frame=self._box.frame.without_statistics())

    def spectrum(self) -> Array:
        """Return every eigenvalue of (hamiltonian, mass), ascending, for up to 8000 unknowns."""
        return whole_spectrum(self._all_sectors)

    def condition_number(self) -> float:
        """Return (lambda_max + gamma_0) / (lambda_min + gamma_0) for (hamiltonian, mass).

        The shift gamma_0 = max(0, -sum of min V) makes the potential non-negative. The sum is over
        the terms of the potential, each with its least value in the box.
        """
        return condition_number(self._all_sectors)

    @cached_property
    def sectors(self) -> list[tuple[sparse.csr_array, sparse.csr_array]]:
        """Return H and M for each symmetry sector of the system and mesh, even before odd.

        For three bodies, the unknowns of the axis with more nodes run slowest, or else those of x.
        """
        patches = [sector.patch for sector in self._box.sectors]
        return [(stencil.sparse_matrix(each.shifted(0.0)), each.mass_matrix) for each in patches]

    @cached_property
    def coercivity_limits(self) -> tuple[float, ...]:
        """Return for each axis the constant eta past which the soft kinetic energy is indefinite.

        They are for the splines that a positive eta selects, which by default are outlier-free.
        """
        soft_box = Box.of(self._box.frame.hamiltonian, replace(self._given, eta=_BARELY_SOFT))
        return tuple(
            coercivity_limit(coordinate.kinetic(signs))
            for coordinate, signs in zip(soft_box.coordinates, soft_box.frame.signs, strict=True)
        )


def _checked_points(x: ArrayLike) -> Array:
    """Return one point or a list of points as a vector, or refuse anything else."""
    try:
        points = np.atleast_1d(np.asarray(x, dtype=float))
    except (TypeError, ValueError):
        raise InputError(f"x must be a number or a list of numbers, not {x!r:.60}") from None
    if points.ndim > 1:
        raise InputError(f"x must be a flat list of points, and not have the shape {points.shape}")
    if np.isnan(points).any():
        raise InputError("x must not hold NaN")
    return points
