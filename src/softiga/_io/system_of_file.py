"""This module builds the `System` of a problem file, in two steps.

The first makes a skeleton, with everything but the potentials, so that a mistake there is refused
before a table is read or a depth is sought. The second builds the potentials, for which it needs
the skeleton's masses, space and units.

Particles count from 1. An external potential, or that of a lone particle, is here the potential of
a pair with the centre, whose number follows that of the last particle.
"""

import itertools
import re
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from softiga._errors import InputError, whole_number
from softiga._model.input_checks import MAX_BODIES
from softiga._model.system import ONE_POTENTIAL, System
from softiga._types import Array, Pair, Potential

from .potentials_of_file import Entry, pair_potentials, three_body_potential, under, with_formula
from .schema import (
    UNNUMBERED,
    ProblemFile,
)

_PAIR = re.compile(r"\D*([1-4])\D*([1-4])\D*")  # two particles, as in 1-2, 12 or (1, 2)


class _Particles(NamedTuple):
    """These are the particles that a file describes."""

    masses: tuple[float | Potential, ...]
    default_pairs: list[Pair]  # those that the key `potential` stands for


def system_of(file: ProblemFile, folder: Path) -> System:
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

    potentials = pair_potentials(entries, skeleton, folder)
    three_body = three_body_potential(file.three_body_potential, skeleton, folder)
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
        with under("masses"):
            masses = tuple(map(with_formula, file.masses))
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


def _trap_entries(file: ProblemFile, bodies: int) -> dict[int, Entry]:
    """Return the external potential of each particle that has one."""
    if file.external and file.masses is None:
        raise InputError("external needs masses, since bodies and mass_ratio give scaled ones")
    if UNNUMBERED in file.external:
        return dict.fromkeys(range(1, bodies + 1), Entry("external", file.external[UNNUMBERED]))
    entries = {int(key): Entry(f"external.{key}", terms) for key, terms in file.external.items()}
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


def _pair_entries(file: ProblemFile, bodies: int, default_pairs: list[Pair]) -> dict[Pair, Entry]:
    """Return the potential of each pair: its own under `pairs`, or else that under `potential`."""
    entries: dict[Pair, Entry] = {}
    for key, terms in file.pairs.items():
        pair = _read_pair(key, bodies)
        if pair in entries:
            raise InputError(f"pairs: the pair {key!r} is given twice")
        entries[pair] = Entry(f"pairs.{key}", terms)
    if file.potential is None:
        return entries
    if file.external and bodies == 1:
        raise InputError(ONE_POTENTIAL)
    rest = [(i, j) for i, j in default_pairs if (i, j) not in entries and (j, i) not in entries]
    if not rest:
        raise InputError("potential is not used, since pairs gives every pair its own")
    return entries | dict.fromkeys(rest, Entry("potential", file.potential))


def _read_pair(key: str, bodies: int) -> Pair:
    """Return the two particles that a key under `pairs` names."""
    if match := _PAIR.fullmatch(key):
        i, j = map(int, match.groups())
        if max(i, j) <= bodies:
            return i, j
    raise InputError(f"pairs: {key!r:.40} is not a pair of the {bodies} particles, like 1-2")
