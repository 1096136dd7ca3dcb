"""Check the workflow's configuration, and cut it into the slices that rules depend on."""

import difflib
import math
import re
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

import jsonschema
import yaml

Spec = dict[str, Any]

_DECIMAL = r"(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_FRACTION = re.compile(rf"\s*([-+]?{_DECIMAL})\s*(?:/\s*({_DECIMAL})\s*)?")
_BODIES = {"two_body_states": 2, "three_body_states": 3}
_FOR_THE_PAPER_ALONE = ("side_checks", "extensions")  # these take no general problem
_SELF_CONTAINED = ("sweeps", "studies")  # these hold their problems in full, and so name none


class ConfigError(ValueError):
    """The configuration is wrong. The message starts with the key at fault."""


def is_text(key: str) -> bool:
    """Tell whether the values of a key are text even where they look like numbers."""
    return key.lower().rpartition(".")[2] in ("table", "formula")


def _is_text_value(key: Any, value: Any) -> bool:
    """Tell whether a value is text that must not be turned into a number."""
    return isinstance(value, str) and is_text(str(key))


def with_numbers(value: Any) -> Any:
    """Turn text such as 1e-9 and 1/720 into numbers, except in sweeps, formulas and table names."""
    if isinstance(value, Mapping):
        return {
            key: item if key == "sweeps" or _is_text_value(key, item) else with_numbers(item)
            for key, item in value.items()
        }
    if isinstance(value, list):
        return [with_numbers(item) for item in value]
    if isinstance(value, str) and (match := _FRACTION.fullmatch(value)) and float(match[2] or 1):
        value = float(match[1]) / float(match[2] or 1)
    if isinstance(value, float) and not math.isfinite(value):
        return str(value)  # for the schema to refuse
    return int(value) if isinstance(value, float) and value.is_integer() else value


def load_yaml(path: Path | str) -> Any:
    """One of the workflow's own files."""
    loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
    return with_numbers(yaml.load(Path(path).read_text(encoding="utf-8"), loader))


def nearest(word: Any, options: Any) -> str:
    """The end of a message about an unknown word."""
    known = sorted(map(str, options))
    close = difflib.get_close_matches(str(word), known, n=1)
    return f"did you mean {close[0]!r}?" if close else f"choose from {', '.join(known)}"


def _section(validator: Any, _: Any, instance: Any, schema: Spec) -> Iterator[Exception]:
    if validator.is_type(instance, "object") and "required" not in schema:
        for key in schema["properties"].keys() - instance.keys():
            yield jsonschema.ValidationError(f"{key!r} is a required property")


def checked(config: Mapping[str, Any], schema: Path, expand: Callable[[Spec], Spec] = dict) -> Spec:
    """Return the configuration with its numbers converted, if it is right.

    `expand` writes out its short forms, once the schema has passed them.
    """
    rules = load_yaml(schema)
    defaults = {
        key: rule["default"] for key, rule in rules["properties"].items() if "default" in rule
    }
    may_be_empty = {key: config.get(key) or {} for key in _SELF_CONTAINED}
    settings = with_numbers({**defaults, **config, **may_be_empty})
    kind = jsonschema.validators.extend(jsonschema.Draft202012Validator, {"allRequired": _section})
    messages: list[str] = []
    for error in kind(rules).iter_errors(settings):
        where = ".".join(["config", *map(str, error.absolute_path)])
        if error.validator == "additionalProperties":
            known = error.schema["properties"]
            for key in error.instance.keys() - known.keys():
                messages.insert(0, f"{where}: unknown key {key!r}: {nearest(key, known)}")
        elif error.validator == "exclusiveMaximum" and error.absolute_path[-1] == "eta":
            limit = f"1/{1 / error.validator_value:g}"
            messages.append(f"{where}: {error.instance:g} is past the coercivity limit, {limit}")
        else:
            messages.append(f"{where}: {error.message}")
    if not messages:
        settings = expand(settings)
        messages = list(_mismatches(settings))
    if messages:
        raise ConfigError("\n".join(messages))
    return settings


def key_of(path: tuple[Any, ...]) -> str:
    """Return the key that a user wrote for a place in the settings, as in config.studies.morse."""
    if len(path) > 1 and "/" in str(path[1]):  # an entry that a short form was written out as
        return f"config.{path[1].replace('/', '.')}"
    return ".".join(["config", *map(str, path)])


def _mismatches(settings: Spec) -> Iterator[str]:
    """Yield a message for each study that asks for what its problem does not have."""
    problems = settings["problems"]
    sections = {key: section for key, section in settings.items() if key != "problems"}
    for path, part in _uses(sections, ()):
        where = key_of(path)
        for name in _names(part):
            if name not in problems:
                yield f"{where}: unknown problem {name!r}: {nearest(name, problems)}"
                continue
            problem = problems[name]
            if _BODIES.get(path[0], bodies(problem)) != bodies(problem):
                yield f"{where}: the problem {name!r} has {bodies(problem)} bodies"
            if path[0] in _FOR_THE_PAPER_ALONE and is_general(problem):
                yield f"{where}: the problem {name!r} must have the keys shape, beta and states"
            count = problem["states"]
            if count != "all" and max(part.get("states", [part.get("state", 1)])) > count:
                yield f"{where}: the problem {name!r} has only {count} state(s); see its `states`"


def _names(part: Spec) -> list[str]:
    if "problem" in part:
        return [part["problem"]]
    return list(part.get("problems") or part.get("orders") or ())


def _uses(value: Any, path: tuple[Any, ...]) -> Iterator[tuple[tuple[Any, ...], Spec]]:
    """Yield the path and the keys of each part of `value` that names problems."""
    if isinstance(value, dict) and path and _names(value):
        yield path, value
    if isinstance(value, dict | list):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            if key not in _SELF_CONTAINED:
                yield from _uses(item, (*path, key))


def is_general(problem: Spec) -> bool:
    """Tell whether a problem was written with the keys of a problem file; see `cases.py`."""
    return "keys" in problem


def bodies(problem: Spec) -> int:
    """Return 2 for a problem of one coordinate, and 3 for one of two. A trap counts as a body."""
    if is_general(problem):
        return problem["bodies"]
    return 3 if "mass_ratio" in problem else 2


def for_bodies(section: Spec, problem: Spec) -> Spec:
    """Return what `meshes` or `references` has for the number of bodies of a problem."""
    return section["three_body" if bodies(problem) == 3 else "two_body"]


def case(settings: Spec, name: str) -> Spec:
    """Return a problem together with its box and grading."""
    problem = settings["problems"][name]
    if is_general(problem):  # it has its box; the mesh of its reference is no part of a case
        return {key: value for key, value in problem.items() if key != "reference"}
    return {"name": name, **problem, **for_bodies(settings["meshes"], problem)}


def study(settings: Spec, section: Spec) -> Spec:
    """A study's own settings and, under `cases`, the problems that it names. Nothing else."""
    names = sorted({name for _, part in _uses(section, ("",)) for name in _names(part)})
    return {**section, "cases": {name: case(settings, name) for name in names}}


def reference(settings: Spec, name: str) -> Spec:
    """Return the settings of a problem's reference solution."""
    problem = settings["problems"][name]
    mesh = problem.get("reference", for_bodies(settings["references"], problem))
    return {"case": case(settings, name), **mesh}
