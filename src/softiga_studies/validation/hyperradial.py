"""Three equal masses under a force W(rho) alone have radial equations.

With unit masses and d dimensions for each, the relative motion is that of one unit mass in D = 2 d
dimensions. A state is R(rho) times the angular part of a harmonic polynomial, whose degree K acts
as an angular momentum. The validation's own spectral elements solve for R.
"""

import itertools
import math
from collections.abc import Callable, Sequence

import numpy as np

from ..sine_basis import Array
from . import spectral_elements

ACCURACY = 2e-14  # of a level, over the depth of the well: two degrees must agree so well
_DEGREES = 12, 15  # of the elements
_WIDEST = 0.5  # of an element near the well, which is about a radian of the shortest waves there
_GROWTH = 1.2  # of rho from one edge to the next, further out


def degeneracy(dimension: int, degree: int, bosons: bool) -> int:
    """Count the harmonics of a degree K: all on a line, and else those of no angular momentum.

    They are labelled by an integer m, and the permutations act on exp(i m phi) as the symmetries of
    a triangle do. Bosons keep the cosine of every third m. Of bosons in 2D, only the harmonics that
    are even in a mirror are counted, which are all of them below K = 8.
    """
    if dimension == 1:
        labels = sorted({-degree, degree})
    elif degree % 2:
        labels = []
    else:
        labels = list(range(-degree // 2, degree // 2 + 1, 2))
    if bosons:
        return sum(m >= 0 and m % 3 == 0 for m in labels)
    if dimension == 2 and labels:  # those that are odd in a mirror lie between the others
        return degree + 1
    return len(labels)


def levels(
    w: Callable[[float], float],
    dimension: int,
    bosons: bool,
    window: tuple[float, float],
    cuts: Sequence[float],
) -> Array:
    """Return all levels in a window that starts below them, each as often as it occurs.

    W is smooth between the ascending `cuts`, of which the last is a wall that no state reaches.
    """
    bottom, top = window
    edges = _edges(cuts)
    above_the_top = np.vectorize(lambda rho: w(rho) - top, otypes=[float])
    found: list[float] = []
    for degree in itertools.count():
        copies = degeneracy(dimension, degree, bosons)
        if not copies:
            continue
        coarse, fine = (
            spectral_elements.levels(above_the_top, 0.5, edges, p, None, 2 * dimension, degree)
            for p in _DEGREES
        )
        if not len(fine):  # a higher degree has only higher levels
            break
        if np.abs(fine - coarse).max() > ACCURACY * abs(bottom):
            raise ValueError("the radial equation has not converged: give more cuts")
        found += copies * (fine + top).tolist()
    return np.sort(found)


def _edges(cuts: Sequence[float]) -> Array:
    """Return the ends of the elements from rho = 0 to the last cut, among which are all cuts."""
    edges = [0.0]
    for cut in cuts:
        while edges[-1] < cut:
            width = max(_WIDEST, (_GROWTH - 1) * edges[-1])
            elements = math.ceil((cut - edges[-1]) / width)
            edges.append(cut if elements == 1 else edges[-1] + (cut - edges[-1]) / elements)
    return np.array(edges)
