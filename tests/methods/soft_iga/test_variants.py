"""A given mesh is tested between walls, with less continuity, and with a softness that varies."""

import json
import re

import numpy as np
import pytest
from scipy import linalg
from textbook_splines import order, random_nodes, textbook_axis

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

LAPLACIAN = System([0.5], domain=(0, 1))
GAUSSIAN = Shape("gaussian", 2)
WELL = System.two_body(GAUSSIAN)
MORSE = {"formula": "18 * (exp(-2*x) - 2*exp(-x))"}  # a mass of 1 has E = -(11/2 - n)^2 / 2


@pytest.mark.parametrize(("degree", "elements"), [(1, [20, 40]), (2, [20, 40]), (3, [16, 32])])
@pytest.mark.parametrize(("eta", "gain"), [(0, 0), ("auto", 2)])
def test_orders_of_the_laplacian(degree, elements, eta, gain):
    results = [solve(LAPLACIAN, Discretization(degree, n, eta=eta), states=2) for n in elements]
    errors = [result.energies[1] - 4 * np.pi**2 for result in results]
    assert order(elements, errors) == pytest.approx(2 * degree + gain, abs=0.2)


@pytest.mark.parametrize(
    ("degree", "continuity", "eta", "expected"),
    [
        (2, 0, 0, 4),
        (3, 0, 0, 6),
        (3, 1, 0, 6),
        (4, 2, 1e-6, 8),
        (2, 0, "auto", 4),
        (3, 0, "auto", 8),
        (4, 0, "auto", 8),
        (5, 0, "auto", 12),
    ],
)
def test_less_continuity_has_the_order_2p_and_soft_elements_of_odd_degree_two_more(
    degree, continuity, eta, expected
):
    elements = [96, 144] if expected < 12 else [48, 72]  # the finest that stay clear of round-off
    meshes = [Discretization(degree, n, eta=eta, continuity=continuity) for n in elements]
    errors = [solve(LAPLACIAN, mesh, states=12).energies[11] - 144 * np.pi**2 for mesh in meshes]
    assert order(elements, errors) == pytest.approx(expected, abs=0.3)


def test_the_iteration_takes_finite_elements_too():
    """Three springs bind at sqrt(3). The mesh is too large to be factorized."""
    system = System((1, 1, 1), potential=Shape("harmonic"))
    nodes = np.linspace(-6, 6.5, 41)
    result = solve(system, Discretization(4, nodes=nodes, continuity=0), states=1)
    assert result.energies[0] == pytest.approx(np.sqrt(3), abs=1e-8)


@pytest.mark.parametrize(
    "box",
    [
        {"domain": [-2, 14], "discretization": {"degree": 5, "elements": 200}},
        {"discretization": {"degree": 5, "nodes": np.linspace(-2, 14, 201).tolist()}},
        {
            "domain": [-2, "inf"],
            "discretization": {"degree": 5, "nodes": np.linspace(-2, 14, 201).tolist()},
        },
    ],
)
def test_a_morse_well_in_a_lopsided_box(box):
    result = Problem({"masses": [1], "potential": MORSE, "states": 4, **box}).solve()
    assert result.energies == pytest.approx(-((5.5 - np.arange(4)) ** 2) / 2, abs=1e-8)
    assert len(result.plot().axes) > 1


def test_a_pole_at_a_wall():
    hydrogen = System([1], potential=Shape("coulomb", 1), domain=(0, 60))
    result = solve(hydrogen, Discretization(6, 300, eta=0), states=2)
    assert result.energies == pytest.approx([-1 / 2, -1 / 8], abs=1e-10)


@pytest.mark.parametrize(
    ("domain", "settings", "cause"),
    [
        (None, {"elements": 10}, "needs elements and half_width"),
        ((0, 1), {"elements": 10, "half_width": 1}, "leave half_width out"),
        ((0, np.inf), {"elements": 10}, "infinite end"),
        ((0, 1), {"nodes": [0, 0.5, 0.9]}, "the last is at 0.9, not 1"),
        ((0, np.inf), {"nodes": [-1, 0.5, 0.9]}, "the first is at -1, not 0"),
        ((0, 1), {"elements": 10, "continuity": 2}, "continuity must be.*1"),
        ((0, 1), {"elements": 10, "degree": 3, "continuity": 1}, "give eta a number"),
        ((0, 1), {"elements": 10, "continuity": 0, "outlier_free": True}, "outlier_free"),
        (
            (0, 1),
            {"elements": 10, "eta": Formula("1e-4 / abs(x - 0.5)")},
            "inf at the face x = 0.5",
        ),
        (
            (0, 1),
            {"elements": 10, "eta": lambda x: 1e-3 * (0.65 - x)},
            "-5e-05 at the face x = 0.7",
        ),
        ((0, 1), {"elements": 10, "eta": lambda x: "soft"}, "eta: it must return one real number"),
    ],
)
def test_refusals(domain, settings, cause):
    with pytest.raises(InputError, match=cause):
        solve(System([1], potential=GAUSSIAN, domain=domain), Discretization(**settings), states=1)


def even_eta(x):
    """This softness is even, and so keeps the symmetry sectors."""
    return 4e-3 * np.exp(-(x**2) / 9)


def lopsided_eta(x):
    """This softness is not even."""
    return 2e-3 * (1 + np.tanh(x))


@pytest.mark.parametrize(("degree", "continuity"), [(1, 0), (2, 1), (3, 0)])
@pytest.mark.parametrize("count", [12, 13])
@pytest.mark.parametrize(("eta", "parities"), [(even_eta, (1, -1)), (lopsided_eta, (0, 0))])
def test_a_varying_eta_weights_each_face(degree, continuity, count, eta, parities):
    nodes = random_nodes(degree, count, symmetric=True)
    x, values, mass, stiffness, softness = textbook_axis(nodes, degree, continuity, eta)
    well = Shape("gaussian", 6)
    hamiltonian = (stiffness - softness) / 2 + values.T * well(x) @ values
    mesh = Discretization(degree, nodes=nodes, eta=eta, continuity=continuity)
    result = solve(System.two_body(well), mesh, states=2)
    assert result.energies == pytest.approx(linalg.eigvalsh(hamiltonian, mass)[:2], abs=1e-12)
    assert result.parities == parities


def test_each_axis_takes_its_own_function():
    nodes = random_nodes(1, 8, symmetric=True), random_nodes(2, 11, symmetric=True)
    x = textbook_axis(nodes[0], 2, eta=lopsided_eta)
    y = textbook_axis(nodes[1], 2, eta=even_eta)
    penalty = 11 / 24 * np.kron(x.softness, y.mass) + np.kron(x.mass, y.softness) / 6
    system = System.three_body(GAUSSIAN, 5, "boson")
    mesh = Discretization(2, nodes=nodes, eta=(lopsided_eta, even_eta))
    matrices = Matrices(system, mesh)
    hamiltonian = (matrices.stiffness + matrices.potential).toarray() - penalty
    assert matrices.hamiltonian.toarray() == pytest.approx(hamiltonian, abs=1e-13)
    lowest = linalg.eigvalsh(hamiltonian, matrices.mass.toarray())[0]
    assert solve(system, mesh, states=1).energies[0] == pytest.approx(lowest, abs=1e-12)
    with pytest.raises(InputError, match="an even eta"):
        solve(system, Discretization(2, nodes=nodes, eta=lopsided_eta))


def test_the_place_where_eta_is_not_coercive_is_named_and_the_factor_mends_it():
    def mesh(height):
        return Discretization(1, 100, 10, eta=lambda x: height * np.exp(-((x - 3) ** 2)))

    with pytest.raises(InputError, match=r"coercivity limit.* 0.4 at the face x = 3,") as refusal:
        solve(WELL, mesh(0.4))
    factor = float(re.search(r"factor of ([\d.]+)", str(refusal.value))[1])
    assert len(solve(WELL, mesh(0.399 / factor)).energies) >= 1
    with pytest.raises(InputError, match="coercivity limit"):
        solve(WELL, mesh(0.401 / factor))


@pytest.mark.parametrize(
    "eta", [Formula("a / (1 + x^2)", parameters={"a": 1e-3}), lopsided_eta, (1e-3, even_eta)]
)
def test_a_result_with_a_varying_eta_is_stored(eta, tmp_path):
    system = System.three_body(GAUSSIAN, 1)
    result = solve(system, Discretization(2, (10, 12), 6, eta=eta, continuity=0), states=1)
    result.save(tmp_path / "result.npz")
    loaded = load(tmp_path / "result.npz")
    loaded.save(tmp_path / "again.npz")
    assert load(tmp_path / "again.npz").discretization == loaded.discretization
    assert solve(system, loaded.discretization, states=1).energies == result.energies
    assert loaded.unknowns == 19 * 23


def test_a_file_gives_eta_as_a_formula(tmp_path, capsys):
    path = tmp_path / "problem.yaml"
    path.write_text(
        "masses: [0.5]\ndomain: [0, 1]\nstates: 1\n"
        "discretization: {degree: 2, continuity: 0, elements: 8, eta: {formula: x / 24}}"
    )
    assert main(["solve", str(path), "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    mesh = Discretization(2, 8, eta=lambda x: x / 24, continuity=0)
    assert printed["energies"] == pytest.approx(solve(LAPLACIAN, mesh, states=1).energies, 1e-14)
    assert (printed["unknowns"], printed["discretization"]["eta"]["formula"]) == (15, "x / 24")


def test_a_slope_at_a_wall_costs_the_order_unless_the_wall_is_left_alone():
    """With kappa = (1 + x)^2, the ground state has the energy 1/4 + (pi / log 2)^2."""
    system = System([Formula("0.5 / (1 + x)^2")], domain=(0, 1))

    def order_of(degree, **settings):
        meshes = [Discretization(degree, n, **settings) for n in (16, 32)]
        energies = [solve(system, mesh, states=1).energies[0] for mesh in meshes]
        return order([16, 32], np.array(energies) - 1 / 4 - (np.pi / np.log(2)) ** 2)

    assert [order_of(2), order_of(3)] == pytest.approx([3, 3], abs=0.3)
    assert order_of(3, outlier_free=False) > 6
    assert order_of(2, eta=Formula("where(abs(x - 0.5) < 0.5, 1/720, 0)")) > 4
