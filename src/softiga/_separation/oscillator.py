"""The centre of mass X of particles in a harmonic trap is an oscillator of their total mass M.

With hbar = 1, its state of n quanta has the energy (n + 1/2) omega, and the wave function

    phi_n(X) = h_n(z) / sqrt(b),   z = (X - C) / b,   b = 1 / sqrt(M omega),

where h_n is the Hermite function of norm 1 that is positive at large z.
"""

import math
from typing import NamedTuple

import numpy as np

from softiga._types import Array

# A state ends this far in z past its turning point. The ground state has the slowest fall, and its
# density is there 5e-22 of its peak.
_TAIL = 6


class Oscillator(NamedTuple):
    """This is an oscillator with the `center` C and the `length` b."""

    center: float
    length: float

    def values(self, quanta: int, offsets: Array) -> Array:
        """Return phi_n at some finite offsets X - C. It is 0 past its `reach`.

        The recurrence h_n = sqrt(2 / n) z h_(n-1) - sqrt((n - 1) / n) h_(n-2) keeps every term
        below 1, where a Hermite polynomial would overflow.
        """
        is_reached = np.abs(offsets) <= self.reach(quanta)
        z = np.where(is_reached, offsets, 0.0) / self.length
        previous = np.zeros_like(z)
        current = np.exp(-z * z / 2) / math.pi**0.25
        for n in range(1, quanta + 1):
            following = math.sqrt(2 / n) * z * current - math.sqrt((n - 1) / n) * previous
            previous = current
            current = following
        return np.where(is_reached, current, 0.0) / math.sqrt(self.length)

    def reach(self, quanta: int) -> float:
        """Return the distance from C past which a state is negligible."""
        return self.length * (_turning_point(quanta) + _TAIL)

    def variance(self, quanta: Array) -> Array:
        """Return <(X - C)^2> = (n + 1/2) b^2."""
        return (quanta + 0.5) * self.length**2

    def edges(self, quanta: int) -> Array:
        """Cut the offsets that a state reaches into intervals of at most one wave of its density.

        The wave number of h_n is at most its turning point, and that of h_n^2 is twice as great.
        """
        reach = self.reach(quanta)
        wavelength = self.length * math.pi / _turning_point(quanta)
        return np.linspace(-reach, reach, math.ceil(2 * reach / wavelength) + 1)


def _turning_point(quanta: int) -> float:
    """Return the z at which the potential equals the energy of a state."""
    return math.sqrt(2 * quanta + 1)
