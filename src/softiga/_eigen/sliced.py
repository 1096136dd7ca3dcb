"""Any number of eigenpairs of a narrowly banded pencil, slice by slice.

Inertia counts the eigenvalues in a slice, and shift-and-invert Lanczos finds just so many. The cost
is linear in their number. Each is resolved relative to its distance from the continuum, so a state
that is bound by 1e-18 of the depth of its well is found as surely as the lowest.
"""

import math
from collections.abc import Iterator

import numpy as np
from scipy import sparse
from scipy.sparse import linalg

from softiga._errors import MAX_STATES_OF_ONE_COORDINATE, ConvergenceError, check_number_of_states
from softiga._types import Array

from .pencil import Eigenpairs, ceiling

_CROWD = 40  # eigenvalues in and beside a slice; more cost more in orthogonalization than a split
_BESIDE = (
    0.25  # of a slice's width: the rest of the spectrum is then 1.5 times as far from the shift
)
_SPARE_VECTORS = 20  # of the Lanczos basis, which at that distance gain eight digits a restart
_DEPTH_RATIO = 1e3  # of the two ends of a slice below the continuum
_SPLIT = 0.5 - np.euler_gamma / 50  # near the middle, and never on a round eigenvalue
_NARROWEST = 1e-12  # relative; a slice that is still crowded then holds a degenerate level
_SPARE_STATES = 10  # are enough within the margin, which in a long box may hold thousands
_ATTEMPTS = 6


class SlicedSpectrum:
    """Of sparse matrices H and M. The eigenvalues crowd together above `continuum`."""

    def __init__(self, hamiltonian: sparse.csc_array, mass: sparse.csc_array, continuum: float):
        self._hamiltonian, self._mass, self._continuum = hamiltonian, mass, continuum
        self._size, self._counts = mass.shape[0], dict[float, int]()

    def _factor(self, shift: float) -> linalg.SuperLU:
        """Without pivoting, so that the diagonal of U has the inertia."""
        matrix, options = self._hamiltonian - shift * self._mass, {"SymmetricMode": True}
        try:
            return linalg.splu(matrix, "NATURAL", diag_pivot_thresh=0.0, options=options)
        except RuntimeError:
            raise ConvergenceError(
                "the matrices are singular or overflow: choose units that bring the numbers of "
                "this problem nearer to 1"
            ) from None

    def _below(self, energy: float) -> int:
        if energy not in self._counts:
            self._counts[energy] = int(np.count_nonzero(self._factor(energy).U.diagonal() < 0))
        return self._counts[energy]

    def lowest(
        self, count: int | None, cutoff: float, bottom: float, scale: float, margin: float
    ) -> Eigenpairs:
        """As `factorized.lowest_eigenpairs`. The lowest is within about `scale` of `bottom`."""
        step = _SPLIT * max(scale, _NARROWEST * abs(bottom))
        low = min(bottom, cutoff) - step
        while self._below(low):
            low, step = low - 4 * step, 4 * step
        high = cutoff
        if count is None:
            check_number_of_states(self._below(high), None, MAX_STATES_OF_ONE_COORDINATE)
        elif cutoff == math.inf:
            while self._below(low + step) < min(count, self._size // 2):
                step *= 4
            high = low + 2 * step
        parts = [Eigenpairs(np.empty(0), np.empty((0, self._size)))]

        def top() -> float:
            return ceiling([values for values, _ in parts], count, low, cutoff, margin)

        for start, end in self._slices(low, high):
            if start > top() or self._below(start) >= (count or math.inf) + _SPARE_STATES:
                break
            parts.append(self._between(start, end))
        values, vectors = (np.concatenate(each) for each in zip(*parts, strict=True))
        return Eigenpairs(values[values <= top()], vectors[values <= top()])

    def _slices(self, low: float, high: float) -> Iterator[tuple[float, float]]:
        """Ascending, and none of them empty."""
        pending, most = [(low, high)], min(_CROWD, self._size // 3)
        while pending:
            low, high = pending.pop()
            if not (inside := self._below(high) - self._below(low)):
                continue
            deep, shallow = self._continuum - low, self._continuum - high
            if deep > _DEPTH_RATIO * shallow:
                middle = self._continuum - deep**_SPLIT * shallow ** (1 - _SPLIT)
            elif high - low > _NARROWEST * max(abs(low), abs(high)) and (
                inside > most or self._crowd(low, high) > most
            ):
                middle = low + _SPLIT * (high - low)
            else:
                yield low, high
                continue
            pending += [(middle, high), (low, middle)]

    def _crowd(self, low: float, high: float) -> int:
        beside = _BESIDE * (high - low)
        return self._below(high + beside) - self._below(low - beside)

    def _between(self, low: float, high: float) -> Eigenpairs:
        """Lanczos may see a degenerate level once. It is then run again, clear of what it found."""
        number, shift = self._below(high) - self._below(low), (low + high) / 2
        factor, found = self._factor(shift), Eigenpairs(np.empty(0), np.empty((0, self._size)))
        basis = min(2 * self._crowd(low, high) + _SPARE_VECTORS, self._size)
        reach = (high - low) / 2 + _NARROWEST * max(abs(low), abs(high))
        for attempt in range(_ATTEMPTS):
            wanted = number - len(found.values)
            values, vectors = self._nearest(factor, shift, wanted, basis, found.vectors, attempt)
            inside = np.abs(values - shift) <= reach
            values = np.append(found.values, values[inside])
            order = np.argsort(values)
            found = Eigenpairs(values[order], np.vstack([found.vectors, vectors[inside]])[order])
            if len(values) == number:
                return found
        raise ConvergenceError(
            f"the eigen-solver did not find all {number} states between {low:.6g} and {high:.6g}: "
            "ask for fewer states or a looser tolerance"
        )

    def _nearest(
        self, factor: linalg.SuperLU, shift: float, number: int, basis: int, known: Array, seed: int
    ) -> Eigenpairs:
        """The eigenpairs nearest to the shift, but for some that are known."""
        mass, size = self._mass, self._size

        def inverse(load: Array) -> Array:
            image = factor.solve(load)
            return image - (known @ (mass @ image)) @ known if len(known) else image

        start = np.random.default_rng(seed).uniform(-1, 1, size) / np.sqrt(mass.diagonal())
        try:
            values, vectors = linalg.eigsh(
                self._hamiltonian,
                number,
                mass,
                shift,
                v0=start,
                ncv=basis,
                OPinv=linalg.LinearOperator((size, size), inverse, dtype=float),
            )
        except linalg.ArpackError:
            return Eigenpairs(np.empty(0), np.empty((0, size)))
        # The norm of M is all but blind to tiny elements and tall walls. One more step cleans them.
        vectors = factor.solve(mass @ vectors) * (values - shift)
        return Eigenpairs(values, (vectors / np.sqrt(np.sum(vectors * (mass @ vectors), axis=0))).T)
