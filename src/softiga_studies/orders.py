"""Fitted orders of convergence."""

import numpy as np
from numpy.typing import ArrayLike

# It is a hundred times the solver's round-off, for energies of about 1.
ROUND_OFF = 1e-13
_FITTED_POINTS = 4


def fitted_points(
    elements: ArrayLike, errors: ArrayLike, floor: ArrayLike = ROUND_OFF
) -> np.ndarray:
    """Return the indices of the finest meshes whose errors lie above a floor, coarsest first."""
    above = np.flatnonzero(np.asarray(errors) > np.asarray(floor))
    return above[np.argsort(np.asarray(elements)[above])][-_FITTED_POINTS:]


def fitted_order(elements: ArrayLike, errors: ArrayLike, floor: ArrayLike = ROUND_OFF) -> float:
    """Return minus the slope of log error against log elements, or NaN if too few are fitted."""
    used = fitted_points(elements, errors, floor)
    if len(used) < 2:
        return np.nan
    line = np.polyfit(np.log(np.asarray(elements)[used]), np.log(np.asarray(errors)[used]), 1)
    return float(-line[0])
