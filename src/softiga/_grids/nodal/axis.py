"""One Gauss-Lobatto element along a ray, with nodes that thin out towards its wall."""

import math
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Self

import numpy as np
from numpy.polynomial import legendre
from scipy import special

from softiga._types import Array


@cache
def _lobatto(degree: int) -> tuple[Array, Array, Array, Array]:
    """On [0, 1]: the nodes, their weights, their barycentric weights, and d/du."""
    x = np.concatenate([[-1], special.roots_jacobi(degree - 1, 1, 1)[0], [1]])
    top = special.eval_legendre(degree, x)
    derivative = 2 * np.outer(top, 1 / top) / (np.subtract.outer(x, x) + np.eye(degree + 1))
    np.fill_diagonal(derivative, 0)
    np.fill_diagonal(derivative, -derivative.sum(axis=1))
    return (x + 1) / 2, 1 / (degree * (degree + 1) * top**2), 1 / top, derivative


@dataclass(frozen=True)
class Axis:
    """Polynomials in u, where t = knee (exp(s u) - 1) runs from 0 to `length` as u runs to 1.

    Nodes are about evenly spread below the knee, and in geometric progression above it. A function
    is held as its values times the roots of the weights, which makes the mass matrix 1.
    """

    degree: int
    length: float
    knee: float

    def times(self, factor: float) -> Self:
        """With at least that factor on the degree."""
        return replace(self, degree=math.ceil(factor * self.degree))

    @property
    def growth(self) -> float:
        """s."""
        return math.log1p(self.length / self.knee)

    def at(self, u: Array) -> Array:
        """t."""
        return self.knee * np.expm1(self.growth * u)

    def places(self, t: Array) -> Array:
        """u."""
        return np.log1p(t / self.knee) / self.growth

    def stretch(self, t: Array) -> Array:
        """dt/du."""
        return self.growth * (t + self.knee)

    def spacing(self, t: Array) -> Array:
        """About the distance between the nodes."""
        u, angle = self.places(np.minimum(t, self.length)), math.pi / self.degree
        return self.stretch(t) * angle * np.sqrt(u * (1 - u) + angle**2 / 8)

    @cached_property
    def nodes(self) -> Array:
        """The first is 0, and the last is the wall."""
        return np.append(self.at(_lobatto(self.degree)[0][:-1]), self.length)

    @cached_property
    def weights(self) -> Array:
        return _lobatto(self.degree)[1] * self.stretch(self.nodes)

    @cached_property
    def roots(self) -> Array:
        """Of the weights."""
        return np.sqrt(self.weights)

    @cached_property
    def slope(self) -> Array:
        """d/dt."""
        rows = self.roots / self.stretch(self.nodes)
        return rows[:, np.newaxis] * _lobatto(self.degree)[3] / self.roots

    @cached_property
    def stiffness(self) -> Array:
        return self.slope.T @ self.slope

    def interpolation(self, t: Array) -> Array:
        """From plain values at the nodes to those at t, or 0 off the ray: (*t.shape, nodes)."""
        nodes, _, barycentric, _ = _lobatto(self.degree)
        gaps = self.places(np.clip(t, 0, self.length))[..., np.newaxis] - nodes
        terms = barycentric / np.where(gaps == 0, 1e-200, gaps)
        return terms * (((t >= 0) & (t <= self.length)) / terms.sum(axis=-1))[..., np.newaxis]

    def onto(self, other: "Axis") -> Array:
        """From a function as this axis holds it to the same on another."""
        return other.roots[:, np.newaxis] * self.interpolation(other.nodes) / self.roots

    @cached_property
    def held_modes(self) -> tuple[Array, Array]:
        """The eigenvalues of -d^2/dt^2 with both ends held at 0, and its modes as columns."""
        _, singular, modes = np.linalg.svd(self.slope[:, 1:-1])  # the least keep their digits so
        return singular[::-1] ** 2, np.pad(modes[::-1].T, ((1, 1), (0, 0)))

    @cached_property
    def top_coefficients(self) -> Array:
        """Rows that take those of the two highest Legendre polynomials, up to a factor each."""
        u, weights, _, _ = _lobatto(self.degree)
        return legendre.legvander(2 * u - 1, self.degree)[:, -2:].T * weights / self.roots
