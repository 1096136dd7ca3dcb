"""The B-splines of one axis give three matrices, from which all those of a patch are built.

The B-splines of degree p are the paper's (10), and SciPy evaluates them (C. de Boor, A Practical
Guide to Splines, revised edition, Springer, 2001). The basis functions phi_i are those B-splines,
or sums of them, that meet the conditions at the ends, such as the paper's (6). The matrices are

    mass       M_ij = integral of phi_i phi_j,                         b of (8),
    stiffness  K_ij = integral of phi_i' phi_j',                       the first term of a in (8),
    softness   S_ij = sum_F c_F h_F^(2d-1) [phi_i^(d)] [phi_j^(d)],    s of (13).

Here d is the order of the lowest derivative that jumps. It is k + 1 for splines with k continuous
derivatives, and so p for the paper's.

The faces F are the nodes, and [.] is the jump (12) across one. h_F is the mean width of the
elements at F, and `faces` gives c_F. The weight kappa is left to the patch, and
so is the potential, whose term in (8) is a `weighted_mass`.

Each matrix is a weighted sum of products over sample points, which are Gauss points or faces. Only
a few consecutive basis functions, a window, are nonzero at each. So a `_Table` holds the samples
of a window, and one routine, `_assemble`, turns tables into any of the matrices.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np
from scipy import sparse
from scipy.interpolate import BSpline, make_interp_spline

from softiga._linalg.tensor_products import Matrix
from softiga._quadrature import gauss_rule
from softiga._types import Array

from . import faces
from .outlier_free import tie_to_wall
from .stencil import DENSE_SIZE, matrix

Start = Literal["wall", "free", "even", "odd"]
FaceValues = float | Array  # one value for all faces, or one for each node of a mesh


class _Table(NamedTuple):
    """A table has samples of the basis functions, in one group for each element or face.

    Attributes:
        first: the first unknown of each group's window, in shape (groups,).
        samples: in shape (groups, points, window). Entry [g, q, k] is of phi_(first[g] + k).
        weights: those of the points, in shape (groups, points).
    """

    first: Array
    samples: Array
    weights: Array


class WeightedMassMap(NamedTuple):
    """The flat band of `weighted_mass(f)` is (to_upper @ f.ravel())[to_band].

    Attributes:
        to_upper: its row i (reach + 1) + k gives the matrix entry (i, i + k), for k >= 0. A last
            row of zeros gives the entries that lie outside.
        to_band: the row of `to_upper` for each entry of the band.
    """

    to_upper: sparse.csc_array
    to_band: Array


class BSplineAxis:
    """These are the splines of degree p on a mesh that vanish at its last node.

    They have k continuous derivatives, except at corners. The unknowns are the coefficients of
    the basis functions, and `expand` gives those of the B-splines. Matrices are bands of the shape
    (size, 2 reach + 1), as `stencil` describes. A sampler is a matrix A that takes the unknowns to
    samples times the roots of their weights, so that a form is the sum of squares |A u|^2.

    Args:
        nodes: the ends of the elements, ascending.
        degree: p.
        start: what else the splines do. They vanish at the first node too ("wall"), have no
            condition there ("free"), or are "even" or "odd" about the centre of a symmetric mesh.
            The last two fold the axis: only its right half is integrated, with doubled weights.
        continuity: k, from 0 to p - 1, which is the default.
        soft: whether to make the bands wide enough for `softness`.
        outlier_free: whether the even derivatives below p vanish on both walls too. It needs
            k = p - 1, and does not go with a "free" start.
        corners: the nodes at which the splines are just continuous.
        exact: whether an element has 2p + 1 Gauss points, and not p + 2. With so many, the fitted
            values of any potential integrate it exactly against a product of two splines.
        centre: if it is given, all integrals have the factor t - centre of polar coordinates.

    Attributes:
        nodes, degree, start, continuity, corners: as given.
        knots: the nodes, with each end p + 1 times, each corner p times, and the others p - k.
        size: the number of unknowns.
        size_between_walls: that number if the start is a "wall", as for even and odd together.
        reach: the number of diagonals on each side of a band. It is p, or p + 1 if `soft` and
            k = p - 1, but less than `size`.
        edges: the ends of the elements that are integrated, which are all unless it is folded.
        points: the Gauss points of those, in shape (elements, points of an element).
        weights: their weights, in the same shape.
        plain_weights: the weights without the factor t - centre.
        node_weights: that factor at each of the nodes, or else ones.
    """

    def __init__(
        self,
        nodes: Array,
        degree: int,
        start: Start = "wall",
        *,
        continuity: int | None = None,
        soft: bool = False,
        outlier_free: bool = False,
        corners: Sequence[float] | Array = (),
        exact: bool = False,
        centre: float | None = None,
    ) -> None:
        self.nodes = nodes
        self.degree = degree
        self.start = start
        self.continuity = degree - 1 if continuity is None else continuity
        self.corners = corners
        self._folded = start in ("even", "odd")
        self._place_knots()
        self._number_unknowns(outlier_free)
        # An element couples p + 1 B-splines, and the jump at a face k + 3.
        reach = max(degree, self.continuity + 2) if soft else degree
        self.reach = min(reach, self.size - 1)
        # p + 2 points are exact up to the degree 2p + 3: for two splines times a cubic potential.
        self._place_gauss_points(2 * degree + 1 if exact else degree + 2, centre)

        first, comb = self._windows(self._lowest_unknowns[self._skipped :], degree + 1)
        self._values = _Table(first, _in_window_order(comb(self.points), first), self.weights)
        self._slopes = _Table(first, _in_window_order(comb(self.points, 1), first), self.weights)

    def _place_knots(self) -> None:
        """Set the knots of (10). At a node that is m knots, p - m derivatives are continuous."""
        self._multiplicities = np.full(len(self.nodes), self.degree - self.continuity)
        if len(self.corners):
            self._multiplicities[np.isin(self.nodes, self.corners)] = self.degree
        self._multiplicities[0] = self.degree + 1
        self._multiplicities[-1] = self.degree + 1
        self.knots = np.repeat(self.nodes, self._multiplicities)
        self._spline_count = len(self.knots) - self.degree - 1

    def _number_unknowns(self, outlier_free: bool) -> None:
        """Choose the run of B-spline coefficients that are the unknowns, from `_offset` on.

        At a wall the outermost coefficient is 0, which is (6). Each even derivative that vanishes
        there ties one more coefficient to those further in.
        """
        self._tied = (self.degree - 1) // 2 if outlier_free else 0
        fixed_at_a_wall = 1 + self._tied
        # If a B-spline is its own mirror image, an even function has it and an odd one does not.
        offsets = {
            "wall": fixed_at_a_wall,
            "free": 0,
            "even": self._spline_count // 2,
            "odd": (self._spline_count + 1) // 2,
        }
        self._offset = offsets[self.start]
        self.size = self._spline_count - fixed_at_a_wall - self._offset
        self.size_between_walls = self._spline_count - 2 * fixed_at_a_wall
        # For each element, the first B-spline that is nonzero on it, counted as the unknowns are.
        first_splines = np.cumsum(self._multiplicities[:-1]) - self.degree - 1
        self._lowest_unknowns = first_splines - self._offset

    def _place_gauss_points(self, order: int, centre: float | None) -> None:
        """Set the points and weights of the integrals, with `order` points in an element."""
        elements = len(self.nodes) - 1
        self._skipped = elements // 2 if self._folded else 0  # those wholly left of the centre
        self.edges = self.nodes[self._skipped :]
        self.points, self.plain_weights = gauss_rule(self.edges, order)
        if centre is None:
            self.weights = self.plain_weights
            self.node_weights = np.ones(len(self.nodes))
        else:
            self.weights = self.plain_weights * (self.points - centre)
            self.node_weights = self.nodes - centre
        if self._folded:
            # Each element counts for its mirror image too, except one that is astride the centre.
            first_doubled = 1 if elements % 2 else 0
            self.weights[first_doubled:] *= 2

    def expand(self, unknowns: Array) -> Array:
        """Return the coefficients of all B-splines on `knots`, given the unknowns.

        The shape goes from (size, ...) to (B-splines, ...).
        """
        coefficients = np.zeros((self._spline_count, *unknowns.shape[1:]))
        coefficients[self._offset : self._offset + self.size] = unknowns
        from_the_right = coefficients[::-1]  # a view
        if self._folded:
            half = self._spline_count // 2
            sign = 1 if self.start == "even" else -1
            coefficients[:half] = sign * from_the_right[:half]
        if self._tied:
            tie_to_wall(coefficients, self.knots, self.degree, self._tied)
            tie_to_wall(from_the_right, -self.knots[::-1], self.degree, self._tied)
        return coefficients

    def _windows(self, lowest: Array, width: int) -> tuple[Array, BSpline]:
        """Place windows of `width` unknowns, and make the spline that evaluates them all at once.

        That spline, the comb, has `width` columns. Column c is the sum of the basis functions c,
        c + width, c + 2 width, ..., of which each window holds just one. So where a window has all
        the nonzero basis functions, the comb gives each of them, folded and tied as it may be.

        Returns:
            The first unknown of each window, which is `lowest` moved as far as is needed to keep
            the window among the unknowns; and the comb.
        """
        width = min(width, self.size)
        first = np.minimum(np.maximum(lowest, 0), self.size - width)
        column_of_unknown = np.arange(self.size) % width
        teeth = column_of_unknown[:, np.newaxis] == np.arange(width)
        return first, BSpline.construct_fast(self.knots, self.expand(teeth), self.degree)

    def _assemble(self, left: _Table, right: _Table, factor: Array | None = None) -> Array:
        """Return the band of A_ij = sum of weight * factor * left_i * right_j over all points.

        The two tables have the same points and windows, and `factor` has the shape of the weights.
        """
        weights = left.weights if factor is None else left.weights * factor
        local = (left.samples * weights[..., np.newaxis]).transpose(0, 2, 1) @ right.samples
        # Entry (k, l) of a local matrix goes to row first + k and column reach + l - k of the band.
        width = 2 * self.reach + 1
        window = np.arange(left.samples.shape[-1])
        local_places = np.add.outer(window * (width - 1), window + self.reach).ravel()
        places = np.add.outer(left.first * width, local_places).ravel()
        return np.bincount(places, local.ravel(), self.size * width).reshape(self.size, width)

    def weighted_mass(self, function: Array) -> Array:
        """Return the band of the integral of f phi_i phi_j, given f at `points`."""
        return self._assemble(self._values, self._values, function)

    @cached_property
    def mass(self) -> Array:
        """Return the band of M, the integral of phi_i phi_j."""
        return self._assemble(self._values, self._values)

    @cached_property
    def mass_matrix(self) -> Matrix:
        """Return M as a matrix of shape (size, size)."""
        return matrix(self.mass)

    @cached_property
    def stiffness(self) -> Array:
        """Return the band of K, the integral of phi_i' phi_j'."""
        return self._assemble(self._slopes, self._slopes)

    def weighted_stiffness(self, factor: float | Array) -> Array:
        """Return the band of the integral of f phi_i' phi_j', for a constant f or f at `points`."""
        if isinstance(factor, np.ndarray):
            return self._assemble(self._slopes, self._slopes, factor)
        return factor * self.stiffness

    @cached_property
    def slope_times_value(self) -> Array:
        """Return the band of the integral of phi_i' phi_j, which a mixed derivative needs."""
        return self._assemble(self._slopes, self._values)

    @cached_property
    def value_times_slope(self) -> Array:
        """Return the band of the integral of phi_i phi_j', the transpose of `slope_times_value`."""
        return self._assemble(self._values, self._slopes)

    @cached_property
    def softness(self) -> Array:
        """Return the band of S = sum_F c_F h_F^(2d-1) [phi_i^(d)] [phi_j^(d)], the paper's (13).

        The axis must have been made with `soft`.
        """
        return self._assemble(self._jumps, self._jumps)

    def weighted_softness(self, factor: FaceValues) -> Array:
        """Return the band of S with a further factor, such as eta, on the term of each face."""
        if isinstance(factor, np.ndarray):
            return self._assemble(self._jumps, self._jumps, self.at_edges(factor)[:, np.newaxis])
        return factor * self.softness

    def at_edges(self, values: FaceValues) -> Array:
        """Return the values of the faces at `edges`. On a folded axis they must be even."""
        return np.broadcast_to(values, self.nodes.shape)[self._skipped :]

    @cached_property
    def _jumps(self) -> _Table:
        """Tabulate h_F^d [phi_i^(d)] with the weight c_F / h_F, at each node F of `edges`."""
        d = self.continuity + 1
        nodes = self.nodes
        # Only the d + 2 B-splines that have all the knots of a face jump there. They are the last
        # d + 1 of the element on its left, and the next one. The first face takes the first d + 2.
        after_an_element = self._lowest_unknowns + self.degree - d
        first, comb = self._windows(np.append(self._lowest_unknowns[0], after_an_element), d + 2)

        h = faces.widths(nodes)
        jumps = faces.jumps(comb, nodes, d) * (h**d)[:, np.newaxis]
        factors = faces.factors(
            nodes, d, self.corners, is_free=self.start == "free", is_folded=self._folded
        )
        weights = factors * self.node_weights / h

        kept = slice(self._skipped, None)
        samples = _in_window_order(jumps[kept, np.newaxis], first[kept])  # a face is one point
        return _Table(first[kept], samples, weights[kept, np.newaxis])

    def _sampler(self, table: _Table) -> Matrix:
        """Return a table's sampler, in shape (points, size): dense if that is small, or sparse."""
        groups, points, window = table.samples.shape
        rows = groups * points
        entries = (table.samples * np.sqrt(table.weights)[..., np.newaxis]).reshape(rows, window)
        columns = np.add.outer(np.repeat(table.first, points), np.arange(window))
        if self.size <= DENSE_SIZE:
            dense = np.zeros((rows, self.size))
            dense[np.arange(rows)[:, np.newaxis], columns] = entries
            return dense
        row_starts = np.arange(rows + 1) * window
        return sparse.csr_array((entries.ravel(), columns.ravel(), row_starts), (rows, self.size))

    @cached_property
    def value_sampler(self) -> Matrix:
        """Return the sampler A of u, with M = A^T A and a row for each Gauss point."""
        return self._sampler(self._values)

    @cached_property
    def slope_sampler(self) -> Matrix:
        """Return the sampler A of u', with K = A^T A and a row for each Gauss point."""
        return self._sampler(self._slopes)

    @cached_property
    def jump_sampler(self) -> Matrix:
        """Return the sampler A of [u^(d)], with S = A^T A and a row for each node of `edges`."""
        return self._sampler(self._jumps)

    def _inner_corners(self) -> tuple[Array, Array]:
        """Return the index of each inner node that is a corner, and that of its B-spline.

        That B-spline is 1 at the corner, and all others are 0 there.
        """
        corners = 1 + np.flatnonzero(self._multiplicities[1:-1] > 1)
        peaks = np.searchsorted(self.knots, self.nodes[corners]) - 1
        return corners, peaks

    def corner_at(self, t: float) -> tuple[int, int]:
        """Return the node of the corner nearest to t, and the unknown that equals u there."""
        corners, peaks = self._inner_corners()
        nearest = np.abs(self.nodes[corners] - t).argmin()
        return int(corners[nearest]), int(peaks[nearest]) - self._offset

    def flux_jumps(self, before: FaceValues, after: FaceValues) -> tuple[Array, Array]:
        """Return the corners' indices among the nodes, and the matrix of the jumps [f u'] there.

        The factor f has the values `before` and `after` on the two sides of each node.

        The matrix has the shape (corners, size), on an axis that is neither folded nor
        outlier-free. With the coefficients c, and the B-spline k that is 1 at a corner,

            [f u'] = f_after (p / h_right) (c_(k+1) - c_k) - f_before (p / h_left) (c_k - c_(k-1)),

        where h_left and h_right are the widths of the two elements there.
        """
        p = self.degree
        corners, peaks = self._inner_corners()
        left = p / (self.knots[peaks + p] - self.knots[peaks])
        right = p / (self.knots[peaks + p + 1] - self.knots[peaks + 1])
        left *= self.at_edges(before)[corners]
        right *= self.at_edges(after)[corners]
        jumps = np.zeros((len(corners), self._spline_count))
        rows = np.arange(len(corners))
        jumps[rows, peaks - 1] = left
        jumps[rows, peaks] = -left - right
        jumps[rows, peaks + 1] = right
        return corners, jumps[:, self._offset : self._offset + self.size]

    @cached_property
    def weighted_mass_map(self) -> WeightedMassMap:
        """Return `weighted_mass` as a linear map, which a patch applies along one of its axes."""
        first, values, weights = self._values
        _, points, window = values.shape
        diagonals = self.reach + 1  # the main one and those above it

        # A point's column has weight * phi_i * phi_j for the places i <= j in its window.
        i, j = np.nonzero(np.arange(window)[:, np.newaxis] <= np.arange(window))
        entries = (values * weights[..., np.newaxis])[..., i] * values[..., j]
        first_of_point = np.repeat(first, points)
        rows = np.add.outer(first_of_point * diagonals, i * diagonals + j - i).astype(np.int32)
        column_starts = np.arange(len(rows) + 1, dtype=np.int32) * len(i)
        zero_row = self.size * diagonals
        shape = (zero_row + 1, len(rows))
        to_upper = sparse.csc_array((entries.ravel(), rows.ravel(), column_starts), shape)

        # By symmetry, an entry k places left of the diagonal is found in the row k places higher.
        steps = np.arange(-self.reach, self.reach + 1)
        upper_rows = np.add.outer(np.arange(self.size), np.minimum(steps, 0))
        to_band = np.where(upper_rows < 0, zero_row, upper_rows * diagonals + np.abs(steps))
        return WeightedMassMap(to_upper, to_band.ravel())

    def basis_at(self, t: Array, derivative: int = 0) -> Array:
        """Return a derivative of each basis function at finite points, in shape (points, size).

        It is 0 outside the mesh. At a node it is the value from the right, except at the last. The
        axis must not be folded.
        """
        first_of_element, comb = self._windows(self._lowest_unknowns, self.degree + 1)
        inside = np.flatnonzero((t >= self.nodes[0]) & (t <= self.nodes[-1]))
        elements = np.searchsorted(self.nodes[1:-1], t[inside], "right")
        first = first_of_element[elements]
        samples = _in_window_order(comb(t[inside, np.newaxis], derivative), first)[:, 0]
        values = np.zeros((len(t), self.size))
        values[inside[:, np.newaxis], np.add.outer(first, np.arange(samples.shape[1]))] = samples
        return values

    def transfer_from(self, other: "BSplineAxis") -> Array:
        """Return the matrix that takes the unknowns of `other` to these, of shape (size, its size).

        It interpolates at the Greville points. A spline of `other` is continued as a constant past
        its ends, and so as zero past a wall.
        """
        sites = greville(self.knots, self.degree)
        basis = BSpline.construct_fast(other.knots, other.expand(np.eye(other.size)), other.degree)
        values = basis(np.clip(sites, other.nodes[0], other.nodes[-1]))
        spline = make_interp_spline(sites, values, self.degree, self.knots, check_finite=False)
        return spline.c[self._offset : self._offset + self.size]


def greville(knots: Array, degree: int) -> Array:
    """Return the Greville point of each B-spline: the mean of its p inner knots, near its peak."""
    means = np.convolve(knots[1:-1], np.full(degree, 1 / degree), "valid")
    # Round-off must not put the outermost points outside the mesh.
    means[0] = knots[0]
    means[-1] = knots[-1]
    return means


def _in_window_order(comb_samples: Array, first: Array) -> Array:
    """Reorder samples of a comb, of shape (groups, points, width), into those of a `_Table`.

    Place k of a window holds the unknown first + k, which is in the column (first + k) mod width.
    """
    groups, _, width = comb_samples.shape
    columns = np.add.outer(first, np.arange(width)) % width
    return comb_samples[np.arange(groups)[:, np.newaxis], :, columns].transpose(0, 2, 1)
