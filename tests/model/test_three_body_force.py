"""A three-body force may be any potential of rho, and is stored, drawn and swept like any other."""

import math

import numpy as np
import pytest
from sweeping import solved

from softiga import Discretization, Formula, InputError, Shape, System, Table, load, solve
from softiga._bases.bsplines.radial_fit import fit_across_circles
from softiga._methods.spectral_elements.perimetric import method
from softiga._model.hamiltonian import Hamiltonian
from softiga._model.thresholds import Thresholds
from softiga._model.triple_means import means_over_triples
from softiga._quadrature import gauss_rule
from softiga_studies.validation import hyperradial

TRAP = Shape("harmonic")
WELL = Shape("gaussian", 12)
ROWS = np.linspace(0, 6, 31)
NUCLEAR = {"energy": "MeV", "length": "fm", "mass": "MeV"}


def bosons(w, **keys):
    return System([1, 1, 1], {}, "boson", three_body_potential=w, **keys)


def shot(w, dimension, cuts, top=-1.0, are_bosons=True):
    """The levels of the radial equations, for wells no deeper than 20."""
    return hyperradial.levels(w, dimension, are_bosons, (-20, top), [*cuts, 25])


def assert_within_bars(result, levels):
    assert result.converged and len(result.energies) == len(levels)
    assert (np.abs(result.energies - levels) <= result.errors + 20 * hyperradial.ACCURACY).all()


def test_all_states_are_counted_as_often_as_they_occur():
    levels = shot(lambda rho: -12 * math.exp(-(rho**2)), 1, [1], top=-0.1, are_bosons=False)
    assert len(np.unique(levels)) == 4
    assert_within_bars(solve(System([1, 1, 1], three_body_potential=WELL), tolerance=1e-5), levels)


ROUGH = {
    "step": (Shape("square_well", 6, 1.5), lambda rho: -6.0 * (rho < 1.5), 1.5),
    "kink": (Formula("-12*max(1 - r/2, 0)"), lambda rho: -12 * max(1 - rho / 2, 0), 2),
    "cusp": (Formula("-16*exp(-r)"), lambda rho: -16 * math.exp(-rho), 1),
}


@pytest.mark.parametrize("name", ROUGH)
@pytest.mark.parametrize(("dimension", "tolerance"), [(1, 1e-4), (2, 1e-2), (3, 1e-2)])
def test_a_force_that_is_not_smooth_has_a_bar_that_holds(name, dimension, tolerance):
    w, function, cut = ROUGH[name]
    result = solve(bosons(w, dimension=dimension), states=1, tolerance=tolerance)
    assert_within_bars(result, shot(function, dimension, [cut])[:1])


@pytest.mark.parametrize("name", ROUGH)
def test_in_a_trap_it_acts_on_the_particles_alone(name):
    w, function, cut = ROUGH[name]
    relative = shot(lambda rho: function(rho) + rho**2 / 2, 1, [cut], top=-3)
    result = solve(bosons(w, external=TRAP), states=1, tolerance=1e-2)
    assert_within_bars(result, relative[:1] + 0.5)  # the centre of mass adds its zero-point energy


def test_a_step_beside_a_heavy_pair_agrees_with_a_chart_of_other_coordinates(monkeypatch):
    system = System([10, 10, 1], {}, "boson", dimension=3, three_body_potential=ROUGH["step"][0])
    spheroidal = solve(system, states=1, tolerance=2e-2)
    monkeypatch.setattr(method, "has_heavy_pair", lambda hamiltonian: False)
    perimetric = solve(system, states=1, tolerance=2e-2)
    assert spheroidal.discretization.coordinates != perimetric.discretization.coordinates
    difference = abs(spheroidal.energies[0] - perimetric.energies[0])
    assert difference <= spheroidal.errors[0] + perimetric.errors[0]


@pytest.mark.parametrize("dimension", [1, 2, 3])
def test_coulomb_s_pole_has_its_exact_level(dimension):
    result = solve(bosons(Shape("coulomb", 2), dimension=dimension), states=1, tolerance=1e-5)
    assert_within_bars(result, [-2 / (dimension - 0.5) ** 2])


def test_a_deep_force_is_found_though_no_pair_shows_its_depth():
    """The level of -g exp(-rho) / rho lies between -2 g^2 and that plus g."""
    result = solve(bosons(Shape("yukawa", 12)), states=1, tolerance=1e-2)
    assert result.converged and -288 < result.energies[0] < -276 + result.errors[0]


def test_a_given_mesh_takes_a_step():
    w, function, cut = ROUGH["step"]
    (exact, *_) = shot(function, 1, [cut])
    system = System([1, 1, 1], three_body_potential=w)
    coarse, fine = (
        solve(system, Discretization(3, n, 6, eta=0), states=1).energies[0] - exact
        for n in (15, 60)
    )
    assert 0 < fine < coarse / 4**2  # the order across a step is 3


@pytest.mark.parametrize("centre", [(0, 0), (0.3, -0.45), (-1.2, 0.5)])
def test_the_fit_gives_the_moments_of_an_ellipse_wherever_it_lies(centre):
    to_plane = np.array([[0.8, 0.4], [0, 0.7]])
    edges = [np.linspace(-3, 3, 7) - at_centre for at_centre in centre]
    (s, ds), (t, dt) = (gauss_rule(each, 5) for each in edges)
    rho = np.hypot(np.add.outer(0.8 * s, 0.4 * t), 0.7 * t)

    def disk(rho):
        return np.where(rho < 1, 1.0, 0.0)

    values = disk(rho)
    fit_across_circles(values, disk, np.ones(1), np.ones(1), to_plane, edges)
    weighted = np.multiply.outer(ds, dt) * values * np.linalg.det(to_plane)
    assert weighted.sum() == pytest.approx(math.pi, abs=1e-8)
    assert np.sum(weighted * rho**2) == pytest.approx(math.pi / 2, abs=1e-8)


@pytest.mark.parametrize(
    ("keys", "critical"),
    [
        ({}, 0),
        ({"dimension": 2}, 0.5),
        ({"dimension": 3}, 2),
        ({"statistics": "fermion"}, 4.5),
        ({"potential": Shape("gaussian", -1)}, 4.5),
    ],
    ids=str,
)
def test_an_inverse_square_tail_is_critical_at_the_barrier_of_all_three(keys, critical):
    def is_endless(strength):
        system = System([1] * 3, three_body_potential=lambda r: -strength / (1 + r**2), **keys)
        return Thresholds(Hamiltonian.of(system), {}).has_infinitely_many_states

    assert is_endless(critical + 0.05) and not is_endless(critical - 0.05)


@pytest.mark.parametrize(("bodies", "dimension"), [(3, 1), (3, 2), (3, 3), (4, 1)])
def test_means_over_the_triples_obey_the_virial_theorem(bodies, dimension):
    system = System([1] * bodies, {}, "boson", dimension=dimension, three_body_potential=TRAP)
    result = solve(system, states=1, tolerance=1e-4)
    means = means_over_triples(Hamiltonian.of(system), result._wave_functions, 1, [np.square])
    assert means[0, 0] == pytest.approx(result.energies[0], rel=0.03)  # it promises two digits


def test_a_table_is_converted_and_says_how_uncertain_it_is():
    values = -120 * np.exp(-(ROWS**2))
    table = Table(ROWS, 1e3 * values, mirror=False, units={"energy": "keV", "length": "fm"})
    tabulated, smooth = (
        solve(System([939] * 3, {}, "boson", units=NUCLEAR, three_body_potential=w), states=1)
        for w in (table, Shape("gaussian", 120))
    )
    assert tabulated.converged and tabulated.tolerance == smooth.tolerance == 1e-7
    (notice,) = [each for each in tabulated.notices if "three_body_potential is interp" in each]
    estimate = float(notice.split("by about ")[1].split(". ")[0])
    # The estimate lets no errors cancel. A cubic errs by at most 5 h^4 |W''''| / 384 = 0.03.
    assert abs(tabulated.energies[0] - smooth.energies[0]) < estimate < 0.03


def test_a_table_that_stops_early_gets_a_warning():
    result = solve(bosons(Table(ROWS[:9], WELL(ROWS[:9]), mirror=False)), tolerance=1e-3)
    assert any("right end" in each and "sets the threshold" in each for each in result.notices)
    assert result.searched_to is None


def test_it_is_stored_and_drawn(tmp_path):
    result = solve(bosons([WELL, lambda rho: np.exp(-rho)]), states=1, tolerance=1e-6)
    result.save(tmp_path / "result.npz")
    stored = load(tmp_path / "result.npz")
    shape, table = stored.system.three_body_potential
    assert shape == WELL and table(ROWS) == pytest.approx(np.exp(-ROWS), abs=1e-8)
    assert "The potential of each triple was a function, stored as a table." in stored.notices
    (panel,) = [axes for axes in stored.plot().axes if axes.get_title() == "Potentials"]
    (curve,) = panel.lines
    rho, values = curve.get_data()
    assert rho.min() >= 0 and values == pytest.approx(WELL(rho) + np.exp(-rho), abs=1e-7)


def test_its_depth_can_be_swept(tmp_path):
    problem = {"masses": [1, 1, 1], "states": 1, "three_body_potential": {"shape": "harmonic"}}
    table = solved(tmp_path, problem, {"three_body_potential.beta": [1, 4]})
    assert list(table["energy"]) == pytest.approx([1, 2], abs=1e-8)


@pytest.mark.parametrize(
    ("masses", "keys", "w", "cause"),
    [
        ([1, 1], {}, WELL, "three or four particles, not 2"),
        ([1, 1], {"external": TRAP}, WELL, "a trap does not count"),
        ([1] * 3, {}, [WELL, Shape("contact")], "cannot be a contact"),
        ([1] * 3, {}, Shape("gaussian", scattering_length=5), "scattering_length"),
        ([1] * 3, {}, "r^2", "not callable"),
        ([1] * 3, {}, Shape("gaussian", 1, 1e40), "width"),
        ([1] * 3, {}, Shape("harmonic", -1), "not bounded below"),
        ([1] * 3, {"dimension": 3}, Formula("-1/r^2"), "fall to the centre"),
        ([1] * 3, {}, Shape("lennard_jones"), "the limit on a line"),
        ([1] * 4, {}, Shape("coulomb"), "infinite at r = 0"),
    ],
)
def test_a_refusal_names_the_key_and_the_cause(masses, keys, w, cause):
    with pytest.raises(InputError, match=f"^three_body_potential: .*{cause}"):
        solve(System(masses, three_body_potential=w, **keys), states=1)


def test_a_file_cannot_give_it_a_two_body_energy(command):
    run = command("masses: [1, 1, 1]\nthree_body_potential: {shape: gaussian, two_body_energy: -1}")
    assert "three_body_potential" in run.err and "two_body_energy is for" in run.err


def test_a_pole_that_is_levelled_off_as_advised_is_solved():
    result = solve(bosons(Formula("-12/max(r, 1)^2")), states=1, tolerance=1e-4)
    assert_within_bars(result, shot(lambda rho: -12 / max(rho, 1) ** 2, 1, [1], top=-9)[:1])
