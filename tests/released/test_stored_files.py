"""What earlier releases wrote still opens, whole. tests/data/README.md lists the samples."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import special

from softiga import Discretization, Shape, System, load, solve
from softiga_studies import config, parquet
from softiga_studies.sweeps import batch, table

DATA = Path(__file__).parents[1] / "data"


@pytest.mark.parametrize("path", sorted(DATA.glob("*.npz")), ids=lambda path: path.stem)
def test_a_result_opens_with_all_that_it_holds_and_is_saved_again(path, tmp_path):
    load(path).save(tmp_path / "again.npz")
    with np.load(path) as archive:
        stored = {**json.loads(archive["header"].tobytes()), **archive}
    for result in (load(path), load(tmp_path / "again.npz")):
        for name in (
            "energies", "errors", "kinetic", "potential", "residuals", "threshold", "tolerance",
            "converged", "searched_to", "parities", "statistics", "notices",
        ):  # fmt: skip
            np.testing.assert_equal(getattr(result, name), stored.get(name), err_msg=name)
        assert result.method == stored.get("method", "splines")
        for mass, stored_mass in zip(result.system.masses, stored["system"]["masses"], strict=True):
            if isinstance(stored_mass, dict):
                assert mass.text == stored_mass["formula"]
            else:
                assert mass == float(stored_mass)
        assert result.discretization.degree == stored["discretization"]["degree"]


@pytest.mark.parametrize(
    "name",
    [
        "1_formula",
        "1_formula_e",
        "1_table",
        "1_sparse_table",
        "1_function",
        "2_formula",
        "2_sparse_table",
        "4_grid",
    ],
)
def test_the_stored_potential_is_the_one_that_gave_the_stored_states(name):
    """<V> from the loaded potential and wave function; the rule's own error is below 1e-6."""
    result = load(DATA / f"result_{name}.npz")
    x, step = np.linspace(-30, 30, 600_001, retstep=True)
    for state, stored in enumerate(result.potential):
        mean = step * result.system.pairs[1, 2](x) @ result.wavefunction(state, x) ** 2
        assert mean == pytest.approx(stored, abs=1e-6)


def test_three_bodies_by_tolerance():
    result = load(DATA / "result_format_1.npz")
    assert result.system == System((1, 1, 1), dict.fromkeys(result.system.pairs, Shape("harmonic")))
    assert abs(result.energies - np.sqrt(3)) <= result.errors
    assert result.wavefunction(0, 0, 0) == pytest.approx(np.pi**-0.5, abs=1e-3)


def test_three_bodies_on_a_given_mesh():
    result = load(DATA / "result_1_given_mesh.npz")
    assert result.system == System.three_body(Shape("gaussian"), 1, "boson")
    assert result.discretization == Discretization(2, (12, 14), 8, "sinh")
    x, step = np.linspace(-8, 8, 321, retstep=True)
    norm = step**2 * np.sum(result.wavefunction(0, x, x[:, np.newaxis]) ** 2)
    assert norm == pytest.approx(1, abs=1e-5)


def test_the_data_of_a_study():
    frame, parameters = parquet.read(DATA / "study_1.parquet")
    assert frame["energy"][:2].tolist() == pytest.approx([-0.9777963446, -0.5425519761], abs=1e-9)
    assert (len(frame), parameters["problem"], parameters["elements"]) == (10, "ratio_1", 80)


def test_a_sweep_s_table_is_remade_from_its_stored_batch():
    stored, parameters = parquet.read(DATA / "sweep_1.parquet")
    remade = table.gathered(parameters, [parquet.read(DATA / "sweep_batch_1.parquet")[0]])
    pd.testing.assert_frame_equal(remade[list(stored)], stored)
    written = pd.read_csv(DATA / "sweep_1.csv")
    assert list(remade)[: written.shape[1]] == list(written)
    assert written["energy"].dropna().tolist() == pytest.approx([-0.5, -2, -0.5], abs=1e-9)


def test_a_sweep_s_journal():
    keys = {json.loads(line)["key"] for line in (DATA / "journal-1.jsonl").read_text().splitlines()}
    rows = [row for point in batch._journalled(DATA, keys).values() for row in point]
    assert [row["status"] for row in rows].count("ok") == 4
    assert min(row.get("energy", 0) for row in rows) == pytest.approx(-2, abs=1e-9)


def test_the_configuration(root):
    schema = root / "workflow/schemas/config.schema.yaml"
    settings = config.checked(config.load_yaml(DATA / "config_1.yaml"), schema)
    assert settings["meshes"]["three_body"]["half_width"] == 20.4936


@pytest.mark.parametrize("name", ["3_molecule", "3_disk"])
def test_a_result_of_one_coordinate_keeps_its_space_and_potential(name):
    result = load(DATA / f"result_{name}.npz")
    system = result.system
    assert (system.dimension, system.units is None) == ((2, True) if "disk" in name else (3, False))
    r, step = np.linspace(0, 3 if "disk" in name else 12, 200_001, retstep=True)
    potential = system.potential or system.pairs[1, 2]
    density = step * result.wavefunction(0, r[1:]) ** 2
    assert density.sum() == pytest.approx(1, abs=1e-6)
    assert density @ potential(r[1:]) == pytest.approx(result.potential[0], rel=1e-6)


def test_three_in_a_well_keep_their_trap_channel_and_densities():
    result = load(DATA / "result_5_three_in_a_well.npz")
    assert result.system == System([1, 1, 1], {}, "fermion", external=Shape("poschl_teller", 6))
    assert result.channel == ((0, 1, 2), (3,))
    assert abs(result.energies + 7) <= result.errors
    assert result.wavefunction(0, 0, 1, -1) == pytest.approx(-result.wavefunction(0, 1, 0, -1))
    assert 3 * result.expectation("-6*sech(x)^2", (1, 0)) == pytest.approx(
        result.potential, abs=1e-2
    )
    # At x = 0 just the first and third orbitals are there, with the densities 15/16 and 3/16.
    assert result.density(0, 0) == pytest.approx(18 / 16, abs=1e-2)


def test_fermions_in_a_plane_keep_states_of_both_parities():
    result = load(DATA / "result_6_plane.npz")
    assert result.system == System([1, 1], {}, "fermion", external=Shape("harmonic"), dimension=2)
    assert sorted(result.parities) == [-1, 1] and (abs(result.energies - 4) <= result.errors).all()
    r1, r2, area = 0.6, 0.8, 0.24  # a right triangle, so r_12 = 1
    gaussian = np.exp(-(r1**2 + r2**2) / 2) / np.pi
    for state, parity in enumerate(result.parities):
        exact = (r1**2 - r2**2) / np.sqrt(2) if parity > 0 else 2 * np.sqrt(2) * area
        assert result.wavefunction(state, 1, r1, r2) == pytest.approx(exact * gaussian, abs=1e-3)


def test_a_heavy_pair_keeps_its_coordinates():
    result = load(DATA / "result_6_heavy_pair.npz")
    assert result.system.charges == (1, -1, 1) and result.channel == ((1, 2), (3,))
    attraction = 2 * result.expectation("1/r", (1, 2))
    assert result.expectation("1/r", (1, 3)) - attraction == pytest.approx(
        result.potential, abs=1e-5
    )


def test_a_function_keeps_its_scattering_length():
    """That of -l (l + 1) sech^2(x) / 2 is (pi / 2) cot(pi l / 2) + digamma(l + 1) + gamma."""
    result, index = load(DATA / "result_7_function.npz"), (np.sqrt(17) - 1) / 2
    exact = np.pi / 2 / np.tan(np.pi * index / 2) + special.digamma(index + 1) + np.euler_gamma
    length, error, *_ = result.scattering()
    assert abs(length - exact) <= error < 1e-11 and result.system.pairs[1, 2].mirror


def test_a_result_keeps_the_kind_of_its_wave_functions_and_its_count():
    with np.load(DATA / "result_8_three_bodies.npz") as archive:
        header = json.loads(archive["header"].tobytes())
    result = load(DATA / "result_8_three_bodies.npz")
    assert (header["format_version"], header["kind"]) == (8, "splines")
    assert result.completeness == header["completeness"] and "random test" in result.completeness
    assert abs(result.energies - np.sqrt(3)) <= result.errors
    assert result.wavefunction(0, 0, 0) == pytest.approx(np.pi**-0.5, abs=1e-3)


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("1_given_mesh", "those of the given box and mesh"),
        ("1_no_states", "from the potentials alone"),
        ("format_1", "by the signs of a factorization"),
        ("4_grid", "every level was computed"),
        ("5_three_in_a_well", "by a seeded random test"),
        ("6_plane", "by a seeded random test"),
    ],
)
def test_an_older_result_still_says_how_its_states_were_counted(name, words, tmp_path):
    result = load(DATA / f"result_{name}.npz")
    result.save(tmp_path / "again.npz")
    assert words in result.completeness
    assert load(tmp_path / "again.npz").completeness == result.completeness


def test_a_mass_and_a_softness_that_vary_are_kept():
    result = load(DATA / "result_9_varying_mass.npz")
    again = solve(result.system, result.discretization, states=1)
    assert again.energies == pytest.approx(result.energies, rel=1e-12)
    assert result.energies == pytest.approx([1 / 4 + (np.pi / np.log(2)) ** 2], rel=1e-4)
    assert (result.unknowns, result.discretization.continuity) == (23, 0)


def test_four_in_a_trap_keep_their_force_and_their_ladder():
    """W = rho^2 / 2 adds 8/3 to the square of each relative frequency."""
    result = load(DATA / "result_9_four_in_a_trap.npz")
    frequency = np.sqrt(1 + 8 / 3)
    assert (abs(result.energies - 1.5 * frequency - [0.5, 1.5]) <= result.errors).all()
    assert result.system.three_body_potential == Shape("harmonic")
    peak = (frequency**3 / np.pi**4) ** 0.25
    assert result.wavefunction(0, 0, 0, 0, 0) == pytest.approx(peak, rel=1e-2)


def test_charges_keep_their_sheet():
    result = load(DATA / "result_9_sheet.npz")
    assert (result.system.dielectric, result.system.keldysh_length) == (2, 3)
    assert solve(result.system, states=1).energies == pytest.approx(result.energies, abs=1e-4)
