"""The boxes of other sizes that the study of the box puts a case in."""

import math

import numpy as np
import pandas as pd

from . import cases
from .config import Spec


def elements(half_width: float, spacing: float, listed: list[Spec]) -> int:
    """Return the number of elements of this mean size, or the least that the methods need."""
    least = max(method["degree"] for method in listed) + 2  # of outlier-free splines
    return max(round(2 * half_width / spacing), least)


def _walls(case: Spec) -> list[float]:
    """List the finite ends of a case's domain."""
    return [end for end in cases.whole_system(case).domain or () if math.isfinite(end)]


def may_grow(case: Spec) -> bool:
    """Tell whether every larger box of one coordinate lies within the domain."""
    walls = _walls(case)
    return not walls or (len(walls) == 1 and walls[0] in case["box"])


def resized(case: Spec, half_width: float, reference: pd.DataFrame) -> Spec:
    """Return a case with its box scaled to a half-width.

    The point that stays is the one wall of the domain that the box touches, or else the centre of
    a symmetric box, or else the peak of the ground state.
    """
    if "box" not in case:
        return case | {"half_width": half_width}
    a, b = case["box"]
    touched = [wall for wall in _walls(case) if wall in (a, b)]
    if len(touched) == 1:
        (centre,) = touched
    elif a == -b:
        centre = 0.0
    else:
        ground_state = reference.iloc[0]
        centre = float(ground_state["x"][np.argmax(np.abs(ground_state["psi"]))])
    factor = half_width / case["half_width"]
    box = [end + (factor - 1) * (end - centre) for end in (a, b)]  # exact for a factor of 1
    return case | {"half_width": half_width, "box": box}
