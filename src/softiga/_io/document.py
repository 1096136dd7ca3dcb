"""A YAML or JSON file as nested dicts, lists and text.

Every scalar stays text, for the schema to interpret. YAML's own rules would make 1e-9 a string
but 010 the number 8, and would let the second of two equal keys win in silence.
"""

import json
from typing import Any

import yaml

from softiga._errors import InputError
from softiga._files import read_text
from softiga._types import PathLike

MAX_BYTES = 10_000_000
_LEAST_VALUES = 20_000  # are allowed in any file; past that, aliases may not outgrow the text
_MAX_NESTING = 12


def read_yaml(path: PathLike) -> Any:
    """A YAML or JSON file, read as a problem file is: in its encodings, and with no repeated key.

    YAML's scalars stay text, for `Problem` or `read_number` to interpret.
    """
    return parsed(read_text(path, MAX_BYTES))


def number_of_values(contents: Any) -> int:
    """Count the scalars in nested dicts and lists, without their keys."""
    count = 0
    pending = [contents]
    while pending:
        item = pending.pop()
        if isinstance(item, dict):
            pending += item.values()
        elif isinstance(item, list):
            pending += item
        else:
            count += 1
    return count


def parsed(text: str) -> Any:
    """The contents of such a file."""
    try:
        try:
            return json.loads(text, object_pairs_hook=_unique, parse_int=str)
        except json.JSONDecodeError:
            pass
        walk = _Walk(max(_LEAST_VALUES, len(text)))
        return walk.value(yaml.compose(text.expandtabs(4), yaml.SafeLoader), 0)
    except RecursionError:
        raise InputError("the file is nested too deeply") from None
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        where = f" at line {mark.line + 1}, column {mark.column + 1}" if mark else ""
        parts = [getattr(error, name, None) for name in ("context", "problem", "reason")]
        cause = ", ".join(filter(None, parts))
        raise InputError(f"the file is not valid YAML or JSON{where}: {cause}") from None


def _unique(items: list[tuple[Any, Any]]) -> dict[str, Any]:
    mapping: dict[str, Any] = {}
    for key, value in items:
        if key in mapping:
            raise InputError(f"the key {key!r:.60} is given twice")
        mapping[key] = value
    return mapping


class _Walk:
    def __init__(self, limit: int) -> None:
        self._limit, self._seen = limit, 0

    def value(self, node: yaml.Node | None, depth: int) -> Any:
        self._seen += 1
        if self._seen > self._limit or depth > _MAX_NESTING:
            raise InputError(
                f"the file is past the limit of {self._limit} values or nested too deeply"
            )
        if node is None or node.tag.endswith(":null"):
            return None
        if not node.tag.startswith("tag:yaml.org,2002:") or "python" in node.tag:
            raise InputError(f"the YAML tag on line {node.start_mark.line + 1} is not allowed")
        if isinstance(node, yaml.ScalarNode):
            return node.value
        if isinstance(node, yaml.SequenceNode):
            return [self.value(item, depth + 1) for item in node.value]
        pairs = [(str(self.value(k, depth + 1)), self.value(v, depth + 1)) for k, v in node.value]
        mapping = _unique(pairs)
        merged = mapping.get("<<")
        bases = merged if isinstance(merged, list) else [merged]
        if not all(isinstance(base, dict) for base in bases):
            return mapping
        del mapping["<<"]
        return {key: item for each in (*reversed(bases), mapping) for key, item in each.items()}
