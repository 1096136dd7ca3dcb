"""The error bars at extreme scales. `make validation` runs many more of the trials."""

import math

import numpy as np
import pytest
from scipy import optimize

from softiga import ConvergenceError, Formula, Shape, System, solve
from softiga._linalg import dense
from softiga._potentials.shapes import SHAPES
from softiga_studies.validation import (
    each_method,
    spatial_trials,
    spectral_elements,
    trials,
    written_out,
)


@pytest.mark.parametrize("height", [1e6, 1e12, 1e14, 1e15, 1e18, 1e20, 1e22, 1e30])
@pytest.mark.parametrize("center", [0, 0.5, 7.3])
def test_a_box_with_tall_walls(height, center):
    def phase(k, n):
        return k + 2 * math.asin(k / math.sqrt(height)) - n * math.pi

    exact = np.array([optimize.brentq(phase, 1, 10, (n,), 1e-15) for n in (1, 2, 3)]) ** 2
    walls = Formula(f"where(abs(x - {center}) < 0.5, 0, {height})")
    result = solve(System((1, 1), {(1, 2): walls}), states=3)
    assert result.converged
    assert (abs(result.energies - exact) <= result.errors).all()


SLOW = ("shared_box", "four_springs", "three_in_a_well", "three_between_steps")
SLOW += ("four_trapped_springs", "four_trapped_contact", *spatial_trials.FAMILIES)
SLOW += ("wells_in_rho", "steps_in_rho", "screened_dots", "screened_donors")


@pytest.mark.parametrize("family", [name for name in trials.NAMES if name not in SLOW])
def test_seeded_trials(family):
    # The ramp and the core have a step at the origin of the mesh, and these seeds one far from 0.
    # Seed 98 has a degenerate level on a long mesh.
    # The Morse curves lie far up a towering core, and the oscillator is in SI units.
    hard = {
        "ramp": [79, 96],
        "hard_core": [28, 40, 98],
        "morse_curve": [204, 560],
        "oscillator": [15],
    }
    for seed in [*range(1000, 1004), *hard.get(family, [])]:
        for outcome in trials.outcomes(family, seed):
            assert (outcome["miscount"], outcome["given_up"]) == (0, 0)
            assert outcome["excess"] < 1


@pytest.mark.parametrize("name", sorted(set(SHAPES) - {"contact"}))
def test_a_shape_is_what_its_definition_says(name):
    x, shape = np.linspace(-4, 5, 50), Shape(name, 1.7, 1.3, 0.4)
    assert shape(x) == pytest.approx(written_out.potential(shape)(x), rel=1e-12, abs=1e-14)


def test_a_failure_of_lapack_is_no_result(monkeypatch):
    # Only a block that is not well conditioned reaches dsyev, so none may pass for one.
    monkeypatch.setattr("softiga._linalg.orthonormal._WELL_CONDITIONED", 2.0)
    dsyev = dense.lapack.dsyev
    monkeypatch.setattr(dense.lapack, "dsyev", lambda *a, **k: (*dsyev(*a, **k)[:2], 1))
    with pytest.raises(ConvergenceError, match="broke down"):
        solve(System.three_body(Shape("gaussian"), 1), states=1, method="splines")


@pytest.mark.parametrize("seed", [11, 31, 131, 166])
def test_a_narrow_feature_in_a_trap(seed):
    random = np.random.default_rng(seed)
    count = random.integers(1, 3)
    heights, places = random.uniform(-8, 8, count), random.uniform(-3, 3, count)
    widths, spring = 10 ** random.uniform(-1.3, 0, count), 10 ** random.uniform(-1.3, 0)

    def potential(x):
        return spring * x**2 + np.exp(-((np.subtract.outer(x, places) / widths) ** 2)) @ heights

    states, edges = int(random.integers(1, 6)), np.sinh(np.linspace(-2, 2, 300)) * 6
    levels = spectral_elements.levels(potential, 1, edges, 12, states)
    for tolerance in (1e-2, 1e-4, 1e-8):
        for result in each_method.results(System((1, 1), {(1, 2): potential}), states, tolerance):
            assert (abs(result.energies - levels) <= result.errors).all()


@pytest.mark.parametrize("height", [-0.3, 0.1, 0.01])
@pytest.mark.parametrize("place", [2.5, 3.5, 4.5])
def test_a_faint_feature_in_the_tail_of_a_well(height, place):
    def potential(x):
        return -33 * np.exp(-x * x) + height * np.exp(-(((x - place) / 0.1) ** 2))

    edges = np.r_[
        -np.geomspace(1e4, 6, 30), np.linspace(-6, 6, 150)[1:-1], np.geomspace(6, 1e4, 30)
    ]
    levels = spectral_elements.levels(potential, 1, edges, 10, None)
    for tolerance in (1e-3, 1e-6, 1e-9):
        for result in each_method.results(System((1, 1), {(1, 2): potential}), "all", tolerance):
            assert (abs(result.energies - levels) <= result.errors).all()
