"""The states on one set of axes, and the way from them to finer ones."""

import math
from functools import cached_property

import numpy as np

from softiga._errors import check_number_of_states
from softiga._grids.refining import LEAST_GAIN, ROUND_OFF, gain, wall_move
from softiga._grids.sectors import Search, merged
from softiga._method import AdaptedMesh, Allowance, ErrorTerms, Unsuited
from softiga._physics.orderings import Ray
from softiga._splines.tensor import kronecker
from softiga._types import Array

from . import indicators
from .axis import Axis
from .grid import Grid
from .patch import Axes, Patch
from .sector import Sector
from .task import Task
from .wave_functions import OrderedWaveFunctions

_STEPS = 3000  # of either iteration; 20 to 100 are usual, and ten times that at large mass ratios
_MOST_GAIN = 1.45  # on a degree, which triples the unknowns
_STEP_GAIN = 1.3  # across a step errors fall as a low power of the degree
_FAR_OFF = 1e4  # times what is allowed, for an indicator
_LONGEST_MOVE = 3  # of a wall, times its distance
_WORTH_MOVING = 1.1  # a wall moves by at least this factor
_STRAIGHT = 4  # a knee at so many lengths leaves an axis as good as unstretched
_GONE = 1e-16  # of the binding scale; a wall would cost a state no more where it is taken as 0


class OrderedStates:
    """An `Approximation`, on axes that were planned for states up to an `energy`.

    With an `accuracy` for the eigen-solver in place of the goal's, it is only a first look.
    """

    def __init__(
        self,
        task: Task,
        energy: float,
        axes: Axes,
        coarser: "OrderedStates | None" = None,
        accuracy: float = 0.0,
    ) -> None:
        self._task, self._energy, self._accuracy, goal = task, energy, accuracy, task.goal
        self._lengths = {ray: axis.length for ray, axis in axes.items()}
        self._grid = grid = Grid(task.symmetries, axes)
        channels = {c: list(c.states(goal, task.layout, axes)) for c in task.channels}
        self._sectors = [
            Sector(goal, energy, grid, each, channels, task.tick)
            for each in task.symmetries.characters
        ]
        accuracy = max(accuracy, goal.eigenvalue_accuracy) * task.softness
        search = Search(
            goal, self._sectors, goal.count, goal.cutoff, accuracy, task.parallel_map, _STEPS
        )
        counted = coarser is not None and coarser._counted
        found = search.run(coarser._moved_to(self) if coarser else None, prove=not counted)
        self._found = list(map(Sector.labelled, self._sectors, found))
        self.states, self._order = merged(self._found)
        for sector in self._sectors:
            sector.release()
        check_number_of_states(len(self._order), goal.count)
        # The count stands once two grids, each long enough for all that is sought, agree on it.
        self._tested = counted or self._holds_all()
        agreed = coarser is not None and coarser._tested and self._tested and not self._accuracy
        if search.top < goal.cutoff:
            agreed = agreed and search.settles_the_count(self.states, self.error_terms)
        else:
            agreed = agreed and coarser is not None and len(coarser._order) == len(self._order)
            agreed = agreed and not self._too_few
        self._counted: bool = counted or agreed

    @property
    def _too_few(self) -> bool:
        return self._task.goal.breakup.endless and len(self._order) < (self._task.goal.count or 0)

    @property
    def sought(self) -> float | None:
        """The highest energy for which the box must have room, if the states show it."""
        goal, energies = self._task.goal, self.states.energies
        if len(energies) >= (goal.count or math.inf):
            return float(energies[(goal.count or 0) - 1])
        return (goal.search_depth and goal.breakup.threshold - goal.search_depth) or None

    def _holds_all(self) -> bool:
        if (energy := self.sought) is None:
            return False
        plans = self._task.plans.items()
        return all(p.length(energy, math.inf) <= _WORTH_MOVING * self._lengths[r] for r, p in plans)

    @cached_property
    def _arrays(self) -> list[list[Array]]:
        """For each state, lowest first, its array on each patch."""
        each = [
            s.arrays(v)
            for s, found in zip(self._sectors, self._found, strict=True)
            for v in found.vectors
        ]
        return [each[n] for n in self._order]

    def _moved_to(self, finer: "OrderedStates") -> list[Array]:
        """The vectors of each sector, interpolated."""
        patches = zip(self._grid.patches, finer._grid.patches, strict=True)
        matrices = [[a.onto(b) for a, b in zip(p.axes, q.axes, strict=True)] for p, q in patches]
        blocks = []
        for old, found, new in zip(self._sectors, self._found, finer._sectors, strict=True):
            block = np.empty((len(found.vectors), new.size))
            for n, arrays in enumerate(map(old.arrays, found.vectors)):
                block[n] = new.vector(
                    [kronecker(m, u[np.newaxis]) for m, u in zip(matrices, arrays, strict=True)]
                )
            blocks.append(block)
        return blocks

    @property
    def _parts(self) -> list[tuple[Patch, list[Array]]]:
        return [(p, [state[n] for state in self._arrays]) for n, p in enumerate(self._grid.patches)]

    @property
    def _gaps(self) -> dict[Ray, Array]:
        return self._task.gaps(self.states.energies)

    @cached_property
    def _mesh_errors(self) -> dict[Ray, Array]:
        return indicators.mesh_errors(self._parts, self._gaps)

    @cached_property
    def _decays(self) -> dict[Ray, tuple[Array, Array]]:
        """In the zone of each wall, as `RayPlan.decay_at` gives them."""
        share, energies = 1 - indicators.WALL_ZONE, self.states.energies
        plans = self._task.plans.items()
        return {ray: plan.decay_at(share * self._lengths[ray], energies) for ray, plan in plans}

    @cached_property
    def _wall_costs(self) -> dict[Ray, Array]:
        weights, lengths = indicators.zone_weights(self._parts), self._lengths
        return {
            ray: indicators.wall_costs(weights[ray], lengths[ray], *decay)
            for ray, decay in self._decays.items()
        }

    @cached_property
    def error_terms(self) -> ErrorTerms:
        states, task = self.states, self._task
        degree = max(axis.degree for axis in self._grid.axes.values())
        # The terms of a slope cancel, and those of the kinetic energy where two gaps move together.
        sums = degree * states.kinetic / task.softness + np.abs(states.potential)
        return ErrorTerms(
            mesh=np.sum(list(self._mesh_errors.values()), axis=0) + self._accuracy,
            walls=np.sum(list(self._wall_costs.values()), axis=0),
            round_off=ROUND_OFF * (sums + task.rounding * states.kinetic),
            erratic=task.layout.steps_across,
        )

    @property
    def mesh(self) -> AdaptedMesh:
        layout, axes = self._task.layout, self._grid.axes
        nodes = tuple(tuple(axes[layout.kinds[ray]].nodes.tolist()) for ray in layout.rays)
        degree = max(axis.degree for axis in axes.values())
        return AdaptedMesh(degree, layout.name, nodes, sum(s.size for s in self._sectors))

    def refined(self, allowance: Allowance) -> "OrderedStates | None":
        task, (energy, lengths) = self._task, self._next_box(allowance)
        allowed, rough = allowance.mesh / len(task.plans), task.layout.steps_across
        gains = {
            ray: _STEP_GAIN
            if rough
            else min(gain(errors, allowed, self.states.kinetic), _MOST_GAIN)
            for ray, errors in self._mesh_errors.items()
        }
        if not rough and (self.error_terms.mesh > _FAR_OFF * allowance.mesh).any():
            # The next level is not the last, so the axes that are ahead can wait for the others.
            ahead = (
                ray for ray, errors in self._mesh_errors.items() if (errors < allowed / 30).all()
            )
            gains |= dict.fromkeys(ahead, 1.0)
        knees = {ray: axis.knee for ray, axis in self._grid.axes.items()}
        if self._counted or self._task.goal.search_depth is None:  # else unseen states count too
            knees |= (
                {}
                if rough or not self._arrays
                else indicators.better_knees(self._parts, self._gaps)
            )
        states = [len(found.vectors) for found in self._found]
        for factors in (gains, gains if rough else dict.fromkeys(gains, LEAST_GAIN)):
            axes = {
                ray: self._finer(ray, factor, energy, lengths[ray], knees[ray])
                for ray, factor in factors.items()
            }
            if task.fits(axes, states):
                try:
                    return OrderedStates(task, energy, axes, self)
                except Unsuited:
                    return None
        return None

    def _finer(self, ray: Ray, factor: float, energy: float, length: float, knee: float) -> Axis:
        """With that factor on the nodes near the states. A longer ray takes more besides."""
        old, plan = self._grid.axes[ray], self._task.plans[ray]
        if length != old.length:
            highest = energy if self._too_few else min(energy, self._energy)
            planned = plan.axis(self._energy, old.length), plan.axis(highest, length)
            factor *= planned[1].degree / planned[0].degree
        return Axis(math.ceil(factor * old.degree), length, min(knee, _STRAIGHT * length))

    def _next_box(self, allowance: Allowance) -> tuple[float, dict[Ray, float]]:
        """The energy to plan for, and the lengths of the rays."""
        task, energies = self._task, self.states.energies
        threshold = task.goal.breakup.threshold
        if self._too_few:  # the next states of an endless series are far less bound
            energy = threshold - (threshold - max([self._energy, *energies])) / 4
        elif self._counted and len(energies):  # a search is over, and needs its long box no more
            energy = float(energies[: task.goal.count][-1])
        else:
            energy = self._energy if self.sought is None else self.sought
        searched = (
            task.goal.search_depth is not None
            and self._energy >= threshold - task.goal.search_depth
        )
        lengths = {}
        for ray, planned in task.lengths(energy).items():
            length = self._lengths[ray]
            move = wall_move(
                self._wall_costs[ray], allowance.walls / len(task.plans), self._decays[ray][0]
            )
            if move:
                length += min(max(move, (_WORTH_MOVING - 1) * length), _LONGEST_MOVE * length)
            elif searched and energy < self._energy:
                length = min(length, planned)
            lengths[ray] = planned if planned > _WORTH_MOVING * length else length
        return energy, lengths

    def wave_functions(self, count: int) -> OrderedWaveFunctions:
        task, grid = self._task, self._grid
        owners = [
            s for s, found in zip(self._sectors, self._found, strict=True) for _ in found.vectors
        ]
        signs = [owners[n].character.signs for n in self._order[:count]]
        cost = _GONE * task.goal.breakup.scale
        reaches = [
            max(p.length(e, cost) for p in task.plans.values())
            for e in self.states.energies[:count]
        ]
        return OrderedWaveFunctions.of(grid, self._arrays[:count], signs, np.array(reaches))
