from pathlib import Path
from types import SimpleNamespace

import pytest
from checkout import Checkout
from threadpoolctl import threadpool_limits

from softiga._io.cli import main


def pytest_collection_modifyitems(items):
    """Tests that start Snakemake take longest. They go first, so that no worker ends alone."""
    items.sort(key=lambda item: "checkout" not in getattr(item, "fixturenames", ()))


@pytest.fixture(scope="session", autouse=True)
def one_blas_thread():
    """On a busy machine, threads slow the small dense reference solutions down many times."""
    with threadpool_limits(1):
        yield


@pytest.fixture(scope="session")
def root():
    return Path(__file__).parents[1]


@pytest.fixture
def command(tmp_path, capsys, monkeypatch):
    """Runs `softiga solve` in an empty folder, on a file with the given contents."""
    monkeypatch.chdir(tmp_path)

    def run(text, *options):
        Path("problem.yaml").write_bytes(text if isinstance(text, bytes) else text.encode())
        status = main(["solve", "problem.yaml", *options])
        out, err = capsys.readouterr()
        return SimpleNamespace(status=status, out=out, err=err)

    return run


@pytest.fixture
def checkout(root, tmp_path):
    return Checkout(root, tmp_path)
