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

MAX_BYTES = 100_000
MAX_VALUES = 20_000  # with aliases expanded
_MAX_NESTING = 12


def read_document(path: PathLike) -> Any:
    """The contents of a file."""
    text = read_text(path, MAX_BYTES)
    try:
        try:
            return json.loads(text, object_pairs_hook=_unique, parse_int=str)
        except json.JSONDecodeError:
            pass
        return _Walk().value(yaml.compose(text.expandtabs(4), yaml.SafeLoader), 0)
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
            raise InputError(f"the key {key!r} is given twice")
        mapping[key] = value
    return mapping


class _Walk:
    def __init__(self) -> None:
        self._seen = 0

    def value(self, node: yaml.Node | None, depth: int) -> Any:
        self._seen += 1
        if self._seen > MAX_VALUES or depth > _MAX_NESTING:
            raise InputError(
                f"the file is past the limit of {MAX_VALUES} values or nested too deeply"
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
        return {**mapping.pop("<<"), **mapping} if isinstance(mapping.get("<<"), dict) else mapping
