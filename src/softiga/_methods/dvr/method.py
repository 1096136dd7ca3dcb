"""Each grid is offered to the solver as a `Method`, which says what problems it suits.

All take only smooth potentials on the whole line. Two bodies go to `MappedSincDVR`. For three, the
solver tries these in turn:

1. `HeavySpokesSineDVR`, the uniform grid, for a given number of states of two heavy particles, the
   spokes, that interact only with a light one, their hub;
2. `SincProductDVR`, for any three bodies with a hub;
3. `UniformSineDVR`, the uniform grid again, for what is left.

These three derive from `MappedSincDVR`, since they solve the pairs that set their threshold by it.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Self

from softiga._adaptive.interface import AdaptedMesh, Goal, Method, Request, Solution, Unsuited
from softiga._bases.bsplines.wave_functions import SplineWaveFunctions
from softiga._bases.sinh_map import SinhMap
from softiga._methods.sector_search import COUNTED_AT_RANDOM
from softiga._model.hamiltonian import Hamiltonian
from softiga._model.problem_kind import ProblemKind
from softiga._model.terms.pair import PairPotential
from softiga._model.terms.term import PotentialTerm
from softiga._model.terms.three_body import ThreeBodyForce
from softiga._model.thresholds import Thresholds
from softiga._types import ParallelMap

from .aliasing import Unresolved
from .mapped_sinc import initial_mesh as line_mesh
from .mapped_sinc.solution import COORDINATES, LineSolution
from .sinc_product import initial_mesh as hub_mesh
from .sinc_product.initial_mesh import Hub
from .sinc_product.solution import HubSolution
from .uniform_sine import initial_mesh as uniform_mesh
from .uniform_sine.coordinates import JacobiFrame
from .uniform_sine.solution import UniformSetup, UniformSolution
from .wave_functions import DEGREE

# Each grid knows its size before it solves. It gives way where the splines would be quicker, or if
# the user insists on it, at what a solve of about a minute and 2 GB can hold.
_MOST_LINE_NODES = 300  # in a dense matrix
_MOST_LINE_NODES_IF_INSISTED = 1400
_MOST_UNIFORM_PRODUCTS = 3e7  # multiplications in applying H to one vector
_MOST_UNIFORM_PRODUCTS_IF_INSISTED = 1e9
# The mass of the lighter spoke over the hub's. Above it, the low states of the heavy pair fill a
# narrow box, whereas the hub's two lines must both resolve their short waves.
_HEAVY_SPOKES = 100
# These factors on the initial mesh are tried in turn. More of them would save more problems for the
# grids, but delay those that go to the splines in the end.
_LARGER_BOXES = (1, 2, 4)  # on the box, until it holds enough states
_FINER_GRIDS = (1.5, 2.5)  # on the density of the nodes, until no state can hide between them
_NO_SEARCH = (
    "a uniform grid cannot reach the barely bound states among all, so states must be a number of "
    "those that exist"
)


def _first_resolved(solve: Callable[[SinhMap], Solution], spacing: SinhMap) -> Solution:
    """Solve on this spacing, or on a finer one for as long as that raises `Unresolved`.

    If the finest is unresolved too, its exception hands the problem on to the next method.
    """
    trial = spacing
    for gain in _FINER_GRIDS:
        with suppress(Unresolved):
            return solve(trial)
        trial = spacing.finer(gain)
    return solve(trial)


def _check_potentials(hamiltonian: Hamiltonian) -> None:
    """Raise `Unsuited` unless the problem is on the whole line, with smooth potentials."""
    if hamiltonian.space.has_an_end:
        raise Unsuited("it takes no domain, 2D or 3D")
    if not hamiltonian.is_smooth:
        raise Unsuited("it needs smooth potentials, with no step, kink, contact or table")


def _has_heavy_spokes(hamiltonian: Hamiltonian, hub: Hub) -> bool:
    """Tell whether both other particles are over `_HEAVY_SPOKES` times heavier than the hub."""
    masses = hamiltonian.masses
    return min(masses[i] for i in hub.spokes) > _HEAVY_SPOKES * masses[hub.centre]


@dataclass(frozen=True)
class MappedSincDVR(Method):
    """This method solves two bodies on a mapped sinc grid, and so also the pairs of three.

    Attributes:
        insisted: whether the user asked for a grid, which may then grow larger.
    """

    insisted: bool
    name = "grid"
    completeness = "The states were counted on each grid, of which every level was computed."
    stored_as = SplineWaveFunctions

    @classmethod
    def suited_to(cls, request: Request) -> Self | None:
        """Take any smooth potential on the whole line."""
        _check_potentials(request.hamiltonian)
        return cls(request.is_insisted)

    def first(self, goal: Goal, parallel_map: ParallelMap) -> Solution:
        """Solve on the initial mesh, or on a finer one if a state could hide between its nodes."""
        spacing, lengths = line_mesh.initial_mesh(goal)
        most = _MOST_LINE_NODES_IF_INSISTED if self.insisted else _MOST_LINE_NODES
        return _first_resolved(lambda finer: LineSolution(goal, finer, lengths, most), spacing)

    def no_mesh(self, thresholds: Thresholds) -> AdaptedMesh:
        """Return a mesh with no nodes, to report when plainly nothing binds."""
        return AdaptedMesh(DEGREE, COORDINATES, (), 0)


@dataclass(frozen=True)
class SincProductDVR(MappedSincDVR):
    """This method solves three bodies around a hub, on the product of two mapped sinc grids.

    Attributes:
        hub: the particle with which the two others interact, and those two.
    """

    hub: Hub
    completeness = COUNTED_AT_RANDOM

    @classmethod
    def takes(cls, term: PotentialTerm) -> bool:
        """Take the potentials of the two pairs, and a three-body force by its nodal values."""
        return isinstance(term, PairPotential | ThreeBodyForce)

    @classmethod
    def suited_to(cls, request: Request) -> Self | None:
        """Take smooth potentials on the whole line, and pass the problem on if it has no hub."""
        _check_potentials(request.hamiltonian)
        hub = Hub.of(request.hamiltonian)
        return None if hub is None else cls(request.is_insisted, hub)

    def first(self, goal: Goal, parallel_map: ParallelMap) -> Solution:
        """Solve on the initial mesh, or on a finer one if that does not resolve the pairs."""
        if goal.hamiltonian.kind is ProblemKind.TWO_BODIES:
            return super().first(goal, parallel_map)
        spacing, length = hub_mesh.initial_mesh(goal, self.hub)
        return _first_resolved(
            lambda finer: HubSolution(goal, self.hub, finer, length, parallel_map), spacing
        )


@dataclass(frozen=True)
class UniformSineDVR(MappedSincDVR):
    """This method solves any three bodies, on a uniform sine grid in Jacobi coordinates.

    Attributes:
        rival: the hub, if the grid around it is still to be tried. This grid then gives way as
            soon as it would need more multiplications than that one.
    """

    rival: Hub | None = None
    completeness = COUNTED_AT_RANDOM

    @classmethod
    def takes(cls, term: PotentialTerm) -> bool:
        """Take a term of any kind, by its values at the nodes."""
        return True

    @classmethod
    def suited_to(cls, request: Request) -> Self | None:
        """Take smooth potentials on the whole line, but pass on two kinds of problem with a hub.

        A search for all states is for the grid around the hub, and heavy spokes have already been
        tried by `HeavySpokesSineDVR`.
        """
        hamiltonian = request.hamiltonian
        _check_potentials(hamiltonian)
        hub = Hub.of(hamiltonian)
        if hub and (request.count is None or _has_heavy_spokes(hamiltonian, hub)):
            return None
        return cls(request.is_insisted)

    def first(self, goal: Goal, parallel_map: ParallelMap) -> Solution:
        """Solve in the first of the `_LARGER_BOXES` that holds enough states, or in the last."""
        if goal.hamiltonian.kind is ProblemKind.TWO_BODIES:
            return super().first(goal, parallel_map)
        if goal.count is None or goal.search_depth is not None:
            raise Unsuited(_NO_SEARCH)
        frame = JacobiFrame(goal.thresholds)
        most = _MOST_UNIFORM_PRODUCTS_IF_INSISTED if self.insisted else _MOST_UNIFORM_PRODUCTS
        if self.rival:
            most = min(most, hub_mesh.products(goal, self.rival))
        lengths, steps = uniform_mesh.initial_mesh(goal, frame)
        setup = UniformSetup(goal, frame, goal.count, most, parallel_map)
        for factor in _LARGER_BOXES:
            solution = UniformSolution(setup, factor * lengths, steps)
            if len(solution.states.energies) >= goal.count:
                break
        return solution


class HeavySpokesSineDVR(UniformSineDVR):
    """This is the uniform grid when it is tried before the grid around a hub, its `rival`."""

    @classmethod
    def suited_to(cls, request: Request) -> Self | None:
        """Take only a given number of states of two heavy particles around a light hub."""
        hamiltonian = request.hamiltonian
        _check_potentials(hamiltonian)
        hub = Hub.of(hamiltonian)
        if hub and request.count is not None and _has_heavy_spokes(hamiltonian, hub):
            return cls(request.is_insisted, hub)
        return None
