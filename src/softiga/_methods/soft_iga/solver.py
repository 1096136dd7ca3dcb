"""A `Box` puts a system on a given discretization, and solves the paper's (14), H u = E M u.

`Box.of` makes the splines of each coordinate, and checks that eta keeps them coercive. `Box.solve`
finds the lowest eigenvectors of all symmetry sectors in one of two ways:

- If the band of H is narrow, H - shift M is factorized, and its inertia counts the states.
- Otherwise an iteration starts from the states of a coarse mesh, with a separable preconditioner.

Either way, each energy is then the Rayleigh quotient of its vector.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from softiga._adaptive.interface import States
from softiga._bases.bsplines.axis import BSplineAxis
from softiga._bases.bsplines.patch import SplinePatch
from softiga._bases.bsplines.stencil import half_bandwidth
from softiga._bases.bsplines.wave_functions import SplinePiece, SplineWaveFunctions
from softiga._errors import InputError
from softiga._linalg import by_inertia, by_next_state
from softiga._linalg.dense import Eigenpairs
from softiga._linalg.pencil import rayleigh_quotients
from softiga._linalg.tensor_products import kronecker
from softiga._model.coordinates import jacobi
from softiga._model.hamiltonian import Hamiltonian
from softiga._model.problem_kind import ProblemKind
from softiga._model.system import System, bodies_of
from softiga._model.thresholds import ground_state_guess
from softiga._types import Array

from .coordinate import Coordinate
from .discretization import Discretization, check_half_width
from .memory import check_size
from .mesh import COORDINATE_NAMES, axis_etas, axis_nodes, continuity_of, with_nodes_at_steps
from .preconditioner import SeparablePreconditioner
from .symmetry import BoxFrame, BoxSector

# This is how a refusal describes the problems that splines take.
TWO_COORDINATES = "at most three bodies, or two in a trap, and so many only on a line"
DIRECT_FLOPS = 1e9  # of one factorization; measured to be where the iterative path catches up
# The eigen-solver may leave this share of the least energy scale as an error. That is round-off,
# since a study of convergence may look so far.
_ACCURACY = 1e-16
_UNSEEN = 1e-9  # of the box; a node that moves by less is not worth a notice

# The start vectors of the iteration come from a coarse mesh. A finer one would give better starts,
# but this one is cheap to factorize: 60^2 unknowns and a half bandwidth of 3 * 60 take 1e8 flops.
_COARSE_DEGREE = 3
_MOST_COARSE_ELEMENTS = 60
_LEAST_COARSE_ELEMENTS = 7  # it leaves each sign several unknowns, however few the given mesh has
_START_ACCURACY = 1e-9  # of their energies; a start need not be converged to round-off


@dataclass(frozen=True, eq=False)
class Box:
    """This is the paper's eigenproblem (1) for a system, cut to a box and put on one mesh.

    Attributes:
        frame: the system with its coordinates and symmetries.
        coordinates: the mesh, splines and softness of x and of y. Two bodies have only x.
        notices: sentences for the user, on any change to the mesh or to the default eta.
        completeness: a sentence for the user, on whether states may be missing.
    """

    frame: BoxFrame
    coordinates: Sequence[Coordinate]
    notices: tuple[str, ...] = ()
    completeness = "The states are those of the given box and mesh, which may lack some."

    @classmethod
    def of(cls, hamiltonian: Hamiltonian, given: Discretization) -> "Box":
        """Put a system on a discretization, or refuse one that cannot be solved.

        An eta past the coercivity limit is refused if the user gave it. If it is the default, that
        axis gets eta = 0 and a notice.
        """
        _check_system(hamiltonian)
        nodes, notices = _nodes_of(hamiltonian, given)
        etas = axis_etas(given, nodes)
        frame = BoxFrame.of(hamiltonian, nodes, etas)
        coordinates = [
            Coordinate.of(given, nodes[a], eta, hamiltonian) for a, eta in enumerate(etas)
        ]
        check_size(frame, coordinates, count=0)
        for a, signs in enumerate(frame.signs):
            if excess := coordinates[a].excess(signs, COORDINATE_NAMES[a]):
                if given.eta != "auto":
                    raise InputError(f"{excess}, where spurious deep states appear: lower eta")
                is_smoothest = continuity_of(given) == given.degree - 1
                kind = "superconvergent" if is_smoothest else "default"
                notices.append(f"The {kind} {excess}, so eta = 0 was used on that axis.")
                coordinates[a] = Coordinate.of(given, nodes[a], 0.0, hamiltonian)
        return cls(frame, coordinates, tuple(notices))

    @property
    def unknowns(self) -> int:
        """Return the number of basis functions, over all sectors and both kinds of statistics."""
        return math.prod(axis.size_between_walls for axis in self._axes_of_first_sector)

    @property
    def _axes_of_first_sector(self) -> list[BSplineAxis]:
        """Return the splines along each axis of the first sector, without assembling its patch."""
        return [self.coordinates[a].splines(self.frame.signs[a][0]) for a in self.frame.order]

    @cached_property
    def sectors(self) -> list[BoxSector]:
        """Return the symmetry sectors, even before odd."""
        return self.frame.sectors(self.coordinates)

    @property
    def _patches(self) -> list[SplinePatch]:
        """Return the pencil (H, M) of each sector."""
        return [sector.patch for sector in self.sectors]

    @property
    def factorization_flops(self) -> int:
        """Return about the cost of factorizing a sector: unknowns * (half bandwidth)^2."""
        axes = self._axes_of_first_sector
        sizes = tuple(axis.size for axis in axes)
        return math.prod(sizes) * half_bandwidth(sizes, tuple(axis.reach for axis in axes)) ** 2

    def solve(
        self,
        count: int | None,
        cutoff: float = math.inf,
        workers: int = 1,
        direct: bool | None = None,
    ) -> tuple[States, SplineWaveFunctions]:
        """Solve (14), and return the lowest states in ascending order, with their wave functions.

        Args:
            count: how many states are wanted, or None for all.
            cutoff: only states below this energy are returned.
            workers: the number of threads for the iteration.
            direct: whether to factorize. By default that is done if it is cheap.
        """
        check_size(self.frame, self.coordinates, count or 0)
        if direct is None:
            direct = len(self.coordinates) == 1 or self.factorization_flops < DIRECT_FLOPS
        if direct:
            eigenpairs = self._by_factorization(count, cutoff)
        else:
            eigenpairs = self._by_iteration(count, cutoff, workers)
        states, coefficients = self._measured(eigenpairs)
        lowest = np.argsort(states.energies, kind="stable")[:count]
        wanted = lowest[states.energies[lowest] < cutoff]
        return states.take(wanted), self._wave_functions(coefficients[..., wanted])

    def _measured(self, eigenpairs: Sequence[Eigenpairs]) -> tuple[States, Array]:
        """Take the Rayleigh quotients of each sector's vectors, and join the sectors.

        Returns:
            The states, sector by sector; and their B-spline coefficients for the norm 1, in shape
            (B-splines of each axis ..., states).
        """
        states = []
        coefficients = []
        for sector, found in zip(self.sectors, eigenpairs, strict=True):
            measures, vectors = rayleigh_quotients(sector.patch, found.vectors)
            kinetic, potential, residuals = measures
            parities = np.full(len(vectors), sector.parity)
            statistics = np.full(len(vectors), sector.statistics)
            states.append(States(kinetic, potential, residuals, parities, statistics))
            coefficients.append(sector.patch.coefficients(vectors))
        return States.join(states), np.concatenate(coefficients, axis=-1)

    def _wave_functions(self, coefficients: Array) -> SplineWaveFunctions:
        """Return the states with these B-spline coefficients, as functions of Jacobi coordinates.

        Those are for the system's own order of particles, which may differ from the frame's.
        """
        masses = self.frame.hamiltonian.masses
        piece = SplinePiece(
            degree=self.coordinates[0].degree,
            knots=tuple(axis.knots for axis in self.sectors[0].patch.axes),
            origin=np.zeros(len(self.coordinates)),
            directions=jacobi.from_positions(masses) @ self.frame.moves,
            coefficients=coefficients,
        )
        return SplineWaveFunctions([piece], masses)

    @property
    def _accuracy(self) -> float:
        """Return the absolute error that the eigen-solver may leave in an energy."""
        return _ACCURACY * min(self.frame.hamiltonian.energy_scales, default=1.0)

    def _by_factorization(self, count: int | None, cutoff: float) -> list[Eigenpairs]:
        """Return each sector's lowest eigenpairs, found by factorizing H - shift M."""
        guess = ground_state_guess(self.frame.hamiltonian, cutoff)
        return by_inertia.lowest_eigenpairs(
            self._patches, count, cutoff, self._accuracy, guess=guess
        )

    def _by_iteration(self, count: int | None, cutoff: float, workers: int) -> list[Eigenpairs]:
        """Return each sector's lowest eigenpairs, found with the separable preconditioner."""
        starts = self._start_vectors(count, cutoff)
        return by_next_state.lowest_eigenpairs(
            self._patches, SeparablePreconditioner, starts, count, cutoff, self._accuracy, workers
        )

    def _coarsened(self) -> "Box":
        """Return the same box with the same grading and sectors, on a coarse mesh with eta = 0."""
        coordinates = []
        for fine in self.coordinates:
            fine_elements = len(fine.nodes) - 1
            elements = min(max(fine_elements, _LEAST_COARSE_ELEMENTS), _MOST_COARSE_ELEMENTS)
            # The coarse nodes are evenly spaced in the index of the fine ones.
            indices = np.linspace(0, fine_elements, elements + 1)
            nodes = np.interp(indices, np.arange(len(fine.nodes)), fine.nodes)
            coordinates.append(
                Coordinate(nodes, _COARSE_DEGREE, _COARSE_DEGREE - 1, exact=fine.exact)
            )
        return Box(self.frame, coordinates)

    def _start_vectors(self, count: int | None, cutoff: float) -> list[Array]:
        """Return a block of shape (vectors, unknowns) for each sector, from the coarse mesh.

        It has the sector's share of the wanted states, and the next state too.
        """
        coarse_box = self._coarsened()
        shares = [len(found.vectors) for found in coarse_box._by_factorization(count, cutoff)]
        starts = []
        for fine, coarse, share in zip(self._patches, coarse_box._patches, shares, strict=True):
            (found,) = by_inertia.lowest_eigenpairs([coarse], share + 1, math.inf, _START_ACCURACY)
            transfers = [
                fine_axis.transfer_from(coarse_axis)
                for fine_axis, coarse_axis in zip(fine.axes, coarse.axes, strict=True)
            ]
            block = kronecker(transfers, found.vectors.reshape(-1, *coarse.shape))
            starts.append(block.reshape(len(block), -1))
        return starts


def _nodes_of(hamiltonian: Hamiltonian, given: Discretization) -> tuple[Sequence[Array], list[str]]:
    """Return the nodes of each axis, and a notice if the steps of a mass have changed them."""
    nodes = axis_nodes(given, hamiltonian.coordinates, hamiltonian.space)
    mass = hamiltonian.kinetic.varying_mass
    if mass is None:
        return nodes, []
    (stated,) = nodes
    used = with_nodes_at_steps(stated, mass.steps, may_move=given.nodes is None)
    unseen = _UNSEEN * np.ptp(stated)
    if len(used) == len(stated) and np.abs(used - stated).max() <= unseen:
        return [used], []
    return [used], ["A node was put at each step of the mass, where the states have a kink."]


def check_discretization(system: System, discretization: Discretization) -> None:
    """Refuse arguments of the wrong type, and a system with too many coordinates for a box."""
    if not isinstance(system, System):
        raise InputError(f"system must be a System, not {type(system).__name__}")
    if not isinstance(discretization, Discretization):
        raise InputError(
            f"discretization must be a Discretization, not {type(discretization).__name__}"
        )
    if bodies_of(system).kind not in (ProblemKind.TWO_BODIES, ProblemKind.THREE_ON_A_LINE):
        raise InputError(
            f"a discretization is for {TWO_COORDINATES}: give a tolerance in its place"
        )
    if system.units is None:
        check_half_width(discretization)


def _check_system(hamiltonian: Hamiltonian) -> None:
    """Refuse a system that no given box and mesh can represent."""
    if hamiltonian.space.dimension > 1:
        raise InputError("2D and 3D take a tolerance, not a discretization")
    for term in hamiltonian.terms:
        if not term.suits_quadrature:
            raise InputError(f"a discretization takes a {term.name} only if it is smooth")
    if hamiltonian.has_contacts:
        raise InputError("a contact potential takes a tolerance, not a discretization")
    if hamiltonian.exchange and len(hamiltonian.identical) == 3:
        raise InputError(
            "a fixed mesh lacks the symmetry of three identical particles: give a tolerance, "
            "or name two of them in identical"
        )
