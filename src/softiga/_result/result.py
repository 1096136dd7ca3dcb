"""What a solve returns."""

import itertools
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from softiga._errors import InputError
from softiga._method import AdaptedMesh, WaveFunctions
from softiga._physics.system import System
from softiga._splines.box.discretization import Discretization
from softiga._types import Array, PathLike

from . import archive


@dataclass(frozen=True, eq=False, kw_only=True)
class Result:
    """The bound states of a system, lowest first. Every array has one entry a state.

    Energies are in the units of the system (hbar = 1), from the zero of its potentials.

    Attributes:
        system: what was solved.
        discretization: the one that was given, or the one that was chosen.
        energies: ascending.
        errors: estimated bounds on the absolute errors; None on a fixed discretization.
        threshold: the energy at which the system breaks up; None if it never does.
        parities: 1 or -1 under x_i -> -x_i, or 0 where that is not a label of the state.
        statistics: "boson", "fermion" or "mixed" under the exchange of identical particles, or
            "none" where that is not a label of the state.
        kinetic: the expectation of the kinetic energy.
        potential: the expectation of the potential energy.
        residuals: norm of H u - E M u in the matrix eigenproblem, weighted by diag(M)^(-1/2).
        tolerance: the one that was asked for; None on a fixed discretization.
        converged: False if the tolerance was not reached; a notice then says why.
        searched_to: if the list is complete, every state bound by more than this is in it.
            None if the solve stopped at the number of states asked for, on a fixed
            discretization, or if a table ends too soon for the list to be trusted.
        notices: what a user should know about this result, in sentences. Those that put
            the energies in doubt though they converged start with "Warning:".
    """

    system: System
    discretization: Discretization | AdaptedMesh
    energies: Array
    errors: Array | None
    threshold: float | None
    parities: tuple[int, ...]
    statistics: tuple[str, ...]
    kinetic: Array
    potential: Array
    residuals: Array
    tolerance: float | None = None
    converged: bool = True
    searched_to: float | None = None
    notices: tuple[str, ...] = ()
    _wave_functions: WaveFunctions | None = field(repr=False)

    def wavefunction(self, state: int, *coordinates: ArrayLike) -> Array:
        """The wave function of a state, counted from 0, at any points (arrays broadcast).

        The coordinates are x = x_1 - x_2 for two bodies. For three they are
        x = x_3 - (m_1 x_1 + m_2 x_2) / (m_1 + m_2) and y = x_1 - x_2. The function is real, has
        norm 1 in these coordinates, and is zero outside the box. Of its lobes that reach a quarter
        of its peak, the one at the greatest x (for three bodies, y + x / 3) is positive.
        """
        count, functions = len(self.energies), self._wave_functions
        if functions is None or not -count <= state < count:
            raise InputError(f"there is no state {state}: the result holds {count}, counted from 0")
        if len(coordinates) != (axes := functions.coordinates):
            raise InputError(
                f"the wave function takes {axes} coordinate(s), not {len(coordinates)}"
            )
        arrays = np.broadcast_arrays(*(np.asarray(c, dtype=float) for c in coordinates))
        points = np.stack([array.ravel() for array in arrays], axis=1)
        return functions(state, points).reshape(arrays[0].shape)

    def rms_distances(self) -> dict[tuple[int, int], Array]:
        """sqrt(<(x_i - x_j)^2>) of every state, for each pair (i, j) with i < j."""
        pairs = list(itertools.combinations(range(1, self.system.bodies + 1), 2))
        if self._wave_functions is None or not len(self.energies):
            return dict.fromkeys(pairs, np.empty(0))
        squares = self._wave_functions.expectations([((i - 1, j - 1), np.square) for i, j in pairs])
        return dict(zip(pairs, np.sqrt(squares), strict=True))

    def save(self, path: str | PathLike) -> None:
        """Write the result, with its wave functions and system, to a file that `load` reads.

        A file that is already there is replaced only once the new one is whole. A potential that
        is a Python function is stored as a table of its values.
        """
        archive.write(vars(self), path)


def load(path: PathLike) -> Result:
    """Read a result that `Result.save` or `softiga solve --output` wrote, in any release."""
    return Result(**archive.read(path))
