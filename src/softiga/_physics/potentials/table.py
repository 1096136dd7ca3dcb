"""Tabulated potentials."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import make_interp_spline

from softiga._errors import InputError, one_of
from softiga._quadrature import gauss
from softiga._types import Array, PathLike

from .interpolation import Pieces, local_polynomials, shape_preserving
from .table_ends import TableEnd, table_end
from .table_file import MAX_ROWS, read_columns

INTERPOLATIONS = ("cubic", "linear", "spline")
_BELOW_THE_END = 0.01  # of the range of V: a first row so far below the last is in a well
_NO_WALL = 0.1  # of the well's depth: a first row that is nearer to the bottom shows no wall


@dataclass(frozen=True, eq=False)
class Table:
    """The potential V(x) through given points. Negative values attract.

    Past its ends V keeps its first and last value. Error estimates are for the interpolated
    potential. A result's notices say if the ends or the interpolation matter more than they do.

    Attributes:
        x: in any order, and stored ascending; at most 20,000 points.
        values: V at each.
        interpolation: "cubic", a spline that turns only where the rows do; "linear", which suits
            steps and noise; or "spline", the plain not-a-knot one, which may swing between rows.
        mirror: True continues a table of x >= 0 as V(-x) = V(x). Such a table that starts inside
            its well is refused unless this is True or False.

    >>> float(Table([0, 1, 2], [-2, -1, 0], "linear", mirror=True)(-0.5))
    -1.5
    """

    x: Any
    values: Any
    interpolation: str = "cubic"
    mirror: bool | None = None
    _remarks: tuple[str, ...] = field(default=(), repr=False, kw_only=True)  # on its file

    def __post_init__(self) -> None:
        one_of("interpolation", self.interpolation, INTERPOLATIONS)
        x, values = _checked_points(self.x, self.values)
        if self.mirror and x[0] < 0:
            raise InputError(f"mirror needs a table of x >= 0, and this one starts at {x[0]:g}")
        if self.mirror is None and starts_in_its_well(x, values):
            raise InputError(
                f"the table starts at x = {x[0]:g}, inside its well, so V for x < {x[0]:g} is "
                "ambiguous: set mirror to true for V(-x) = V(x), or to false to hold the first "
                "value"
            )
        x.flags.writeable = values.flags.writeable = False
        object.__setattr__(self, "x", x)
        object.__setattr__(self, "values", values)

    @classmethod
    def read(
        cls, path: PathLike, interpolation: str = "cubic", mirror: bool | None = None
    ) -> "Table":
        """From a text file with the columns x and V."""
        x, values, remarks = read_columns(path)
        return cls(x, values, interpolation, mirror, _remarks=remarks)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Table) and self._key == other._key

    def __hash__(self) -> int:
        return hash(self._key)

    @property
    def _key(self) -> tuple[Any, ...]:
        return self.x.tobytes(), self.values.tobytes(), self.interpolation, bool(self.mirror)

    @cached_property
    def _rows(self) -> tuple[Array, Array]:
        """With their mirror images."""
        if not self.mirror:
            return self.x, self.values
        x = np.union1d(-self.x, self.x)
        return x, np.interp(np.abs(x), self.x, self.values)

    @cached_property
    def _interpolant(self) -> Callable[[Array], Array]:
        x, values = self._rows
        if self.interpolation == "cubic" and len(x) > 2:
            return shape_preserving(x, values)
        degree = min(3 if self.interpolation == "spline" else 1, len(x) - 1)
        return make_interp_spline(x, values, degree)

    @cached_property
    def seams(self) -> Array:
        """Where the pieces of the interpolant meet."""
        pieces = self._interpolant
        return pieces.seams if isinstance(pieces, Pieces) else self._rows[0]

    @property
    def breakpoints(self) -> tuple[float, ...]:
        """The kinks that are sharp enough to deserve a knot: at the ends, or of a short polygon."""
        x = self._rows[0]
        if self.interpolation == "linear" and len(x) <= 12:
            return tuple(x.tolist())
        ends, steps = x[[0, -1]], 1e-6 * (x[[1, -2]] - x[[0, -1]])
        slopes = (self(ends + steps) - self(ends)) / steps
        return tuple(ends[np.abs(slopes) * np.ptp(x) > 0.05 * np.ptp(self.values)].tolist())

    def __call__(self, x: ArrayLike) -> Array:
        rows = self._rows[0]
        return self._interpolant(np.asarray(np.clip(np.asarray(x, dtype=float), rows[0], rows[-1])))


def starts_in_its_well(x: Array, values: Array) -> bool:
    """Whether a table of x >= 0 may be half of an even well: it begins at 0, or with no wall."""
    first, depth = values[0], values[-1] - values.min()
    if x[0] < 0 or first >= values[-1] - _BELOW_THE_END * np.ptp(values):
        return False
    return bool(x[0] <= x[1] - x[0] or first - values.min() < _NO_WALL * depth)


def ends(table: Table) -> tuple[TableEnd, TableEnd]:
    """The trends at the left and right end."""
    return table_end(*table._rows, -1), table_end(*table._rows, 1)


def interpolation_doubt(table: Table) -> Callable[[Array], Array]:
    """About how far the interpolant is from the tabulated function: its mean on each interval.

    That is its distance from an interpolant of a higher order. On sparse rows that one may swing
    wildly, so the distance is capped by that between the cubic and the chord.
    """
    x, values = table._rows
    points, weights = gauss(x, 4)
    cubic, chord = Table(x, values, mirror=False)(points), np.interp(points, x, values)
    bend = np.abs(cubic - chord).max(axis=1, keepdims=True)
    better = np.clip(local_polynomials(x, values, points), cubic - bend, cubic + bend)
    means = (np.abs(better - table(points)) * weights).sum(axis=1) / np.diff(x)
    padded = np.pad(means, 1)
    return lambda at: padded[np.searchsorted(x, at)]


def _checked_points(x: Any, values: Any) -> tuple[Array, Array]:
    try:
        points = np.array([x, values], dtype=float)
    except (TypeError, ValueError):
        raise InputError("a table needs as many numbers for V as for x") from None
    if points.ndim != 2 or not np.isfinite(points).all():
        raise InputError("x and V of a table must be lists of finite numbers, without NaN")
    x, values = np.unique(points, axis=1)
    if not 2 <= len(x) <= MAX_ROWS:
        raise InputError(f"a table must have from 2 to the limit of {MAX_ROWS} rows, not {len(x)}")
    if len(twice := x[1:][np.diff(x) == 0]):
        raise InputError(
            f"the table has two values of V at x = {twice[0]:g}; for a step, move one slightly "
            "and interpolate linearly, or use a formula"
        )
    return x.copy(), values.copy()
