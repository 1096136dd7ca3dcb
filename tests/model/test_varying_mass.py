"""A mass that varies in space is tested against exact levels, and for what it must refuse."""

import json
import math
from dataclasses import replace

import numpy as np
import pytest
from textbook_splines import order

from softiga import (
    Discretization,
    Formula,
    InputError,
    Matrices,
    Problem,
    Shape,
    System,
    load,
    solve,
)
from softiga._io.cli import main
from softiga_studies.validation.varying_mass import Layers, varying_mass

WELL = Shape("square_well", 5)
STACK = Layers([-1, 0.5, 1], [3, 1, 4, 2], [0, -5, -5, 0])
# With kappa = x^2, state n is sin(n log x) / sqrt(x), of the energy n^2 + 1/4.
BETWEEN_WALLS = System([Formula("1/(2*x^2)")], domain=(1, math.exp(math.pi)))


def assert_within_bars(result, exact):
    """Hold a result to exact levels, with an allowance for their own round-off."""
    assert result.converged and len(result.energies) == len(exact)
    assert (np.abs(result.energies - exact) <= result.errors + 1e-14).all()


@pytest.mark.parametrize("case", list(varying_mass()), ids=lambda case: case.name)
def test_exact_levels(case):
    exact, _ = case.answer()
    assert_within_bars(solve(case.system, states=case.states, tolerance=1e-9), exact)


@pytest.mark.parametrize("place", [0, 1e-13, 1e-8, 1 - 1e-9, 1, 1 + 1e-9, 1 + 1e-6])
def test_a_step_beside_another_or_beside_the_origin(place):
    interfaces = sorted([-1, 1, place])
    masses = [1, 1, 1 if place > 1 else 4, 4]
    exact = Layers(interfaces, masses, [0, -5, 0 if place > 1 else -5, 0]).levels()
    system = System([lambda x: np.where(x < place, 1, 4)], potential=WELL)
    assert_within_bars(solve(system, tolerance=1e-9), exact)


def test_the_parity_is_a_label_only_if_the_mass_is_even_too():
    def parities(mass):
        return solve(System([Formula(mass)], potential=WELL), states=2).parities

    assert parities("where(abs(x) < 0.5, 1, 2)") == (1, -1)
    assert parities("where(x < 0.5, 1, 2)") == (0, 0)


def test_the_state_and_its_kinetic_energy_between_walls():
    result = solve(BETWEEN_WALLS, states=1, tolerance=1e-12)
    x = np.linspace(1, 23, 12)
    exact = np.sin(np.log(x)) / np.sqrt(x * np.pi / 2)
    assert result.wavefunction(0, x) == pytest.approx(exact, abs=1e-7)
    assert result.density(0, x) == pytest.approx(exact**2, abs=1e-7)
    assert result.kinetic == pytest.approx([5 / 4], abs=1e-12)


def test_a_constant_formula_is_that_mass_in_units():
    keys = {
        "units": {"energy": "meV", "length": "nm", "mass": "electron"},
        "potential": {"shape": "square_well", "beta": 250, "width": 5},
    }
    constant = Problem({**keys, "masses": [0.067]}).solve()
    formula = Problem({**keys, "masses": [{"formula": "m", "parameters": {"m": 0.067}}]}).solve()
    assert formula.tolerance == constant.tolerance
    assert formula.energies == pytest.approx(constant.energies, abs=2 * constant.tolerance)


@pytest.mark.parametrize(("degree", "elements"), [(1, [400, 800]), (2, [400, 800])])
@pytest.mark.parametrize(("eta", "gain"), [(0, 0), ("auto", 2)])
def test_orders_on_a_given_mesh(degree, elements, eta, gain):
    """The state is small at the walls, so that their share of the error does not show."""
    case = next(case for case in varying_mass() if case.name == "a bump in the mass")
    meshes = [Discretization(degree, n, 8, eta=eta) for n in elements]
    errors = [
        solve(case.system, mesh, states=1).energies[0] - case.answer()[0][0] for mesh in meshes
    ]
    assert order(elements, errors) == pytest.approx(2 * degree + gain, abs=0.3)


def test_the_flux_is_continuous_across_a_step_on_a_given_mesh():
    mesh = Discretization(6, 240, 12)
    result = solve(STACK.system(), mesh, states=2)
    assert result.energies == pytest.approx(STACK.levels()[:2], abs=1e-9)
    before, after = result.wavefunction(1, [0.5 - 1e-12, 0.5 + 1e-12], derivative=1)
    assert before / 1 == pytest.approx(after / 4, rel=1e-5)

    matrices = Matrices(STACK.system(), Discretization(2, 48, 12, eta=1e-3))
    parts = matrices.stiffness - 1e-3 * matrices.softness + matrices.potential
    assert abs(parts - matrices.hamiltonian).max() < 1e-13
    assert not result.notices


@pytest.mark.parametrize(
    ("mesh", "count"),
    [(Discretization(6, 250, 12), 251), (Discretization(6, nodes=np.linspace(-12, 12, 251)), 254)],
    ids=["a generated node moves", "given nodes stay"],
)
def test_a_step_inside_an_element_gets_a_node(mesh, count):
    mesh = replace(mesh, eta=0)
    result = solve(STACK.system(), mesh, states=2)
    assert result.energies == pytest.approx(STACK.levels()[:2], abs=1e-9)
    assert "at each step of the mass" in result.notices[0]
    (nodes,) = Matrices(STACK.system(), mesh).nodes
    assert len(nodes) == count and set(STACK.interfaces) < set(nodes)


def test_a_layer_that_is_thinner_than_an_element():
    stack = Layers([-1, 0.01, 0.02, 1], [3, 1, 9, 1, 2], [0, -5, -5, -5, 0])
    result = solve(stack.system(), Discretization(6, 100, 10, eta=0), states=1)
    assert result.energies == pytest.approx(stack.levels()[:1], abs=1e-8)


@pytest.mark.parametrize(("degree", "least_order"), [(1, 2), (2, 4), (3, 6)])
def test_soft_elements_do_not_penalize_the_kink_at_a_step(degree, least_order):
    meshes = [Discretization(degree, n, 8, continuity=0) for n in (128, 256)]
    energies = [solve(STACK.system(), mesh, states=1).energies[0] for mesh in meshes]
    assert order([128, 256], energies - STACK.levels()[0]) > least_order - 0.2


def test_a_stored_result_keeps_the_unknowns_that_its_steps_added(tmp_path):
    system = System([lambda x: np.where(abs(x) < 1, 1, 4)], potential=WELL)
    solve(system, Discretization(2, 80, 4), states=1).save(tmp_path / "result.npz")
    assert load(tmp_path / "result.npz").unknowns == 80 + 2


@pytest.mark.parametrize("mass", [Formula("where(x < 0.5, 1, 2)"), lambda x: 1 + np.exp(-x * x)])
def test_a_result_is_stored_and_drawn(mass, tmp_path):
    result = solve(System([mass], potential=WELL))
    result.save(tmp_path / "result.npz")
    loaded = load(tmp_path / "result.npz")
    assert solve(loaded.system).energies == pytest.approx(result.energies, abs=2e-8)
    assert ("stored as a table" in str(loaded)) != isinstance(mass, Formula)
    assert "$m$" in [axes.get_ylabel() for axes in loaded.plot().axes]
    with pytest.raises(InputError, match="scattering length needs a constant mass"):
        loaded.scattering()


def test_the_command_reports_the_formula(tmp_path, capsys):
    path = tmp_path / "problem.yaml"
    path.write_text("masses: [{formula: 1/(2*x^2)}]\ndomain: [1, 2]\nstates: 1")
    assert main(["solve", str(path), "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert printed["masses"][0]["formula"] == "1/(2*x^2)"
    assert printed["energies"] == pytest.approx([1 / 4 + (math.pi / math.log(2)) ** 2], abs=1e-8)


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"masses": [{"formula": "1 + x/10"}]}, "masses: .*positive.* at x = -10"),
        ({"masses": [{"formula": "x^2"}]}, "masses: .*positive.* 0 at x = 0"),
        ({"masses": [{"formula": "abs(x - 0.3)"}]}, "masses: .*positive.* at x = 0.3"),
        ({"masses": [{"formula": "1 - 2*exp(-1e6*(x - 3.3)^2)"}]}, "masses: .*positive.* x = 3.29"),
        ({"masses": [{"formula": "x"}], "domain": [0, 1]}, "masses: .*positive.* at x = 0"),
        (
            {"masses": [{"formula": "where(abs(x - 3) < 1, 0, 1)"}]},
            "masses: .*positive.* 0 at x = 2",
        ),
        ({"masses": [{"formula": "x"}], "domain": [0, "inf"]}, "masses: .*positive.* at x = 0"),
        ({"masses": [{"formula": "sech(x)^2"}]}, "masses: .*within a factor"),
        ({"masses": [{"formula": "2 + sin(x)"}]}, "masses: .*no limit.*domain"),
        ({"masses": [{"formula": "1 +"}]}, "masses: "),
        ({"masses": [{"shape": "gaussian"}]}, "masses: unknown key 'shape'"),
        ({"masses": [{"formula": "1"}, 1]}, "masses: .*one particle"),
        ({"masses": {"formula": "2"}}, r"masses: .*as \[{formula"),
        ({"masses": ["2 + tanh(x)"]}, r"masses: .*as \[{formula"),
        ({"dimension": 3}, "masses: .*for a line"),
        ({"method": "grid"}, "cannot take a mass that varies"),
        ({"potential": {"shape": "gaussian", "two_body_energy": -1}}, "two_body_energy needs a c"),
        ({"potential": {"shape": "gaussian", "scattering_length": 1}}, "scattering_length needs a"),
    ],
)
def test_refusals(keys, cause):
    usual = {"masses": [{"formula": "2 + tanh(x)"}], "potential": {"shape": "gaussian", "beta": 5}}
    with pytest.raises(InputError, match=cause):
        Problem({**usual, "states": 1, **keys}).solve()
