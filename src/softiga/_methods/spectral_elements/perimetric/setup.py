"""The grids in perimetric coordinates are set up here: their axes, sectors and limits.

Axis i is the coordinate x_i, along which particle i leaves the other two. The axes of identical
particles are of one kind, which is named by the first of those particles.
"""

import itertools
import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from softiga._adaptive.interface import Goal, TooDeep
from softiga._adaptive.wkb import TYPICAL_BINDING
from softiga._errors import ConvergenceError
from softiga._methods.grid_refinement import node_factor
from softiga._methods.spectral_elements.initial_mesh import AxisProfile, DecayChannel
from softiga._methods.spectral_elements.refinement import MOST_GAIN
from softiga._methods.spectral_elements.setup import ElementSetup
from softiga._methods.spectral_elements.symmetry import Character
from softiga._model.hamiltonian import Hamiltonian
from softiga._types import Array, Pair, ParallelMap, Progress

from . import estimator
from .coordinates import Chart, Perimetric, others
from .grid import MIRROR_ODD, KineticForm, Nodes
from .initial_mesh import Axes, TriangleAxis, TrianglePart, initial_axis, with_gains
from .operator import TriangleSector, characters
from .sampled_potential import NodalPotential
from .screened_potential import (
    ScreenedNodalPotential,
    has_only_screened_charges,
    least_potential,
    logarithmic_pairs,
    screened_grading,
    screened_pairs,
)

# The memory of a solve, in bytes.
_BYTES_A_GRID_NODE = 250  # for each node of a grid, of which each parity has one
_BYTES_A_SECTOR_NODE = 550  # for each node and each sector
_BYTES_A_SUBSPACE_UNKNOWN = 520  # for each unknown of a sector that holds any state
_BYTES_A_STATE_UNKNOWN = 200  # for each unknown and each state

# Past these a grid takes minutes. Across a step more nodes gain little, so it stops sooner.
_MOST_NODES = 1.2e6
_MOST_NODES_ACROSS_STEPS = 6e5
_MOST_DEGREE = 250  # of one element

_SEARCH_SHARE = 0.35  # of the most nodes, for a search's first grid, so that others can follow
_THRESHOLD_SHARE = 0.2  # of the search depth, for what the grid may move the threshold by
_SHALLOWER = 100  # the factor on a search depth whose box is too long; it makes the box a tenth
_DEPTH_MARGIN = 2  # on the search depth that a grid could just meet, so that the next try does
_LAST_OF_SERIES = 1e-7  # of the binding scale; no grid holds a Rydberg series that far

# In a sheet, a charge polarises a neutral pair from afar, which the profiles leave out. So a ray
# starts longer by this factor, which is cheaper than to move its box edge and add an element.
_SCREENED_REACH = 1.3

# Where a state is singular at 0, with an energy that falls as t^p, the nodes miss about
# (map_scale / (_GRADING size))^p of the binding scale, for a pair's size.
_GRADING = 80.0
_FINEST = 1e-3  # the least map scale over that size; below it, round-off takes over
_SINGULAR_SHARE = 0.01  # of the tolerance, for what the nodes may so miss


class TriangleSetup(ElementSetup[int, TriangleAxis]):
    """This is the setup for three bodies in 2D or 3D, in perimetric coordinates.

    Attributes:
        hamiltonian: the problem.
        characters: the symmetry of each sector, with those that are likely to lie lowest first.
        kinds: the kind of each of the three axes.
        sector_type: the class of H in one sector.
    """

    refusal = ConvergenceError  # a hard core is good input, whose tolerance is out of reach
    # This is measured: the preconditioner's estimate of an error is less than tenfold too low.
    preconditioner_bound = 0.1
    sector_type: type[TriangleSector] = TriangleSector

    def __init__(self, goal: Goal, parallel_map: ParallelMap, progress: Progress | None) -> None:
        super().__init__(goal, parallel_map, progress)
        self.hamiltonian = goal.hamiltonian
        self.unaligned_steps = goal.hamiltonian.has_breakpoints
        self.characters = characters(goal.hamiltonian)
        self._screened = screened_pairs(goal.hamiltonian)
        self._lay_out()

    def _lay_out(self) -> None:
        """Set the kinds of the axes, and make a profile for each kind."""
        self.kinds = self._first_identical()
        self.profiles = {kind: self._profile(kind) for kind in dict.fromkeys(self.kinds)}

    def _first_identical(self) -> list[int]:
        """Return for each particle the first one that it is identical with, which may be itself."""
        permutations = self.hamiltonian.permutations
        return [min(permutation[i] for permutation in permutations) for i in range(3)]

    @staticmethod
    def coordinates_of(hamiltonian: Hamiltonian) -> str:
        """Return the name of the coordinates, as a result reports it."""
        return "the perimetric coordinates"

    def _profile(self, i: int, others_may_part: bool = True) -> AxisProfile:
        """Return the profile of the ray along which particle i leaves the other two.

        If those may part as well, a state can also decay with the reduced mass of i and one of
        them, j, while the third, k, is far away. That takes the energy of three free particles.
        """
        kinetic = self.hamiltonian.kinetic
        channels = self.goal.thresholds.channels
        partition = frozenset({i})
        decay_channels = [DecayChannel(0.0, kinetic.kappa_of_group(partition))]
        if others_may_part:
            all_apart = self.hamiltonian.limit_between([[2], [1], [0]])
            is_open = channels[partition] < math.inf
            extra = max(all_apart - channels[partition], 0.0) if is_open else 0.0
            for j, k in itertools.permutations(others(i)):
                if channels[frozenset({k})] < math.inf:
                    decay_channels.append(DecayChannel(extra, kinetic.kappa(i, j)))
        profile = AxisProfile(self.goal, partition, decay_channels)
        if has_only_screened_charges(self.hamiltonian) and self._screened[others(i)].strength > 0:
            profile.raise_to(partial(least_potential, self._screened, i))
        return profile

    # From axes to a grid

    def _chart(self, axes: Axes) -> Chart:
        """Return the coordinates along which the axes run."""
        return Perimetric()

    def _nodes(self, axes: Axes, dimension: int) -> Nodes[TriangleAxis]:
        """Return the product of the three axes, with the volume element of that dimension."""
        lines = [replace(axes[kind], dimension=dimension) for kind in self.kinds]
        return Nodes(self._chart(axes), lines, dimension)

    def potentials(self, axes: Axes, energy: float, held: Pair | None = None) -> NodalPotential:
        """Return the potentials as these axes sample them, for states up to an energy.

        A pair that is `held` has the least value of its potential at every distance.
        """
        sampler = ScreenedNodalPotential if self._screened else NodalPotential
        return sampler(self.goal.thresholds, energy, [axes[kind] for kind in self.kinds], held)

    def sectors(
        self, axes: Axes, energy: float, kept: Sequence[Character], held: Pair | None = None
    ) -> list[TriangleSector]:
        """Return H in the sector of each `kept` character, for states up to an energy.

        The sectors of one parity share their nodes, kinetic energy and potential.
        """
        potentials = self.potentials(axes, energy, held)
        nodes: dict[int, Nodes[TriangleAxis]] = {}
        kinetic: dict[int, KineticForm] = {}
        potential: dict[int, Array] = {}
        for parity in {character.parity for character in kept}:
            dimension = MIRROR_ODD if parity < 0 else self.hamiltonian.space.dimension
            nodes[parity] = self._nodes(axes, dimension)
            kinetic[parity] = KineticForm(nodes[parity], self.hamiltonian.masses)
            potential[parity] = potentials.at(nodes[parity])
        return [
            self.sector_type(
                self.goal,
                energy,
                nodes[character.parity],
                kinetic[character.parity],
                potential[character.parity],
                character,
                self.count_product,
            )
            for character in kept
        ]

    # The energies for which the first axes are made

    @property
    def _last_binding(self) -> float:
        """Return the scale of the last particle's binding, which may be far below that of a pair.

        It is the depth of the deepest well along a ray whose channel is at the threshold. The
        problem's binding scale serves if that is less, or if there is no such well.
        """
        thresholds = self.goal.thresholds
        deepest = max(
            profile.depth
            for profile in self.profiles.values()
            if profile.channel <= thresholds.threshold + thresholds.error
        )
        return min(deepest or math.inf, thresholds.scale)

    @property
    def typical_energy(self) -> float:
        """Return the energy of a state whose last particle is bound neither weakly nor deeply."""
        return self.goal.thresholds.threshold - TYPICAL_BINDING * self._last_binding

    def first_energy(self, highest: float) -> float:
        """Guess the energy of the last state that is asked for, by the WKB rule on each ray.

        With up to n half waves on each axis there are n^3 products, of which about one in g has a
        sector's symmetry, for g permutations. So the guess takes n = (count g)^(1/3) + 1/2.

        An endless series below a threshold has all its half waves on one ray, with a series for
        each statistics. Its guess may lie above `highest`.
        """
        count = self.goal.count or 1
        thresholds = self.goal.thresholds
        half_waves = (count * len(self.characters[0].signs)) ** (1 / 3) + 0.5
        if thresholds.has_infinitely_many_states and thresholds.threshold < math.inf:
            series = len({character.statistics for character in self.characters})
            half_waves = max(half_waves, count / series)
            highest = thresholds.threshold - _LAST_OF_SERIES * thresholds.scale
        return min(profile.wkb_energy(half_waves, highest) for profile in self.profiles.values())

    # The grading of the nodes towards a singularity

    def _pairs_along(self, kind: int) -> list[Pair]:
        """Return the interacting pairs that can meet only where an axis of that kind starts."""
        return [pair for pair, _ in self.hamiltonian.profiles if kind in pair]

    def _corner_order(self) -> float:
        """Return the order of the corner where all three particles meet, or inf if it is smooth.

        In 2D the volume element is singular there. The volume within t of the corner goes as t^4,
        and a pole 1 / r takes one power off its energy. A logarithm takes none.
        """
        if self.hamiltonian.space.dimension != 2:
            return math.inf
        return 3 if self.hamiltonian.pair_poles - logarithmic_pairs(self.hamiltonian) else 4

    def order_at_zero(self, kind: int) -> float:
        """Return the order p of a state's singular part on an axis, or inf if it has none.

        The energy of that part within t of the axis's start falls as t^p.
        """
        pair_orders = self.hamiltonian.pair_orders
        orders = [pair_orders.get(pair, math.inf) for pair in self._pairs_along(kind)]
        return min([*orders, self._corner_order()])

    def _screening_lengths(self, kind: int) -> list[float]:
        """List the screening lengths of the charges that meet where an axis of that kind starts."""
        pairs = self._pairs_along(kind)
        return [v.length for pair, v in self._screened.items() if pair in pairs]

    def _map_scale(self, kind: int) -> float:
        """Return the greatest map scale at which the nodes follow a state's singular part, or inf.

        For the order p, the binding scale B and the size a = sqrt(kappa / B) of the heaviest pair,

            map scale = a max(80 (0.01 tolerance / B)^(1 / p), 1e-3).

        For charges in a sheet, `screened_grading` replaces the first argument of max if it is less.
        """
        order = self.order_at_zero(kind)
        lengths = self._screening_lengths(kind)
        if order == math.inf and not lengths:
            return math.inf
        scale = self.goal.thresholds.scale
        kappa = min(self.hamiltonian.kinetic.kappa(*pair) for pair in self._pairs_along(kind))
        size = math.sqrt(kappa / scale)
        share = _SINGULAR_SHARE * self.goal.tolerance / scale
        factors = [screened_grading(length / size, share) for length in lengths]
        if order < math.inf:
            factors.append(_GRADING * share ** (1 / order))
        return size * max(min(factors), _FINEST)

    # The first axes

    def lengths(self, energy: float) -> dict[int, float]:
        """Return the length of each kind of ray that states up to an energy need."""
        lengths = super().lengths(energy)
        if not self._screened or self.hamiltonian.has_a_trap:
            return lengths
        return {kind: _SCREENED_REACH * length for kind, length in lengths.items()}

    def initial_axes(self, energy: float) -> Axes:
        """Return an axis for each profile, for about four digits of the states up to an energy."""
        axes = {}
        for kind, length in self.lengths(energy).items():
            resolution = self.profiles[kind].required_resolution(energy, length)
            axes[kind] = initial_axis(resolution, length, self._map_scale(kind))
        return axes

    def search_axes(self, energy: float) -> Axes:
        """Refine the first axes until the threshold errs by at most a fifth of the search depth.

        If the box or the degrees for that are past the limits, `TooDeep` names a depth to try
        instead. If that depth would be too great to be of use, the axes are returned as they are.
        """
        scale = self.goal.thresholds.scale
        depth = self.goal.search_depth or 0.0
        aim = _THRESHOLD_SHARE * depth
        axes = self.initial_axes(energy)
        if not self.leaves_room(axes) and _SHALLOWER * depth < TYPICAL_BINDING * scale:
            raise TooDeep(_SHALLOWER * depth)
        errors = self._threshold_errors(axes, energy)
        while sum(errors.values()) > aim:
            finer = with_gains(axes, self._gains_towards(aim, errors))
            too_large = self._node_count(finer) > _SEARCH_SHARE * self._most_nodes
            if too_large or not self.leaves_room(finer):
                reachable = _DEPTH_MARGIN * sum(errors.values()) / _THRESHOLD_SHARE
                if reachable < scale:
                    raise TooDeep(reachable)
                break
            axes = finer
            errors = self._threshold_errors(axes, energy)
        return axes

    def _gains_towards(
        self, aim: float, errors: dict[TrianglePart, float]
    ) -> dict[TrianglePart, float]:
        """Return a factor on the degree of each element whose error is above its share of `aim`."""
        allowed = np.array([aim / len(errors)])
        kinetic = np.array([max(self.hamiltonian.energy_scales)])
        return {
            part: min(node_factor(np.array([error]), allowed, kinetic), MOST_GAIN)
            for part, error in errors.items()
            if error > allowed
        }

    def _threshold_errors(self, axes: Axes, energy: float) -> dict[TrianglePart, float]:
        """Return each element's indicator, summed over the pairs that bind near the threshold."""
        thresholds = self.goal.thresholds
        nodes = self._nodes(axes, self.hamiltonian.space.dimension)
        potentials = self.potentials(axes, energy)
        near = thresholds.threshold + TYPICAL_BINDING * thresholds.scale
        totals: dict[TrianglePart, float] = {}
        for leaving in set(self._first_identical()):
            pair = others(leaving)
            if pair in thresholds.bound and thresholds.channels[frozenset({leaving})] < near:
                errors = estimator.valley_errors(self.goal, nodes, pair, potentials)
                for (axis, element), error in errors.items():
                    part = (self.kinds[axis], element)
                    totals[part] = totals.get(part, 0.0) + error
        return totals

    # The limits

    def _node_count(self, axes: Axes) -> int:
        """Return the number of nodes of the grid."""
        return math.prod(axes[kind].degree + 1 for kind in self.kinds)

    @property
    def _most_nodes(self) -> float:
        """Return the number of nodes that a grid may have."""
        return _MOST_NODES_ACROSS_STEPS if self.unaligned_steps else _MOST_NODES

    def memory(self, axes: Axes, states: Sequence[int]) -> float:
        """Estimate the bytes that a solve takes, with so many states in each sector."""
        grids = len({character.parity for character in self.characters})
        subspaces = sum(1 for count in states if count)
        nodes_an_unknown = len(self.characters[0].signs)  # the number of permutations
        operator_bytes = _BYTES_A_GRID_NODE * grids + _BYTES_A_SECTOR_NODE * len(self.characters)
        vector_bytes = _BYTES_A_SUBSPACE_UNKNOWN * subspaces + _BYTES_A_STATE_UNKNOWN * sum(states)
        return (operator_bytes + vector_bytes / nodes_an_unknown) * self._node_count(axes)

    def too_fine(self, axes: Axes) -> bool:
        """Tell whether an element's degree, or the number of nodes, is past its limit."""
        degree = max(element.degree for axis in axes.values() for _, element in axis.elements)
        return degree > _MOST_DEGREE or self._node_count(axes) > self._most_nodes
