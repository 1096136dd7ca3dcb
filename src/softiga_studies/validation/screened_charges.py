"""These problems and seeded trials have charges in a medium or a sheet."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from softiga import Shape, System

from ..sine_basis import Array
from . import correlated_gaussians, cosine_radial
from .case import Case, Trial, as_printed, exactly
from .exact_spatial import coupled, oscillator
from .families import decades
from .spatial_problems import HELIUM

Random = np.random.Generator
_COSINES = "a cosine basis"
_GAUSSIANS = 1000  # in the basis of a trion
_SIGNS = {"any": 0, "boson": 1, "fermion": -1}
_MOST_STATES = 3  # that a trial asks for


def _pair_levels(
    system: System, momentum: int, count: int, frequency: float = 0
) -> tuple[Array, Array]:
    """Return the levels of the first two charges in their sheet, and their uncertainty.

    With a frequency, a spring of that frequency joins them too.
    """
    assert system.charges and system.keldysh_length
    length = system.keldysh_length
    dielectric = system.dielectric
    kappa = 0.5 / system.masses[0] + 0.5 / system.masses[1]
    product = system.charges[0] * system.charges[1]

    def v(r: Array) -> Array:
        """Return the potential of the charges and of the spring."""
        spring = (frequency * r) ** 2 / (4 * kappa)
        return product * cosine_radial.sheet(r, length, dielectric) + spring

    # The ground state has about the size r at which kappa / r^2 + V(r) is least.
    radius = kappa * dielectric / abs(product)
    r = radius * np.geomspace(1e-6, 1e10, 300)
    best = np.argmin(kappa / r**2 + v(r))
    size = r[best]
    shift = v(r)[best] - 3 * kappa / size**2 - 3 * frequency
    # The box ends far past the last turning point, of a Gaussian or of a Coulomb state.
    shell = count + momentum
    box = size + 14 * math.sqrt(2 * kappa / frequency) if frequency else 60 * shell**2 * size
    return cosine_radial.levels(v, kappa, momentum, count, size, box, shift)


def _exciton(name: str, length: float, momentum: int, scale: float) -> Case:
    """Return three levels of two opposite unit charges of mass 1, at a screening length."""
    system = System(
        [1, 1], charges=[-1, 1], dimension=2, angular_momentum=momentum, keldysh_length=length
    )
    return Case(name, system, 3, _COSINES, lambda: _pair_levels(system, momentum, 3), scale)


def _trion(name: str, system: System, sizes: tuple[float, float], scale: float) -> Case:
    """Return the ground state of three charges, against Gaussians whose sizes span `sizes`."""

    def answer() -> tuple[Array, Array]:
        """Return the variational energy and its uncertainty."""
        return correlated_gaussians.energies(system, 1, _GAUSSIANS, [sizes] * 3)

    return Case(name, system, 1, "variational bases", answer, scale, rough=True)


def _levels_in_trap(system: System, frequency: float, count: int) -> tuple[Array, Array]:
    """Return the levels of two charges in traps of one frequency, and their uncertainty.

    Their centre of mass moves as an oscillator.
    """
    relative = [_pair_levels(system, momentum, count, frequency) for momentum in range(6)]
    sign = _SIGNS[str(system.statistics)]
    levels = coupled(lambda momentum: relative[momentum][0], oscillator(frequency, 2), 2, sign)
    return levels[:count], np.full(count, max(errors.max() for _, errors in relative))


def screened_charges() -> Iterator[Case]:
    """Yield atoms in a medium, whose levels only scale, and charges in a sheet."""
    atom = System([1, math.inf], charges=[-1, 1], dimension=3, dielectric=4)
    yield exactly("hydrogen in a medium", atom, -0.5 / (4 * np.arange(1, 4)) ** 2, 3, 0.1)
    # With twice the charges and four times the constant, the forces are those in vacuum.
    helium = replace(HELIUM, charges=[-2, -2, 4], dielectric=4)
    yield as_printed("helium in a medium", helium, "-2.903724377034120", 1)

    yield _exciton("exciton, nearly Coulomb's", 1e-3, 0, 1)
    yield _exciton("exciton", 30, 0, 0.1)
    yield _exciton("exciton, d wave", 30, 2, 0.1)
    yield _exciton("exciton, nearly logarithmic", 1e6, 0, 1e-5)

    dot = System(
        [1, 1], external=Shape("harmonic"), charges=[-1, -1], dimension=2, keldysh_length=2
    )
    yield Case("dot in a sheet", dot, 2, _COSINES, lambda: _levels_in_trap(dot, 1, 2))

    trion = System([1, 1, 1.2], {}, "boson", charges=[-1, -1, 1], dimension=2, keldysh_length=30)
    yield _trion("trion", trion, (0.7, 120), 0.1)
    donor = replace(trion, masses=[1, 1, math.inf], dielectric=2, keldysh_length=5)
    yield _trion("donor ion in a sheet", donor, (0.3, 40), 0.1)


def _in_a_sheet(random: Random, masses: list[float], signs: list[int], least: int) -> System:
    """Draw charges of any size, whose screening length is from 10^least to 1e6 Bohr radii."""
    charge = decades(random, -2, 2)
    dielectric = decades(random, 0, 2)
    radius = dielectric * (0.5 / masses[0] + 0.5 / masses[1]) / charge**2
    return System(
        masses,
        charges=[charge * sign for sign in signs],
        dimension=2,
        dielectric=dielectric,
        keldysh_length=dielectric * radius * decades(random, least, 6),
    )


def _excitons(random: Random) -> Trial:
    """Draw an electron and a hole, with the angular momentum 0, 1 or 3."""
    masses = decades(random, -5, 5) * 10 ** random.uniform(-1, 1, 2)
    momentum = int(random.choice([0, 0, 1, 3]))
    count = int(random.integers(1, _MOST_STATES + 1))
    system = replace(_in_a_sheet(random, masses.tolist(), [-1, 1], -8), angular_momentum=momentum)
    levels, errors = _pair_levels(system, momentum, count)
    return Trial(system, count, -levels[-1] * decades(random, -10, -3), levels, errors)


def _dots(random: Random) -> Trial:
    """Draw two charges that attract or repel, in traps about as large as their exciton."""
    statistics = str(random.choice([*_SIGNS]))
    mass = decades(random, -5, 5)
    if statistics == "any":
        masses = [mass, mass * decades(random, -1, 1)]
        signs = [1, -1]
    else:
        masses = [mass, mass]
        signs = [1, 1]
    free = _in_a_sheet(random, masses, signs, -6)
    assert free.charges
    charge = free.charges[0]
    exciton, _ = _pair_levels(replace(free, charges=[charge, -charge]), 0, 2)
    frequency = (exciton[1] - exciton[0]) * decades(random, -0.5, 0.5)
    traps = {i: Shape("harmonic", m * frequency**2) for i, m in enumerate(masses, start=1)}
    system = replace(free, external=traps, statistics=statistics)
    count = int(random.integers(1, _MOST_STATES + 1))
    levels, errors = _levels_in_trap(system, frequency, count)
    return Trial(system, count, frequency * decades(random, -8, -3), levels, errors)


def _donors(random: Random) -> Trial:
    """Draw two light charges about a fixed one that is so great that they do not feel each other.

    Their repulsion is 1e-16 of their attraction to it, which is round-off.
    """
    mass = decades(random, -5, 5)
    masses = [mass, mass * decades(random, -1, 0), math.inf]
    pair = _in_a_sheet(random, [mass, math.inf], [-1, 1], -6)
    assert pair.charges and pair.keldysh_length
    light, fixed = pair.charges
    # The fixed charge and the screening grow alike, so that each attraction stays that of `pair`.
    system = replace(
        pair,
        masses=masses,
        charges=[light, light, 1e16 * fixed],
        dielectric=1e16 * pair.dielectric,
        keldysh_length=1e16 * pair.keldysh_length,
    )
    parts = [_pair_levels(replace(pair, masses=[m, math.inf]), 0, 1) for m in masses[:2]]
    level, error = np.sum(parts, axis=0)
    return Trial(system, 1, -level[0] * decades(random, -9, -3), level, error)


FAMILIES = {"excitons": _excitons, "screened_dots": _dots, "screened_donors": _donors}
SEEDS = {"excitons": 30, "screened_dots": 6, "screened_donors": 8}
# This is the full sample of the families with three coordinates, of which `SEEDS` is the start.
ALL_SEEDS = {"screened_dots": 40, "screened_donors": 40}
