"""The derivatives of wave functions are held to those of exact states."""

import numpy as np
import pytest

from softiga import Discretization, InputError, Shape, System, solve

LAPLACIAN = System([0.5], domain=(0, 1))


def test_the_derivatives_of_a_sine():
    result = solve(LAPLACIAN, Discretization(7, 40), states=2)
    x = np.linspace(0, 1, 9)
    k = 2 * np.pi
    for n in range(3):
        exact = -np.sqrt(2) * k**n * np.sin(k * x + n * np.pi / 2)  # the last lobe is positive
        assert result.wavefunction(1, x, derivative=n) == pytest.approx(exact, abs=1e-7 * k**n)
    assert result.wavefunction(1, [-1, np.inf], derivative=1).tolist() == [0, 0]


@pytest.mark.parametrize(
    "system",
    [
        System([1, 2, 3], potential=Shape("harmonic")),
        System([1, 2, 2], potential=Shape("harmonic"), statistics="fermion"),
        System([1, 3], potential=Shape("harmonic"), external=Shape("harmonic")),
    ],
    ids=["free", "the mesh follows another pair", "trapped"],
)
def test_partial_derivatives_are_in_the_coordinates_of_the_wave_function(system):
    """A central difference of step h errs by about h^2, and by 1e-16 / h^2 for the second order."""
    result = solve(system, Discretization(5, (14, 18), 5), states=1)
    x, y = np.random.default_rng(0).uniform(-1, 1, (2, 5))
    h = 1e-4

    def u(i, j):
        return result.wavefunction(0, x + i * h, y + j * h)

    differences = {
        (1, 0): (u(1, 0) - u(-1, 0)) / (2 * h),
        (0, 1): (u(0, 1) - u(0, -1)) / (2 * h),
        (0, 2): (u(0, 1) - 2 * u(0, 0) + u(0, -1)) / h**2,
        (1, 1): (u(1, 1) - u(1, -1) - u(-1, 1) + u(-1, -1)) / (2 * h) ** 2,
    }
    for orders, difference in differences.items():
        found = result.wavefunction(0, x, y, derivative=orders)
        assert found == pytest.approx(difference, abs=1e-6)
    with pytest.raises(InputError, match=r"each coordinate, as in \(1, 0\)"):
        result.wavefunction(0, x, y, derivative=1)


@pytest.mark.parametrize("derivative", [-1, 3, 0.5, "x", None, (1, 0), ()])
def test_a_bad_order_is_refused(derivative):
    result = solve(LAPLACIAN, Discretization(2, 8), states=1)
    with pytest.raises(InputError, match="derivative"):
        result.wavefunction(0, 0.5, derivative=derivative)


def test_a_solve_to_a_tolerance_has_no_derivatives():
    result = solve(LAPLACIAN, states=1)
    assert result.unknowns == result.discretization.unknowns
    with pytest.raises(InputError, match="given discretization"):
        result.wavefunction(0, 0.5, derivative=1)
