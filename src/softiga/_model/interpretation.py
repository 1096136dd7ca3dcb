"""Some inputs are often meant as something else. They are solved as written, with a notice."""

import math
from collections.abc import Iterator

from softiga._potentials.formula.formula import Formula
from softiga._potentials.sums import terms
from softiga._potentials.table.table import Table
from softiga._types import Potential

from .problem_kind import ProblemKind
from .system import System, bodies_of, potentials_of, varying_mass_of

_QUOTED = 60  # characters of a formula, which are enough to recognise it by


def interpretation_notices(system: System) -> tuple[str, ...]:
    """Say in plain words how each such part of a system was read, without repeating a notice."""
    notices = [*_on_walls(system), *_on_fermions(system)]
    if (mass := varying_mass_of(system)) is not None:
        notices += _on_term(mass, system.dimension)
    for potential in potentials_of(system).values():
        for term in terms(potential):
            notices += _on_term(term, system.dimension)
    if system.three_body_potential is not None:
        for term in terms(system.three_body_potential):
            notices += _on_three_body_term(term)
    return tuple(dict.fromkeys(notices))


def _on_three_body_term(term: Potential) -> Iterator[str]:
    """Yield the remarks of a formula or table, and a notice if a formula calls rho x."""
    if isinstance(term, Formula | Table):
        yield from term._remarks
    if isinstance(term, Formula) and term._names_x:
        yield (
            f"In three_body_potential, x in the formula {term.text[:_QUOTED]!r} is the size rho "
            "of the triple, and not a position. Write r if that is meant."
        )


def _on_term(term: Potential, dimension: int) -> Iterator[str]:
    """Yield the remarks of a formula or table, and a notice if a formula in space is one of x."""
    if isinstance(term, Formula | Table):
        yield from term._remarks
    if isinstance(term, Formula) and dimension > 1 and term._names_x:
        yield (
            f"In {dimension}D, x in the formula {term.text[:_QUOTED]!r} is the distance r, "
            "and not a Cartesian coordinate: the potential is the same in every direction. "
            "Write r if that is meant."
        )


def _on_walls(system: System) -> Iterator[str]:
    """Yield a notice if walls confine a free pair's distance, which looks like a box for both."""
    is_a_free_pair = system.bodies == 2 and math.inf not in system.masses
    if is_a_free_pair and system.domain and all(map(math.isfinite, system.domain)):
        coordinate = "x1 - x2" if system.dimension == 1 else "r between them"
        yield (
            f"The walls of domain act on the distance {coordinate}, and not on each particle: the "
            "centre of mass is free, and left out. To confine each particle, give external a trap "
            "in its place, which may be as steep as (x/a)^20."
        )


def _on_fermions(system: System) -> Iterator[str]:
    """Yield a notice for fermions in space. Any other ground state has no angular momentum."""
    words = [system.statistics] if isinstance(system.statistics, str) else system.statistics
    if bodies_of(system).kind is ProblemKind.THREE_IN_SPACE and "fermion" in words:
        yield (
            "Only states of total angular momentum 0 were sought. With fermions, a state of "
            "another angular momentum may lie lower, or be bound where none of these is."
        )
