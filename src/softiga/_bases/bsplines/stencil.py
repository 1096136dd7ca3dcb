"""Matrices on tensor-product meshes are stored by diagonals, as stencils.

On axis a there are n_a unknowns, and each is coupled to those at most b_a places away, which is the
reach. A stencil has the shape (n_1, w_1, ..., n_d, w_d) with the widths w_a = 2 b_a + 1. For d = 2,

    stencil[i, b_1 + k, j, b_2 + l] = A[(i, j), (i + k, j + l)],

and that is zero where (i + k, j + l) lies outside. So the stencil of a Kronecker product, as in the
paper's (19), is the outer product of those of its factors. A stencil with one axis is called a
band. As a matrix, A has N = n_1 ... n_d rows, numbered with the last axis running fastest.
"""

import itertools
import math

import numpy as np
from scipy import sparse

from softiga._linalg.tensor_products import Matrix
from softiga._types import Array

# Up to this size a dense product costs less than SciPy's dispatch of a sparse one.
DENSE_SIZE = 160


def _sizes(stencil: Array) -> tuple[int, ...]:
    """Return the number of unknowns n_a on each axis."""
    return stencil.shape[::2]


def _reaches(stencil: Array) -> tuple[int, ...]:
    """Return the reach b_a on each axis."""
    return tuple(width // 2 for width in stencil.shape[1::2])


def matrix(stencil: Array) -> Matrix:
    """Return the matrix A of shape (N, N): dense if it is a short band, and otherwise sparse.

    The sparse one stores the stencil's zeros too, so that a column may occur twice in a row.
    """
    if stencil.ndim == 2 and len(stencil) <= DENSE_SIZE:
        return _dense_band(stencil)
    size = math.prod(_sizes(stencil))
    columns = _columns(stencil, np.arange(size, dtype=np.int32))
    row_starts = np.arange(size + 1, dtype=np.int32) * columns.shape[1]
    unknown_indices = range(0, stencil.ndim, 2)
    diagonal_indices = range(1, stencil.ndim, 2)
    entries = stencil.transpose(*unknown_indices, *diagonal_indices).ravel()
    return sparse.csr_array((entries, columns.ravel(), row_starts), shape=(size, size))


def sparse_matrix(stencil: Array) -> sparse.csr_array:
    """Return the matrix A as a sparse array, with each nonzero stored once and no zeros."""
    compact = sparse.csr_array(matrix(stencil), copy=True)
    compact.sum_duplicates()
    compact.eliminate_zeros()
    return compact


def _dense_band(band: Array) -> Array:
    """Return the matrix of a band as an array of shape (n, n)."""
    size, width = band.shape
    reach = width // 2
    # The rows are written with the length size + width, and read back with one less. That moves
    # row i to the right by i places.
    flat = np.zeros(size * (size + width))
    flat.reshape(size, size + width)[:, :width] = band
    sheared = flat[:-size].reshape(size, size + width - 1)
    return sheared[:, reach : reach + size]


def band_matrix(band: Array) -> sparse.csr_array:
    """Return the matrix of a symmetric band, sparse whatever its size."""
    size, width = band.shape
    # SciPy lists a diagonal by column and a band lists it by row, so this is the transpose.
    offsets = width // 2 - np.arange(width)
    return sparse.dia_array((band.T, offsets), (size, size)).tocsr()


def _columns(stencil: Array, rows: Array) -> Array:
    """Return the column of A for each entry of these rows, in shape (rows, w_1 ... w_d).

    The zeros that lie outside get some valid column, to which they add nothing.
    """
    sizes = _sizes(stencil)
    offsets = np.zeros(1, dtype=np.int32)
    for size, reach in zip(sizes, _reaches(stencil), strict=True):
        steps = np.arange(-reach, reach + 1, dtype=np.int32)
        offsets = np.add.outer(offsets * size, steps).ravel()
    columns = np.add.outer(rows, offsets)
    return np.clip(columns, 0, math.prod(sizes) - 1, out=columns)


def dense_rows(stencil: Array, rows: Array) -> Array:
    """Return some rows of A in full, in shape (rows, N)."""
    sizes = _sizes(stencil)
    size = math.prod(sizes)
    index: list[Array | slice] = []
    for unknowns in np.unravel_index(rows, sizes):
        index += [unknowns, slice(None)]
    entries = stencil[tuple(index)]
    places = _columns(stencil, rows) + size * np.arange(len(rows))[:, np.newaxis]
    return np.bincount(places.ravel(), entries.ravel(), size * len(rows)).reshape(-1, size)


def _diagonal_number(sizes: tuple[int, ...], steps: tuple[int, ...]) -> int:
    """Return column minus row for the entries of A that go so many steps along each axis."""
    return sum(step * math.prod(sizes[a + 1 :]) for a, step in enumerate(steps))


def half_bandwidth(sizes: tuple[int, ...], reaches: tuple[int, ...]) -> int:
    """Return the number of diagonals of A above the main one, given each n_a and b_a."""
    return _diagonal_number(sizes, reaches)


def lapack_band(stencil: Array) -> Array:
    """Return the upper half of a symmetric A, in the form that the banded factorizations take.

    Entry [r, k] is A[r, r + k], and the shape is (N, half bandwidth + 1).
    """
    sizes = _sizes(stencil)
    reaches = _reaches(stencil)
    *slow_reaches, last_reach = reaches
    rows = np.zeros((*sizes, half_bandwidth(sizes, reaches) + 1))
    # Each choice of steps along the slow axes gives a run of adjacent diagonals of A.
    for steps in itertools.product(*(range(-reach, reach + 1) for reach in slow_reaches)):
        middle = _diagonal_number(sizes, (*steps, 0))
        lowest = middle - last_reach
        highest = middle + last_reach
        if highest < 0:
            continue
        index: list[int | slice] = []
        for step, reach in zip(steps, slow_reaches, strict=True):
            index += [slice(None), reach + step]
        run = stencil[tuple(index)]
        below_main = max(-lowest, 0)
        # Runs overlap if the last axis is short, but at most one has a nonzero in each place.
        rows[..., lowest + below_main : highest + 1] += run[..., below_main:]
    return rows.reshape(-1, rows.shape[-1])


def without_first(stencil: Array) -> Array:
    """Return the stencil that is left when the first unknown of each axis is struck out.

    The result is a view of the argument, in which it overwrites some entries.
    """
    index: list[slice] = []
    for _ in _sizes(stencil):
        index += [slice(1, None), slice(None)]
    inner = stencil[tuple(index)]
    for a, reach in enumerate(_reaches(inner)):
        # Row i was coupled to the struck unknown by the step -(i + 1), which now leads outside.
        rows = np.arange(reach)
        this_axis_first = np.moveaxis(inner, (2 * a, 2 * a + 1), (0, 1))
        this_axis_first[rows, reach - 1 - rows] = 0
    return inner


def diagonal(stencil: Array) -> Array:
    """Return the main diagonal of A, in shape (n_1, ..., n_d)."""
    index: list[int | slice] = []
    for reach in _reaches(stencil):
        index += [slice(None), reach]
    return stencil[tuple(index)]
