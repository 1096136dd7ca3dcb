"""These problems and seeded trials have a three-body force W(rho)."""

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from softiga import Formula, Shape, System, Table

from ..sine_basis import Array
from . import exact, hyperradial
from .case import ROUND_OFF, Case, Trial, exactly
from .families import decades

Random = np.random.Generator
_WALL = 60.0  # of the radial equations; a state that is bound by 0.1 has fallen by exp(-27) there
_LEAST_BINDING = 0.1
_WALL_OF_A_TRAP = 10.0  # by then a low state of the unit trap has fallen by about exp(-40)
_CENTRE_OF_MASS = 0.5  # its zero-point energy in that trap


@dataclass(frozen=True)
class _Well:
    """This is a force that is written twice: for the solver, and for the radial equations.

    Attributes:
        scaled: gives the solver's potential, for a unit of energy and one of length.
        function: W(rho), where both units are 1.
        depth: the greatest value of -W in those units.
        cuts: where the function is not smooth, or else any radius within the well.
    """

    scaled: Callable[[float, float], Shape | Formula | Table]
    function: Callable[[float], float]
    depth: float
    cuts: Sequence[float] = (1.0,)


def _formula(text: str, depth: float) -> Callable[[float, float], Formula]:
    """Return the `scaled` of a well whose formula has the depth v and the width w."""
    return lambda unit, width: Formula(text, (), {"v": unit * depth, "w": width})


def _gaussian(depth: float, centre: float = 0.0) -> _Well:
    """Return W = -depth exp(-(rho - centre)^2)."""
    return _Well(
        lambda unit, width: Shape("gaussian", unit * depth, width, width * centre),
        lambda rho: -depth * math.exp(-((rho - centre) ** 2)),
        depth,
        [max(centre, 1.0)],
    )


def _shell(depth: float) -> _Well:
    """Return a Gaussian of half that depth about rho = 2."""
    return _gaussian(depth / 2, centre=2.0)


def _exponential(depth: float) -> _Well:
    """Return W = -depth exp(-rho), which has a cusp at 0."""
    return _Well(_formula("-v*exp(-r/w)", depth), lambda rho: -depth * math.exp(-rho), depth)


def _square(depth: float) -> _Well:
    """Return a square well, which has a step at rho = 1."""
    return _Well(
        lambda unit, width: Shape("square_well", unit * depth, width),
        lambda rho: -depth if rho < 1 else 0.0,
        depth,
    )


def _cone(depth: float) -> _Well:
    """Return a well that rises linearly to 0, and has a kink at rho = 2."""
    formula = _formula("-v*max(1 - r/(2*w), 0)", depth)
    return _Well(formula, lambda rho: -depth * max(1 - rho / 2, 0), depth, [2.0])


def _polygon(depth: float) -> _Well:
    """Return a table with straight lines between its rows, which are too many for a knot each."""
    rows = np.linspace(0, 2.5, 151)
    values = -depth * np.cos(rows * math.pi / 5) ** 4
    values[-1] = 0
    return _Well(
        lambda unit, width: Table(width * rows, unit * values, "linear", mirror=False),
        lambda rho: float(np.interp(rho, rows, values)),
        depth,
        rows[1:].tolist(),
    )


def _radial_levels(well: _Well, dimension: int, bosons: bool) -> tuple[Array, Array]:
    """Return the levels of three unit masses that are bound by over 0.1, and their uncertainty."""
    window = (-well.depth, -_LEAST_BINDING)
    levels = hyperradial.levels(well.function, dimension, bosons, window, [*well.cuts, _WALL])
    return levels, np.full(len(levels), hyperradial.ACCURACY * well.depth)


def _alone(
    name: str, well: _Well, dimension: int, statistics: str, states: int | Literal["all"] = "all"
) -> Case:
    """Return the case of three unit masses that have no force but this well."""
    force = well.scaled(1, 1)
    system = System([1, 1, 1], {}, statistics, dimension=dimension, three_body_potential=force)
    wanted = slice(None if states == "all" else states)

    def answer() -> tuple[Array, Array]:
        """Return the wanted levels and their uncertainty."""
        levels, uncertainties = _radial_levels(well, dimension, statistics == "boson")
        return levels[wanted], uncertainties[wanted]

    return Case(name, system, states, "spectral elements", answer, well.depth)


def _on_springs(
    masses: Sequence[float], pair_constant: float, constant: float, dimension: int
) -> tuple[System, float]:
    """Return a system with springs on its pairs and in rho, and its lowest level.

    W = constant rho^2 / 2 adds constant / 3 to the spring of each pair of a triple.
    """
    pairs = itertools.combinations(range(1, len(masses) + 1), 2)
    total = pair_constant + (len(masses) - 2) * constant / 3
    (level,) = exact.springs(list(masses), dict.fromkeys(pairs, total), 1)
    system = System(
        masses,
        potential=Shape("harmonic", pair_constant) if pair_constant else None,
        dimension=dimension,
        three_body_potential=Shape("harmonic", constant),
    )
    return system, dimension * level


def three_body_force() -> Iterator[Case]:
    """Yield springs and Coulomb's pole in closed form, and wells by their radial equations."""
    for masses, dimension in (((1, 2, 3), 1), ((1, 2, math.inf), 2), ((1, 2, 3, 4), 1)):
        system, level = _on_springs(masses, 1, 2, dimension)
        yield exactly(f"springs in rho, masses {masses}, {dimension}D", system, [level], 1)
    # The pole -g / rho has the levels -g^2 / (2 (n + K + d - 1/2)^2).
    pole = System([1, 1, 1], {}, "boson", dimension=3, three_body_potential=Shape("coulomb", 3))
    yield exactly("Coulomb's pole in rho, 3D", pole, -4.5 / np.array([2.5, 3.5]) ** 2, 2)
    yield _alone("a Gaussian in rho, with degenerate levels", _gaussian(12), 1, "any")
    yield _alone("a Gaussian in rho, 3D", _gaussian(40), 3, "any", 4)
    yield _alone("an exponential in rho, 2D", _exponential(20), 2, "boson", 2)
    yield _alone("a shell in rho", _shell(16), 1, "boson", 3)
    yield _alone("a polygon in rho", _polygon(12), 1, "boson", 2)


def _springs(random: Random) -> Trial:
    """Draw three or four masses, of which the last may be fixed, with springs in rho."""
    bodies, dimension = [(3, 1), (3, 2), (3, 3), (4, 1)][random.integers(4)]
    masses = decades(random, -6, 6) * 10 ** random.uniform(-0.6, 0.6, bodies)
    masses[-1] = random.choice([masses[-1], masses[-1], math.inf])
    constant = decades(random, -20, 20)
    pair_constant = constant * random.choice([0, 1]) * decades(random, -1, 1)
    system, level = _on_springs(masses.tolist(), pair_constant, constant, dimension)
    levels = np.array([level])
    return Trial(system, 1, level * decades(random, -7, -3), levels, 100 * ROUND_OFF * levels)


def _in_a_well(random: Random, well: _Well, tolerance: float) -> Trial:
    """Draw three bosons at any scale: free in 1D, 2D or 3D, or on a line in a harmonic trap.

    That trap adds rho^2 / 2 to W, and the energy of the centre of mass to each level. The
    `tolerance` is a share of the well's depth.
    """
    mass, width = decades(random, -6, 6), decades(random, -6, 6)
    unit = 1 / (mass * width**2)
    keys: dict[str, Any] = {"three_body_potential": well.scaled(unit, width)}
    if random.random() < 1 / 4:
        keys["external"] = Shape("harmonic", unit, width)
        in_trap = hyperradial.levels(
            lambda rho: well.function(rho) + rho**2 / 2,
            dimension=1,
            bosons=True,
            window=(-well.depth, 0),
            cuts=[*well.cuts, _WALL_OF_A_TRAP],
        )
        levels = in_trap[:1] + _CENTRE_OF_MASS
    else:
        dimension = int(random.integers(1, 4))
        keys["dimension"] = dimension
        bound, _ = _radial_levels(well, dimension, bosons=True)
        levels = bound[: random.integers(1, 3)]
    uncertainty = np.full(len(levels), unit * hyperradial.ACCURACY * well.depth)
    system = System([mass] * 3, {}, "boson", **keys)
    return Trial(system, len(levels), unit * well.depth * tolerance, unit * levels, uncertainty)


def _wells(random: Random) -> Trial:
    """Draw a well that is smooth, but for any cusp at rho = 0."""
    kind = (_gaussian, _shell, _exponential)[random.integers(3)]
    return _in_a_well(random, kind(decades(random, 1.2, 1.6)), decades(random, -8, -3))


def _steps(random: Random) -> Trial:
    """Draw a well whose step, kink or rows curve across the mesh.

    A grid of three coordinates holds only three digits across a step, so no more are asked for.
    """
    kind = (_square, _cone, _polygon)[random.integers(3)]
    return _in_a_well(random, kind(decades(random, 1.1, 1.5)), decades(random, -3, -2))


FAMILIES = {"springs_in_rho": _springs, "wells_in_rho": _wells, "steps_in_rho": _steps}
SEEDS = {"springs_in_rho": 20, "wells_in_rho": 8, "steps_in_rho": 4}
# This is the full sample, of which `SEEDS` is the start.
ALL_SEEDS = {"springs_in_rho": 40, "wells_in_rho": 40, "steps_in_rho": 40}
