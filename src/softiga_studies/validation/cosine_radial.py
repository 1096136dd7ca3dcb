"""This independent method solves two charges in a sheet, in a cosine basis in x = log r.

The radial equation of 2D is then -kappa (u'' - l^2 u) + r^2 V u = E r^2 u. The logarithm of V at
r = 0 becomes a term that dies out smoothly as x -> -inf, where u' = 0.
"""

from collections.abc import Callable

import numpy as np
from scipy import linalg

from ..sine_basis import Array
from .case import ROUND_OFF

Potential = Callable[[Array], Array]

# The grid starts at this share of the states' size. Even Coulomb's pole has only about that share
# of its energy further in.
_NEAREST = 1e-16
# These are the two steps in x. A Gaussian tail decays only within pi / 4 of the real axis, so an
# energy errs by about exp(-pi^2 / (2 step)) times a factor that grows with the state's nodes.
_STEPS = 0.1, 0.08
_LOG_STEP = 0.2  # of the trapezoidal rule for the potential, which errs by exp(-pi^2 / 0.2)


def sheet(r: Array, keldysh_length: float, dielectric: float = 1) -> Array:
    """Return the potential of two unit charges at a vector of distances, by quadrature.

    It is the integral of exp(-s) / sqrt((dielectric r)^2 + (keldysh_length s)^2) over s > 0.
    """
    z = dielectric * r / keldysh_length
    s = np.exp(_LOG_STEP * np.arange(np.floor((np.log(min(z.min(), 1)) - 40) / _LOG_STEP), 20))
    return (s * np.exp(-s) / np.hypot(z[:, np.newaxis], s)).sum(axis=1) * _LOG_STEP / keldysh_length


def _levels_at_step(
    v: Potential, kappa: float, momentum: int, count: int, span: Array, shift: float, step: float
) -> Array:
    """Return the lowest levels between the two radii of `span`, on cells of about `step` in x.

    The unknowns are the values at the middles of the cells, with u = 0 at the outer end.
    """
    low, high = np.log(span)
    size = round((high - low) / step)
    halves = np.arange(size) + 0.5
    r = np.exp(low + (high - low) * halves / size)
    turns = np.outer(halves, halves) % (2 * size)  # exact, so that the cosines keep their digits
    cosines = np.sqrt(2 / size) * np.cos(np.pi * turns / size)
    kinetic = kappa * ((np.pi * halves / (high - low)) ** 2 + momentum**2)
    potential = r**2 * v(r)
    shifted = (cosines * kinetic) @ cosines + np.diag(potential - shift * r**2)
    # The weight r^2 spans 40 decades, so it is the shifted H that is factorized.
    _, vectors = linalg.eigh(np.diag(r**2), shifted, subset_by_index=(size - count, size - 1))
    # As sums of squares, the Rayleigh quotients keep more digits than the eigenvalues.
    u = vectors[:, ::-1]
    return (kinetic @ (cosines @ u) ** 2 + potential @ u**2) / (r**2 @ u**2)


def levels(
    v: Potential, kappa: float, momentum: int, count: int, size: float, box: float, shift: float
) -> tuple[Array, Array]:
    """Return the lowest levels within the distance `box`, and their uncertainty from the step.

    `momentum` is the angular momentum l. The ground state has about the radius `size`, and `shift`
    is an energy not far below its own.
    """
    span = np.array([_NEAREST * size, box])
    rough, fine = (_levels_at_step(v, kappa, momentum, count, span, shift, h) for h in _STEPS)
    return fine, np.abs(fine - rough) + ROUND_OFF * (np.abs(fine) + fine - shift)
