"""When a sweep is solved again, and when it is not."""

import shutil

import numpy as np
import pandas as pd
import pytest
import scipy
from sweeping import solved

WELL = {"bodies": 2, "potential": {"shape": "poschl_teller", "beta": 1}, "states": 1}
TABLE = "results/sweeps/s.parquet"
FOR_TABLE = ["sweep_batch", "sweep_table"]


def arguments_for(checkout, problem, depths, **more):
    sweep = {"problem": problem, "vary": {"potential.beta": depths}, **more}
    return TABLE, *checkout.sweeps({"s": sweep})[1:]


@pytest.mark.parametrize("library", [np, scipy])
def test_another_version_of_a_library_solves_again(tmp_path, monkeypatch, capsys, library):
    for version, new in (("1", 1), ("1", 0), ("2", 1)):
        monkeypatch.setattr(
            library, "__version__", library.__version__.split("+")[0] + f"+{version}"
        )
        solved(tmp_path, WELL, {"states": [1]})
        assert f"{new} of 1 points are new" in capsys.readouterr().out


def test_forcing_and_deleting_solve_the_points_again(checkout):
    def all_were_solved():
        (log,) = checkout.path.glob("results/logs/sweep_batch/s/*.log")
        text = log.read_text()
        log.unlink()
        return "2 of 2 points are new" in text

    arguments = arguments_for(checkout, WELL, [1, 3])
    checkout.run(*arguments)
    assert all_were_solved()

    cache = checkout.path / "results/sweep_cache/s"
    before = set(cache.iterdir())
    checkout.run(*arguments, "--dry-run", "--forceall")
    checkout.run(*arguments, "--dry-run", "--delete-all-output")
    assert set(cache.iterdir()) == before

    for options in (["--forceall"], ["--forcerun", "sweep_batch"]):
        checkout.run(*arguments, *options)
        assert all_were_solved()
    checkout.run(*arguments, "--delete-all-output")
    assert not cache.exists()
    assert checkout.rules(*arguments, "--dry-run") == FOR_TABLE


def test_without_snakemake_s_folder_a_changed_sweep_is_not_taken_for_current(checkout):
    def rules(problem, depths):
        shutil.rmtree(checkout.path / ".snakemake")
        return checkout.rules(*arguments_for(checkout, problem, depths, batch=1), "--dry-run")

    checkout.run(*arguments_for(checkout, WELL, [1, 3], batch=1))
    assert rules(WELL, [1]) == ["sweep_table"]
    assert rules(WELL, [1, 6]) == FOR_TABLE
    assert rules(WELL | {"states": 2}, [1, 3]) == ["sweep_batch", *FOR_TABLE]

    # Its batches may be deleted, and the table alone then shows what it was made from.
    shutil.rmtree(checkout.path / "results/sweep_cache")
    assert rules(WELL, [1, 3]) == []
    checkout.edit("src/softiga/_solve.py", "import ", "import  ")
    assert rules(WELL, [1, 3]) == ["sweep_batch", *FOR_TABLE]


def test_deleted_and_damaged_files_are_made_again(checkout):
    arguments = checkout.sweeps({"s": {"problem": WELL, "vary": {"potential.beta": [1, 3]}}})
    checkout.run(*arguments)
    for name, rule in (
        ("figures/sweeps/s.pdf", "plot_sweep"),
        ("results/sweeps/s.csv", "sweep_table"),
    ):
        (checkout.path / name).unlink()
        assert rule in checkout.rules(*arguments, "--dry-run")

    (batch,) = checkout.path.glob("results/sweep_cache/s/*.parquet")
    (journal,) = checkout.path.glob("results/sweep_cache/s/*.jsonl")
    batch.write_bytes(batch.read_bytes().replace(b"ok", b"oK"))
    journal.write_text(journal.read_text().replace('"energy": -', '"energy": -1', 1))
    output = checkout.run(*arguments)
    assert f"{batch.name} is damaged" in output
    assert f"{journal.name} is damaged, first at line 1" in output
    energies = pd.read_csv(checkout.path / "results/sweeps/s.csv")["energy"]
    assert energies.tolist() == pytest.approx([-0.5, -2], abs=1e-8)
    assert (checkout.path / "figures/sweeps/s.pdf").exists()

    (checkout.path / TABLE).unlink()  # as `parquet.read` advises for a damaged file
    assert checkout.rules(*arguments, "--dry-run") == ["plot_sweep", "sweep_table", "sweeps"]
