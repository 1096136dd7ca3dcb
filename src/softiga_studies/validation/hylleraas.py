"""An independent method for a two-electron atom in 2D: Hylleraas's variational basis.

With s = r_1 + r_2, t = r_1 - r_2 and u = r_12, a function is exp(-decay s) s^a t^(2 b) u^c. For
u = s sin(chi) and t = u cos(phi), the volume is r_1 r_2 u ds dchi dphi, so that Gauss rules are
exact in s and converge exponentially in the angles.
"""

import itertools

import numpy as np
from scipy import linalg, special

from ..sine_basis import Array

_ANGLES = 32  # points in each; sines and cosines of the degrees used are then exact to round-off


def ground_state(charge: float, decay: float, degree: int) -> float:
    """An upper bound, from all terms up to a degree. The nucleus is fixed."""
    z, dz = special.roots_laguerre(degree + 3)
    angles, widths = special.roots_sh_legendre(_ANGLES)
    s, chi, phi = np.meshgrid(z / (2 * decay), *[np.pi / 2 * angles] * 2, indexing="ij")
    u = (s * np.sin(chi)).reshape(-1, 1)
    s, t = s.reshape(-1, 1), u * np.cos(phi).reshape(-1, 1)
    r1, r2 = (s + t) / 2, (s - t) / 2
    roots = np.sqrt(np.einsum("i,j,k", dz, widths, widths).reshape(-1, 1) * r1 * r2 * u)
    terms = itertools.product(range(degree + 1), range(0, degree + 1, 2), range(degree + 1))
    a, b, c = np.array([powers for powers in terms if sum(powers) <= degree]).T
    values = roots * s**a * t**b * u**c
    # The slopes are multiples of the values. A triangular change of basis makes those orthonormal.
    triangle = np.linalg.qr(values, mode="r")

    def orthonormal(factor: Array | float) -> Array:
        return linalg.solve_triangular(triangle, (factor * values).T, trans="T").T

    plain, by_u = orthonormal(1.0), orthonormal(c / u)
    hamiltonian = plain.T @ ((1 / u - charge / r1 - charge / r2) * plain)
    for side, own, other in ((1, r1, r2), (-1, r2, r1)):
        outward = orthonormal(a / s - decay + side * b / t)
        cosine = (own**2 + u**2 - other**2) / (2 * own * u)
        cross = outward.T @ (cosine * by_u)
        hamiltonian += (outward.T @ outward + by_u.T @ by_u + cross + cross.T) / 2
    return float(linalg.eigvalsh(hamiltonian, plain.T @ plain, subset_by_index=(0, 0))[0])
