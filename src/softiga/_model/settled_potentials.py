"""A `System` keeps each potential in a settled form, which the solver can sample as it is.

A list has become a sum, each table is in the system's units, and a shape that was given by its
scattering length has the depth that gives it. With `check_ranges`, numbers past the limits of the
solver are refused too. Bodies count from 1 here.
"""

from collections.abc import Mapping
from typing import NamedTuple, TypeGuard

from softiga._errors import InputError
from softiga._potentials import ranges
from softiga._potentials.shapes import Shape
from softiga._potentials.sums import sum_of, terms
from softiga._potentials.table.table import Table, in_units
from softiga._types import Pair, Potential

from .bodies import Bodies
from .scattering.depth import with_scattering_length
from .terms.three_body import HALF_LINE, kappa_for_survey, naming_the_force


class _Use(NamedTuple):
    """Pairs that agree in these share one settled potential, which is then surveyed only once.

    `kappa` and `is_charged` matter only if a depth is to be found from a scattering length.
    """

    potential_id: int
    kappa: float = 0.0
    is_charged: bool = False


def settled_pairs(
    given: Mapping[Pair, object], bodies: Bodies, check_ranges: bool
) -> dict[Pair, Potential]:
    """Settle what is given for each pair of bodies, or refuse it by naming the pair."""
    settled: dict[_Use, Potential] = {}
    pairs = {}
    for pair, stated in given.items():
        with bodies.naming(pair):
            potential = sum_of(stated)
            if needs_a_depth(potential):
                use = _Use(id(stated), bodies.kappa(pair), is_charged=bool(bodies.coulomb(pair)))
            else:
                use = _Use(id(stated))
            if use not in settled:
                settled[use] = _settled_pair(potential, pair, bodies, check_ranges)
        pairs[pair] = settled[use]
    return pairs


def _settled_pair(
    potential: Potential, pair: Pair, bodies: Bodies, check_ranges: bool
) -> Potential:
    """Settle the potential of one pair, whose masses and charges bear on any depth."""
    kappa = bodies.kappa(pair)
    parts = _terms_in_units(potential, bodies)
    for index, term in enumerate(parts):
        if check_ranges:
            ranges.check_term(term, kappa, bodies.space, is_alone=len(parts) == 1)
        if _awaits_depth(term):
            others = parts[:index] + parts[index + 1 :]
            others += bodies.coulomb(pair)
            parts[index] = with_scattering_length(term, others, kappa, bodies.space)
    return sum_of(parts)


def settled_force(given: object, bodies: Bodies, check_ranges: bool) -> Potential:
    """Settle the force on each triple, or refuse it by naming its key."""
    with naming_the_force():
        if bodies.particles < 3:
            is_pair_in_trap = bodies.is_trapped and bodies.particles == 2
            of_a_trap = "; a trap does not count as one" if is_pair_in_trap else ""
            raise InputError(f"it needs three or four particles, not {bodies.particles}{of_a_trap}")
        parts = _terms_in_units(sum_of(given), bodies)
        for term in parts:
            if _awaits_depth(term):
                raise InputError("scattering_length is for the potential of a pair: give beta")
            if isinstance(term, Shape) and term.name == "contact":
                raise InputError("it cannot be a contact: write a narrow well instead")
            if check_ranges:
                kappa = kappa_for_survey(bodies)
                ranges.check_term(term, kappa, HALF_LINE, is_alone=len(parts) == 1)
        return sum_of(parts)


def needs_a_depth(given: object) -> bool:
    """Tell whether a potential, or a list of them, has a shape whose depth is yet to be found."""
    if isinstance(given, list | tuple):
        return any(map(needs_a_depth, given))
    return _awaits_depth(given)


def _awaits_depth(term: object) -> TypeGuard[Shape]:
    """Tell whether a term is a shape that is given by its scattering length, and not its depth."""
    return isinstance(term, Shape) and term.scattering_length is not None


def _terms_in_units(potential: Potential, bodies: Bodies) -> list[Potential]:
    """List the terms of a potential, with its tables in the system's units."""
    return [
        in_units(term, bodies.units) if isinstance(term, Table) else term
        for term in terms(potential)
    ]
