"""The keys external and identical, in a file and in the library."""

import json
from pathlib import Path

import numpy as np
import pytest

from softiga import Discretization, InputError, Problem, Shape, System, load, solve
from softiga_studies.sweeps import batch, table
from softiga_studies.sweeps.points import Sweep
from softiga_studies.validation import exact_trapped

TRAP = "external: {shape: harmonic, beta: 1}\n"
WELL = "potential: {shape: gaussian, beta: 1}\n"


def test_two_in_a_trap_are_busch_s(command):
    run = command(
        f"masses: [1, 1]\n{TRAP}potential: {{shape: contact, beta: -1}}\nstates: 3", "--json"
    )
    result = json.loads(run.out)
    assert (abs(result["energies"] - exact_trapped.busch(1, 3)) <= result["errors"]).all()
    assert result["statistics"] == ["boson", "fermion", "boson"]
    assert result["rms_distances"].keys() == {"1-2", "0-1", "0-2"}
    assert "harmonic" in result["external"]["2"].values()
    assert result["threshold"] is result["channel"] is result["scattering_length"] is None


def test_each_particle_may_have_its_own_from_a_table_or_a_sum(command):
    x = np.linspace(-9, 9, 37)
    np.savetxt("trap.dat", np.transpose([x, x**2 / 2]))
    text = """
masses: [1, 2]
external:
  1: {table: trap.dat}
  2: [{formula: 3*x^2}, {shape: harmonic, beta: 2}]
states: 2
"""
    assert command(text, "--output", "result.npz").status == 0
    result = load("result.npz")
    assert (abs(result.energies - [1.5, 2.5]) <= result.errors).all()
    assert result.system.external[2](1.0) == 4
    assert Problem.read("problem.yaml").tables == (Path("trap.dat"),)


def test_two_in_a_well_can_leave_it_and_take_a_given_mesh():
    system = System([1, 1], {}, "fermion", external=Shape("poschl_teller", 3))
    result = solve(system)
    assert (abs(result.energies + 2.5) <= result.errors).all() and len(result.energies) == 1
    assert (result.threshold, result.channel) == (pytest.approx(-2), ((0, 1), (2,)))
    given = solve(system, Discretization(5, 40, 12, "sinh"))
    assert given.energies == pytest.approx([-2.5], abs=1e-4)


def test_an_anion_has_one_state_though_its_nucleus_has_a_long_tail():
    """The answer is the uniform grid's, which shares no mesh or search with the splines."""
    pull, push = Shape("soft_coulomb", 1), Shape("soft_coulomb", -1)
    anion = System([1, 1], {}, "boson", potential=push, external=pull)
    every = solve(anion, tolerance=1e-6)
    lowest = solve(anion, states=1, tolerance=1e-6, method="grid")
    assert every.converged and len(every.energies) == 1
    assert abs(every.energies - lowest.energies) <= every.errors + lowest.errors


def test_two_in_a_contact_that_is_their_trap():
    result = solve(System([1, 1], external=Shape("contact")))
    assert (abs(result.energies + 1) <= result.errors).all() and len(result.energies) == 1


def test_one_particle_s_external_is_its_potential():
    trap = Shape("harmonic")
    assert System([2], external={1: trap}) == System([2], potential=trap)
    keys = {"masses": [1], "external": {"formula": "r^2/2"}, "dimension": 3, "states": 1}
    assert Problem(keys).solve().energies == pytest.approx([1.5], abs=1e-8)


def test_a_depth_is_found_for_each_mass_in_the_trap():
    keys = {"masses": [1, 4], "external": {"shape": "contact", "two_body_energy": -2}}
    assert [u.beta for u in Problem(keys).system.external.values()] == pytest.approx([2, 1])


def test_four_bodies_print_their_channel_and_are_drawn(command):
    text = "bodies: 4\nmass_ratio: 1\npotential: {shape: contact, beta: 1}\nstatistics: bosons"
    run = command(text + "\nstates: 1\ntolerance: 1e-4", "--plot", "--output", "result.npz")
    assert run.status == 0 and Path("problem.png").stat().st_size
    assert "Lowest channel: (1, 2, 4) + (3)" in run.out and "boson for 1, 2, 3" in run.out
    assert load("result.npz").channel == ((1, 2, 4), (3,))


def test_the_picture_of_two_in_a_trap_has_their_densities():
    result = solve(System([1, 2], external=Shape("harmonic")), states=1)
    panels = {axes.get_ylabel(): axes for axes in result.plot().axes}
    x, density = panels["density"].lines[0].get_data()
    assert density == pytest.approx(np.exp(-x * x) / np.sqrt(np.pi), abs=1e-4)
    assert {"pair distribution", "$x_2$"} <= panels.keys()


def test_a_trap_can_be_swept(tmp_path):
    problem = {"masses": [1, 1], "external": {"1": {"shape": "poschl_teller", "beta": 1}}}
    problem["external"]["2"] = {"shape": "poschl_teller", "beta": 1}
    sweep = Sweep(
        "depth", {"problem": problem | {"states": 1}, "vary": {"external.2.beta": [3, 6]}}
    )
    (points,) = sweep.batches.values()
    frame = table.gathered(sweep.spec, [batch.compute(points, tmp_path / "batch.parquet", "")])
    assert frame["energy"].tolist() == pytest.approx([-2.5, -5], abs=1e-8)
    assert set(frame["channel"]) == {"(trap, 2) + (1)"} and frame["rms_0_2"].notna().all()
    assert sweep.bodies == 3


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (f"masses: [1, 1, 1, 2]\n{TRAP}", "trap of one frequency"),
        (f"masses: [1, 1, 1, 1, 1]\n{WELL}", "one to four"),
        (f"masses: [1, inf]\n{TRAP}", "two fixed centres"),
        (f"masses: [1]\n{TRAP}{WELL}", "mean the same"),
        (f"bodies: 2\n{TRAP}", "external needs masses"),
        (f"masses: [1, 1, 1]\n{TRAP}dimension: 3", "not three in a trap"),
        (f"masses: [1, 1]\n{TRAP}domain: [0, 1]", "not two in a trap"),
        ("masses: [1, 1]\nexternal: {3: {formula: x^2}}", "from 1 to 2"),
        ("masses: [1, 1]\nexternal: {1: {formula: x^2}, 01: {formula: x^2}}", "twice"),
        ("masses: [1, 1]\nexternal: {²: {formula: x^2}}", "external: "),
        ("masses: [1, 1]\nexternal: {1: {formula: x^2}, shape: harmonic}", "one for each"),
        ("masses: [1, 1]\nexternal: {shape: harmonic, beta: 0,5}", "decimals with a point"),
        ("masses: [1, 1]\nexternal: {2: {formula: x^}}", "external.2: "),
        ("masses: [1, 1]\nexternal: {formula: 1/x}", "external, on particle 1"),
        ("masses: [1, 1]\nexternal: {1: {formula: x^2}}\nstatistics: boson", "none are"),
        (f"masses: [1, 1, 1, 1]\n{WELL}identical: [[1, 2], [2, 3]]", "2 in two groups"),
        (f"masses: [1, 1, 1, 1]\n{WELL}identical: [[1, 2], 3]", "either particles or groups"),
        (f"masses: [1, 1, 1, 1]\n{WELL}identical: [[1, 2], [3]]", "at least two"),
        (f"masses: [1, 1, 1, 1]\n{WELL}statistics: [boson, fermion]", "a group for each"),
        (f"masses: [1, 1, 1, 2]\n{WELL}identical: [[1, 2], [3, 4]]", "3 and 4 are not identical"),
    ],
)
def test_refusals(command, text, cause):
    run = command(text)
    assert run.status == 2 and cause in run.err


def test_an_empty_map_is_no_trap():
    with pytest.raises(InputError, match="names no particle"):
        System([1, 1], external={})
