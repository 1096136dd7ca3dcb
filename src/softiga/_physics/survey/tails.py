"""What a potential does far away."""

import numpy as np

from softiga._errors import InputError
from softiga._types import Array, Potential

from .sampling import not_finite, sample

_WALL = 1e12


def tail(potential: Potential, outward: Array) -> tuple[float, float]:
    """Going along `outward` and far beyond: the last x at which to evaluate V, and its limit.

    The limit of a potential that rises for ever is inf. Such a wall is evaluated only up to a
    height at which no wave function is left, since a greater one would drown H in round-off.
    """
    x = np.append(outward, outward[-1] * 10.0 ** np.arange(2, 62, 2))
    values = sample(potential, x)
    finite = np.isfinite(values)
    end = len(x) if finite.all() else int(finite.argmin())
    if end < len(x) and (end < 20 or finite[end:].any()):
        raise not_finite(x[end], values[end])
    seen, side = values[:end], f"as x -> {'+' if x[0] > 0 else '-'}inf"
    spread, steps = np.ptp(seen), np.diff(seen[-6:])
    settled = np.ptp(seen[-6:]) <= 1e-14 * spread
    high = seen > _WALL * max(1, abs(seen.min()))
    if high[-1] and not high.all():
        return x[np.flatnonzero(~high)[-1] + 1], np.inf
    if end < len(x):  # overflow where V is flat, as in exp(x) / (1 + exp(x))^2, is harmless
        if seen[-1] < -_WALL:
            raise InputError(f"it is not bounded below {side}")
        overflows = np.isnan(values[end]) and spread > 0 and abs(x[end]) > 20
        if not (settled and overflows):
            raise not_finite(x[end], values[end])
    elif not settled:
        if not ((steps > 0).all() or (steps < 0).all()):
            raise InputError(f"it has no limit {side}; it must level off or keep rising")
        if abs(steps[-1]) >= 0.9 * abs(steps[-2]):
            if steps[-1] < 0:
                raise InputError(f"it is not bounded below {side}")
            return x[-1], np.inf
    return x[end - 1], 0.0 if abs(seen[-1]) <= 1e-14 * spread else float(seen[-1])
