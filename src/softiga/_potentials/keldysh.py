"""Two charges in a polarisable sheet have the potential of Rytova and Keldysh,

    V(r) = q_i q_j F(z) / r_0,    z = epsilon r / r_0,    F(z) = (pi / 2) (H_0(z) - Y_0(z)).

H_0 is Struve's function, and Y_0 is Bessel's of the second kind. Near 0, F = -log(z / 2) - gamma,
with Euler's constant gamma. Far out F = 1 / z, which leaves Coulomb's q_i q_j / (epsilon r).

There H_0 and Y_0 oscillate as z^(-1/2), and their difference would lose its digits. So it is only
formed for small z. Further out, F comes from an integral that has no cancellation,

    z F(z) = the integral over s > 0 of exp(-s) / sqrt(1 + (s / z)^2).
"""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.polynomial import chebyshev, polynomial
from numpy.typing import ArrayLike
from scipy import fft, special

from softiga._types import Array

_FAR = 2.0  # the z from which the integral serves; up to here the difference loses about two bits
# (pi / 2) H_0(z) is the sum of (-1)^k z^(2k + 1) / ((2k + 1)!!)^2. At z = 2, the first term that is
# left out is 5e-19.
_STRUVE_SERIES = [(-1) ** k / math.prod(range(1, 2 * k + 2, 2)) ** 2 for k in range(12)]
_FAR_TERMS = 40  # of the Chebyshev series of z F(z); the later ones are below round-off
# The integral is summed by the trapezoidal rule in log s. The integrand is analytic within pi / 2
# of the real axis, so the step h errs by about exp(-pi^2 / h). Past the ends lies under 1e-18.
_STEP = 3 / 16
_LOG_S = np.arange(-42, 4, _STEP)
_RATE_STEP = 0.4  # in log k, between the exponentials that stand for r V; they err by about 1e-10


@cache
def _far_series() -> Array:
    """Return the Chebyshev coefficients of z F(z) - 1, in y = 4 / z - 1 from -1 to 1.

    They are the cosine transform of its values at the Chebyshev points. With the 1 taken off, their
    round-off is that of a small correction.
    """
    y = np.cos(np.pi * (np.arange(_FAR_TERMS) + 0.5) / _FAR_TERMS)
    s = np.exp(_LOG_S)
    ratios = np.outer((y + 1) / (2 * _FAR), s)  # s / z, with a row for each z
    values = _STEP * np.expm1(-np.log1p(ratios**2) / 2) @ (s * np.exp(-s))
    coefficients = fft.dct(values) / _FAR_TERMS
    coefficients[0] /= 2
    return coefficients


def _near(z: Array) -> Array:
    """Return F(z) for z <= 2, from the power series of H_0."""
    return z * polynomial.polyval(z * z, _STRUVE_SERIES) - np.pi / 2 * special.y0(z)


def _far(z: Array) -> Array:
    """Return F(z) for z >= 2."""
    return (1 + chebyshev.chebval(2 * _FAR / z - 1, _far_series())) / z


def keldysh_function(z: Array) -> Array:
    """Return F(z) = (pi / 2) (H_0(z) - Y_0(z)) in the shape of z >= 0. It is inf at 0."""
    return np.piecewise(z, [z < _FAR], [_near, _far])


@dataclass(frozen=True)
class KeldyshPotential:
    """This is V(r) = strength F(r / length) / length, which far out is strength / r.

    Attributes:
        strength: q_i q_j / epsilon, an energy times a length. A negative one attracts.
        length: r_0 / epsilon, the distance within which the sheet screens the charges.
    """

    strength: float
    length: float
    _takes_arrays = True

    def __call__(self, x: ArrayLike) -> Array:
        z = np.abs(np.asarray(x, dtype=float)) / self.length
        return self.strength / self.length * keldysh_function(z)

    def exponentials(self, slowest: float, fastest: float) -> tuple[Array, Array]:
        """Return the rates k and the weights c of the terms c exp(-k r) of r V(r) - strength.

        Only those with rates between the two limits are listed. With t = k length, they come from
        the trapezoidal rule in log t for

            z F(z) = 1 - the integral over t > 0 of exp(-z t) t / (1 + t^2)^(3/2).
        """
        rates = np.exp(np.arange(math.log(slowest), math.log(fastest), _RATE_STEP))
        t = rates * self.length
        return rates, -self.strength * _RATE_STEP * t**2 / (1 + t**2) ** 1.5
