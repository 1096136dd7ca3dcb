"""Named pair potentials."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from softiga._errors import finite, one_of, positive
from softiga._types import Array


def _sech_squared(s: Array) -> Array:
    decay = np.exp(-2 * np.abs(s))
    return 4 * decay / (1 + decay) ** 2


def _morse(s: Array) -> Array:
    decay = np.exp(np.minimum(-s, 300))  # the wall levels off at 1e260 in place of overflowing
    return decay * (2 - decay)


def _lorentzian_cubed(s: Array) -> Array:
    lorentzian = 1 / (1 + s * s)
    return lorentzian * lorentzian * lorentzian


SHAPES: dict[str, Callable[[Array], Array]] = {
    "gaussian": lambda s: np.exp(-s * s),
    "lorentzian_cubed": _lorentzian_cubed,
    "poschl_teller": _sech_squared,
    "morse": _morse,
    "square_well": lambda s: np.where(np.abs(s) < 1, 1.0, 0.0),
    "soft_coulomb": lambda s: 1 / np.sqrt(1 + s * s),
    "harmonic": lambda s: -s * s / 2,
    "contact": np.zeros_like,  # the delta function is no value; see contact_strength
}


@dataclass(frozen=True)
class Shape:
    """The potential V(x) = -beta f(s), with s = (x - center) / width. Positive beta attracts.

    ================  =====================================================
    name              f(s)
    ================  =====================================================
    gaussian          exp(-s^2)
    lorentzian_cubed  1 / (1 + s^2)^3
    poschl_teller     sech^2 s
    morse             2 exp(-s) - exp(-2 s)
    square_well       1 for abs(s) < 1, else 0
    soft_coulomb      1 / sqrt(1 + s^2)
    harmonic          -s^2 / 2, so that beta is the spring constant
    contact           delta(s); calling it gives 0, its value off the centre
    ================  =====================================================

    >>> float(Shape("gaussian", beta=2)(0.0))
    -2.0
    """

    name: str
    beta: float = 1.0
    width: float = 1.0
    center: float = 0.0

    def __post_init__(self) -> None:
        one_of("shape", self.name, SHAPES)
        object.__setattr__(self, "beta", finite("beta", self.beta))
        object.__setattr__(self, "width", positive("width", self.width))
        object.__setattr__(self, "center", finite("center", self.center))

    def __call__(self, x: ArrayLike) -> Array:
        s = (np.asarray(x, dtype=float) - self.center) / self.width
        return -self.beta * SHAPES[self.name](s)

    @property
    def breakpoints(self) -> tuple[float, ...]:
        """Where V jumps."""
        if self.name == "square_well":
            return (self.center - self.width, self.center + self.width)
        return ()


def contact_strength(potential: object) -> float:
    """g in V = -g delta(x - center) for a contact shape, and 0 for any other potential."""
    if isinstance(potential, Shape) and potential.name == "contact":
        return potential.beta * potential.width
    return 0.0
