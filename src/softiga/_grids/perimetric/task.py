"""The chart that suits a goal, the plans of its rays, and the size of its grids."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.interpolate import CubicSpline

from softiga._errors import ConvergenceError
from softiga._grids.nodal.next_axes import MOST_GAIN
from softiga._grids.nodal.plan import RayPlan, WayOut
from softiga._grids.nodal.task import TYPICAL_BINDING, Axes, Task
from softiga._grids.refining import gain
from softiga._method import Goal, TooDeep
from softiga._physics.spatial_system import SpatialSystem
from softiga._physics.surveyed_system import SurveyedSystem
from softiga._types import Array, Pair, ParallelMap, Progress

from . import indicators
from .channels import pair_state
from .chart import Chart, Perimetric, Spheroidal, others
from .grid import Kinetic, Nodes
from .lines import Angle, Ray
from .plan import planned_ray
from .sampling import Potentials
from .sector import Sector
from .symmetry import Character, characters

_HEAVY = 8  # two alike are heavy from this many times the third particle's mass
_HEAVY_IF_SINGULAR = 400  # the slices of its preconditioner do badly on strongly graded nodes
_ANGLE_DEGREES = 1.15  # over those of a ray that is half as long as the heavy pair's
_PAIR_DECAYS = 15  # by then a pair's density is 1e-13 of what it was
# For each node: each dimension and each sector. For each unknown: a subspace, and each state.
_BYTES, _BYTES_AN_UNKNOWN = (250, 550), (520, 200)
# Past these a level takes minutes. Across a step more nodes gain little, so it stops sooner.
_MOST_NODES, _MOST_NODES_ACROSS_STEPS, _MOST_DEGREE = 1.2e6, 6e5, 250
_SEARCH_SHARE = 0.35  # of those nodes for the first level of a search, so that others can follow
_THRESHOLD_SHARE = 0.2  # of the search depth, for what the grid may move the threshold by
_CURVE_ACCURACY = 1e-3  # of the binding scale, for the adiabatic curve of a heavy pair
_CURVE_NODES = 4  # the light particle has room for so many there, which is ample for its lowest
_CURVE_DEGREE, _VALLEY_DEGREE = 16, 6
# Where a state is singular at 0, with an energy that falls as t^p, the nodes miss about
# (knee / (_GRADING size))^p of the binding scale, for a pair's size. Below the finest knee,
# round-off takes over.
_GRADING, _FINEST = 80.0, 1e-3
_SINGULAR_SHARE = 0.01  # of the tolerance


def heavy_pair(system: SurveyedSystem) -> Pair | None:
    """The two heaviest, if they move slowly beside the third."""
    light = int(np.argmin(system.masses))
    singular = isinstance(system, SpatialSystem) and system.orders
    ratio = 1 / (system.kappa(*others(light)) * system.masses[light])
    return others(light) if ratio >= (_HEAVY_IF_SINGULAR if singular else _HEAVY) else None


class TriangleTask(Task):
    """For three bodies in space. Axes that an exchange maps onto each other are of one kind.

    Attributes:
        light: the particle beside a heavy pair; None if there is none.
        kinds: of the three axes.
    """

    refusal = ConvergenceError  # a hard core is good input, whose tolerance is out of reach
    softness = 0.1  # measured: the preconditioner's estimate of an error is short by less

    def __init__(
        self, goal: Goal[Any], parallel_map: ParallelMap, progress: Progress | None
    ) -> None:
        super().__init__(goal, parallel_map, progress)
        system = goal.breakup.system
        assert isinstance(system, SpatialSystem)
        self.system, self.rough, self.characters = system, system.stepped, characters(system)
        if heavy := heavy_pair(system):
            self.light: int | None = 3 - sum(heavy)
            leaving = min(heavy, key=lambda i: goal.breakup.channels[frozenset({i})])
            self.kinds, self.plans = (
                [0, 1, 2],
                {0: self._plan(leaving, slow=True), 2: self._plan(3 - sum(heavy))},
            )
            self._follow_the_light(heavy)
        else:
            self.light, self.kinds = (
                None,
                [min(p[k] for p in system.permutations) for k in range(3)],
            )
            self.plans = {k: self._plan(k) for k in dict.fromkeys(self.kinds)}

    @staticmethod
    def coordinates_of(system: SurveyedSystem) -> str:
        return (Spheroidal if heavy_pair(system) else Perimetric).name

    def _plan(self, i: int, slow: bool = False) -> RayPlan:
        """Along which particle i leaves the other two, or just one if the other has left.

        The distance of a `slow` pair does not grow as the light particle leaves it.
        """
        system, breakup, ray = self.system, self.goal.breakup, frozenset({i})
        channel, free = (
            breakup.channels[ray],
            sum(system.limit(*pair) for pair in system.interacting),
        )
        ways = [WayOut(0.0, system.inverse_mass(ray))]
        for j, k in () if slow else (others(i), others(i)[::-1]):
            if breakup.channels[frozenset({k})] < math.inf:
                extra = max(free - channel, 0.0) if channel < math.inf else 0.0
                ways.append(WayOut(extra, system.kappa(i, j)))
        parted = [(i, j) for j in others(i) if (i, j) in system.potentials]
        return RayPlan(self.goal, ray, parted, ways)

    def _follow_the_light(self, heavy: Pair) -> None:
        """Give the heavy pair's plan its adiabatic curve, as far out as that makes a difference."""
        plan, light, accuracy = self.plans[0], self.plans[2], _CURVE_ACCURACY * self._last_binding
        energy = light.level(_CURVE_NODES, self.typical_energy)
        reach = light.length(energy, accuracy)
        length = max(2 * reach, plan.length(energy, math.inf))
        samples = planned_ray(light.demand(energy, length), length)
        axes = {
            0: replace(samples, degrees=(_CURVE_DEGREE,) * len(samples.ends), perimetric=False),
            1: self._angle(energy, length).times(MOST_GAIN),
            2: planned_ray(light.demand(energy, reach), reach).times(MOST_GAIN),
        }
        (sector,) = self.sectors(axes, energy, self.characters[:1], heavy)
        r, v = sector.nodes.lines[0].nodes[:-1], self.system.potentials.get(heavy)
        spline = CubicSpline(np.log(r + samples.size), sector.adiabatic(0.1 * accuracy)[0][:, 0])

        def curve(t: Array) -> Array:
            return spline(np.log(t + samples.size)) + (np.maximum(v(t) - v.minimum, 0) if v else 0)

        plan.take_curve(curve, r[-1], accuracy)

    def nodes(self, axes: Axes, dimension: int) -> Nodes:
        chart: Chart = (
            Perimetric()
            if self.light is None
            else Spheroidal(self.light, axes[1].knee, axes[1].nearness)
        )
        return Nodes(chart, [replace(axes[k], dimension=dimension) for k in self.kinds], dimension)

    def potentials(self, axes: Axes, energy: float, held: Pair | None = None) -> Potentials:
        lines = [axes[kind] for kind in self.kinds]
        return Potentials(self.goal.breakup, energy, lines, held)

    def sectors(
        self,
        axes: Axes,
        energy: float,
        kept: Sequence[Character],
        held: Pair | None = None,
    ) -> list[Sector]:
        """Those of one dimension share their grid."""
        potentials, grids = self.potentials(axes, energy, held), {}
        for dimension in {character.dimension for character in kept}:
            nodes = self.nodes(axes, dimension)
            grids[dimension] = nodes, Kinetic(nodes, self.system.masses), potentials.at(nodes)
        return [Sector(self.goal, energy, *grids[c.dimension], c, self.tick) for c in kept]

    @property
    def _last_binding(self) -> float:
        """The well that holds the last particle may be far shallower than that of the pair."""
        breakup = self.goal.breakup
        near = [p for p in self.plans.values() if p.channel <= breakup.threshold + breakup.error]
        return min(max(plan.depth for plan in near) or math.inf, breakup.scale)

    @property
    def typical_energy(self) -> float:
        return self.goal.breakup.threshold - TYPICAL_BINDING * self._last_binding

    def first_energy(self, highest: float) -> float:
        count = self.goal.count or 1
        if self.light is not None:
            return self.plans[0].level(count + 1, highest)
        nodes = (count * len(self.characters[0].signs)) ** (1 / 3) + 0.5
        return min(plan.level(nodes, highest) for plan in self.plans.values())

    def _pairs_along(self, kind: int) -> list[Pair]:
        """Those that can meet only where an axis of that kind starts, or the angle ends."""
        if self.light is None:
            return [pair for pair in self.system.interacting if kind in pair]
        return [pair for pair in self.system.interacting if (self.light in pair) == (kind > 0)]

    def order_at_zero(self, kind: int) -> float:
        """The power of t with which the energy of any singular part of a state falls; or inf."""
        system, pairs = self.system, self._pairs_along(kind)
        orders = [system.orders.get(pair, math.inf) for pair in pairs]
        if (
            system.space.dimension == 2 and self.light is None
        ):  # the volume is, where all three meet
            orders.append(4 - bool(system.poles))
        return min(orders, default=math.inf)

    def _knee(self, kind: int) -> float:
        """The greatest at which the nodes follow the singular part of a state."""
        system, scale = self.system, self.goal.breakup.scale
        if (order := self.order_at_zero(kind)) == math.inf:
            return math.inf
        size = math.sqrt(min(system.kappa(*pair) for pair in self._pairs_along(kind)) / scale)
        share = _SINGULAR_SHARE * self.goal.tolerance / scale
        return size * max(_GRADING * share ** (1 / order), _FINEST)

    def _reach(self, pair: Pair) -> float:
        """The distance at which the ground state of a pair has died out; inf in a trap."""
        v, energy = self.system.potentials[pair], self.goal.breakup.bound[pair].energy
        if v.limits[1] == math.inf:
            return math.inf
        turning_point = v.x[v(v.x) < energy].max(initial=0)
        return turning_point + _PAIR_DECAYS * math.sqrt(
            self.system.kappa(*pair) / (v.limits[1] - energy)
        )

    def _angle(self, energy: float, length: float) -> Angle:
        """For a heavy pair up to that far apart."""
        bound = self.goal.breakup.bound
        reach = max(
            (self._reach(pair) for pair in bound if pair[0] == self.light), default=math.inf
        )
        half = min(length / 2, reach)
        knee = min(self._knee(1), self.plans[2].axis(energy, half).knee, reach / _PAIR_DECAYS)
        degree = _ANGLE_DEGREES * self.plans[2].demand(energy, half).degree(half, knee)
        return Angle(math.ceil(degree), knee, 1 / reach)

    def planned(self, energy: float) -> Axes:
        axes: dict[int, Any] = {
            kind: planned_ray(self.plans[kind].demand(energy, length), length, self._knee(kind))
            for kind, length in self.lengths(energy).items()
        }
        if self.light is not None:
            axes |= {0: replace(axes[0], perimetric=False), 1: self._angle(energy, axes[0].length)}
        return axes

    def searching(self, energy: float) -> Axes:
        breakup, axes = self.goal.breakup, self.planned(energy)
        aim = _THRESHOLD_SHARE * (self.goal.search_depth or 0.0)
        kinetic = np.array([max(v.scale for v in self.system.potentials.values())])
        while sum((errors := self._threshold_errors(axes, energy)).values()) > aim:
            allowed = np.array([aim / len(errors)])
            gains = {
                part: min(gain(np.array([error]), allowed, kinetic), MOST_GAIN)
                for part, error in errors.items()
                if error > allowed
            }
            finer = with_gains(axes, gains)
            if self._size(finer) > _SEARCH_SHARE * self._most_nodes or not self.leaves_room(finer):
                reached = 2 * sum(errors.values()) / _THRESHOLD_SHARE
                if reached < breakup.scale:
                    raise TooDeep(reached)
                return axes
            axes = finer
        return axes

    def _threshold_errors(self, axes: Axes, energy: float) -> dict[tuple[int, int], float]:
        """By kind of axis and element, of the pairs near the threshold far out in their valleys."""
        breakup, errors = self.goal.breakup, dict[tuple[int, int], float]()
        whole = self.nodes(axes, self.system.space.dimension)
        for k in {min(p[k] for p in self.system.permutations) for k in range(3)}:
            channel = breakup.channels[frozenset({k})]
            near = channel < breakup.threshold + TYPICAL_BINDING * breakup.scale
            if not near or others(k) not in breakup.bound:
                continue
            lines, along = list(whole.lines), whole.chart.valley(others(k))
            length = lines[along].length
            lines[along] = replace(
                lines[along], ends=(length,), degrees=(_VALLEY_DEGREE,), size=length, knee=length
            )
            nodes = Nodes(whole.chart, lines, whole.dimension)
            state = (
                pair_state(self.goal, nodes, others(k)) * nodes.t[along] * (length - nodes.t[along])
            )
            state = np.broadcast_to(state, nodes.shape) / np.sqrt(np.sum(nodes.volumes * state**2))
            potentials = self.potentials(axes, energy)
            for a in others(along):
                each = indicators.element_errors(
                    nodes, a, self.system.masses, potentials, [state], np.array([channel])
                )
                for e, error in enumerate(each.sum(axis=0)[:, 0].tolist()):
                    errors[self.kinds[a], e] = errors.get((self.kinds[a], e), 0.0) + error
        return errors

    def _size(self, axes: Axes) -> int:
        return math.prod(axes[kind].degree + 1 for kind in self.kinds)

    @property
    def _most_nodes(self) -> float:
        return _MOST_NODES_ACROSS_STEPS if self.rough else _MOST_NODES

    def memory(self, axes: Axes, states: Sequence[int]) -> float:
        grids = len({character.dimension for character in self.characters}), len(self.characters)
        vectors = np.dot(_BYTES_AN_UNKNOWN, (sum(map(bool, states)), sum(states)))
        return float(np.dot(_BYTES, grids) + vectors / len(self.characters[0].signs)) * self._size(
            axes
        )

    def too_fine(self, axes: Axes) -> bool:
        degree = max(element.degree for axis in axes.values() for _, element in axis.elements)
        return degree > _MOST_DEGREE or self._size(axes) > self._most_nodes


def with_gains(axes: Axes, gains: Mapping[tuple[int, int], float]) -> Axes:
    """With factors on the degrees, by kind of axis and element. The others stay."""
    factors = {
        kind: [gains.get((kind, e), 1.0) for e in range(len(axis.elements))]
        for kind, axis in axes.items()
    }
    return {
        kind: axis.times(factors[kind] if isinstance(axis, Ray) else factors[kind][0])
        for kind, axis in axes.items()
    }
