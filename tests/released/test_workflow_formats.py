"""The workflow's files with checksums still open. tests/data/README.md lists the samples."""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

from softiga_studies import parquet, records
from softiga_studies.sweeps import journal, table

DATA = Path(__file__).parents[1] / "data"


def test_a_sweep_s_table_of_version_2_is_remade_from_its_batch():
    stored, parameters = parquet.read(DATA / "sweep_2.parquet")
    remade = table.gathered(parameters, [parquet.read(DATA / "sweep_batch_2.parquet")[0]])
    pd.testing.assert_frame_equal(remade[list(stored)], stored)
    assert stored["energy"].dropna().tolist() == pytest.approx([-0.5, -2], abs=1e-8)
    assert stored["beta_1_2"].dropna().tolist() == pytest.approx([1, 3], abs=1e-8)
    assert stored["varied.method"].tolist() == ["auto", "guess", "auto", "guess"]


def test_journals_of_both_versions_are_read_side_by_side(capsys):
    lines = (DATA / "journal-2.jsonl").read_text().splitlines()
    solved = journal.read(DATA, {json.loads(line)["key"] for line in lines})
    energies = [rows[0].get("energy") for rows in solved.values()]
    assert energies == pytest.approx([-0.5, None, -2, None], abs=1e-8)
    assert not capsys.readouterr().err


def test_the_record_of_an_output(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("results/records").mkdir(parents=True)
    shutil.copy(DATA / "record_1.json", "results/records/s.parquet.json")
    record = records.read("results/s.parquet")
    assert record.checksum == records.checksum(DATA / "sweep_2.parquet")
    assert records.recipe_of_file("results/s.parquet") == record.recipe
