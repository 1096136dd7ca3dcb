"""What stays the same from one level to the next, and the limits on a level's size."""

import time
from collections.abc import Sequence
from typing import Any

import numpy as np

from softiga._method import Goal
from softiga._physics.orderings import PatchLayout, Ray
from softiga._types import Array, ParallelMap, Progress

from .channels import near_channels
from .grid import local_size
from .patch import Axes
from .plan import RayPlan
from .symmetry import Symmetries

MOST_BYTES = 1.7e9  # with the imports and the levels before, a solve stays under 2 GB
# For each local node: the grid, each sector, each of those that has a subspace, and each state.
_BYTES = 200, 130, 300, 170
MOST_DEGREE = 120
# Across a step more nodes gain little, so a solve stops where it would take minutes.
_MOST_NODES_ACROSS_STEPS, _MOST_DEGREE_ACROSS_STEPS = 8e5, 64
_QUIET_SECONDS = 10
_WALL_SHARE = 0.01  # of the tolerance, for the walls of all kinds of rays together


class Task:
    """A goal, with its orderings and a plan for each kind of ray.

    Attributes:
        softness: the least ratio of the kinetic energy to the preconditioner's, which has no cross
            terms. The eigen-solver's estimate of its error is short by up to that.
        rounding: the distance between the particles at the origin, in natural lengths.
    """

    def __init__(
        self, goal: Goal[Any], parallel_map: ParallelMap, progress: Progress | None
    ) -> None:
        self.goal, self.parallel_map = goal, parallel_map
        self._progress, self._products, self._told = progress, 0, time.monotonic()
        self.layout = layout = PatchLayout(goal.breakup.system)
        layout.check_contacts()
        self.symmetries = Symmetries(layout)
        self.plans = {
            ray: RayPlan(goal, layout, ray) for ray in dict.fromkeys(layout.kinds.values())
        }
        self.channels = near_channels(goal, self.symmetries)
        kappas = np.array([layout.kappa(patch) for patch in self.symmetries.kept])
        roots = np.sqrt(kappas.diagonal(axis1=1, axis2=2))
        self.softness = float(
            np.linalg.eigvalsh(kappas / roots[:, np.newaxis] / roots[..., np.newaxis]).min()
        )
        self.rounding = np.ptp(layout.system.origin) * np.sqrt(goal.breakup.scale) / roots.min()

    def tick(self, unknowns: int) -> None:
        """Count a product with H, and now and then show that a long level is under way."""
        self._products += 1
        if self._progress and time.monotonic() - self._told > _QUIET_SECONDS:
            self._told = time.monotonic()
            self._progress(f"iterating on {unknowns} unknowns: {self._products} products so far")

    def lengths(self, energy: float) -> dict[Ray, float]:
        """Of each kind of ray, for states up to an energy."""
        goal = self.goal
        cost = _WALL_SHARE * min(goal.tolerance, goal.search_depth or np.inf) / len(self.plans)
        return {ray: plan.length(energy, cost) for ray, plan in self.plans.items()}

    def gaps(self, energies: Array) -> dict[Ray, Array]:
        """How far below the channel of each kind of ray some energies lie; 0 if it is closed."""
        return {
            ray: np.maximum(plan.channel - energies, 0) if plan.channel < np.inf else 0 * energies
            for ray, plan in self.plans.items()
        }

    def memory(self, axes: Axes, states: Sequence[int]) -> float:
        """In bytes, for so many states in each sector."""
        counts = 1, len(self.symmetries.characters), sum(map(bool, states)), sum(states)
        return float(np.dot(_BYTES, counts)) * local_size(self.symmetries, axes)

    def room(self, axes: Axes) -> float:
        """The bytes that are left for states."""
        return max(MOST_BYTES - self.memory(axes, [0]), 0)

    def fits(self, axes: Axes, states: Sequence[int]) -> bool:
        """Whether a level is within the limits."""
        degree, nodes = max(a.degree for a in axes.values()), local_size(self.symmetries, axes)
        rough = degree > _MOST_DEGREE_ACROSS_STEPS or nodes > _MOST_NODES_ACROSS_STEPS
        if degree > MOST_DEGREE or (rough and self.layout.steps_across):
            return False
        return self.memory(axes, states) <= MOST_BYTES
