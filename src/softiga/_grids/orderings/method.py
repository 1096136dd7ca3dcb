"""The grid of the orderings as a `Method`: how it comes to its first level."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from softiga._errors import ConvergenceError, InputError
from softiga._grids.refining import LEAST_GAIN
from softiga._method import AdaptedMesh, Goal, Unsuited
from softiga._physics.breakup import Breakup
from softiga._physics.orderings import PatchLayout
from softiga._types import ParallelMap, Progress

from . import indicators
from .patch import Axes
from .states import OrderedStates
from .task import MOST_BYTES, Task

_TYPICAL_BINDING = 0.02  # of the binding scale; a weaker state makes the walls move later
_LOOKS = 5  # solves on a coarse grid, until its box fits the energies that it gives
_FITTING = 0.75, 1.15  # the length that a box should have had over its own, if it is to be kept
_ROUGH_ACCURACY = 1e-6  # of the binding scale, for the eigen-solver in a first look
_FIRST_DIGITS = 4  # about what the degree of a first look gives
_FINER = 1.08  # from one try at the clusters to the next


@dataclass(frozen=True)
class Orderings:
    """For four bodies. The ground states of their parts come from the methods for fewer."""

    progress: Progress | None
    name = "grid"

    def first(self, goal: Goal[Any], parallel_map: ParallelMap) -> OrderedStates:
        task = Task(goal, parallel_map, self.progress)
        try:
            return _search(task) if goal.search_depth else _look(task)
        except Unsuited as cause:
            advice = "ask for fewer states, soften any hard wall, or lessen the mass ratio"
            raise ConvergenceError(f"{cause}: {advice}") from None

    def no_mesh(self, breakup: Breakup) -> AdaptedMesh:
        return AdaptedMesh(0, PatchLayout(breakup.system).name, (), 0)


def _planned(task: Task, energy: float, fineness: float = 1.0) -> Axes:
    lengths = task.lengths(energy)
    return {ray: plan.axis(energy, lengths[ray], fineness) for ray, plan in task.plans.items()}


def _check_room(task: Task, axes: Axes) -> None:
    """Refuse a problem whose first axes leave no room for the finer ones of an error bar."""
    finer = {ray: replace(a, degree=math.ceil(LEAST_GAIN * a.degree)) for ray, a in axes.items()}
    states = [task.goal.count or 1]
    if not task.fits(finer, states):
        degree, memory = max(axis.degree for axis in finer.values()), task.memory(finer, states)
        need = f"{memory / 1e9:.2g} GB, and the limit is {MOST_BYTES / 1e9:g} GB"
        if memory <= MOST_BYTES:
            need = f"{degree} nodes along a gap, which is past the limit"
        advice = "ask for fewer states"
        if task.goal.search_depth:
            advice = "set states to a number of those that exist"
        raise InputError(
            f"the grid for this problem would need {need}: {advice}, impose any statistics, or "
            "widen the narrowest feature of the potentials"
        )


def _look(task: Task) -> OrderedStates:
    """For a number of states. Their energies are guessed, and then taken from coarse solves."""
    goal, breakup = task.goal, task.goal.breakup
    typical = breakup.threshold - _TYPICAL_BINDING * breakup.scale
    # The exchanges leave only some of the waves that the gaps can hold.
    nodes = ((goal.count or 1) / len(task.symmetries.kept)) ** (1 / 3) + 1
    energy = min(plan.level(nodes, typical) for plan in task.plans.values())
    bottom = min(plan.energies[0] for plan in task.plans.values())
    level, accuracy = None, _ROUGH_ACCURACY * min(breakup.scale, abs(energy - bottom) or math.inf)
    for _ in range(_LOOKS):
        _check_room(task, axes := _planned(task, energy))
        level = OrderedStates(task, energy, axes, level, accuracy)
        if level.sought is None:
            if energy >= typical:
                break
            energy = typical
            continue
        # A state that is barely bound on so coarse a grid may not be bound at all.
        energy = min(level.sought, typical if not breakup.endless else math.inf)
        due = [(axis, axes[ray]) for ray, axis in _planned(task, energy).items()]
        shares = [new.length / old.length for new, old in due]
        if goal.count != 1:  # an excited state that is yet unseen may have shorter waves
            shares += [max(new.degree / old.degree, 1) for new, old in due]
        if _FITTING[0] < min(shares) and max(shares) < _FITTING[1]:
            break
    assert level is not None
    return level


def _search(task: Task) -> OrderedStates:
    """For all states, on axes that hold the clusters at the threshold to well within the depth.

    Coarser ones would move the threshold, and with it the states that lie just below.
    """
    goal, breakup = task.goal, task.goal.breakup
    depth = goal.search_depth or 0.0
    energy, gaps = breakup.threshold - depth, task.gaps(np.array([breakup.threshold]))
    fineness = max(1.0, math.log10(breakup.scale / depth) / _FIRST_DIGITS)
    while True:
        _check_room(task, axes := _planned(task, energy, fineness))
        errors = [
            indicators.mesh_errors(
                ((p, [u]) for p, u in channel.states(goal, task.layout, axes)), gaps
            )
            for channel in task.channels
            if channel.energy < breakup.threshold + _TYPICAL_BINDING * breakup.scale
        ]
        if all(sum(each.values()) < depth for each in errors):
            return OrderedStates(task, energy, axes)
        fineness *= _FINER
