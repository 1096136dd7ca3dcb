"""The potential energy is a diagonal matrix, whose entries are the sum of the terms at each node.

A pair's potential V(r) is changed in two ways, and so is a three-body force. Both depend on the
kinetic energy of the shortest wave that the grid holds, kappa (pi / h)^2, where h is the spacing of
the nodes and kappa is 1 / (2 mu) for the pair's reduced mass mu.

- A step that is no higher than that is averaged against each node's Lagrange polynomial, since the
  nodes alone would place it only to within their spacing.
- A barrier is cut off at a multiple of it, counted from the greatest V that the states can reach.
"""

import itertools
import math
from collections.abc import Sequence

import numpy as np

from softiga._bases.radau import AngleAxis, Element, RadauAxis
from softiga._methods.spectral_elements.spherical_steps import FineRule, share_within
from softiga._model.terms.three_body import ThreeBodyForce
from softiga._model.thresholds import Thresholds
from softiga._quadrature import gauss_rule
from softiga._types import Array, Pair

from .coordinates import Perimetric
from .grid import Nodes
from .initial_mesh import TriangleAxis

# A barrier is cut off at this many times the kinetic energy of the shortest wave. The round-off of
# a higher one would drown the levels.
_TALLEST = 1e3
# A potential with a tall step is cut off sooner. A state then enters the step by h / (pi sqrt(10)),
# which is just a tenth of the spacing h that places it.
_TALLEST_STEP = 10
# The points of the Gauss rule between two nodes, in the average of a step. More would be slower,
# and more accurate.
_GAUSS_POINTS = 4


class NodalPotential:
    """The potential energy can be sampled here on any nodes about as dense as a given grid's."""

    def __init__(
        self,
        thresholds: Thresholds,
        energy: float,
        lines: Sequence[TriangleAxis],
        held: Pair | None,
    ) -> None:
        """Prepare for states up to `energy`, with the barriers cut off to suit the three `lines`.

        A pair that is `held` has the least value of its potential at every distance.
        """
        self._hamiltonian = thresholds.hamiltonian
        self._lines = lines
        self._held = held
        # No state can climb a potential by more than this above its minimum, unless by tunnelling.
        self._headroom = max(energy - self._hamiltonian.lower_bound(), 0)

    def at(self, nodes: Nodes[TriangleAxis | Element], tallest: float = _TALLEST) -> Array:
        """Return the sum of all terms at some nodes, in the shape of their grid.

        A pair's barrier is cut off at `tallest` times the kinetic energy of the shortest wave.
        """
        total = np.zeros(nodes.shape)
        for term in self._hamiltonian.other_terms:
            if isinstance(term, ThreeBodyForce):
                total += self._three_body_force(nodes, term, tallest)
            else:
                total += term.at(nodes.distance)
        for pair in self._hamiltonian.interacting_pairs:
            if pair == self._held:
                total += self._hamiltonian.pair_potentials[pair].minimum
            else:
                total += self._pair_potential(nodes, pair, tallest)
        return total

    def _pair_potential(
        self, nodes: Nodes[TriangleAxis | Element], pair: Pair, tallest: float
    ) -> Array:
        """Return a pair's potential at the nodes, with low steps averaged and barriers cut off."""
        v = self._hamiltonian.pair_potentials[pair]
        r = nodes.distance(*pair)
        values = v(r)

        heights = v.step_heights
        is_tall = np.abs(heights) > self._shortest_wave_energy(nodes, pair, v.breakpoints)
        is_averaged = ~is_tall & (heights != 0)  # a breakpoint of no height is a kink
        for place, height in zip(v.breakpoints[is_averaged], heights[is_averaged], strict=True):
            sampled_share = np.where(r < place, 1.0, 0.0)
            values = values + height * (sampled_share - _share_within(nodes, pair, place))

        multiple = min(tallest, _TALLEST_STEP) if is_tall.any() else tallest
        ceiling = v.minimum + self._headroom + multiple * self._shortest_wave_energy(nodes, pair, r)
        return np.minimum(values, ceiling)

    def _three_body_force(
        self, nodes: Nodes[TriangleAxis | Element], force: ThreeBodyForce, tallest: float
    ) -> Array:
        """Return W(rho) at the nodes, with low steps averaged and barriers cut off."""

        def shortest_wave_energy(rho: Array) -> Array:
            """Return the least kappa (pi / h)^2 of any pair, at the distances rho."""
            pairs = itertools.combinations(force.particles, 2)
            return np.min([self._shortest_wave_energy(nodes, pair, rho) for pair in pairs], axis=0)

        w = force.w
        rho = force.size_at(nodes.distance)
        values = w(rho)

        heights = w.step_heights
        is_tall = np.abs(heights) > shortest_wave_energy(w.breakpoints)
        is_averaged = ~is_tall & (heights != 0)
        for radius, height in zip(w.breakpoints[is_averaged], heights[is_averaged], strict=True):
            sampled_share = np.where(rho < radius, 1.0, 0.0)
            values = values + height * (sampled_share - _share_of_size(nodes, force, radius))

        multiple = min(tallest, _TALLEST_STEP) if is_tall.any() else tallest
        reached = w.minimum + self._headroom
        is_higher = values > reached
        ceilings = reached + multiple * shortest_wave_energy(rho[is_higher])
        values[is_higher] = np.minimum(values[is_higher], ceilings)
        return values

    def _shortest_wave_energy(
        self, nodes: Nodes[TriangleAxis | Element], pair: Pair, r: Array
    ) -> Array:
        """Return kappa (pi / h)^2 at a pair's distances r, for the widest spacing h on its axes.

        The spacing is that of an axis's first element, at r or at its middle if r lies past that.
        """
        lines = [self._lines[a] for a in nodes.chart.axes_of(pair)]
        spacings = []
        for line in lines:
            if isinstance(line, RadauAxis):
                _, first = line.elements[0]
                spacings.append(first.axis.spacing(np.minimum(r, first.axis.length / 2)))
        return self._hamiltonian.kinetic.kappa(*pair) * (math.pi / np.max(spacings, axis=0)) ** 2


def _share_within(nodes: Nodes[TriangleAxis | Element], pair: Pair, distance: float) -> Array:
    """Return the share of each node's weight in which a pair is nearer than a distance.

    That is the mean of the step function against the node's Lagrange polynomial, along each axis
    that adds to the pair's distance. The array broadcasts to the shape of the grid.
    """
    axes = nodes.chart.axes_of(pair)
    if len(axes) == 1:
        (a,) = axes
        offsets = (nodes.distance(*pair) - nodes.t[a]).take(0, a)  # the same all along that axis
        line = nodes.lines[a]
        assert not isinstance(line, AngleAxis)  # no angle adds to a distance by itself
        return np.moveaxis(line.shares_below(distance - offsets), -1, a)
    first, second = (nodes.lines[a] for a in axes)
    assert not isinstance(first, AngleAxis) and not isinstance(second, AngleAxis)
    return np.expand_dims(_share_in_corner(first, second, distance), nodes.chart.valley(pair))


def _share_of_size(
    nodes: Nodes[TriangleAxis | Element], force: ThreeBodyForce, radius: float
) -> Array:
    """Return the share of each node's weight in which rho < radius, in the shape of the grid."""

    def size_at(t: Sequence[Array]) -> Array:
        """Return rho at the chart's coordinates t."""
        x = nodes.chart.perimetric(t)
        return force.size_at(lambda i, j: x[i] + x[j])

    rules = []
    for line in nodes.lines:
        if isinstance(line, AngleAxis):  # rho hardly depends on it, so its own nodes will do
            rules.append(FineRule(line.nodes, np.eye(len(line.nodes))))
            continue
        start = line.start if isinstance(line, Element) else 0.0
        rules.append(FineRule.on(np.append(start, line.nodes), radius, line.means))
    # In spheroidal coordinates, only the last axis adds its t to the distances.
    straight_axes = (0, 1, 2) if isinstance(nodes.chart, Perimetric) else (2,)
    return share_within(radius, size_at, rules, straight_axes)


def _share_in_corner(
    first: RadauAxis | Element, second: RadauAxis | Element, distance: float
) -> Array:
    """Return the share of each node's weight with s + t < distance, on the product of two lines.

    The integral over s on the first line is exact. That over t on the second is by Gauss rules,
    between the places where t or distance - t is a node. The shape is (first's nodes, second's).
    """
    cuts = np.concatenate([[0, distance], second.nodes, distance - first.nodes])
    cuts = np.unique(np.clip(cuts, 0, distance))
    # The substitution t = distance sin^2(angle) takes up the roots of 2D's volume at both ends.
    angles, angle_weights = gauss_rule(np.arcsin(np.sqrt(cuts / distance)), _GAUSS_POINTS)
    angles = angles.ravel()
    t = distance * np.sin(angles) ** 2
    weights = distance * np.sin(2 * angles) * angle_weights.ravel()
    return second.means(t, first.shares_below(distance - t).T * weights)
