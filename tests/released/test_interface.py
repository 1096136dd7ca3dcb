"""A user's program, written against docs/reference.md as of 96b11f9.

It uses every name, argument, key, flag and JSON field of that page. Lines may be added here, and
none may be changed or removed.
"""

import json
import subprocess
import sys
from importlib import metadata
from pathlib import Path

import numpy as np
import pytest

import softiga
from softiga import (
    ConvergenceError,
    Discretization,
    Formula,
    InputError,
    Result,
    Shape,
    System,
    Table,
    depth_for_energy,
    load,
    solve,
)

LEVELS = [-2, -0.5]  # of -3 sech^2 x
X = np.linspace(0, 16, 801)
WELL = Shape(name="poschl_teller", beta=3, width=1, center=0)
JSON_FIELDS = {
    "energies", "errors", "threshold", "converged", "tolerance", "notices", "searched_to",
    "parities", "statistics", "kinetic", "potential", "rms_distances", "residuals", "masses",
    "pairs", "units", "discretization",
}  # fmt: skip


def near(values, within=1e-6):
    return pytest.approx(values, abs=within, rel=0)


@pytest.fixture
def softiga_solve(tmp_path, monkeypatch, capsys):
    """The installed command, on a problem given as a dict. Returns the status and the JSON."""
    (script,) = metadata.entry_points(group="console_scripts", name="softiga")
    monkeypatch.chdir(tmp_path)
    np.savetxt("half.txt", np.c_[X, WELL(X)])

    def run(problem, *flags):
        Path("problem.json").write_text(json.dumps(problem))
        status = script.load()(["solve", "problem.json", "--json", *flags])
        return status, json.loads(capsys.readouterr().out or "null")

    return run


def test_the_potentials(tmp_path):
    s = 0.5
    shapes = {
        "gaussian": np.exp(-(s**2)),
        "lorentzian_cubed": (1 + s**2) ** -3,
        "poschl_teller": np.cosh(s) ** -2,
        "morse": 2 * np.exp(-s) - np.exp(-2 * s),
        "square_well": 1,
        "soft_coulomb": (1 + s**2) ** -0.5,
        "harmonic": -(s**2) / 2,
        "contact": 0,
    }
    for name, value in shapes.items():
        assert Shape(name, 2, 4, 1)(3.0) == near(-2 * value, 1e-15)
    assert (WELL.name, WELL.beta, WELL.width, WELL.center) == ("poschl_teller", 3, 1, 0)

    formulas = {
        "(x + 1 - 2) * 3 / 4 + x^2 + x**3": 0,
        "cos(pi) + log(e) + ln(1) + log10(100)": 2,
        "(x < 1) + (x <= 0.5 and x >= 0.5) + (x > 1 or not x > 2)": 3,
        "abs(-x) + sign(-x) + sqrt(4) + exp(0) + erf(x) + erfc(x)": 3.5,
        "sin(x) / cos(x) - tan(x) + atan(tan(x))": 0.5,
        "sinh(x) / cosh(x) - tanh(x) + sech(x) * cosh(x)": 1,
        "heaviside(x) + min(x, 0) + max(x, 2) + where(x > 0, 4, 8)": 7,
        "EXP(X - X) * PI / pi": 1,
    }
    for text, value in formulas.items():
        assert Formula(text)(0.5) == near(value, 1e-15), text
    formula = Formula(text="a * a * x", breakpoints=[1, -1], parameters={"A": 2})
    assert formula == Formula("a * a * x", [-1, 1], {"A": 2})
    assert (formula.text, formula.breakpoints, formula(1.0)) == ("a * a * x", (-1, 1), 4)
    assert formula.parameters["a"] == 2

    table = Table(x=[0, 1, 2], values=[-2, -1, 0], interpolation="linear", mirror=True)
    assert table([-0.5, 9]).tolist() == [-1.5, 0]
    assert (table.x.tolist(), table.values.tolist()) == ([0, 1, 2], [-2, -1, 0])
    assert (table.interpolation, table.mirror) == ("linear", True)
    (tmp_path / "v.csv").write_text("id;x;V\n1;2,0;0\n2;1,0;-1\n3;0,0;-2\n")
    assert Table.read(path=tmp_path / "v.csv", interpolation="linear", mirror=True) == table
    assert Table([0, 1, 2], [-2, -1, 0], "cubic", False)(-5.0) == near(-2)


def test_the_systems():
    two = System.two_body(potential=WELL, statistics="boson")
    assert two == System((2, 2), {(1, 2): WELL}, "boson", None)
    three = System.three_body(
        potential=WELL, mass_ratio=4, statistics="fermion", heavy_potential=np.abs
    )
    assert three == System.three_body(WELL, 4, "fermion", np.abs)
    pairs = {(3, 1): WELL, (3, 2): WELL, (1, 2): np.abs}
    assert three == System(masses=(5, 5, 1.25), pairs=pairs, statistics="fermion", identical=(1, 2))
    assert (three.masses, three.pairs, three.bodies) == ((5, 5, 1.25), pairs, 3)
    assert (three.statistics, three.identical) == ("fermion", (1, 2))


def test_a_solve_by_tolerance_and_its_result(tmp_path):
    system, lines = System.two_body(WELL), []
    result = solve(
        system=system, discretization=None, states="all", tolerance=1e-9, progress=lines.append
    )
    assert isinstance(result, Result)
    assert lines and all(isinstance(line, str) for line in lines)
    result.save(path=tmp_path / "result.npz")
    for each in (result, load(path=tmp_path / "result.npz")):
        assert (abs(each.energies - LEVELS) <= each.errors).all()
        assert (each.threshold, each.converged, each.tolerance, each.notices) == (0, True, 1e-9, ())
        assert 0 < each.searched_to <= 1e-9
        assert (each.parities, each.statistics) == ((1, -1), ("boson", "fermion"))
        assert each.kinetic == near([0.4, 0.7])
        assert each.potential == near([-2.4, -1.2])
        assert each.rms_distances()[1, 2][0] == near(np.sqrt(np.pi**2 / 12 - 0.5))
        assert each.residuals.shape == (2,)
        assert each.system == system
        assert each.wavefunction(0, [0, 1e9]) == near([np.sqrt(0.75), 0], 1e-5)
        mesh = each.discretization
        assert mesh.degree * mesh.unknowns * len(mesh.nodes[0]) * len(mesh.coordinates) > 0


def test_a_solve_on_a_given_discretization():
    mesh = Discretization(
        degree=5, elements=(30, 32), half_width=(7, 8), grading="sinh", eta=(0, 0), stretch=(1, 2),
        nodes=None, outlier_free=False,
    )  # fmt: skip
    assert mesh == Discretization(5, (30, 32), (7, 8), "sinh", (0, 0), (1, 2), None, False)
    springs = System((1, 1, 1), dict.fromkeys([(1, 2), (1, 3), (2, 3)], Shape("harmonic")))
    result = solve(springs, mesh, states=1)
    assert result.energies == near([np.sqrt(3)])
    assert result.wavefunction(0, 0.0, 0.0) == near(np.pi**-0.5, 1e-4)
    assert result.discretization == mesh
    assert (result.errors, result.threshold, result.searched_to, result.tolerance) == (None,) * 4
    given = Discretization(degree=4, nodes=np.linspace(-16, 16, 201), eta="auto")
    assert solve(System.two_body(WELL), given).energies == near(LEVELS)


def test_the_depth_the_errors_and_the_version():
    depth = depth_for_energy(potential="poschl_teller", energy=-0.25, reduced_mass=2, state=1)
    assert depth == near(1.5)
    assert depth_for_energy(lambda x: -1 / np.cosh(x) ** 2, -2) == near(3)
    with pytest.raises(InputError):
        solve(System.two_body(WELL), states=0)
    assert issubclass(InputError, ValueError) and issubclass(ConvergenceError, RuntimeError)
    printed = subprocess.check_output([sys.executable, "-m", "softiga", "--version"], text=True)
    assert printed.split() == ["softiga", softiga.__version__]


@pytest.mark.parametrize(
    ("potential", "described"),
    [
        (
            {"shape": "poschl_teller", "beta": "6/2", "width": 1, "center": 2},
            {"shape": "poschl_teller", "beta": 3, "width": 1, "center": 2},
        ),
        (
            {"shape": "poschl_teller", "two_body_energy": -2},
            {"shape": "poschl_teller", "beta": near(3), "width": 1, "center": 0},
        ),
        (
            {"formula": "-A*sech(x)^2", "parameters": {"A": 3}, "breakpoints": [1]},
            {"formula": "-A*sech(x)^2", "parameters": {"a": 3}, "breakpoints": [1]},
        ),
        ({"table": "half.txt", "interpolation": "cubic", "mirror": True}, {"table_rows": 801}),
    ],
    ids=["beta", "two_body_energy", "formula", "table"],
)
def test_the_keys_of_a_potential_and_the_json(softiga_solve, potential, described):
    problem = {"Bodies": 2, "potential": potential, "states": "all", "tolerance": "10^-6"}
    status, printed = softiga_solve(problem)
    assert status == 0
    assert printed.keys() >= JSON_FIELDS
    assert printed["energies"] == near(LEVELS)
    assert printed["pairs"]["1-2"] == described
    assert (printed["masses"], printed["tolerance"], printed["converged"]) == ([2, 2], 1e-6, True)
    assert len(printed["rms_distances"]["1-2"]) == len(printed["errors"]) == 2
    assert "hbar = 1" in printed["units"]
    summary = {"degree", "coordinates", "unknowns", "elements", "lengths"}
    assert printed["discretization"].keys() >= summary


def test_the_keys_of_three_bodies_and_of_a_discretization(softiga_solve):
    mesh = {
        "degree": 2, "elements": [40, 42], "half_width": [12, 14], "grading": "sinh",
        "stretch": [2, 2], "eta": ["1/720", 0], "outlier_free": False,
    }  # fmt: skip
    well = {"shape": "gaussian", "beta": 1}
    common = {"states": 1, "statistics": "fermion", "discretization": mesh}
    _, scaled = softiga_solve({"bodies": 3, "mass_ratio": 1, "potential": well, **common})
    pairs = {"3-1": well, "2-3": well}
    _, plain = softiga_solve({"masses": [2, 2, 2], "pairs": pairs, "identical": [1, 2], **common})
    assert scaled["energies"] == near([-0.54255], 1e-3)
    assert plain["energies"] == near(scaled["energies"], 1e-12)
    assert (plain["errors"], plain["statistics"], plain["parities"]) == (None, ["fermion"], [-1])
    assert plain["discretization"].items() >= {**mesh, "eta": [1 / 720, 0], "nodes": None}.items()


def test_the_flags_and_exit_statuses(softiga_solve):
    problem = {"bodies": 2, "potential": {"shape": "poschl_teller", "beta": 3}}
    assert softiga_solve(problem, "--plot", "--output", "result.npz")[0] == 0
    assert softiga_solve(problem, "--plot", "picture.pdf", "--output", "result.npz")[0] == 0
    assert softiga_solve(problem, "--plot", "picture.svg")[0] == 0
    for name, mark in {"problem.png": b"PNG", "picture.pdf": b"PDF", "picture.svg": b"svg"}.items():
        assert mark in Path(name).read_bytes()[:200]
    with np.load("result.npz", allow_pickle=False) as archive:
        header = json.loads(archive["header"].tobytes())
        assert archive.keys() >= {"energies", "errors", "kinetic", "potential", "residuals"}
        assert archive.keys() >= {"knots_0_0", "coefficients_0", "origin_0", "directions_0"}
    assert header["format"] == "softiga-result"
    assert header.keys() >= {"format_version", "softiga_version", "system", "discretization"}
    assert softiga_solve({**problem, "unknown": 1}) == (2, None)
    assert softiga_solve({**problem, "tolerance": "1e-20"})[0] == 3
