"""The states of a grid as a result offers them: as splines, which are fitted when first needed."""

from collections.abc import Callable, Sequence
from functools import cached_property, reduce
from typing import Any, NamedTuple

import numpy as np
from scipy.interpolate import BSpline

from softiga._physics import jacobi
from softiga._splines.axis import greville
from softiga._splines.tensor import kronecker
from softiga._splines.wave_functions import PatchSpline, SplineWaveFunctions
from softiga._types import Array, Pair

from .spacing import Spacing
from .stencils import interpolation

# With a knot at each node, this degree follows a state more closely than the grid has resolved it.
DEGREE = 8


class Nodal(NamedTuple):
    """States at the nodes of a grid, whose points are q = origin + directions @ x.

    Attributes:
        axes: for each x, its spacing and the t of its nodes.
        values: shape (states, nodes of x_1, ..., nodes of x_d).
        origin: in Jacobi coordinates, of shape (d,).
        directions: shape (d, d), with a determinant of 1 or -1.
    """

    axes: Sequence[tuple[Spacing, Array]]
    values: Array
    origin: Array
    directions: Array


class GridWaveFunctions:
    """`WaveFunctions` in the Jacobi coordinates of some masses. `nodal` gives their values."""

    def __init__(self, nodal: Callable[[], Nodal], masses: Sequence[float]) -> None:
        self._source, self._masses, self.coordinates = nodal, masses, len(masses) - 1

    def __getstate__(self) -> dict[str, Any]:
        """For pickle, which cannot take the grid that the values come from."""
        return {"_nodal": self._nodal, "_masses": self._masses, "coordinates": self.coordinates}

    @cached_property
    def _nodal(self) -> Nodal:
        return self._source()

    @cached_property
    def _splines(self) -> SplineWaveFunctions:
        axes, values, origin, directions = self._nodal
        knots, matrices = zip(*(_fit(*axis) for axis in axes), strict=True)
        coefficients = np.moveaxis(kronecker(matrices, values), 0, -1)
        piece = PatchSpline(DEGREE, knots, origin, directions, coefficients)
        return SplineWaveFunctions([piece], self._masses)

    @property
    def reach(self) -> float:
        return self._splines.reach

    def __call__(self, state: int, points: Array) -> Array:
        return self._splines(state, points)

    def expectations(self, functions: Sequence[tuple[Pair, Callable[[Array], Array]]]) -> Array:
        if any(function is not np.square for _, function in functions):
            return self._splines.expectations(functions)
        # The sum over the nodes is as good for a polynomial as it is for the norm.
        axes, values, origin, directions = self._nodal
        points, steps = zip(*(spacing(t) for spacing, t in axes), strict=True)
        densities = (values**2 * reduce(np.multiply.outer, steps)).reshape(len(values), -1)
        means = []
        for pair, _ in functions:
            form = jacobi.separation(self._masses, *pair)
            parts = [slope * x for slope, x in zip(form @ directions, points, strict=True)]
            means.append(densities @ (form @ origin + reduce(np.add.outer, parts)).ravel() ** 2)
        return np.array(means)

    def extents(self, share: float) -> Array:
        return self._splines.extents(share)

    def stored(self) -> tuple[dict[str, Any], dict[str, Array]]:
        return self._splines.stored()


def _fit(spacing: Spacing, t: Array) -> tuple[Array, Array]:
    """Knots, and the matrix from the values at the nodes to the coefficients of their spline."""
    breaks = spacing(np.concatenate([[t[0] - 0.5], t[1:-1], [t[-1] + 0.5]]))[0]
    knots = np.pad(breaks, DEGREE, mode="edge")
    sites = np.clip(greville(knots, DEGREE), breaks[0], breaks[-1])
    design = BSpline.design_matrix(sites, knots, DEGREE).toarray()
    return knots, np.linalg.solve(design, interpolation(spacing.places(sites), t))
