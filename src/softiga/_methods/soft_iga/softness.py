"""The softness parameter eta of the paper's (11) has a best value and an upper limit.

On a uniform mesh, splines of degree p give energies that are too high by O(h^2p). The term
-eta s(u, u) cancels that leading error if eta = |B_2p| / (2p)!, with the Bernoulli number B_2p.
But the soft kinetic energy K - eta S stays positive definite only for eta < 1 / lambda_max, where
lambda_max is the greatest eigenvalue of S v = lambda K v. That limit stands for the eta_max of
(11), which the paper finds by experiment.

The superconvergence, and the outlier-free splines that go with it, are from Q. Deng, P. Behnoudfar
and V. M. Calo, SoftIGA: soft isogeometric analysis, Computer Methods in Applied Mechanics and
Engineering 403 (2023), 115705; arXiv:2208.02668.

Elements that are just continuous, C^0, have the penalty on the jumps of their slopes. That is the
softFEM of Q. Deng and A. Ern, arXiv:2011.06953. It lowers the upper branches of the spectrum. At an
odd degree it gains two orders too. At an even one it cannot, since the leading error of the slope
is then the same at both ends of an element, and does not jump.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import cache
from typing import NamedTuple

import numpy as np

from softiga._bases.bsplines.axis import BSplineAxis, FaceValues
from softiga._bases.bsplines.sampled_mass import SampledMass
from softiga._errors import whole_number
from softiga._linalg.banded import Cholesky, cholesky
from softiga._types import Array

# It is a choice. A higher degree converges faster, but widens the bands and worsens the condition
# of the mass matrix exponentially.
MAX_DEGREE = 12
# The bisection starts from this bracket, which is decades wider on both sides than the
# superconvergent values: 1/12 for degree 1, and 1e-19 for degree 12.
_LEAST_LIMIT = 1e-40
_GREATEST_LIMIT = 1e3
_LIMIT_TOLERANCE = 1e-10  # relative; it is well past the six digits that a message shows


@cache
def _bernoulli(n: int) -> Fraction:
    """Return the Bernoulli number B_n, from sum_(k <= n) C(n + 1, k) B_k = 0 for n > 0.

    It is exact, whereas scipy.special.bernoulli is off by 2e-12 (relative) already for n = 4.
    """
    if n == 0:
        return Fraction(1)
    return -sum((math.comb(n + 1, k) * _bernoulli(k) for k in range(n)), Fraction()) / (n + 1)


def superconvergent_eta(degree: int) -> float:
    """Return the softness that lifts the order of the eigenvalues from 2p to 2p + 2.

    It is abs(B_2p) / (2p)!, where p is the degree and B_2p a Bernoulli number.

    >>> [round(1 / superconvergent_eta(p)) for p in (1, 2, 3, 4)]
    [12, 720, 30240, 1209600]
    """
    degree = whole_number("degree", degree, 1, MAX_DEGREE)
    return float(abs(_bernoulli(2 * degree)) / math.factorial(2 * degree))


def default_eta(degree: int, continuity: int) -> float:
    """Return the softness that "auto" stands for, at the continuity p - 1 or 0.

    At 0 it is 1 / (2 (p + 1) (p + 2)), which for odd p is superconvergent. It lies below the
    coercivity limit of a fine uniform mesh, 1 / (2 p (p + 1)).
    """
    if continuity == degree - 1:
        return superconvergent_eta(degree)
    return 1 / (2 * (degree + 1) * (degree + 2))


class SoftKinetic(NamedTuple):
    """This is the soft kinetic energy K - eta S on the splines of one axis.

    A constant kappa does not bear on its sign, and so only the factor of a varying `mass` counts.
    """

    axis: BSplineAxis
    mass: SampledMass | None

    def penalty_weights(self, eta: FaceValues) -> FaceValues:
        """Return the factor on the term of each face in S."""
        return eta if self.mass is None else eta * self.mass.at_faces

    def factorized(self, eta: FaceValues) -> Cholesky | None:
        """Return the Cholesky factors of K - eta S, or None if it is not positive definite."""
        axis = self.axis
        stiffness = (
            axis.stiffness if self.mass is None else axis.weighted_stiffness(self.mass.at_points)
        )
        band = stiffness - axis.weighted_softness(self.penalty_weights(eta))
        upper_half = band[:, axis.reach :]
        return cholesky(upper_half)


def coercive(forms: Sequence[SoftKinetic], eta: FaceValues) -> bool:
    """Tell whether K - eta S is positive definite for each of the forms."""
    return all(form.factorized(eta) is not None for form in forms)


def coercivity_limit(forms: Sequence[SoftKinetic], profile: FaceValues = 1.0) -> float:
    """Return the greatest c for which eta = c profile is coercive, by bisection of log(c).

    For the profile 1 that is the least 1 / lambda_max(S, K) of the forms. Past it the method has
    spurious deep states. A profile that varies should have the greatest value 1.
    """
    low = _LEAST_LIMIT
    high = _GREATEST_LIMIT
    while high > low * (1 + _LIMIT_TOLERANCE):
        middle = math.sqrt(low * high)
        if coercive(forms, middle * profile):
            low = middle
        else:
            high = middle
    return low


def weakest_face(form: SoftKinetic, eta_at_limit: Array) -> int:
    """Return the node of an unfolded axis at which a varying eta first loses coercivity.

    At the limit, K - eta S is nearly singular, so one solve with it turns almost any vector into
    the spline that loses its energy. The face is the one that takes most from that spline.
    """
    axis = form.axis
    factors = form.factorized(eta_at_limit)
    assert factors is not None
    any_vector = np.random.default_rng(0).standard_normal((1, axis.size))
    (weakest,) = factors.solve(any_vector)
    return int(np.argmax(form.penalty_weights(eta_at_limit) * (axis.jump_sampler @ weakest) ** 2))
