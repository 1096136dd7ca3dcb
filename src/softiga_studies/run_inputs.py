"""What a run read when it began, for its remote jobs.

A remote job parses the Snakefile again. Left to read the files itself, it would see edits that were
made since, and it is not told of `--replace-workflow-config`.
"""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from .config import Spec
from .drafts import whole

_CONFIG_KEY = "softiga_run_inputs"
_FOLDER = Path(".snakemake/softiga_runs")


@dataclass(frozen=True)
class RunInputs:
    """The merged configuration, and the digests of table files, which sweeps fill in by name."""

    config: Spec
    table_digests: dict[str, str] = field(default_factory=dict)

    def saved(self) -> str:
        """Write a file, and return the argument of `--config` that leads a job to it."""
        text = json.dumps(vars(self), default=str)
        path = _FOLDER / f"{hashlib.sha256(text.encode()).hexdigest()}.json"
        path.parent.mkdir(parents=True, exist_ok=True)
        with whole(path) as draft:
            draft.write_text(text, encoding="utf-8")
        return f"{_CONFIG_KEY}={path}"

    @classmethod
    def handed_on(cls, overrides: Mapping[str, Any]) -> "RunInputs | None":
        """Read the file that the values of `--config` name, if they name one."""
        if _CONFIG_KEY not in overrides:
            return None
        return cls(**json.loads(Path(overrides[_CONFIG_KEY]).read_bytes()))
