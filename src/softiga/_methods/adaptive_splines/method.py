"""The adaptive splines are offered here as a `Method`, with their solution on one set of meshes.

They are the Galerkin splines of D. Li and Q. Deng, "Soft IsoGeometric Analysis of the Bound States
of a Quantum Three-Body Problem in 1D" (2023), arXiv:2210.06832, without softness. That paper's
penalty on jumps serves here as the error indicator.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from softiga._adaptive.interface import (
    AdaptedMesh,
    ErrorBudget,
    ErrorTerms,
    Goal,
    Method,
    Request,
    States,
)
from softiga._bases.bsplines.axis import BSplineAxis
from softiga._bases.bsplines.wave_functions import SplinePiece, SplineWaveFunctions
from softiga._model.coordinates import jacobi
from softiga._model.coordinates.orderings import Partition, PatchLayout
from softiga._model.problem_kind import ProblemKind
from softiga._model.terms.term import PotentialTerm
from softiga._model.thresholds import Thresholds
from softiga._types import EPSILON, Array, ParallelMap

from .eigenstates import Eigenstates, lowest_states
from .estimator import Indicators, error_indicators
from .initial_mesh import initial_meshes
from .mesh import RayMesh
from .operator import Multipatch
from .pair_sizes import PairSizes, pair_sizes
from .ray_end import BoxEdge
from .refinement import check_room_to_refine, factor_bytes, next_meshes

_HIGH_DEGREE = 8  # a high degree is the quickest for many digits
_LOOSE_DEGREE = 6  # for three bodies and few digits, where a narrower band pays
_DEGREE_ACROSS_STEPS = 4  # a step across elements caps the order, so a high degree gains nothing
_LOOSE_TOLERANCE = 3e-8  # of the shallowest well's depth; the degrees 6 and 8 tie here
_THREADED_BYTES = 2e7  # of a factorization; below it, threads cost more than they gain
_ROUND_OFF_UNITS = 16  # of EPSILON times the terms of an energy, as a margin for their long sums


@dataclass(frozen=True)
class AdaptiveSplines(Method):
    """This method uses plain splines (eta = 0), so that every energy is an upper bound.

    Attributes:
        degree: of the splines on every ray.
    """

    degree: int = _HIGH_DEGREE
    name = "splines"
    completeness = "The states were counted on each mesh by the signs of a factorization."
    stored_as = SplineWaveFunctions
    takes_a_varying_mass = True

    @classmethod
    def takes(cls, term: PotentialTerm) -> bool:
        """Take a term of any kind by its values at the Gauss points, if those suffice."""
        return term.suits_quadrature

    @classmethod
    def suited_to(cls, request: Request) -> Self:
        """Choose the degree that is quickest for the digits that are asked for."""
        hamiltonian = request.hamiltonian
        if hamiltonian.kind is ProblemKind.TWO_BODIES:
            return cls()
        if PatchLayout(hamiltonian).unaligned_steps:
            return cls(_DEGREE_ACROSS_STEPS)
        scale = min(hamiltonian.energy_scales, default=1.0)
        return cls(_HIGH_DEGREE if request.tolerance < _LOOSE_TOLERANCE * scale else _LOOSE_DEGREE)

    def first(self, goal: Goal, parallel_map: ParallelMap) -> "SplineSolution":
        """Solve on the meshes that the potentials and the ground states of the pairs suggest."""
        layout = PatchLayout(goal.hamiltonian)
        layout.check_contacts()
        bound_pairs = {}
        for pair, cluster in goal.clusters.items():
            assert isinstance(cluster.solution, SplineSolution)  # it solves its own pairs
            bound_pairs[min(pair), max(pair)] = cluster.solution.pair_sizes
        meshes = initial_meshes(layout, goal, self.degree, bound_pairs)
        check_room_to_refine(layout, meshes, self.degree)
        return _SplineSetup(layout, goal, self.degree, parallel_map).solve(meshes)

    def no_mesh(self, thresholds: Thresholds) -> AdaptedMesh:
        """Return the degree and the coordinates with no nodes, for a system that cannot bind."""
        return AdaptedMesh(self.degree, PatchLayout(thresholds.hamiltonian).name, (), 0)


@dataclass(frozen=True, eq=False)
class _SplineSetup:
    """This is what stays the same from one mesh to the next.

    Attributes:
        layout: the patches and their symmetries.
        goal: the states that are sought, and the tolerance.
        degree: of the splines.
        parallel_map: shares out the families of patches, if they are large enough.
    """

    layout: PatchLayout
    goal: Goal
    degree: int
    parallel_map: ParallelMap

    def solve(
        self, meshes: Mapping[Partition, RayMesh], coarser: "SplineSolution | None" = None
    ) -> "SplineSolution":
        """Find the states and their indicators on a mesh for each kind of ray."""
        axes = {kind: self._axis(mesh) for kind, mesh in meshes.items()}
        is_large = factor_bytes(self.layout, meshes, self.degree) > _THREADED_BYTES
        patches = Multipatch(self.layout, axes, self.parallel_map if is_large else map)
        found = lowest_states(patches, self.goal, self._start(patches, coarser))
        indicators = error_indicators(patches, found.vectors)
        return SplineSolution(self, meshes, patches, found, indicators)

    def _axis(self, mesh: RayMesh) -> BSplineAxis:
        """Return the splines on a ray. They are free at its start, where the patches are joined."""
        return BSplineAxis(
            mesh.nodes,
            self.degree,
            "free",
            corners=mesh.corners,
            exact=self.layout.unaligned_steps,
            centre=self.layout.centre,
        )

    def _start(self, patches: Multipatch, coarser: "SplineSolution | None") -> Array | None:
        """Interpolate the eigenvectors of a coarser solution, if it pays to start from them."""
        if coarser is None or not len(coarser.found.subspace):
            return None
        if self.layout.hamiltonian.kind is ProblemKind.TWO_BODIES:
            return None  # they converge from nothing in less time than an interpolation takes
        return patches.interpolated(coarser.patches, coarser.found.subspace)


@dataclass(frozen=True, eq=False)
class SplineSolution:
    """These are the lowest states on one set of meshes, as a `Solution`.

    Attributes:
        meshes: one for each kind of ray.
        patches: the matrices H and M on them.
        found: the states and their eigenvectors.
        indicators: where the error of each state arises.
    """

    _setup: _SplineSetup
    meshes: Mapping[Partition, RayMesh]
    patches: Multipatch
    found: Eigenstates
    indicators: Indicators

    @property
    def states(self) -> States:
        """Return the energies and labels of the states, lowest first."""
        return self.found.states

    @cached_property
    def _box_edges(self) -> dict[Partition, BoxEdge]:
        """Return the far end of each kind of ray, with what it costs the states."""
        energies = self.states.energies
        return {
            kind: BoxEdge.on(
                kind,
                self.meshes[kind].length,
                self.patches.layout.room(kind),
                self._setup.goal.thresholds,
                energies,
                indicators,
            )
            for kind, indicators in self.indicators.box_edge.items()
        }

    @property
    def error_terms(self) -> ErrorTerms:
        """Return the errors of each state from the mesh, the box edges and round-off."""
        return ErrorTerms(
            indicator=self.indicators.total,
            box_edges=np.sum([box_edge.costs for box_edge in self._box_edges.values()], axis=0),
            round_off=self._round_off(),
            unaligned_steps=self.patches.layout.unaligned_steps,
        )

    def _round_off(self) -> Array:
        """Return the error of each energy that no refinement removes.

        The sums for the kinetic energy T and the potential energy U err by a multiple of
        EPSILON ((c + 1) |T| + |U|). The terms of T cancel by c = kappa_11 kappa_22 / det(kappa)
        where two gaps move together, and with one axis c is 1. Rounded positions add to that.
        """
        kappas = [family.patch.kappa for family in self.patches.families]
        cancellation = max(np.prod(kappa.diagonal()) / np.linalg.det(kappa) for kappa in kappas)
        terms = (cancellation + 1) * np.abs(self.states.kinetic) + np.abs(self.states.potential)
        return _ROUND_OFF_UNITS * EPSILON * terms + self.indicators.rounding

    @property
    def mesh(self) -> AdaptedMesh:
        """Return the discretization as a result reports it, with the nodes of every ray."""
        layout = self.patches.layout
        ray_meshes = [self.meshes[layout.kinds[ray]] for ray in layout.partitions]
        nodes = tuple(tuple(mesh.nodes.tolist()) for mesh in ray_meshes)
        return AdaptedMesh(self._setup.degree, layout.name, nodes, self.patches.size)

    def refined(self, budget: ErrorBudget) -> "SplineSolution | None":
        """Solve on meshes that aim at the budget, or return None if finer ones are too large."""
        lengths = {kind: edge.next_distance(budget) for kind, edge in self._box_edges.items()}
        setup = self._setup
        meshes = next_meshes(
            setup.layout, self.meshes, setup.degree, self.indicators, budget.mesh, lengths
        )
        return None if meshes is None else setup.solve(meshes, coarser=self)

    def wave_functions(self, count: int) -> SplineWaveFunctions:
        """Return the lowest `count` states, as a spline on each patch in Jacobi coordinates."""
        layout = self.patches.layout
        hamiltonian = layout.hamiltonian
        origin = jacobi.from_positions(hamiltonian.masses) @ hamiltonian.origin
        unfolded = self.patches.unfolded(self.found.vectors[:count])
        pieces = [
            SplinePiece(
                self._setup.degree,
                tuple(axis.knots for axis in patch.axes),
                origin,
                layout.directions(rays),
                patch.coefficients(unknowns.reshape(count, patch.size)),
            )
            for rays, patch, unknowns in unfolded.values()
        ]
        return SplineWaveFunctions(pieces, hamiltonian.masses, hamiltonian.space.weighted)

    @cached_property
    def pair_sizes(self) -> PairSizes:
        """Return the element sizes that the ground state of a two-body problem needs."""
        return pair_sizes(self.patches.layout, self.meshes, self.indicators, self._setup.degree)
