"""The relative motion in a harmonic trap is that of a free system with a spring on each pair.

The springs must not change which particles are identical. They could: a pair whose potential is
zero and a pair that has none are told apart in any other system, and here both become a bare
spring. So the groups are found in the trapped system, and named in the free one.
"""

import itertools
import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import NamedTuple

from softiga._adaptive.bound_states import Spectrum
from softiga._adaptive.interface import AdaptedMesh
from softiga._errors import InputError
from softiga._model.hamiltonian import Hamiltonian
from softiga._model.harmonic_trap import HarmonicTrap
from softiga._model.statistics import Identical
from softiga._model.system import System, bodies_of
from softiga._potentials.shapes import Shape
from softiga._potentials.sums import sum_of
from softiga._types import Pair, Potential

# This is the ordinary solve of a free system: for a number of states or all, and to a tolerance.
SolveFree = Callable[[Hamiltonian, int | None, float], tuple[Spectrum, AdaptedMesh]]


class SurveyedTrap(NamedTuple):
    """This is the Hamiltonian of a trapped system, for its symmetries, scales and picture.

    Attributes:
        has_springs: whether each pair potential has its spring added. That is so if one of them
            cannot be surveyed without, as when it falls without bound and only the trap holds it.
    """

    hamiltonian: Hamiltonian
    has_springs: bool


def trap_of(system: System) -> HarmonicTrap:
    """Return the trap of a system, with the masses that go with hbar = 1."""
    return HarmonicTrap.of(bodies_of(system).masses[:-1], system.external)


def surveyed_trap(system: System) -> SurveyedTrap:
    """Survey the potentials of a trapped system, or refuse one that its spring does not hold."""
    try:
        return SurveyedTrap(Hamiltonian.of(system), has_springs=False)
    except InputError:
        pass  # any fault but a fall that the springs mend is met again below
    held = replace(system, pairs=_with_springs(system, system.pairs))
    try:
        return SurveyedTrap(Hamiltonian.of(held), has_springs=True)
    except InputError as error:
        if "not bounded below" not in str(error) or "of the pair" not in str(error):
            raise
        raise InputError(
            f"{error}. The trap holds a pair only by its share, which is the spring "
            "(m_i m_j / M) omega^2 x^2 / 2 for the total mass M"
        ) from None


def relative_hamiltonian(system: System, trapped: Hamiltonian) -> Hamiltonian:
    """Return H of the relative motion, with the identical particles of the `trapped` Hamiltonian.

    Raises:
        InputError: the pair potentials cancel the springs, so that the system can break up.
    """
    particles = range(1, system.bodies + 1)
    bare = [
        (i, j)
        for i, j in itertools.combinations(particles, 2)
        if (i, j) not in system.pairs and (j, i) not in system.pairs
    ]
    free = replace(
        system,
        pairs=_with_springs(system, [*system.pairs, *bare]),
        identical=identical_in(system, trapped),
        external=None,
    )
    hamiltonian = Hamiltonian.of(free)
    _check_confinement(hamiltonian)
    return hamiltonian


def identical_in(system: System, trapped: Hamiltonian) -> Identical:
    """Return the groups that a system names, or else those that its `trapped` Hamiltonian has."""
    found = [[i + 1 for i in group] for group in trapped.groups]
    return system.identical or found or None


def _with_springs(system: System, pairs: Iterable[Pair]) -> dict[Pair, Potential]:
    """Map some pairs, counted from 1, to their springs plus any potentials of their own.

    Pairs that have the same of both share one object, which is then surveyed only once.
    """
    trap = trap_of(system)
    sums: dict[tuple[int, Shape], Potential] = {}
    potentials = {}
    for pair in pairs:
        own = system.pairs.get(pair)
        spring = trap.spring(pair)
        total = spring if own is None else sum_of([own, spring])
        potentials[pair] = sums.setdefault((id(own), spring), total)
    return potentials


def _check_confinement(hamiltonian: Hamiltonian) -> None:
    """Refuse a relative motion with a threshold, since its ladders would run into a continuum."""
    for size in range(1, hamiltonian.bodies):
        for group in itertools.combinations(range(hamiltonian.bodies), size):
            if hamiltonian.limit_along(frozenset(group)) < math.inf:
                names = ", ".join(str(i + 1) for i in group)
                raise InputError(
                    f"the pair potentials cancel the trap far out, so that ({names}) can leave the "
                    "other particles: make external stiffer"
                )
