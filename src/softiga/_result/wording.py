"""This module puts a system into words, for the head of a report and the labels of a plot."""

from collections.abc import Iterable

from softiga._model.problem_kind import THREE_COORDINATES
from softiga._model.statistics import as_groups
from softiga._model.system import System, bodies_of
from softiga._potentials.formula.formula import Formula, parameters_as_written
from softiga._potentials.shapes import Shape
from softiga._potentials.sums import terms
from softiga._potentials.table.table import Table
from softiga._types import Potential


def unit_of(system: System, kind: str, pattern: str) -> str:
    """Put the unit of a kind, such as "energy", into a pattern, such as "/{}".

    A system without units gives "". A unit with a slash is bracketed if the pattern has one too.
    """
    if system.units is None:
        return ""
    name = system.units[kind]
    return pattern.format(f"({name})" if "/" in name and "/" in pattern else name)


def units_in_words(system: System) -> str:
    """Say what the units are, where energies are measured from, and which sign attracts."""
    signs = "are measured from the zero of the potentials, and V < 0 attracts"
    if system.units is None:
        return f"hbar = 1; energies {signs}"
    return (
        "masses in {mass}, lengths in {length}; energies in {energy} ".format(**system.units)
        + signs
    )


def problem_in_words(system: System) -> list[str]:
    """Describe a system in lines: its masses, its space and statistics, and each potential."""
    noun = "Masses" if system.bodies > 1 else "Mass"
    masses = ", ".join(map(_mass_in_words, system.masses))
    lines = [f"{noun} {masses} ({units_in_words(system)})"]
    if space := _space_in_words(system):
        lines.append(f"Space: {space}")
    if bodies_of(system).kind in THREE_COORDINATES and system.statistics != "any":
        lines.append(f"Statistics: {_statistics_in_words(system)}")
    for (i, j), potential in system.pairs.items():
        lines.append(f"Pair {i}-{j}: {_potential_in_words(potential)}")
    if system.potential is not None:
        lines.append(f"Potential: {_potential_in_words(system.potential)}")
    for i, potential in (system.external or {}).items():
        lines.append(f"External on {i}: {_potential_in_words(potential)}")
    if system.three_body_potential is not None:
        lines.append(f"Each triple, at rho: {_potential_in_words(system.three_body_potential)}")
    return lines


def _mass_in_words(mass: float | Potential) -> str:
    """Give a mass as its number, or as the function of x that it is."""
    return _term_in_words(mass, symbol="m") if callable(mass) else f"{mass:g}"


def _space_in_words(system: System) -> str:
    """Describe the dimension, the domain and the charges. The plain line gives ""."""
    parts = []
    if system.dimension > 1:
        parts.append(f"{system.dimension}D, angular momentum {system.angular_momentum}")
    if system.domain:
        on_a_line = "x" if system.bodies == 1 else "x1 - x2"
        coordinate = "r" if system.dimension > 1 else on_a_line
        low, high = system.domain
        parts.append(f"domain from {low:g} to {high:g}, for {coordinate}")
    if system.charges:
        parts.append("charges " + ", ".join(f"{charge:g}" for charge in system.charges))
    if system.dielectric != 1:
        parts.append(f"dielectric constant {system.dielectric:g}")
    if system.keldysh_length is not None:
        parts.append(f"Keldysh length {system.keldysh_length:g}")
    return "; ".join(parts)


def _statistics_in_words(system: System) -> str:
    """Say which particles are bosons and which are fermions."""
    statistics = system.statistics
    groups = as_groups(system.identical)
    if not groups:
        return f"{statistics}, for all particles that are alike"
    words = [statistics] * len(groups) if isinstance(statistics, str) else statistics
    return "; ".join(
        f"{word} for {_listed(group)}" for word, group in zip(words, groups, strict=True)
    )


def _listed(particles: Iterable[int]) -> str:
    """List particles by their numbers, with the word trap for 0."""
    return ", ".join(str(i or "trap") for i in particles)


def channel_in_words(clusters: Iterable[Iterable[int]]) -> str:
    """Write the clusters of a channel, as in (trap, 1, 2) + (3)."""
    return " + ".join(f"({_listed(cluster)})" for cluster in clusters)


def _potential_in_words(potential: Potential) -> str:
    """Describe each term of a potential."""
    return "; plus ".join(map(_term_in_words, terms(potential)))


def _term_in_words(term: Potential, symbol: str = "V") -> str:
    """Describe a shape, a table, a Python function, or a formula for the quantity `symbol`."""
    if isinstance(term, Shape):
        words = f"{term.name}, V = -beta f with beta = {term.beta:.12g}"
        if term.width != 1 or term.center != 0:
            words += f", width {term.width:g}, center {term.center:g}"
        return words
    if isinstance(term, Formula):
        on_one_line = " ".join(term.text.split())
        parameters = parameters_as_written(term)
        values = "".join(f", {name} = {value:g}" for name, value in parameters.items())
        return f"{symbol} = {on_one_line}{values}"
    if isinstance(term, Table):
        words = f"a table of {len(term.x)} rows from x = {term.x[0]:g} to {term.x[-1]:g}"
        if term.mirror:
            words += ", mirrored"
        words += f", {term.interpolation} in between"
        if tail := term._tail:
            words += f", then {tail.limit:.9g} - C/x^{tail.power:.3g}"
        return words
    return "a Python function"
