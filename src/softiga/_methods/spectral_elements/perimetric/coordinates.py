"""A chart gives each triangle of three particles the coordinates t in which a grid is a product.

Each chart is a map to the perimetric coordinates

    x_i = (r_ij + r_ik - r_jk) / 2,    so that    r_ij = x_i + x_j,

where r_ij is the distance of particles i and j, and k is the third. Each x_i is a length. It runs
from 0, where particle i lies between the others, to infinity, where it has left them.

For these coordinates see C. L. Pekeris, "Ground State of Two-Electron Atoms", Phys. Rev. 112, 1649
(1958), doi:10.1103/PhysRev.112.1649.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

import numpy as np

from softiga._model.terms.term import Permutation
from softiga._types import Array, Pair

Triple = Sequence[Array]  # the three coordinates of some triangles, as arrays that broadcast
Gradient = Sequence[Array | float]  # the derivatives of the three t_a with respect to one x_i
_Item = TypeVar("_Item")

TINY = 1e-300  # added to a divisor, it makes 0 / 0 into 0, and is lost in any ordinary number


def others(i: int) -> Pair:
    """Return the two particles, or the two axes, that are not i, in ascending order."""
    j, k = (n for n in range(3) if n != i)
    return j, k


def spectator(pair: Pair) -> int:
    """Return the particle that is not in a pair."""
    (k,) = {0, 1, 2}.difference(pair)
    return k


class Jacobian(NamedTuple):
    """These are the derivatives of a chart at some triangles. Constant ones are plain numbers.

    Attributes:
        determinant: |det(dx/dt)|, the volume in x of a unit volume in t.
        gradients: dt_a/dx_i, as `gradients[i][a]`.
    """

    determinant: Array | float
    gradients: Sequence[Gradient]


@dataclass(frozen=True)
class Perimetric:
    """In the chart t = x, each pair's valley runs along an axis, and so is resolved far out."""

    def perimetric(self, t: Triple) -> Triple:
        """Return the perimetric coordinates x of the triangles t."""
        return t

    def places(self, x: Triple) -> Triple:
        """Return the chart's coordinates t of the triangles x."""
        return x

    def jacobian(self, t: Triple) -> Jacobian:
        """Return the derivatives of the chart, which are those of the identity."""
        return Jacobian(1.0, [(1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0)])

    def permuted(self, array: Array, permutation: Permutation) -> Array:
        """Return an array of values at the nodes, with identical particles permuted."""
        return array.transpose(permutation)

    def axes_of(self, pair: Pair) -> list[int]:
        """List the axes a along which the distance of a pair is t_a plus a constant."""
        return list(pair)

    def parts_of(self, pair: Pair) -> dict[int, Sequence[int]]:
        """Split a pair's distance into sums of x_i, each under the axis at whose end it is 0."""
        return {i: [i] for i in pair}

    def valley(self, pair: Pair) -> int:
        """Return the axis along which the third particle leaves a pair."""
        return spectator(pair)


@dataclass(frozen=True)
class Spheroidal:
    """The chart t = (R, eta, x) gives the slow motion of a heavy pair an axis to itself.

    With x_1 and x_2 for the pair's perimetric coordinates, and x for the light particle's,

        R = x_1 + x_2,    eta = (g(x_1) - g(x_2)) / g(R),    g(x) = log((1 + x / a) / (1 + b x)).

    At a fixed distance R, the lines of constant eta and x are those of the light particle's prolate
    spheroidal coordinates. The "angle" eta runs from -1 to 1, and g draws its nodes towards both
    heavy particles.

    Attributes:
        light: the light particle.
        map_scale: a, the distance from a heavy particle past which the nodes thin out.
        nearness: b, an inverse length. Past R = 1 / b the nodes stop moving out with R, or else a
            long axis of R would bind false states.
    """

    light: int
    map_scale: float
    nearness: float = 0.0

    def _g(self, x: Array) -> Array:
        """Return g(x) = log((1 + x / a) / (1 + b x))."""
        return np.log1p(x / self.map_scale) - np.log1p(x * self.nearness)

    def _g_slope(self, x: Array) -> Array:
        """Return g'(x) = (1 - a b) / ((x + a) (1 + b x))."""
        a, b = self.map_scale, self.nearness
        return (1 - a * b) / ((x + a) * (1 + x * b))

    def _by_particle(self, first: _Item, second: _Item, light: _Item) -> list[_Item]:
        """List the items of the two heavy particles and the light one in the particles' order."""
        items = [first, second]
        items.insert(self.light, light)
        return items

    def perimetric(self, t: Triple) -> Triple:
        """Return the perimetric coordinates of the triangles t = (R, eta, x).

        The smaller of x_1 and x_2 is the z with g(R - z) - g(z) = |eta| g(R). With
        k = exp(-|eta| g(R)), that is the smaller root of

            b (1 - k) z^2 - [(1 + k) (1 - a b) + b R (1 - k)] z + k (a + R) - a (1 + b R) = 0.
        """
        r, eta, x_light = t
        a, b = self.map_scale, self.nearness
        k = np.exp(-np.abs(eta) * self._g(r))
        # The constant term and the root are in the forms that keep their digits when z is small.
        constant = a * (1 + b * r) * np.expm1((1 - np.abs(eta)) * self._g(r))
        linear = (1 + k) * (1 - a * b) + b * r * (1 - k)
        z = 2 * constant / (linear + np.sqrt(linear**2 - 4 * b * (1 - k) * constant))
        x_1 = np.where(eta < 0, z, r - z)
        x_2 = np.where(eta > 0, z, r - z)
        return self._by_particle(x_1, x_2, x_light)

    def places(self, x: Triple) -> Triple:
        """Return the coordinates (R, eta, x) of some triangles, with eta = 0 where R = 0."""
        x_1, x_2 = (x[i] for i in others(self.light))
        r = x_1 + x_2
        eta = (self._g(x_1) - self._g(x_2)) / (self._g(r) + TINY)
        return r, eta, x[self.light]

    def jacobian(self, t: Triple) -> Jacobian:
        """Return the derivatives of the chart at the triangles t = (R, eta, x).

        The determinant is g(R) / (g'(x_1) + g'(x_2)), since

            d eta/dx_1 = (g'(x_1) - eta g'(R)) / g(R),
            d eta/dx_2 = -(g'(x_2) + eta g'(R)) / g(R).
        """
        r, eta, _ = t
        x = self.perimetric(t)
        slope_1, slope_2 = (self._g_slope(x[i]) for i in others(self.light))
        g_of_r = self._g(r)
        drift = eta * self._g_slope(r)
        first: Gradient = (1.0, (slope_1 - drift) / g_of_r, 0.0)
        second: Gradient = (1.0, -(slope_2 + drift) / g_of_r, 0.0)
        light: Gradient = (0.0, 0.0, 1.0)
        return Jacobian(g_of_r / (slope_1 + slope_2), self._by_particle(first, second, light))

    def permuted(self, array: Array, permutation: Permutation) -> Array:
        """Return an array of values at the nodes, with identical particles permuted.

        Only the heavy two can be identical, and their exchange takes eta to -eta.
        """
        return array if permutation == (0, 1, 2) else array[:, ::-1]

    def axes_of(self, pair: Pair) -> list[int]:
        """List the axes a along which the distance of a pair is t_a plus a constant."""
        return [2 if self.light in pair else 0]

    def parts_of(self, pair: Pair) -> dict[int, Sequence[int]]:
        """Split a pair's distance into sums of x_i, each under the axis at whose end it is 0."""
        if self.light not in pair:
            return {0: pair}
        return {1: [i for i in pair if i != self.light], 2: [self.light]}

    def valley(self, pair: Pair) -> int:
        """Return the axis along which the third particle leaves a pair."""
        return 0 if self.light in pair else 2


Chart = Perimetric | Spheroidal
