"""Four particles in one harmonic trap, against answers that do not separate the centre of mass.

An energy that is right to e leaves an error of about sqrt(e / omega) in its state, and so in a
density or a mean. That is the allowance for those here.
"""

import math
import re

import numpy as np
import pytest
from scipy import special
from scipy.constants import atomic_mass, hbar

from softiga import Formula, InputError, Problem, Shape, System, load, solve
from softiga._solve import _solve_by_separation
from softiga_studies.sweeps import batch, table
from softiga_studies.sweeps.points import Sweep
from softiga_studies.validation import four_in_a_trap
from softiga_studies.validation.exact_trapped import independent

TRAP = Shape("harmonic")
ONES = [1, 1, 1, 1]
UNLIKE = [(1, 3), (1, 4), (2, 3), (2, 4)]
LADDER = np.arange(9) + 0.5
X = np.linspace(-4, 4, 17)
POSITIONS = np.random.default_rng(0).normal(size=(4, 50))
DEGENERATE = "The next state has the energy of the last one, within the tolerance."


def orbital(n, x):
    norm = math.sqrt(2**n * math.factorial(n) * math.sqrt(math.pi))
    return special.eval_hermite(n, x) * np.exp(-(x**2) / 2) / norm


def slater(orbitals, positions):
    matrices = np.array([orbital(n, positions) for n in orbitals]).T
    return np.linalg.det(matrices) / math.sqrt(math.factorial(len(orbitals)))


def allowance(result):
    return math.sqrt(result.errors.max())


def assert_within_bars(result, exact, rounding=0.0):
    assert result.converged and len(result.energies) == len(exact)
    assert (abs(result.energies - exact) <= result.errors + rounding).all()
    assert (result.errors <= result.tolerance).all()


def assert_equal_but_for_sign(values, exact, allowed):
    assert values == pytest.approx(np.sign(values @ exact) * exact, abs=allowed)


def solved_with_levels(system, **keys):
    """Return the result, and the number of relative levels that each solve was asked for."""
    lines = []
    result = solve(system, progress=lines.append, **keys)
    return result, list(map(int, re.findall(r"relative motion, for (\d+)", "\n".join(lines))))


@pytest.fixture(scope="module")
def fermions():
    return solve(System(ONES, {}, "fermion", external=TRAP), states=4)


def test_free_fermions_are_slater_determinants(fermions):
    assert_within_bars(fermions, [8, 9, 10, 10])
    assert fermions.parities == (1, -1, 1, 1) and set(fermions.statistics) == {"fermion"}
    assert fermions.threshold is None and fermions.channel is None and not fermions.notices
    allowed = allowance(fermions)
    assert fermions.kinetic == pytest.approx(fermions.energies / 2, abs=allowed)
    for state, orbitals in enumerate([(0, 1, 2, 3), (0, 1, 2, 4)]):
        values = fermions.wavefunction(state, *POSITIONS)
        assert_equal_but_for_sign(values, slater(orbitals, POSITIONS), allowed)
        density = sum(orbital(n, X) ** 2 for n in orbitals)
        assert fermions.density(state, X, 2) == pytest.approx(density / 4, abs=allowed)
    for i in range(1, 5):  # by the virial theorem, the four <x^2> add up to the energy
        squares = fermions.rms_distances()[0, i] ** 2
        assert squares == pytest.approx(fermions.energies / 4, abs=allowed)


def test_the_sign_is_that_of_the_relative_state_and_of_the_oscillator_far_right(fermions):
    relative = solve(System(ONES, {}, "fermion", potential=Shape("harmonic", 0.25)), states=1)
    x1, x2, x3, x4 = POSITIONS
    u = relative.wavefunction(0, x3 - (x1 + x2) / 2, x1 - x2, x4 - (x1 + x2 + x3) / 3)
    for n in (0, 1):
        product = u * math.sqrt(2) * orbital(n, 2 * POSITIONS.mean(axis=0))
        values = fermions.wavefunction(n, *POSITIONS)
        assert values == pytest.approx(product, abs=allowance(fermions))


def test_points_far_out_give_zero_and_nan_gives_nan(fermions):
    far = [math.inf, -1e300, 1e3, math.nan]
    expected = [0, 0, 0, math.nan]
    np.testing.assert_array_equal(fermions.wavefunction(-1, far, 0, 1, 2), expected)
    np.testing.assert_array_equal(fermions.density(1, far, 2), expected)


def test_free_bosons_fill_their_levels_from_few_relative_states():
    result, levels = solved_with_levels(System(ONES, {}, "boson", external=TRAP), states=11)
    assert_within_bars(result, independent([LADDER] * 4, 1, 4)[:11])
    assert result.parities == tuple((-1) ** round(energy) for energy in result.energies)
    assert result.notices == (DEGENERATE,)  # the level at 6 has five states, of which four are here
    assert max(levels) <= 5  # so many relative states have up to four quanta
    permanent = math.sqrt(2) / 2 * POSITIONS.sum(axis=0) * orbital(0, POSITIONS).prod(axis=0)
    assert result.wavefunction(1, *POSITIONS) == pytest.approx(permanent, abs=allowance(result))


def test_a_contact_of_no_strength_still_tells_two_pairs_of_fermions_apart():
    system = System(ONES, dict.fromkeys(UNLIKE, Shape("contact", 0)), "fermion", external=TRAP)
    result = solve(system, states=3, tolerance=1e-4)
    assert_within_bars(result, [4, 5, 5])
    exact = slater((0, 1), POSITIONS[:2]) * slater((0, 1), POSITIONS[2:])
    assert_equal_but_for_sign(result.wavefunction(0, *POSITIONS), exact, allowance(result))


def test_strong_contacts_give_bosons_the_density_of_fermions():
    (case,) = [case for case in four_in_a_trap.four_in_a_trap() if "Tonks" in case.name]
    result = solve(case.system, states=case.states)
    assert_within_bars(result, case.answer()[0], case.rounding)
    allowed = allowance(result)  # the state differs from its limit by less, about 1 / coupling
    density = sum(orbital(n, X) ** 2 for n in range(4))
    assert result.density(0, X, 4) == pytest.approx(density / 4, abs=allowed)
    modulus = abs(slater(range(4), POSITIONS))
    assert result.wavefunction(0, *POSITIONS) == pytest.approx(modulus, abs=allowed)


@pytest.fixture(scope="module")
def lopsided():
    """Unequal masses, widths and centres, a spring that is not even, and one that pushes."""
    masses = [2, 2, 1, 1.5]
    places = zip(masses, [1, 1, 0.5, 3], [0.7, 0.7, 0.2, 1.0], strict=True)
    traps = {i: Shape("harmonic", 2 * m * w**2, w, c) for i, (m, w, c) in enumerate(places, 1)}
    springs = {(4, 3): Shape("harmonic", 1, center=0.4), (1, 2): Shape("harmonic", -0.3)}
    system = System(masses, springs, "boson", external=traps)
    return solve(system, states=1, tolerance=1e-7)


def gaussian_ground_state(system):
    """Return the mean and the covariance of the positions, from the normal modes."""
    unit = np.eye(4)
    terms = [(unit[i - 1], shape) for i, shape in system.external.items()]
    terms += [(unit[i - 1] - unit[j - 1], shape) for (i, j), shape in system.pairs.items()]
    hessian = sum(s.beta / s.width**2 * np.outer(row, row) for row, s in terms)
    force = sum(s.beta / s.width**2 * s.center * row for row, s in terms)
    roots = np.sqrt(np.outer(system.masses, system.masses))
    squares, modes = np.linalg.eigh(hessian / roots)
    return np.linalg.solve(hessian, force), (modes / (2 * np.sqrt(squares))) @ modes.T / roots


def normal(x, mean, variance):
    return np.exp(-((x - mean) ** 2) / (2 * variance)) / math.sqrt(2 * math.pi * variance)


def test_springs_on_unequal_masses_have_the_gaussian_of_their_normal_modes(lopsided):
    system = lopsided.system
    exact = four_in_a_trap.normal_modes(system.masses, system.external, system.pairs, 1)
    assert_within_bars(lopsided, exact)
    assert lopsided.parities == (0,)
    mean, covariance = gaussian_ground_state(system)
    allowed = allowance(lopsided)

    offsets = POSITIONS / 3
    exponent = np.sum(offsets * np.linalg.solve(covariance, offsets), axis=0) / 4
    gaussian = np.exp(-exponent) / np.linalg.det(2 * math.pi * covariance) ** 0.25
    values = lopsided.wavefunction(0, *(mean[:, np.newaxis] + offsets))
    assert values == pytest.approx(gaussian, abs=allowed)

    rows = np.vstack([np.zeros(4), np.eye(4)])  # of the origin, and of each particle
    for (i, j), (rms,) in lopsided.rms_distances().items():
        row = rows[i] - rows[j]
        assert rms**2 == pytest.approx((row @ mean) ** 2 + row @ covariance @ row, abs=allowed)
    for i, j in [(3, 0), (0, 3), (4, 3)]:
        row = rows[i] - rows[j]
        centre = row @ mean
        variance = row @ covariance @ row
        distribution = lopsided.pair_distribution(0, X, (i, j))
        assert distribution == pytest.approx(normal(X, centre, variance), abs=allowed)
        below = special.ndtr((0.3 - centre) / math.sqrt(variance))
        means = [lopsided.expectation(f, (i, j))[0] for f in ("x", "where(x < 0.3, 1, 0)")]
        assert means == pytest.approx([centre, below], abs=allowed)


def test_a_stored_result_gives_the_same_numbers(fermions, lopsided, tmp_path):
    for result in (fermions, lopsided):
        result.save(tmp_path / "trap.npz")
        loaded = load(tmp_path / "trap.npz")
        assert loaded.system == result.system and repr(loaded) == repr(result)
        np.testing.assert_array_equal(
            loaded.wavefunction(-1, *POSITIONS), result.wavefunction(-1, *POSITIONS)
        )


def test_the_picture_shows_the_densities_in_the_trap(lopsided):
    top, lower = lopsided.plot().subfigs
    assert "share of the trap" in top.axes[0].get_title()
    mean, covariance = gaussian_ground_state(lopsided.system)
    x, density = lower.axes[0].lines[0].get_data()
    assert density == pytest.approx(normal(x, mean[0], covariance[0, 0]), abs=allowance(lopsided))


def test_three_in_a_trap_come_out_the_same_by_separation():
    pairs = dict.fromkeys([(1, 3), (2, 3)], Shape("contact", -1))
    traps = {1: TRAP, 2: TRAP, 3: Shape("harmonic", 2)}
    system = System([1, 1, 2], pairs, "fermion", external=traps)
    direct = solve(system, states=3, tolerance=1e-4)
    separated = _solve_by_separation(system, 3, 1e-7, "auto", None)
    assert_within_bars(separated, direct.energies, direct.errors)
    assert (separated.parities, separated.statistics) == (direct.parities, direct.statistics)
    allowed = allowance(direct)
    assert separated.kinetic == pytest.approx(direct.kinetic, abs=allowed)
    for pair, distances in direct.rms_distances().items():
        assert separated.rms_distances()[pair] == pytest.approx(distances, abs=allowed)
    assert separated.density(2, X) == pytest.approx(direct.density(2, X), abs=allowed)


def test_a_cluster_in_a_weak_trap_needs_only_its_ground_state():
    system = System(ONES, {}, "boson", potential=Shape("contact", 30), external=TRAP)
    result, levels = solved_with_levels(system, states=30, tolerance=1e-5)
    assert levels == [1]
    # McGuire's energy is a lower bound, and the springs' mean in his state gives an upper one.
    free = solve(System(ONES, {}, "boson", potential=Shape("contact", 30)), states=1)
    springs = sum(rms[0] ** 2 for rms in free.rms_distances().values()) / 8
    relative = result.energies - (np.arange(30) + 0.5)
    assert (relative > -2250).all() and (relative <= -2250 + springs + result.errors).all()
    x = np.linspace(-7, 7, 301)  # the trapezoidal rule is exact to round-off on so smooth a density
    assert np.trapezoid(result.density(29, x, 1), x) == pytest.approx(1, abs=allowance(result))


def test_a_bound_cluster_with_a_low_excitation_does_not_lose_it():
    """The wells bind by a hundred quanta, but the second relative level lies among the rungs."""
    well = Shape("gaussian", 20, 3)
    system = System(ONES, {}, "boson", potential=well, external=TRAP)
    result = solve(system, states=10, tolerance=1e-3)
    on_springs = System(ONES, {}, "boson", potential=[well, Shape("harmonic", 0.25)])
    relative = solve(on_springs, states=3, tolerance=1e-3)
    assert relative.energies[1] < relative.energies[0] + 9
    exact = independent([relative.energies, np.arange(10) + 0.5])[:10]
    assert_within_bars(result, exact, relative.errors.max())


def test_units_and_widths_give_the_frequency():
    units = {"energy": "J", "length": "m", "mass": "amu"}
    trap = Shape("harmonic", 1e-30, width=2e-6, center=3e-5)
    result = solve(System([7] * 4, {}, "boson", external=trap, units=units), states=2)
    quantum = hbar * math.sqrt(1e-30 / 2e-6**2 / (7 * atomic_mass))
    assert_within_bars(result, quantum * np.array([2, 3]))
    assert result.tolerance < 1e-7 * quantum and result.parities == (0, 0)


def test_rounded_betas_widen_the_bars_and_say_so():
    traps = {1: TRAP, 2: TRAP, 3: TRAP, 4: Shape("harmonic", 3.000000002)}
    system = System([1, 1, 1, 3], {}, "boson", external=traps)
    result = solve(system, states=1, tolerance=1e-9)
    assert_within_bars(result, [1.5 + math.sqrt(3.000000002 / 3) / 2])
    assert "taken as equal" in result.notices[0]
    too_tight = solve(system, states=1, tolerance=1e-10)
    assert not too_tight.converged and "too few digits" in too_tight.notices[0]


def test_one_spring_on_unequal_masses_is_turned_into_the_right_betas(tmp_path):
    path = tmp_path / "trap.yaml"
    masses = "masses: [6.015, 6.015, 6.015, 39.964]\n"
    path.write_text(masses + "external: {shape: harmonic, beta: 2, width: 1.5, center: -1}")
    with pytest.raises(InputError, match="in proportion to the mass") as refusal:
        Problem.read(path).solve()
    _, advice = str(refusal.value).split(" write ")
    path.write_text(f"{masses}{advice}\nstatistics: boson\nstates: 1\ntolerance: 1e-5")
    assert_within_bars(Problem.read(path).solve(), [2 * math.sqrt(2 / 1.5**2 / 6.015)])


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"external": Formula("x^2/2")}, "Particle 1 has a formula: .* shape harmonic"),
        ({"external": np.square}, "a Python function"),
        ({"external": [TRAP, TRAP]}, "a sum"),
        ({"external": Shape("gaussian")}, "the shape gaussian"),
        ({"external": Shape("harmonic", 0)}, "does not confine"),
        ({"external": dict.fromkeys([1, 2, 4], TRAP)}, "Particle 3 has no trap"),
        ({"masses": [1, 1, 1, 1.00000001]}, "1.000000005 times the lowest"),
        ({"pairs": {(2, 4): Shape("harmonic", -0.3)}}, "2-4: it is not bounded .* its share"),
        ({"potential": Shape("harmonic", -0.25)}, "cancel the trap"),
        ({"dimension": 2}, "not four in a trap"),
        (
            {
                "external": {1: TRAP, 2: Shape("harmonic", center=1), 3: TRAP, 4: TRAP},
                "identical": [1, 2],
            },
            "1 and 2 are not identical",
        ),
    ],
)
def test_any_other_trap_is_refused_with_the_reason(keys, cause):
    with pytest.raises(InputError, match=cause):
        solve(System(**{"masses": ONES, "external": TRAP, **keys}), states=1)


def test_all_states_and_the_splines_are_refused():
    system = System(ONES, external=TRAP)
    with pytest.raises(InputError, match="infinitely many bound states"):
        solve(system)
    with pytest.raises(InputError, match="leave method out"):
        solve(system, states=1, method="splines")


def test_a_sweep_has_the_columns_of_the_fourth_particle(tmp_path):
    problem = {"masses": ONES, "external": {"shape": "harmonic"}, "statistics": "boson"}
    sweep = Sweep("trap", {"problem": problem | {"states": 1}, "vary": {"external.beta": [1, 16]}})
    (points,) = sweep.batches.values()
    frame = table.gathered(sweep.spec, [batch.compute(points, tmp_path / "batch.parquet", "")])
    assert frame["energy"].tolist() == pytest.approx([2, 8], abs=1e-8)
    assert (frame["rms_0_4"] ** 2).tolist() == pytest.approx([1 / 2, 1 / 8], abs=1e-4)
    assert frame["beta_0_4"].tolist() == [1, 16]
