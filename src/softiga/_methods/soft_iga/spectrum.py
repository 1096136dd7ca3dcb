"""The whole spectrum of H u = E M u, and its condition number, show what softening does to a mesh.

The condition number is (lambda_max + gamma_0) / (lambda_min + gamma_0). The shift gamma_0 of the
paper's (5) makes the potential non-negative, and so every eigenvalue positive.

Both are computed sector by sector, which is cheaper than in the whole basis.
"""

import math

import numpy as np
from scipy import linalg, optimize

from softiga._bases.bsplines import stencil
from softiga._bases.bsplines.patch import SplinePatch
from softiga._errors import InputError
from softiga._linalg.banded import cholesky
from softiga._model.hamiltonian import Hamiltonian
from softiga._potentials.survey.surveyed_potential import SurveyedPotential
from softiga._types import Array

from .solver import Box

# Both limits are choices, which keep a call to a few minutes. The first allows the paper's largest
# three-body matrices. Without symmetry, its two dense matrices take 1 GB.
MAX_SPECTRUM = 8000  # unknowns
MAX_FACTORIZATION_FLOPS = 2e10  # of each of the forty or so that bracket lambda_max

_BISECTION_TOLERANCE = 1e-12  # relative; below it, round-off decides whether a matrix is definite
_MINIMUM_TOLERANCE = 1e-9  # of the bracket; the value is then off by the square of that
_BRACKETING_POINTS = 1001  # across the box; the survey adds those of the narrow features


def whole_spectrum(box: Box) -> Array:
    """Return every eigenvalue of a box's sectors, ascending."""
    if box.unknowns > MAX_SPECTRUM:
        raise InputError(
            f"the whole spectrum of {box.unknowns} unknowns is past the limit of {MAX_SPECTRUM}: "
            "use fewer elements, or take the lowest states from solve"
        )
    ground_state, _ = box.solve(1)
    below_all = float(ground_state.potential[0])  # <V> is the least E less its kinetic energy
    spectra = [_eigenvalues(sector.patch, below_all) for sector in box.sectors]
    return np.sort(np.concatenate(spectra))


def _eigenvalues(patch: SplinePatch, shift: float) -> Array:
    """Return the eigenvalues of one sector, ascending, given a shift below them all.

    A dense solver errs by round-off times the greatest eigenvalue, which on a graded mesh swamps
    the least. So those below the geometric mean of the two, counted from the shift, come from the
    inverse pencil, whose eigenvalues are 1 / (lambda - shift).
    """
    shifted = stencil.sparse_matrix(patch.shifted(shift)).toarray()
    mass = patch.mass_matrix.toarray()
    heights = linalg.eigvalsh(shifted, mass, driver="gv")  # lambda - shift
    ascending = linalg.eigvalsh(mass, shifted, driver="gv", overwrite_a=True, overwrite_b=True)
    reciprocals = ascending[::-1]  # 1 / (lambda - shift), in the order of the heights
    geometric_mean = math.sqrt(heights[-1] / reciprocals[0])
    below_the_mean = np.count_nonzero(reciprocals * geometric_mean > 1)
    return shift + np.append(1 / reciprocals[:below_the_mean], heights[below_the_mean:])


def condition_number(box: Box) -> float:
    """Return (lambda_max + gamma_0) / (lambda_min + gamma_0) over a box's sectors."""
    if box.factorization_flops > MAX_FACTORIZATION_FLOPS:
        raise InputError(
            f"the condition number of {box.unknowns} unknowns takes factorizations of "
            f"{box.factorization_flops:.1e} operations, and the limit is "
            f"{MAX_FACTORIZATION_FLOPS:.0e}: use fewer elements"
        )
    gamma_0 = positive_shift(box)
    ground_state, _ = box.solve(1)
    least = float(ground_state.energies[0]) + gamma_0
    greatest = least
    for sector in box.sectors:
        greatest = _greatest_eigenvalue(sector.patch, gamma_0, at_least=greatest)
    return greatest / least


def _greatest_eigenvalue(patch: SplinePatch, gamma_0: float, at_least: float) -> float:
    """Return lambda_max + gamma_0 of a sector, or `at_least` if that is more, by bisection.

    The top of the spectrum is too crowded for an iteration. But a value lies above it just when
    value M - (H + gamma_0 M) is positive definite, which Cholesky's method tells.
    """

    def is_above_all(value: float) -> bool:
        """Tell whether a value exceeds every lambda + gamma_0."""
        return cholesky(stencil.lapack_band(-patch.shifted(value - gamma_0))) is not None

    mass, _, hamiltonian = patch.diagonals
    low = max(at_least, (hamiltonian / mass).max() + gamma_0)  # Rayleigh quotients lie below
    if is_above_all(low):
        return low
    high = 2 * low
    while not is_above_all(high):
        low = high
        high = 2 * low
    while high - low > _BISECTION_TOLERANCE * high:
        middle = (low + high) / 2
        if is_above_all(middle):
            high = middle
        else:
            low = middle
    return float(high)


def positive_shift(box: Box) -> float:
    """Return gamma_0 = max(0, -sum of the least value that each term takes in the box)."""
    hamiltonian = box.frame.hamiltonian
    _check_bounded_below(hamiltonian)
    total = 0.0
    for term in hamiltonian.terms:
        total += min(
            _minimum_between(v, *_range_of_separation(box, i, j))
            for (i, j), v in term.profiles.items()
            if i < j
        )
    return max(0.0, -total)


def _range_of_separation(box: Box, i: int, j: int) -> tuple[float, float]:
    """Return the least and the greatest x_i - x_j in a box.

    It is a sum of slope * coordinate over the axes, and each term is extreme at an end of its axis.
    """
    frame = box.frame
    slopes = frame.moves[i] - frame.moves[j]
    ends = np.array([box.coordinates[a].nodes[[0, -1]] for a in frame.order])
    terms_at_ends = slopes[:, np.newaxis] * ends
    return terms_at_ends.min(axis=1).sum(), terms_at_ends.max(axis=1).sum()


def _minimum_between(v: SurveyedPotential, low: float, high: float) -> float:
    """Return the least value of V from low to high, by refining the least of its samples."""
    features = np.clip(np.append(v.outline.x, v.center), low, high)
    x = np.union1d(features, np.linspace(low, high, _BRACKETING_POINTS))
    values = v(x)
    least = int(np.argmin(values))
    left = x[max(least - 1, 0)]
    right = x[min(least + 1, len(x) - 1)]
    refined = optimize.minimize_scalar(
        lambda share: v(np.array([left + share * (right - left)]))[0],
        bounds=(0, 1),
        options={"xatol": _MINIMUM_TOLERANCE},
    )
    return float(min(values[least], refined.fun))


def _check_bounded_below(hamiltonian: Hamiltonian) -> None:
    """Refuse a potential with a pole that attracts: at a wall, or where three bodies meet."""
    for end in hamiltonian.ends:
        if end is not None and end.singular:
            v = hamiltonian.two_body_potential
            if v(np.array([end.nearest]))[0] < v.minimum - v.scale:
                raise _no_least_value(f"at the wall x = {end.place:g}")
    for term in hamiltonian.other_terms:
        depth = max(v.scale for v in term.profiles.values())
        (where_all_meet,) = term.at(lambda i, j: np.zeros(1))  # every separation is 0
        if where_all_meet < term.minimum - depth:
            raise _no_least_value("where the bodies meet")


def _no_least_value(where: str) -> InputError:
    """Return the error for a potential that no shift makes positive."""
    return InputError(
        f"there is no condition number, since the potential has no least value {where}: shift "
        "the values of spectrum() as you see fit"
    )
