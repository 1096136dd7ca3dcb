"""A Gauss rule integrates across steps and seams if it is given fitted values in place of V's own.

Let t_i and w_i be the q Gauss points and weights of an element, and L_i their Lagrange polynomials.
The fitted values are

    f_i = (1 / w_i) integral of V L_i.

They are the values at t_i of the L2 projection of V on the polynomials of degree below q. With them
sum_i w_i f_i g(t_i) is the integral of V g for every such polynomial g, and for any other g it is
the integral of V times the interpolant of g. So the assembly need not know where V is nonsmooth.

The integrals of V L_i are summed over cells, which are the pieces of an element between the `cuts`
of V. An element that is a single cell keeps f_i = V(t_i).
"""

from functools import cache

import numpy as np
from numpy.polynomial import legendre

from softiga._quadrature import gauss_rule, unit_rule
from softiga._types import Array, Potential

_CELLS_AT_A_TIME = 20_000  # it bounds the memory, as each cell takes q^2 numbers
# A cut within this share of an interval's width from an end is that end, but for round-off.
_AT_THE_END = 1e-14


@cache
def _legendre_to_lagrange(order: int) -> Array:
    """Return the square matrix whose column i has the Legendre coefficients of L_i."""
    points, _ = unit_rule(order)
    return np.linalg.inv(legendre.legvander(2 * points - 1, order - 1))


def lagrange(t: Array, order: int) -> Array:
    """Return L_i(t) for the Gauss points of [0, 1], in shape (*t.shape, order)."""
    basis = legendre.legvander(2 * t.ravel() - 1, order - 1) @ _legendre_to_lagrange(order)
    return basis.reshape(*t.shape, order)


def fit(
    potential: Potential, low: Array, high: Array, cuts: Array, order: int
) -> tuple[Array, Array]:
    """Fit V on each of the intervals (low, high), with q = `order` Gauss points.

    V must be smooth between the ascending `cuts`.

    Returns:
        The fitted values f_i, in shape (intervals, order); and the mean square of V minus its
        projection, in shape (intervals,), which is taken as 0 on an interval without a cut.
    """
    points, weights = unit_rule(order)
    widths = high - low
    values = potential(low[:, np.newaxis] + widths[:, np.newaxis] * points)
    missed = np.zeros(len(low))

    # Stretch k of the line runs from cut k - 1 to cut k. An interval has a cell in each it meets.
    first_stretch = np.searchsorted(cuts, low + _AT_THE_END * widths, "right")
    last_stretch = np.searchsorted(cuts, high - _AT_THE_END * widths, "left")
    cell_counts = last_stretch - first_stretch + 1

    for intervals in _batches_to_fit(cell_counts):
        # List the cells of these intervals one after another, each with the interval that owns it.
        counts = cell_counts[intervals]
        owners = np.repeat(intervals, counts)
        first_cells = np.cumsum(counts) - counts
        stretches = first_stretch[owners] + np.arange(len(owners)) - np.repeat(first_cells, counts)
        stretch_ends = np.concatenate(([-np.inf], cuts, [np.inf]))[np.add.outer(stretches, [0, 1])]

        # Lay a Gauss rule on each cell, in the coordinate t that runs over [0, 1] on its owner.
        origins = low[owners, np.newaxis]
        lengths = widths[owners, np.newaxis]
        t, dt = _gauss_between(np.clip((stretch_ends - origins) / lengths, 0, 1), order)
        samples = potential(origins + lengths * t)
        basis = lagrange(t, order)

        # The indices are c for the cell, q for its point and i for the Lagrange polynomial.
        moments = np.einsum("cq,cqi->ci", samples * dt, basis)
        values[intervals] = np.add.reduceat(moments, first_cells) / weights
        remainders = samples - np.einsum("cqi,ci->cq", basis, values[owners])
        missed[intervals] = np.add.reduceat((dt * remainders**2).sum(axis=1), first_cells)
    return values, missed


def _batches_to_fit(cell_counts: Array) -> list[Array]:
    """Return the numbers of the intervals that have several cells, in batches of bounded size."""
    intervals = np.flatnonzero(cell_counts > 1)
    if not len(intervals):
        return []
    batch_numbers = np.cumsum(cell_counts[intervals]) // _CELLS_AT_A_TIME
    return np.split(intervals, np.flatnonzero(np.diff(batch_numbers)) + 1)


def _gauss_between(ends: Array, order: int) -> tuple[Array, Array]:
    """Return Gauss points and weights of shape (..., order), for `ends` of shape (..., 2)."""
    points, weights = gauss_rule(ends, order)
    return points[..., 0, :], weights[..., 0, :]


def fit_oblique(
    potential: Potential, corner: Array, sides: Array, cuts: Array, order: int, line_order: int
) -> Array:
    """Fit V(corner + sides[:, 0] s + sides[:, 1] t) on unit squares of (s, t).

    Reflect s and t as needed, so that the argument of V is its lowest value plus r = a s + b t with
    a, b > 0. The square is then swept by the lines of constant r, and the fitted values are

        f_ij = (1 / (w_i w_j)) integral of V G_ij dr,
        G_ij(r) = (1 / b) integral of L_i(s) L_j((r - a s) / b) ds along the line r.

    The lines through the four corners divide the square into three strips. On each, G_ij is a
    polynomial of degree below 2 q, so that a fit of V in r with 2 q points is exact.

    Args:
        potential: V.
        corner: its argument at s = t = 0, in shape (squares,).
        sides: the changes of its argument along s and along t, in shape (squares, 2). None is 0.
        cuts: ascending points between which V is smooth.
        order: q, the number of Gauss points along each side.
        line_order: the number of lines in each strip.

    Returns:
        f_ij, in shape (squares, order, order).
    """
    squares = len(corner)
    a, b = np.abs(sides).T
    lowest = corner + np.minimum(sides, 0).sum(axis=1)

    # Fit V across the strips. r and dr have the shape (squares, lines).
    r_at_corners = np.stack([np.zeros(squares), np.minimum(a, b), np.maximum(a, b), a + b], axis=1)
    strip_ends = lowest[:, np.newaxis] + r_at_corners
    low = strip_ends[:, :-1].ravel()
    high = strip_ends[:, 1:].ravel()
    on_lines, _ = fit(potential, low, high, cuts, line_order)
    r, dr = (part.reshape(squares, -1) for part in gauss_rule(r_at_corners, line_order))

    # Lay a Gauss rule along each line. s, ds and t have the shape (squares, lines, order).
    a = a[:, np.newaxis]
    b = b[:, np.newaxis]
    line_ends = np.stack([np.maximum(r - b, 0) / a, np.minimum(r / a, 1)], axis=-1)
    s, ds = _gauss_between(line_ends, order)
    t = np.clip((r[..., np.newaxis] - a[..., np.newaxis] * s) / b[..., np.newaxis], 0, 1)

    # Undo the reflections.
    s = np.where(sides[:, 0, np.newaxis, np.newaxis] < 0, 1 - s, s)
    t = np.where(sides[:, 1, np.newaxis, np.newaxis] < 0, 1 - t, t)

    # Sum V L_i(s) L_j(t) over all the points of a square.
    weighted_values = (on_lines.reshape(r.shape) * dr / b)[..., np.newaxis] * ds
    along_s = lagrange(s.reshape(squares, -1), order)
    along_t = lagrange(t.reshape(squares, -1), order)
    moments = (along_s * weighted_values.reshape(squares, -1, 1)).transpose(0, 2, 1) @ along_t
    _, weights = unit_rule(order)
    return moments / np.outer(weights, weights)
