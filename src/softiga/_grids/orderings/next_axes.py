"""The axes of the next level: where the walls go, and how many nodes each ray gains."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from softiga._grids.refining import LEAST_GAIN, gain, wall_move
from softiga._method import Allowance, States
from softiga._physics.orderings import Ray

from .axis import Axis
from .judgement import Judgement
from .patch import Axes
from .task import Task

WORTH_MOVING = 1.1  # a wall moves by at least this factor
_LONGEST_MOVE = 3  # of a wall, times its distance
_MOST_GAIN = 1.45  # on a degree, which triples the unknowns
_STEP_GAIN = 1.3  # across a step errors fall as a low power of the degree
# If an indicator is so many times what is allowed, the next level is not the last. A ray whose own
# is below this share of its allowance then waits for the others.
_FAR_OFF, _AHEAD = 1e4, 0.03
_STRAIGHT = 4  # a knee at so many lengths leaves an axis as good as unstretched


@dataclass(frozen=True)
class Step:
    """From `axes`, which were planned for states up to the energy `planned`, to some for `energy`.

    Attributes:
        seen: whether the states at hand are all that the next axes must suit.
    """

    task: Task
    axes: Axes
    planned: float
    energy: float
    seen: bool
    states: States
    judgement: Judgement
    allowance: Allowance

    def options(self) -> Iterator[Axes]:
        """Those that should meet the allowance, and then the least that are worth a level."""
        rough = self.task.layout.steps_across
        lengths = {
            ray: self._length(ray, due) for ray, due in self.task.lengths(self.energy).items()
        }
        knees = {ray: axis.knee for ray, axis in self.axes.items()}
        if self.seen and len(self.states.energies) and not rough:
            knees = self.judgement.better_knees()
        gains = [dict.fromkeys(self.axes, _STEP_GAIN if rough else LEAST_GAIN)]
        for factors in gains if rough else [self._gains(), *gains]:
            yield {
                ray: self._axis(ray, factors[ray], lengths[ray], knees[ray]) for ray in self.axes
            }

    def _length(self, ray: Ray, due: float) -> float:
        goal, length, judged = self.task.goal, self.axes[ray].length, self.judgement
        allowed = self.allowance.walls / len(self.axes)
        searched = goal.search_depth and self.planned >= goal.breakup.threshold - goal.search_depth
        if move := wall_move(judged.walls[ray], allowed, judged.rates[ray]):
            length += min(max(move, (WORTH_MOVING - 1) * length), _LONGEST_MOVE * length)
        elif searched and self.energy < self.planned:  # the long box has served its purpose
            length = min(length, due)
        return due if due > WORTH_MOVING * length else length

    def _gains(self) -> dict[Ray, float]:
        allowed = self.allowance.mesh / len(self.axes)
        far_off = (self.judgement.terms.mesh > _FAR_OFF * self.allowance.mesh).any()
        gains = {}
        for ray, errors in self.judgement.mesh.items():
            waits = far_off and (errors < _AHEAD * allowed).all()
            gains[ray] = (
                1.0 if waits else min(gain(errors, allowed, self.states.kinetic), _MOST_GAIN)
            )
        return gains

    def _axis(self, ray: Ray, factor: float, length: float, knee: float) -> Axis:
        """With that factor on the nodes near the states. A longer ray takes more besides."""
        old, plan = self.axes[ray], self.task.plans[ray]
        if length != old.length:
            highest = (
                self.energy if self.allowance.states_missing else min(self.energy, self.planned)
            )
            factor *= plan.axis(highest, length).degree / plan.axis(self.planned, old.length).degree
        return Axis(math.ceil(factor * old.degree), length, min(knee, _STRAIGHT * length))
