"""Spectra in closed form of particles in a common or in separate external potentials."""

import itertools
import math
from collections.abc import Sequence

import numpy as np

from ..sine_basis import Array
from .exact_bounded import trapped_contact


def independent(levels: Sequence[Array], sign: int = 0, alike: int = 0) -> Array:
    """The sums of one level of each particle, where the first `alike` are bosons or fermions."""
    choose = itertools.combinations if sign < 0 else itertools.combinations_with_replacement
    shared = [sum(each) for each in choose(levels[0], alike)]
    return np.sort([sum(each) for each in itertools.product(shared, *levels[alike:])])


def below_breakup(levels: Sequence[Array], sign: int = 0, alike: int = 0) -> tuple[Array, float]:
    """Those sums that lie below the least with one particle gone, and that least."""
    fewer = (
        independent([*levels[:n], *levels[n + 1 :]], sign, alike - (n < alike))[0]
        for n in range(len(levels))
    )
    sums, threshold = independent(levels, sign, alike), min(fewer)
    return sums[sums < threshold - 1e-13 * abs(threshold)], threshold


def busch(coupling: float, count: int) -> Array:
    """Two unit masses in x^2 / 2 with coupling delta(x_1 - x_2): Busch et al.'s levels and the
    ladder of the centre of mass.
    """
    return independent([trapped_contact(coupling, count), np.arange(count) + 0.5])[:count]


def strong_coupling(coupling: float, laplacian: Sequence[float]) -> Array:
    """Three unit masses in x^2 / 2 with a strong contact, to first order in 1 / coupling.

    They fall from the free fermions' 9 / 2 by the eigenvalues of a graph Laplacian, whose edges
    join the orderings that an exchange of neighbours turns into each other. Its weight is the
    integral of the fermions' squared slope over such a join, 27 / (8 sqrt(2 pi)).
    """
    return 4.5 - 27 / (8 * math.sqrt(2 * math.pi)) * np.array(laplacian) / coupling
