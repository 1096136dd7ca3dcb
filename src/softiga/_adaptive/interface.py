"""This module says what the refinement loop and the methods that it drives ask of each other.

A `Method` gives a first `Solution`: the states on one mesh, with the terms of their error. The
loop turns those terms into error bars, and asks the solution for a finer one until the bars
are within the tolerance. It never sees a mesh or a coordinate. docs/architecture.md shows how to
add a method.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, Protocol, Self

import numpy as np

from softiga._model.bodies import Bodies
from softiga._model.hamiltonian import Hamiltonian
from softiga._model.problem_kind import THREE_COORDINATES
from softiga._model.terms.pair import PairPotential
from softiga._model.terms.term import Group, PotentialTerm
from softiga._model.thresholds import GroundState, Thresholds
from softiga._model.wave_functions import WaveFunctions
from softiga._types import Array, Header, ParallelMap, Progress

# The statistics of a state is the sign that it takes when identical particles are exchanged, 0 if
# it has no such sign, or NO_STATISTICS if no particles are identical.
NO_STATISTICS = 2
STATISTICS_LABELS = {1: "boson", -1: "fermion", 0: "mixed", NO_STATISTICS: "none"}

# An error bar holds ten times the accuracy that is asked of the eigen-solver.
_SOLVER_SHARE = 1e-3  # of the tolerance, of which the solver then takes up a hundredth
# Of the least binding, threshold - cutoff. The solver's term of a bar is then a fifth of that
# binding, and the whole bar may be half of it.
_SOLVER_SHARE_OF_BINDING = 0.02


class Unsuited(Exception):
    """A method cannot take this problem, or not within its limits. The text says why."""


class TooDeep(Exception):
    """A method cannot search so near to the threshold.

    Attributes:
        depth: a larger search depth, with which it should be asked again.
    """

    def __init__(self, depth: float) -> None:
        self.depth = depth


@dataclass(frozen=True, eq=False)
class States:
    """These are the energies and labels of some states. Each array has the shape (states,).

    Attributes:
        kinetic: the expectation of the kinetic energy.
        potential: the expectation of the potential energy.
        residuals: the norm of H u - E M u in the matrix eigenproblem, weighted by diag(M)^(-1/2).
        parities: +1 or -1, or 0 for a state that has no parity.
        statistics: keys of STATISTICS_LABELS.
    """

    kinetic: Array
    potential: Array
    residuals: Array
    parities: Array
    statistics: Array

    @property
    def energies(self) -> Array:
        """Return E = <T> + <V> of each state."""
        return self.kinetic + self.potential

    def take(self, index: Array | slice) -> "States":
        """Return the states that an index selects, in its order."""
        return States(
            kinetic=self.kinetic[index],
            potential=self.potential[index],
            residuals=self.residuals[index],
            parities=self.parities[index],
            statistics=self.statistics[index],
        )

    @staticmethod
    def join(parts: list["States"]) -> "States":
        """Return the states of all the parts, one part after the other."""
        return States(
            kinetic=np.concatenate([part.kinetic for part in parts]),
            potential=np.concatenate([part.potential for part in parts]),
            residuals=np.concatenate([part.residuals for part in parts]),
            parities=np.concatenate([part.parities for part in parts]),
            statistics=np.concatenate([part.statistics for part in parts]),
        )


@dataclass(frozen=True)
class AdaptedMesh:
    """This is the discretization that `solve` chose to meet a tolerance.

    Attributes:
        degree: that of the splines, or the highest of the spectral elements. On a sinc or sine grid
            it is that of the splines that are fitted to the states.
        coordinates: in words, what the mesh lines follow.
        nodes: the mesh along each ray from the centre; the last node is the box edge or wall, or
            on a stretched grid half a step before it.
        unknowns: the size of the matrix eigenproblem.
    """

    degree: int
    coordinates: str
    nodes: tuple[tuple[float, ...], ...]
    unknowns: int


@dataclass(frozen=True)
class Request:
    """This is what a method is told before any solve, so that it can say whether it suits.

    Attributes:
        hamiltonian: the problem.
        count: the number of states, or None for all.
        tolerance: the absolute error that each energy may have.
        is_insisted: whether the user named the method, so that it should not give way to a
            quicker one.
        progress: is called with a line of text after each mesh, and within a long one.
    """

    hamiltonian: Hamiltonian
    count: int | None
    tolerance: float
    is_insisted: bool = False
    progress: Progress | None = None


@dataclass(frozen=True, eq=False)
class Cluster:
    """This is a pair or triple that binds.

    Attributes:
        ground_state: its lowest energy, with the error bar of that.
        solution: the states on its last mesh, of which the first is the ground state.
    """

    ground_state: GroundState
    solution: "Solution"

    @cached_property
    def wave_functions(self) -> "WaveFunctions":
        """Return the ground state, in Jacobi coordinates of the particles in ascending order."""
        return self.solution.wave_functions(1)


@dataclass(frozen=True, eq=False)
class Goal:
    """This is what a solve is after, once the threshold is known.

    Attributes:
        thresholds: the channels and the threshold of the Hamiltonian.
        clusters: each pair and triple that binds.
        count: the number of states, or None for all.
        tolerance: the absolute error that each energy may have.
        cutoff: a state counts as bound below this energy, which is just under the threshold.
        search_depth: if not None, every state bound by more than this must fit in the box.
    """

    thresholds: Thresholds
    clusters: Mapping[Group, Cluster]
    count: int | None
    tolerance: float
    cutoff: float
    search_depth: float | None

    @property
    def hamiltonian(self) -> Hamiltonian:
        """Return the Hamiltonian whose states are sought."""
        return self.thresholds.hamiltonian

    @property
    def eigenvalue_accuracy(self) -> float:
        """Return the absolute accuracy that the eigen-solver must reach.

        It is a thousandth of the tolerance, or of the search depth if that is less. With three
        coordinates a bar must show that its state is bound, even just below the cutoff. So there
        it is also at most 0.02 (threshold - cutoff).
        """
        accuracy = _SOLVER_SHARE * min(self.tolerance, self.search_depth or math.inf)
        if self.hamiltonian.kind not in THREE_COORDINATES or self.cutoff == math.inf:
            return accuracy
        least_binding = self.thresholds.threshold - self.cutoff
        return min(accuracy, _SOLVER_SHARE_OF_BINDING * least_binding)


@dataclass(frozen=True, eq=False)
class ErrorTerms:
    """These are what one mesh tells of the error of each of its states.

    Each array has the shape (states,), in units of energy. They are the terms e_mesh, e_box and
    e_rounding of the error bar.

    Attributes:
        indicator: an estimate of the discretization error, right within a factor of about ten.
        box_edges: a bound on what the finite box costs.
        round_off: the error that no refinement removes.
        unaligned_steps: whether a step or kink of the potential crosses elements, so that errors
            fall slowly and unevenly, and the indicator may be far too low.
    """

    indicator: Array
    box_edges: Array
    round_off: Array
    unaligned_steps: bool = False


@dataclass(frozen=True, eq=False)
class ErrorBudget:
    """This is what the `ErrorTerms` of each state should come down to on the next mesh.

    Attributes:
        mesh: the aim for the mesh indicator, in the shape (states,).
        box_edges: the aim for the cost of the box, in the same shape.
        states_missing: whether states are known to exist that the box is too small to hold.
    """

    mesh: Array
    box_edges: Array
    states_missing: bool


class StoredForm(Protocol):
    """This reads one kind of wave functions from an archive. It is usually their class itself."""

    @property
    def kind(self) -> str:
        """Return the tag by which an archive names it."""

    def from_stored(
        self, header: Header, arrays: Mapping[str, Array], bodies: Bodies
    ) -> WaveFunctions:
        """Invert `WaveFunctions.stored`, or raise ValueError if the arrays do not fit."""


class Solution(Protocol):
    """This is the solution on one mesh: its lowest states, and what is known of their errors.

    The states are all those below `goal.cutoff`; or at least the lowest `goal.count`, if there are
    so many, and any that lie so near above these that a finer mesh may change their order.
    """

    @property
    def states(self) -> States:
        """Return the states, lowest first."""

    @property
    def error_terms(self) -> ErrorTerms:
        """Return the error terms of the states, in the same order."""

    @property
    def mesh(self) -> AdaptedMesh:
        """Return the mesh as a result reports it."""

    def wave_functions(self, count: int) -> WaveFunctions:
        """Return the wave functions of the lowest `count` states."""

    def refined(self, budget: ErrorBudget) -> Self | None:
        """Solve on a finer mesh that aims at the budget, or return None if that is past a limit.

        The new mesh must at least halve every error that is not already far below its budget, since
        the error bar rests on that.
        """


class Method(ABC):
    """A method is a way to discretize a Hamiltonian, on meshes that can be refined.

    The method and its solutions raise `Unsuited` to hand the problem on to the next method.

    Attributes:
        name: its value of the key `method`, and of `Result.method`. A problem file can name it if
            it is in lower case, with underscores for spaces.
        completeness: a sentence that says how it makes sure that no state is missing.
        stored_as: what reads its wave functions from an archive.
        solves_its_clusters: whether it is also given the pairs and triples that set the threshold.
            If not, each goes to the methods for its own kind of problem.
        takes_a_varying_mass: whether its operator includes one. If not, it gets no such problem.
    """

    name: ClassVar[str]
    completeness: ClassVar[str]
    stored_as: ClassVar[StoredForm]
    solves_its_clusters: ClassVar[bool] = True
    takes_a_varying_mass: ClassVar[bool] = False

    @classmethod
    def takes(cls, term: PotentialTerm) -> bool:
        """Tell whether its operator includes a term. If not, it gets no problem with that term."""
        return isinstance(term, PairPotential)

    @classmethod
    @abstractmethod
    def suited_to(cls, request: Request) -> Self | None:
        """Return the method with its settings for a problem, or raise `Unsuited` with the reason.

        It must decline whatever its operator would leave out. Within one kind of problem, that may
        be statistics, contacts, steps, or for two bodies walls and a radius. None passes the
        problem on without a reason, to a better method of the same name.
        """

    @abstractmethod
    def first(self, goal: Goal, parallel_map: ParallelMap) -> Solution:
        """Solve on a mesh that sees every well, since refinement only improves what it shows.

        It may raise `TooDeep`, and is then asked again for a search to that depth.
        """

    @abstractmethod
    def no_mesh(self, thresholds: Thresholds) -> AdaptedMesh:
        """Return what to report when it is plain, without any solve, that nothing binds."""
