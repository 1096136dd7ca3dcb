"""Random potentials with exact levels, in natural units: -u'' + f(s) u = e u."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import optimize, special

from ..sine_basis import Array

STATES = 4  # at most so many are asked for, unless all are few


@dataclass(frozen=True)
class Natural:
    """One potential f.

    Attributes:
        formula: in `s`.
        levels: the lowest, and `complete` if there are no more.
        shape: the name and beta of the same as a shape, if there is one.
        size: about that of the ground state.
    """

    formula: str
    levels: Array
    complete: bool = False
    shape: tuple[str, float] | None = None
    size: float = 1.0


def decades(random: np.random.Generator, low: float, high: float) -> float:
    """A number whose decimal logarithm is uniform."""
    return float(10 ** random.uniform(low, high))


def _root(function: Callable[[float], float], low: float, high: float) -> float:
    return optimize.brentq(function, low, high, xtol=1e-300, rtol=1e-15)


def _few(
    formula: str, levels: Array, shape: tuple[str, float] | None = None, size: float = 1
) -> Natural:
    return Natural(formula, levels[:STATES], len(levels) <= STATES, shape, size)


def _box_angles(height: float) -> Array:
    """asin(k / sqrt(height)) of the states between walls at -1 and 1: k + angle = n pi / 2."""
    top = math.sqrt(height)
    count = min(math.ceil(2 * top / math.pi), STATES + 1)

    def angle(n: int) -> float:
        return _root(
            lambda a: top * math.sin(a) + a - n * math.pi / 2, 0, min(math.pi / 2, 13 / top)
        )

    return np.array([angle(n) for n in range(1, count + 1)])


def _walls(random: np.random.Generator) -> Natural:
    height = decades(random, 0, 34)
    return _few(f"where(abs(s) < 1, 0, {height!r})", height * np.sin(_box_angles(height)) ** 2)


def _square_well(random: np.random.Generator) -> Natural:
    depth = decades(random, -4, 10)
    levels = -depth * np.cos(_box_angles(depth)) ** 2
    if depth < 1:  # the cosine of an angle near pi / 2 has few digits
        levels = np.array(
            [_root(lambda d: d - depth * math.sin((depth - d) ** 0.5) ** 2, 0, depth)]
        )
        levels = -levels
    return _few(f"where(abs(s) < 1, -{depth!r}, 0)", levels, ("square_well", depth))


def _poschl_teller(random: np.random.Generator) -> Natural:
    order = decades(random, -4, 6)
    depth, decays = order * (order + 1), order - np.arange(min(math.ceil(order), STATES + 1))
    return _few(f"-{depth!r}*sech(s)^2", -(decays**2), ("poschl_teller", depth))


def _raised_poschl_teller(random: np.random.Generator) -> Natural:
    order = decades(random, 0, 12)
    n = np.arange(min(math.ceil(order), STATES + 1))
    return _few(f"{order * (order + 1)!r}*tanh(s)^2", order * (2 * n + 1) - n**2, size=order**-0.5)


def _morse(random: np.random.Generator) -> Natural:
    order = decades(random, -2, 5)
    depth, decays = (order + 0.5) ** 2, order - np.arange(min(math.ceil(order), STATES + 1))
    return _few(f"{depth!r}*(exp(-2*s) - 2*exp(-s))", -(decays**2), ("morse", depth))


def _harmonic(random: np.random.Generator) -> Natural:
    stiffness = decades(random, -30, 30)
    levels = math.sqrt(stiffness) * (2 * np.arange(STATES) + 1)
    return Natural(
        f"{stiffness!r}*s^2", levels, False, ("harmonic", 2 * stiffness), stiffness**-0.25
    )


def _ramp(random: np.random.Generator) -> Natural:
    """A wall on the left, and s on the right, where the states are Airy functions."""
    height = decades(random, 2, 30)

    def mismatch(e: float) -> float:
        value, slope, *_ = special.airy(-e)
        return slope / math.sqrt(height - e) - value

    levels = [_root(mismatch, zero - 0.5, zero + 0.5) for zero in -special.ai_zeros(STATES)[0]]
    return Natural(f"where(s < 0, {height!r}, s)", np.array(levels))


def _barrier(random: np.random.Generator) -> Natural:
    """A box with walls of 1e40, which count as infinite, and a thin barrier in its middle."""
    half = decades(random, -7, -1)
    height = 100 + decades(random, -1, 1.5) / half

    def mismatch(k: float, odd: int) -> float:
        decay, phase = math.sqrt(height - k * k), k * (1 - half)
        slope = decay * math.tanh(decay * half) ** (-1 if odd else 1)
        return k * math.cos(phase) / slope + math.sin(phase)

    unit = math.pi / (1 - half)
    waves = [_root(partial(mismatch, odd=odd), unit / 2, unit) for odd in (0, 1)]
    formula = f"where(abs(s) < {half!r}, {height!r}, where(abs(s) < 1, 0, 1e40))"
    return Natural(formula, np.array(waves) ** 2)


def _cusp(random: np.random.Generator) -> Natural:
    """-depth exp(-abs(s)). The ground state's order v has J_v'(2 sqrt(depth)) = 0."""
    z = decades(random, -1, 0.35)  # below the first zero of J_0, so that there is no other state
    order = _root(lambda v: special.jvp(v, z), 1e-9, z)
    return Natural(f"-{z * z / 4!r}*exp(-abs(s))", np.array([-(order**2) / 4]), complete=True)


def _tilted_box(random: np.random.Generator) -> Natural:
    """A slope between walls that count as infinite. Beside them it is far below round-off."""
    slope = decades(random, 0, 1)
    length = slope ** (-1 / 3)

    def mismatch(e: float) -> float:
        ai, _, bi, _ = special.airy((np.array([-1, 1]) - e / slope) / length)
        return ai[0] * bi[1] - ai[1] * bi[0]

    energies = np.linspace(-slope, 60, 200)
    changes = np.flatnonzero(np.diff(np.sign([mismatch(e) for e in energies])))[:2]
    levels = np.array([_root(mismatch, *energies[i : i + 2]) for i in changes])
    # The Airy functions are good to some 1e-15 of the slope, which the shift covers as rounding.
    return Natural(f"where(abs(s) < 1, {slope!r}*s + 100, 1e40)", levels + 100)


def _hard_core(random: np.random.Generator) -> Natural:
    """The odd states of a well, on both sides of a core that counts as infinite."""
    order = 1 + decades(random, -1, 0.3)
    depth, height = order * (order + 1), decades(random, 36, 60)
    formula = f"where(abs(s) < 1, {height!r}, -{depth!r}*sech(abs(s) - 1)^2)"
    return Natural(formula, np.full(2, -((order - 1) ** 2)), complete=True)


FAMILIES = {
    family.__name__.lstrip("_"): family
    for family in (
        _walls, _square_well, _poschl_teller, _raised_poschl_teller, _morse, _harmonic, _ramp,
        _barrier, _cusp, _tilted_box, _hard_core,
    )
}  # fmt: skip
