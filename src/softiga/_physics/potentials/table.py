"""Tabulated potentials."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import make_interp_spline

from softiga._errors import InputError, one_of
from softiga._types import Array, PathLike

from .table_file import MAX_ROWS, read_columns

INTERPOLATIONS = ("cubic", "linear")


@dataclass(frozen=True, eq=False)
class Table:
    """The potential V(x) through given points. Negative values attract.

    Past its ends V keeps its first and last value. Error estimates are for the interpolated
    potential: they do not include how far it is from the one that was tabulated.

    Attributes:
        x: in any order, and stored ascending; at most 20,000 points.
        values: V at each.
        interpolation: a "cubic" spline (not-a-knot), or "linear", which suits steps and noise.
        mirror: True continues a table of x >= 0 as V(-x) = V(x). One that starts at x = 0 inside
            its well is refused unless this is True or False.

    >>> float(Table([0, 1, 2], [-2, -1, 0], "linear", mirror=True)(-0.5))
    -1.5
    """

    x: Any
    values: Any
    interpolation: str = "cubic"
    mirror: bool | None = None

    def __post_init__(self) -> None:
        one_of("interpolation", self.interpolation, INTERPOLATIONS)
        x, values = _checked_points(self.x, self.values)
        if self.mirror and x[0] < 0:
            raise InputError(f"mirror needs a table of x >= 0, and this one starts at {x[0]:g}")
        in_well = values[0] < values[-1] - 0.01 * np.ptp(values)
        if self.mirror is None and 0 <= x[0] <= x[1] - x[0] and in_well:
            raise InputError(
                f"the table starts at x = {x[0]:g}, inside its well, so V for x < 0 is ambiguous: "
                "set mirror to true for V(-x) = V(x), or to false to hold the first value"
            )
        x.flags.writeable = values.flags.writeable = False
        object.__setattr__(self, "x", x)
        object.__setattr__(self, "values", values)

    @classmethod
    def read(
        cls, path: PathLike, interpolation: str = "cubic", mirror: bool | None = None
    ) -> "Table":
        """From a text file with the columns x and V."""
        return cls(*read_columns(path), interpolation, mirror)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Table) and self._key == other._key

    def __hash__(self) -> int:
        return hash(self._key)

    @property
    def _key(self) -> tuple[Any, ...]:
        return self.x.tobytes(), self.values.tobytes(), self.interpolation, bool(self.mirror)

    @cached_property
    def seams(self) -> Array:
        """The x of every row, mirror images included."""
        return np.union1d(-self.x, self.x) if self.mirror else self.x

    @cached_property
    def _spline(self) -> Any:
        values = np.interp(np.abs(self.seams), self.x, self.values) if self.mirror else self.values
        degree = min(3 if self.interpolation == "cubic" else 1, len(values) - 1)
        return make_interp_spline(self.seams, values, degree)

    @property
    def breakpoints(self) -> tuple[float, ...]:
        """The kinks that are sharp enough to deserve a knot: at the ends, or of a short polygon."""
        x = self.seams
        if self.interpolation == "linear" and len(x) <= 12:
            return tuple(x.tolist())
        sharp = np.abs(self._spline(x[[0, -1]], 1)) * np.ptp(x) > 0.05 * np.ptp(self.values)
        return tuple(x[[0, -1]][sharp].tolist())

    def __call__(self, x: ArrayLike) -> Array:
        return self._spline(np.clip(np.asarray(x, dtype=float), self.seams[0], self.seams[-1]))


def continuation(table: Table) -> str:
    """In words, what V is past the ends of a table."""
    low, high = ends = table.seams[[0, -1]]
    left, right = table(ends)
    return f"V is held at {left:.3g} for x < {low:g} and at {right:.3g} for x > {high:g}"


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
