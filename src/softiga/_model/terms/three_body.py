"""A three-body force is a function W of the size rho of a triple of particles,

    rho^2 = (r_12^2 + r_13^2 + r_23^2) / 3.

That is also the sum of their squared distances from their mean position, whatever their masses. So
rho is the radius in the space of their relative positions, which has D = 2 d dimensions if each
particle has d. W is met only at rho >= 0, and is surveyed there alone. If one particle lies at the
distance x from the two others, which are together, then rho = |x| sqrt(2/3).

W may have a pole at rho = 0, and then no least value. The bounds of the pairs leave a third of the
kinetic energy T to spare, and T >= -kappa Laplacian in those D dimensions, for the least weight
kappa of any direction. So

    the minimum over rho of W(rho) + h kappa / (3 rho^2)

takes the place of the least value. In 2D and 3D, h = (D - 2)^2 / 4 by Hardy's inequality. On a line
h = 1/4. That gives the exact ground energy for the pole 1 / rho, and a lower one for a weaker pole.
"""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import TypeGuard

import numpy as np
from numpy.polynomial import chebyshev

from softiga._errors import AvoidableError, InputError
from softiga._model.bodies import Bodies
from softiga._model.problem_kind import ProblemKind
from softiga._potentials.shapes import Shape
from softiga._potentials.survey.bounded import survey_within
from softiga._potentials.survey.dyadic_samples import clean_dyadic_samples
from softiga._potentials.survey.named_shapes import FACTS
from softiga._potentials.survey.surveyed_potential import SurveyedPotential, SurveyPoints
from softiga._potentials.survey.surveying import survey
from softiga._quantities.space import Space
from softiga._types import Array, Potential

from .term import Permutation, PotentialTerm, Separations

STRETCH = math.sqrt(3 / 2)  # the distance of one particle from two that are together, over rho
HALF_LINE = Space(dimension=3, low=0.0)  # on which rho runs, as a radius does

_SPARE_SHARE = 1 / 3  # of the kinetic energy
_LEAST_HARDY = 0.25  # h on a line
# On a line, meshes follow a pole down to this share of its natural length, and see it level there.
_LEVELLED = 1e-3
# W(|x|) counts as smooth at 0 if a polynomial of this degree follows it, over this share of its
# length scale, to this share of its size. A part |x|^3 misses that by several decades.
_SMOOTH_DEGREE = 16
_SMOOTH_REACH = 0.25
_SMOOTH_MISFIT = 1e-12


class ThreeBodyForce(PotentialTerm):
    """This is the term W(rho) of one triple.

    Args:
        profile: W(|x| sqrt(2/3)), which serves for every two of the particles.

    Attributes:
        w: W as a function of rho >= 0.
    """

    name = "three-body force"
    even = True

    def __init__(
        self, particles: Sequence[int], w: SurveyedPotential, profile: SurveyedPotential
    ) -> None:
        self.particles = tuple(sorted(particles))
        self.w = w
        self._profile = profile
        self.profiles = dict.fromkeys(itertools.permutations(self.particles, 2), profile)
        self.minimum = w.minimum

    @property
    def suits_quadrature(self) -> bool:
        """Return True, since the methods' rules follow the steps of W too."""
        return True

    @property
    def cuts(self) -> Array:
        """Return the ascending rho >= 0 at which W has a step, kink or seam."""
        places = np.union1d(self._profile.breakpoints, self._profile.seams)
        return places[places >= 0] / STRETCH

    def size_at(self, separations: Separations) -> Array:
        """Return rho at some points."""
        return size_of(self.particles, separations)

    def at(self, separations: Separations) -> Array:
        """Return W(rho) at some points."""
        return self.w(self.size_at(separations))

    def maps_onto(self, other: PotentialTerm, permutation: Permutation, mirror: bool) -> bool:
        """Tell whether the other is the same W of the permuted triple. No mirror changes rho."""
        return (
            isinstance(other, ThreeBodyForce)
            and {permutation[i] for i in self.particles} == set(other.particles)
            and self._profile.matches(other._profile)
        )

    def renumbered(self, numbers: Mapping[int, int]) -> "ThreeBodyForce":
        """Return the same W on the triple of the particles numbers[i]."""
        return ThreeBodyForce([numbers[i] for i in self.particles], self.w, self._profile)


def size_of(triple: Sequence[int], separations: Separations) -> Array:
    """Return rho of three particles at some points."""
    squares = [separations(i, j) ** 2 for i, j in itertools.combinations(triple, 2)]
    return np.sqrt(sum(squares) / 3)


def kappas_of_size(masses: Sequence[float]) -> tuple[float, float]:
    """Return the least and the greatest weight of -d^2/drho^2 in any direction, for three masses.

    They are the eigenvalues of diag(1 / (2 m_i)) on the momenta whose sum is 0.
    """
    centring = np.eye(3) - 1 / 3
    _, least, greatest = np.linalg.eigvalsh(centring * (0.5 / np.array(masses)) @ centring)
    return float(least), float(greatest)


def kappa_for_survey(bodies: Bodies) -> float:
    """Return about the weight of -d^2/drho^2, which is exact if all masses are equal."""
    lightest, next_lightest = sorted(bodies.masses)[:2]
    return 0.25 / lightest + 0.25 / next_lightest


@contextmanager
def naming_the_force() -> Iterator[None]:
    """Start any refusal with the key of the force."""
    try:
        yield
    except InputError as error:
        cause = error.without_walls if isinstance(error, AvoidableError) else str(error)
        # A trap is no part of W, and so cannot make up for its tail.
        cause = cause.replace(
            "add a trap that outgrows it, or cut it off", "even in a trap, cut it off"
        )
        raise InputError(f"three_body_potential: {cause}") from None


def three_body_forces(bodies: Bodies, potential: Potential) -> list[ThreeBodyForce]:
    """Survey W, and return its term for each triple of particles. A trap belongs to none."""
    kappa = kappa_for_survey(bodies)
    with naming_the_force():
        # In space the grids need the energy scale of the low states, which only sampling finds.
        if bodies.space.dimension == 1 and _is_a_smooth_shape(potential):
            w = survey(potential, kappa)
            profile = survey(replace(potential, width=STRETCH * potential.width), kappa)
        else:
            w, profile = _surveys_by_sampling(potential, kappa, bodies)
    triples = itertools.combinations(range(bodies.particles), 3)
    return [ThreeBodyForce(triple, w, profile) for triple in triples]


def _is_a_smooth_shape(potential: Potential) -> TypeGuard[Shape]:
    """Tell whether W is a named shape that is smooth and even, and so needs no sampling."""
    if not isinstance(potential, Shape) or potential.center:
        return False
    facts = FACTS.get(potential.name)
    # Upside down, a barrier has no bottom, and is left for sampling to refuse.
    return facts is not None and facts.even and (potential.beta > 0 or math.inf not in facts.limits)


def _surveys_by_sampling(
    potential: Potential, kappa: float, bodies: Bodies
) -> tuple[SurveyedPotential, SurveyedPotential]:
    """Return the surveys of W(rho) on the half-line, and of its profile on the whole line."""
    _check_pole(potential, kappa, bodies)
    w, (end, _) = survey_within(potential, kappa, HALF_LINE)
    assert end is not None
    if not end.singular:
        return w, _profile_of(w, _has_a_cusp(w))
    w = replace(w, minimum=min(w.minimum, _bound_at_a_pole(w, bodies)))
    # In 2D and 3D there is so little volume near the pole that the nodes need not crowd there.
    pole_length = end.length if bodies.space.dimension == 1 else 0.0
    return w, _profile_of(w, has_a_cusp=True, pole_length=pole_length)


def _check_pole(potential: Potential, kappa: float, bodies: Bodies) -> None:
    """Refuse a pole at rho = 0 that may leave no lowest state, or that no method follows."""
    samples, _ = clean_dyadic_samples(potential, 0.0, 1, math.inf, kappa)
    power = samples.power
    is_a_core = samples.values[-1] * samples.d[-1] ** 2 > kappa  # it may be too steep for a power
    if power is None and not is_a_core:
        return
    is_steep = power is None or power >= 2
    remedy = "level it off, as with max(r, a) for r"
    if is_steep and samples.changes[-1] < 0:
        raise InputError(
            "it attracts as 1/r^2 or more steeply at r = 0, with which three bodies may fall to "
            f"the centre: {remedy}"
        )
    if bodies.kind in (ProblemKind.FOUR_ON_A_LINE, ProblemKind.FOUR_IN_A_TRAP):
        raise InputError(
            "it is infinite at r = 0, where the grid of four bodies, or of three in a trap, has "
            f"nodes: {remedy}"
        )
    if bodies.kind is ProblemKind.THREE_ON_A_LINE and (power is None or power > 1):
        raise InputError(f"its pole at r = 0 is steeper than 1/r, the limit on a line: {remedy}")


def _bound_at_a_pole(w: SurveyedPotential, bodies: Bodies) -> float:
    """Return the minimum of W + h kappa / (3 rho^2), as the module's docstring defines it."""
    least_kappa, _ = kappas_of_size(bodies.masses)
    hardy = max((bodies.space.dimension - 1) ** 2, _LEAST_HARDY)
    rho = w.x[w.x > 0]
    return float((w(rho) + _SPARE_SHARE * hardy * least_kappa / rho**2).min())


def _has_a_cusp(w: SurveyedPotential) -> bool:
    """Tell whether W is no smooth function of the positions at rho = 0, as exp(-rho) is not."""
    reach = _SMOOTH_REACH * min(w.length_scales[0], w.unit, *w.breakpoints[:1])
    s = chebyshev.chebpts1(_SMOOTH_DEGREE + 1)
    coefficients = chebyshev.chebfit(s, w(reach * np.abs(s)), _SMOOTH_DEGREE)
    return bool(abs(coefficients[-1]) > _SMOOTH_MISFIT * (w.scale + abs(coefficients[0])))


def _profile_of(
    w: SurveyedPotential, has_a_cusp: bool, pole_length: float = 0.0
) -> SurveyedPotential:
    """Return the survey of W(|x| sqrt(2/3)) on the whole line, from that of W on rho >= 0.

    A cusp at 0 counts as a seam and not as a kink, since it lies at a point and not along a face.
    A pole is cut off at the `minimum`, and within `pole_length` the length scale is at most rho.
    """

    def to_both_sides(rho: Array) -> Array:
        """Return the ascending x on both sides of 0 that have these rho."""
        return STRETCH * np.union1d(-rho, rho)

    x = to_both_sides(np.append(w.x, 0))
    rho = np.abs(x) / STRETCH
    lengths = w.length_scales[np.minimum(np.searchsorted(w.x, rho), len(w.x) - 1)]
    finest = _LEVELLED * pole_length
    lengths = np.where(rho < pole_length, np.minimum(lengths, np.maximum(rho, finest)), lengths)
    samples = SurveyPoints(x, STRETCH * lengths, to_both_sides(np.append(w.cuts, 0)))
    _, limit = w.limits
    _, last = w.span
    return replace(
        w,
        function=lambda x: np.maximum(w(np.maximum(np.abs(x) / STRETCH, finest)), w.minimum),
        get_samples=lambda: samples,
        limits=(limit, limit),
        span=(-STRETCH * last, STRETCH * last),
        breakpoints=to_both_sides(w.breakpoints),
        seams=to_both_sides(np.append(w.seams, 0) if has_a_cusp else w.seams),
        center=0.0,
        unit=STRETCH * w.unit,
        even=True,
    )
