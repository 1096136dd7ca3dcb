"""The folder in which a sweep keeps its batches, its journal and the copies of its tables."""

from collections.abc import Collection
from pathlib import Path

from . import journal

ROOT = Path("results/sweep_cache")
RETRY_SUFFIX = ".retry"  # of a file beside a batch's table, which gets a new token at each accident


def retry_tokens() -> dict[tuple[str, str], str]:
    """Read the tokens by sweep and batch. A run does so first: a new one shows in the next."""
    marks = ROOT.glob(f"*/*{RETRY_SUFFIX}")
    return {(mark.parent.name, mark.stem): mark.read_text(encoding="utf-8") for mark in marks}


def forget_solutions(folder: Path, kept: Collection[Path]) -> None:
    """Delete the journal of a sweep and all of its batches that are not `kept`."""
    for path in [*folder.glob(journal.FILES), *folder.glob("*.parquet")]:
        if path not in kept:
            path.unlink()
