"""This module drives a solve to a tolerance, from a Hamiltonian to its `Spectrum`.

The methods are tried in turn until one converges. Each attempt first solves the clusters for the
threshold, and then runs the refinement loop. A cluster is solved by such an attempt too, so
`_attempt` and `find_thresholds` call each other, with fewer bodies each time.
"""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from softiga._errors import TOO_DEEP, ConvergenceError, InputError
from softiga._model.hamiltonian import Hamiltonian
from softiga._model.problem_kind import THREE_COORDINATES, ProblemKind
from softiga._model.terms.term import Group
from softiga._model.thresholds import Thresholds
from softiga._model.wave_functions import WaveFunctions
from softiga._types import Array, Progress

from .clusters import find_clusters
from .error_bar import ErrorBars
from .interface import AdaptedMesh, Cluster, Method, Request, States, Unsuited
from .loop import refine
from .search_depth import faint_state_notices

WARNING = "Warning:"  # starts a notice that puts the energies in doubt though they converged
NEXT_IS_DEGENERATE = "The next state has the energy of the last one, within the tolerance."

# A well surely binds if the energy scale of its low states is less than this share of its depth.
# The share is so small because a survey gives that scale only roughly.
_SURELY_BINDS = 1e-6

MethodsFor = Callable[[Request], Iterable[Method]]  # those to try on a problem, in order


@dataclass(frozen=True, eq=False, kw_only=True)
class Spectrum:
    """These are the states that a solve reports, with what is known of their accuracy.

    Attributes:
        states: the wanted ones, lowest first.
        wave_functions: theirs. It may be None if there is no state.
        thresholds: the channels of the system.
        threshold: the one to report, which is inf in a trap. It is that of `thresholds`, unless
            the contact equation gives it exactly.
        method: the name of the method that found the states.
        completeness: a sentence that says why no state is missing.
        notices: what else the user should know.
        errors: the error bars, in the shape (states,); None on a given discretization.
        converged: False if the tolerance was not reached; a notice then says why.
        searched_to: the search depth, or None if the list is not claimed to be complete.
    """

    states: States
    wave_functions: WaveFunctions | None
    thresholds: Thresholds
    threshold: float
    method: str
    completeness: str
    notices: tuple[str, ...] = ()
    errors: Array | None = None
    converged: bool = True
    searched_to: float | None = None


class _Attempt(NamedTuple):
    """This is what one method made of a problem.

    Attributes:
        method: the one that was tried.
        thresholds: the channels, from the clusters as this attempt solved them.
        bars: those of its last mesh, or None if it is plain without a solve that nothing binds.
    """

    method: Method
    thresholds: Thresholds
    bars: ErrorBars | None


def bound_states(
    request: Request, methods: Iterable[Method], for_clusters: MethodsFor, workers: int = 1
) -> tuple[Spectrum, AdaptedMesh]:
    """Find the lowest states that are asked for, and their mesh, by the first method that can.

    Args:
        request: the problem.
        methods: those to try on it, in order.
        for_clusters: gives the methods for a pair or triple, if a method does not solve its own.
        workers: the number of threads that a method may use.

    Raises:
        Unsuited: every method has declined the problem.
    """
    method, thresholds, bars = _first_to_converge(request, methods, for_clusters, workers)
    if bars is None:
        return _no_states(method, thresholds), method.no_mesh(thresholds)
    return _spectrum(method, bars), bars.solution.mesh


def find_thresholds(
    hamiltonian: Hamiltonian,
    method: Method,
    tolerance: float = math.inf,
    for_clusters: MethodsFor | None = None,
    workers: int = 1,
    progress: Progress | None = None,
) -> tuple[Thresholds, dict[Group, Cluster]]:
    """Return the channels of a system, and each of its clusters that binds.

    The clusters go to `method`, unless it does not solve its own and `for_clusters` gives others.
    `tolerance` is that of the whole system, and matters only for triples.
    """

    def ground_state(part: Hamiltonian, part_tolerance: float) -> ErrorBars | None:
        """Solve a pair or triple for its lowest state."""
        request = Request(part, count=1, tolerance=part_tolerance)
        if method.solves_its_clusters or for_clusters is None:
            return _attempt(request, method, for_clusters, workers).bars
        return _first_to_converge(request, for_clusters(request), for_clusters, workers).bars

    return find_clusters(hamiltonian, tolerance, ground_state, progress)


def _first_to_converge(
    request: Request, methods: Iterable[Method], for_clusters: MethodsFor, workers: int
) -> _Attempt:
    """Return the first attempt that reaches the tolerance, or else the last that ran to its end.

    If every method gives way before its end, raise `Unsuited` with all their reasons.
    """
    attempt = None
    causes = []
    for method in methods:
        try:
            attempt = _attempt(request, method, for_clusters, workers)
        except Unsuited as cause:
            causes.append(str(cause))
            if request.progress:
                request.progress(f"the {method.name} gives way, since {cause}")
            continue
        if attempt.bars is None:
            break
        if not len(attempt.bars.errors):
            _check_that_well_may_be_empty(attempt.thresholds)
        if attempt.bars.failure() is None:
            break
    if attempt is None:
        raise Unsuited(", and ".join(causes))
    return attempt


def _attempt(
    request: Request, method: Method, for_clusters: MethodsFor | None, workers: int
) -> _Attempt:
    """Find the threshold from the clusters, and then refine until the tolerance is met."""
    thresholds, clusters = find_thresholds(
        request.hamiltonian, method, request.tolerance, for_clusters, workers, request.progress
    )
    if not thresholds.can_bind:
        return _Attempt(method, thresholds, None)
    check_count(thresholds, request.count)
    bars = refine(
        method, thresholds, clusters, request.count, request.tolerance, workers, request.progress
    )
    return _Attempt(method, thresholds, bars)


def _no_states(method: Method, thresholds: Thresholds) -> Spectrum:
    """Return the spectrum of a system whose potentials show that nothing binds."""
    no_states = States(
        kinetic=np.empty(0),
        potential=np.empty(0),
        residuals=np.empty(0),
        parities=np.empty(0),
        statistics=np.empty(0),
    )
    return Spectrum(
        states=no_states,
        wave_functions=None,
        thresholds=thresholds,
        threshold=thresholds.threshold,
        method=method.name,
        completeness="It follows from the potentials alone that nothing binds.",
        errors=np.empty(0),
        searched_to=0.0,
    )


def _spectrum(method: Method, bars: ErrorBars) -> Spectrum:
    """Collect the wanted states of the last solution, with what must be said about them."""
    goal = bars.goal
    thresholds = goal.thresholds
    solution = bars.solution
    found = len(bars.errors)
    # A list that stops at the count says nothing of the states above it.
    searched_to = None if found == goal.count else goal.search_depth

    failure = bars.failure()
    notices: tuple[str, ...] = () if failure is None else (failure,)
    energies = solution.states.energies
    has_spare_state = found < len(energies)
    if has_spare_state and energies[found] - energies[found - 1] <= goal.tolerance:
        notices += (NEXT_IS_DEGENERATE,)
    if goal.hamiltonian.kind in THREE_COORDINATES and thresholds.error > goal.tolerance:
        notices += (f"The threshold is known only to within {thresholds.error:.1e}.",)
    notices += faint_state_notices(thresholds, searched_to)

    return Spectrum(
        states=solution.states.take(slice(found)),
        wave_functions=solution.wave_functions(found),
        thresholds=thresholds,
        threshold=thresholds.threshold,
        method=method.name,
        completeness=method.completeness,
        notices=notices,
        errors=bars.errors,
        converged=failure is None,
        searched_to=searched_to,
    )


def _check_that_well_may_be_empty(thresholds: Thresholds) -> None:
    """Refuse to report no state for a well that is far deeper than its zero-point energy.

    Round-off has then hidden its states. This holds for two bodies without a centrifugal term.
    """
    hamiltonian = thresholds.hamiltonian
    if hamiltonian.kind is not ProblemKind.TWO_BODIES or hamiltonian.space.centrifugal:
        return
    v = hamiltonian.two_body_potential
    depth = min(v.limits) - v.minimum
    if depth < math.inf and v.scale < _SURELY_BINDS * depth:
        raise ConvergenceError(TOO_DEEP)


def check_count(thresholds: Thresholds, count: int | None) -> None:
    """Refuse to look for all states if there is no end to them."""
    if count is None and thresholds.has_infinitely_many_states:
        source = "walls" if all(thresholds.hamiltonian.ends) else "potentials"
        cause = "confine" if thresholds.threshold == math.inf else "have a long attractive tail"
        raise InputError(
            f"the {source} {cause}, so there are infinitely many bound states: "
            "set states to a number"
        )
