"""Among three bodies in 2D or 3D, the potential of a pair is a function V(r) of its distance.

It may have a pole at r = 0, and then no least value. The kinetic energy T keeps the energy finite:
T is at least that of any one pair, -kappa Laplacian with kappa = 1 / (2 mu), so each of the three
pairs can be given a third of its own. By Hardy's inequality, -Laplacian >= 1 / (4 r^2) in 3D. So

    the minimum over r of V(r) + kappa / (12 r^2)

takes the place of the least value. In 2D there is no such inequality, but the same number is
exactly the ground state's energy for Coulomb's pole, and lies below it for a weaker one. A steeper
pole in 2D needs the bound of `_least_local_energy`.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from softiga._errors import InputError
from softiga._model.bodies import Bodies
from softiga._potentials.keldysh import KeldyshPotential
from softiga._potentials.sums import Sum, terms
from softiga._potentials.survey.bounded import Ends, survey_within
from softiga._potentials.survey.ends import End
from softiga._potentials.survey.falloff import SAME_POWER
from softiga._potentials.survey.surveyed_potential import SurveyedPotential
from softiga._quantities.space import Space
from softiga._types import EPSILON, Array, Pair, Potential

from .pair import PairPotential

_NEAR = 2.0**-20  # of its natural length; there a potential shows the power that it starts with
_HARDY = 1 / 12  # a third of the 1/4 in Hardy's inequality
_ABOVE_ROUND_OFF = 1e4 * EPSILON  # of V; a smaller difference has under four digits left
_QUADRATIC = -2 + SAME_POWER  # V - V(0) ~ r^-p counts as smooth for this p and below

RadialSurvey = Callable[[Space], tuple[SurveyedPotential, Ends]]  # of one potential and mass


class SpatialPairPotential(PairPotential):
    """This is the term V(r_ij), which is kept as an even function.

    Args:
        surveyed_in: surveys V in a given space, whose angular momentum adds a centrifugal term.

    Attributes:
        potential: V, as it was given.
        is_pole: whether V is infinite at r = 0, but lets a state come there.
        screened: the term of V that charges in a sheet add, or None. Its logarithm may lie within
            any distance of r = 0, however small, so it is not left to sampling to find.
        order: if r times the rest of V is no power series at r = 0, the energy within a distance r
            falls as r^order. Otherwise it is None.
        minimum: the least value of V, or for a pole the bound that takes its place.
    """

    def __init__(
        self,
        pair: Pair,
        potential: Potential,
        surveyed_in: RadialSurvey,
        kappa: float,
        space: Space,
    ) -> None:
        self.potential = potential
        self._surveyed_in = surveyed_in
        v, (end, _) = surveyed_in(space)
        assert end is not None
        power = _leading_power(v, end)
        _check_for_three_bodies(v, end, power)
        self.is_pole = end.singular

        self.screened: KeldyshPotential | None = None
        rest = []
        for term in terms(potential):
            if isinstance(term, KeldyshPotential):
                self.screened = term
            else:
                rest.append(term)
        power_of_rest = _leading_power(Sum(rest), end) if self.screened else power

        self.order: float | None = None
        if power_of_rest == 2:  # the pole changes the power with which a state starts
            self.order = end.order
        elif power_of_rest is not None:  # the integral of r^-power over a ball
            self.order = space.dimension - power_of_rest

        limit = v.limits[1]
        minimum = min(v.minimum, limit)  # the samples of a repulsive tail stop short of its limit
        if self.is_pole:
            r = v.x[v.x > 0]
            minimum = min(minimum, float((v(r) + _HARDY * kappa / r**2).min()))
            attracts = v(r[:1])[0] < 0
            if space.dimension == 2 and attracts and power is not None and power > 1:
                minimum = min(minimum, _least_local_energy(r, v(r), kappa / 3, power))
        super().__init__(pair, replace(v, limits=(limit, limit), minimum=minimum, even=True))

    def alone_in(self, space: Space) -> PairPotential:
        """Return the term of the pair by itself, in a space with the pair's angular momentum."""
        v, ends = self._surveyed_in(space)
        return PairPotential((0, 1), v, ends)


def spatial_pair_potentials(
    bodies: Bodies, given: Mapping[Pair, Potential]
) -> list[SpatialPairPotential]:
    """Survey the potentials of three bodies in 2D or 3D. `given` counts from 1, with i < j."""
    surveys: dict[tuple[int, float, Space], tuple[SurveyedPotential, Ends]] = {}

    def survey_once(
        potential: Potential, kappa: float, space: Space
    ) -> tuple[SurveyedPotential, Ends]:
        """Survey a potential, unless another pair has had the same survey made."""
        key = id(potential), kappa, space
        if key not in surveys:
            surveys[key] = survey_within(potential, kappa, space)
        return surveys[key]

    pair_terms = []
    for (i, j), potential in given.items():
        kappa = bodies.kappa((i, j))
        surveyed_in = partial(survey_once, potential, kappa)
        with bodies.naming((i, j)):
            term = SpatialPairPotential((i - 1, j - 1), potential, surveyed_in, kappa, bodies.space)
        pair_terms.append(term)
    return pair_terms


def _least_local_energy(r: Array, values: Array, kappa: float, power: float) -> float:
    """Return a lower bound on H = -kappa Laplacian + V in 2D, for a pole r^-power with power < 2.

    No eigenvalue lies below the least value of (H u) / u, for any positive u. Take s = 2 - power
    and u = exp(-(r / b)^s), whose kinetic energy has the same pole as V. With t = (r / b)^s,

        (H u) / u = V + kappa s^2 t (1 - t) / r^2.

    The length b that gives the best bound is sought among the ascending samples r, at which V has
    the `values`.
    """
    s = 2 - power
    t = (r / r[:, np.newaxis]) ** s  # a row for each b
    local_energies = values + kappa * s**2 * t * (1 - t) / r**2
    return float(local_energies.min(axis=1).max())


def _leading_power(v: Potential, end: End) -> float | None:
    """Return p if V starts as a constant plus a multiple of r^-p, or 0 if as a logarithm.

    The differences of V between r, 2 r and 4 r then have the ratio 2^p. The answer is None where
    polynomials follow the states: for 1 / r, for r, for r^2 and higher powers, and for a core that
    is steeper than 1 / r^2. It is None too if the differences show no power.
    """
    values = v(_NEAR * end.length * np.array([1.0, 2.0, 4.0]))
    first, second = np.diff(values)
    if abs(first) < _ABOVE_ROUND_OFF * abs(values[0]) or first * second <= 0:
        return None
    power = math.log2(first / second)
    if abs(power - round(power)) < SAME_POWER:
        power = round(power)
    if power in (1, -1) or not _QUADRATIC < power <= 2:
        return None
    return power


def _check_for_three_bodies(v: SurveyedPotential, end: End, power: float | None) -> None:
    """Refuse a contact, and a potential that attracts as 1 / r^2 at r = 0."""
    if v.contacts:
        raise InputError("three bodies in 2D or 3D take no contact: write a narrow well instead")
    if power == 2 and v(np.array(_NEAR * end.length)) < 0:
        raise InputError(
            "it attracts as 1/r^2 at r = 0, with which three bodies may fall to the centre though "
            "two do not: soften it there"
        )
