"""Records of what each output of the workflow was made from.

Snakemake keeps the same in `.snakemake/`, and without that folder it takes every file for current.
These records lie among the results, and a file that has none is never taken for current.

The *recipe* of an output is a digest of its job's params and of the recipes of that job's inputs.
So it changes with any setting or code that lies upstream of the output.
"""

import hashlib
import json
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from .drafts import whole

FORMAT_VERSION = 1
_FOLDER = Path("results/records")


@dataclass(frozen=True)
class Record:
    """The recipe that an output was made by, and the SHA-256 that the output had then."""

    recipe: str
    checksum: str


def recipe(params: Mapping[str, Any], input_recipes: Iterable[str]) -> str:
    """Return the recipe of a job's outputs."""
    text = json.dumps([params, list(input_recipes)], default=str)
    return hashlib.sha256(text.encode()).hexdigest()


def recipe_of_file(path: str) -> str:
    """Return the recipe that a file was made by. One that no job makes stands for itself."""
    record = read(path)
    return record.recipe if record else checksum(path)


def checksum(path: str) -> str:
    """Return the SHA-256 of a file."""
    with open(path, "rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def write(output: str, made_by: str) -> None:
    """Record that an output was just made by a recipe."""
    fields = {"format_version": FORMAT_VERSION, **asdict(Record(made_by, checksum(output)))}
    _place(output).parent.mkdir(parents=True, exist_ok=True)
    with whole(_place(output)) as draft:
        draft.write_text(json.dumps(fields) + "\n", encoding="utf-8")


def read(output: str) -> Record | None:
    """Return the record of an output, or None if it has none that can be read."""
    try:
        fields = json.loads(_place(output).read_bytes())
        if fields["format_version"] > FORMAT_VERSION:
            return None
        return Record(fields["recipe"], fields["checksum"])
    except (OSError, ValueError, KeyError, TypeError):
        return None


def remove(output: str) -> None:
    """Withdraw the record of an output, so that the next run makes it again."""
    _place(output).unlink(missing_ok=True)


def _place(output: str) -> Path:
    return _FOLDER / f"{output.removeprefix('results/')}.json"
