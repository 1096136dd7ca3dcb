"""A given box and mesh is tested for its matrices, its orders of convergence and its refusals."""

import numpy as np
import pytest
from scipy import linalg
from scipy.special import zeta
from textbook_splines import order, random_nodes, textbook_axis

from softiga import Discretization, InputError, Matrices, Shape, System, solve, superconvergent_eta

WELL = System.two_body(Shape("poschl_teller", 3))  # its energies are -2 and -1/2
GAUSSIAN = Shape("gaussian", 1)


@pytest.mark.parametrize("degree", range(1, 11))
@pytest.mark.parametrize(("count", "symmetric"), [(24, True), (25, True), (24, False)])
def test_two_bodies_match_the_textbook_matrices(degree, count, symmetric):
    nodes = random_nodes(degree, count, symmetric)
    eta = {1: 1 / 12, 2: 1 / 720}.get(degree, 0)  # higher soft degrees would be outlier-free
    x, values, mass, stiffness, softness = textbook_axis(nodes, degree)
    hamiltonian = (stiffness - eta * softness) / 2 + values.T * WELL.pairs[1, 2](x) @ values
    result = solve(WELL, Discretization(degree, nodes=nodes, eta=eta), states=2)
    assert result.energies == pytest.approx(linalg.eigvalsh(hamiltonian, mass)[:2], abs=1e-11)
    assert result.errors is None


@pytest.mark.parametrize("symmetric", [True, False])
@pytest.mark.parametrize(("degree", "etas"), [(1, (0.1, 0.02)), (2, (1e-3, 3e-3)), (4, (0, 0))])
def test_three_bodies_match_the_textbook_matrices(degree, etas, symmetric):
    nodes = random_nodes(1, 16, symmetric), random_nodes(2, 19, symmetric)
    along_x = textbook_axis(nodes[0], degree)
    along_y = textbook_axis(nodes[1], degree)
    x = along_x.points
    y = along_y.points
    well = Shape("gaussian", 2)
    values = np.kron(along_x.values, along_y.values)
    potential = (well(x[:, None] + y / 2) + well(x[:, None] - y / 2)).ravel()
    hamiltonian = values.T * potential @ values
    # This is the paper's (19), with the kappa of (3) and (4) for the mass ratio 5.
    hamiltonian += 11 / 24 * np.kron(along_x.stiffness - etas[0] * along_x.softness, along_y.mass)
    hamiltonian += 1 / 6 * np.kron(along_x.mass, along_y.stiffness - etas[1] * along_y.softness)
    expected = linalg.eigvalsh(hamiltonian, np.kron(along_x.mass, along_y.mass))[:3]
    mesh = Discretization(degree, nodes=nodes, eta=etas)
    system = System.three_body(well, 5)
    assert solve(system, mesh, states=3).energies == pytest.approx(expected, abs=1e-11)
    sectors = Matrices(system, mesh).sectors
    spectra = np.concatenate([linalg.eigvalsh(h.toarray(), m.toarray()) for h, m in sectors])
    assert (len(sectors), len(spectra)) == (4 if symmetric else 1, len(hamiltonian))
    assert np.sort(spectra)[:3] == pytest.approx(expected, abs=1e-11)


@pytest.mark.parametrize(
    ("degree", "elements"), [(1, [400, 800]), (2, [300, 600]), (3, [240, 360]), (4, [300, 400])]
)
@pytest.mark.parametrize(("eta", "gain"), [(0, 0), ("auto", 2)])
def test_two_body_orders(degree, elements, eta, gain):
    meshes = (Discretization(degree, n, 16, eta=eta) for n in elements)
    errors = [solve(WELL, mesh, states=1).energies[0] + 2 for mesh in meshes]
    assert order(elements, errors) == pytest.approx(2 * degree + gain, abs=0.35)


@pytest.mark.parametrize("grading", ["uniform", "arithmetic", "sinh"])
@pytest.mark.parametrize("degree", [1, 2])
def test_three_bodies_superconverge_by_default(grading, degree):
    system = System((1, 1, 1), dict.fromkeys([(1, 2), (1, 3), (2, 3)], Shape("harmonic")))
    elements = [48, 64, 96]
    meshes = (Discretization(degree, n, 7, grading) for n in elements)
    errors = [solve(system, mesh, states=1).energies[0] - np.sqrt(3) for mesh in meshes]
    assert order(elements, errors) == pytest.approx(2 * degree + 2, abs=0.35)


@pytest.mark.parametrize("degree", [4, 7, 9])
def test_no_round_off_floor_at_4000_elements(degree):
    energies = solve(WELL, Discretization(degree, 4000, 24), states=2).energies
    assert energies == pytest.approx([-2, -0.5], abs=1e-14, rel=0)


def test_superconvergent_eta_of_any_degree():
    for p in range(1, 13):
        assert superconvergent_eta(p) == pytest.approx(
            2 * zeta(2 * p) / (2 * np.pi) ** (2 * p), 1e-14, 0
        )


@pytest.mark.parametrize(("degree", "limit"), [(1, 4), (2, 48)])
def test_eta_past_coercivity_is_refused_with_the_limit(degree, limit):
    with pytest.raises(InputError, match=rf"coercivity limit.*\(1/({limit}\b|{limit - 1}\.99)"):
        solve(WELL, Discretization(degree, 400, 20, eta=1.01 / limit))
    assert len(solve(WELL, Discretization(degree, 400, 20, eta=0.99 / limit)).energies) >= 2
    (found,) = Matrices(WELL, Discretization(degree, 400, 20, eta=0)).coercivity_limits
    assert found == pytest.approx(1 / limit, rel=1e-4)  # the shortest wave of 400 elements


def test_box_states_above_the_threshold_are_not_reported():
    mesh = Discretization(2, 60, 20, "arithmetic")
    result = solve(System.three_body(GAUSSIAN, 1), mesh, states=5)
    assert len(result.energies) == 2
    assert result.threshold == pytest.approx(-0.477389977382809, abs=1e-13)
    assert "2 of the 5" in result.notices[0]


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"degree": 0}, "degree"),
        ({"degree": 2.5}, "degree"),
        ({"elements": 10**9}, "elements"),
        ({"elements": 3900, "degree": 9}, "GB"),
        ({"elements": (10, 10, 10)}, "3 values"),
        ({"half_width": float("nan")}, "half_width"),
        ({"grading": "sin"}, "did you mean 'sinh'"),
        ({"eta": -1}, "negative"),
        ({"stretch": 2}, "sinh"),
        ({"nodes": [0, 1, 2]}, "not both"),
        ({"elements": None, "half_width": None, "nodes": [0, 2, 1]}, "ascending"),
    ],
)
def test_bad_discretizations_are_named(settings, cause):
    with pytest.raises(InputError, match=cause):
        mesh = Discretization(**{"elements": 20, "half_width": 10, **settings})
        solve(System.three_body(GAUSSIAN, 1), mesh)


def test_a_state_is_not_labelled_by_the_exchange_of_another_pair():
    mesh = Discretization(3, 16, 8, "arithmetic")
    labels = [
        solve(System([1, 1, 1], potential=Shape("gaussian", 2), identical=pair), mesh).statistics
        for pair in ([1, 2], [2, 3])
    ]
    assert set(labels[0]) == {"boson", "fermion"}
    assert set(labels[1]) == {"none"}
