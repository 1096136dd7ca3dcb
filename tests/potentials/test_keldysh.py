"""The potential of two charges in a sheet, against sums in decimal arithmetic."""

import decimal
import itertools
from decimal import Decimal

import numpy as np
import pytest

from softiga._potentials.keldysh import KeldyshPotential, keldysh_function

EPSILON = np.finfo(float).eps
GAMMA = Decimal("0.57721566490153286060651209008240243104215933593992359880576723488")


def exact(z):
    """Return (pi / 2) (H_0 - Y_0) by its power series, or past z = 50 by its asymptotic one.

    The first cancels up to 22 digits, and the least term of the second is under 1e-22.
    """
    with decimal.localcontext(prec=60):
        z = Decimal(z)
        total = Decimal(0)
        if z > 50:
            term = 1 / z
            for k in range(25):
                total += term
                term *= -((2 * k + 1) ** 2) / z**2
            return float(total)
        struve, bessel, logarithm = z, Decimal(1), (z / 2).ln() + GAMMA
        for k in range(1, 150):
            total += struve - bessel * logarithm
            struve *= -(z**2) / (2 * k + 1) ** 2
            bessel *= -(z**2) / (2 * k) ** 2
            logarithm -= Decimal(1) / k
        return float(total)


def test_the_function_is_within_round_off_at_every_distance():
    z = np.concatenate(
        [np.geomspace(1e-300, 1e300, 301), np.geomspace(1e-2, 1e4, 500), np.nextafter(2, [0, 2, 3])]
    )
    # Just under z = 2 it is a difference of terms that add up to five times its size.
    assert keldysh_function(z) == pytest.approx([exact(t) for t in z], rel=8 * EPSILON, abs=0)


def test_it_takes_any_shape_and_both_ends():
    v = KeldyshPotential(-3.0, 2.0)
    assert v(0.0) == -np.inf and v(np.inf) == 0
    assert v([[1, 8]]) == pytest.approx(-1.5 * np.array([[exact(0.5), exact(4)]]))


@pytest.mark.parametrize(("length", "r"), list(itertools.product([1e-3, 50], [1e-4, 1, 300])))
def test_the_exponentials_add_up_to_it(length, r):
    v = KeldyshPotential(2.0, length)
    rates, weights = v.exponentials(1e-12, 1e12)
    assert v.strength + weights @ np.exp(-rates * r) == pytest.approx(r * v(r), abs=1e-8)
