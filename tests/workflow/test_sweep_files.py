"""A sweep's file is read as a problem file is."""

import pandas as pd
import pytest
from sweeping import solved

from softiga_studies import config_files
from softiga_studies.config import ConfigError
from softiga_studies.plots import sweep as sweep_plot
from softiga_studies.sweeps.points import Sweep

TEXT = """# Pöschl-Teller
sweeps:
  s:
    problem: {bodies: 2, potential: {shape: poschl_teller, beta: 1}, states: 1}
    vary:
      potential.beta: [010, 3.0D0, 2/2]
"""


def sweep(tmp_path, text, encoding="utf-8"):
    (tmp_path / "s.yaml").write_bytes(text.encode(encoding))
    result = Sweep("s", config_files.read([], {"sweep_file": tmp_path / "s.yaml"})["sweeps"]["s"])
    result.check()
    return result


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_numbers_are_decimal_in_every_encoding(tmp_path, encoding):
    assert sweep(tmp_path, TEXT, encoding).values == {"potential.beta": [10, 3, 1]}


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("[010, 3.0D0, 2/2]", "[20:1]", "'20:1' is not a number"),
        ("[010, 3.0D0, 2/2]", "{from: 1, to: 20:1, step: 1}", "to must be a number"),
        ("states: 1", "states: 1, states: 2", "'states'.*twice"),
        ("2/2]\n", "2/2]\n      potential.beta: [2]\n", "'potential.beta'.*twice"),
    ],
)
def test_what_a_problem_file_refuses_a_sweep_does_too(tmp_path, old, new, cause):
    with pytest.raises(ConfigError, match=cause):
        sweep(tmp_path, TEXT.replace(old, new))


def test_parameters_that_differ_in_case_are_varied_apart():
    potential = {"formula": "-A*sech(x/a)^2", "parameters": {"A": 3, "a": 1}}
    vary = {"potential.parameters.a": [2]}
    (point,) = Sweep(
        "s", {"problem": {"bodies": 2, "potential": potential}, "vary": vary}
    ).problems()
    assert point["potential"]["parameters"] == {"A": 3, "a": 2}


def test_configfile_is_read_by_the_same_rules(checkout):
    (checkout.path / "s.yaml").write_text(TEXT, encoding="utf-8")
    checkout.run("results/sweeps/s.csv", "--configfile", "s.yaml")
    energies = pd.read_csv(checkout.path / "results/sweeps/s.csv")["energy"]
    assert energies.tolist() == pytest.approx([-8, -2, -0.5], abs=1e-8)


def test_the_keys_of_one_coordinate_can_be_swept(tmp_path):
    problem = {
        "masses": [1, "inf"], "charges": [-1, 1], "dimension": 3, "states": 1,
        "units": {"energy": "hartree", "length": "bohr", "mass": "electron"},
    }  # fmt: skip
    vary = {"angular_momentum": [0, 1], "charges.2": [1, 2]}
    atoms = solved(tmp_path, problem, vary)
    assert atoms["energy"].tolist() == pytest.approx([-0.5, -2, -0.125, -0.5], abs=1e-8)
    assert set(atoms["energy_unit"]) == {"hartree"}
    figure = sweep_plot.draw(atoms, {"name": "s", "vary": vary})
    assert figure.axes[0].get_ylabel() == "energy (hartree)"

    contact = {"masses": [0.5], "potential": [{"shape": "contact", "scattering_length": 1}]}
    pairs = solved(tmp_path, contact, {"potential.1.scattering_length": [2, -2]})
    assert pairs["scattering_length"].tolist() == pytest.approx([2, -2])
    assert pairs.loc[0, ["energy", "rms_0_1"]].tolist() == pytest.approx([-0.25, 2**0.5], abs=1e-6)


def test_a_table_in_a_sum_is_part_of_a_point_s_fingerprint(tmp_path):
    problem = {"bodies": 2, "potential": [{"formula": "x^2"}, {"table": str(tmp_path / "v.dat")}]}
    names = set()
    for text in ("-1 0\n1 1", "-1 0\n1 2"):
        (tmp_path / "v.dat").write_text(text)
        names |= Sweep("s", {"problem": problem, "vary": {"states": [1]}}).batches.keys()
    assert len(names) == 2
