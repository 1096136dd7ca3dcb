"""A wave function is compared with the nearest function of its level in the reference.

An eigenfunction is fixed only up to its sign, and that of a degenerate level only up to a rotation
within the level. A mesh cannot tell states apart whose energies differ by less than its error.
"""

import numpy as np
import pandas as pd

from . import remarks

_LEAST_OVERLAP = 0.9  # below it, the difference is nearly half as large as the function itself

_SHARED = (
    "Some methods cannot tell a state from another of nearly its energy. Their difference is "
    "from the nearest function in the span of both."
)
_UNLIKE = (
    "Some wave functions are unlike the reference: use more elements, or raise the problem's "
    "states to take in one of nearly the same energy."
)


def members(energies: np.ndarray, n: int, resolution: float) -> np.ndarray:
    """Return the indices of the energies that lie within `resolution` of the n-th, from 0."""
    return np.flatnonzero(np.abs(energies - energies[n]) <= resolution)


def nearest(overlaps: np.ndarray) -> np.ndarray:
    """Return the coefficients of the nearest function of norm 1 in an orthonormal set.

    `overlaps` has the inner products with that set. If all are zero, any member is as near.
    """
    length = np.linalg.norm(overlaps)
    return overlaps / length if length > 0 else np.eye(len(overlaps))[0]


def with_remarks(frame: pd.DataFrame) -> pd.DataFrame:
    """Return rows that have a `level_size` and an `overlap` with the remarks that those earn."""
    frame = remarks.added(frame, frame["level_size"] > 1, _SHARED)
    return remarks.added(frame, frame["overlap"] < _LEAST_OVERLAP, _UNLIKE)
