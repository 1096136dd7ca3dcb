"""Random potentials with exact levels along a radius or between walls, for kappa = 1."""

import math
from dataclasses import dataclass

import numpy as np

from ..sine_basis import Array
from . import exact, exact_bounded
from .exact_bounded import index
from .families import STATES, decades


@dataclass(frozen=True)
class Bounded:
    """As `Natural`, in a space. The formula is in `s`, and so is the domain."""

    formula: str
    levels: Array
    complete: bool = False
    dimension: int = 1
    momentum: int = 0
    domain: tuple[float, float] = (0.0, math.inf)


def _space(random: np.random.Generator, inverse_square: bool = True) -> tuple[int, int, float]:
    """A dimension, an angular momentum, and perhaps the strength of a term 1 / s^2."""
    dimension = int(random.integers(1, 4))
    momentum = int(random.choice([0, 0, 1, decades(random, 0, 2)])) * (dimension > 1)
    strengths = [0, 0, decades(random, -1.5, 4), -random.uniform(0, 0.8) * index(dimension) ** 2]
    return dimension, momentum, float(random.choice(strengths)) * inverse_square


def _coulomb(random: np.random.Generator) -> Bounded:
    dimension, momentum, strength = _space(random)
    levels = exact_bounded.coulomb(
        2, 1, index(dimension, momentum, strength), int(decades(random, 0, 1.3))
    )
    return Bounded(f"{strength!r}/s^2 - 2/s", levels, False, dimension, momentum)


def _oscillator(random: np.random.Generator) -> Bounded:
    dimension, momentum, strength = _space(random)
    levels = exact_bounded.oscillator(2, 1, index(dimension, momentum, strength), STATES)
    return Bounded(f"{strength!r}/s^2 + s^2", levels, False, dimension, momentum)


def _hulthen(random: np.random.Generator) -> Bounded:
    """The last level may be all but unbound."""
    strength = (int(decades(random, 0, 1.2)) + decades(random, -4, -0.1)) ** 2
    formula = f"-{strength!r}*exp(-s)/(1 - exp(-s))"
    return Bounded(formula, exact_bounded.hulthen(strength), True, int(random.choice([1, 3])))


def _cavity(random: np.random.Generator) -> Bounded:
    dimension, momentum, _ = _space(random, False)
    levels = exact_bounded.cavity(index(dimension, momentum), int(decades(random, 0, 1.3)))
    return Bounded("0*s", levels, False, dimension, momentum, (0, 1))


def _round_well(random: np.random.Generator) -> Bounded:
    dimension, momentum, depth = (
        int(random.integers(2, 4)),
        int(random.integers(3)),
        decades(random, 1.4, 2.7),
    )
    levels = exact_bounded.round_well(depth, index(dimension, momentum))
    return Bounded(f"where(s < 1, -{depth!r}, 0)", levels, True, dimension, momentum)


def _morse_curve(random: np.random.Generator) -> Bounded:
    """Its core is so thick that the end of the half-line in it changes no digit."""
    order, place = decades(random, 0, 1.8), 4 + decades(random, -1, 1.8)
    depth = (order + 0.5) ** 2
    formula = f"{depth!r}*(exp(2*({place!r} - s)) - 2*exp({place!r} - s))"
    return Bounded(formula, exact.morse(depth, 0.5), True, int(random.choice([1, 3])))


def _two_poles(random: np.random.Generator) -> Bounded:
    """Pöschl and Teller's trigonometric well, whose states go as powers at both walls."""
    a, b = (1 + decades(random, -2, 1.5) for _ in "ab")
    formula = f"{a * (a - 1)!r}/sin(s)^2 + {b * (b - 1)!r}/cos(s)^2"
    return Bounded(formula, (a + b + 2 * np.arange(STATES)) ** 2, domain=(0, math.pi / 2))


def _behind_a_wall(random: np.random.Generator) -> Bounded:
    """The odd states of a well, outside a hard core or on the left of a wall."""
    order, radius = 1 + decades(random, -3, 1.3), decades(random, -3, 3)
    depth, side = order * (order + 1), random.choice([-1, 1])
    levels = exact.poschl_teller(depth, 0.5)[1::2]
    space = (3, 0, (radius, math.inf)) if side > 0 else (1, 0, (-math.inf, radius))
    return Bounded(f"-{depth!r}*sech(s - {radius!r})^2", levels, True, *space)


FAMILIES = {
    family.__name__.lstrip("_"): family
    for family in (
        _coulomb,
        _oscillator,
        _hulthen,
        _cavity,
        _round_well,
        _morse_curve,
        _two_poles,
        _behind_a_wall,
    )
}
