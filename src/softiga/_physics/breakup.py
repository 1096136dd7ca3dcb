"""How a system can fall apart: the energy of each channel, and the lowest, its threshold."""

import itertools
import math
from collections.abc import Mapping
from functools import cached_property
from typing import NamedTuple

import numpy as np

from softiga._types import Pair

from .surveyed_system import Group, SurveyedSystem

_FAR = 1e5  # in units of the range, where the tail of a potential is judged


class BoundPair(NamedTuple):
    """The ground state of two particles by themselves, and a bound on its error."""

    energy: float
    error: float


class Breakup:
    """The channels of a system, from the ground states of those of its pairs that bind.

    In a channel one group of particles is far to the right of the rest.

    Attributes:
        bound: the pairs that bind, in either order.
        channels: the lowest energy of each group's channel; inf if a wall closes it.
        threshold: the lowest of them, where the continuum starts.
        error: a bound on the error of the threshold.
    """

    def __init__(self, system: SurveyedSystem, bound: Mapping[Pair, BoundPair]) -> None:
        self.system = system
        self.bound = {**bound, **{(j, i): state for (i, j), state in bound.items()}}
        everyone = range(system.bodies)
        groups = (c for n in range(1, system.bodies) for c in itertools.combinations(everyone, n))
        self.channels = {
            group: apart(system, group) + self._internal(together(system, group))
            for group in map(frozenset, groups)
        }
        self.threshold = min(self.channels.values())
        self.error = max((state.error for state in bound.values()), default=0.0)

    def _internal(self, pair: Pair | None) -> float:
        if pair is None:
            return 0.0
        if pair in self.bound:
            return self.bound[pair].energy
        return min(self.system.limit(*pair), self.system.limit(*pair[::-1]))

    def lowest_channel_with(self, i: int, j: int) -> float:
        """The least energy of those channels in which particle i may be far to the right of j."""
        loose = (i, j) not in self.bound
        others = self.system.limit(i, j) - self._internal((i, j)) if loose else math.inf
        return min(
            energy if i in group and j not in group else energy + others
            for group, energy in self.channels.items()
            if (i in group and j not in group) or (i in group) == (j in group)
        )

    @cached_property
    def scale(self) -> float:
        """A typical binding energy: that of the strongest pair, or else the deepest well."""
        system = self.system
        limits = {pair: min(system.potentials[pair].limits) for pair in self.bound}
        bindings = [limits[p] - s.energy for p, s in self.bound.items() if limits[p] < math.inf]
        if bindings:
            return max(bindings)
        return max(
            v.contact**2 / (4 * (0.5 / system.masses[i] + 0.5 / system.masses[j])) or v.scale
            for (i, j), v in system.potentials.items()
        )

    @cached_property
    def can_bind(self) -> bool:
        """False if it is plain that nothing lies below the threshold."""
        system = self.system
        if len(system.interacting) < system.bodies - 1:  # a particle is free
            return False
        potentials = [system.potentials[pair] for pair in system.interacting]
        if any(v.contact > 0 for v in potentials):
            return True
        return sum(v.minimum + 1e-14 * v.scale for v in potentials) < self.threshold

    @cached_property
    def endless(self) -> bool:
        """Whether there are infinitely many bound states: in a trap, or below a long tail.

        A tail does that if it attracts more than -kappa / (4 x^2) in a lowest channel.
        """
        system = self.system
        if self.threshold == math.inf:
            return True
        for group, energy in self.channels.items():
            pairs = [v for (i, j), v in system.potentials.items() if i in group and j not in group]
            if pairs and energy <= self.threshold + 2 * self.error:
                reach = (min(v.sizes.min(), 1e3 * v.unit) + abs(v.center) for v in pairs)
                far = _FAR * max(*reach, *(np.abs(v.breakpoints).max(initial=0) for v in pairs))
                tails = np.array([(v(np.array([far]))[0], v.limits[1]) for v in pairs])
                attraction = np.diff(tails).sum() - 1e-14 * np.abs(tails).sum()
                if attraction * far**2 > 0.2500001 * system.inverse_mass(group):
                    return True
        return False


def ground_state_guess(system: SurveyedSystem, threshold: float) -> float | None:
    """A three-body ground state tends to lie at two to four times a negative threshold."""
    return 2.8 * threshold if system.bodies > 2 and threshold < 0 else None


def apart(system: SurveyedSystem, group: Group) -> float:
    """The potential between a group and the rest, when the group is far to the right."""
    return sum(system.limit(i, j) for i in group for j in range(system.bodies) if j not in group)


def together(system: SurveyedSystem, group: Group) -> Pair | None:
    """The pair that stays together in a channel; two bodies have none."""
    for part in (sorted(group), [i for i in range(system.bodies) if i not in group]):
        if len(part) == 2:
            return part[0], part[1]
    return None
