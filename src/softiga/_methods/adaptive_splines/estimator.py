"""The indicators tell where on the rays each state's error arises, from the solution on one mesh.

Each axis of each patch is treated by itself, with the state integrated over the other axis. Let p
be the degree, t the distance along the axis, and kappa the weight of -d^2/dt^2. An element has the
width h, and W is the probability to be in it. Its indicator is an energy, and has three parts:

    jumps        eta kappa h^(2p - 1) [u^(p)]^2, as the mean over its two nodes;
    potential    2 W <dV^2> / (kappa q^2);
    kinks        [kappa u']^2 h / (kappa p^2), summed over its corners: nodes at a step or kink.

Brackets are jumps at a node. The first part is the softness penalty with the superconvergent eta,
which is the leading term of the error in the energy. The second is perturbation theory of second
order for the part dV of the potential, of wave number q, that the splines cannot follow. The third
shows a layer in a tall barrier that the mesh has missed.

If the mass varies, kappa has its local value, and the second part gains the element's kinetic
energy times <dkappa^2> / kappa^2, for the part dkappa that its polynomials miss.

The indicators of the box edges and of round-off are read off the same samples of the states.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from softiga._adaptive.box_edge import BOX_EDGE_ZONE
from softiga._bases.bsplines import stencil
from softiga._bases.bsplines.axis import BSplineAxis
from softiga._errors import MAX_STATES
from softiga._linalg.banded import Cholesky, cholesky
from softiga._linalg.tensor_products import Matrix
from softiga._methods.soft_iga.softness import superconvergent_eta
from softiga._model.coordinates.orderings import Partition, PatchLayout
from softiga._types import EPSILON, Array

from .mesh import SMALLEST_ELEMENT
from .operator import Multipatch
from .patch_family import Family

_BOOST = 0.375  # the b of `_boosted_jump_sampler`, whose docstring has the reason

# The unresolved potential.
_SECOND_ORDER_MARGIN = 2  # a factor of safety on the estimate by perturbation theory
_UNEVEN_WEIGHT = 3  # a state may weigh so much more at a feature than on average over an element
_PROJECTION_NOISE = 1e-10  # of the range of V; a smaller remainder is taken for round-off
_TALL_BARRIER = 1e3  # in that range, a barrier counts up to so many times the states' mean height
_LEAST_PROBABILITY = 1e-300  # keeps the sum of the weights positive
_LEAST_ELEMENT_WEIGHT = 1e-100  # an element with less is empty, and must not give 0 / 0

# The errors that no refinement removes.
_INDIVISIBLE = 4 * SMALLEST_ELEMENT  # an element below this has shrunk as far as numbers allow
# Of the kinetic energy in such elements: a few times the 1 / p^2 that a steeper barrier may cost.
_INDIVISIBLE_SHARE = 0.1
_CUT_MARGIN = 2  # a factor of safety on the energy in the element beside a singular end
# How far x is off, in units of EPSILON x.
_STEP_ROUNDING = 4  # a step moves as a whole, by the worst case of placing it and of evaluating V
_SLOPE_ROUNDING = 1.5  # points on a slope are rounded independently, and this is five deviations


@dataclass(frozen=True, eq=False)
class Indicators:
    """These are the indicators for each kind of ray, summed over the patches along it.

    Attributes:
        mesh: the error in the energy from each element, in shape (states, elements).
        weight: the probability to be in each element, in shape (states, elements).
        box_edge: kappa W / z^2 in shape (states,), where W is the probability to be in the zone of
            width z before the box edge.
        rounding: the error in the energy because positions are rounded and elements cannot shrink
            without end. It is for all rays together, in shape (states,).
    """

    mesh: dict[Partition, Array]
    weight: dict[Partition, Array]
    box_edge: dict[Partition, Array]
    rounding: Array

    @property
    def total(self) -> Array:
        """Return the mesh indicator of each state, summed over all elements."""
        return np.sum([errors.sum(axis=1) for errors in self.mesh.values()], axis=0)


def error_indicators(patches: Multipatch, vectors: Array) -> Indicators:
    """Return the indicators of a block of eigenvectors with u^T M u = 1."""
    count = len(vectors)
    shapes = {kind: (count, len(axis.points)) for kind, axis in patches.axes.items()}
    mesh = {kind: np.zeros(shape) for kind, shape in shapes.items()}
    weight = {kind: np.zeros(shape) for kind, shape in shapes.items()}
    box_edge = {kind: np.zeros(count) for kind in shapes}
    rounding = np.zeros(count)
    for start in range(0, count, MAX_STATES):  # more at a time would take gigabytes
        batch = slice(start, start + MAX_STATES)
        for family in patches.families:
            local = family.gather(vectors[batch])
            for axis_number in range(len(family.patch.axes)):
                states = _StatesOnAxis(patches.layout, family, local, axis_number)
                mesh[states.kind][batch] += states.mesh_errors()
                weight[states.kind][batch] += states.element_weights
                box_edge[states.kind][batch] += states.box_edge_indicator()
                rounding[batch] += states.cost_of_indivisible_elements()
                rounding[batch] += states.cost_of_singular_ends()
                rounding[batch] += states.cost_of_rounded_positions()
                rounding[batch] += states.cost_of_misplaced_steps()
    return Indicators(mesh, weight, box_edge, rounding)


class _StatesOnAxis:
    """These are some states along one axis of a family's patch, summed over its members.

    They are given as `local`, in shape (states * members, patch unknowns). Each method returns an
    array whose first index is the state.

    Attributes:
        kind: the kind of the axis's ray.
        element_weights: the probability W to be in each element, in shape (states, elements).
    """

    def __init__(self, layout: PatchLayout, family: Family, local: Array, axis_number: int) -> None:
        self._layout = layout
        self._patch = family.patch
        self._local = local
        self._members = len(family.members)
        self._axis_number = axis_number
        self._axis = family.patch.axes[axis_number]
        kappa = family.patch.kappa_at_points(axis_number)
        self._kappa_at_points = np.broadcast_to(kappa, self._axis.points.shape)
        self._kappa_at_nodes = family.patch.kappa_at_faces(axis_number)
        self._widths = np.diff(self._axis.nodes)
        self._is_indivisible = self._widths < _INDIVISIBLE * (layout.offset + self._axis.nodes[1:])
        # The probability that each quadrature point stands for: u^2 times its weight.
        self._probabilities = self._squared(self._axis.value_sampler)
        self.kind = layout.kinds[family.members[0][axis_number]]
        self.element_weights = self._by_element(self._probabilities)

    def _squared(self, sampler: Matrix) -> Array:
        """Return the squares of a sampler, integrated over the other axis: (states, samples)."""
        by_member = self._patch.marginal(self._local, self._axis_number, sampler)
        states = len(by_member) // self._members
        return by_member.reshape(states, self._members, by_member.shape[1]).sum(axis=1)

    def _by_element(self, at_points: Array) -> Array:
        """Sum an array of shape (states, quadrature points) over the points of each element."""
        return at_points.reshape(len(at_points), *self._axis.points.shape).sum(axis=2)

    @cached_property
    def _kinetic_energies(self) -> Array:
        """Return kappa u'^2 times the weight of each point, in shape (states, points)."""
        return self._kappa_at_points.ravel() * np.abs(self._squared(self._axis.slope_sampler))

    def mesh_errors(self) -> Array:
        """Return the sum of the three parts of the indicator, in shape (states, elements).

        An element that cannot shrink counts its jumps alone. The rest is round-off there.
        """
        missed = self._potential_errors()
        if len(self._axis.corners):
            missed = missed + self._kink_errors()
        if (mass := self._patch.varying_mass) is not None:
            missed = missed + self._by_element(self._kinetic_energies) * mass.missed
        return self._jump_errors() + np.where(self._is_indivisible, 0, missed)

    def _jump_errors(self) -> Array:
        """Return eta kappa h^(2p - 1) [u^(p)]^2, as the mean over the nodes of each element."""
        axis = self._axis
        plain = self._squared(axis.jump_sampler)
        boosted = self._squared(_boosted_jump_sampler(axis))
        at_nodes = (
            np.maximum(plain, boosted) * superconvergent_eta(axis.degree) * self._kappa_at_nodes
        )
        return np.abs(at_nodes[:, 1:] + at_nodes[:, :-1]) / 2

    def _kink_errors(self) -> Array:
        """Return [kappa u']^2 h / (kappa p^2) for the elements beside a corner, and else 0.

        The exact flux kappa u' is continuous at a step, and that of the splines need not be. Those
        that are too coarse to follow a state into a tall barrier stop dead at it, and nothing else
        would show that. The depth that they leave out is at most about h / p^2.
        """
        corners, sampler = self._patch.kinks(self._axis_number)
        at_nodes = np.zeros((len(self._probabilities), len(self._axis.nodes)))
        at_nodes[:, corners] = np.abs(self._squared(sampler))
        depths = self._widths / self._axis.degree**2
        at_nodes /= self._kappa_at_nodes
        return (at_nodes[:, 1:] + at_nodes[:, :-1]) * depths

    def _potential_errors(self) -> Array:
        """Return 2 W <dV^2> / (kappa q^2) for each element, summed over two kinds of dV.

        One is what the polynomials of the element's n quadrature points miss of V. Its wave numbers
        are above 2 n / h. The other is what the slopes of the splines miss, with wave numbers above
        pi / h. It is computed only for the terms of V that have seams or may have faint features.
        """
        axis = self._axis
        potential = self._patch.potential
        n = axis.points.shape[1]
        mean_square_over_q2 = potential.missed[self._axis_number] * (self._widths / (2 * n)) ** 2
        fine_terms = potential.fine_terms[self._axis_number]
        if fine_terms is not None and (stiffness := cholesky(axis.stiffness[:, axis.reach :])):
            squares = self._missed_by_splines(fine_terms.ravel() * self._taming(), stiffness)
            mean_square_over_q2 += _UNEVEN_WEIGHT * squares * (self._widths / np.pi) ** 2
        kappa = self._kappa_at_points.min(axis=1)
        errors = _SECOND_ORDER_MARGIN * self.element_weights * mean_square_over_q2 / kappa
        return np.abs(errors)

    def _taming(self) -> Array:
        """Return at each quadrature point a smooth factor that takes out the poles of V.

        They would ring through a projection. At the distance d from a singular end, where V takes
        over within the length L, the factor is 1 / (1 + (L / d)^2).
        """
        t = self._axis.points.ravel()
        factor = np.ones(len(t))
        for place, end in self._layout.singular_ends(self.kind):
            factor /= 1 + (end.length / np.maximum(np.abs(t - place), end.finest_element())) ** 2
        return factor

    def _missed_by_splines(self, values: Array, stiffness: Cholesky) -> Array:
        """Return <dV^2> in shape (elements,), for what the splines' slopes miss of V's values."""
        axis = self._axis
        probabilities = np.abs(self._probabilities)
        # Either weighting overestimates somewhere. Unweighted, a tall barrier rings through the
        # whole projection; weighted by the states, their nodes do.
        state_weights = probabilities.sum(axis=0) + _LEAST_PROBABILITY
        squares = np.minimum(
            _projection_remainder(axis, stiffness, values, axis.weights.ravel()),
            _projection_remainder(axis, stiffness, values, state_weights),
        )
        # Where V is flat that is round-off, which the long elements of a far tail would magnify.
        range_by_element = np.ptp(values.reshape(axis.points.shape), axis=1)
        squares = np.minimum(squares, range_by_element**2)
        mean_height = probabilities.mean(axis=0) @ (values - values.min())
        noise = _PROJECTION_NOISE * min(np.ptp(values), _TALL_BARRIER * mean_height)
        squares[squares < noise**2] = 0
        return squares

    def box_edge_indicator(self) -> Array:
        """Return kappa W / z^2, with the probability W in the zone of width z at the ray's end."""
        length = self._axis.nodes[-1]
        zone = BOX_EDGE_ZONE * length
        is_in_zone = self._axis.points.ravel() > length - zone
        kappa = self._kappa_at_points.ravel()[is_in_zone].max(initial=0)
        return np.abs(self._probabilities[:, is_in_zone].sum(axis=1)) * kappa / zone**2

    def cost_of_indivisible_elements(self) -> Array | float:
        """Return a share of the kinetic energy in the elements that can shrink no further."""
        if not self._is_indivisible.any():
            return 0.0
        kinetic = self._by_element(self._kinetic_energies)
        counted = np.where(self._is_indivisible, 1.0, 0.0)
        return _INDIVISIBLE_SHARE * kinetic @ counted

    def cost_of_singular_ends(self) -> Array | float:
        """Return what it may cost that no polynomial follows a state into a singular end.

        To cut the state off at the last element would cost about the integral of
        kappa u'^2 + |V| u^2 over it. The energy within a distance d of the end falls as d^order.
        If the order is below 1, the cut is felt over many decades, and costs 1 / order times more.
        """
        nodes = self._axis.nodes
        orders = {}  # by the place of the end on the ray
        if nodes[0]:  # a ray that starts in a core cuts the state off too
            orders[0.0] = 1.0
        for place, end in self._layout.singular_ends(self.kind):
            if place <= nodes[-1]:
                orders[place] = end.order
        if not orders:
            return 0.0
        heights = np.abs(np.asarray(self._patch.potential.on_axis[self._axis_number])).ravel()
        energies = self._by_element(self._kinetic_energies + heights * self._probabilities)
        total = np.zeros(len(energies))
        for place, order in orders.items():
            beside_the_end = energies[:, 0] if place == 0 else energies[:, -1]
            total += _CUT_MARGIN / min(order, 1) * beside_the_end
        return total

    def cost_of_rounded_positions(self) -> Array | float:
        """Return the force |V'| u^2 times the rounding EPSILON x of its place, summed over the ray.

        This counts for a narrow well far from x = 0. The force on a tall step cannot be read off a
        state that all but vanishes there. But all forces balance, so the sum of their sizes bounds
        it. Without steps the roundings are independent, and add in squares.
        """
        values = self._patch.potential.on_axis[self._axis_number]
        if values is None:
            return 0.0
        layout = self._layout
        densities = np.abs(self._probabilities) / self._axis.plain_weights.ravel()
        forces = np.abs(np.diff(values.ravel())) * np.minimum(densities[:, 1:], densities[:, :-1])
        shifts = EPSILON * forces * (layout.offset + self._axis.points.ravel()[1:])
        has_rounded_wall = layout.start is not None and layout.start.place != 0  # it is a step too
        if has_rounded_wall or layout.hamiltonian.has_steps:
            return _STEP_ROUNDING * shifts.sum(axis=1)
        return _SLOPE_ROUNDING * np.hypot.reduce(shifts, axis=1)

    def cost_of_misplaced_steps(self) -> Array | float:
        """Return what it may cost that a step of the mass lies a distance d from its corner.

        That is by rounding, or because the corner serves a step of V too. To move the step by d
        changes the energy by d [kappa u'^2]. That jump is below the greater of the two sides,
        which the nearest points show.
        """
        mass = self._patch.varying_mass
        if mass is None:
            return 0.0
        axis = self._axis
        points = axis.points.ravel()
        densities = self._kinetic_energies / axis.weights.ravel()
        corners = np.append(axis.nodes[0], axis.corners)
        total = np.zeros(len(densities))
        for step in mass.steps[(mass.steps >= axis.nodes[0]) & (mass.steps < axis.nodes[-1])]:
            distance = np.abs(corners - step).min()
            distance += _STEP_ROUNDING * EPSILON * (self._layout.offset + step)
            after = np.searchsorted(points, step)
            beside = densities[:, max(after - 1, 0) : after + 1]
            total += distance * beside.max(axis=1)
        return total


def _boosted_jump_sampler(axis: BSplineAxis) -> Matrix:
    """Return the sampler of the jumps, with short waves weighted as they weigh in the error.

    Take a wave whose phase advances by s in each element. Its error exceeds what its jumps show by
    a factor of about (1 - s / (2 pi))^(-2p) / 2. That is in the hundreds on the meshes where high
    degrees are quickest.

    The filter (-b, 1 + 2b, -b) over neighbouring nodes multiplies that wave by 1 + 4b sin^2(s / 2).
    It is applied p / 2 times, so that the squared jumps gain (1 + 1.5 sin^2(s / 2))^p. That is
    within a factor of 3 of the above up to s = 2.5.
    """
    is_smooth = np.zeros(len(axis.nodes), dtype=bool)
    is_smooth[1:-1] = ~np.isin(axis.nodes[1:-1], axis.corners)
    # Entry i links node i - 1 to node i. No link reaches a corner or an end.
    links = np.zeros(len(axis.nodes) + 1)
    links[1:-1] = np.where(is_smooth[:-1] & is_smooth[1:], -_BOOST, 0.0)
    to_left = links[:-1]
    to_right = links[1:]
    one_pass = stencil.matrix(np.stack([to_left, 1 - to_left - to_right, to_right], axis=1))
    sampler = axis.jump_sampler
    for _ in range(axis.degree // 2):
        sampler = one_pass @ sampler
    return sampler


def _projection_remainder(
    axis: BSplineAxis, stiffness: Cholesky, values: Array, weights: Array
) -> Array:
    """Return on each element the weighted mean square of what the splines' slopes miss of V.

    V and the weights w are given at the quadrature points. With A the sampler of the slopes and
    K = A^T A the stiffness matrix, the remainder is

        r = (I - A K^-1 A^T) sqrt(w) (V - weighted mean of V),

    and the result is the element's sum of r^2 over its sum of w.
    """
    slopes = axis.slope_sampler
    remainder = np.sqrt(weights) * (values - weights @ values / weights.sum())
    for _ in range(2):  # the second pass removes what round-off left of the first
        coefficients = stiffness.solve((remainder @ slopes)[np.newaxis])[0]
        remainder = remainder - slopes @ coefficients
    squares = (remainder**2).reshape(axis.points.shape).sum(axis=1)
    element_weights = weights.reshape(axis.points.shape).sum(axis=1)
    return squares / np.maximum(element_weights, _LEAST_ELEMENT_WEIGHT)
