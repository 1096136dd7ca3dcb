"""Physical units, of a problem and of its table."""

import json
import math
from pathlib import Path

import numpy as np
import pytest
from scipy import constants

from softiga import Discretization, InputError, Shape, System, Table, solve

HARTREE, BOHR = constants.value("Hartree energy in eV"), constants.value("Bohr radius") * 1e10
REST_ENERGY = constants.value("electron mass energy equivalent in MeV")
SI = {"energy": "J", "length": "m", "mass": "kg"}


def hartree_in(name):
    return constants.value(f"hartree-{name} relationship")


@pytest.mark.parametrize(
    ("energy", "hartree", "length", "bohr", "mass", "electron"),
    [
        ("hartree", 1, "bohr", 1, "electron", 1),
        ("eV", HARTREE, "Å", BOHR, "amu", constants.value("electron mass in u")),
        ("meV", 1e3 * HARTREE, "nm", BOHR / 10, "kg", constants.m_e),
        ("MeV", 1e-6 * HARTREE, "fm", 1e5 * BOHR, "MeV/c^2", REST_ENERGY),
        ("cm^-1", hartree_in("inverse meter") / 100, "Angstroms", BOHR, "m_e", 1),
        ("K", hartree_in("kelvin"), "pm", 100 * BOHR, "a.u.", 1),
        ("mK", 1e3 * hartree_in("kelvin"), "a0", 1, "Da", constants.value("electron mass in u")),
        ("Hz", hartree_in("hertz"), "µm", BOHR / 1e4, "electron", 1),
        ("J", hartree_in("joule"), "m", BOHR / 1e10, "kg", constants.m_e),
        ("kcal/mol", hartree_in("joule") * constants.N_A / 4184, "bohr", 1, "electron", 1),
    ],
)  # fmt: skip
def test_hydrogen_is_the_same_in_any_units(energy, hartree, length, bohr, mass, electron):
    units = {"energy": energy, "length": length, "mass": mass}
    result = solve(
        System([electron, math.inf], charges=[-1, 1], dimension=3, units=units), states=1
    )
    assert result.converged
    assert 1e-10 < result.tolerance / hartree < 1e-7
    # The tabulated constants agree with each other to about ten digits.
    assert abs(result.energies[0] / hartree + 0.5) < result.errors[0] / hartree + 1e-9
    assert result.rms_distances()[1, 2] / bohr == pytest.approx([math.sqrt(3)], rel=1e-6)


@pytest.mark.parametrize("frequency", [1e2, 1e15, 1e25])
def test_three_bodies_and_a_given_mesh_in_si_units(frequency):
    size = math.sqrt(constants.hbar / (1e-30 * frequency))
    spring = Shape("harmonic", 1e-30 * frequency**2 / 3)
    system = System([1e-30] * 3, potential=spring, units=SI)
    result = solve(system, states=1)
    assert abs(result.energies - constants.hbar * frequency) <= result.errors <= result.tolerance
    assert 1e-11 < result.tolerance / result.energies[0] < 1e-7
    given = solve(system, Discretization(5, 30, 9 * size), states=1)
    assert given.energies == pytest.approx([constants.hbar * frequency], rel=1e-6, abs=0)


@pytest.mark.parametrize(
    ("units", "message"),
    [
        ({**SI, "energy": "mev"}, "m is milli and M is mega"),
        ({**SI, "length": "eV"}, "no known unit of length"),
        ({"energy": "J", "length": "m"}, "unit of mass is missing"),
        ({**SI, "time": "s"}, "unknown key 'time'"),
        ("SI", "name one for each"),
    ],
)
def test_units_that_are_not_plain_are_refused(units, message):
    with pytest.raises(InputError, match=message):
        System([1], units=units)


def test_without_units_the_limits_stand():
    with pytest.raises(InputError, match="give units"):
        System([1e-30])
    with pytest.raises(InputError, match="half_width must lie between 1e-09"):
        solve(System.two_body(Shape("gaussian")), Discretization(2, 10, 1e-12))
    with pytest.raises(InputError, match="the problem needs its own"):
        System([1], potential=Table([-1, 1], [0, 1], units={"length": "nm", "energy": "eV"}))


R = np.linspace(0.5, 3, 26)
V = (R - 1.5) ** 2
UNITS = {"energy": "eV", "length": "angstrom", "mass": "amu"}


def converted(folder, header, length, energy, **keys):
    rows = "".join(f"{r * length:.17g} {v * energy:.17g}\n" for r, v in zip(R, V, strict=True))
    (folder / "v.dat").write_text(f"{header}\n{rows}", encoding="utf-8")
    return System([1], potential=Table.read(folder / "v.dat", **keys), units=UNITS).potential


@pytest.mark.parametrize(
    ("header", "length", "energy"),
    [
        ("R V", 1, 1),
        ("R E(CCSD)", 1, 1),
        ("R E_hf", 1, 1),
        ("# in eV and angstrom\nR E", 1, 1),
        ("# De = 38000 cm-1\nR(A) E(eV)", 1, 1),
        ("R(bohr) E(hartree)", 1 / BOHR, 1 / HARTREE),
        ("# r [a.u.]  V [a.u.]", 1 / BOHR, 1 / HARTREE),
        ("# R/bohr, E/hartree", 1 / BOHR, 1 / HARTREE),
        ("R_a0 E_mEh", 1 / BOHR, 1e3 / HARTREE),
        ("r/nm V(r)/meV", 0.1, 1e3),
        ("R V(meV)", 1, 1e3),
        ("R E\n(pm) (kJ/mol)", 100, constants.e * constants.N_A / 1e3),
        ("r_nm V_kJ_mol", 0.1, constants.e * constants.N_A / 1e3),
        ("R_A E_cm1", 1, constants.value("electron volt-inverse meter relationship") / 100),
    ],
)
def test_a_table_is_converted_from_the_units_of_its_header(tmp_path, header, length, energy):
    table = converted(tmp_path, header, length, energy)
    assert table.x == pytest.approx(R, rel=1e-9)
    assert table.values == pytest.approx(V, rel=1e-9)


@pytest.mark.parametrize(
    "header",
    ["R E(10^-3 eV)", "R(eV) E(bohr)", "R E(mev)", "R E_aJ", "# bohr\nR E", "# atomic units\nR E"],
)
def test_units_that_a_file_leaves_open_are_refused_until_they_are_given(tmp_path, header):
    with pytest.raises(InputError, match="give the table its own units"):
        converted(tmp_path, header, 0.1, 1e3)
    table = converted(tmp_path, header, 0.1, 1e3, units={"length": "nm", "energy": "meV"})
    assert table(1.0) == pytest.approx(0.25)


def test_the_table_the_json_and_the_plot_name_the_units(command):
    problem = "units: {energy: cm-1, length: nm, mass: amu}\nmasses: [1, .inf]\n"
    problem += "potential: {shape: gaussian, beta: 10, width: 0.1}"
    printed = command(problem, "--plot", "plot.svg").out
    assert all(text in printed for text in ("energy/cm-1", "rms 1-2/nm", "masses in amu"))
    assert all(f"({unit})" in Path("plot.svg").read_text() for unit in ("cm-1", "nm"))
    values = json.loads(command(problem, "--json").out, parse_constant=pytest.fail)
    assert values["unit_names"] == {"energy": "cm-1", "length": "nm", "mass": "amu"}
    assert "energies in cm-1" in values["units"]
    assert values["masses"] == [1, "inf"]
    assert "units need masses" in command(problem.replace("masses: [1, .inf]", "bodies: 2")).err
