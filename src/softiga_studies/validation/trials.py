"""Seeded problems with exact answers, over many decades of depth, width, mass, place and zero."""

import math
import re
from typing import Any

import numpy as np
from scipy.constants import hbar as si_hbar

from softiga import Formula, Result, Shape, System

from ..config import Spec
from . import (
    bounded_families,
    each_method,
    exact,
    families,
    four_body_trials,
    four_in_a_trap,
    screened_charges,
    spatial_trials,
    three_body_force,
    varying_mass,
)
from .case import ROUND_OFF, Trial
from .families import decades

_PAIRS = ((1, 2), (1, 3), (2, 3))


def _two_bodies(family: str, random: np.random.Generator) -> Trial:
    """A potential in natural units, given a width, mass, place and zero of energy."""
    natural = families.FAMILIES[family](random)
    width, mass = decades(random, -12, 12), decades(random, -8, 8)
    unit = 1 / (mass * width**2)  # of energy, for two particles of that mass
    levels = unit * natural.levels
    spacing = np.abs(np.diff(np.unique(np.append(levels, 0)))).min()
    farthest = 2 if family == "morse" else 7  # further out, its formula overflows at x = 0
    center = width * natural.size * random.choice([0, 0, -1, 1]) * decades(random, -3, farthest)
    zero = spacing * random.choice([0, 0, 0, -1, 1]) * decades(random, -2, 5)
    text = "zero + unit*(" + re.sub(r"\bs\b", "((x - c)/w)", natural.formula) + ")"
    potential: Any = Formula(text, (), {"c": center, "w": width, "unit": unit, "zero": zero})
    if random.random() < 0.5:
        if natural.shape and not zero:
            potential = Shape(natural.shape[0], unit * natural.shape[1], width, center)
        elif abs(center) < 10 * width * natural.size and family != "barrier":
            potential = potential.__call__  # a bare function, which only sampling can explore
    return Trial(
        System((mass, mass), {(1, 2): potential}),
        "all" if natural.complete else len(levels),
        spacing * decades(random, -12, -2),
        levels + zero,
        ROUND_OFF * (np.abs(levels) + abs(zero)),
    )


def _bounded(family: str, random: np.random.Generator) -> Trial:
    """A potential in natural units, given a width, mass and zero of energy, or else SI units."""
    natural = bounded_families.FAMILIES[family](random)
    width, mass, units, hbar = decades(random, -9, 9), decades(random, -8, 8), None, 1.0
    if random.random() < 0.3:
        width, mass, hbar = decades(random, -15, -5), decades(random, -31, -24), si_hbar
        units = {"energy": "J", "length": "m", "mass": "kg"}
    unit = hbar**2 / (2 * mass * width**2)
    levels = unit * natural.levels
    spacing = np.abs(np.diff(np.unique(np.append(levels, 0)))).min()
    zero = spacing * random.choice([0, 0, 0, -1, 1]) * decades(random, -2, 4)
    text = "zero + unit*(" + re.sub(r"\bs\b", "(x/w)", natural.formula) + ")"
    potential: Any = Formula(text, (), {"w": width, "unit": unit, "zero": zero})
    system = System(
        [mass],
        potential=potential if random.random() < 0.7 else potential.__call__,
        dimension=natural.dimension,
        angular_momentum=natural.momentum,
        domain=[width * end for end in natural.domain],
        units=units,
    )
    # A level near the threshold is a difference of terms as large as the deepest.
    rounding = ROUND_OFF * (
        np.sqrt(np.abs(levels) * np.abs(levels).max()) * natural.complete
        + np.abs(levels)
        + abs(zero)
    )
    states = "all" if natural.complete else len(levels)
    return Trial(system, states, spacing * decades(random, -12, -2), levels + zero, rounding)


def _springs(random: np.random.Generator) -> Trial:
    masses = decades(random, -6, 6) * 10 ** random.uniform(-1, 1, 3)
    stiffness = decades(random, -20, 20)
    constants = {pair: stiffness * decades(random, -1, 1) for pair in _PAIRS}
    levels = exact.springs(masses.tolist(), constants, 2)
    size = (stiffness * masses.mean()) ** -0.25
    places = size * random.choice([0, 1]) * decades(random, -1, 4) * random.integers(-9, 9, 4)
    springs = {
        (i, j): Shape("harmonic", k, 1, places[i] - places[j]) for (i, j), k in constants.items()
    }
    tolerance = levels[0] * decades(random, -8, -3)
    return Trial(System(masses.tolist(), springs), 2, tolerance, levels, 100 * ROUND_OFF * levels)


def _contacts(random: np.random.Generator) -> Trial:
    """McGuire's three bosons, at four times the energy of a pair."""
    mass, strength, width = decades(random, -8, 8), decades(random, -8, 8), decades(random, -3, 3)
    level = np.array([-mass * strength**2])
    system = System((mass,) * 3, dict.fromkeys(_PAIRS, Shape("contact", strength / width, width)))
    return Trial(system, 1, -level[0] * decades(random, -8, -3), level, -ROUND_OFF * level)


def _shared_box(random: np.random.Generator) -> Trial:
    """Two particles between tall walls around a third, so heavy that they hardly feel each other.

    Its recoil couples them in second order only, by less than (m / M)^2 of their energy.
    """
    natural = families.FAMILIES["walls"](random)
    width, mass, ratio = decades(random, -6, 6), decades(random, -6, 2), 1e6
    unit = (1 + 1 / ratio) / (2 * mass * width**2)
    well = Formula(f"{unit!r}*" + re.sub(r"\bs\b", f"(x/{width!r})", natural.formula))
    level = 2 * unit * natural.levels[:1]
    system = System((mass, mass, math.nextafter(ratio * mass, 0)), {(1, 3): well, (2, 3): well})
    return Trial(system, 1, level[0] * decades(random, -7, -3), level, level / ratio**2)


MORE_BODIES = {"springs": _springs, "contacts": _contacts, "shared_box": _shared_box}
MORE_BODIES |= four_body_trials.FAMILIES | spatial_trials.FAMILIES
FURTHER_TERMS = (
    three_body_force.FAMILIES
    | screened_charges.FAMILIES
    | varying_mass.FAMILIES
    | four_in_a_trap.FAMILIES
)
NAMES = (*families.FAMILIES, *bounded_families.FAMILIES, *MORE_BODIES, *FURTHER_TERMS)
# As many as take some ten seconds a family.
SEEDS = (
    dict.fromkeys(NAMES, 200)
    | dict.fromkeys(bounded_families.FAMILIES, 100)
    | {"springs": 50, "shared_box": 6}
    | four_body_trials.SEEDS
    | spatial_trials.SEEDS
    | three_body_force.SEEDS
    | screened_charges.SEEDS
    | varying_mass.SEEDS
    | four_in_a_trap.SEEDS
)
# The full sample for the two grids of three coordinates, which takes too long for every commit.
ALL_SEEDS = (
    four_body_trials.ALL_SEEDS
    | spatial_trials.ALL_SEEDS
    | three_body_force.ALL_SEEDS
    | screened_charges.ALL_SEEDS
    | four_in_a_trap.ALL_SEEDS
)


def trial(family: str, seed: int) -> Trial:
    """One of a family."""
    random = np.random.default_rng([seed, *family.encode()])
    if family in MORE_BODIES:
        return MORE_BODIES[family](random)
    if family in FURTHER_TERMS:
        return FURTHER_TERMS[family](random)
    return (_two_bodies if family in families.FAMILIES else _bounded)(family, random)


def outcomes(family: str, seed: int) -> list[Spec]:
    """One for each method that applies."""
    case = trial(family, seed)
    results = each_method.results(case.system, case.states, case.tolerance)
    return [{"family": family, "seed": seed, **_judged(case, result)} for result in results]


def _judged(case: Trial, result: Result) -> Spec:
    """`excess` is the worst true error over its bar. `given_up` is 1 unless it converged, or
    round-off was the cause.
    """
    assert result.errors is not None
    miscount = len(result.energies) - len(case.energies)
    true = np.nan if miscount else np.abs(result.energies - case.energies) - case.uncertainty
    return {
        "method": result.method,
        "miscount": miscount,
        "excess": np.max(true / result.errors, initial=0),
        "converged": int(result.converged),
        "given_up": int(not result.converged and "round-off" not in result.notices[0]),
    }
