"""The states on one set of axes, and whether their count stands."""

import math
from functools import cached_property

import numpy as np

from softiga._errors import check_number_of_states
from softiga._grids.sectors import Search, merged
from softiga._method import AdaptedMesh, Allowance, ErrorTerms, Unsuited
from softiga._splines.tensor import kronecker
from softiga._types import Array

from .axis import Axis
from .grid import Grid
from .judgement import Judgement
from .next_axes import WORTH_MOVING, Step
from .patch import Axes
from .sector import Sector
from .task import Task
from .wave_functions import OrderedWaveFunctions

_STEPS = 3000  # of either iteration; 20 to 100 are usual, and ten times that at large mass ratios
_GONE = 1e-16  # of the binding scale; a wall would cost a state no more where it is taken as 0


class OrderedStates:
    """An `Approximation`, on axes that were planned for states up to an `energy`.

    With a `slack` for the eigen-solver in place of the goal's accuracy, it is only a first look.
    """

    def __init__(
        self,
        task: Task,
        energy: float,
        axes: Axes,
        coarser: "OrderedStates | None" = None,
        slack: float = 0.0,
    ) -> None:
        self._task, self._energy, self._slack, goal = task, energy, slack, task.goal
        self._grid = grid = Grid(task.symmetries, axes)
        channels = {c: list(c.states(goal, task.layout, axes)) for c in task.channels}
        self._sectors = [
            Sector(goal, energy, grid, each, channels, task.tick)
            for each in task.symmetries.characters
        ]
        accuracy, room = max(slack, goal.eigenvalue_accuracy) * task.softness, task.room(axes)
        search = Search(
            goal, self._sectors, goal.count, goal.cutoff, accuracy, task.parallel_map, _STEPS, room
        )
        counted = coarser is not None and coarser._counted
        found = search.run(coarser._moved_to(self) if coarser else None, prove=not counted)
        for sector in self._sectors:
            sector.release()
        self._found = list(map(Sector.labelled, self._sectors, found))
        self.states, order = merged(self._found)
        check_number_of_states(len(order), goal.count)
        owned = [(s, v) for s, f in zip(self._sectors, self._found, strict=True) for v in f.vectors]
        self._vectors = [owned[n] for n in order]
        self._counted: bool = counted or bool(coarser and self._confirms(coarser, search))

    def _confirms(self, coarser: "OrderedStates", search: Search) -> bool:
        """The count stands once two grids, each long enough for all that is sought, agree on it."""
        if self._slack or not (coarser._holds_all() and self._holds_all()):
            return False
        if search.top < self._task.goal.cutoff:
            return search.settles_the_count(self.states, self.error_terms)
        return len(coarser._vectors) == len(self._vectors)

    @property
    def sought(self) -> float | None:
        """The highest energy for which the box must have room; None while states are lacking."""
        goal, energies = self._task.goal, self.states.energies
        if goal.count and len(energies) >= goal.count:
            return float(energies[goal.count - 1])
        return goal.breakup.threshold - goal.search_depth if goal.search_depth else None

    def _holds_all(self) -> bool:
        energy, axes = self.sought, self._grid.axes
        return energy is not None and all(
            plan.length(energy, math.inf) <= WORTH_MOVING * axes[ray].length
            for ray, plan in self._task.plans.items()
        )

    def _moved_to(self, finer: "OrderedStates") -> list[Array]:
        """The vectors of each sector, interpolated."""
        patches = zip(self._grid.patches, finer._grid.patches, strict=True)
        matrices = [list(map(Axis.onto, p.axes, q.axes)) for p, q in patches]
        blocks = []
        for old, found, new in zip(self._sectors, self._found, finer._sectors, strict=True):
            blocks.append(block := np.empty((len(found.vectors), new.size)))
            for n, arrays in enumerate(map(old.arrays, found.vectors)):
                block[n] = new.vector(list(map(kronecker, matrices, (u[None] for u in arrays))))
        return blocks

    @cached_property
    def _arrays(self) -> list[list[Array]]:
        """For each state, lowest first, its array on each patch."""
        return [sector.arrays(vector) for sector, vector in self._vectors]

    @cached_property
    def _judgement(self) -> Judgement:
        return Judgement(self._task, self._grid, self.states, self._arrays, self._slack)

    @property
    def error_terms(self) -> ErrorTerms:
        return self._judgement.terms

    @property
    def mesh(self) -> AdaptedMesh:
        layout, axes = self._task.layout, self._grid.axes
        nodes = tuple(tuple(axes[layout.kinds[ray]].nodes.tolist()) for ray in layout.rays)
        degree = max(axis.degree for axis in axes.values())
        return AdaptedMesh(degree, layout.name, nodes, sum(s.size for s in self._sectors))

    def refined(self, allowance: Allowance) -> "OrderedStates | None":
        task, energy = self._task, self._next_energy(allowance)
        seen = self._counted or task.goal.search_depth is None
        step = Step(
            task,
            self._grid.axes,
            self._energy,
            energy,
            seen,
            self.states,
            self._judgement,
            allowance,
        )
        states = [len(found.vectors) for found in self._found]
        axes = next((axes for axes in step.options() if task.fits(axes, states)), None)
        try:
            return None if axes is None else OrderedStates(task, energy, axes, self)
        except Unsuited:
            return None

    def _next_energy(self, allowance: Allowance) -> float:
        goal, energies = self._task.goal, self.states.energies
        if allowance.states_missing:  # the next ones of an endless series are far less bound
            threshold = goal.breakup.threshold
            return threshold - (threshold - max([self._energy, *energies])) / 4
        if self._counted and len(energies):
            return float(energies[: goal.count][-1])
        return self._energy if self.sought is None else self.sought

    def wave_functions(self, count: int) -> OrderedWaveFunctions:
        plans, cost = self._task.plans.values(), _GONE * self._task.goal.breakup.scale
        signs = [sector.character.signs for sector, _ in self._vectors[:count]]
        reaches = [max(p.length(e, cost) for p in plans) for e in self.states.energies[:count]]
        return OrderedWaveFunctions.of(self._grid, self._arrays[:count], signs, np.array(reaches))
