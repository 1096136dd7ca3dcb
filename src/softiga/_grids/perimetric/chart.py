"""Coordinates t of a triangle, from which its perimetric ones follow.

Those are x_i = (r_ij + r_ik - r_jk) / 2, so that r_ij = x_i + x_j. Each runs from 0, where particle
i lies between the others, to infinity, where it has left them.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from softiga._physics.surveyed_system import Permutation
from softiga._types import Array, Pair

Triple = Sequence[Any]  # of arrays that broadcast, or numbers


def others(i: int) -> Pair:
    """The two particles that are not i."""
    j, k = (n for n in range(3) if n != i)
    return j, k


@dataclass(frozen=True)
class Perimetric:
    """t = x. The valley of each pair runs along an axis, and stays resolved at any distance."""

    name = "the perimetric coordinates"

    def perimetric(self, t: Triple) -> Triple:
        """x."""
        return t

    def places(self, x: Triple) -> Triple:
        """t."""
        return x

    def jacobian(self, t: Triple) -> tuple[Any, list[Triple]]:
        """The determinant of dx/dt, and for each x_i the three dt/dx_i."""
        return 1.0, list(map(tuple, np.eye(3)))

    def permuted(self, array: Array, permutation: Permutation) -> Array:
        """Values at the nodes, with identical particles exchanged."""
        return array.transpose(permutation)

    def axes_of(self, pair: Pair) -> list[int]:
        """Those along which the distance of a pair grows as t does."""
        return list(pair)

    def valley(self, pair: Pair) -> int:
        """The axis along which the third particle leaves a pair."""
        return 3 - sum(pair)


@dataclass(frozen=True)
class Spheroidal:
    """For a heavy pair: t is its distance R, an angle eta, and the light particle's x.

    At fixed R these are that particle's prolate spheroidal coordinates, so the slow motion has an
    axis to itself. The first x is knee (exp((1 + eta) s) - 1) / (1 + exp(eta s)), with
    s = log(1 + R / knee): nodes stay near each heavy particle, however far apart they are.
    """

    light: int
    knee: float
    name = "the heavy pair's distance, and spheroidal coordinates around it"

    def _growth(self, r: Array) -> Array:
        return np.log1p(r / self.knee)

    def _by_particle(self, first: Any, second: Any, light: Any) -> list[Any]:
        heavy = [first, second]
        return [*heavy[: self.light], light, *heavy[self.light :]]

    def perimetric(self, t: Triple) -> Triple:
        s = self._growth(t[0])
        first, second = (
            self.knee * np.expm1((1 + eta) * s) / (1 + np.exp(eta * s)) for eta in (t[1], -t[1])
        )
        return self._by_particle(first, second, t[2])

    def places(self, x: Triple) -> Triple:
        first, second = (x[i] for i in others(self.light))
        eta = np.log1p((first - second) / (second + self.knee))
        return first + second, eta / (self._growth(first + second) + 1e-300), x[self.light]

    def jacobian(self, t: Triple) -> tuple[Any, list[Triple]]:
        r, eta, s = t[0], t[1], self._growth(t[0])
        share = 1 / (1 + np.exp(-eta * s))
        width = (r + 2 * self.knee) * share * (1 - share)
        by_r, by_eta = share + width * eta / (r + self.knee), width * s  # of the first x
        return by_eta, self._by_particle(
            (1.0, (1 - by_r) / by_eta, 0.0), (1.0, -by_r / by_eta, 0.0), (0.0, 0.0, 1.0)
        )

    def permuted(self, array: Array, permutation: Permutation) -> Array:
        return array if permutation == (0, 1, 2) else array[:, ::-1]

    def axes_of(self, pair: Pair) -> list[int]:
        return [2 if self.light in pair else 0]

    def valley(self, pair: Pair) -> int:
        return 0 if self.light in pair else 2


Chart = Perimetric | Spheroidal
