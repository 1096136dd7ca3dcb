"""A user's study: its config, its numbers, and what it says of them.

Most tests run the scripts in this process, since each job of Snakemake spends a second on imports.
"""

import re
import runpy
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
import yaml
from scipy.integrate import simpson
from scipy.special import ai_zeros

import softiga
from softiga_studies import (
    config,
    config_files,
    errors,
    methods,
    parquet,
    remarks,
    sections,
    spectra,
    studies,
)
from softiga_studies.config import ConfigError
from softiga_studies.plots import style

ROOT = Path(__file__).parents[2]
WELL = {"bodies": 2, "potential": {"shape": "poschl_teller", "beta": 3}}  # binds at -2 and -1/2
SPRING = {"masses": [1], "potential": {"shape": "harmonic"}}


def settings_of(*files, **keys):
    """Return the settings that the Snakefile would have."""
    merged = config_files.read([ROOT / "config.yaml", *files], keys)
    schema = ROOT / "workflow/schemas/config.schema.yaml"
    settings = config.checked(merged, schema, lambda each: studies.expanded(each, {}))
    sections.check(settings, studies.KINDS)
    return settings


class Outputs(SimpleNamespace):
    def __iter__(self):
        return iter(vars(self).values())


class Params(SimpleNamespace):
    def items(self):
        return vars(self).items()


def run_script(name, inputs, outputs, **params):
    job = SimpleNamespace(rule=name, log=["log"], params=Params(**params))
    job.input, job.output = Outputs(**inputs), Outputs(**outputs)
    (script,) = ROOT.glob(f"scripts/*/{name}.py")
    return runpy.run_path(str(script), {"snakemake": job})


class Study:
    """This is one study, whose jobs run in the working folder."""

    def __init__(self, settings, name):
        self.settings, self.problem = settings, f"studies/{name}"
        self.path = f"{name}.parquet"
        spec = config.reference(settings, self.problem)
        run_script("reference", {}, {"data": self.path}, spec=spec)
        self.reference = parquet.read(self.path)[0]

    def data(self, kind):
        spec = config.study(self.settings, self.settings[kind][f"{self.problem}/{kind}"])
        run_script(kind, {"reference": self.path}, {"data": "data.parquet"}, spec=spec)
        return parquet.read("data.parquet")[0]

    def table(self, script):
        """Lay out the last data, and return the Markdown."""
        paths = {ending: f"table.{ending}" for ending in ("csv", "md", "tex")}
        run_script(script, {"data": "data.parquet"}, paths)
        return Path("table.md").read_text(encoding="utf-8")

    def figure(self, kind, monkeypatch, **params):
        """Draw the last data, without the cost of rendering them."""
        drawn = []
        monkeypatch.setattr(style, "save", lambda draw, *_: drawn.append(draw()))
        paths = {"png": "log", "pdf": "log"}
        run_script(f"plot_{kind}", {"data": "data.parquet"}, paths, printed=[], **params)
        return drawn[0]


@pytest.fixture
def study(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda problem, **keys: Study(
        settings_of(studies={"mine": {"problem": problem, **keys}}), "mine"
    )


@pytest.fixture
def morse(study):
    return Study(settings_of(ROOT / "examples/studies/morse.yaml"), "morse")


def test_the_morse_example_has_the_exact_energies(morse):
    exact = -((4 - (np.arange(3) + 0.5) / 1.5) ** 2) / 2
    reference = morse.reference
    assert (abs(reference["whole_energy"] - exact) <= reference["whole_error"]).all()
    assert reference["whole_error"].max() < 1e-12
    # Walls only raise an energy, and those of this box do so by little.
    lift = reference["energy"] - exact
    assert (lift >= -reference["own_error"]).all() and lift.max() < 1e-9

    data = morse.data("eigenvalues").query("label == 'softIGA, p = 3, η = 1/30240'")
    assert abs(data["energy"].to_numpy() - exact).max() < 1e-9
    assert "| No box | 1 | -6.722222222222 |" in morse.table("eigenvalue_table")


def test_the_morse_example_has_the_orders_2p_and_2p_plus_2(morse, monkeypatch):
    data = morse.data("convergence")
    expected = np.where(data["eta"] > 0, 2 * data["degree"] + 2, 2 * data["degree"])
    assert set(expected) == {2, 4, 6, 8}
    assert (abs(data["order"] - expected) < 0.5).all()  # so each rounds to its own
    assert not (data["fitted"] & (data["error"] <= data["floor"])).any()
    assert len(re.findall(r"^\| \w+, p = ", morse.table("convergence_table"), re.M)) == 18

    curves = morse.figure("convergence", monkeypatch).axes[0].get_lines()
    assert len({curve.get_label().partition(":")[0] for curve in curves}) == 6
    assert len({(curve.get_color(), curve.get_marker()) for curve in curves}) == 6


def test_the_best_eta_of_the_morse_example_is_near_the_superconvergent_one(morse):
    data = morse.data("softness").query("state == 1")
    best = data.groupby("degree")["best_eta"].first()
    # They differ by O((k h)^2), where k is at most the wave number 4 at the bottom of the well.
    assert best.to_numpy() == pytest.approx([1 / 12, 1 / 720, 1 / 30240], rel=(4 * 15 / 120) ** 2)
    assert "| softIGA, p = 3 | 1 | 3." in morse.table("softness_table")


def test_the_error_of_the_box_falls_at_twice_the_rate_of_the_tail(study):
    data = study(WELL, half_width=12, degrees=[3]).data("box_size")
    # The ground state falls as exp(-2 x). The next term, exp(-2 x) smaller, is below 2 % here.
    assert data["slope"].to_numpy() == pytest.approx(-4 / np.log(10), rel=0.02)


def test_errors_at_the_reference_s_own_are_marked_everywhere(study, monkeypatch, capsys):
    mine = study(WELL, half_width=12, degrees=[5], elements=[60, 90, 400, 800])
    data = mine.data("convergence")
    assert not data.query("elements == 800")["fitted"].any()
    assert errors.REACHED in capsys.readouterr().err
    assert errors.REACHED in mine.table("convergence_table")
    assert errors.REACHED in mine.figure("convergence", monkeypatch).texts[0].get_text()


def test_a_step_lowers_the_order_and_the_study_says_so(study):
    well = {"bodies": 2, "potential": {"shape": "square_well", "beta": 2}, "states": 1}
    # The steps, at 1 and -1, lie a third of the way into an element of each mesh.
    data = study(well, half_width=12, degrees=[3], elements=[32, 128, 512]).data("convergence")
    assert abs(data.query("eta == 0")["order"] - 3).max() < 0.5
    assert any("steps or kinks" in remark for remark in remarks.of(data))


def test_a_wall_and_a_field_give_airy_s_zeros_in_units_of_any_size(study):
    # With a mass of 1/(2 s), the energies of s x are s times those zeros.
    problem = {"masses": [5e8], "potential": {"formula": "1e-9 * x"}, "domain": [0, "inf"]}
    mine = study(problem, box=[0, 16], degrees=[2])
    exact = -1e-9 * ai_zeros(3)[0]
    assert mine.reference["energy"].to_numpy() == pytest.approx(exact, rel=1e-11, abs=0)
    assert abs(mine.data("convergence").query("eta == 0")["order"] - 4).max() < 0.5
    assert mine.data("box_size")["error"].min() < 1e-9 * 1e-7


def test_two_particles_in_a_trap_have_the_ladder_of_their_springs(study):
    problem = {"masses": [1, 1], "external": {"shape": "harmonic"}, "statistics": "fermion"}
    mine = study(problem | {"states": 1}, half_width=12, degrees=[2], elements=[32, 48, 64])
    assert abs(mine.reference["energy"][0] - 2) <= errors.floors(mine.reference)[0]
    data = mine.data("convergence")
    assert abs(data["order"] - data["expected_order"]).max() < 0.5


@pytest.mark.parametrize("shape", ["gaussian", "square_well"])
def test_the_own_error_of_a_three_body_reference_covers_the_true_one(study, shape):
    # The box is so wide that it adds nothing, and the solve with no box shares no mesh with it.
    problem = {"bodies": 3, "mass_ratio": 2, "potential": {"shape": shape, "beta": 2}, "states": 1}
    (state,) = study(problem, half_width=16, degrees=[1]).reference.itertuples()
    assert abs(state.energy - state.whole_energy) <= state.own_error + state.whole_error
    assert state.own_error < 1e-3


def test_a_state_that_a_mesh_does_not_bind_is_left_out(study):
    problem = {"bodies": 3, "mass_ratio": 1, "potential": {"shape": "gaussian", "beta": 1}}
    mine = study(problem, half_width=16, degrees=[1], elements=[6, 40])
    data = mine.data("convergence").query("state == 2 and eta == 0")
    assert len(mine.reference) == 2
    assert data["energy"].isna().tolist() == [True, False] * 2
    assert any("do not bind" in remark for remark in remarks.of(data))


def test_a_wave_function_of_a_degenerate_level_is_compared_with_that_level(study):
    # The wells are too far apart to tunnel, and the mesh of a lopsided box favours one of them.
    problem = {"masses": [1], "potential": {"formula": "(x^2 - 25)^2 / 8"}, "states": 2}
    mine = study(problem, box=[-8, 8.3], degrees=[3], elements=[100, 200])
    data = mine.data("two_body_states")
    assert data["psi_error"].max() < 1e-2  # that of a wrong partner is of order 1
    assert any("cannot tell" in remark for remark in remarks.of(data))


def test_a_mesh_on_which_eta_auto_is_given_up_is_not_called_soft(study):
    # Neighbouring elements of the coarser mesh differ twelvefold in width.
    mine = study(WELL, half_width=1000, grading="sinh", degrees=[2], elements=[6, 100])
    data = mine.data("convergence").query("eta > 0 and state == 1 and panel == 0")
    assert data["energy"].isna().tolist() == [True, False]
    assert any("coercivity limit" in remark for remark in remarks.of(data))


def test_a_best_eta_outside_the_sweep_is_not_made_up(study):
    mine = study(SPRING, half_width=8, softness={"methods": [{"degree": 1, "eta": 0.05}]})
    assert mine.data("softness")["best_eta"].isna().all()
    assert "no best η in it" in mine.table("softness_table")


def test_other_splines_and_a_formula_for_eta_have_curves_of_their_own(study):
    listed = [
        {"degree": 2, "eta": 0},
        {"degree": 2, "eta": "auto"},
        {"degree": 2, "eta": {"formula": "1/720 + 0*x"}},
        {"degree": 2, "eta": 0, "continuity": 0},
        {"degree": 2, "eta": "auto", "continuity": 0},
    ]
    data = study(SPRING, half_width=8, methods=listed).data("eigenvalues").query("state == 1")
    plain, auto, formula, fem, soft_fem = data["energy"][1:]
    assert data["label"].nunique() == 5
    assert formula == pytest.approx(auto, abs=1e-13)  # round-off
    assert 0.5 < fem < plain  # the C0 space holds the C1 one
    explicit = softiga.Discretization(2, 240, 8, eta=1 / 24, continuity=0)
    by_hand = softiga.solve(softiga.Problem(SPRING).system, explicit, states=1).energies[0]
    assert soft_fem == pytest.approx(by_hand, abs=1e-13)
    assert methods.label(listed[-1]) == "softFEM, p = 2, η = 1/24"


def test_sweeps_of_one_degree_are_joined_and_one_may_end_at_zero(study, monkeypatch):
    listed = [{"degree": 1, "eta": 0.05}, {"degree": 1, "eta": 0.2}, {"degree": 2, "eta": 0}]
    mine = study(SPRING, half_width=8, softness={"methods": listed, "steps": 2})
    data = mine.data("softness").query("state == 1")
    assert data["eta"].tolist() == [0, 0.025, 0.05, 0.1, 0.2, 0]
    assert 0.05 < data["best_eta"].iloc[0] < 0.1
    assert len(mine.figure("softness", monkeypatch).axes) == 2
    assert "no best η in it" in mine.table("softness_table")


@pytest.mark.parametrize("grading", ["uniform", "sinh"])
def test_the_reference_of_a_whole_spectrum_is_exact_within_its_floor(study, grading):
    # A constant potential shifts the eigenvalues (j pi)^2, here the lowest to near 0.
    problem = {"masses": [0.5], "domain": [0, 1], "potential": {"formula": "-9.87 + 0*x"}}
    mine = study(problem, grading=grading, degrees=[1, 3], elements=[20, 40])
    data = mine.data("whole_spectrum")
    unshifted = (data["mode"] * np.pi) ** 2
    assert (abs(data["reference"] + 9.87 - unshifted) <= data["floor"] * unshifted).all()
    signed = (data["energy"] + 9.87) / unshifted - 1
    assert (abs(data["signed"] - signed) <= data["floor"] * (1 + abs(signed))).all()
    assert data["floor"].max() < 1e-5
    assert data.groupby("label", sort=False)["share"].agg(list).map(len).tolist() == [
        39,
        39,
        41,
        39,
    ]


def test_the_whole_spectrum_shows_outliers_branches_and_the_fall(study, monkeypatch):
    listed = [{"degree": 1, "eta": "auto"}, {"degree": 5, "eta": 0}]
    listed += [{"degree": 2, "eta": 0, "continuity": 0}]
    mine = study({"masses": [0.5], "domain": [0, 1]}, methods=listed, elements=[20, 40])
    linear, quintic, elements = (
        curve for _, curve in mine.data("whole_spectrum").groupby("label", sort=False)
    )
    s = 2 - 2 * np.cos(39 * np.pi / 40)  # the top mode's symbol is s - eta s^2
    assert linear["plain_over_top"].iloc[0] == pytest.approx(1 / (1 - s / 12), rel=1e-12)
    assert quintic["is_outlier"].sum() == 4  # two even derivatives at each wall
    assert np.diff(elements["signed"]).argmax() + 1 == 40  # the optical branch starts after n modes
    assert "| IGA, p = 5 | 43 | 1 | 4 |" in mine.table("whole_spectrum_table")
    assert len(mine.figure("whole_spectrum", monkeypatch).axes) == 6


def test_a_whole_spectrum_has_no_condition_number_with_a_pole(study):
    problem = {"masses": [1], "domain": [0, 20], "potential": {"formula": "-1 / x"}, "states": 1}
    data = study(problem, degrees=[2], elements=[20, 40]).data("whole_spectrum")
    assert data["condition"].isna().all() and data["error"].notna().all()
    assert any("no condition number" in remark for remark in remarks.of(data))


def test_the_advice_on_too_large_a_spectrum_is_the_most_that_passes():
    problem = {"bodies": 3, "mass_ratio": 1, "potential": WELL["potential"]}

    def settings(**keys):
        return settings_of(studies={"mine": {"problem": problem, "half_width": 9, **keys}})

    assert "studies/mine/whole_spectrum" not in settings()["whole_spectrum"]
    with pytest.raises(ConfigError, match="at most 27 elements"):
        settings(whole_spectrum={"elements": 28})
    assert (
        "studies/mine/whole_spectrum" in settings(whole_spectrum={"elements": 27})["whole_spectrum"]
    )
    mesh = softiga.Discretization(1, spectra.MAX_UNKNOWNS + 2, 9)
    with pytest.raises(softiga.InputError, match=f"limit of {spectra.MAX_UNKNOWNS}"):
        softiga.Matrices(softiga.Problem(WELL).system, mesh).spectrum()


def test_the_errors_of_a_wave_function_are_those_from_the_exact_one(study, monkeypatch):
    mine = study(WELL, half_width=12, degrees=[2], elements=[80, 120, 160])
    data = mine.data("function_errors")
    assert abs(data["order"] - data["expected_order"]).max() < 0.5
    assert set(data["expected_order"]) == {2, 3}

    x = np.linspace(-12, 12, 80 * 200 + 1)
    exact = np.sqrt(3 / 4) / np.cosh(x) ** 2
    result = softiga.solve(softiga.Problem(WELL).system, softiga.Discretization(2, 80, 12, eta=0))
    differences = [
        result.wavefunction(0, x) - exact,
        result.wavefunction(0, x, derivative=1) + 2 * np.tanh(x) * exact,
    ]
    norms = [np.sqrt(simpson(each**2, x=x)) for each in differences]
    # The study's Gauss rule leaves out terms of about (k h)^4 / 4!, with k h = 0.6.
    assert data.query("elements == 80 and eta == 0")["error"].tolist() == pytest.approx(norms, 5e-3)
    assert "| IGA, p = 2 | 1 | L2 | 3." in mine.table("convergence_table")
    assert len(mine.figure("function_errors", monkeypatch).axes) == 2


def test_errors_of_wave_functions_at_the_eigen_solver_s_own_are_not_fitted(study):
    data = study(WELL, half_width=12, degrees=[5], elements=[90, 120, 1000]).data("function_errors")
    assert not data.query("elements == 1000")["fitted"].any()
    assert errors.REACHED in remarks.of(data)


@pytest.mark.parametrize("masses", [[1, 1], [1, 3]])
def test_wave_functions_of_two_in_a_trap_converge_even_in_a_degenerate_level(study, masses):
    problem = {"masses": masses, "external": {"shape": "harmonic"}, "states": 2}
    keys = {"degrees": [2], "elements": [32, 48], "function_errors": {"states": [2]}}
    data = study(problem, half_width=9, **keys).data("function_errors")
    assert abs(data["order"] - data["expected_order"]).max() < 0.5
    assert data["overlap"].to_numpy() == pytest.approx(1, abs=data["error"].max() ** 2)
    assert set(data["level_size"]) == {2 if masses[0] == masses[1] else 1}


def test_the_cost_sets_each_soft_method_beside_the_next_degree(study, monkeypatch):
    mine = study(WELL, half_width=12, degrees=[1, 2], elements=[100, 200], cost={"repeats": 1})
    data = mine.data("cost").query("state == 1 and elements == 200")
    assert data["degree"].tolist() == [1, 1, 2, 2, 3]
    band = data["degree"] + (data["eta"] > 0)
    assert (data["nonzeros"] == (2 * band + 1) * data["unknowns"] - band * (band + 1)).all()
    error = abs(data["energy"].to_numpy() + 2)  # the box adds only about exp(-48)
    assert data["over_next"].dropna().tolist() == pytest.approx(error[[1, 3]] / error[[2, 4]], 1e-4)
    assert "| IGA, p = 3 | 201 | 1395 |" in mine.table("cost_table")
    curves = mine.figure("cost", monkeypatch, costs=["nonzeros"]).axes[0].get_lines()
    assert len({(curve.get_color(), curve.get_marker()) for curve in curves}) == 5


def test_the_config_of_an_earlier_release_has_a_default_run_without_the_cost(checkout):
    assert "cost" in checkout.rules("--dry-run")
    earlier = "--replace-workflow-config", "--configfile", str(ROOT / "tests/data/config_1.yaml")
    rules = checkout.rules("--dry-run", *earlier)
    assert "article" in rules and "cost" not in rules


@pytest.mark.parametrize(
    ("problem", "keys", "message"),
    [
        ({"masses": [1, 1, 1], "dimension": 3}, {}, "problem: dimension is 3"),
        ({"bodies": 4, "mass_ratio": 2}, {}, "problem: bodies: .* at most three"),
        ({"potential": {"shape": "contact", "beta": 1}}, {}, "problem: .*contact"),
        ({"potentail": {}}, {}, "problem: unknown key 'potentail'"),
        ({"tolerance": 1e-6}, {}, "problem: remove 'tolerance'"),
        ({"potential": {"table": "none.csv"}}, {}, "problem: .*none.csv"),
        ({"potential": {"shape": "harmonic"}, "states": "all"}, {}, "problem: .*states"),
        ({"domain": [0, "inf"]}, {}, "half_width: the box .* reaches past the domain"),
        ({}, {"degree": [2]}, ": unknown key 'degree': did you mean 'degrees'"),
        ({}, {"box": [-3, 3]}, ": give half_width or box, not both"),
        ({}, {"softness": {"step": 3}}, "softness: unknown key 'step'"),
        ({}, {"methods": [{"degree": 1, "eta": "best"}]}, "methods.0.eta"),
        ({}, {"methods": [{"degree": 3, "eta": 0.01}]}, "methods: .*coercivity limit"),
        ({}, {"softness": {"methods": [{"degree": 3, "eta": 0.01}]}}, "softness.*coercivity"),
        ({}, {"whole_spectrum": {"elements": 3000}}, "whole_spectrum.elements: .* 9008 .* 8000"),
        ({"states": 1}, {"function_errors": {"states": [2]}}, "function_errors: .*only 1 state"),
        ({}, {"cost": {"repeats": 0}}, "cost.repeats"),
        ({}, {"three_body_states": {}}, "three_body_states: the problem has 2 bodies"),
        ({"states": 1}, {"two_body_states": {"state": 2}}, "two_body_states: .*only 1 state"),
    ],
)
def test_a_bad_study_is_refused_by_its_key(problem, keys, message):
    base = {"potential": WELL["potential"]} if "masses" in problem else WELL
    with pytest.raises(ConfigError, match=rf"^config\.studies\.mine\.?{message}"):
        settings_of(studies={"mine": {"problem": base | problem, "half_width": 10, **keys}})


def test_the_manual_shows_the_example_and_a_long_form_that_is_accepted():
    page = (ROOT / "docs/soft_methods.md").read_text(encoding="utf-8")
    short, long = re.findall(r"^```yaml\n(.*?)^```", page, re.M | re.S)
    assert short in (ROOT / "examples/studies/morse.yaml").read_text(encoding="utf-8")
    settings = settings_of(ROOT / "examples/studies/three_bodies.yaml", **yaml.safe_load(long))
    assert config.case(settings, "quartic")["box"] == [-5, 5]
    assert len(studies.parts(settings, "three_bodies")) == 8
    assert [kind for kind in studies.KINDS if f"| `{kind}` |" not in page] == []


def test_a_study_has_outputs_of_its_own_and_follows_its_table(checkout):
    kinds = dict.fromkeys(studies.KINDS.keys() - {"eigenvalues"}, False)
    problem = {"bodies": 2, "potential": {"table": "well.csv"}}
    text = yaml.safe_dump({"studies": {"mine": {"problem": problem, "half_width": 9, **kinds}}})
    (checkout.path / "examples/mine.yaml").write_text(text)
    arguments = "--configfile", "examples/mine.yaml"

    assert "results/studies/mine.md" in checkout.run("studies", *arguments)
    assert "| softIGA, p = 3" in (checkout.path / "results/studies/mine.md").read_text()
    made = [path for path in (checkout.path / "results").rglob("*") if path.is_file()]
    assert all("studies" in path.parts for path in made)
    assert "studies/" not in checkout.run("--dry-run", *arguments)

    with (checkout.path / "examples/well.csv").open("a") as table:
        table.write("10.1,0\n")
    assert "reference" in checkout.rules("studies", "--dry-run", *arguments)


def test_a_mass_with_steps_has_a_whole_spectrum(study):
    """Each step adds p - 1 functions to the basis, wherever it lies among the nodes."""
    mass = {"formula": "where(abs(x) < 1.03, 1, 2)"}
    problem = {"masses": [mass], "potential": {"shape": "gaussian", "beta": 5}, "states": 1}
    data = study(problem, half_width=6, degrees=[2], elements=[20, 30]).data("whole_spectrum")
    assert set(data["unknowns"]) == {30 + 2}
    assert data.query("mode == 1")["error"].max() < 1e-2
