"""These problems have a mass that varies in space, and exact levels.

All are of -(kappa u')' + V u = E u, with kappa = 1 / (2 m). Their answers come from two sources.

- In layers of constant kappa and V, u and kappa u' are carried across in closed form.
- A smooth kappa = 1 / g^2 is removed by Liouville's substitution y' = g, u = sqrt(g) phi(y). With
  V = U(y) + g'' / (2 g^3) - 5 g'^2 / (4 g^4), that leaves -phi'' + U phi = E phi.
"""

import math
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy import optimize

from softiga import Formula, Shape, System

from ..sine_basis import Array
from . import exact
from .case import ROUND_OFF, Case, Trial, exactly
from .families import decades


class Layers(NamedTuple):
    """A stack has ascending `interfaces`, and a mass and a V before, between and after them."""

    interfaces: Sequence[float]
    masses: Sequence[float]
    potentials: Sequence[float]

    def system(self) -> System:
        """Return the particle in this stack, with hbar = 1."""
        return System([self._formula(self.masses)], potential=self._formula(self.potentials))

    def _formula(self, values: Sequence[float]) -> Formula:
        """Return the formula that has one of these values in each layer."""
        text = repr(float(values[-1]))
        for interface, value in reversed(list(zip(self.interfaces, values, strict=False))):
            text = f"where(x < {float(interface)!r}, {float(value)!r}, {text})"
        return Formula(text)

    def _angle(self, energy: float) -> float:
        """Return the angle of (u, kappa u') past the stack, less that of a decaying solution.

        This is Prüfer's angle, of the solution that decays on the left. It rises with the energy,
        and is n pi at level n.
        """
        kappas = 0.5 / np.array(self.masses)
        heights = np.array(self.potentials) - energy
        rates = np.sqrt(np.abs(heights) / kappas)  # wave numbers or decay rates
        impedances = kappas * rates / (kappas * rates).max()  # in a unit that keeps angles accurate
        angle = math.atan2(1, impedances[0])
        for n, width in enumerate(np.diff(self.interfaces), 1):
            impedance = impedances[n]
            turns = math.floor(angle / math.pi)
            angle -= turns * math.pi
            # In the angle of (impedance u, kappa u'), a wave advances at a constant rate.
            scaled = math.atan2(impedance * math.sin(angle), math.cos(angle))
            phase = rates[n] * width
            if heights[n] < 0:
                scaled += phase
            else:  # it is drawn towards pi / 4 or 5 pi / 4, the growing solution
                growing = math.pi / 4 if scaled < 3 * math.pi / 4 else 5 * math.pi / 4
                scaled = growing + math.atan(math.tan(scaled - growing) * math.exp(-2 * phase))
            more_turns = math.floor(scaled / math.pi)
            scaled -= more_turns * math.pi
            angle = math.atan2(math.sin(scaled), impedance * math.cos(scaled))
            angle += (turns + more_turns) * math.pi
        return angle - math.atan2(1, -impedances[-1])

    def levels(self) -> Array:
        """Return all the bound levels."""
        threshold = min(self.potentials[0], self.potentials[-1])
        depth = threshold - min(self.potentials)
        # Both ends keep clear of a layer's own V, where its impedance is 0.
        low = threshold - (1 + 1e-3) * depth
        high = threshold - 1e-14 * depth
        count = math.floor(self._angle(high) / math.pi) + 1

        def level(n: int) -> float:
            """Return the energy at which the angle is n pi."""
            return optimize.brentq(
                lambda energy: self._angle(energy) - n * math.pi,
                low,
                high,
                xtol=1e-17 * depth,
                rtol=1e-15,
            )

        return np.array([level(n) for n in range(count)])


class Substitution(NamedTuple):
    """These formulas in x give y, its derivative g, and the `slope` and `curvature` of g."""

    y: str
    g: str
    slope: str
    curvature: str

    def system(self, well: str) -> System:
        """Return the particle that has the levels of -phi'' + U phi, for the formula U in y."""
        y, g, slope, curvature = (f"({text})" for text in self)
        correction = f"{curvature}/(2*{g}^3) - 5*{slope}^2/(4*{g}^4)"
        potential = Formula(re.sub(r"\by\b", y, well) + " + " + correction)
        return System([Formula(f"{g}^2/2")], potential=potential)


def _bump(height: float, width: float, place: float) -> Substitution:
    """Return the substitution with g = 1 + height sech^2((x - place) / width)."""
    s = f"((x - {place!r})/{width!r})"
    return Substitution(
        f"x + {height * width!r}*tanh({s})",
        f"1 + {height!r}*sech({s})^2",
        f"{-2 * height / width!r}*sech({s})^2*tanh({s})",
        f"{2 * height / width**2!r}*sech({s})^2*(2 - 3*sech({s})^2)",
    )


def varying_mass() -> Iterator[Case]:
    """Yield wells with steps in the mass, and smooth masses, of which some have no limit."""
    stacks = {
        "light well": Layers([-1, 1], [2, 1, 2], [0, -9, 0]),
        "heavy and light wells": Layers([-3, -1, -0.2, 2], [1, 8, 2, 0.3, 3], [1, -4, 2, -6, 0]),
        "a step in the mass alone": Layers([-2, 0.3, 2], [1, 1, 5, 5], [0, -3, -3, 0]),
    }
    for name, stack in stacks.items():
        yield exactly(name, stack.system(), stack.levels())

    bump = _bump(1.5, 0.4, 0.7).system("-12.5*sech(y)^2")
    yield exactly("a bump in the mass", bump, exact.poschl_teller(12.5, 0.5))
    odd_numbers = 2 * np.arange(4) + 1
    growing = Substitution("x + x^3/3", "1 + x^2", "2*x", "2").system("y^2")
    yield exactly("a mass that grows for ever", growing, odd_numbers, 4)
    asinh = "sign(x)*log(abs(x) + sqrt(1 + x^2))"
    fading = Substitution(
        asinh, "(1 + x^2)^-0.5", "-x*(1 + x^2)^-1.5", "(2*x^2 - 1)*(1 + x^2)^-2.5"
    )
    yield exactly("a mass that fades for ever", fading.system("y^2"), odd_numbers, 4)

    # With kappa = x^2, the states are sin(n log x) / sqrt(x).
    walls = System([Formula("1/(2*x^2)")], domain=(1, math.exp(math.pi)))
    yield exactly("a mass between walls", walls, 1 / 4 + np.arange(1, 6) ** 2, 5, 10)
    # The flux jumps by -g u at the contact, so that g = (sqrt(kappa_1) + sqrt(kappa_2)) sqrt(-E).
    contact = System([Formula("where(x < 1, 1/2, 1/8)")], potential=Shape("contact", 6, center=1))
    yield exactly("a contact between two masses", contact, [-4])


def _layers(random: np.random.Generator) -> Trial:
    """Make a stack of up to six layers, some of them thin, over many decades of scale and place."""
    count = int(random.integers(1, 7))
    length = decades(random, -9, 9)
    mass = decades(random, -6, 6)
    depth = decades(random, 0, 2.5) / (mass * length**2)
    widths = length * 10 ** random.uniform(-3, 0, count)
    potentials = depth * random.uniform(-1, 0.5, count)
    deepest = random.integers(count)
    widths[deepest] = length
    potentials[deepest] = -depth
    start = length * random.choice([0, -1, 1]) * decades(random, -1, 3)
    stack = Layers(
        np.cumsum([start, *widths]).tolist(),
        (mass * 10 ** random.uniform(-1, 1, count + 2)).tolist(),
        [0.0, *potentials, 0.0],
    )
    levels = stack.levels()
    uncertainty = np.full(len(levels), 4 * ROUND_OFF * depth)
    return Trial(stack.system(), "all", depth * decades(random, -10, -3), levels, uncertainty)


def _smooth_mass(random: np.random.Generator) -> Trial:
    """Make a Pöschl-Teller well in y, with a bump or a dip in the mass that may be narrow."""
    order = int(random.integers(1, 6)) + random.uniform(0.05, 0.95)
    depth = order * (order + 1)
    height = decades(random, -3, 0.7) if random.random() < 0.5 else -decades(random, -3, -0.2)
    bump = _bump(height, decades(random, -1.5, 0.5), random.uniform(-2, 2))
    levels = exact.poschl_teller(depth, 0.5)
    system = bump.system(f"-{depth!r}*sech(y)^2")
    return Trial(system, "all", decades(random, -10, -3), levels, ROUND_OFF * np.abs(levels))


FAMILIES = {"layers": _layers, "smooth_mass": _smooth_mass}
SEEDS = {"layers": 100, "smooth_mass": 50}
