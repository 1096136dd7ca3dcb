"""Whether a system has a hub, and where the nodes of the two lines around it go."""

import math
from typing import Any, NamedTuple

import numpy as np

from softiga._method import Goal, Unsuited
from softiga._physics.surveyed_system import SurveyedSystem

from .refining import first_exponent
from .spacing import FELT_STRENGTH, SEARCH_DECAYS, SHARP_GROWTH, Spacing, needed_steps

# A heavy pair around a light hub keeps near the diagonal r_1 = r_2, within an angle of about
# sqrt(kappa of the free particle / kappa of the pair). This is exponent times growth per radian.
_RIDGE_GROWTH = 8.0
# The free particle gains about the pair's binding. Its shortest waves have this many times the wave
# number of that energy, and the tail adds this much for each root of the exponent.
_HEAVY_WAVES, _HEAVY_TAIL = 1.7, 0.28
_RIDGE_LENGTH = 0.5  # in sizes of the pair, for each unit of the exponent
_TYPICAL_BINDING = 0.02  # of the pair's; the wall moves later for a weaker state


class Hub(NamedTuple):
    """A particle, and the two that interact only with it."""

    centre: int
    spokes: tuple[int, int]

    @classmethod
    def of(cls, system: SurveyedSystem) -> "Hub | None":
        """None unless both potentials level off to one limit each."""
        if system.bodies != 3 or len(system.interacting) != 2:
            return None
        if not all(v.limits[0] == v.limits[1] < math.inf for v in system.potentials.values()):
            return None
        (centre,) = set(system.interacting[0]) & set(system.interacting[1])
        first, second = (i for i in range(3) if i != centre)
        return cls(centre, (first, second))


def first_plan(goal: Goal[Any], hub: Hub) -> tuple[Spacing, float]:
    """The spacing of the line that both distances share, and its length on each side."""
    breakup, system = goal.breakup, goal.breakup.system
    if any((i, hub.centre) not in breakup.bound for i in hub.spokes):
        raise Unsuited("a pair does not bind")
    if breakup.endless:
        raise Unsuited("a potential has a long attractive tail")
    exponent = first_exponent(goal, breakup.scale)
    demands, growth, quiet, length = [], SHARP_GROWTH / exponent, 0.0, 0.0
    for i, other in (hub.spokes, hub.spokes[::-1]):
        v = system.potentials[i, hub.centre]
        x, values, _ = v.outline
        kappa, free = (
            0.5 / system.masses[i] + 0.5 / system.masses[hub.centre],
            system.inverse_mass(frozenset({i})),
        )
        distances, changes = np.abs(x - v.center), np.abs(values - v.limits[0])
        binding = v.limits[0] - breakup.bound[i, hub.centre].energy
        size = math.sqrt(kappa / binding)
        core = distances[changes > binding].max(initial=0)
        reach = distances[changes * distances**2 > FELT_STRENGTH * free].max(initial=0)
        waves = np.sqrt(np.maximum(v.limits[0] - values, 0) / kappa)
        steps = needed_steps(v.outline, waves, math.sqrt(waves.max() / max(size, core)), exponent)
        heavy = math.sqrt(binding / free) * (_HEAVY_WAVES + _HEAVY_TAIL * math.sqrt(exponent))
        demands += [(distances, steps), ([0.0], [math.pi / heavy])]
        growth = min(growth, _RIDGE_GROWTH * math.sqrt(free / kappa) / exponent)
        quiet = max(quiet, reach, core + size * exponent * _RIDGE_LENGTH)
        if goal.search_depth is None:
            decays = exponent / 2 * math.sqrt(free / (_TYPICAL_BINDING * breakup.scale))
        else:
            decays = SEARCH_DECAYS * math.sqrt(free / goal.search_depth)
        length = max(length, 1.5 * quiet, core + decays)
    distances, steps = np.concatenate(demands, axis=1)
    return Spacing.within(distances, steps, growth).coarse_past(quiet, 1.5 * exponent), length


def products(goal: Goal[Any], hub: Hub) -> float:
    """The multiplications in applying H to one vector, on the first grid; inf if there is none."""
    try:
        spacing, length = first_plan(goal, hub)
    except Unsuited:
        return math.inf
    return 4.0 * spacing.nodes_to(length) ** 3
