"""The first nodes around a hub are read off the two pairs, each of which is a channel.

Both distances from the hub share one line of nodes. For each pair, that line must resolve

    the well    V itself, and the pair's wave function in it;
    the ridge   two heavy particles keep near the diagonal r_1 = r_2, within an angle of about
                sqrt(kappa of the heavier spoke against the other two / kappa of the pair);
    the tail    the slow decay of a weakly bound state, as one particle leaves the other two.

A three-body force asks for the steps that resolve it too, as far out as it is felt.

The first grid aims at a relative error of exp(-exponent). The growth is that of a `SinhMap`: about
the share by which each step is longer than the one before it.
"""

import math
from typing import NamedTuple

import numpy as np

from softiga._adaptive import wkb
from softiga._adaptive.interface import Goal, Unsuited
from softiga._bases.sinh_map import FELT_STRENGTH, SinhMap, needed_steps
from softiga._errors import MAX_STATES
from softiga._methods.grid_refinement import first_exponent
from softiga._methods.sector_search import check_memory
from softiga._model.hamiltonian import Hamiltonian
from softiga._potentials.survey.surveyed_potential import SurveyedPotential
from softiga._types import Array

# These were fitted to the named shapes at mass ratios from 1 to 1000, as those of `sinh_map` were.
_WELL_GROWTH = 4.6  # exponent times growth, at which the wells of two pairs are resolved
_RIDGE_GROWTH = 7.6  # exponent times growth, for each radian of the ridge's angle
_RIDGE_LENGTH = 0.5  # in sizes of the pair, for each unit of the exponent
# The heavier spoke gains about the pair's binding. Its shortest waves have this many times the wave
# number of that energy, and the tail of their spectrum adds this much times sqrt(exponent).
_HEAVY_WAVES = 1.7
_HEAVY_TAIL = 0.28
# It multiplies the exponent past the ridge, where weakly bound states have most of their weight.
_FAR_EXPONENT_FACTOR = 1.7
# Pairs with n_1 and n_2 levels give (0.4 n_1 n_2 + 1.8) / angle states, to within a fifth.
_DEEP_STATES = 0.4
_SHALLOW_STATES = 1.8

_SURELY_MORE = 1.2  # times the limit on the states; a greater estimate is surely too many
_LEAST_LENGTH = 1.5  # in distances at which the steps turn coarse, so that the box ends past there
# The memory of the trial functions sets this limit on the nodes of each side of a line. The grid
# need not give way sooner, since the splines are slower at every size.
_MOST_NODES = 400
_SECOND_GRID = 1.25  # in nodes of the first; an error bar needs that finer grid too


class Hub(NamedTuple):
    """A hub is a particle with which two others interact, though not with each other.

    Attributes:
        centre: the index of that particle, counted from 0.
        spokes: the indices of the other two, ascending.
    """

    centre: int
    spokes: tuple[int, int]

    @classmethod
    def of(cls, hamiltonian: Hamiltonian) -> "Hub | None":
        """Return the hub, if there is one and each V has the same finite limit on both sides."""
        centre = hamiltonian.hub
        if centre is None:
            return None
        if not all(v.limits[0] == v.limits[1] < math.inf for _, v in hamiltonian.profiles):
            return None
        first, second = (i for i in range(3) if i != centre)
        return cls(centre, (first, second))


class _ChannelResolution(NamedTuple):
    """This is what one pair's channel asks of the line, and how much it binds.

    Attributes:
        distances: some distances from the centre of the well, in shape (points,).
        steps: the longest step that is allowed at each of them.
        growth: the greatest growth of the steps.
        quiet: the distance past which the steps may grow faster.
        length: the distance of the box edge.
        levels: about the number of states of the pair alone, by the WKB rule.
        angle: that of the ridge, in radians.
    """

    distances: Array
    steps: Array
    growth: float
    quiet: float
    length: float
    levels: float
    angle: float


def initial_mesh(goal: Goal, hub: Hub) -> tuple[SinhMap, float]:
    """Return the spacing of the line that both distances share, and its length on each side."""
    thresholds = goal.thresholds
    if any((i, hub.centre) not in thresholds.bound for i in hub.spokes):
        raise Unsuited("a pair does not bind")
    if thresholds.has_infinitely_many_states:
        raise Unsuited("a potential has a long attractive tail")
    exponent = first_exponent(goal, thresholds.scale)
    one, other = hub.spokes
    first = _resolution(goal, one, other, hub.centre, exponent)
    if goal.hamiltonian.identical:
        second = first
    else:
        second = _resolution(goal, other, one, hub.centre, exponent)

    for term in goal.hamiltonian.other_terms:
        first = _with_force(first, term.profiles[hub.spokes], goal, hub, exponent)

    near = SinhMap.within(
        np.concatenate([first.distances, second.distances]),
        np.concatenate([first.steps, second.steps]),
        min(first.growth, second.growth),
    )
    spacing = near.coarse_past(max(first.quiet, second.quiet), _FAR_EXPONENT_FACTOR * exponent)
    length = max(first.length, second.length)
    _check_size(goal, spacing.nodes_to(length), _expected_states(goal, first, second))
    return spacing, length


def _resolution(
    goal: Goal, own: int, other: int, centre: int, exponent: float
) -> _ChannelResolution:
    """Return the needs of the channel in which `own` stays with the hub, and `other` is free."""
    thresholds = goal.thresholds
    hamiltonian = goal.hamiltonian
    v = hamiltonian.pair_potentials[own, centre]
    kappa = hamiltonian.kinetic.kappa(own, centre)
    # Either particle may be the one that moves against the other two. The heavier has the shorter
    # waves, and the lighter has the longer tail.
    heavy_kappa, light_kappa = sorted(
        hamiltonian.kinetic.kappa_of_group(frozenset({i})) for i in (own, other)
    )

    x, values, sizes = v.outline
    limit = v.limits[0]
    distances = np.abs(x - v.center)
    deviations = np.abs(limit - values)
    binding = limit - thresholds.bound[own, centre].energy
    pair_size = wkb.decay_length(binding, kappa)
    well_radius = distances[deviations > binding].max(initial=0)

    waves = wkb.wave_numbers(limit, values, kappa)
    # As in an oscillator, the zero-point wave number is the geometric mean of the greatest
    # classical one and the inverse of the width.
    spread = math.sqrt(waves.max() / max(pair_size, well_radius))
    well_steps = needed_steps(sizes, waves, spread, exponent)
    free_wave = _free_wave(binding, heavy_kappa, exponent)

    angle = math.sqrt(heavy_kappa / kappa)
    # V is felt where |V - limit| x^2 / kappa is not small; at 1/4, a tail begins to bind.
    is_felt = deviations * distances**2 > FELT_STRENGTH * heavy_kappa
    ridge_end = well_radius + _RIDGE_LENGTH * pair_size * exponent
    quiet = max(distances[is_felt].max(initial=0), ridge_end)
    phase = float(wkb.running_integral(x, waves, wkb.arithmetic_mean)[-1])
    return _ChannelResolution(
        distances=np.append(distances, 0.0),
        steps=np.append(well_steps, math.pi / free_wave),
        growth=min(_WELL_GROWTH, _RIDGE_GROWTH * angle) / exponent,
        quiet=quiet,
        length=max(_LEAST_LENGTH * quiet, well_radius + _tail_length(goal, light_kappa, exponent)),
        levels=phase / math.pi,
        angle=angle,
    )


def _free_wave(gain: float, kappa: float, exponent: float) -> float:
    """Return the wave number that the nodes must hold, for a spoke that gains about this energy."""
    return math.sqrt(gain / kappa) * (_HEAVY_WAVES + _HEAVY_TAIL * math.sqrt(exponent))


def _with_force(
    needs: _ChannelResolution, v: SurveyedPotential, goal: Goal, hub: Hub, exponent: float
) -> _ChannelResolution:
    """Add to the needs of a channel those of a three-body force, whose profile is v.

    Its waves are those of the heavier spoke. A feature at the distance x counts on all of [0, x],
    since the other spoke may make up the rest of that distance.
    """
    hamiltonian = goal.hamiltonian
    pairs = [hamiltonian.pair_potentials[i, hub.centre] for i in hub.spokes]
    x, values, sizes = (each[v.outline.x >= 0] for each in v.outline)
    distances = x + sum(abs(pair.center) for pair in pairs)
    deviations = np.abs(values - v.limits[0])
    heavy_kappa, light_kappa = sorted(
        hamiltonian.kinetic.kappa_of_group(frozenset({i})) for i in hub.spokes
    )

    waves = wkb.wave_numbers(v.limits[0], values, heavy_kappa)
    spread = math.sqrt((waves.max() + 1 / v.unit) / v.unit)
    steps = np.minimum.accumulate(needed_steps(sizes, waves, spread, exponent)[::-1])[::-1]
    gain = goal.thresholds.scale + v.limits[0] - v.minimum
    steps[0] = min(steps[0], math.pi / _free_wave(gain, heavy_kappa, exponent))
    is_felt = deviations * x**2 > FELT_STRENGTH * heavy_kappa
    quiet = max(needs.quiet, distances[is_felt].max(initial=0))
    well_radius = distances[deviations > goal.thresholds.scale].max(initial=0)
    reach = well_radius + _tail_length(goal, light_kappa, exponent)
    return needs._replace(
        distances=np.append(needs.distances, distances),
        steps=np.append(needs.steps, steps),
        quiet=quiet,
        length=max(needs.length, _LEAST_LENGTH * quiet, reach),
    )


def _tail_length(goal: Goal, kappa: float, exponent: float) -> float:
    """Return how far past the well the box must reach, for a free particle of that kappa.

    Over it, the density of a typical weakly bound state falls by exp(-exponent). In a search for
    all states, it holds one that is bound by the search depth instead.
    """
    if goal.search_depth is None:
        return exponent / 2 * wkb.decay_length(wkb.TYPICAL_BINDING * goal.thresholds.scale, kappa)
    return wkb.SEARCH_DECAYS * wkb.decay_length(goal.search_depth, kappa)


def _expected_states(goal: Goal, first: _ChannelResolution, second: _ChannelResolution) -> float:
    """Estimate the number of states that the solve will hold, from the two channels."""
    angle = max(first.angle, second.angle)
    states = (_DEEP_STATES * first.levels * second.levels + _SHALLOW_STATES) / angle
    if goal.hamiltonian.exchange:  # the statistics allows about half of them
        states /= 2
    return min(states, goal.count or math.inf)


def _check_size(goal: Goal, first_nodes: int, states: float) -> None:
    """Give up at once if a first grid of so many nodes a side would leave no room for a second."""
    if states > _SURELY_MORE * MAX_STATES:
        raise Unsuited(f"there are about {states:.0f} states, and the limit is {MAX_STATES}")
    nodes = math.ceil(_SECOND_GRID * first_nodes)
    check_nodes(nodes)
    unknowns = (2 * nodes) ** 2  # of a sector; each symmetry halves them
    if goal.hamiltonian.identical:
        unknowns //= 2
    if goal.hamiltonian.even:
        unknowns //= 2
    check_memory(states, unknowns)


def check_nodes(nodes: int) -> None:
    """Refuse more nodes on each side of a line than the trial functions have memory for."""
    if nodes > _MOST_NODES:
        raise Unsuited(f"it would need more than {_MOST_NODES} nodes on each side of a line")


def products(goal: Goal, hub: Hub) -> float:
    """Estimate the multiplications in applying H to one vector on the first grid, or return inf.

    With n nodes on each side, a potential is a (2n, 2n) matrix that multiplies a (2n, n) array.
    The result is infinite if this grid does not suit the problem.
    """
    try:
        spacing, length = initial_mesh(goal, hub)
    except Unsuited:
        return math.inf
    return 4.0 * spacing.nodes_to(length) ** 3
