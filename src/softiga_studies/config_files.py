"""The configuration as its files give it, read by the rules of `softiga solve`.

Snakemake's own reading is YAML 1.1, in which 010 is 8, 20:1 is 1201 and a repeated key passes.
"""

import math
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from softiga import InputError, read_number, read_yaml

from .config import ConfigError, Spec, is_text
from .sweeps import table_files

_TRUTHS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


def read(files: Iterable[Path], overrides: Mapping[str, Any]) -> Spec:
    """Later files extend earlier ones, and `--config` all. `sweep_file` names one more of them."""
    config: Spec = {}
    for path in files:
        config = _merged(config, _contents(path))
    if (path := overrides.get("sweep_file", config.get("sweep_file"))) is not None:
        config = _merged(config, _contents(Path(str(path))))
    config = _merged(config, overrides)
    config.pop("sweep_file", None)
    return interpreted(config)


def _contents(path: Path) -> Spec:
    try:
        contents = read_yaml(path)
    except InputError as error:
        raise ConfigError(f"{path.name}: {error}") from None
    if not isinstance(contents, dict):
        raise ConfigError(f"{path.name}: expected keys with values, such as sweeps")
    for section in ("problems", "studies"):
        if section in contents:
            contents[section] = table_files.renamed(
                contents[section], lambda name: _table_path(name, path)
            )
    return contents


def _table_path(name: str, config_file: Path) -> str:
    """Find a study's table beside the file that names it, or else in the working folder."""
    beside = config_file.parent / name
    if not os.path.isfile(beside) or Path(name).is_absolute():
        return name
    if os.path.isfile(name) and table_files.digest_of(name) != table_files.digest_of(beside):
        raise ConfigError(
            f"{config_file.name}: the table {name!r} is both beside that file and in the working "
            "folder, and they differ: rename one"
        )
    return os.path.relpath(beside)


def _merged(base: Spec, more: Mapping[str, Any]) -> Spec:
    result = dict(base)
    for key, value in more.items():
        both = isinstance(result.get(key), dict) and isinstance(value, Mapping)
        result[key] = _merged(result[key], value) if both else value
    return result


def interpreted(value: Any, key: str = "") -> Any:
    """Nested values with text turned into the numbers and truths that it spells."""
    if isinstance(value, Mapping):
        return {name: interpreted(item, str(name)) for name, item in value.items()}
    if isinstance(value, list):
        return [interpreted(item, key) for item in value]
    if not isinstance(value, str) or is_text(key):
        return value
    try:
        number = read_number(value)
    except InputError:
        return _TRUTHS.get(value.lower(), value)
    if not math.isfinite(number):
        return value  # to be refused by name
    return int(number) if number.is_integer() and abs(number) < 2**53 else number
