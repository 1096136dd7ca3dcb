"""What a potential does at a wall or at r = 0, where it may be singular.

V is sampled on a ladder of distances d from the end, each half the last. It is finite there; or
goes as a power of d, as Coulomb's does; or has a core that no state enters.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from softiga._errors import InputError
from softiga._physics.potentials.sampling import not_finite, sample
from softiga._physics.space import Space
from softiga._types import Array, Potential

from .tails import WALL

_RUNGS = 2 ** -(np.arange(-100, 132) + np.euler_gamma)  # 1e30 down to 1e-40
NEAREST = 1e-39  # V is not evaluated nearer to an end at 0
FINEST = 1e-36  # the eighth derivatives of splines on a smaller element would overflow
_LAST_DIGITS = 2.0**-44  # of an end that is not at 0; nearer rungs are not distinct enough
_NEGLIGIBLE = 1e-18  # the share of a state's energy that may lie unresolved beside a singular end
_THIN_CORE = 1e-4  # of its natural length; to the survey, a thinner core would look like a pole

# Cancellation, as in 1 - exp(-r), shows in the sixth difference of V over close points.
_CLOSE = 1 + 1e-4 * np.arange(-3, 4)
_SIXTH_DIFFERENCE = np.array([1, -6, 15, -20, 15, -6, 1]) / 64
_NOISY, _GENTLE_ONSET, _NOISY_RUNGS = 1e-10, 1e-4, 4
_SAME_POWER = 1e-3  # what such noise may do to a power that is read off two rungs
_HARMLESS, _IMPENETRABLE = 1e-10, 1e3  # of V d^2 / kappa, where V is held

# u ~ d^(1/2 + nu) and u ~ d^(1/2 - nu) both solve the equation. For a smaller nu, the numbers of
# double precision do not span enough decades to tell the two apart.
_LEAST_INDEX = 0.02


@dataclass(frozen=True)
class End:
    """A finite end of the interval.

    Attributes:
        place: its x.
        side: +1 if the interval lies to its right, and else -1.
        vanishes: whether u is zero there. Only the 2D s wave is not.
        order: the energy within a distance d of it falls as d^order; inf if V is finite there or
            has a core, so that polynomials follow u.
        length: the distance at which V takes over from the kinetic energy.
        held: nearer than this distance, V is continued as d^-power.
        power: 0 to hold its value.
        taming: V is surveyed as if times this power of d near it; 0 if V will do as it is.
    """

    place: float
    side: int
    vanishes: bool = True
    order: float = math.inf
    length: float = 1.0
    held: float = 0.0
    power: float = 0.0
    taming: int = 0

    @property
    def singular(self) -> bool:
        return self.order < math.inf

    @property
    def nearest(self) -> float:
        """The x beside it at which V is last evaluated."""
        return self.place + self.side * max(4 * np.spacing(abs(self.place)), NEAREST)

    @property
    def edge(self) -> float:
        """The x past which V is constant."""
        return self.place + self.side * self.held * (not self.power)

    def finest(self, wavelength: float = math.inf) -> float:
        """The distance within which a state has no energy to speak of; 0 if it is regular."""
        share = _NEGLIGIBLE ** (1 / self.order)
        return max(share * min(self.length, wavelength), FINEST) if self.singular else 0.0

    def distance(self, x: Array) -> Array:
        return self.side * (x - self.place)


class _Ladder(NamedTuple):
    """Descending distances, and V there."""

    d: Array
    values: Array

    @property
    def changes(self) -> Array:
        """V(d) - V(2 d), for all rungs but the first."""
        return np.diff(self.values)

    def down_to(self, end: int) -> "_Ladder":
        return _Ladder(self.d[:end], self.values[:end])


def examined_end(potential: Potential, space: Space, side: int, kappa: float) -> End:
    """The low end for side +1, or the high one. A potential that falls into it is refused."""
    place = space.low if side > 0 else space.high
    d = _RUNGS[((space.high - space.low) / 2 > _RUNGS) & (_LAST_DIGITS * abs(place) < _RUNGS)]
    around = sample(potential, place + side * np.outer(d, _CLOSE))
    finite = np.asarray(np.isfinite(around).all(axis=1))
    first = int(finite.argmax())  # far out, V may overflow
    whole = _Ladder(d[first:], around[first:, 3])
    count = len(whole.d) if finite[first:].all() else int(finite[first:].argmin())
    ladder, noisy = whole.down_to(count), _noise_onset(around[first : first + count])
    ladder = ladder.down_to(noisy or count)
    if len(ladder.d) < _NOISY_RUNGS:
        raise not_finite(place + side * whole.d[min(count, len(whole.d) - 1)], whole.values[-1])

    if core := _core_radius(ladder, kappa):
        outside = ladder.down_to(int(np.sum(ladder.d >= core)))
        length = _natural_length(outside, math.inf, kappa)
        steepness = (
            math.ceil(math.log2(outside.values[-1] / outside.values[-2]))
            if core < _THIN_CORE * length
            else 0
        )
        return End(place, side, length=length, held=core, taming=steepness)
    power, held = _power(ladder), 0.0
    if len(ladder.d) < len(whole.d) and (power is not None or not _stays_put(ladder, whole)):
        held = float(ladder.d[-1])
        if power is None:
            _check_holding(ladder, whole, noisy is not None, place, side, kappa)
    strength = _inverse_square_strength(ladder, power, kappa)
    order, vanishes = _order(strength, power, space, place)
    # Away from 0, one more power takes out the rounding of d.
    taming = (max(2, math.ceil(power or 0)) + bool(place)) * (
        power is not None or noisy is not None
    )
    length = _natural_length(ladder, strength, kappa)
    return End(place, side, vanishes, order, length, held, power or 0.0, taming)


def _noise_onset(around: Array) -> int | None:
    """The rung from which on V loses ever more of its digits, from rows of close samples."""
    with np.errstate(all="ignore"):
        noise = np.abs(around @ _SIXTH_DIFFERENCE) / np.abs(around).max(axis=1)
    for rung in np.flatnonzero((noise > _NOISY) & (noise < _GENTLE_ONSET)):
        inward = noise[rung + 1 : rung + 1 + _NOISY_RUNGS]
        quiet_before = rung and noise[rung - 1] <= noise[rung]
        if quiet_before and (inward > _NOISY).sum() >= 3 and inward.max() > 2 * noise[rung]:
            return int(rung)
    return None


def _core_radius(ladder: _Ladder, kappa: float) -> float:
    """Where a repulsion that outgrows 1 / d^2 is so high that it can be held; 0 if none is."""
    d, values = ladder
    high = values > WALL * np.maximum(abs(min(values.min(), 0)), kappa / d**2)
    rising = np.append(values[1:] / 4 > values[:-1], True)
    if not (high[-1] and rising[-2]):
        return 0.0
    return float(d[np.flatnonzero(~(high & rising)).max(initial=-1) + 1])


def _power(ladder: _Ladder) -> float | None:
    """p if V ends as d^-p, with 0 for a logarithm; None if it stays finite."""
    changes = ladder.changes[-3:]
    felt = np.abs(changes).min() > 1e-6 * abs(ladder.values[-1])
    if not felt or len(set(np.sign(changes))) > 1:
        return None
    before, power = np.diff(np.log2(np.abs(changes)))
    if power < -_SAME_POWER or abs(power - before) > 0.05:
        return None
    return float(round(power) if abs(power - round(power)) < _SAME_POWER else power)


def _stays_put(clean: _Ladder, whole: _Ladder) -> bool:
    """Whether the noise on the inner rungs is no larger than the change on the last clean ones."""
    drift = np.abs(whole.values[len(clean.d) :] - clean.values[-1])
    return bool((drift <= 8 * np.abs(clean.changes[-3:]).max()).all())


def _check_holding(
    clean: _Ladder, whole: _Ladder, noisy: bool, place: float, side: int, kappa: float
) -> None:
    """Refuse to hold V inside the last clean rung, unless that cannot move a state."""
    d, values = clean
    to_strength = d[-1] ** 2 / kappa
    settled = np.abs(np.diff(values[-40:])).max() * to_strength > 0 or d[-1] < 1e-20
    settled &= abs(clean.changes[-1]) * to_strength < _HARMLESS
    heights = values - values.min()
    barrier = slice(np.flatnonzero(heights <= heights[-1] / 4).max(initial=-1) + 1, None)
    if settled or (noisy and (heights * d**2 / kappa)[barrier].max(initial=0) > _IMPENETRABLE):
        return
    x = place + side * whole.d[len(d)]
    if not noisy:
        raise not_finite(x, whole.values[len(d)])
    raise InputError(
        f"it loses its digits to cancellation near x = {x:.3g}: write that part as a series with "
        "where(...), or let the domain end there"
    )


def _inverse_square_strength(ladder: _Ladder, power: float | None, kappa: float) -> float:
    """The limit of V d^2 / kappa."""
    if power is None or power < 2:
        return 0.0
    change = ladder.changes[-1]
    return change * ladder.d[-1] ** 2 / (0.75 * kappa) if power == 2 else change * math.inf


def _order(strength: float, power: float | None, space: Space, place: float) -> tuple[float, bool]:
    """`End.order` and `End.vanishes`, from the index nu of the equation at the end."""
    centre = space.is_centre(place)
    free = 0.0 if centre and space.weighted else 0.25
    square = strength + free + centre * space.centrifugal
    if not square and not strength:  # the 2D s wave
        return (math.inf if power is None else 2 - power), False
    if square < _LEAST_INDEX**2:
        raise _fall_to_the_centre(strength, square, power, space, place)
    regular = power is None and not (centre and space.centrifugal)
    if square == math.inf:  # a repulsion past 1 / d^2, whose index is 1 or more within its length
        return 2.0, True
    return (math.inf if regular else 2 * math.sqrt(min(square, 100))), True


def _fall_to_the_centre(
    strength: float, square: float, power: float | None, space: Space, place: float
) -> InputError:
    centre, wall = space.is_centre(place), "; if that part is unphysical, let domain keep it out"
    d, where = ("r", "r = 0") if centre else ("d", f"a distance d from x = {place:g}")
    if square == -math.inf:
        return InputError(
            f"it falls to the centre: at {where} it attracts as 1/{d}^{power:.3g}, which is past "
            f"1/{d}^2, so there is no lowest state{wall}"
        )
    term = f"it goes as {strength:.6g} hbar^2/(2 mu {d}^2), and the limit is {strength - square:g}"
    if square < -(_LEAST_INDEX**2):
        return InputError(
            f"it falls to the centre: at {where} {term}, so there is no lowest state{wall}"
        )
    radial = "; for the radial equation of 2D, set dimension to 2" * (space.dimension == 1)
    return InputError(
        f"it is too near a fall to the centre to be solved: at {where} {term}{radial}"
    )


def _natural_length(ladder: _Ladder, strength: float, kappa: float) -> float:
    """The least distance over which V changes by about kappa / d^2, beyond any 1 / d^2 term."""
    d = ladder.d[1:]
    with np.errstate(over="ignore"):
        strengths = ladder.changes * d**2 / kappa
    if strength == math.inf:
        return float(d[np.flatnonzero(strengths < 1).max(initial=0)])
    excess = np.abs(strengths - 0.75 * strength) / max(abs(strength), 1)
    if excess.max() < 1e-6 * bool(strength) or not excess.any():
        return float(min(d[0], 1.0))
    return float(d[excess >= min(0.25, excess.max() / 2)][-1])
