"""The one entry point: a system in, its bound states out."""

import math
from typing import Any, Literal

from ._accuracy import contact
from ._accuracy.bound_states import bound_states, check_count
from ._accuracy.spectrum import Spectrum
from ._accuracy.thresholds import find_breakup
from ._eigen.threads import serial_blas
from ._errors import MAX_STATES, InputError, positive, whole
from ._method import STATISTICS_LABELS, AdaptedMesh, Method
from ._physics.potentials.table import Table, continuation
from ._physics.surveyed_system import SurveyedSystem
from ._physics.system import System
from ._result.result import Result
from ._splines.adapted.method import AdaptedSplines
from ._splines.box.box import Box
from ._splines.box.discretization import Discretization
from ._types import Progress

DEFAULT_TOLERANCE = 1e-8


def solve(
    system: System,
    discretization: Discretization | None = None,
    *,
    states: int | Literal["all"] = "all",
    tolerance: float | None = None,
    progress: Progress | None = None,
) -> Result:
    """Find the bound states of a system, lowest first.

    Args:
        system: the masses and potentials, with hbar = 1.
        discretization: solve on just this box and mesh, without error estimates. By default they
            are chosen and refined to meet the tolerance.
        states: how many, or "all". Fewer are returned, with a notice, if there are no more.
        tolerance: absolute, on each energy; 1e-8 by default. If it is not reached the result has
            `converged` False and a notice that says why.
        progress: called with a line of text after each mesh.

    Raises:
        InputError: the problem is ill-posed or past a limit.
        ConvergenceError: the eigen-solver gave up.

    >>> from softiga import Shape
    >>> solve(System.two_body(Shape("poschl_teller", beta=3))).energies.round(8)
    array([-2. , -0.5])
    """
    if not isinstance(system, System):
        raise InputError(f"system must be a System, not {type(system).__name__}")
    count = (
        None
        if isinstance(states, str) and states == "all"
        else whole("states", states, 1, MAX_STATES)
    )
    if discretization is None:
        tolerance = DEFAULT_TOLERANCE if tolerance is None else positive("tolerance", tolerance)
        with serial_blas() as workers:
            surveyed = SurveyedSystem.of(system)
            spectrum, mesh = _to_tolerance(surveyed, count, tolerance, workers, progress)
        return _result(system, spectrum, mesh, tolerance)
    if not isinstance(discretization, Discretization):
        raise InputError(
            f"discretization must be a Discretization, not {type(discretization).__name__}"
        )
    if tolerance is not None:
        raise InputError("give a tolerance or a discretization, not both")
    with serial_blas() as workers:
        spectrum = _in_box(SurveyedSystem.of(system), discretization, count, workers)
    return _result(system, spectrum, discretization, None)


def _choose_method(system: SurveyedSystem, tolerance: float) -> Method[Any]:
    """The one place where a method is picked."""
    return AdaptedSplines.suited_to(system, tolerance)


def _to_tolerance(
    system: SurveyedSystem,
    count: int | None,
    tolerance: float,
    workers: int,
    progress: Progress | None,
) -> tuple[Spectrum, AdaptedMesh]:
    pair_energy = contact.two_body_energy(system)
    aim = tolerance if pair_energy is None else -contact.METHOD_TOLERANCE * pair_energy
    method = _choose_method(system, aim)
    spectrum, mesh = bound_states(system, method, count, aim, workers, progress)
    if pair_energy is not None:
        spectrum = contact.sharpened(spectrum, system, pair_energy, tolerance)
    return spectrum, mesh


def _in_box(
    system: SurveyedSystem, discretization: Discretization, count: int | None, workers: int
) -> Spectrum:
    box = Box.of(system, discretization)
    breakup, _ = find_breakup(system, AdaptedSplines())
    check_count(breakup, count)
    states, wave_functions = box.solve(count, breakup.threshold - breakup.error, workers)
    notices = box.notices
    if count and len(states.energies) < count:
        notices += (
            f"This box and mesh hold {len(states.energies)} of the {count} bound states asked for; "
            "their other states lie above the threshold.",
        )
    return Spectrum(
        states=states, wave_functions=wave_functions, threshold=breakup.threshold, notices=notices
    )


def _result(
    system: System,
    spectrum: Spectrum,
    discretization: Discretization | AdaptedMesh,
    tolerance: float | None,
) -> Result:
    states = spectrum.states
    tables = tuple(
        f"Past the table of the pair {i}-{j}, {continuation(potential)}."
        for (i, j), potential in system.pairs.items()
        if isinstance(potential, Table)
    )
    return Result(
        system=system,
        discretization=discretization,
        energies=states.energies,
        errors=spectrum.errors,
        threshold=float(spectrum.threshold) if spectrum.threshold < math.inf else None,
        parities=tuple(map(int, states.parities)),
        statistics=tuple(STATISTICS_LABELS[label] for label in states.statistics),
        kinetic=states.kinetic,
        potential=states.potential,
        residuals=states.residuals,
        tolerance=tolerance,
        converged=spectrum.converged,
        searched_to=spectrum.searched_to,
        notices=spectrum.notices + tables,
        _wave_functions=spectrum.wave_functions,
    )
