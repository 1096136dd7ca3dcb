"""A problem of the validation with a way to its answer, and a seeded trial with its own."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from softiga import System

from ..sine_basis import Array

ROUND_OFF = 16 * np.finfo(float).eps  # of an answer, and of the parameters that it was made for


@dataclass(frozen=True)
class Case:
    """`answer` gives the energies that `states` asks for, and their own uncertainty.

    Attributes:
        scale: the tolerances are in this unit, which keeps them above round-off in a deep well.
        rounding: how far the answer is off by design, as a printed one is.
        rough: whether the uncertainty counts as such a rounding, since it may exceed the bars.
    """

    name: str
    system: System
    states: Any
    source: str
    answer: Callable[[], tuple[Array, Array]]
    scale: float = 1.0
    rounding: Array | float = 0.0
    rough: bool = False


def exactly(
    name: str, system: System, energies: Any, states: Any = "all", scale: float = 1
) -> Case:
    """With an answer in closed form."""
    values = np.array(energies, dtype=float)
    return Case(
        name, system, states, "exact values", lambda: (values, np.zeros(len(values))), scale
    )


def as_printed(
    name: str, system: System, printed: str, states: Any = "all", scale: float = 1
) -> Case:
    """The values as printed, each good to half of its last digit."""
    words = printed.split()
    rounding = [0.5 * 10.0 ** -len(word.partition(".")[2]) for word in words]
    case = exactly(name, system, [float(word) for word in words], states, scale)
    return replace(case, source="published values", rounding=np.array(rounding))


@dataclass(frozen=True)
class Trial:
    """A problem, its exact energies, and how far rounding leaves them open."""

    system: System
    states: Any
    tolerance: float
    energies: Array
    uncertainty: Array
