"""A term that is no pair potential is never ignored: each method takes it, or declines it.

The three-body force W = c rho^2 adds c r^2 / 3 to each pair of its triple, so that springs stay
springs and the answer is known.
"""

import itertools
from dataclasses import replace

import numpy as np
import pytest

from softiga import Discretization, InputError, Matrices, Shape, System, solve
from softiga._adaptive import contact_energies
from softiga._model import hamiltonian as hamiltonian_module
from softiga._model.hamiltonian import Hamiltonian
from softiga._model.terms.term import PotentialTerm
from softiga._model.thresholds import Thresholds
from softiga._potentials.survey.surveying import survey

SPRING = Shape("harmonic")  # r^2 / 2
WELL = Shape("gaussian", 1)
C = 0.9


def with_force(system, w):
    return replace(system, three_body_potential=w)


def ground_state_of_springs(system):
    """Sum the zero-point energies of the normal modes, with W = C rho^2 on the triples."""
    n = system.bodies
    springs = [((i - 1, j - 1), 1.0) for i, j in system.pairs]
    for triple in itertools.combinations(range(n), 3):
        springs += [(pair, 2 * C / 3) for pair in itertools.combinations(triple, 2)]
    stiffness = np.zeros((n, n))
    for (i, j), k in springs:
        stretch = (np.eye(n)[i] - np.eye(n)[j]) / np.sqrt(system.masses)
        stiffness += k * np.outer(stretch, stretch)
    return system.dimension * np.sqrt(np.linalg.eigvalsh(stiffness)[1:]).sum() / 2


AROUND_A_HUB = {(1, 3): SPRING, (2, 3): SPRING}
SPRINGS = {
    "three on a line": System([1, 2, 3], potential=SPRING),
    "three around a hub": System([1, 1, 2], AROUND_A_HUB),
    "three on a line, by W alone": System([1, 1, 1], statistics="boson"),
    "four": System([1] * 4, potential=SPRING, statistics="boson"),
    "four, by W alone": System([1] * 4, statistics="boson"),
    "three in 3D": System([1, 2, 3], potential=SPRING, dimension=3),
    "three in 2D, by W alone": System([1, 1, 1], statistics="boson", dimension=2),
    "a heavy pair in 3D": System([20, 20, 1], {}, "boson", potential=SPRING, dimension=3),
}
SPRINGS = {name: with_force(system, Shape("harmonic", 2 * C)) for name, system in SPRINGS.items()}


@pytest.mark.parametrize("name", SPRINGS)
def test_the_nodal_methods_find_the_exact_energy(name):
    result = solve(SPRINGS[name], states=1, tolerance=1e-5)
    assert result.converged and result.threshold is None
    assert abs(result.energies[0] - ground_state_of_springs(SPRINGS[name])) <= result.errors[0]


@pytest.mark.parametrize(
    "system",
    [
        System.three_body(WELL, 5),
        System.three_body(WELL, 150, "boson"),
        System([1, 2, 3], {(1, 3): WELL, (2, 3): Shape("gaussian", 2)}),
        System([1, 2, 3], {(1, 3): Shape("gaussian", 1, 1, 0.4), (2, 3): WELL}),
    ],
    ids=["both parities and statistics", "heavy spokes", "different spokes", "no parity"],
)
def test_the_grids_for_a_hub_agree_with_the_splines(system):
    system = with_force(system, lambda rho: 0.3 - 2 * np.exp(-(rho**2)))
    grid, splines = (solve(system, states=3, tolerance=1e-6, method=m) for m in ("grid", "splines"))
    assert grid.converged and len(grid.energies) == len(splines.energies) > 1
    assert (np.abs(grid.energies - splines.energies) <= grid.errors + splines.errors).all()


@pytest.mark.parametrize("w", [Shape("square_well", 1), lambda rho: -np.exp(-rho)])
def test_the_grids_on_a_line_decline_a_step_or_cusp(w):
    with pytest.raises(InputError, match=r"needs smooth potentials.*the splines take it"):
        solve(with_force(System.three_body(WELL, 2), w), states=1, method="grid")


def test_a_given_mesh_converges_to_the_exact_energy():
    system = SPRINGS["three on a line"]
    result = solve(system, Discretization(5, 30, 5), states=1)
    assert result.energies[0] == pytest.approx(ground_state_of_springs(system), abs=1e-6)


def test_it_leaves_no_contact_equation():
    system = System.three_body(Shape("contact"), 2)
    assert contact_energies.two_body_energy(Hamiltonian.of(system)) == pytest.approx(-0.5)
    assert contact_energies.two_body_energy(Hamiltonian.of(with_force(system, WELL))) is None


def test_it_counts_in_the_bounds_and_the_symmetry():
    system = with_force(System([1] * 3, potential=WELL, external=WELL), Shape("gaussian", 5))
    hamiltonian = Hamiltonian.of(system)
    assert hamiltonian.lower_bound() == pytest.approx(-11)
    assert hamiltonian.lower_bound({0, 1, 2}) == pytest.approx(-8)
    assert hamiltonian.lower_bound({1, 2, 3}) == pytest.approx(-3)  # a trap is in no triple
    assert list(hamiltonian.groups) == [(0, 1, 2)]
    assert len(hamiltonian.subsystem(0, 1, 2).terms) == 4
    assert len(hamiltonian.subsystem(1, 2, 3).terms) == 3


@pytest.mark.parametrize(("method", "states"), [("grid", 1), ("splines", 1), ("auto", "all")])
def test_it_can_bind_by_itself_and_its_limit_is_the_threshold(method, states):
    system = with_force(System([1, 1, 1], {}, "boson"), lambda rho: 2 - 8 * np.exp(-(rho**2)))
    assert Thresholds(Hamiltonian.of(system), {}).can_bind
    result = solve(system, states=states, tolerance=1e-6, method=method)
    assert result.threshold == pytest.approx(2)
    # rho is the radius of a plane in which the kinetic energy is that of unit mass.
    radial = solve(System([1], potential=Shape("gaussian", 8), dimension=2), states=1)
    assert abs(result.energies[0] - 2 - radial.energies[0]) <= result.errors[0] + radial.errors[0]


def test_it_sets_the_threshold_of_four_bodies():
    three, four = (
        solve(
            with_force(System([1] * n, {}, "boson", potential=WELL), WELL), states=1, tolerance=1e-4
        )
        for n in (3, 4)
    )
    assert four.converged and four.channel == ((1, 2, 3), (4,))
    assert four.threshold == pytest.approx(three.energies[0], abs=1e-4)


def test_it_can_unbind_the_triples_of_four_bodies():
    pair, quartet = (System([1] * n, {}, "boson", potential=WELL) for n in (2, 4))
    two = solve(pair, states=1, tolerance=1e-2)
    four = solve(with_force(quartet, Shape("gaussian", -3)), states=1, tolerance=1e-2)
    assert four.channel == ((1, 2), (3, 4))
    assert four.threshold == pytest.approx(2 * two.energies[0], abs=2 * two.errors[0] + 1e-9)


@pytest.mark.parametrize("bodies", [2, 3, 4])
def test_without_any_term_nothing_binds(bodies):
    result = solve(System([1] * bodies))
    assert (len(result.energies), result.threshold) == (0, 0)


class TwoBodyForce(PotentialTerm):
    """W(x_i - x_j), as a term of a kind that no method knows."""

    name = "two-body force"
    even = True

    def __init__(self, particles, w):
        self.particles, self.w, self.minimum = tuple(particles), w, w.minimum
        self.profiles = dict.fromkeys(itertools.permutations(particles, 2), w)

    def at(self, separations):
        return self.w(separations(*self.particles))

    def maps_onto(self, other, permutation, mirror):
        return other is self

    def renumbered(self, numbers):
        return TwoBodyForce([numbers[i] for i in self.particles], self.w)


@pytest.mark.parametrize("mesh", [None, Discretization(12, 80, 5)], ids=["splines", "given mesh"])
@pytest.mark.parametrize("states", [1, "all"])
def test_a_term_of_two_bodies_counts_on_a_single_axis(mesh, states, monkeypatch):
    well = Shape("gaussian", 60)
    expected = solve(System([2, 2], potential=well), mesh, states=states)
    force = TwoBodyForce((0, 1), survey(well, 0.5))
    monkeypatch.setattr(hamiltonian_module, "potential_terms", lambda system: [force])
    result = solve(System([2, 2]), mesh, states=states)
    assert result.energies == pytest.approx(expected.energies, abs=1e-5)


def test_a_refusal_names_an_unknown_term_with_a_step(monkeypatch):
    force = TwoBodyForce((0, 1), survey(Shape("square_well"), 0.5))
    monkeypatch.setattr(hamiltonian_module, "potential_terms", lambda system: [force])
    system, mesh = System([2, 2]), Discretization(2, 10, 8)
    for attempt in (
        lambda: solve(system, states=1, method="splines"),
        lambda: solve(system, mesh),
        lambda: Matrices(system, mesh),
    ):
        with pytest.raises(InputError, match="two-body force") as refusal:
            attempt()
        assert "the splines take it" not in str(refusal.value)


@pytest.mark.parametrize("external", [None, SPRING])
def test_four_particles_take_no_pole(external):
    system = System([1] * 4, {}, "boson", external=external, three_body_potential=Shape("coulomb"))
    with pytest.raises(InputError, match="three_body_potential: it is infinite at r = 0"):
        solve(system, states=1)
