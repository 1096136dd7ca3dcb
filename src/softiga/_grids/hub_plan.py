"""Whether a system has a hub, and where the nodes of the two lines around it go."""

import math
from typing import Any, NamedTuple

import numpy as np

from softiga._method import Goal, Unsuited
from softiga._physics.surveyed_system import SurveyedSystem
from softiga._types import Array

from .refining import first_exponent
from .spacing import FELT_STRENGTH, SEARCH_DECAYS, Spacing, needed_steps

# These were fitted to the named shapes at mass ratios from 1 to 1000, as those of `spacing` were.
_WELL_GROWTH = 4.6  # exponent times growth, at which the wells of two pairs are resolved
# Two heavy particles keep near the diagonal r_1 = r_2, within an angle of about
# sqrt(kappa of the free particle / kappa of the pair). This is exponent times growth per radian.
_RIDGE_GROWTH = 7.6
_RIDGE_LENGTH = 0.5  # in sizes of the pair, for each unit of the exponent
# The free particle gains about the pair's binding. Its shortest waves have this many times the wave
# number of that energy, and the tail adds this much for each root of the exponent.
_HEAVY_WAVES, _HEAVY_TAIL = 1.7, 0.28
_FAR_CARE = (
    1.7  # on the exponent past the ridge, where weakly bound states have most of their weight
)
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


class _Demand(NamedTuple):
    """What one pair's channel asks of the line, as `Spacing` takes it."""

    distances: Array
    steps: Array
    growth: float
    quiet: float
    length: float


def first_plan(goal: Goal[Any], hub: Hub) -> tuple[Spacing, float]:
    """The spacing of the line that both distances share, and its length on each side."""
    breakup = goal.breakup
    if any((i, hub.centre) not in breakup.bound for i in hub.spokes):
        raise Unsuited("a pair does not bind")
    if breakup.endless:
        raise Unsuited("a potential has a long attractive tail")
    exponent = first_exponent(goal, breakup.scale)
    differing = hub.spokes[: 1 if breakup.system.identical else 2]
    demands = [_demand(goal, i, hub.centre, exponent) for i in differing]
    distances, steps, growths, quiets, lengths = zip(*demands, strict=True)
    near = Spacing.within(np.concatenate(distances), np.concatenate(steps), min(growths))
    return near.coarse_past(max(quiets), _FAR_CARE * exponent), max(lengths)


def _demand(goal: Goal[Any], own: int, centre: int, exponent: float) -> _Demand:
    breakup, system = goal.breakup, goal.breakup.system
    v, other = system.potentials[own, centre], 3 - own - centre
    kappa = 0.5 / system.masses[own] + 0.5 / system.masses[centre]
    free, lighter = sorted(system.inverse_mass(frozenset({i})) for i in (own, other))
    x, values, sizes = v.outline
    distances, depths = np.abs(x - v.center), v.limits[0] - values
    binding = v.limits[0] - breakup.bound[own, centre].energy
    size, core = math.sqrt(kappa / binding), distances[np.abs(depths) > binding].max(initial=0)

    waves = np.sqrt(np.maximum(depths, 0) / kappa)
    steps = needed_steps(sizes, waves, math.sqrt(waves.max() / max(size, core)), exponent)
    heavy = math.sqrt(binding / free) * (_HEAVY_WAVES + _HEAVY_TAIL * math.sqrt(exponent))
    reach = distances[np.abs(depths) * distances**2 > FELT_STRENGTH * free].max(initial=0)
    quiet = max(reach, core + _RIDGE_LENGTH * size * exponent)
    if goal.search_depth is None:
        tail = exponent / 2 * math.sqrt(lighter / (_TYPICAL_BINDING * breakup.scale))
    else:
        tail = SEARCH_DECAYS * math.sqrt(lighter / goal.search_depth)
    return _Demand(
        np.append(distances, 0.0),
        np.append(steps, math.pi / heavy),
        min(_WELL_GROWTH, _RIDGE_GROWTH * math.sqrt(free / kappa)) / exponent,
        quiet,
        max(1.5 * quiet, core + tail),
    )


def products(goal: Goal[Any], hub: Hub) -> float:
    """The multiplications in applying H to one vector, on the first grid; inf if there is none."""
    try:
        spacing, length = first_plan(goal, hub)
    except Unsuited:
        return math.inf
    return 4.0 * spacing.nodes_to(length) ** 3
