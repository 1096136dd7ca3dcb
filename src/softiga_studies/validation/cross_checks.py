"""Seeded three-body problems with no known answer, on which the two methods must agree.

They share the survey of the potentials and the error bar, and no discretization or eigen-solver.
"""

import math
from typing import Any

import numpy as np

from softiga import Formula, Result, Shape, System, solve

from ..config import Spec
from . import each_method
from .families import decades

Random = np.random.Generator
_PAIRS = ((1, 2), (1, 3), (2, 3))
_STATISTICS = ("any", "boson", "fermion")
_APART = 1e-3  # states that are nearer to each other may trade places or labels


def _well(random: Random, shallowest: float, deepest: float, even: bool = False) -> Any:
    """Its depth lies between two powers of ten."""
    depth, width = decades(random, shallowest, deepest), decades(random, -0.25, 0.25)
    center = 0.0 if even or random.random() < 0.6 else random.uniform(-1.5, 1.5)
    if random.random() < 0.6:
        name = random.choice(["gaussian", "lorentzian_cubed", "poschl_teller"])
        return Shape(str(name), depth, width, center)
    parameters = {"v": depth, "w": width, "c": center, "d": random.uniform(0, 2)}
    parameters["lean"] = random.uniform(0, 1) if center else 1
    text = "-v/2 * (exp(-((x - c - d)/w)^2) + lean * exp(-((x - c + d)/w)^2))"
    return Formula(text, parameters=parameters)


def _two_pairs(random: Random) -> tuple[System, Any]:
    states = "all" if random.random() < 0.5 else int(random.integers(1, 7))
    if random.random() < 0.6:
        ratio, statistics = decades(random, -2, 1.7), str(random.choice(_STATISTICS))
        return System.three_body(_well(random, -1.6, 0.5), ratio, statistics), states
    hub = decades(random, -0.3, 0.5) if random.random() < 0.8 else math.inf
    masses = decades(random, 0, 1.3), hub, decades(random, 0, 1.3)
    return System(masses, {pair: _well(random, -1, 0.3) for pair in ((1, 2), (3, 2))}), states


def _three_pairs(random: Random) -> tuple[System, Any]:
    if random.random() < 0.4:
        well, statistics = _well(random, 0.3, 0.9, even=True), str(random.choice(_STATISTICS[:2]))
        return System([1, 1, 1], statistics=statistics, potential=well), 2 + (statistics == "any")
    masses = [decades(random, 0, 1) for _ in range(3)]
    return System(masses, {pair: _well(random, -0.2, 0.5) for pair in _PAIRS}), 2


def _heavy_pair(random: Random) -> tuple[System, Any]:
    between = Shape("gaussian", random.uniform(-0.1, 0.1)) if random.random() < 0.5 else None
    ratio, statistics = decades(random, 2, 3), str(random.choice(_STATISTICS))
    system = System.three_body(_well(random, -0.5, 0.5), ratio, statistics, between)
    return system, int(random.integers(1, 5))


def _trapped(random: Random) -> tuple[System, Any]:
    masses = [1, 1, 1] if random.random() < 0.5 else [decades(random, 0, 1) for _ in range(3)]
    potential = [Shape("harmonic", decades(random, -1, 1)), _well(random, -1, 0.5, even=True)]
    return System(masses, potential=potential), int(random.integers(1, 7))


def _barely_bound(random: Random) -> tuple[System, Any]:
    """Just to one side of the mass ratio at which the grid gains a state."""
    well, statistics = _well(random, -1, 0.3), str(random.choice(_STATISTICS[1:]))

    def count(ratio: float) -> int:
        system = System.three_body(well, ratio, statistics)
        return len(solve(system, tolerance=1e-9, method="grid").energies)

    low = high = decades(random, -0.5, 1)
    fewer = count(low)
    while count(high) == fewer:
        low, high = high, 1.7 * high
    for _ in range(random.integers(2, 12)):
        middle = (low + high) / 2
        low, high = (low, middle) if count(middle) > fewer else (middle, high)
    return System.three_body(well, high if random.random() < 0.7 else low, statistics), "all"


FAMILIES = {
    family.__name__.lstrip("_"): family
    for family in (_two_pairs, _three_pairs, _heavy_pair, _trapped, _barely_bound)
}
SEEDS = dict.fromkeys(FAMILIES, 20) | {"two_pairs": 40}


def outcome(family: str, seed: int) -> Spec | None:
    """As that of a trial, with the two bars added up; None if the grid declines."""
    random = np.random.default_rng([seed, *family.encode()])
    system, states = FAMILIES[family](random)
    splines, *grids = each_method.results(system, states, decades(random, -9, -4))
    if not grids:
        return None
    (grid,), count = grids, min(len(splines.energies), len(grids[0].energies))
    assert grid.errors is not None and splines.errors is not None
    distances = np.abs(grid.energies[:count] - splines.energies[:count])
    converged = grid.converged and splines.converged
    return {
        "family": family,
        "seed": seed,
        "method": "both",
        "miscount": _skipped(grid, splines) + _skipped(splines, grid) + _mislabelled(grid, splines),
        "excess": np.max(distances / (grid.errors[:count] + splines.errors[:count]), initial=0),
        "converged": int(converged),
        "given_up": int(not converged),
    }


def _skipped(result: Result, other: Result) -> int:
    """The states of the other that a result lacks, although it claims to have looked so far."""
    extra = other.energies[len(result.energies) :]
    if result.searched_to is None or other.threshold is None:
        return len(extra)
    return int(np.count_nonzero(other.threshold - extra > result.searched_to))


def _mislabelled(first: Result, second: Result) -> int:
    """But for the last state, whose neighbour above is not known."""
    gaps = np.diff(first.energies, prepend=-np.inf)
    clear = np.minimum(gaps[:-1], gaps[1:]) > _APART
    ours, theirs = (zip(r.parities, r.statistics, strict=True) for r in (first, second))
    return sum(bool(alone) and a != b for alone, a, b in zip(clear, ours, theirs, strict=False))
