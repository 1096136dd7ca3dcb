"""A sweep's file is read as a problem file is."""

import pandas as pd
import pytest

from softiga_studies import config_files
from softiga_studies.config import ConfigError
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
