"""The folder in which a sweep keeps its batches, its journal and the copies of its tables."""

import secrets
from collections.abc import Collection
from pathlib import Path

from . import journal

# A batch has a file here once it has failed by accident, with a new token each time. The token is a
# param of its job, so it lies outside the cache, which may be deleted.
_RETRIES = Path("results/records/retries")


def ask_for_retry(output: Path) -> None:
    """Make the next run try the batch that writes this file again."""
    mark = _RETRIES / output.parent.name / output.stem
    mark.parent.mkdir(parents=True, exist_ok=True)
    mark.write_text(secrets.token_hex(8), encoding="utf-8")


def retry_tokens() -> dict[tuple[str, str], str]:
    """Read the tokens by sweep and batch. A run does so first: a new one shows in the next."""
    marks = _RETRIES.glob("*/*")
    return {(mark.parent.name, mark.stem): mark.read_text(encoding="utf-8") for mark in marks}


def forget_solutions(folder: Path, kept: Collection[Path]) -> None:
    """Delete the journal of a sweep and all of its batches that are not `kept`."""
    for path in [*folder.glob(journal.FILES), *folder.glob("*.parquet")]:
        if path not in kept:
            path.unlink()
