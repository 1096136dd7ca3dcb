"""This module tells the user what the energies owe to the parts of V that a table does not give.

The error bars are for the potential as interpolated and continued. If another plausible guess
differs from that by dV, first-order perturbation theory gives the shift of a state u as

    |dE| = |integral of dV u^2|.

There are three such guesses: a better interpolant between the rows, the trend past an end at which
V is held, and another physical continuation. A shift above the tolerance gets a notice. If a guess
could change the number of states through the table's ends, the list is no longer called complete.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from softiga._errors import InputError
from softiga._model.system import System, potentials_of
from softiga._model.thresholds import Thresholds
from softiga._model.triple_means import means_over_triples
from softiga._potentials.sums import terms
from softiga._potentials.table.ends import TableEnd
from softiga._potentials.table.table import Table
from softiga._potentials.table.uncertainty import (
    continuation_uncertainty,
    ends,
    interpolation_uncertainty,
)
from softiga._types import Array, Pair

from .bound_states import WARNING, Spectrum


class _TableUse(NamedTuple):
    """This is a table together with its place in a system.

    Attributes:
        table: a term of one or more pair potentials, or of the three-body force.
        pairs: the pairs (i, j), counted from 0, on whose x_i - x_j it acts. There are none if it
            acts on the rho of each triple.
        name: what a notice calls it.
    """

    table: Table
    pairs: list[Pair]
    name: str


class _Findings(NamedTuple):
    """These are the notices on the ends of a table.

    Attributes:
        notices: whole sentences, for the user.
        count_in_doubt: whether the number of bound states may depend on those ends.
    """

    notices: list[str]
    count_in_doubt: bool


def with_table_uncertainty(
    spectrum: Spectrum, system: System, count: int | None, tolerance: float
) -> Spectrum:
    """Return the spectrum with a notice on each effect of a table that exceeds the tolerance.

    `count` is the number of states that was asked for, or None for all.
    """
    uses = _table_uses(system)
    if not uses:
        return spectrum
    lists_all_states = count is None or len(spectrum.states.energies) < count
    notices = list(spectrum.notices)
    searched_to = spectrum.searched_to
    for use in uses:
        notices += _check_interpolation(use, spectrum, tolerance)
        if use.table.extrapolation == "hold":
            findings = _check_held_ends(use, spectrum, lists_all_states, tolerance)
        else:
            findings = _check_continuation(use, spectrum, tolerance)
        notices += findings.notices
        if findings.count_in_doubt:
            searched_to = None
    return replace(spectrum, notices=tuple(notices), searched_to=searched_to)


def _table_uses(system: System) -> list[_TableUse]:
    """List each table of a system once, with all the pairs that use it."""
    pairs_of: dict[Table, list[Pair]] = {}
    for (i, j), potential in potentials_of(system).items():  # these count from 1
        for term in terms(potential):
            if isinstance(term, Table):
                pairs_of.setdefault(term, []).append((i - 1, j - 1))
    uses = [_TableUse(table, pairs, _name(system, pairs)) for table, pairs in pairs_of.items()]
    if system.three_body_potential is not None:
        tables = [term for term in terms(system.three_body_potential) if isinstance(term, Table)]
        uses += [_TableUse(table, [], "the table of three_body_potential") for table in tables]
    return uses


def _shifts(
    spectrum: Spectrum, pairs: Sequence[Pair], changes: Sequence[Callable[[Array], Array]]
) -> Array:
    """Return |sum over the pairs of <dV(x_i - x_j)>|, in the shape (changes dV, states).

    Without pairs, the sum is that of <dV(rho)> over the triples.
    """
    if spectrum.wave_functions is None or not len(spectrum.states.energies):
        return np.empty((len(changes), 0))
    if not pairs:
        hamiltonian = spectrum.thresholds.hamiltonian
        states = len(spectrum.states.energies)
        return np.abs(means_over_triples(hamiltonian, spectrum.wave_functions, states, changes))
    functions = [(pair, change) for change in changes for pair in pairs]
    means = spectrum.wave_functions.expectations(functions)
    return np.abs(means.reshape(len(changes), len(pairs), -1).sum(axis=1))


# The three guesses


def _check_interpolation(use: _TableUse, spectrum: Spectrum, tolerance: float) -> list[str]:
    """Return a notice if a better interpolant would move a state by more than the tolerance."""
    (shifts,) = _shifts(spectrum, use.pairs, [interpolation_uncertainty(use.table)])
    if not (shifts > tolerance).any():
        return []
    bindings = spectrum.threshold - spectrum.states.energies
    unsure = np.flatnonzero(bindings < shifts)
    caveat = f" Whether state {unsure[0]} is bound depends on it too." if len(unsure) else ""
    return [
        f"The energies depend on how {use.name} is interpolated, which the error bars leave out: "
        f"{_moved_states(shifts, tolerance)}.{caveat} Closer rows lessen that."
    ]


def _check_held_ends(
    use: _TableUse, spectrum: Spectrum, lists_all_states: bool, tolerance: float
) -> _Findings:
    """Compare V, held constant past each end of a table, with the trend of the rows there.

    An end gets a warning if its trend moves a state, or if it sets the threshold of a list that is
    meant to hold all states. If it sets the threshold of a shorter list, a milder notice says so.
    """
    table_ends = ends(use.table)
    notices = []
    count_in_doubt = False
    for end, shifts in zip(table_ends, _shifts(spectrum, use.pairs, table_ends), strict=True):
        sets_threshold = _sets_threshold(spectrum.thresholds, use.pairs, end, tolerance)
        if (shifts > tolerance).any() or (sets_threshold and lists_all_states):
            warning = _held_end_warning(use.name, end, shifts, sets_threshold, tolerance)
            notices.append(f"{warning} {_held_end_advice(use.table, end)}")
            count_in_doubt = True
        elif sets_threshold:
            notices.append(
                f"The threshold is only as good as the last row of {use.name}, at x = {end.x:g}. "
                "The states that were asked for do not reach it."
            )
    return _Findings(notices, count_in_doubt)


def _sets_threshold(
    thresholds: Thresholds, pairs: Sequence[Pair], end: TableEnd, tolerance: float
) -> bool:
    """Tell whether the threshold would move by more than the tolerance, if the table went on.

    The trend must change V by more than the tolerance. And a channel in which a pair is past that
    end must lie at the threshold, or get there if V falls by that change.
    """
    if end.side > 0:
        channels = [thresholds.lowest_channel_with(i, j) for i, j in pairs]
        if not pairs:  # every channel parts some triple
            channels = [thresholds.threshold]
    elif pairs and thresholds.hamiltonian.space.dimension == 1:
        channels = [thresholds.lowest_channel_with(j, i) for i, j in pairs]
    else:  # the left end of a radius leads to r = 0, and to no channel
        return False
    lowest = min(channels)
    reaches_threshold = lowest + min(end.change, 0) <= thresholds.threshold + tolerance
    return lowest < math.inf and reaches_threshold and abs(end.change) > tolerance


def _check_continuation(use: _TableUse, spectrum: Spectrum, tolerance: float) -> _Findings:
    """Compare the physical continuation of a table with another that is as plausible.

    A state may be unbound if its binding is less than its shift plus the uncertainty of the limit.
    """
    uncertainty, limit_uncertainty = continuation_uncertainty(use.table)
    (shifts,) = _shifts(spectrum, use.pairs, [uncertainty])
    notices = []
    if (shifts > tolerance).any():
        notices.append(
            f"The energies depend on how {use.name} is continued past its ends, which the error "
            f"bars leave out: {_moved_states(shifts, tolerance)}. More rows lessen that."
        )
    if limit_uncertainty > tolerance and spectrum.threshold < math.inf:
        limit = float(use.table(np.inf))
        notices.append(
            f"The limit of {use.name}, {limit:.9g}, is read off its last rows, and "
            f"may be off by about {limit_uncertainty:.1e}: give it as limit, if you know it."
        )
    bindings = spectrum.threshold - spectrum.states.energies
    unsure = np.flatnonzero(bindings < shifts + limit_uncertainty)
    if len(unsure):
        notices.append(
            f"Whether state {unsure[0]} and those above it are bound depends on the tail."
        )
    return _Findings(notices, count_in_doubt=len(unsure) > 0)


# The wording


def _name(system: System, pairs: list[Pair]) -> str:
    """Return what a notice calls the table of some pairs, which count from 0."""
    if system.bodies == 1:
        return "the table"
    trap = system.bodies  # it comes after the particles
    if any(trap in pair for pair in pairs):
        return "the external table"
    noun = "pairs" if len(pairs) > 1 else "pair"
    listed = " and ".join(f"{i + 1}-{j + 1}" for i, j in pairs)
    return f"the table of the {noun} {listed}"


def _held_end_warning(
    name: str, end: TableEnd, shifts: Array, sets_threshold: bool, tolerance: float
) -> str:
    """Say where a table stops too early, and what holding V there does."""
    side = "left" if end.side < 0 else "right"
    beyond = "<" if end.side < 0 else ">"
    trend = "rising" if end.change > 0 else "falling"
    effects = []
    if sets_threshold:
        effects.append("sets the threshold")
    if (shifts > tolerance).any():
        effects.append(f"moves {_moved_states(shifts, tolerance)}")
    return (
        f"{WARNING} {name} stops at its {side} end, x = {end.x:g}, while V is still {trend}. "
        f"V is held at {end.value:.6g} for x {beyond} {end.x:g}, which {' and '.join(effects)}. "
        "The list of states may be incomplete."
    )


def _held_end_advice(table: Table, end: TableEnd) -> str:
    """Say what the user can do about an end at which a table stops too early."""
    remedy = "Extend the table"
    if _can_be_continued(table, end):
        remedy += ", or continue a molecular curve with extrapolation: physical"
    return f"{remedy}; or, if V is truly flat there, repeat that value in one more row."


def _can_be_continued(table: Table, end: TableEnd) -> bool:
    """Tell whether `extrapolation: physical` takes the table, and continues that end of it."""
    try:
        continued = replace(table, extrapolation="physical")
        continued(0.0)  # the continuation is fitted, and may be refused, on the first call
    except InputError:
        return False
    # The right end always gets a tail. The left one gets its mirror image, or else may get a core.
    return end.side > 0 or bool(table.mirror) or continued._core is not None


def _moved_states(shifts: Array, tolerance: float) -> str:
    """Name the states that move by more than the tolerance, and the largest shift.

    >>> _moved_states(np.array([2, 2, 2, 0, 3, 2]), tolerance=1)
    'states 0 to 2, 4, 5 by up to about 3.0e+00'
    """
    states = np.flatnonzero(shifts > tolerance)
    if len(states) == 1:
        return f"state {states[0]} by about {shifts.max():.1e}"
    after_gaps = np.flatnonzero(np.diff(states) > 1) + 1
    listed = []
    for run in np.split(states, after_gaps):  # of consecutive states
        if len(run) > 2:
            listed.append(f"{run[0]} to {run[-1]}")
        else:
            listed.extend(map(str, run))
    return f"states {', '.join(listed)} by up to about {shifts.max():.1e}"
