"""The exceptions that softiga raises, and the checks of arguments that several modules share."""

import difflib
import math
import numbers
from collections.abc import Iterable

MAX_STATES = 200
MAX_STATES_OF_ONE_COORDINATE = 1000  # by tolerance


_REAL = (float, int, numbers.Real)  # the last alone would do, but is slow to check


class InputError(ValueError):
    """The problem cannot be solved as posed. The message names the cause."""


class ConvergenceError(RuntimeError):
    """The numerics gave up, so there are no energies to return."""


def finite(name: str, value: object) -> float:
    """Return `value` as a float, or refuse it by name."""
    if isinstance(value, bool) or not isinstance(value, _REAL):
        raise InputError(f"{name} must be a number, not {value!r}")
    try:
        number = float(value)
    except OverflowError:
        number = math.inf
    if not math.isfinite(number):
        raise InputError(f"{name} must be finite, not {number}")
    return number


def finite_or_infinite(name: str, value: object) -> float:
    """Return `value` as a float that may be inf or -inf, or refuse it by name."""
    if isinstance(value, _REAL) and value in (math.inf, -math.inf):
        return float(value)
    return finite(name, value)


def positive(name: str, value: object) -> float:
    """Return `value` as a float above zero, or refuse it by name."""
    number = finite(name, value)
    if number <= 0:
        raise InputError(f"{name} must be positive, not {number:g}")
    return number


def whole(name: str, value: object, low: int, high: int) -> int:
    """Return `value` as an integer from `low` to `high`, or refuse it by name."""
    number = finite(name, value)
    if not number.is_integer() or not low <= number <= high:
        raise InputError(f"{name} must be a whole number from {low} to {high}, not {number:g}")
    return int(number)


def check_number_of_states(found: int, count: int | None, limit: int = MAX_STATES) -> None:
    """Refuse to look for all states if there are too many."""
    if count is None and found > limit:
        raise InputError(
            f"there are {found} or more bound states, and the limit is {limit}: "
            "set states to a number"
        )


def suggestion(word: object, options: Iterable[str]) -> str:
    """The end of a message about an unknown word: the nearest option, or else all of them."""
    known = list(options)
    nearest = difflib.get_close_matches(str(word).lower(), known, n=1)
    return f"did you mean '{nearest[0]}'?" if nearest else f"choose from {', '.join(known)}"


def one_of(name: str, value: object, options: Iterable[str]) -> None:
    """Refuse `value` by name unless it is among `options`."""
    known = list(options)
    if value not in known:
        raise InputError(f"unknown {name} {value!r}: {suggestion(value, known)}")
