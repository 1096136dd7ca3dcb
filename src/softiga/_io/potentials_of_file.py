"""This module builds the shapes, formulas and tables that the sections of a problem file describe.

They need the masses, space and units of a skeleton: the system without its potentials. Each refusal
starts with the key of the section at fault.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple, TypeVar

from softiga._depth import depth_for_energy
from softiga._errors import InputError
from softiga._model.scattering.depth import check_alone
from softiga._model.system import System, bodies_of, check_constant_mass
from softiga._potentials.formula.formula import Formula
from softiga._potentials.shapes import Shape
from softiga._potentials.sums import sum_of
from softiga._potentials.table.table import Table, in_units
from softiga._types import Pair, Potential

from .schema import (
    UNNUMBERED,
    FormulaSection,
    PotentialSection,
    Terms,
)

_Plain = TypeVar("_Plain", bound=float | str)


class Entry(NamedTuple):
    """This is a potential as the file gives it."""

    key: str  # its place in the file, for messages, as in "pairs.1-2"
    terms: Terms


@contextmanager
def under(key: str) -> Iterator[None]:
    """Start the message of any refusal with the key that it is about."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{key}: {error}") from None


def with_formula(value: _Plain | FormulaSection) -> _Plain | Formula:
    """Build the `Formula` of a section, and leave a number or a word as it is."""
    if isinstance(value, FormulaSection):
        return Formula(value.formula, value.breakpoints, value.parameters)
    return value


def pair_potentials(
    entries: dict[Pair, Entry], skeleton: System, folder: Path
) -> dict[Pair, Potential]:
    """Build the potential of each pair.

    Pairs with the same entry share one object, which is then surveyed only once. They must have
    the same masses too, since the depth for a `two_body_energy` depends on them.
    """
    built: dict[tuple[str, frozenset[object]], Potential] = {}
    potentials = {}
    for pair, entry in entries.items():
        masses = frozenset(skeleton.masses[i - 1] for i in pair if i <= skeleton.bodies)
        key_and_masses = entry.key, masses
        if key_and_masses not in built:
            built[key_and_masses] = _sum_of_terms(entry, pair, skeleton, folder)
        potentials[pair] = built[key_and_masses]
    return potentials


def three_body_potential(terms: Terms | None, skeleton: System, folder: Path) -> Potential | None:
    """Build the potential of rho that acts on each triple, if the file has one."""
    if terms is None:
        return None
    if not terms:
        raise InputError("three_body_potential: the list is empty")
    parts = []
    for number, section in terms.items():
        with under(_key_of_term("three_body_potential", number)):
            if section.two_body_energy is not None:
                raise InputError("two_body_energy is for the potential of a pair: give beta")
            parts.append(_term(section, skeleton, folder, is_radial=True))
    return sum_of(parts)


def _key_of_term(key: str, number: str) -> str:
    """Name a term of a potential by its place in the file, as in "pairs.1-2.3"."""
    return key if number == UNNUMBERED else f"{key}.{number}"


def _sum_of_terms(entry: Entry, pair: Pair, skeleton: System, folder: Path) -> Potential:
    """Build the terms of one pair's potential, and add them up."""
    if not entry.terms:
        raise InputError(f"{entry.key}: the list is empty")
    terms = []
    for number, section in entry.terms.items():
        with under(_key_of_term(entry.key, number)):
            term = _term(section, skeleton, folder, is_radial=bodies_of(skeleton).space.low >= 0)
            if section.two_body_energy is not None:
                assert isinstance(term, Shape)  # the schema allows the key nowhere else
                others = [other for other in entry.terms.values() if other is not section]
                check_alone("two_body_energy", [*others, *bodies_of(skeleton).coulomb(pair)])
                term = _bound_at(section.two_body_energy, term, pair, skeleton)
            terms.append(term)
    return sum_of(terms)


def _term(section: PotentialSection, skeleton: System, folder: Path, is_radial: bool) -> Potential:
    """Build the formula, table or shape of a section. If it `is_radial`, it meets no x < 0."""
    if section.formula is not None:
        return Formula(section.formula, section.breakpoints, section.parameters)
    if section.table is not None:
        return _table(section, folder / section.table, skeleton, is_radial)
    name = str(section.shape).replace("poeschl", "poschl")
    beta = 1.0 if section.beta is None else section.beta
    return Shape(
        name, beta, section.width, section.center, scattering_length=section.scattering_length
    )


def _table(section: PotentialSection, path: Path, skeleton: System, is_radial: bool) -> Potential:
    """Read a table from its file, and convert it to the units of the system."""
    mirror = section.mirror
    if mirror is None and is_radial:
        mirror = False  # what V is at x < 0 does not matter, so the user need not say
    options = section.model_dump(include={"columns", "extrapolation", "limit", "power", "units"})
    table = Table.read(path, section.interpolation, mirror, **options)
    return in_units(table, skeleton.units) if skeleton.units or table.units else table


def _bound_at(energy: float, shape: Shape, pair: Pair, skeleton: System) -> Shape:
    """Return a shape with the depth that binds a pair at this energy."""
    check_constant_mass(skeleton, "two_body_energy")
    with under("two_body_energy"):
        beta = depth_for_energy(
            shape,
            energy,
            reduced_mass=_reduced_mass(skeleton, pair),
            dimension=skeleton.dimension,
            angular_momentum=skeleton.angular_momentum,
            domain=skeleton.domain,
            units=skeleton.units,
        )
    return replace(shape, beta=beta)


def _reduced_mass(system: System, pair: Pair) -> float:
    """Return mu = 1 / (1/m_i + 1/m_j), in the user's unit. The centre's mass is infinite."""
    return 1 / sum(1 / system.masses[i - 1] for i in pair if i <= system.bodies)
