"""Charges in a medium or a sheet: excitons, trions and dots."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import integrate
from sweeping import solved

import softiga
from softiga import InputError, Shape, System, solve
from softiga._bases.radau import AngleAxis, RadauAxis
from softiga_studies.validation import cosine_radial, screened_charges

CASES = {case.name: case for case in screened_charges.screened_charges()}
TRION = System([1, 1, 1], {}, "boson", charges=[-1, -1, 1], dimension=2)


def exciton(length, charges=(-1, 1), **keys):
    return System([1, math.inf], charges=charges, dimension=2, keldysh_length=length, **keys)


@pytest.mark.parametrize("name", [name for name in CASES if "donor" not in name])
def test_the_bars_hold_against_independent_answers(name):
    case = CASES[name]
    energies, uncertainty = case.answer()
    result = solve(case.system, states=case.states, tolerance=1e-7 * case.scale)
    assert result.converged
    assert (abs(result.energies - energies) <= result.errors + uncertainty + case.rounding).all()
    if case.rough:  # the answer is an upper bound
        assert (result.energies - result.errors < energies).all()


@pytest.mark.parametrize("family", screened_charges.FAMILIES)
def test_the_bars_hold_in_a_seeded_trial(family):
    trial = screened_charges.FAMILIES[family](np.random.default_rng(1))
    result = solve(trial.system, states=trial.states, tolerance=trial.tolerance)
    assert result.converged
    assert (abs(result.energies - trial.energies) <= result.errors + trial.uncertainty).all()


def test_a_short_screening_length_acts_in_first_order():
    # The integral of z F(z) - 1 is -1, so the shift is 2 pi r_0 |psi(0)|^2 = 16 r_0. The next order
    # is about 100 r_0^2 log(r_0), or 1e-13.
    result = solve(exciton(1e-8), states=1, tolerance=1e-11)
    assert result.energies[0] == pytest.approx(-2 + 16e-8, abs=2e-11)


def test_a_screening_length_below_the_nodes_still_shifts_a_trion():
    # In first order each pair adds -2 pi q q r_0 times its density at r = 0, so the shift is
    # linear. The second order is about 1e-4 of that.
    plain, one, two = (
        solve(replace(TRION, keldysh_length=length), states=1, tolerance=1e-8)
        for length in (None, 1e-6, 2e-6)
    )
    first, second = one.energies - plain.energies, two.energies - one.energies
    assert first > 100 * plain.errors
    assert abs(second - first) < plain.errors + 2 * one.errors + two.errors + 1e-4 * first


@pytest.mark.parametrize(
    ("masses", "length"), [([1, 1, 1], 30), ([1, 1, 1], 1e8), ([20, 20, 1], 30)]
)
def test_a_trion_needs_about_the_unknowns_of_coulomb_s(masses, length):
    unknowns = []
    for each in (None, length):
        system = replace(TRION, masses=masses, keldysh_length=each)
        pair = solve(
            replace(system, masses=masses[1:], charges=[-1, 1], statistics="any"), states=1
        )
        result = solve(system, states=1, tolerance=-1e-8 * pair.energies[0])
        assert result.converged and result.energies[0] < result.threshold
        assert result.threshold == pytest.approx(pair.energies[0], abs=pair.errors[0])
        unknowns.append(result.discretization.unknowns)
    assert unknowns[1] < 2 * unknowns[0]


def test_means_at_a_singular_end_integrate_a_logarithm():
    # The quadrature of the reference is asked for 1e-12.
    ray = RadauAxis((3.0,), (12,), size=0.5, map_scale=0.5, dimension=2)
    ((_, element),) = ray.elements
    rule = element.axis.rule
    means = ray.singular_means(lambda t: t * np.log(t))

    def integrand(s):  # with xi = s^2, against the polynomial xi^12
        t = element.axis.positions(s * s)
        return 2 * s**24 * t * np.log(t)

    expected, _ = integrate.quad(integrand, 0, 1, epsabs=0, epsrel=1e-12)
    assert means @ (rule.weights * rule.nodes**11.5) == pytest.approx(expected, rel=1e-11)

    # With Chebyshev's weight, the integral of T_n (1 + eta) log(1 + eta) is known for n > 1.
    angle = AngleAxis(12, 1.0, dimension=2)
    means = angle.singular_means(lambda eta: (1 + eta) * np.log(np.maximum(1 + eta, 1e-300)))
    integral = np.pi / 13 * means @ np.cos(12 * np.arccos(angle.nodes))
    assert integral == pytest.approx(np.pi / (12 * (12**2 - 1)), rel=1e-10)


@pytest.mark.parametrize("length", [1e-9, 10, 1e15])
def test_the_tail_is_coulomb_s(length):
    with pytest.raises(InputError, match="infinitely many"):
        solve(exciton(length), states="all")
    repelled = solve(exciton(length, charges=(1, 1)), states="all")
    assert not len(repelled.energies) and repelled.threshold == 0
    with pytest.raises(InputError, match="no scattering length"):
        repelled.scattering()


def test_a_wall_and_a_further_potential_act_too():
    well = Shape("gaussian", 5)
    result = solve(exciton(2, charges=(1, 1), potential=well, dielectric=3), states="all")

    def v(r):
        return cosine_radial.sheet(r, 2, 3) + well(r)

    levels, errors = cosine_radial.levels(v, 0.5, 0, 1, size=1, box=30, shift=-5)
    assert abs(result.energies - levels) < result.errors + errors
    walled = solve(exciton(2, domain=(0, 3)), states=2)
    means = walled.expectation(lambda r: -cosine_radial.sheet(np.maximum(r, 1e-30), 2))
    assert walled.threshold is None and means == pytest.approx(walled.potential, rel=1e-8)


def test_units_and_the_default_tolerance_follow_the_screened_well():
    # At a fixed r_0 / epsilon^2, the exciton's energy scales as epsilon^-2.
    hartree, bohr = 27211.386246, 0.52917721055  # meV and angstrom, each good to 1e-9
    units = {"energy": "meV", "length": "angstrom", "mass": "electron"}
    result = solve(exciton(4 * 1e4 * bohr, dielectric=2, units=units), states=1)
    expected = hartree / 4 * solve(exciton(1e4), states=1, tolerance=1e-14).energies
    assert result.energies == pytest.approx(expected, rel=2e-9, abs=result.errors[0])
    assert 1e-10 < result.tolerance / result.kinetic[0] < 1e-7


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"length": 1e-40}, "keldysh_length over dielectric must be between"),
        ({"length": 1e20}, "keldysh_length over dielectric must be between"),
        ({"length": 1, "dielectric": 1e-300}, "dielectric must have a size"),
        ({"length": 1, "dielectric": 1e30, "charges": (-1e-3, 1e-3)}, "dielectric.* give states"),
        ({"length": 1, "potential": Shape("gaussian", scattering_length=3)}, "charges included"),
    ],
)
def test_bad_numbers_are_refused_by_name(keys, words):
    with pytest.raises(InputError, match=words):
        exciton(**keys)


def test_a_trion_is_stored_with_its_sheet_and_shows_its_binding(tmp_path):
    result = solve(replace(TRION, keldysh_length=20, dielectric=2), states=1, tolerance=1e-5)
    result.save(tmp_path / "trion.npz")
    loaded = softiga.load(tmp_path / "trion.npz")
    assert loaded.system == result.system and str(loaded) == str(result)
    headings, cells = (line.split() for line in str(result).split("\n\n")[1].splitlines())
    binding = float(cells[headings.index("binding")])
    assert binding == pytest.approx(result.threshold - result.energies[0], abs=result.errors[0])

    rough = replace(result, _threshold_error=3e-3)
    assert f" {binding:.4f} " in str(rough)
    assert "binding" not in str(solve(exciton(1), states=1))


def test_both_keys_can_be_swept(tmp_path):
    problem = {"dimension": 2, "masses": [1, 1], "charges": [-1, 1], "states": 1}
    problem |= {"keldysh_length": 1, "dielectric": 1}
    table = solved(tmp_path, problem, {"keldysh_length": [1, 4], "dielectric": [1, 2]})
    energies = table.set_index(["keldysh_length", "dielectric"])["energy"]
    assert energies[4, 2] == pytest.approx(energies[1, 1] / 4, abs=2e-8)
    assert energies[1, 1] < energies[4, 1] < energies[4, 2]
