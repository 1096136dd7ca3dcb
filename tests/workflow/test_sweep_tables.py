"""A point is solved from the bytes of a table file that its key stands for."""

import numpy as np
import pandas as pd
import pytest
import yaml
from sweeping import solved

from softiga_studies.sweeps import batch, table_files
from softiga_studies.sweeps.points import Sweep


def write_spring(path, stiffness):
    x = np.linspace(-9, 9, 19)
    np.savetxt(path, np.c_[x, stiffness * x**2 / 2])


def points_of(potential, vary):
    problem = {"bodies": 2, "potential": potential, "states": 1}
    (points,) = Sweep("s", {"problem": problem, "vary": vary}).batches.values()
    return points


def test_edited_files_are_solved_as_they_were_digested(tmp_path, monkeypatch):
    (tmp_path / "work").mkdir()
    monkeypatch.chdir(tmp_path / "work")
    stiffnesses = {str(tmp_path / "fixed.dat"): 1, "v.dat": 3, "../v.dat": 8}
    for name, stiffness in stiffnesses.items():
        write_spring(name, stiffness)
    terms = [{"Table": str(tmp_path / "fixed.dat")}, {"table": "v.dat"}]
    points = points_of(terms, {"potential.2.table": ["v.dat", "../v.dat"]})
    table_files.keep_copies(table_files.digests_in(points), tmp_path)
    for name in stiffnesses:
        write_spring(name, 100)
    frame = batch.compute(points, tmp_path / "b.parquet", "")
    assert frame["energy"].tolist() == pytest.approx([1, 1.5], abs=1e-8)


def test_without_the_digested_bytes_nothing_is_solved_or_journalled(tmp_path):
    write_spring(tmp_path / "v.dat", 1)
    points = points_of({"table": str(tmp_path / "v.dat")}, {"states": [1]})
    write_spring(tmp_path / "v.dat", 4)
    with pytest.raises(table_files.ChangedTableError, match=r"v\.dat' has changed"):
        batch.compute(points, tmp_path / "b.parquet", "")
    assert not list(tmp_path.glob("journal*"))


def test_reasons_name_the_user_s_files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "words.dat").write_text("no numbers here\n")
    points = points_of({"table": "late.dat"}, {"potential.table": ["words.dat", "late.dat"]})
    write_spring("late.dat", 1)  # it was missing when the run began
    reasons = batch.compute(points, tmp_path / "b.parquet", "")["reason"]
    assert "the table 'words.dat'" in reasons[0]
    assert reasons[1] == "cannot read 'late.dat': No such file or directory"


def test_a_parameter_that_is_called_table_is_no_file(tmp_path):
    potential = {"formula": "table*x^2/2", "parameters": {"table": 4}}
    frame = solved(tmp_path, {"bodies": 2, "potential": potential}, {"states": [1]})
    assert frame["energy"].item() == pytest.approx(1, abs=1e-8)


def test_remote_jobs_work_on_what_the_run_read(checkout):
    """The first job edits the table and the sweep, and the workflow's own config is replaced."""
    write_spring(checkout.path / "v.dat", 1)
    write_spring(checkout.path / "edited.dat", 4)
    problem = {"bodies": 2, "potential": {"table": "v.dat"}, "states": 1}
    settings = yaml.safe_load((checkout.path / "config.yaml").read_text())
    settings["sweeps"] = {"s": {"problem": problem, "vary": {"states": [1, 2]}, "batch": 1}}
    (checkout.path / "whole.yaml").write_text(yaml.safe_dump(settings))
    checkout.edit("config.yaml", "sweeps: {}", "stray: 1")
    edits = (
        "Path('v.dat').write_bytes(Path('edited.dat').read_bytes())\n"
        "Path('whole.yaml').write_text('sweeps: {}')\n"
    )
    checkout.edit("scripts/sweep_batch.py", "output = ", edits + "output = ")
    checkout.run(
        "results/sweeps/s.csv", "--configfile", "whole.yaml", "--replace-workflow-config",
        "--profile", "workflow/profiles/cluster-generic", "--jobs", "1",
    )  # fmt: skip
    energies = pd.read_csv(checkout.path / "results/sweeps/s.csv")["energy"]
    assert energies.tolist() == pytest.approx([0.5, 0.5, 1.5], abs=1e-8)
