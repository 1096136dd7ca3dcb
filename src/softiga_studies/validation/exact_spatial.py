"""Levels of three bodies in 2D and 3D at zero angular momentum, where two vectors move apart."""

import itertools
from collections.abc import Callable, Sequence

import numpy as np

from ..sine_basis import Array
from . import exact_bounded

Levels = Callable[[int], Array]  # of one vector, for an angular momentum
_MOMENTA = 6  # more than the few levels that are asked for reach


def coupled(first: Levels, second: Levels, dimension: int, sign: int = 0) -> Array:
    """Both have one angular momentum l, in 2D with either sense of turning. Ascending.

    With a sign, only the l are kept for which (-1)^l is that: the first vector joins two alike.
    """
    sums = [
        np.add.outer(first(momentum), second(momentum)).ravel()
        for momentum in range(_MOMENTA)
        for _sense in range(1 + (dimension == 2 and momentum > 0))
        if sign in (0, (-1) ** momentum)
    ]
    return np.sort(np.concatenate(sums))


def oscillator(frequency: float, dimension: int, inverse_square: float = 0) -> Levels:
    """With that strength of a term kappa / r^2."""
    return lambda momentum: exact_bounded.oscillator(
        frequency, frequency / 2, exact_bounded.index(dimension, momentum, inverse_square), _MOMENTA
    )


def normal_modes(masses: Sequence[float], constants: Sequence[float]) -> Array:
    """The two frequencies of springs k r^2 / 2 on the pairs 1-2, 1-3 and 2-3."""
    unit = np.diag(1 / np.sqrt(masses))
    sides = (unit[i] - unit[j] for i, j in itertools.combinations(range(3), 2))
    hessian = sum(k * np.outer(d, d) for k, d in zip(constants, sides, strict=True))
    return np.sqrt(np.linalg.eigvalsh(hessian)[1:])
