"""The potentials a second time, from their definitions, for the references to use.

A reference that called softiga's shapes or its parser would repeat any mistake in them.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from softiga import Formula, System

from ..sine_basis import Array, Pairs

Function = Callable[[Array], Array]

WELLS: dict[str, Function] = {  # of depth and width 1
    "gaussian": lambda s: -np.exp(-(s**2)),
    "lorentzian_cubed": lambda s: -((1 + s**2) ** -3.0),
    "poschl_teller": lambda s: -(np.cosh(s) ** -2.0),
    "morse": lambda s: (1 - np.exp(-s)) ** 2 - 1,
    "square_well": lambda s: -1.0 * (s**2 < 1),
    "soft_coulomb": lambda s: -1 / np.hypot(1, s),
    "harmonic": lambda s: 0.5 * s**2,
    "coulomb": lambda s: -((s**2) ** -0.5),
    "yukawa": lambda s: -1 / (np.sqrt(s**2) * np.exp(np.minimum(np.sqrt(s**2), 700))),
    "lennard_jones": lambda s: 1 / s**12 - 2 / s**6,
}

FORMULAS: dict[str, Function] = {
    "(x^2 - 4)^2/2": lambda x: 0.5 * x**4 - 4 * x**2 + 8,
    "x^4 + x": lambda x: x * (x**3 + 1),
    "40*exp(-(x/0.3)^2) - 4*exp(-(x/2)^2)": lambda x: (
        40 * np.exp(-(x**2) / 0.09) - 4 * np.exp(-(x**2) / 4)
    ),
    "-2*exp(-(x + 9)^2) - 2.1*exp(-(x - 11)^2)": lambda x: (
        -2 * np.exp(-((x + 9) ** 2)) - 2.1 * np.exp(-((x - 11) ** 2))
    ),
    "-2*exp(-x^2)": lambda x: -2 * np.exp(-(x**2)),
    "-exp(-x^2)*(1 + x)": lambda x: -(1 + x) * np.exp(-(x**2)),
    "4*cos(2*x)": lambda x: 4 - 8 * np.sin(x) ** 2,
    "x/4 - 5*exp(-x^2)": lambda x: 0.25 * x - 5 * np.exp(-(x**2)),
    "r - 0.5/r": lambda r: (r * r - 0.5) / r,
    "107000*(r^-6 - 2*r^-3)": lambda r: 107000 * (1 - 2 * r**3) / r**6,
}


def potential(given: Any) -> Function:
    """The twin of a `Shape` or `Formula`, of which only the name and the numbers are read."""
    if isinstance(given, Formula):
        return FORMULAS[given.text]
    return lambda x: given.beta * WELLS[given.name]((x - given.center) / given.width)


def pairs(system: System) -> Pairs:
    """The twins of a system's potentials."""
    return {pair: potential(given) for pair, given in system.pairs.items()}
