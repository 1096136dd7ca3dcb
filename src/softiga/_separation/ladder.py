"""Each level e_r of the relative motion carries a ladder of states of the centre of mass:

    E = e_r + (n + 1/2) omega,   n = 0, 1, 2, ...

If the lowest k relative levels are known, any other lies at or above the last of them. So no state
is missing below the foot of the last ladder, e_last + omega / 2, which is called the ceiling here.
The relative motion is solved for more levels until as many states as were asked for lie under that.
In a weak trap the ceiling may be known to be higher; see `weak_trap`.

The ladder is exact, so a state has the error of its relative level. Its kinetic and potential
energy each gain half of (n + 1/2) omega. Its parity gains the factor (-1)^n, and its exchange
symmetry nothing, since no exchange moves the centre of mass.
"""

import itertools
import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from softiga._adaptive.bound_states import NEXT_IS_DEGENERATE, Spectrum, check_count
from softiga._adaptive.interface import AdaptedMesh, States
from softiga._model.hamiltonian import Hamiltonian
from softiga._model.harmonic_trap import HarmonicTrap
from softiga._model.system import System
from softiga._model.thresholds import Thresholds
from softiga._types import EPSILON, Array, Progress

from .oscillator import Oscillator
from .relative_motion import SolveFree, relative_hamiltonian, trap_of
from .wave_functions import TrappedWaveFunctions
from .weak_trap import floor_of_second_level

# One level shows nothing above the ground state. Two suffice if the second lies above many rungs.
_FIRST_LEVELS = 2
# Three relative oscillators need a number of levels that grows as the power 3/4 of the number of
# states. This power is higher, since a few spare levels cost less than another solve.
_GROWTH = 0.85
_ROUND_OFF = 8 * EPSILON  # relative, of a rung: that of omega, and of the sums that it enters

_COMPLETENESS = "The ladder of the centre of mass was added exactly."


class _Rungs(NamedTuple):
    """These are the states that are sure to be the lowest. Each array has the shape (states,).

    Attributes:
        states: their energies and labels, lowest first.
        levels: the number r of the relative level of each.
        quanta: the n of each.
        errors: their error bars.
        is_cut: whether the next state has the energy of the last, within the tolerance.
    """

    states: States
    levels: Array
    quanta: Array
    errors: Array
    is_cut: bool


def trapped_spectrum(
    system: System,
    trapped: Hamiltonian,
    solve_free: SolveFree,
    count: int | None,
    tolerance: float,
    progress: Progress | None = None,
) -> tuple[Spectrum, AdaptedMesh]:
    """Return the lowest `count` states in a trap, and the last mesh of their relative motion.

    `trapped` is the Hamiltonian of the whole system. A count of None, for all states, is refused.
    """
    trap = trap_of(system)
    hamiltonian = relative_hamiltonian(system, trapped)
    check_count(Thresholds(hamiltonian, {}), count)
    assert count is not None

    floor = -math.inf
    if count > 1:
        floor = floor_of_second_level(system, trapped, solve_free, count)
    asked = 1 if floor > -math.inf else min(count, _FIRST_LEVELS)
    while True:
        if progress:
            progress(f"the relative motion, for {asked} states")
        relative, mesh = solve_free(hamiltonian, asked, tolerance)
        found = len(relative.states.energies)
        if not found:  # a notice says that the solve has failed
            return replace(relative, wave_functions=None), mesh
        rungs = _lowest_rungs(trap, relative, floor, count, tolerance)
        if len(rungs.levels) == count or found < asked:
            return _with_detuning(_spectrum(trap, relative, rungs), trap, tolerance), mesh
        asked = _more_levels(asked, len(rungs.levels), count)


def _more_levels(levels: int, states: int, count: int) -> int:
    """Estimate how many levels give `count` states, if so many `levels` gave so many `states`.

    Each further level gives at least one state, so no more are needed than states are lacking.
    """
    estimate = round(levels * (count / states) ** _GROWTH)
    return min(max(estimate, levels + 1), levels + count - states)


def _lowest_rungs(
    trap: HarmonicTrap, relative: Spectrum, floor: float, count: int, tolerance: float
) -> _Rungs:
    """Merge the ladders, and keep up to `count` states that lie under the ceiling.

    `floor` is an energy that no unknown relative level lies below, or -inf. A state within the
    error bar of the last foot is kept too, so that a degeneracy costs no more solves.
    """
    assert relative.errors is not None
    found = len(relative.errors)
    levels, quanta = np.divmod(np.arange(found * (count + 1)), count + 1)  # and one rung to spare
    all_states = _on_rungs(trap, relative.states.take(levels), quanta)
    energies = all_states.energies
    ladders = (quanta + 0.5) * trap.frequency
    bars = relative.errors[levels] + _ROUND_OFF * ladders

    last_foot = energies[quanta == 0][-1]
    bar_of_foot = bars[quanta == 0][-1]
    tie = np.clip(tolerance - bar_of_foot, 0, bar_of_foot)
    least_unknown = max(last_foot - bar_of_foot, floor + trap.frequency / 2)
    ceiling = max(last_foot + tie, least_unknown - tolerance)
    order = np.argsort(energies, kind="stable")
    kept = order[energies[order] <= ceiling][:count]
    last = energies[kept[-1]]

    is_cut = energies[order[len(kept)]] - last <= tolerance
    if NEXT_IS_DEGENERATE in relative.notices and abs(last_foot - last) <= tolerance:
        is_cut = True
    errors = _errors_in_order(energies[order], bars[order], least_unknown)
    return _Rungs(all_states.take(kept), levels[kept], quanta[kept], errors[: len(kept)], is_cut)


def _on_rungs(trap: HarmonicTrap, relative: States, quanta: Array) -> States:
    """Give relative states each so many quanta of the centre of mass.

    The mirror x -> -x is a symmetry of the oscillator only if that is centred at 0.
    """
    half_of_ladder = (quanta + 0.5) * trap.frequency / 2
    signs = (-1) ** quanta if trap.center == 0 else 0
    return replace(
        relative,
        kinetic=relative.kinetic + half_of_ladder,
        potential=relative.potential + half_of_ladder,
        parities=relative.parities * signs,
    )


def _errors_in_order(energies: Array, bars: Array, least_unknown: float) -> Array:
    """Bound the error of the j-th of some ascending energies, as that of the j-th true one.

    Neighbours may trade places within their bars. But the j-th true energy lies between the j-th of
    the lower ends of the bars and the j-th of their upper ends, or else it belongs to a level that
    was not solved for, and those lie above `least_unknown`.
    """
    lowest = np.minimum(np.sort(energies - bars), least_unknown)
    highest = np.sort(energies + bars)
    return np.max([bars, energies - lowest, highest - energies], axis=0)


def _spectrum(trap: HarmonicTrap, relative: Spectrum, rungs: _Rungs) -> Spectrum:
    """Put the states of the ladders in the place of those of the relative motion."""
    assert relative.wave_functions is not None
    notices = tuple(notice for notice in relative.notices if notice != NEXT_IS_DEGENERATE)
    if rungs.is_cut:
        notices += (NEXT_IS_DEGENERATE,)
    wave_functions = TrappedWaveFunctions(
        masses=trap.masses,
        relative=relative.wave_functions,
        relative_count=len(relative.states.energies),
        oscillator=Oscillator(trap.center, 1 / math.sqrt(sum(trap.masses) * trap.frequency)),
        levels=rungs.levels,
        quanta=rungs.quanta,
    )
    return replace(
        relative,
        states=rungs.states,
        wave_functions=wave_functions,
        errors=rungs.errors,
        completeness=f"{relative.completeness} {_COMPLETENESS}",
        notices=notices,
    )


def _with_detuning(spectrum: Spectrum, trap: HarmonicTrap, tolerance: float) -> Spectrum:
    """Widen the bars by what the unequal frequencies of rounded input may do, and give the verdict.

    The trap that was solved, U, differs from the given one by at most U d / 2 for the detuning d.
    To first order that moves a state by at most <U> d / 2. The bars get twice as much, with the
    greatest <U> of any state, since the states of one level may mix.
    """
    assert spectrum.errors is not None
    errors = spectrum.errors
    notices = spectrum.notices
    if trap.detuning:
        shift = trap.detuning * _energies_of_trap(trap, spectrum).max()
        errors = errors + shift
        notices += (
            f"The frequencies of the trap differ by a share of {trap.detuning / 2:.1e}, and were "
            f"taken as equal. That adds {shift:.1e} to each error bar.",
        )
    if not spectrum.converged or errors.max() <= tolerance:
        return replace(spectrum, errors=errors, notices=notices)
    if trap.detuning:
        cause = "the betas of external have too few digits for it"
    else:
        cause = "round-off in double precision allows no less"
    failure = (
        f"The tolerance {tolerance:g} was not reached: {cause}. The accuracy reached is "
        f"{errors.max():.1e}; ask for a tolerance of {2 * errors.max():.0e} or more."
    )
    return replace(spectrum, errors=errors, notices=(failure, *notices), converged=False)


def _energies_of_trap(trap: HarmonicTrap, spectrum: Spectrum) -> Array:
    """Return <U> of each state: half of its ladder's energy, and the mean of each spring."""
    functions = spectrum.wave_functions
    assert isinstance(functions, TrappedWaveFunctions)
    pairs = itertools.combinations(range(len(trap.masses)), 2)
    springs = functions.expectations([((i, j), trap.spring((i + 1, j + 1))) for i, j in pairs])
    return (functions.quanta + 0.5) * trap.frequency / 2 + springs.sum(axis=0)
