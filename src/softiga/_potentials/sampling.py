"""A user's potential is called through this module, which makes any function act on arrays.

The function may take one number at a time, return a constant, or warn of an overflow. What comes
back is always an array of floats in the shape of x.
"""

import numpy as np

from softiga._errors import AvoidableError, InputError
from softiga._types import Array, Potential


def sample(potential: Potential, x: Array) -> Array:
    """Return V(x) as floats in the shape of x. They need not be finite."""
    if getattr(type(potential), "_takes_arrays", False):  # it needs none of this care
        return potential(x)
    with np.errstate(all="ignore"):
        try:
            values = np.asarray(potential(x.flatten()))
        except InputError:  # which is a ValueError, but no sign that arrays are at fault
            raise
        except (TypeError, ValueError):
            values = np.array([_sample_one(potential, point) for point in x.ravel().tolist()])
    is_real = values.dtype.kind in "fiub"  # float, signed or unsigned integer, or boolean
    if not is_real or values.shape not in ((), (x.size,)):
        raise InputError("it must return one real number for each x")
    if not values.ndim:
        return np.full(x.shape, float(values))
    return values.astype(float, copy=False).reshape(x.shape)


def _sample_one(potential: Potential, x: float) -> float:
    """Return V at one point, or NaN where its arithmetic fails."""
    try:
        return potential(x)
    except (ArithmeticError, ValueError):
        return np.nan
    except TypeError as error:
        if "required positional argument" not in str(error):
            raise
        raise InputError(f"it must be a function of one variable: {error}") from None


def sample_finite(potential: Potential, x: Array) -> Array:
    """Return V(x) in the shape of x, or refuse V at the x nearest 0 where it is not finite."""
    values = sample(potential, x)
    if not np.isfinite(values).all():
        bad = np.flatnonzero(~np.isfinite(values))
        nearest = bad[np.abs(x.ravel()[bad]).argmin()]
        raise not_finite(x.ravel()[nearest], values.ravel()[nearest])
    return values


def not_finite(x: float, value: float) -> AvoidableError:
    """Return the error for a potential that is NaN or infinite at x, with the ways to avoid it."""
    keep_out = "keep that point out with domain, or set dimension to 2 or 3 if x is a distance"
    if np.isnan(value):
        cause = f"it is not a number (NaN) at x = {x:.6g}"
        define = "give it a value there with where(...), or write abs(x) if x is a distance"
        return AvoidableError(f"{cause}; {keep_out}", f"{cause}; {define}")
    cause = f"it is singular at x = {x:.6g}"
    soften = "soften it, as in 1/sqrt(x^2 + a^2)"
    return AvoidableError(f"{cause}; {keep_out}; or {soften}", f"{cause}; {soften}")
