"""Splines are outlier-free if their even derivatives below the degree vanish on the walls.

The states of the Laplacian do so by themselves. Splines that need not have a few modes at each
wall whose energies are far too high, the outliers. `soft_iga/softness.py` gives the source.
"""

import numpy as np
from scipy.interpolate import BSpline

from softiga._types import Array


def tie_to_wall(coefficients: Array, knots: Array, degree: int, tied: int) -> None:
    """Set c_1 to c_m in place, so that u'' = u'''' = ... = u^(2m) = 0 at the first knot.

    Here m is `tied`, and c_j is `coefficients[j]`. Those derivatives depend only on c_0, which is
    0, and on c_1 to c_2m. So they give m linear equations for c_1 to c_m.
    """
    # The first p + 1 B-splines are taken in units of the first element's width.
    scaled_knots = (knots[: 2 * degree + 2] - knots[0]) / (knots[degree + 1] - knots[0])
    basis = BSpline.construct_fast(scaled_knots, np.eye(degree + 1), degree)
    equations = np.array([basis(0.0, 2 * k) for k in range(1, tied + 1)])
    equations /= np.abs(equations).max(axis=1, keepdims=True)
    outer = slice(1, tied + 1)
    inner = slice(tied + 1, 2 * tied + 1)
    inner_to_outer = -np.linalg.solve(equations[:, outer], equations[:, inner])
    coefficients[outer] = np.tensordot(inner_to_outer, coefficients[inner], 1)
