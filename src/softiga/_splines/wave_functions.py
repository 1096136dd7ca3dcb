"""Wave functions as tensor-product splines on one or more parallelograms."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from typing import Any

import numpy as np
from scipy.interpolate import BSpline, NdBSpline

from softiga._physics import jacobi
from softiga._quadrature import gauss
from softiga._types import Array, Pair

from .axis import greville
from .tensor import along

_STORED = ("origin", "directions", "coefficients")


@dataclass(frozen=True, eq=False)
class PatchSpline:
    """Every state of a result on one patch, whose points are q = origin + directions @ t.

    q are the Jacobi coordinates (d of them) and t the patch's own, and abs(det directions) = 1.

    Attributes:
        degree: of the B-splines.
        knots: the knot vector of each t.
        origin: shape (d,).
        directions: shape (d, d).
        coefficients: shape (B-splines of t_1, ..., B-splines of t_d, states).
    """

    degree: int
    knots: tuple[Array, ...]
    origin: Array
    directions: Array
    coefficients: Array


class SplineWaveFunctions:
    """`WaveFunctions` in the Jacobi coordinates of some masses."""

    def __init__(self, pieces: Sequence[PatchSpline], masses: Sequence[float]) -> None:
        self._pieces, self._masses = pieces, masses
        self.coordinates = len(pieces[0].knots)

    @property
    def reach(self) -> float:
        return max(np.abs(knots).max() for piece in self._pieces for knots in piece.knots)

    @cached_property
    def _signed(self) -> tuple[PatchSpline, ...]:
        return _with_fixed_signs(self._pieces)

    def __call__(self, state: int, points: Array) -> Array:
        return _evaluate(self._signed, state, points)

    def mean_square_distances(self, pairs: Sequence[Pair]) -> Array:
        forms = np.array([jacobi.separation(self._masses, i, j) for i, j in pairs])
        return _mean_squares(self._pieces, forms)

    def spreads(self, centre: Array) -> Array:
        return np.sqrt(_mean_squares(self._pieces, np.eye(self.coordinates), centre))

    def stored(self) -> tuple[dict[str, Any], dict[str, Array]]:
        arrays: dict[str, Array] = {}
        for n, piece in enumerate(self._signed):
            arrays |= {f"knots_{n}_{a}": knots for a, knots in enumerate(piece.knots)}
            arrays |= {f"{name}_{n}": getattr(piece, name) for name in _STORED}
        return {"degrees": [piece.degree for piece in self._pieces]}, arrays

    @classmethod
    def from_stored(
        cls, header: Mapping[str, Any], arrays: Mapping[str, Array], masses: Sequence[float]
    ) -> "SplineWaveFunctions | None":
        """The inverse of `stored`; None for a result with no state."""
        pieces = [
            PatchSpline(
                degree,
                tuple(arrays[f"knots_{n}_{a}"] for a in range(len(arrays[f"origin_{n}"]))),
                *(arrays[f"{name}_{n}"] for name in _STORED),
            )
            for n, degree in enumerate(header["degrees"])
        ]
        return cls(pieces, masses) if pieces else None


def _evaluate(pieces: Sequence[PatchSpline], state: int, points: Array) -> Array:
    """One state at `points` of shape (n, d). It is zero outside the box."""
    values = np.where(np.isnan(points).any(axis=1), np.nan, 0.0)
    finite = np.flatnonzero(np.isfinite(points).all(axis=1))
    for piece in pieces:
        local = (points[finite] - piece.origin) @ np.linalg.inv(piece.directions).T
        low, high = np.array([(knots[0], knots[-1]) for knots in piece.knots]).T
        # Round-off must not let a point on a shared edge fall between two patches.
        slack = 1e-14 * np.abs(local).max(axis=1, keepdims=True, initial=0)
        inside = ((local >= low - slack) & (local <= high + slack)).all(axis=1)
        if inside.any():
            coefficients = np.ascontiguousarray(piece.coefficients[..., state])
            spline = NdBSpline(piece.knots, coefficients, piece.degree)
            values[finite[inside]] = spline(np.clip(local[inside], low, high))
    return values


def _with_fixed_signs(pieces: Sequence[PatchSpline]) -> tuple[PatchSpline, ...]:
    """With the sign of each state as `Result.wavefunction` describes it.

    The largest lobe would not do: lobes of nearly equal height trade places from mesh to mesh.
    """
    places, samples = [], []
    for piece in pieces:
        sites = [greville(knots, piece.degree) for knots in piece.knots]
        values = piece.coefficients
        for axis, (x, knots) in enumerate(zip(sites, piece.knots, strict=True)):
            design = BSpline.design_matrix(np.clip(x, knots[0], knots[-1]), knots, piece.degree)
            values = along(design, values, axis)
        local = np.stack(np.meshgrid(*sites, indexing="ij"), axis=-1).reshape(-1, len(sites))
        places.append((piece.origin + local @ piece.directions.T) @ [1 / 3, 1][-len(sites) :])
        samples.append(values.reshape(len(local), -1))
    rank, values = np.concatenate(places)[:, np.newaxis], np.concatenate(samples)
    large = np.abs(values) >= 0.25 * np.abs(values).max(axis=0)
    signs = np.sign(
        values[np.where(large, rank, -np.inf).argmax(axis=0), np.arange(values.shape[1])]
    )
    return tuple(replace(piece, coefficients=piece.coefficients * signs) for piece in pieces)


def _mean_squares(
    pieces: Sequence[PatchSpline], forms: Array, centre: Array | float = 0.0
) -> Array:
    """<(form . (q - centre))^2> for `forms` of shape (f, d). Exact, and of shape (f, states)."""
    total = np.zeros((len(forms), pieces[0].coefficients.shape[-1]))
    for piece in pieces:
        rules = [gauss(np.unique(knots), piece.degree + 2) for knots in piece.knots]
        points = [rule[0].ravel() for rule in rules]
        weights = reduce(np.multiply.outer, [rule[1].ravel() for rule in rules])
        designs = [
            BSpline.design_matrix(x, knots, piece.degree)
            for x, knots in zip(points, piece.knots, strict=True)
        ]
        for state in range(total.shape[1]):
            values = piece.coefficients[..., state]
            for axis, design in enumerate(designs):
                values = along(design, values, axis)
            density = weights * values**2
            for row, form in enumerate(forms):
                steps = [c * x for c, x in zip(form @ piece.directions, points, strict=True)]
                distance = form @ (piece.origin - centre) + reduce(np.add.outer, steps)
                total[row, state] += np.sum(density * distance**2)
    return total
