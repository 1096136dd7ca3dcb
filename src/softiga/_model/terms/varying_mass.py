"""The mass of one particle on a line may vary with its position, as in a semiconductor's layers.

The kinetic term is then -(d/dx) kappa(x) (d/dx), with kappa = 1 / (2 m(x)). Its form is the
integral of kappa u' v', so where the mass steps, u and u' / m are continuous.

All scales of the problem use one reference mass m_0. The variation is the factor

    w(x) = kappa(x) / kappa_0 = m_0 / m(x),

whose steps, features and limits are found by a survey of log m, as those of a potential are.
"""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace

import numpy as np

from softiga._errors import AvoidableError, InputError
from softiga._model.input_checks import MAX_MASS_RATIO
from softiga._potentials.sampling import sample
from softiga._potentials.survey.surveyed_potential import SurveyedPotential
from softiga._potentials.survey.surveying import survey_by_sampling
from softiga._quantities.space import Space
from softiga._types import Array, Potential

# In a trap a mass may tend to 0 or to infinity, and is held at this factor from the reference. So
# nothing overflows, and even for m = 1 / x^2 the change lies fifteen decades out.
_HELD_RATIO = 1e30


def reference_mass(mass: Potential, space: Space) -> float:
    """Return m_0, the mass in the middle of a finite domain, and else at its point nearest 0."""
    if math.isfinite(space.high - space.low):
        place = (space.low + space.high) / 2
    else:
        place = min(max(0.0, space.low), space.high)
    with _naming_the_key():
        (value,) = sample(mass, np.array([place]))
        if not 0 < value < math.inf:
            raise _not_positive(place, value)
    return float(value)


@contextmanager
def _naming_the_key() -> Iterator[None]:
    """Start any refusal with the key that it is about."""
    try:
        yield
    except AvoidableError as error:  # the survey's advice would be that for a potential
        cause = str(error).partition(";")[0].removeprefix("it ")
        raise InputError(
            "masses: the mass must be positive and finite, with a limit far out, but "
            f"log m {cause}; mend it, or keep that part out with domain"
        ) from None
    except InputError as error:
        raise InputError(f"masses: {error}") from None


def _not_positive(x: float, value: float) -> InputError:
    """Return the error for a mass that is negative, 0, infinite or NaN at x."""
    return InputError(
        f"the mass must be positive and finite, and it is {value:g} at x = {x:.6g}; mend it there, "
        "or keep that point out with domain"
    )


class _MassRatio:
    """Calling this gives m(x) / m_0. It is constant past a wall, and clipped at `_HELD_RATIO`."""

    def __init__(self, mass: Potential, space: Space) -> None:
        self._mass = mass
        self._reference = reference_mass(mass, space)
        self._walls = (space.low, space.high)

    def __call__(self, x: Array) -> Array:
        x = np.clip(x, *self._walls)
        masses = sample(self._mass, x)
        if (masses < 0).any():
            nearest = np.argmin(np.where(masses < 0, np.abs(x), np.inf))
            raise _not_positive(x.flat[nearest], masses.flat[nearest])
        with np.errstate(over="ignore"):
            return np.clip(masses / self._reference, 1 / _HELD_RATIO, _HELD_RATIO)


class _LogRatio:
    """Calling this gives log(m / m_0) + 1, with the hints that the mass has for a survey.

    The 1 keeps a tail from tending to 0, where a survey would take its round-off for a feature.
    """

    def __init__(self, mass: Potential, ratio: _MassRatio) -> None:
        self._ratio = ratio
        self.breakpoints = getattr(mass, "breakpoints", ())
        self.seams = getattr(mass, "seams", ())
        self._landmarks = getattr(mass, "_landmarks", ())

    def __call__(self, x: Array) -> Array:
        return np.log(self._ratio(x)) + 1


@dataclass(frozen=True, eq=False)
class VaryingMass:
    """This is a mass m(x) that has been surveyed.

    Attributes:
        profile: the survey of log(m / m_0) + 1, with its breakpoints, cuts and length scales.
    """

    profile: SurveyedPotential
    _ratio: _MassRatio

    @classmethod
    def of(cls, mass: Potential, space: Space, v: SurveyedPotential | None) -> "VaryingMass":
        """Survey the mass of a particle that moves in V, or refuse it."""
        ratio = _MassRatio(mass, space)
        with _naming_the_key():
            # A survey weighs a change of its function over a length L against kappa / L^2. With
            # this kappa, that is a change of log m by 1 over the potential's own length.
            kappa = 1.0 if v is None else v.unit**2
            profile = survey_by_sampling(_LogRatio(mass, ratio), kappa, (space.low, space.high))
            profile = replace(profile, even=profile.even and space.low == -space.high)
            varying = cls(profile, ratio)
            varying._check_range(mass, space, (0.0, 0.0) if v is None else v.limits)
        return varying

    def _check_range(self, mass: Potential, space: Space, limits: tuple[float, float]) -> None:
        """Refuse a mass that is far from the reference, except out in a tail where V confines.

        Where V has a finite limit, a mass that vanishes or grows for ever would move the threshold
        or change how many states lie below it. `limits` are those of V at -inf and at +inf.
        """
        x = np.union1d(self.profile.x, self.profile.breakpoints)
        is_extreme = np.abs(np.log(self.factor(x))) > math.log(MAX_MASS_RATIO)
        moderate = x[~is_extreme]
        left_limit, right_limit = limits
        if space.low == -math.inf and left_limit == math.inf:
            is_extreme[x < moderate[0]] = False
        if space.high == math.inf and right_limit == math.inf:
            is_extreme[x > moderate[-1]] = False
        if not is_extreme.any():
            return
        faults = x[is_extreme]
        masses = sample(mass, faults)
        nearest = np.argmin(np.abs(faults))
        raise InputError(
            f"the mass must stay positive, and within a factor of {MAX_MASS_RATIO:g} of its value "
            f"{reference_mass(mass, space):.6g}, but it is {masses[nearest]:.3g} at "
            f"x = {faults[nearest]:.6g}; level it off, or keep that part out with domain"
        )

    @property
    def steps(self) -> Array:
        """Return the x at which the mass jumps, ascending."""
        return self.profile.breakpoints[self.profile.step_heights != 0]

    def factor(self, x: Array) -> Array:
        """Return w(x) = m_0 / m(x), by which kappa differs from that of the reference mass."""
        return 1 / self._ratio(np.clip(x, *self.profile.span))

    def factor_far_out(self, side: int) -> float:
        """Return w at the right end of the line for the side 1, and at the left one for -1."""
        left, right = self.profile.span
        return float(self.factor(np.array([right if side > 0 else left]))[0])
