"""Runs that lose memory or a job, share their folder, or find another environment."""

import errno
import fcntl
import os
import select
import shutil
import subprocess
from urllib.parse import urlparse
from urllib.request import url2pathname

import pandas as pd
import pytest
import yaml
from packaging.requirements import Requirement

from softiga_studies import conda, drafts, lock
from softiga_studies.sources import Sources

WELL = {"bodies": 2, "potential": {"shape": "poschl_teller", "beta": 1}, "states": 1}
SWEEP = {"s": {"problem": WELL, "vary": {"potential.beta": [1, 3]}}}
TABLE = "results/sweeps/s.csv"


def test_a_point_that_ran_out_of_memory_is_tried_again(checkout):
    checkout.edit(
        "src/softiga_studies/sweeps/batch.py",
        "PrivateCopies) -> list[Spec]:\n",
        "PrivateCopies):\n"
        "    if Path('full').exists() and problem['potential']['beta'] == 3: raise MemoryError\n",
    )
    (checkout.path / "full").touch()
    arguments = TABLE, *checkout.sweeps(SWEEP)[1:]
    checkout.run(*arguments)
    assert pd.read_csv(checkout.path / TABLE)["reason"][1].startswith("Out of memory")
    (checkout.path / "full").unlink()
    shutil.rmtree(checkout.path / "results/sweep_cache")  # which the manual allows
    checkout.run(*arguments)
    energies = pd.read_csv(checkout.path / TABLE)["energy"]
    assert energies.tolist() == pytest.approx([-0.5, -2], abs=1e-8)
    shutil.rmtree(checkout.path / "results/sweep_cache")
    assert "Nothing to be done" in checkout.run(*arguments, "--dry-run")


def test_a_killed_cluster_job_ends_the_run(checkout):
    """The job is killed with its shell, as by a scheduler, and so can leave no mark."""
    checkout.edit("workflow/profiles/cluster-generic/submit.sh", 'sh "$0"', "kill -9 $$")
    process = checkout.start(
        TABLE, *checkout.sweeps(SWEEP)[1:], "--profile", "workflow/profiles/cluster-generic"
    )
    try:
        output = process.communicate(timeout=600)[0]  # only so that a hang ends
    finally:
        process.kill()
    assert process.returncode
    assert "Error in rule sweep_batch" in output


def test_the_generic_profile_cancels_a_job_with_its_children(root, tmp_path):
    profile = yaml.safe_load((root / "workflow/profiles/cluster-generic/config.yaml").read_text())
    (tmp_path / "workflow").symlink_to(root / "workflow")
    os.mkfifo(tmp_path / "pipe")
    (tmp_path / "job.sh").write_text("sleep 600 >pipe &\nwait\n")
    submit = [*profile["cluster-generic-submit-cmd"].split(), "job.sh"]
    job = subprocess.check_output(submit, cwd=tmp_path, text=True).strip()
    with (tmp_path / "pipe").open() as pipe:  # which the job's child holds open while it lives
        subprocess.check_call([profile["cluster-generic-cancel-cmd"], job], cwd=tmp_path)
        ended, _, _ = select.select([pipe], [], [], 60)  # only so that a hang ends
    assert ended


def test_a_second_run_stops_before_it_builds_a_conda_environment(checkout):
    (checkout.path / ".snakemake").mkdir()
    with (checkout.path / ".snakemake/softiga.lock").open("w") as file:
        fcntl.lockf(file, fcntl.LOCK_EX)
        output = checkout.run(TABLE, *checkout.sweeps(SWEEP)[1:], "--sdm", "conda", fails=True)
    assert "Another run" in output
    assert not list(checkout.path.glob(".snakemake/conda/*"))


def test_the_conda_environment_needs_no_file_beside_it(root, tmp_path):
    written = yaml.safe_load(conda.self_contained(root, tmp_path / "e.yaml").read_text())
    *pins, clone = written["dependencies"][-1]["pip"]
    assert url2pathname(urlparse(clone.removeprefix("-e ")).path) == str(root.resolve())
    versions = {each.name: str(each.specifier) for each in map(Requirement, pins)}
    assert all(version.startswith("==") for version in versions.values())
    assert {"jsonschema", "threadpoolctl", "snakemake"} <= versions.keys()


def test_the_fingerprint_is_of_the_copy_that_is_imported(root, tmp_path, monkeypatch):
    shutil.copytree(root / "src", tmp_path / "src")
    with (tmp_path / "src/softiga/_solve.py").open("a") as file:
        file.write("# edited\n")
    for package in ("softiga", "softiga_studies"):
        origin = str(tmp_path / "src" / package / "__init__.py")
        monkeypatch.setattr(__import__(package).__spec__, "origin", origin)
    imported, other, clone = (
        sources.fingerprint(root / "scripts/sweep_batch.py")
        for sources in (Sources.imported(), Sources.of_clone(tmp_path), Sources.of_clone(root))
    )
    assert imported == other != clone


def test_two_writers_with_one_process_number_keep_apart(tmp_path):
    with drafts.whole(tmp_path / "a.csv") as first, drafts.whole(tmp_path / "b.csv") as second:
        first.write_text("a")
        second.write_text("b")
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {
        "a.csv": "a",
        "b.csv": "b",
    }


@pytest.mark.parametrize("code", [errno.EAGAIN, errno.EACCES])
def test_a_lock_that_is_taken_stops_the_run(tmp_path, monkeypatch, code):
    def taken(*_):
        raise OSError(code, "taken")

    monkeypatch.setattr(fcntl, "lockf", taken)
    with pytest.raises(SystemExit, match="Another run"):
        lock.hold(tmp_path / "lock")
