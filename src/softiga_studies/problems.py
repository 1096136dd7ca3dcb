"""Problems that are written with the keys of a problem file, and their checks before any job.

The solver itself does most of the checking. Its refusals are given the key that they are about.
"""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import softiga

from . import cases, methods
from .config import ConfigError, Spec
from .sweeps import table_files

BOX_KEYS = ("half_width", "box", "grading")
DEFAULT_STATES = 3  # enough to show how errors grow with the state, and few enough for one figure
MAX_STATES = 200  # the most that the solver gives on one mesh
_KEYS_OF_ONE_SOLVE = ("discretization", "tolerance", "method")
_TRIAL_ELEMENTS = 16  # a mesh that three bodies are solved on in some hundredths of a second


@contextmanager
def under(key: str) -> Iterator[None]:
    """Turn a refusal by the solver into one of the configuration, which starts with its key."""
    try:
        yield
    except (softiga.InputError, softiga.ConvergenceError) as error:
        raise ConfigError(f"{key}: {error}") from None


def described(keys: Spec, table_digests: dict[str, str], where: str) -> Spec:
    """Return the part of a case that does not depend on its box, or refuse the problem.

    In `bodies` the centre of a trap counts, so it is one more than the number of coordinates.
    `table_digests` holds the digests of the table files that the run has read; this adds new ones.
    """
    by_word = {str(key).strip().lower(): value for key, value in keys.items()}
    with under(where):
        system = softiga.Problem(keys).system
    for key in _KEYS_OF_ONE_SOLVE:
        if key in by_word:
            raise ConfigError(f"{where}: remove {key!r}: a study sets its meshes and its reference")
    if system.dimension != 1:
        raise ConfigError(
            f"{where}: dimension is {system.dimension}, and a study takes only bodies on a line"
        )
    is_trapped = system.bodies == 1 or system.external is not None
    bodies = system.bodies + 1 if is_trapped else system.bodies
    if bodies > 3:
        key = "masses" if "masses" in by_word else "bodies"
        raise ConfigError(f"{where}: {key}: a study takes at most three bodies, or two in a trap")

    names = table_files.names(keys)
    for name in names:
        table_digests.setdefault(name, table_files.digest_of(name))
    return {
        "keys": keys,
        "tables": {name: table_digests[name] for name in names},
        "bodies": bodies,
        "is_trapped": is_trapped,
        "units": dict(system.units) if system.units else None,
        "states": _states(by_word.get("states", DEFAULT_STATES), where),
        "is_count_given": "states" in by_word,
    }


def _states(value: Any, where: str) -> int | str:
    """Return a number of states, or "all"."""
    if str(value).strip().lower() == "all":
        return "all"
    if not isinstance(value, int) or not 1 <= value <= MAX_STATES:
        raise ConfigError(
            f"{where}: states must be 'all' or a whole number from 1 to {MAX_STATES}, not {value!r}"
        )
    return value


def box_of(problem: Spec, given: Spec, default_half_width: float | None, where: str) -> Spec:
    """Return the `half_width` of a problem's box, and for one coordinate its ends as `box`.

    They come from the keys `half_width` or `box` of `given`, or else from a finite domain.
    """
    if "half_width" in given and "box" in given:
        raise ConfigError(f"{where}: give half_width or box, not both")
    if problem["bodies"] == 3 and "box" in given:
        raise ConfigError(f"{where}.box: it is for one coordinate; three bodies take half_width")
    low, high = cases.whole_system(problem).domain or (-math.inf, math.inf)
    half_width = given.get("half_width", default_half_width)
    if "box" in given:
        key, (a, b) = "box", given["box"]
    elif "half_width" not in given and math.isfinite(high - low):
        key, (a, b) = "domain", (low, high)
    elif half_width is None:
        alternative = "" if problem["bodies"] == 3 else ", or box: [a, b], or a finite domain"
        raise ConfigError(f"{where}: the box is missing: give half_width{alternative}")
    else:
        key, (a, b) = "half_width", (-half_width, half_width)

    if a >= b:
        raise ConfigError(f"{where}.{key}: the ends must ascend, not [{a:g}, {b:g}]")
    if a < low or b > high:
        raise ConfigError(
            f"{where}.{key}: the box [{a:g}, {b:g}] reaches past the domain [{low:g}, {high:g}]: "
            "give a box: [a, b] within it"
        )
    if problem["bodies"] == 3:
        return {"half_width": half_width}
    return {"half_width": (b - a) / 2, "box": [a, b]}


def check_case(case: Spec, where: str) -> None:
    """Refuse a problem that no mesh takes, such as a contact, or states that it cannot list."""
    if case["bodies"] == 2:
        with under(where):
            found = len(softiga.solve(cases.whole_system(case), states=case["states"]).energies)
        if found > MAX_STATES:
            raise ConfigError(f"{where}: states: it has {found}; give a number up to {MAX_STATES}")
    count = case["states"] if case["bodies"] == 3 else 1
    with under(f"{where}: in the box, whose walls are a domain" if "box" in case else where):
        cases.solve(case, {"degree": 2, "eta": 0}, _TRIAL_ELEMENTS, count)


def check_methods(case: Spec, listed: list[Spec], meshes: list[int], where: str) -> None:
    """Refuse a method that one of the meshes does not take, such as an eta past coercivity."""
    labels = []
    for method in listed:
        for elements in meshes:
            with under(f"{where}: degree {method['degree']} on {elements} elements"):
                cases.matrices(case, method, elements)
        if (label := methods.label(method)) in labels:
            raise ConfigError(f"{where}: {label} is listed twice")
        labels.append(label)
