"""This module turns the contents of a problem file into the arguments of `solve`.

The `System` is built in two steps. The first makes a skeleton, with everything but the potentials,
so that a mistake there is refused before a table is read or a depth is sought. The second builds
the potentials, for which it needs the skeleton's masses, space and units.

Particles count from 1. An external potential, or that of a lone particle, is here the potential of
a pair with the centre, whose number follows that of the last particle.
"""

import itertools
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import numpy as np

from softiga._depth import depth_for_energy
from softiga._errors import InputError, whole_number
from softiga._files import read_text
from softiga._methods.soft_iga.discretization import Discretization, Softness
from softiga._model.input_checks import MAX_BODIES
from softiga._model.scattering.depth import check_alone
from softiga._model.system import ONE_POTENTIAL, System, bodies_of, check_constant_mass
from softiga._potentials.formula.formula import Formula
from softiga._potentials.shapes import Shape
from softiga._potentials.sums import sum_of
from softiga._potentials.table.table import Table, in_units
from softiga._result.result import Result
from softiga._solve import solve
from softiga._types import Array, Pair, PathLike, Potential, Progress

from .document import number_of_values, parsed
from .schema import (
    UNNUMBERED,
    DiscretizationSection,
    FormulaSection,
    PotentialSection,
    ProblemFile,
    Terms,
    validated,
)

_Plain = TypeVar("_Plain", bound=float | str)

# These cap the time that a wrong file can take. Long data belong in the file of a table.
MAX_BYTES = 100_000
MAX_VALUES = 20_000

_PAIR = re.compile(r"\D*([1-4])\D*([1-4])\D*")  # two particles, as in 1-2, 12 or (1, 2)


class Problem:
    """This is a problem as `softiga solve` takes it: the keys and values of a problem file.

    The keys are checked at once. Tables, which are looked for in `folder`, are read only when the
    system is first needed.

    >>> problem = Problem({"bodies": 2, "potential": {"formula": "x^2 / 2"}, "states": 2})
    >>> problem.solve().energies.round(8)
    array([0.5, 1.5])
    """

    def __init__(self, keys: Mapping[str, Any], folder: PathLike = ".") -> None:
        self._file = validated(keys)
        self._folder = Path(folder)

    @classmethod
    def read(cls, path: PathLike) -> "Problem":
        """Read a problem from a YAML or JSON file. Its tables are looked for beside that file."""
        keys = parsed(read_text(path, MAX_BYTES))
        if (count := number_of_values(keys)) > MAX_VALUES:
            raise InputError(f"the file has {count} values, and the limit is {MAX_VALUES}")
        return cls(keys, Path(path).parent)

    @property
    def tables(self) -> tuple[Path, ...]:
        """List the files of the tables that the problem names."""
        file = self._file
        paths = []
        single = (file.potential or {}, file.three_body_potential or {})
        for terms in (*single, *file.pairs.values(), *file.external.values()):
            paths += [self._folder / term.table for term in terms.values() if term.table]
        return tuple(paths)

    @property
    def _has_given_mesh(self) -> bool:
        """Tell whether the problem gives a discretization."""
        return self._file.discretization is not None

    @cached_property
    def system(self) -> System:
        """Return the `System` that the problem describes. It is built on first use."""
        return _system(self._file, self._folder)

    def solve(self, progress: Progress | None = None) -> Result:
        """Call `softiga.solve` with the system and the settings of the problem."""
        file = self._file
        discretization = None
        if file.discretization:
            with _under("discretization"):
                discretization = _discretization(file.discretization)
        states: Any = file.states  # a float, until `solve` has checked that it is whole
        return solve(
            self.system,
            discretization,
            states=states,
            tolerance=file.tolerance,
            progress=progress,
            method=file.method,
        )


class _Particles(NamedTuple):
    """These are the particles that a file describes."""

    masses: tuple[float | Potential, ...]
    default_pairs: list[Pair]  # those that the key `potential` stands for


class _Entry(NamedTuple):
    """This is a potential as the file gives it."""

    key: str  # its place in the file, for messages, as in "pairs.1-2"
    terms: Terms


@contextmanager
def _under(key: str) -> Iterator[None]:
    """Start the message of any refusal with the key that it is about."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{key}: {error}") from None


def _discretization(section: DiscretizationSection) -> Discretization:
    """Build the mesh that a file gives."""
    eta: Softness | str | tuple[Softness, ...]
    with _under("eta"):
        if isinstance(section.eta, tuple):
            eta = tuple(map(_with_formula, section.eta))
        else:
            eta = _with_formula(section.eta)
    return Discretization(**{**dict(section), "eta": eta})


def _with_formula(value: _Plain | FormulaSection) -> _Plain | Formula:
    """Build the `Formula` of a section, and leave a number or a word as it is."""
    if isinstance(value, FormulaSection):
        return Formula(value.formula, value.breakpoints, value.parameters)
    return value


def _system(file: ProblemFile, folder: Path) -> System:
    """Build the system of a file whose tables lie in `folder`."""
    masses, default_pairs = _particles(file)
    traps = _trap_entries(file, len(masses))
    skeleton = _skeleton(file, masses, list(traps))

    centre = skeleton.bodies + 1
    entries = _pair_entries(file, skeleton.bodies, default_pairs)
    entries |= {(particle, centre): entry for particle, entry in traps.items()}
    other_forces = (file.charges, file.domain, file.three_body_potential)
    if not entries and all(force is None for force in other_forces):
        raise InputError("the key 'potential' (or 'pairs') is missing")

    potentials = _potentials(entries, skeleton, folder)
    three_body = _three_body_potential(file.three_body_potential, skeleton, folder)
    if skeleton.bodies == 1:
        lone = potentials.get((1, centre))
        return replace(skeleton, potential=lone, three_body_potential=three_body)
    external = {particle: potentials.pop((particle, centre)) for particle in traps}
    return replace(
        skeleton, pairs=potentials, external=external or None, three_body_potential=three_body
    )


def _zero_potential(x: Array) -> Array:
    """Return V = 0, which holds the place of a potential that has not been built yet.

    It is no `Shape`, whose width and depth a `System` would check against its masses.
    """
    return np.zeros_like(x)


def _particles(file: ProblemFile) -> _Particles:
    """Read the particles from `masses`, or else from `bodies` and `mass_ratio`."""
    if file.masses is not None:
        if file.mass_ratio is not None or file.bodies not in (None, len(file.masses)):
            raise InputError("give either masses, or bodies and mass_ratio, not both")
        last = max(len(file.masses), 2)  # a lone particle forms a pair with the centre
        with _under("masses"):
            masses = tuple(map(_with_formula, file.masses))
        return _Particles(masses, list(itertools.combinations(range(1, last + 1), 2)))
    if file.bodies is None:
        raise InputError("the key 'bodies' (or 'masses') is missing")
    if file.bodies == 1:
        raise InputError(
            "bodies must be 2, 3 or 4; for one particle, give its mass, as in masses: [1]"
        )
    return _scaled_particles(whole_number("bodies", file.bodies, 2, 4), file.mass_ratio)


def _scaled_particles(bodies: int, mass_ratio: float | None) -> _Particles:
    """Return two equal particles, or heavy ones that each interact with a last, light one.

    Each interacting pair has the reduced mass 1, as in `System.two_body` and `System.three_body`.
    """
    if bodies == 2:
        if mass_ratio is not None:
            raise InputError("two bodies have no mass_ratio: remove it, or give masses")
        return _Particles(tuple(System.two_body(_zero_potential).masses), [(1, 2)])
    if mass_ratio is None:
        count = "three" if bodies == 3 else "four"
        raise InputError(f"the key 'mass_ratio' is missing: {count} bodies need it, or masses")
    heavy, _, light = System.three_body(_zero_potential, mass_ratio).masses
    if bodies == 3:
        return _Particles((heavy, heavy, light), [(3, 1), (3, 2)])
    return _Particles((heavy, heavy, heavy, light), [(4, 1), (4, 2), (4, 3)])


def _trap_entries(file: ProblemFile, bodies: int) -> dict[int, _Entry]:
    """Return the external potential of each particle that has one."""
    if file.external and file.masses is None:
        raise InputError("external needs masses, since bodies and mass_ratio give scaled ones")
    if UNNUMBERED in file.external:
        return dict.fromkeys(range(1, bodies + 1), _Entry("external", file.external[UNNUMBERED]))
    entries = {int(key): _Entry(f"external.{key}", terms) for key, terms in file.external.items()}
    if len(entries) < len(file.external):
        raise InputError("external: a particle is given twice")
    return entries


def _skeleton(
    file: ProblemFile, masses: tuple[float | Potential, ...], trapped: list[int]
) -> System:
    """Build the system with no pair potentials, and a trap of V = 0 on the `trapped` particles.

    A trap counts as a body in the checks of `System`, so it must be there already. Four particles
    may have only a harmonic one, and get that later: their other checks are the same without it.
    """
    if len(masses) == MAX_BODIES:
        trapped = []
    identical = file.identical
    if identical is None and file.mass_ratio is not None and file.statistics != "any":
        identical = tuple(range(1, len(masses)))  # the heavy particles
    space: dict[str, Any] = {  # these are floats, until `System` has checked that they are whole
        "dimension": file.dimension,
        "angular_momentum": file.angular_momentum,
    }
    skeleton = System(
        masses,
        statistics=file.statistics,
        identical=identical,
        external=dict.fromkeys(trapped, _zero_potential) or None,
        domain=file.domain,
        charges=file.charges,
        units=file.units,
        dielectric=file.dielectric,
        keldysh_length=file.keldysh_length,
        **space,
    )
    if file.units and file.masses is None:
        raise InputError("units need masses, since bodies and mass_ratio give scaled ones")
    return skeleton


def _pair_entries(file: ProblemFile, bodies: int, default_pairs: list[Pair]) -> dict[Pair, _Entry]:
    """Return the potential of each pair: its own under `pairs`, or else that under `potential`."""
    entries: dict[Pair, _Entry] = {}
    for key, terms in file.pairs.items():
        pair = _read_pair(key, bodies)
        if pair in entries:
            raise InputError(f"pairs: the pair {key!r} is given twice")
        entries[pair] = _Entry(f"pairs.{key}", terms)
    if file.potential is None:
        return entries
    if file.external and bodies == 1:
        raise InputError(ONE_POTENTIAL)
    rest = [(i, j) for i, j in default_pairs if (i, j) not in entries and (j, i) not in entries]
    if not rest:
        raise InputError("potential is not used, since pairs gives every pair its own")
    return entries | dict.fromkeys(rest, _Entry("potential", file.potential))


def _read_pair(key: str, bodies: int) -> Pair:
    """Return the two particles that a key under `pairs` names."""
    if match := _PAIR.fullmatch(key):
        i, j = map(int, match.groups())
        if max(i, j) <= bodies:
            return i, j
    raise InputError(f"pairs: {key!r:.40} is not a pair of the {bodies} particles, like 1-2")


def _potentials(
    entries: dict[Pair, _Entry], skeleton: System, folder: Path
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


def _three_body_potential(terms: Terms | None, skeleton: System, folder: Path) -> Potential | None:
    """Build the potential of rho that acts on each triple, if the file has one."""
    if terms is None:
        return None
    if not terms:
        raise InputError("three_body_potential: the list is empty")
    parts = []
    for number, section in terms.items():
        with _under(_key_of_term("three_body_potential", number)):
            if section.two_body_energy is not None:
                raise InputError("two_body_energy is for the potential of a pair: give beta")
            parts.append(_term(section, skeleton, folder, is_radial=True))
    return sum_of(parts)


def _key_of_term(key: str, number: str) -> str:
    """Name a term of a potential by its place in the file, as in "pairs.1-2.3"."""
    return key if number == UNNUMBERED else f"{key}.{number}"


def _sum_of_terms(entry: _Entry, pair: Pair, skeleton: System, folder: Path) -> Potential:
    """Build the terms of one pair's potential, and add them up."""
    if not entry.terms:
        raise InputError(f"{entry.key}: the list is empty")
    terms = []
    for number, section in entry.terms.items():
        with _under(_key_of_term(entry.key, number)):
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
    with _under("two_body_energy"):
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
