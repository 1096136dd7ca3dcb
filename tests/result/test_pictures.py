"""What the picture of a result shows, as read from its artists."""

import math
from pathlib import Path

import numpy as np
import pytest

from softiga import Discretization, Formula, Problem, Shape, System, solve
from softiga._result.plot.curves import smooth_curve

EXAMPLES = Path(__file__).parents[2] / "examples"
LENNARD_JONES = System([1, 1], potential=Formula("400*(r^-12 - 2*r^-6)"), dimension=3)


def potential_panel(result):
    return next(axes for axes in result.plot().axes if "otential" in axes.get_title())


def levels(panel):
    """Return a row for each drawn level, with its energy and its left and right end."""
    (lines,) = panel.collections
    return np.array([[start[1], start[0], end[0]] for start, end in lines.get_segments()])


def across(panel, x):
    """Return where the points lie, as shares of the panel's width."""
    place = panel.xaxis.get_transform().transform
    left, right = place(np.array(panel.get_xlim()))
    return (place(np.array(x)) - left) / (right - left)


def largest_sag(x, values, function):
    """Return how far the middles of the chords lie from a function, as a share of its peak."""
    middles = function((x[1:] + x[:-1]) / 2)
    return np.abs((values[1:] + values[:-1]) / 2 - middles).max() / values.max()


def test_levels_end_at_their_turning_points():
    drawn = levels(potential_panel(solve(LENNARD_JONES)))
    assert len(drawn) == 5
    for energy, left, right in drawn:
        root = math.sqrt(1 + energy / 400)
        assert [left, right] == pytest.approx([(1 + root) ** (-1 / 6), (1 - root) ** (-1 / 6)])


def test_levels_turn_at_the_centrifugal_barrier():
    atom = System([1, math.inf], charges=[-1, 1], dimension=3, angular_momentum=2)
    drawn = levels(potential_panel(solve(atom, states=1)))
    assert drawn == pytest.approx(np.array([[-1 / 18, 9 - 27**0.5, 9 + 27**0.5]]))


def test_a_level_is_drawn_in_the_wells_that_its_state_reaches_and_not_between():
    double = System([1], potential=Formula("(x^2 - 4)^2"))
    drawn = levels(potential_panel(solve(double, states=1)))
    assert np.sign(drawn[:, 1:]).tolist() == [[-1, -1], [1, 1]]
    apart = System([1], potential=[Shape("gaussian", 3, 1, -9), Shape("gaussian", 5, 1, 9)])
    drawn = levels(potential_panel(solve(apart, states=2)))
    assert np.sign(drawn[:, 1:]).tolist() == [[1, 1], [-1, -1]]


def test_the_level_of_a_contact_is_as_wide_as_its_state():
    drawn = levels(potential_panel(solve(System([1], potential=Shape("contact", 2)))))
    assert drawn == pytest.approx(np.array([[-2, -0.5, 0.5]]), abs=5e-3)


def test_a_potential_given_for_the_reversed_pair_is_drawn_like_its_states():
    result = solve(System([1, 2], {(2, 1): Shape("morse", 6, 1, 2)}), states=1)
    panel = potential_panel(result)
    x, potential = panel.lines[0].get_data()
    assert panel.get_xlabel() == "$x_1 - x_2$"
    assert x[potential.argmin()] == pytest.approx(-2, abs=0.01)
    ((_, left, right),) = levels(panel)
    assert left < -2 < right


@pytest.mark.parametrize(
    "solved",
    [
        lambda: Problem.read(EXAMPLES / "diatomic.yaml").solve(),
        lambda: Problem.read(EXAMPLES / "exciton_2d.yaml").solve(),
        lambda: solve(System([1, 1], potential=Shape("gaussian", 0.02, 1, 300))),
    ],
    ids=["diatomic", "exciton", "a weak well far from 0"],
)
def test_states_that_reach_far_neither_squeeze_the_well_nor_leave_the_panel_empty(solved):
    result = solved()
    panel = potential_panel(result)
    x, potential = panel.lines[0].get_data()
    left, right = across(panel, x[potential < result.energies[0] / 2][[0, -1]])
    assert right - left > 0.1
    left, right = across(panel, x[potential < panel.get_ylim()[1]][[0, -1]])
    assert right - left > 0.85
    ticks = across(panel, panel.get_xticks())
    assert ticks.min() >= 0 and ticks.max() <= 1 and np.diff(ticks).min() > 0.07
    labels = [float(text.get_text().replace("−", "-")) for text in panel.get_xticklabels()]
    assert labels == pytest.approx(panel.get_xticks())


def test_the_nodes_of_a_state_that_reaches_far_are_told_apart():
    panels = solve(LENNARD_JONES).plot().axes
    panel = next(axes for axes in panels if axes.get_title().startswith("state 4"))
    x, psi = panel.lines[-1].get_data()
    large = np.abs(psi) > 1e-3 * np.abs(psi).max()
    nodes = x[large][1:][np.diff(np.sign(psi[large])) != 0]
    assert len(nodes) == 4
    assert np.diff(across(panel, nodes)).min() > 0.04


def test_four_bodies_have_smooth_curves_that_keep_the_cusp_of_a_contact():
    bosons = System([1] * 4, {}, "boson", potential=Shape("contact", 1))
    result = solve(bosons, states=1, tolerance=1e-4)
    panels = {axes.get_ylabel(): axes for axes in result.plot().axes}
    x, density = panels["density"].lines[0].get_data()
    assert largest_sag(x, density, lambda x: result.density(0, x, 1)) < 1e-3
    x, pairs = panels["pair distribution"].lines[0].get_data()
    assert largest_sag(x, pairs, lambda x: result.pair_distribution(0, x, (1, 2))) < 1e-3
    peak = pairs.argmax()
    slope = (pairs[peak + 1] - pairs[peak]) / x[peak + 1]
    assert x[peak] == 0
    assert slope / pairs[peak] == pytest.approx(-1, abs=0.1)  # -2 mu g, by the contact's condition


def test_a_state_on_the_coarsest_mesh_is_drawn_whole():
    result = solve(System.two_body(Shape("gaussian", 5)), Discretization(1, 2, 3), states=1)
    panels = {axes.get_ylabel(): axes for axes in result.plot().axes}
    x, pairs = panels["pair distribution"].lines[0].get_data()
    assert np.trapezoid(pairs, x) == pytest.approx(1, abs=1e-4)


def test_the_legend_tells_of_a_density_that_is_off_the_scale():
    atom = System([1, 1836], charges=[-1, 1], dimension=3)
    panels = {axes.get_ylabel(): axes for axes in solve(atom, states=1).plot().axes}
    names = [text.get_text() for text in panels["density"].get_legend().get_texts()]
    assert names == ["1", "2 (off scale)"]


def test_a_kink_is_found_where_no_first_point_lies_and_at_little_cost():
    asked = []

    def cusp(x):
        asked.extend(x)
        return np.exp(-np.abs(x - 0.37))

    x, values = smooth_curve(cusp, np.linspace(-10, 10, 41))
    assert sorted(asked) == x.tolist()
    assert len(x) < 200
    assert values.max() > 0.998
    assert largest_sag(x, values, cusp) < 2e-3


def test_more_potentials_than_colours_all_look_different():
    pairs = {
        (1, 2): Shape("gaussian", 1),
        (1, 3): Shape("gaussian", 0.5),
        (2, 3): Shape("gaussian", 0.2),
    }
    traps = {i: Shape("harmonic", i) for i in (1, 2, 3)}
    system = System([1, 1, 1], pairs, external=traps, three_body_potential=Shape("gaussian"))
    figure = solve(system, states=1, tolerance=1e-2).plot()
    (panel,) = [axes for axes in figure.axes if axes.get_title() == "Potentials"]
    assert len({(line.get_color(), line.get_linestyle()) for line in panel.lines}) == 7
