"""From the few lines that describe a sweep to its points, and their batches."""

import hashlib
import itertools
import json
import math
import re
from collections.abc import Iterator
from functools import cached_property
from typing import Any

import softiga

from ..config import ConfigError, Spec, is_text, nearest, with_numbers
from . import table_files

MAX_POINTS = 100_000
_BATCHES = {2: 250, 3: 8, 4: 4}  # by the number of bodies: some seconds of solving a job
_RANGE_KEYS = ("from", "to", "step", "points", "spacing")
_INFINITY = re.compile(r"([-−+]?)\s*(\.?inf|infinity|∞)", re.IGNORECASE)  # as in a problem file


def digest(value: Any) -> str:
    """A fingerprint of JSON values."""
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:24]


def file_stem(name: str) -> str:
    """The name if it is safe in a path or a command; else its safe part and a fingerprint."""
    if re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_-]{0,59}", name):
        return name
    return "_".join([*re.findall(r"[A-Za-z0-9]+", name[:50]), digest(name)[:8]])


def extension_stem(study: str, sweep: str) -> str:
    """No user's sweep can have it, since it holds a point."""
    return f"{study}.{sweep}"


def all_sweeps(
    settings: Spec, table_digests: dict[str, str]
) -> tuple[dict[str, "Sweep"], list[str]]:
    """Every sweep by its file stem, and the stems of the user's, which are checked here."""
    sweeps = {}
    for name, section in settings["sweeps"].items():
        try:
            sweeps[file_stem(str(name))] = sweep = Sweep(str(name), section, table_digests)
            sweep.check()
        except ConfigError as error:
            raise ConfigError(f"config.sweeps.{name!r}: {error}") from None
    users = list(sweeps)
    for study, section in settings["extensions"].items():
        for name, part in section.get("sweeps", {}).items():
            stem = extension_stem(study, name)
            sweeps[stem] = Sweep(stem, part, table_digests)
    return sweeps, users


class Sweep:
    """A base problem, and the values of some of its keys. Every combination is a point.

    `table_digests` has the table files that the run has already read, and is given the others.
    """

    def __init__(
        self, name: str, section: Spec, table_digests: dict[str, str] | None = None
    ) -> None:
        self._table_digests = {} if table_digests is None else table_digests
        self.name, self._batch = name, section.get("batch")
        self._base = _as_json(section["problem"])
        self.values = {str(key): _values(str(key), each) for key, each in section["vary"].items()}
        if (count := math.prod(map(len, self.values.values()))) > MAX_POINTS:
            raise ConfigError(f"it has {count} points, and the limit is {MAX_POINTS}")

    @property
    def spec(self) -> Spec:
        """What is stored with the sweep's table."""
        return {"name": self.name, "problem": self._base, "vary": self.values}

    @property
    def caption(self) -> str:
        return f"The sweep {self.name}: bound states against {', '.join(self.values)}."

    def problems(self) -> Iterator[Spec]:
        """Of the points in turn, the last key running fastest."""
        spelt = {name for key in self.values for name in key.split(".")}
        for combination in itertools.product(*self.values.values()):
            problem = self._base
            for key, value in zip(self.values, combination, strict=True):
                problem = _with(problem, key.split("."), value, key, spelt)
            yield problem

    @cached_property
    def bodies(self) -> int:
        """The most that any point seems to have, from 2 to 4. A trap counts as one."""
        most = 2
        for keys in ({str(k).lower(): v for k, v in p.items()} for p in self.problems()):
            listed = str(keys.get("masses")).count(",") + 1 + ("external" in keys)
            most = max(most, listed, {"3": 3, "4": 4}.get(str(keys.get("bodies")), 0))
        return min(most, 4)

    @cached_property
    def batches(self) -> dict[str, list[Spec]]:
        """Consecutive points, under a fingerprint of all that their results depend on."""
        jobs = [{"problem": p, "tables": self._tables_of(p)} for p in self.problems()]
        size = int(self._batch or _BATCHES[self.bodies])
        parts = (jobs[start : start + size] for start in range(0, len(jobs), size))
        return {digest([n, part]): part for n, part in enumerate(parts)}

    def _tables_of(self, problem: Spec) -> dict[str, str]:
        names = table_files.names(problem)
        for name in names:
            if name not in self._table_digests:
                self._table_digests[name] = table_files.digest_of(name)
        return {name: self._table_digests[name] for name in names}

    def check(self) -> None:
        """Refuse a mistake that every point has, such as a misspelt key."""
        causes = []
        for problem in self.problems():
            try:
                softiga.Problem(problem)
                return
            except softiga.InputError as error:
                causes.append(str(error))
        raise ConfigError(causes[0])


def _as_json(value: Any) -> Any:
    try:
        return json.loads(json.dumps(value, default=str))
    except (TypeError, ValueError) as error:
        raise ConfigError(f"cannot read its values: {error}") from None


def _with(section: Any, path: list[str], value: Any, key: str, spelt: set[str]) -> Any:
    """A copy with the value at a path. Items of a list are counted from 1, as particles are."""
    if not path:
        return value
    if isinstance(section, dict):
        name = _key_in(section, path, key, spelt)
        return {**section, name: _with(section.get(name, {}), path[1:], value, key, spelt)}
    if isinstance(section, list) and path[0] in [str(n + 1) for n in range(len(section))]:
        n = int(path[0]) - 1
        return [*section[:n], _with(section[n], path[1:], value, key, spelt), *section[n + 1 :]]
    raise ConfigError(f"vary.{key}: the problem has no {path[0]!r} there; lists count from 1")


def _key_in(section: Spec, path: list[str], key: str, spelt: set[str]) -> str:
    """The key that the start of a path stands for. As in a formula, the exact spelling wins.

    `spelt` has the names in all varied keys: parameters A and a that are both varied are two.
    """
    alike = [name for name in section if name.lower() == path[0].lower()]
    if key.lower().split(".")[-len(path) - 1 :][0] == "parameters":
        alike = [name for name in alike if name not in spelt]
    if path[0] in section or not alike:
        return path[0]
    if len(alike) > 1:
        raise ConfigError(f"vary.{key}: {path[0]} could be {' or '.join(alike)}: spell it as one")
    return alike[0]


def _with_plain_infinity(value: Any) -> Any:
    """Spell every infinity "inf" or "-inf". It stays text, since JSON has no such number."""
    match = _INFINITY.fullmatch(value.strip()) if isinstance(value, str) else None
    if not match:
        return value
    return "-inf" if match[1] in ("-", "−") else "inf"


def _values(key: str, given: Any) -> list[Any]:
    """A list without its repeats, or a range."""
    given = _as_json(given)
    given = given if is_text(key) else with_numbers(given)
    try:
        values = given if isinstance(given, list) else _range(given)
        if not values:
            raise ConfigError("the list is empty")
    except ConfigError as error:
        raise ConfigError(f"vary.{key}: {error}") from None
    if not is_text(key):
        values = [_with_plain_infinity(value) for value in values]
    return list({json.dumps(value): value for value in values}.values())


def _range(given: Spec) -> list[Any]:
    for key, value in given.items():
        if key not in _RANGE_KEYS:
            raise ConfigError(f"unknown key {key!r}: {nearest(key, _RANGE_KEYS)}")
        if key != "spacing" and not isinstance(value, int | float):
            raise ConfigError(f"{key} must be a number, not {value!r}")
    if not {"from", "to"} <= given.keys() or ("step" in given) == ("points" in given):
        raise ConfigError("a range needs from, to, and either step or points")
    start, stop, spacing = given["from"], given["to"], given.get("spacing", "linear")
    if spacing not in ("linear", "log"):
        raise ConfigError(f"unknown spacing {spacing!r}: {nearest(spacing, ('linear', 'log'))}")
    if spacing == "log" and ("step" in given or start * stop <= 0):
        raise ConfigError("a log range needs points, and ends of one sign that are not zero")
    if "step" in given:
        step = math.copysign(given["step"], stop - start)
        count = min(abs(stop - start) / abs(step) * (1 + 1e-12), 1e18) // 1 + 1 if step else 0
    else:
        count = given["points"]
        step = (stop - start) / max(count - 1, 1)
    if count != int(count) or not 1 <= count <= MAX_POINTS:
        raise ConfigError(f"a range must have from 1 to {MAX_POINTS} points, not {count:g}")
    if spacing == "log":
        values = [start * (stop / start) ** (n / max(count - 1, 1)) for n in range(int(count))]
    else:
        values = [start + n * step for n in range(int(count))]
        values = [value if abs(value) > 1e-12 * abs(step) else 0 for value in values]
    # Rounded, so that a longer range meets the very same points again.
    return with_numbers([float(f"{value:.12g}") for value in values])
