"""`Matrices` is held to the definitions of its parts, and to the spectra that are known."""

import numpy as np
import pytest
from scipy import linalg, sparse
from textbook_splines import random_nodes, textbook_axis

from softiga import Discretization, Formula, InputError, Matrices, Shape, System, solve

LAPLACIAN = System([0.5], domain=(0, 1))
GAUSSIAN = Shape("gaussian", 2)
DEGREES_AND_CONTINUITIES = [(p, k) for p in (1, 2, 3, 5) for k in range(p)]


def assert_same(matrix, expected):
    """Hold a sparse matrix to a dense one, within the round-off of its greatest entry."""
    assert isinstance(matrix, sparse.sparray)
    assert np.abs(matrix.toarray() - expected).max() <= 1e-12 * np.abs(expected).max()


@pytest.mark.parametrize(("degree", "continuity"), DEGREES_AND_CONTINUITIES)
@pytest.mark.parametrize(("count", "symmetric"), [(8, True), (9, True), (7, False)])
@pytest.mark.parametrize("eta", [0, 1e-9])
def test_the_parts_of_two_bodies(degree, continuity, count, symmetric, eta):
    nodes = random_nodes(degree, count, symmetric)
    x, values, mass, stiffness, softness = textbook_axis(nodes, degree, continuity)
    potential = values.T * GAUSSIAN(x) @ values
    mesh = Discretization(degree, nodes=nodes, eta=eta, outlier_free=False, continuity=continuity)
    system = System.two_body(GAUSSIAN, "fermion" if symmetric else "any")
    matrices = Matrices(system, mesh)
    hamiltonian = (stiffness - eta * softness) / 2 + potential
    assert_same(matrices.stiffness, stiffness / 2)
    assert_same(matrices.softness, softness / 2)
    assert_same(matrices.potential, potential)
    assert_same(matrices.mass, mass)
    assert_same(matrices.hamiltonian, hamiltonian)
    assert matrices.spectrum() == pytest.approx(linalg.eigvalsh(hamiltonian, mass), rel=1e-10)
    assert solve(system, mesh).unknowns == len(mass)


@pytest.mark.parametrize("counts", [(5, 8), (8, 5)])
@pytest.mark.parametrize("continuity", [0, 1])
def test_the_parts_of_three_bodies_have_x_running_slowest(counts, continuity):
    nodes = [random_nodes(count, count, symmetric=True) for count in counts]
    x, y = (textbook_axis(each, 2, continuity) for each in nodes)
    values = np.kron(x.values, y.values)
    along_x = x.points[:, None]
    wells = GAUSSIAN(along_x + y.points / 2) + GAUSSIAN(along_x - y.points / 2)
    mesh = Discretization(2, nodes=nodes, eta=1e-3, continuity=continuity)
    matrices = Matrices(System.three_body(GAUSSIAN, 5), mesh)

    stiffness = 11 / 24 * np.kron(x.stiffness, y.mass) + np.kron(x.mass, y.stiffness) / 6
    softness = 11 / 24 * np.kron(x.softness, y.mass) + np.kron(x.mass, y.softness) / 6
    potential = values.T * wells.ravel() @ values
    hamiltonian = stiffness - 1e-3 * softness + potential
    assert_same(matrices.stiffness, stiffness)
    assert_same(matrices.softness, softness)
    assert_same(matrices.potential, potential)
    assert_same(matrices.hamiltonian, hamiltonian)
    spectrum = linalg.eigvalsh(hamiltonian, np.kron(x.mass, y.mass))
    assert matrices.spectrum() == pytest.approx(spectrum, abs=1e-11)
    # Both wells reach their depth of 2 in the box.
    assert matrices.condition_number() == pytest.approx((spectrum[-1] + 4) / (spectrum[0] + 4))
    assert matrices.basis(y.points, axis=1).shape == y.values.shape


@pytest.mark.parametrize(("degree", "continuity"), [(1, 0), (3, 0), (3, 2), (6, 5)])
def test_the_basis_gives_the_matrices(degree, continuity):
    mesh = Discretization(degree, 9, grading="sinh", stretch=0.3, continuity=continuity)
    matrices = Matrices(LAPLACIAN, mesh)
    (nodes,) = matrices.nodes
    unit_points, unit_weights = np.polynomial.legendre.leggauss(degree + 1)
    x = (nodes[:-1, None] + np.outer(np.diff(nodes), unit_points + 1) / 2).ravel()
    weights = np.outer(np.diff(nodes), unit_weights / 2).ravel()
    values = matrices.basis(x)
    slopes = matrices.basis(x, derivative=1)
    assert_same(matrices.mass, values.T * weights @ values)
    assert_same(matrices.stiffness, slopes.T * weights @ slopes)
    assert not matrices.basis([-0.1, 0, 1, np.inf]).any()


def test_a_soft_cubic_basis_is_outlier_free():
    basis = Matrices(LAPLACIAN, Discretization(3, 10)).basis
    assert np.abs(basis([0, 1], derivative=2)).max() < 1e-10 < np.abs(basis(0.5, 0, 2)).max()


@pytest.mark.parametrize("share", [0, 1])
def test_the_whole_spectra_of_uniform_meshes(share):
    """Each eigenvector samples a sine, so its eigenvalue is a ratio of the stencils' symbols."""
    n = 64
    t = np.pi * np.arange(1, n + 1) / n
    second_difference = 2 - 2 * np.cos(t)

    eta = share / 12
    linear = n**2 * (second_difference - eta * second_difference**2) * 3 / (2 + np.cos(t))
    found = Matrices(LAPLACIAN, Discretization(1, n, eta=eta)).spectrum()
    assert found == pytest.approx(np.sort(linear[:-1]), rel=1e-12)

    eta = share / 720
    stiffness = second_difference * (2 + np.cos(t)) / 3
    mass = (33 + 26 * np.cos(t) + np.cos(2 * t)) / 60
    quadratic = n**2 * (stiffness - eta * second_difference**3) / mass
    found = Matrices(LAPLACIAN, Discretization(2, n, eta=eta)).spectrum()
    assert found == pytest.approx(np.sort(quadratic), rel=1e-12)


@pytest.mark.parametrize(
    ("degree", "inverse_limit", "fall"),
    [
        (1, 3.99975, 1.49995),
        (2, 11.99951, 1.99992),
        (3, 23.99926, 2.49667),
        (4, 39.99901, 2.94816),
        (5, 59.99877, 3.24761),
    ],
)
def test_finite_elements_of_higher_degree(degree, inverse_limit, fall):
    """The values were computed for 200 elements by a separate code, and rounded to 5 decimals."""
    soft = Matrices(LAPLACIAN, Discretization(degree, 200, continuity=0))
    plain = Matrices(LAPLACIAN, Discretization(degree, 200, continuity=0, eta=0))
    assert 1 / soft.coercivity_limits[0] == pytest.approx(inverse_limit, abs=5e-6)
    assert plain.spectrum()[-1] / soft.spectrum()[-1] == pytest.approx(fall, abs=5e-6)


def test_the_least_eigenvalues_survive_a_strongly_graded_mesh():
    """The greatest is 1e18 times the least, which a plain dense solver would lose altogether."""
    nodes = np.r_[0, np.geomspace(1e-9, 0.01, 40), np.linspace(0.02, 1, 50)]
    spectrum = Matrices(LAPLACIAN, Discretization(6, nodes=nodes, eta=0)).spectrum()
    assert spectrum[-1] > 1e18 * spectrum[0]
    assert spectrum[:3] == pytest.approx((np.pi * np.arange(1, 4)) ** 2, rel=1e-10)


@pytest.mark.parametrize(
    ("formula", "gamma_0"),
    [
        ("-3 * exp(-(x - 0.1234)^2 / 1e-3)", 3),
        ("-3 * exp(-(x - 3)^2)", 3 / np.e),  # the bottom of the well lies outside the box
        ("x^2 + 5", 0),
    ],
)
def test_the_condition_number_shifts_by_the_least_potential_in_the_box(formula, gamma_0):
    matrices = Matrices(System([1], potential=Formula(formula)), Discretization(2, 30, 2))
    spectrum = linalg.eigvalsh(matrices.hamiltonian.toarray(), matrices.mass.toarray()) + gamma_0
    assert matrices.condition_number() == pytest.approx(spectrum[-1] / spectrum[0], rel=1e-10)


def test_a_potential_without_a_least_value_has_no_condition_number():
    hydrogen = System([1], potential=Shape("coulomb", 1), domain=(0, 30))
    with pytest.raises(InputError, match="no least value at the wall x = 0"):
        Matrices(hydrogen, Discretization(3, 30)).condition_number()
    trio = System([1, 1, 1], three_body_potential=Shape("coulomb", 1))
    with pytest.raises(InputError, match="no least value where the bodies meet"):
        Matrices(trio, Discretization(2, 12, 6)).condition_number()
    barrier = System([1], potential=Shape("coulomb", -1), domain=(0, 30))
    assert Matrices(barrier, Discretization(3, 30)).condition_number() > 1


def test_sizes_past_the_limits_are_refused():
    large = Matrices(System.three_body(GAUSSIAN, 1), Discretization(2, 600, 10))
    with pytest.raises(InputError, match="360000 unknowns is past the limit of 8000"):
        large.spectrum()
    with pytest.raises(InputError, match=r"360000 unknowns.*limit"):
        large.condition_number()
    with pytest.raises(InputError, match="fewer points"):
        large.basis(np.zeros(2_000_000))


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((0.5, 1), "axis"),
        ((0.5, 0, 3), "derivative"),
        ((np.nan,), "NaN"),
        (("half",), "list of numbers"),
        (([[0.5]],), "flat"),
    ],
)
def test_bad_arguments_of_the_basis_are_named(arguments, cause):
    with pytest.raises(InputError, match=cause):
        Matrices(LAPLACIAN, Discretization(2, 10)).basis(*arguments)


def test_four_bodies_have_no_matrices():
    with pytest.raises(InputError, match="at most three bodies"):
        Matrices(System([1, 1, 1, 1], potential=GAUSSIAN), Discretization(2, 10, 5))
