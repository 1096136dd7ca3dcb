"""The columns of a sweep's table, and the axis of its plot."""

import math

import pandas as pd
import pytest
from sweeping import solved

from softiga_studies import tables
from softiga_studies.plots import sweep as sweep_plot
from softiga_studies.sweeps import table
from softiga_studies.sweeps.points import Sweep

WELL = {"bodies": 2, "potential": {"shape": "poschl_teller", "beta": 1}, "states": 1}


def axes_of(frame, vary):
    return sweep_plot.draw(frame, {"name": "s", "vary": vary}).axes[0]


def test_the_method_that_was_asked_for_stands_beside_the_one_that_was_used(tmp_path):
    vary = {"method": ["auto", "splines", "guess"], "potential.beta": [1, 3]}
    frame = solved(tmp_path, WELL, vary)
    assert frame["varied.method"][::2].tolist() == vary["method"]
    assert frame["method"][::2].fillna("").tolist() == ["grid", "splines", ""]
    assert frame["energy"][:4].tolist() == pytest.approx([-0.5, -2, -0.5, -2], abs=1e-8)
    assert "failed at method = 'guess'" in table.summary({"name": "s", "vary": vary}, frame)
    labels = axes_of(frame, vary).get_xticklabels()
    assert [label.get_text() for label in labels] == vary["method"]
    assert axes_of(frame, vary | {"method": ["auto", "splines"]}).get_xlabel() == "potential.beta"


def test_an_infinity_is_a_number_and_is_drawn_at_a_reciprocal_of_zero(tmp_path):
    problem = {"masses": [1, 1], "potential": {"shape": "poschl_teller", "beta": 1}, "states": 1}
    vary = {"masses.2": [1, "inf", 4]}
    frame = solved(tmp_path, problem, vary)
    tables.write_csv(frame, tmp_path / "s.csv")
    for stored in (frame, pd.read_csv(tmp_path / "s.csv")):
        assert stored["masses.2"].tolist() == [1, math.inf, 4]
    axes = axes_of(frame, vary)
    x, energies = axes.lines[0].get_data()
    assert (axes.get_xlabel(), list(x)) == ("1 / masses.2", [0, 0.25, 1])
    assert energies[0] == pytest.approx(-0.5, abs=1e-8)


def test_every_spelling_of_infinity_is_one_value():
    spellings = ["inf", ".inf", "+Infinity", "∞", math.inf, "-.INF", "−inf", -math.inf]
    sweep = Sweep("s", {"problem": WELL, "vary": {"potential.scattering_length": spellings}})
    assert sweep.values == {"potential.scattering_length": ["inf", "-inf"]}


def test_zero_and_infinity_are_drawn_in_their_order(tmp_path):
    problem = {"masses": [1], "potential": {"formula": "x^2/2"}, "domain": [0, 9], "states": 1}
    vary = {"domain.1": [0, "-inf"]}
    axes = axes_of(solved(tmp_path, problem, vary), vary)
    assert [label.get_text() for label in axes.get_xticklabels()] == ["0", "-inf"]
    assert list(axes.get_xticks()) == [2, 1]
    assert list(axes.lines[0].get_ydata()) == pytest.approx([0.5, 1.5], abs=1e-7)


def test_the_depth_that_was_found_for_a_scattering_length(tmp_path):
    """The well -2 sech^2 r has a state at zero energy, in space and for a reduced mass of 1/2."""
    well = {"shape": "poschl_teller", "scattering_length": 1}
    trap = {"shape": "harmonic", "beta": 5}
    problem = {"masses": [1, 1], "dimension": 3, "potential": [trap, well], "states": 1}
    frame = solved(tmp_path, problem, {"potential.2.scattering_length": ["inf", "-inf"]})
    assert frame["beta_1_2"].tolist() == pytest.approx([2, 2], rel=1e-9)


def test_each_pair_has_the_depth_that_was_found_for_its_own_masses(tmp_path):
    """The well -beta sech^2 x binds by 1/2 if beta = (1 + 1/sqrt(mu)) / 2."""
    well = {"shape": "poschl_teller", "two_body_energy": -0.5}
    problem = {"masses": [1, 2], "potential": well, "external": {"2": well}, "states": 1}
    (row,) = solved(tmp_path, problem, {"tolerance": [1e-3]}).to_dict("records")
    assert row["beta_1_2"] == pytest.approx((1 + 1.5**0.5) / 2, rel=1e-9)
    assert row["beta_0_2"] == pytest.approx((1 + 0.5**0.5) / 2, rel=1e-9)
    assert math.isnan(row["beta_0_1"])
