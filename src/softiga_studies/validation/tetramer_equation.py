"""Three identical particles and a fourth, with contacts between unlike, in momentum space.

With F(p, q) the amplitude of a contact while the other two have these momenta, and D = T - E,

    (1 / g - mu / k) F(p, q) = int ds / (2 pi) [F(s, p) +- F(s, q)] / D(s, p, q),

for bosons and fermions. Here k^2 / (2 mu) is the energy that is left to the pair. The units are
those of `bodies: 4`, in which mu = 1, and g = 1.
"""

import numpy as np
from scipy import optimize
from scipy.sparse.linalg import LinearOperator, eigsh

from ..sine_basis import Array

_LARGEST = 3e3  # momentum; F falls as its square, and what lies past it as the fifth power or more


def ground_state(
    ratio: float, sign: int, bracket: tuple[float, float], smallest: float, step: float
) -> float:
    """The energy, which must lie in `bracket` and that below the threshold.

    The momenta are `smallest` times sinh(u), and the rule is the trapezoid in u with that step.
    """
    heavy, light = 1 + ratio, 1 + 1 / ratio
    half = np.arange(0.5, np.arcsinh(_LARGEST / smallest) / step) * step
    u = np.append(-half[::-1], half)
    q, roots = smallest * np.sinh(u), np.sqrt(smallest * np.cosh(u) * step / (2 * np.pi))
    squares, sums = np.add.outer(q**2, q**2) / (2 * heavy), np.add.outer(q, q)
    free = np.add.outer(squares, q**2 / (2 * heavy)) + np.add.outer(sums, q) ** 2 / (2 * light)
    guess = np.exp(-np.hypot(*np.meshgrid(q, q))) * np.outer(roots, roots)
    starts = [(guess * (np.subtract.outer(q, q) if sign < 0 else 1)).ravel()]

    def mismatch(energy: float) -> float:
        """The largest eigenvalue of the symmetrized equation, less 1."""
        k = np.sqrt(2 * (squares + sums**2 / (2 * (heavy + light)) - energy))
        scale, kernel = (1 - 1 / k) ** -0.5, np.outer(roots, roots) / (free - energy)

        def apply(vector: Array) -> Array:
            f = scale * vector.reshape(scale.shape)
            f = (f + sign * f.T) / 2
            exchange = (kernel @ f.T[:, :, np.newaxis])[..., 0]
            return scale * (exchange + sign * exchange.T)

        operator = LinearOperator((scale.size,) * 2, apply, dtype=float)
        values, vectors = eigsh(operator, 1, which="LA", v0=starts[-1], ncv=40, tol=1e-9)
        starts.append(vectors[:, 0])
        return float(values[0] - 1)

    return optimize.brentq(mismatch, *bracket, xtol=1e-13)
