"""The errors of the states of one level, by the ray that causes them."""

from collections.abc import Sequence

import numpy as np

from softiga._grids.refining import ROUND_OFF
from softiga._method import ErrorTerms, States
from softiga._physics.orderings import Ray
from softiga._types import Array

from . import indicators
from .grid import Grid
from .task import Task


class Judgement:
    """From the arrays of each state on the patches. `slack` is an error that the eigen-solver left.

    Attributes:
        mesh: the indicator of each kind of ray, and `walls` what its wall costs.
        rates: at which the states decay towards that wall, at the least.
    """

    def __init__(
        self,
        task: Task,
        grid: Grid,
        states: States,
        arrays: Sequence[Sequence[Array]],
        slack: float,
    ) -> None:
        self._parts = [(p, [state[n] for state in arrays]) for n, p in enumerate(grid.patches)]
        self._gaps = task.gaps(states.energies)
        self.mesh = indicators.mesh_errors(self._parts, self._gaps)
        self.walls: dict[Ray, Array] = {}
        self.rates: dict[Ray, Array] = {}
        for ray, weights in indicators.zone_weights(self._parts).items():
            length = grid.axes[ray].length
            decay = task.plans[ray].decay_at((1 - indicators.WALL_ZONE) * length, states.energies)
            self.walls[ray], self.rates[ray] = (
                indicators.wall_costs(weights, length, *decay),
                decay[0],
            )
        # The terms of a slope cancel, and those of the kinetic energy where two gaps move together.
        cancelling = max(axis.degree for axis in grid.axes.values()) / task.softness + task.rounding
        self.terms = ErrorTerms(
            mesh=np.sum(list(self.mesh.values()), axis=0) + slack,
            walls=np.sum(list(self.walls.values()), axis=0),
            round_off=ROUND_OFF * (cancelling * states.kinetic + np.abs(states.potential)),
            erratic=task.layout.steps_across,
        )

    def better_knees(self) -> dict[Ray, float]:
        """There must be a state."""
        return indicators.better_knees(self._parts, self._gaps)
