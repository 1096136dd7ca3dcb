"""Tails that sink into the round-off of their own formula.

A difference such as H0(z) - Y0(z) or sqrt(x^2 + 1) - x loses all its digits far out. The survey
looks that far, and would take the noise for roughness, for a long tail, or for wells that bind. So
such a tail is continued from its last good values as

    V = limit + excess (start / x)^power,

or as its limit alone if it falls faster than a power. Two rules keep that from changing a true
feature. A continuation is dropped unless noise explains how V differs from it at every sample
further out. And between the samples, it stands in only for values within that noise of it.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from softiga._physics.potentials.sampling import sample
from softiga._physics.potentials.shapes import Shape
from softiga._physics.potentials.sums import added, terms
from softiga._physics.potentials.table import Table
from softiga._types import EPSILON, Array, Potential

from .falloff import SAME_POWER
from .ladder import SIXTH_DIFFERENCE

_RATIO = 2**0.5  # of one rung to the one before
_RUNGS = _RATIO ** (np.arange(-2 * 70, 2 * 240) + np.euler_gamma)  # from 1e-21 to 1e72
_CLOSE = 1 + 1e-6 * np.arange(-3, 4)  # over such points round-off shows, and waves and kinks do not
_CANCELLED = 1e-13  # of V; a formula that does not cancel has far less noise
_UNDERFLOWING = 1e-280  # numbers below it lose digits without any cancellation
_GOOD = 1e-6  # noise over the change from rung to rung, up to which a tail is fitted
_RUINED = 1e-2  # noise over the tail, from which V tells nothing more
_IN_A_ROW = 3  # so many rungs are no chance, be they noisy or decaying
_NEARBY = 4  # rungs to each side; noise is erratic, so it is judged over so many
_STEADY = 0.1  # the ratio of a power's changes moves by less; that of an exponential's by more
_STEEPEST = 10  # x V' over the last change; it is at most 3 in a tail, and far more in a fast wave
_MISFIT = 0.1  # of a tail; the next terms of its series may take V that far from the fitted power
# The error of V over its sixth difference. Once ruined, V may be off by much and yet be smooth.
_MARGIN, _RUINED_MARGIN = 1e2, 1e4


@dataclass(frozen=True)
class _Tail:
    """V = limit + excess (start / distance)^power, past a start."""

    start: float
    limit: float
    excess: float
    power: float

    def above_limit(self, distances: Array) -> Array:
        return self.excess * (self.start / np.maximum(distances, self.start)) ** self.power


@dataclass(frozen=True)
class _Continuation:
    """A tail on one side, and at each of some distances by how much noise may take V from it."""

    side: int
    tail: _Tail
    distances: Array
    noise: Array

    def _noise_at(self, x: Array) -> Array:
        noise = self.noise[np.searchsorted(self.distances[:-1], self.side * x)]
        return np.where(self.side * x > self.tail.start, noise, 0.0)

    def applied(self, x: Array, values: Array) -> Array:
        """Put it in the place of those values of V that are within the noise of it."""
        continued = self.tail.limit + self.tail.above_limit(self.side * x)
        return np.where(np.abs(values - continued) < self._noise_at(x), continued, values)

    def doubt(self, x: Array) -> Array:
        """Return about how far it may be from the true tail."""
        return np.minimum(self._noise_at(x), _RUINED * np.abs(self.tail.above_limit(self.side * x)))


class _Continued:
    """A potential with continuations in the place of its noisy tails."""

    def __init__(self, potential: Potential, continuations: list[_Continuation]) -> None:
        self._potential, self.continuations = potential, continuations

    def __getattr__(self, name: str) -> Any:  # breakpoints, seams and landmarks
        return getattr(self._potential, name)

    def __call__(self, x: Array) -> Array:
        values = sample(self._potential, x)
        for continuation in self.continuations:
            values = continuation.applied(x, values)
        return values


def with_clean_tails(potential: Potential, walls: tuple[float, float]) -> Potential:
    """Continue each term whose tail is noise, on the sides that have no wall."""
    cleaned = []
    for term in terms(potential):
        continuations: list[_Continuation] = []
        if not isinstance(term, Shape | Table):  # these keep their digits
            for side, near, far in ((1, *walls), (-1, -walls[1], -walls[0])):
                if far == np.inf:
                    continuations += _Rungs(term, side, _RUNGS[2 * near < _RUNGS]).continuations()
        cleaned.append(_Continued(term, continuations) if continuations else term)
    return added(cleaned)


def tail_doubts(potential: Potential, walls: tuple[float, float]) -> list[Potential]:
    """Return about how far each continuation of a potential may be from its true tail."""
    cleaned = terms(with_clean_tails(potential, walls))
    return [c.doubt for term in cleaned if isinstance(term, _Continued) for c in term.continuations]


class _Rungs:
    """V at ascending distances on one side, and the noise of any cancellation in it."""

    def __init__(self, potential: Potential, side: int, distances: Array) -> None:
        self._side, self._distances = side, distances
        self._around = sample(potential, side * np.outer(distances, _CLOSE))
        self._values = values = self._around[:, len(_CLOSE) // 2]
        with np.errstate(all="ignore"):
            noise = np.abs((self._around - values[:, np.newaxis]) @ SIXTH_DIFFERENCE)
            cancels = np.isfinite(noise) & (noise > _CANCELLED * np.abs(values) + _UNDERFLOWING)
            self._noise = np.where(cancels, noise, 0.0)
            self._changes = np.diff(values, prepend=np.nan)
            self._ratios = self._changes / np.roll(self._changes, 1)
            self._drifts = np.abs(self._ratios / np.roll(self._ratios, 1) - 1)

    def continuations(self) -> list[_Continuation]:
        """Return those of the first tail that noise explains, in the order to apply them in."""
        if np.count_nonzero(self._noise) < _IN_A_ROW:  # so it is for most potentials
            return []
        for tails in self._candidates():
            noise = self._allowed_noise(tails[0])
            if self._explains(tails[0], noise):
                return [_Continuation(self._side, each, self._distances, noise) for each in tails]
        return []

    def _candidates(self) -> Iterator[list[_Tail]]:
        """Yield the fits to each run of clear, shrinking changes that has noise past it."""
        with np.errstate(all="ignore"):
            noise = _greatest(self._noise, _NEARBY, 0) + EPSILON * np.abs(self._values)
            slopes = np.ptp(self._around, axis=1) / np.ptp(_CLOSE)  # x V'(x)
            is_clear = noise < _GOOD * np.abs(self._changes)
            is_no_wave = slopes < _STEEPEST * np.abs(self._changes)
        for first, last in _runs(is_clear & is_no_wave & (self._ratios > 0) & (self._ratios < 1)):
            noisy_rungs = int(np.count_nonzero(self._noise[max(last - 2 * _NEARBY, 0) :]))
            if min(last + 1 - first, noisy_rungs) < _IN_A_ROW:
                continue
            steady = [n for n in range(first + 1, last + 1) if self._drifts[n] < _STEADY]
            if last - 1 in steady or last in steady:
                yield self._powers(steady)
            else:
                yield from self._limit_alone(last)

    def _powers(self, steady: list[int]) -> list[_Tail]:
        """Fit the last of some rungs, and the one that shows the same power most clearly.

        The first surely has the final power. The second has more digits.
        """
        power = self._power(steady[-1])
        alike = [n for n in steady if self._power(n) == power]
        best = min(alike, key=lambda n: self._drifts[n] + self._noise[n] / abs(self._changes[n]))
        limits = {n: self._limit(n) for n in (steady[-1], best)}
        return [
            _Tail(self._distances[n], limit, self._values[n] - limit, power)
            for n, limit in limits.items()
        ]

    def _limit_alone(self, last: int) -> Iterator[list[_Tail]]:
        """Yield a constant from where nothing is left of a fast tail but noise, if that comes."""
        limit = self._limit(last)
        soon = slice(last, last + 2 * _NEARBY)
        is_ruined = self._noise[soon] > _RUINED * np.abs(self._values[soon] - limit)
        if is_ruined.any():
            yield [_Tail(self._distances[last + is_ruined.argmax()], limit, 0.0, np.inf)]

    def _power(self, n: int) -> float:
        """Return the power that the last two changes up to a rung show."""
        power = float(-np.log(self._ratios[n]) / np.log(_RATIO))
        whole = max(round(power), 1)
        return whole if abs(power - whole) < SAME_POWER else power

    def _limit(self, n: int) -> float:
        """Sum the changes after a rung as a geometric series. 0 or the last V is taken if near."""
        rest = self._changes[n] / (_RATIO ** self._power(n) - 1)
        limit, doubt = self._values[n] + rest, 2 * abs(rest) + _MARGIN * self._noise[n]
        near = (plain for plain in (0.0, self._values[-1]) if abs(limit - plain) < doubt)
        return float(next(near, limit))

    def _allowed_noise(self, tail: _Tail) -> Array:
        """Return how far round-off may take V from a tail, just before each rung."""
        size, is_past = np.abs(tail.above_limit(self._distances)), self._distances >= tail.start
        ruinous = np.where(is_past & (self._noise > _RUINED * size), self._noise, 0.0)
        # Where rounding has left a staircase, V is flat, and is off by up to the tail itself.
        is_flat = is_past & (self._around == self._values[:, np.newaxis]).all(axis=1)
        with np.errstate(over="ignore"):
            causes = [
                _MARGIN * _greatest(self._noise, 1, 1),
                _RUINED_MARGIN * _greatest(ruinous, _NEARBY, _NEARBY),
                _greatest(2 * size * is_flat, 1, 1),
            ]
        return np.max(causes, axis=0)

    def _explains(self, tail: _Tail, noise: Array) -> bool:
        """Tell whether V is the tail, up to that noise, at every finite value past the start."""
        above_limit = tail.above_limit(self._distances)
        misses = np.abs(self._values - tail.limit - above_limit)
        allowed = noise + _MISFIT * np.abs(above_limit) + _CANCELLED * abs(tail.limit)
        judged = (self._distances > tail.start) & np.isfinite(misses)
        return bool((misses <= allowed + _UNDERFLOWING)[judged].all())


def _greatest(sizes: Array, before: int, after: int) -> Array:
    """Return at each rung the greatest size from so many rungs before it to so many after."""
    return sliding_window_view(np.pad(sizes, (before, after)), before + 1 + after).max(axis=1)


def _runs(flags: Array) -> list[tuple[int, int]]:
    """Return the first and last index of each run of true flags."""
    switches = np.flatnonzero(np.diff(flags, prepend=False, append=False))
    return list(zip(switches[::2].tolist(), (switches[1::2] - 1).tolist(), strict=True))
