"""This module holds `solve`, the one entry point: a system goes in, and its bound states come out.

`solve` checks its arguments and takes one of two paths.

- To a tolerance, it tries the `METHODS` for the kind of problem in turn. `_adaptive` refines the
  mesh of each until the error bars are small enough.
- On a given discretization, it solves once by the paper's softIGA, without error bars.

Either path builds the `Hamiltonian`, finds its `Spectrum`, adds the notices about the input, and
makes a `Result` of it. Four particles in a harmonic trap send their relative motion down the first
path, and `_separation` adds their centre of mass.
"""

import contextlib
import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Literal

import numpy as np

from softiga._adaptive import contact_energies as contact
from softiga._adaptive.bound_states import Spectrum, bound_states, check_count, find_thresholds
from softiga._adaptive.default_tolerance import DEFAULT_TOLERANCE, scaled_tolerance
from softiga._adaptive.interface import (
    NO_STATISTICS,
    STATISTICS_LABELS,
    AdaptedMesh,
    Method,
    Request,
    Unsuited,
)
from softiga._adaptive.table_uncertainty import with_table_uncertainty
from softiga._linalg.threads import serial_blas
from softiga._methods.adaptive_splines.method import AdaptiveSplines
from softiga._methods.dvr.method import (
    HeavySpokesSineDVR,
    MappedSincDVR,
    SincProductDVR,
    UniformSineDVR,
)
from softiga._methods.soft_iga.discretization import Discretization
from softiga._methods.soft_iga.solver import TWO_COORDINATES, Box, check_discretization
from softiga._methods.spectral_elements.orderings.method import OrderingElements
from softiga._methods.spectral_elements.perimetric.method import TriangleElements
from softiga._model.hamiltonian import Hamiltonian
from softiga._model.interpretation import interpretation_notices
from softiga._model.problem_kind import ProblemKind
from softiga._model.symmetry import radial_labels
from softiga._model.system import System, bodies_of
from softiga._separation.ladder import trapped_spectrum
from softiga._separation.relative_motion import surveyed_trap

from ._errors import (
    MAX_STATES,
    MAX_STATES_OF_ONE_COORDINATE,
    ConvergenceError,
    InputError,
    one_of,
    positive,
    whole_number,
)
from ._result.result import Result
from ._types import Progress

# The methods for each kind of problem, in the order in which they are tried: the quickest first.
# Four in a trap need no row, since their relative motion is that of four on a line.
METHODS: dict[ProblemKind, list[type[Method]]] = {
    ProblemKind.TWO_BODIES: [MappedSincDVR, AdaptiveSplines],
    ProblemKind.THREE_ON_A_LINE: [
        HeavySpokesSineDVR,
        SincProductDVR,
        UniformSineDVR,
        AdaptiveSplines,
    ],
    ProblemKind.FOUR_ON_A_LINE: [OrderingElements],
    ProblemKind.THREE_IN_SPACE: [TriangleElements],
}
_AUTO = "auto"  # the value of `method` that tries them all; the others are their names


def all_methods() -> list[type[Method]]:
    """List the methods of the table, once for each kind of problem that they take."""
    return [method for row in METHODS.values() for method in row]


def solve(
    system: System,
    discretization: Discretization | None = None,
    *,
    states: int | Literal["all"] = "all",
    tolerance: float | None = None,
    progress: Progress | None = None,
    method: str = "auto",
) -> Result:
    """Find the bound states of a system, lowest first.

    Args:
        system: the masses and potentials.
        discretization: solve on just this box and mesh, without error estimates. By default they
            are chosen and refined to meet the tolerance.
        states: how many, or "all". Fewer are returned, with a notice, if there are no more.
        tolerance: absolute, on each energy; 1e-8 by default, or with units about 1e-8 of the
            zero-point energy. If it is not reached the result has `converged` False and a notice
            that says why.
        progress: called with a line of text after each mesh, and within a long one.
        method: "grid" or "splines" to insist on one, as for a cross-check. "auto" takes the grid
            where it applies and should be quicker, and the splines if it does not converge.

    Raises:
        InputError: the problem is ill-posed or past a limit, or the method does not apply.
        ConvergenceError: the numerics gave up, as when an eigen-solver does not converge.

    >>> from softiga import Shape
    >>> solve(System.two_body(Shape("poschl_teller", beta=3))).energies.round(8)
    array([-2. , -0.5])
    """
    if not isinstance(system, System):
        raise InputError(f"system must be a System, not {type(system).__name__}")
    method_names = dict.fromkeys([each.name for each in all_methods()])  # each once, in order
    one_of("method", method, [_AUTO, *method_names])
    kind = bodies_of(system).kind
    count = _checked_count(states, kind, discretization)

    if discretization is None:
        if tolerance is not None:
            tolerance = positive("tolerance", tolerance)
        if kind is ProblemKind.FOUR_IN_A_TRAP:
            return _solve_by_separation(system, count, tolerance, method, progress)
        return _solve_to_tolerance(system, kind, count, tolerance, method, progress)
    _check_options_of_a_discretization(tolerance, method)
    check_discretization(system, discretization)
    return _solve_on_discretization(system, discretization, count)


# The arguments


def _checked_count(
    states: int | Literal["all"], kind: ProblemKind, discretization: Discretization | None
) -> int | None:
    """Return the number of states that is asked for, or None for all."""
    if isinstance(states, str) and states == "all":
        return None
    if kind is ProblemKind.TWO_BODIES and discretization is None:
        return whole_number("states", states, 1, MAX_STATES_OF_ONE_COORDINATE)
    return whole_number("states", states, 1, MAX_STATES)


def _check_options_of_a_discretization(tolerance: float | None, method: str) -> None:
    """Refuse the arguments that do not go with a given discretization."""
    if tolerance is not None:
        raise InputError("give a tolerance or a discretization, not both")
    if method not in (_AUTO, AdaptiveSplines.name):
        raise InputError(
            f"a discretization is one of splines: give it or the method {method}, not both"
        )


# The path to a tolerance


def _solve_to_tolerance(
    system: System,
    kind: ProblemKind,
    count: int | None,
    tolerance: float | None,
    choice: str,
    progress: Progress | None,
) -> Result:
    """Solve on meshes that are refined to the tolerance, or to the default one if it is None.

    `choice` is the user's value of `method`.
    """
    # This comes first, since it refuses statistics that the angular momentum rules out.
    is_radial = kind is ProblemKind.TWO_BODIES and system.dimension > 1
    labels = radial_labels(system) if is_radial else None

    with _reporting_breakdowns(), serial_blas() as workers:
        hamiltonian = Hamiltonian.of(system)
        if tolerance is None:
            tolerance = _default_tolerance(system, hamiltonian)
        spectrum, mesh = _refined_spectrum(hamiltonian, count, tolerance, choice, workers, progress)

    if labels is not None:
        spectrum = _with_radial_labels(spectrum, *labels)
    spectrum = _with_notices(spectrum, system, count, tolerance)
    return _result(system, spectrum, mesh, tolerance)


def _solve_by_separation(
    system: System,
    count: int | None,
    tolerance: float | None,
    choice: str,
    progress: Progress | None,
) -> Result:
    """Solve the relative motion in a harmonic trap, and add the ladder of the centre of mass."""
    with _reporting_breakdowns(), serial_blas() as workers:
        trapped = surveyed_trap(system).hamiltonian
        if tolerance is None:
            tolerance = _default_tolerance(system, trapped)
        solve_free = partial(_refined_spectrum, choice=choice, workers=workers, progress=progress)
        spectrum, mesh = trapped_spectrum(system, trapped, solve_free, count, tolerance, progress)
    spectrum = _with_notices(spectrum, system, count, tolerance)
    return _result(system, spectrum, mesh, tolerance)


def _refined_spectrum(
    hamiltonian: Hamiltonian,
    count: int | None,
    tolerance: float,
    choice: str,
    workers: int,
    progress: Progress | None,
) -> tuple[Spectrum, AdaptedMesh]:
    """Return the states and the last mesh of the first chosen method that converges.

    If none does, they are those of the last one that ran to its end. Some systems of contacts have
    an equation of their own, which then gives the energies. The method only checks those, and so
    runs to a fixed tolerance.
    """
    contact_energy = contact.two_body_energy(hamiltonian)
    if contact_energy is None:
        method_tolerance = tolerance
    else:
        method_tolerance = contact.METHOD_TOLERANCE * abs(contact_energy)
    request = Request(
        hamiltonian, count, method_tolerance, is_insisted=choice != _AUTO, progress=progress
    )
    try:
        spectrum, mesh = bound_states(
            request, _suited_methods(request, choice), for_clusters=_suited_methods, workers=workers
        )
    except Unsuited as cause:
        raise _refusal(hamiltonian, choice, cause) from None
    if contact_energy is not None:
        spectrum = contact.sharpened(spectrum, hamiltonian, contact_energy, tolerance)
    return spectrum, mesh


def _suited_methods(request: Request, choice: str = _AUTO) -> Iterator[Method]:
    """Yield the chosen methods of the table that suit a problem, or raise `Unsuited` if none do.

    A method is not asked until those before it have been tried.
    """
    causes = []
    is_any_suited = False
    for method_type in METHODS[request.hamiltonian.kind]:
        if choice not in (_AUTO, method_type.name):
            continue
        try:
            _check_terms(method_type, request.hamiltonian)
            method = method_type.suited_to(request)
        except Unsuited as cause:
            causes.append(str(cause))
            continue
        if method is not None:
            is_any_suited = True
            yield method
    if not is_any_suited:
        distinct_causes = dict.fromkeys(causes)
        raise Unsuited(", and ".join(distinct_causes) or "it is for another kind of problem")


def _check_terms(method: type[Method], hamiltonian: Hamiltonian) -> None:
    """Decline a Hamiltonian with a term that a method would leave out."""
    if hamiltonian.kinetic.varying_mass is not None and not method.takes_a_varying_mass:
        raise Unsuited("it cannot take a mass that varies")
    for term in hamiltonian.terms:
        if not method.takes(term):
            raise Unsuited(f"it cannot take this {term.name}")


def _refusal(hamiltonian: Hamiltonian, choice: str, cause: Unsuited) -> InputError:
    """Explain why the chosen methods did not solve a problem, and what may."""
    if choice == _AUTO:
        return InputError(f"no method suits this problem: {cause}")
    has_splines = AdaptiveSplines in METHODS[hamiltonian.kind]
    if choice == AdaptiveSplines.name and not has_splines:
        return InputError(f"the splines take {TWO_COORDINATES}: leave method out")
    advice = "leave method out"
    if has_splines and all(map(AdaptiveSplines.takes, hamiltonian.terms)):
        advice += ", and the splines take it"
    return InputError(f"the method {choice} does not suit this problem: {cause}; {advice}")


def _with_radial_labels(spectrum: Spectrum, parity: int, exchange: int) -> Spectrum:
    """Give every state the parity and the exchange sign that the angular momentum implies.

    `exchange` is 0 if the particles are not identical.
    """
    count = len(spectrum.states.energies)
    statistics = NO_STATISTICS if exchange == 0 else exchange
    states = replace(
        spectrum.states, parities=np.full(count, parity), statistics=np.full(count, statistics)
    )
    return replace(spectrum, states=states)


# The path on a given discretization


def _solve_on_discretization(
    system: System, discretization: Discretization, count: int | None
) -> Result:
    """Solve on just one box and mesh. The default tolerance decides what is worth a notice."""
    with _reporting_breakdowns(), serial_blas() as workers:
        hamiltonian = Hamiltonian.of(system)
        box = Box.of(hamiltonian, discretization)
        spectrum = _spectrum_in_box(box, count, workers)
    spectrum = _with_notices(spectrum, system, count, _default_tolerance(system, hamiltonian))
    return _result(system, spectrum, discretization, tolerance=None, unknowns=box.unknowns)


def _spectrum_in_box(box: Box, count: int | None, workers: int) -> Spectrum:
    """Return the states of a given box and mesh that bind by more than the threshold's error.

    The threshold is that of the whole line, for which the adaptive splines solve the pairs.
    """
    thresholds, _ = find_thresholds(box.frame.hamiltonian, AdaptiveSplines())
    check_count(thresholds, count)
    cutoff = thresholds.threshold - thresholds.error
    states, wave_functions = box.solve(count, cutoff, workers)

    notices = box.notices
    if count is not None and len(states.energies) < count:
        notices += (
            f"This box and mesh hold {len(states.energies)} of the {count} bound states asked for; "
            "their other states lie above the threshold.",
        )
    return Spectrum(
        states=states,
        wave_functions=wave_functions,
        thresholds=thresholds,
        threshold=thresholds.threshold,
        method=AdaptiveSplines.name,
        completeness=box.completeness,
        notices=notices,
    )


# What both paths share


@contextlib.contextmanager
def _reporting_breakdowns() -> Iterator[None]:
    """Turn a failure deep in the linear algebra into the error that `solve` promises."""
    try:
        yield
    except (np.linalg.LinAlgError, ArithmeticError) as error:
        raise ConvergenceError(
            f"the numerics broke down ({error}): choose units of length and energy that bring the "
            "numbers of this problem nearer to 1"
        ) from error


def _default_tolerance(system: System, hamiltonian: Hamiltonian) -> float:
    """Return the tolerance of a problem that names none. With units it follows its energies."""
    return DEFAULT_TOLERANCE if system.units is None else scaled_tolerance(hamiltonian)


def _with_notices(
    spectrum: Spectrum, system: System, count: int | None, tolerance: float
) -> Spectrum:
    """Add the notices on tables, on a list shorter than was asked, and on how input was read."""
    spectrum = with_table_uncertainty(spectrum, system, count, tolerance)
    notices = spectrum.notices
    found = len(spectrum.states.energies)
    is_complete = spectrum.converged and spectrum.searched_to is not None
    if is_complete and count is not None and found < count:
        notices = (f"{count} states were asked for, and the system has {found} bound.", *notices)
    notices = (*notices, *interpretation_notices(system))
    if not notices:  # the usual case is spared a copy
        return spectrum
    return replace(spectrum, notices=notices)


def _result(
    system: System,
    spectrum: Spectrum,
    discretization: Discretization | AdaptedMesh,
    tolerance: float | None,
    unknowns: int | None = None,
) -> Result:
    """Put a spectrum in the user's terms: words for statistics, None for an infinite threshold.

    `unknowns` are those of a given discretization. An adapted mesh holds its own.
    """
    states = spectrum.states
    statistics = [STATISTICS_LABELS[label] for label in states.statistics]
    clusters = spectrum.thresholds.lowest_clusters
    channel = None if clusters is None else tuple(map(bodies_of(system).labels, clusters))
    return Result(
        system=system,
        discretization=discretization,
        energies=states.energies,
        errors=spectrum.errors,
        threshold=float(spectrum.threshold) if spectrum.threshold < math.inf else None,
        parities=tuple(map(int, states.parities)),
        statistics=tuple(statistics),
        kinetic=states.kinetic,
        potential=states.potential,
        residuals=states.residuals,
        tolerance=tolerance,
        converged=spectrum.converged,
        searched_to=spectrum.searched_to,
        notices=spectrum.notices,
        method=spectrum.method,
        channel=channel,
        _completeness=spectrum.completeness,
        _unknowns=unknowns,
        _threshold_error=float(spectrum.thresholds.error),
        _wave_functions=spectrum.wave_functions,
    )
