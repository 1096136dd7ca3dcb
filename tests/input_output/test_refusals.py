"""Input of a wrong type or size ends with status 2 and its key, and the advice given works."""

import copy
import errno
import json
import math
import os
from pathlib import Path

import numpy as np
import pytest

from softiga import Formula, InputError, Problem, Shape, System, Table, read_yaml, solve
from softiga._io.cli import main

UNITS = {"energy": "eV", "length": "angstrom", "mass": "electron"}
WELL = {"shape": "gaussian", "beta": 3, "width": 1, "center": 0}
TABLE = {"table": "v.dat", "columns": [1, 2], "extrapolation": "physical", "limit": 0, "power": 6}
PROBLEMS = {
    "shape": {"masses": [1, 1], "potential": WELL, "domain": [0, 9]},
    "trap": {"masses": [1], "external": {"shape": "harmonic", "beta": 1, "width": 1, "center": 0}},
    "contact": {"masses": [1, 1], "pairs": {"1-2": {"shape": "contact", "beta": 1}}},
    "charges": {"masses": [1, 1], "charges": [-1, 1], "dimension": 3},
    "scattering": {
        "masses": [1, 1],
        "potential": {"shape": "contact", "scattering_length": 3, "width": 1},
    },
    "energy": {
        "masses": [1, 1],
        "potential": {"shape": "gaussian", "two_body_energy": -1, "width": 1},
    },
    "formula": {
        "masses": [1],
        "potential": {"formula": "-a*exp(-x^2)", "parameters": {"a": 3}, "breakpoints": [1]},
    },
    "table": {"masses": [1], "potential": TABLE, "dimension": 3},
}
# Where a tiny number is as good as 0.
MAY_BE_TINY = {("domain", 0), ("center",), ("limit",), ("power",)}


@pytest.fixture
def folder(tmp_path):
    r = np.linspace(0.85, 3, 30)
    np.savetxt(tmp_path / "v.dat", np.c_[r, Shape("lennard_jones", 20)(r)])
    return tmp_path


def places(section, path=()):
    """Yield the path of every value in nested dicts and lists, with that value."""
    if isinstance(section, dict | list):
        for key, value in section.items() if isinstance(section, dict) else enumerate(section):
            yield (*path, key), value
            yield from places(value, (*path, key))


def changed(problem, path, value):
    result = section = copy.deepcopy(problem)
    for key in path[:-1]:
        section = section[key]
    section[path[-1]] = value
    return result


def refusal(problem, folder):
    with pytest.raises(InputError) as caught:
        Problem(problem, folder).solve()
    return str(caught.value)


@pytest.mark.parametrize("units", [{}, {"units": UNITS}], ids=["plain", "units"])
@pytest.mark.parametrize("name", PROBLEMS)
def test_an_extreme_number_is_refused_with_its_key(folder, name, units):
    problem = PROBLEMS[name] | units
    for path, value in places(problem):
        if not isinstance(value, int):
            continue
        key = [part for part in path if isinstance(part, str)][-1]
        tiny = [] if {path, path[-1:]} & MAY_BE_TINY else [1e-300, -1e-300]
        for number in (1e300, -1e300, math.nan, *tiny):
            message = refusal(changed(problem, path, number), folder)
            assert key.removesuffix("es").removesuffix("s") in message, (path, number)


@pytest.mark.parametrize("name", PROBLEMS)
def test_a_value_of_a_wrong_type_is_refused_with_its_key(folder, name):
    problem = PROBLEMS[name] | {"units": UNITS}
    for path, _ in places(problem):
        for wrong in ({"x": [], "V": []}, [[], []]):
            assert path[0] in refusal(changed(problem, path, wrong), folder), (path, wrong)


@pytest.mark.parametrize("given", [{"x": 1, "V": 2}, {1, 2}, np.array(1)], ids=str)
def test_the_library_takes_no_map_or_set_for_a_list(folder, given):
    with pytest.raises(InputError, match="columns must list"):
        Table.read(folder / "v.dat", columns=given)
    with pytest.raises(InputError, match="masses must list"):
        System(given)
    with pytest.raises(InputError, match="domain must be two ends"):
        System([1], domain=given)
    with pytest.raises(InputError, match="charges must list"):
        System([1, 1], charges=given, dimension=3)


@pytest.mark.parametrize(
    "potential",
    [
        Formula("-3*sech(x)^2 + tiny", parameters={"tiny": 1e-300}),
        [Shape("poschl_teller", 3), Shape("gaussian", 1e-200), Shape("contact", 1e-40)],
    ],
)
def test_a_negligible_part_may_be_as_small_as_it_likes(potential):
    assert solve(System([1], potential=potential)).energies == pytest.approx([-2, -0.5], abs=1e-8)


@pytest.mark.parametrize("width", [1e-70, 1e70])
def test_a_smooth_shape_on_the_whole_line_takes_any_unit_of_length(width):
    system = System([1], potential=Shape("poschl_teller", 3 / width**2, width))
    result = solve(system, tolerance=1e-8 / width**2)
    assert result.energies * width**2 == pytest.approx([-2, -0.5], abs=1e-8)


def test_a_formula_whose_states_are_too_small_is_refused():
    with pytest.raises(InputError, match="change the unit of length"):
        solve(System([1], potential=Formula("1e300*x^2")), states=1)


def test_a_well_whose_levels_would_be_lost_in_its_depth_is_refused():
    with pytest.raises(InputError, match="beta must have a size between"):
        System([1], potential=Shape("square_well", 1e16))


@pytest.mark.parametrize("length", [1e-30, 1e30])
def test_a_box_at_the_limits_is_solved_rightly(length):
    level = math.pi**2 / (2 * length**2)
    keys = {"masses": [1], "domain": [0, length], "states": 1, "tolerance": 1e-9 * level}
    assert Problem(keys).solve().energies == pytest.approx([level], rel=1e-9, abs=0)


def test_a_stored_system_is_not_held_to_the_ranges():
    keys = {"masses": [1, math.inf], "charges": [-1.6e-19, 1.6e-19], "dimension": 3}
    assert System(**keys, _stored=True).charges == (-1.6e-19, 1.6e-19)


def energies(command, text):
    return json.loads(command(text, "--json").out)["energies"]


def test_inf_in_place_of_a_huge_number_works_as_advised(command):
    wall = "masses: [1]\npotential: {shape: poschl_teller, beta: 3}\ndomain: [0, 1e300]"
    assert "write inf for no wall" in command(wall).err
    assert energies(command, wall.replace("1e300", "inf")) == pytest.approx([-0.5], abs=1e-8)
    well = "bodies: 2\ndimension: 3\npotential: {shape: poschl_teller, scattering_length: 1e300}"
    assert "write inf for a resonance" in command(well).err
    resonant = json.loads(command(well.replace("1e300", "inf"), "--json").out)
    assert resonant["pairs"]["1-2"]["beta"] == pytest.approx(1)


TRAP = "potential: {shape: harmonic}\n"
CONTACT = "masses: [1, 1]\npotential: [{shape: harmonic}, {shape: contact, scattering_length: %s}]"


@pytest.mark.parametrize(
    ("refused", "advice", "followed", "energy"),
    [
        (TRAP + "masses: [1, 1e7]", "write inf", TRAP + "masses: [1, inf]", 0.5),
        (TRAP + "bodies: 1", "as in masses: [1]", TRAP + "masses: [1]", 0.5),
        (
            "masses: [1]\ncharges: [-1]\ndimension: 3",
            "as in masses [1, inf]",
            "masses: [1, inf]\ncharges: [-1, 1]\ndimension: 3",
            -0.5,
        ),
        (
            "masses: [2, 2]\ncharges: [-1, 1]",
            "coulomb with a domain",
            "masses: [2, 2]\npotential: {shape: coulomb, beta: 1}\ndomain: [0, inf]",
            -0.5,
        ),
        (CONTACT % 0, "a small negative one", CONTACT % -1e-7, 1.5 * math.sqrt(2)),
        (CONTACT % 0, "use domain", TRAP + "masses: [1, 1]\ndomain: [0, inf]", 1.5 * math.sqrt(2)),
    ],
    ids=["inf", "one mass", "fixed centre", "line", "contact", "wall"],
)
def test_advice_on_a_system_leads_to_its_energy(command, refused, advice, followed, energy):
    assert advice in command(refused).err
    assert energies(command, followed + "\nstates: 1") == pytest.approx([energy], abs=1e-6)


def test_advice_that_three_bodies_cannot_follow_is_not_given(command):
    assert "inf" not in command(TRAP + "masses: [1, 1e7, 1e7]").err
    assert "domain" not in command("masses: [1, 1, 1]\ncharges: [1, 1, -1]").err


def test_a_lone_wall_may_not_be_so_far_that_the_well_is_lost(command):
    text = "masses: [1]\npotential: {shape: contact, beta: 1}\ndomain: [-1e25, inf]"
    assert "write inf for no wall" in command(text).err
    assert energies(command, text.replace("1e25", "inf")) == pytest.approx([-0.5], abs=1e-8)


def test_an_overflow_ends_in_one_line_without_numpy_s_warnings(command):
    run = command("masses: [1]\nstates: 1\npotential: {shape: square_well, beta: 1e-25}")
    assert run.status == 3
    assert run.err.count("\n") == 1


@pytest.mark.parametrize("form", ["[{}]", '{{"a": [{}]}}', "a: [{}]"])
def test_a_problem_file_may_have_20000_values(command, form):
    assert "the limit is 20000" in command(form.format("1," * 20_000 + "1")).err


def test_a_config_file_may_have_more(tmp_path):
    (tmp_path / "many.json").write_text(json.dumps([1] * 30_000))
    assert len(read_yaml(tmp_path / "many.json")) == 30_000


@pytest.mark.parametrize(
    "key",
    ["external_potential", "trap", "Trap potential", "external_field", "V_ext", "confinement"],
)
def test_a_trap_is_led_to_external(command, key):
    text = f"masses: [1, 1]\nstates: 1\n{key}: {{shape: harmonic}}"
    assert "did you mean 'external'?" in command(text).err
    assert energies(command, text.replace(key, "external")) == pytest.approx([1], abs=1e-8)


@pytest.mark.parametrize(
    "keys",
    [
        {"relative_tolerance": 1e-6},
        {"four_body_potential": WELL},
        {"non_identical": [1, 2]},
        {"reduced_mass": 1},
        {"statistics": "anyon"},
        {"potential": {"shape": "anharmonic", "beta": 1}},
        {"potential": {"shape": "lorentzian", "beta": 1}},
        {"potential": {"shape": "screened_coulomb", "beta": 1}},
        {"potential": {"shape": "square_barrier", "beta": 1}},
        {"potential": {"shape": "gaussian", "binding_energy": 1}},
        {"potential": {"shape": "gaussian", "three_body_energy": -1}},
        {"discretization": {"elements": 10, "width": 5}},
        {"discretization": {"elements": 10, "full_width": 5}},
    ],
    ids=str,
)
def test_a_similar_word_of_another_meaning_is_not_suggested(keys):
    assert "choose from" in refusal({"masses": [1, 1], "potential": WELL} | keys, ".")


@pytest.mark.parametrize("function", ["asin", "arcsinh", "sec", "cot", "log2", "erfi", "sinc"])
def test_nor_is_a_similar_function(function):
    with pytest.raises(InputError, match="write it with abs, "):
        Formula(f"{function}(x)")


@pytest.mark.parametrize(
    ("written", "key"),
    [
        ("toler", "tolerance"),
        ("mass", "masses"),
        ("dimensions", "dimension"),
        ("chrages", "charges"),
    ],
)
def test_a_slip_or_an_abbreviation_is_corrected(written, key):
    with pytest.raises(InputError, match=f"did you mean '{key}'"):
        Problem({written: 1})


def test_usual_words_are_accepted_in_a_file_and_in_the_library(command):
    text = "masses: [2, 2]\ndimension: 3D\nangular_momentum: 1\nstatistics: Fermionic\n"
    text += "units: atomic\npotential: {shape: harmonic}\nstates: 1"
    assert energies(command, text) == pytest.approx([2.5], abs=1e-8)
    keys = {"potential": Shape("harmonic"), "angular_momentum": 1}
    units = {"energy": "hartree", "length": "bohr", "mass": "electron"}
    plain = System([2, 2], statistics="fermion", dimension=3, units=units, **keys)
    assert System([2, 2], statistics="fermionic", dimension="3D", units="atomic", **keys) == plain
    assert Problem.read("problem.yaml").system == plain
    groups = System([1] * 4, {}, ["bosonic", "fermions"], [[1, 2], [3, 4]])
    assert groups.statistics == ("boson", "fermion")


@pytest.mark.parametrize(
    ("keys", "advice"),
    [
        ("discretization: {elements: 9, half_width: 5}", "fewer elements or a lower degree\n"),
        ("", "fewer states or a looser tolerance\n"),
    ],
)
def test_the_advice_on_memory_suits_the_problem(command, monkeypatch, keys, advice):
    def run_out(*_, **__):
        raise MemoryError

    monkeypatch.setattr("softiga._io.problem.solve", run_out)
    run = command("bodies: 2\npotential: {shape: gaussian, beta: 1}\n" + keys)
    assert run.status == 3
    assert run.err.endswith(advice)


@pytest.fixture
def full_disk(monkeypatch):
    def fail(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", fail)


@pytest.mark.parametrize("options", [("--output", "r.npz"), ("--plot", "p.svg")])
def test_a_failed_write_names_its_file(command, full_disk, options):
    run = command("bodies: 2\npotential: {shape: gaussian, beta: -1}", *options)
    assert run.status == 2
    assert run.err == f"softiga: cannot write '{options[1]}': No space left on device\n"
    assert os.listdir() == ["problem.yaml"]


def test_an_example_is_written_whole_or_not_at_all(tmp_path, capsys, full_disk):
    assert main(["example", "diatomic", str(tmp_path)]) == 2
    assert "diatomic.yaml': No space left on device" in capsys.readouterr().err
    assert os.listdir(tmp_path) == []


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="it needs a device that is always full")
def test_a_full_standard_output_is_named(capsys, monkeypatch):
    with open("/dev/full", "w") as full, monkeypatch.context() as patch:
        patch.setattr("sys.stdout", full)
        assert main(["example"]) == 2
    assert "cannot write to the standard output" in capsys.readouterr().err
