"""The environment file for `snakemake --sdm conda`."""

from pathlib import Path

import yaml

from .drafts import whole


def self_contained(root: Path, target: Path) -> Path:
    """Write environment.yml again, with the pinned versions in it and the clone's full path.

    Snakemake copies the file elsewhere before conda reads it, so it can name no relative path. With
    the versions inside, a changed one also makes a new environment.
    """
    environment = yaml.safe_load((root / "environment.yml").read_text(encoding="utf-8"))
    lines = (root / "requirements.txt").read_text(encoding="utf-8").splitlines()
    pins = [pin for line in lines if (pin := line.partition("#")[0].strip())]
    (section,) = (entry for entry in environment["dependencies"] if isinstance(entry, dict))
    section["pip"] = [*pins, f"-e {root.resolve().as_uri()}"]
    target.parent.mkdir(parents=True, exist_ok=True)
    with whole(target) as draft:
        draft.write_text(yaml.safe_dump(environment, sort_keys=False), encoding="utf-8")
    return target.resolve()
