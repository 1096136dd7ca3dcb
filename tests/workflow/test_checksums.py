"""Damage to a Parquet file or a journal never passes in silence."""

from importlib import metadata

import numpy as np
import pandas as pd
import pytest

import softiga
from softiga_studies import parquet
from softiga_studies.sweeps import journal

FRAME = pd.DataFrame({"energy": np.linspace(-1, 0, 40), "status": "ok"})
ROWS = {"a1": [{"energy": -0.5}], "b2": [{"energy": -2.0}]}


def flipped(contents, bit):
    damaged = bytearray(contents)
    damaged[bit // 8] ^= 1 << bit % 8
    return bytes(damaged)


def test_every_flipped_bit_of_a_parquet_file_is_refused(tmp_path):
    """A seeded bit of each byte is flipped, and every bit of the version and the checksum."""
    path = tmp_path / "a.parquet"
    parquet.write(FRAME, path, {"beta": 1})
    contents = path.read_bytes()
    random = np.random.default_rng(0)
    bits = list(8 * np.arange(len(contents)) + random.integers(8, size=len(contents)))
    for start, length in ((b'"format_version": 2', 19), (b"softiga-sha256:", 15 + 64)):
        first = 8 * contents.index(start)
        bits += range(first, first + 8 * length)
    for bit in bits:
        path.write_bytes(flipped(contents, bit))
        with pytest.raises(ValueError, match=r"a\.parquet is damaged"):
            parquet.read(path)


@pytest.mark.parametrize("length", [0, 100, -1])
def test_a_parquet_file_that_is_cut_off_is_refused(tmp_path, length):
    path = tmp_path / "a.parquet"
    parquet.write(FRAME, path, {})
    path.write_bytes(path.read_bytes()[:length])
    with pytest.raises(ValueError, match=r"a\.parquet is damaged"):
        parquet.read(path)


def test_a_parquet_file_is_plain_whatever_its_parameters_say(tmp_path):
    parameters = {"name": "softiga-sha256:" + "0" * 64}
    parquet.write(FRAME, tmp_path / "a.parquet", parameters)
    pd.testing.assert_frame_equal(pd.read_parquet(tmp_path / "a.parquet"), FRAME)
    assert parquet.read(tmp_path / "a.parquet")[1] == parameters


def test_a_clone_that_is_not_installed_knows_its_version(tmp_path, monkeypatch):
    monkeypatch.setattr(metadata.Distribution, "discover", lambda **_: iter(()))
    with pytest.raises(metadata.PackageNotFoundError):
        metadata.version("softiga")
    parquet.write(FRAME, tmp_path / "a.parquet", {})
    stored = (tmp_path / "a.parquet").read_bytes()
    assert f'"softiga_version": "{softiga.__version__}"'.encode() in stored


@pytest.fixture
def journal_file(tmp_path):
    path = journal.new_file(tmp_path)
    for key, rows in ROWS.items():
        journal.append(path, key, rows)
    return path


def test_every_flipped_bit_of_a_journal_is_named_and_its_point_left_out(journal_file, capsys):
    contents = journal_file.read_bytes()
    for bit in range(8 * len(contents)):
        journal_file.write_bytes(flipped(contents, bit))
        solved = journal.read(journal_file.parent, set(ROWS))
        assert solved.items() < ROWS.items()
        assert f"{journal_file} is damaged" in capsys.readouterr().err
    journal_file.unlink()  # as the warning advises
    assert journal.read(journal_file.parent, set(ROWS)) == {}
    assert not capsys.readouterr().err


def test_the_unfinished_line_of_a_killed_job_is_no_damage(journal_file, capsys):
    contents = journal_file.read_bytes()
    for end in range(contents.index(b"\n") + 1, len(contents)):
        journal_file.write_bytes(contents[:end])
        assert journal.read(journal_file.parent, set(ROWS)) == {"a1": ROWS["a1"]}
    assert not capsys.readouterr().err
