"""This module says what a method must give of its wave functions, and what follows from that.

A method holds its states in a form of its own, such as splines or values at nodes. It says how to
evaluate, sample, integrate and store that form. The sign of each state and the box that holds it
follow from the samples, by rules that are the same for every method.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import ClassVar, NamedTuple

import numpy as np

from softiga._types import Array, Header, Pair

# A function f of a separation. It may have the attribute `cuts`: the points between which it is
# smooth, and at which a quadrature is therefore split.
Observable = Callable[[Array], Array]

# A lobe counts for the sign if it reaches this share of the peak. Far lower lobes could be ripples
# of the discretization. `Result.wavefunction` promises this value, so it cannot change.
_LOBE_SHARE = 0.25


class Samples(NamedTuple):
    """A state takes `values` of shape (n,) at `points` of shape (n, coordinates)."""

    points: Array
    values: Array

    def above(self, share: float) -> "Samples":
        """Keep the samples whose magnitude is at least a share of the greatest."""
        heights = np.abs(self.values)
        is_large = heights >= share * heights.max()
        return Samples(self.points[is_large], self.values[is_large])


class WaveFunctions(ABC):
    """The states of a result are real functions u(q) of norm 1. They are counted from 0.

    A subclass may hold each state with either sign, since a call applies the rule of `sign`.

    Attributes:
        kind: the tag by which an archive names their stored form.
        coordinates: the number of the coordinates q.
        lobe_direction: the vector along which `sign` ranks the lobes, of which the first
            `coordinates` entries count. This one is for the Jacobi coordinates (x, y, z). It is
            oblique, so that lobes which are mirror images of each other do not tie.
    """

    kind: ClassVar[str]
    coordinates: int
    lobe_direction: ClassVar[tuple[float, ...]] = (1 / 3, 1, 1 / 7)

    @property
    @abstractmethod
    def reach(self) -> float:
        """Return about the length of the box, past which the states are zero."""

    @abstractmethod
    def _values(self, state: int, points: Array) -> Array:
        """Evaluate a state, with the sign that it is held with, at finite `points`."""

    @abstractmethod
    def _large_samples(self, state: int, share: float) -> Samples:
        """Sample `_values` as finely as the mesh, wherever they reach a share of their peak."""

    @abstractmethod
    def expectations(self, functions: Sequence[tuple[Pair, Observable]]) -> Array:
        """Return <f(x_i - x_j)> for particles counted from 0, in shape (functions, states)."""

    @abstractmethod
    def stored(self) -> tuple[Header, dict[str, Array]]:
        """Return their entries for the header of a result's archive, and their arrays."""

    def __call__(self, state: int, points: Array) -> Array:
        """Evaluate a state at `points` of shape (n, coordinates). It is 0 at infinity."""
        return self._signed(state, points, lambda finite: self._values(state, finite))

    def _signed(self, state: int, points: Array, evaluate: Callable[[Array], Array]) -> Array:
        """Return a state's sign times `evaluate` at the finite points, 0 at infinity, or NaN."""
        values = np.where(np.isnan(points).any(axis=1), np.nan, 0.0)
        is_finite = np.isfinite(points).all(axis=1)
        # Adding to 0, in place of assigning, leaves no negative zeros outside the box.
        values[is_finite] += self.sign(state) * evaluate(points[is_finite])
        return values

    def sign(self, state: int) -> int:
        """Return the factor, 1 or -1, that gives a state as it is held the same sign on any mesh.

        Of the lobes that reach a quarter of the peak, the one that lies furthest along
        `lobe_direction` is made positive. The highest lobe would not do, since lobes of nearly
        equal height trade places from mesh to mesh.
        """
        if state not in self._known_signs:
            points, values = self._large_samples(state, _LOBE_SHARE)
            furthest = np.argmax(points @ self.lobe_direction[: self.coordinates])
            self._known_signs[state] = -1 if values[furthest] < 0 else 1
        return self._known_signs[state]

    @cached_property
    def _known_signs(self) -> dict[int, int]:
        """Hold the sign of each state that has been asked for."""
        return {}

    def extent(self, state: int, share: float) -> Array:
        """Return the box in which a state reaches a share of its peak: shape (coordinates, 2)."""
        points = self._large_samples(state, share).points
        return np.stack([points.min(axis=0), points.max(axis=0)], axis=1)

    def mean_squares(self, pairs: Sequence[Pair]) -> Array:
        """Return <(x_i - x_j)^2> for particles counted from 0, in shape (pairs, states).

        A subclass with nodes replaces this by the sum over them. That is cheaper, and is as
        accurate for a square as it is for the norm.
        """
        return self.expectations([(pair, np.square) for pair in pairs])

    def marginal(self, state: int, weights: Array, x: Array) -> Array:
        """Return the probability density of s = weights . positions, at finite values x of s.

        The weights w sum to 0. So two bodies have s = c q with c = (w_0 - w_1) / 2, and the density
        u(x / c)^2 / |c|. A subclass with more coordinates must integrate over the others.
        """
        if self.coordinates > 1:
            raise NotImplementedError(f"{type(self).__name__} must define its own marginal")
        c = (weights[0] - weights[1]) / 2
        return self(state, (x / c)[:, np.newaxis]) ** 2 / abs(c)


def separation_weights(bodies: int, pair: Pair) -> Array:
    """Return the weights with weights . positions = x_i - x_j, for particles counted from 0."""
    i, j = pair
    weights = np.zeros(bodies)
    weights[i] = 1
    weights[j] = -1
    return weights


def chunks(count: int, size: int) -> Iterator[slice]:
    """Cut `count` points into runs of at most `size`, which bounds the work arrays of each."""
    for start in range(0, count, size):
        yield slice(start, start + size)
