"""A system can fall apart in several channels, and the lowest is where its continuum starts.

In a channel one group of particles is far to the right of the rest. Its energy is

    E(group) + E(rest) + the limit of the potential between the two,

where E is the least energy of some particles by themselves. That is 0 for one particle, the energy
of their ground state if they bind, and otherwise that of their own lowest channel. The threshold is
the least energy of any channel. For a relative motion of reduced mass mu, kappa = 1 / (2 mu).
"""

import itertools
import math
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from softiga._errors import InputError
from softiga._potentials.survey.falloff import SAME_POWER, falloff
from softiga._potentials.survey.surveyed_potential import SurveyedPotential
from softiga._types import EPSILON, Pair

from .hamiltonian import Hamiltonian
from .problem_kind import THREE_COORDINATES, ProblemKind
from .scattering.parameters import lowest_wave, plain_wave
from .terms.term import Group
from .terms.three_body import STRETCH, ThreeBodyForce, kappas_of_size

_ROUND_OFF = 4 * EPSILON  # relative; the same energies, added in another order, may differ so much
# A tail -s kappa / x^2 binds infinitely many states if s exceeds this, or in 2D if it exceeds 0.
_CRITICAL_STRENGTH = 0.25
_STRENGTH_ROUND_OFF = 1e-7  # so that a tail which is just critical does not count as stronger
# A three-body ground state tends to lie at two to four times a negative threshold. This is about
# the geometric mean of the two.
_GROUND_STATE_RATIO = 2.8


class GroundState(NamedTuple):
    """This is the lowest level of some particles by themselves, with a bound on its error."""

    energy: float
    error: float


class Channel(NamedTuple):
    """In a channel, clusters lie far apart from left to right, each in its ground state."""

    energy: float
    clusters: tuple[Group, ...]


class Thresholds:
    """This holds the channels of a system, from the ground states of its clusters.

    Args:
        states: the ground state of each smaller group of particles that binds.
        uncertainty: the most by which a group that was found unbound may still bind.

    Attributes:
        hamiltonian: that of the whole system.
        bound: maps each pair that binds, in both orders, to its ground state.
        channels: maps each group to the energy of the channel in which it is on the right. That is
            inf if a wall or barrier closes the channel.
        threshold: the lowest of those energies, where the continuum starts.
        error: a bound on the error of the threshold.
    """

    def __init__(
        self,
        hamiltonian: Hamiltonian,
        states: Mapping[Group, GroundState],
        uncertainty: float = 0.0,
    ) -> None:
        self.hamiltonian = hamiltonian
        self._states = states
        self.bound: dict[Pair, GroundState] = {}
        for group, state in states.items():
            if len(group) == 2:
                i, j = sorted(group)
                self.bound[i, j] = state
                self.bound[j, i] = state
        self._channels = self._channels_of(frozenset(range(hamiltonian.bodies)))
        self.channels = {group: channel.energy for group, channel in self._channels.items()}
        self.threshold = min(self.channels.values())
        worst_error = max((state.error for state in states.values()), default=0.0)
        most_bound_clusters = hamiltonian.bodies // 2  # in one channel
        self.error = worst_error * most_bound_clusters + uncertainty

    def _channels_of(self, whole: Group) -> dict[Group, Channel]:
        """Map each part of some particles to their channel in which that part is on the right."""
        channels = {}
        for size in range(1, len(whole)):
            for group in map(frozenset, itertools.combinations(sorted(whole), size)):
                right = self._lowest(group)
                left = self._lowest(whole - group)
                between = self.hamiltonian.limit_between([whole - group, group])
                energy = between + (left.energy + right.energy)
                channels[group] = Channel(energy, left.clusters + right.clusters)
        return channels

    def _lowest(self, group: Group) -> Channel:
        """Return some particles as one cluster if they bind, and else their lowest channel."""
        if len(group) == 1:
            return Channel(0.0, (group,))
        if group in self._states:
            return Channel(self._states[group].energy, (group,))
        return min(self._channels_of(group).values(), key=lambda channel: channel.energy)

    def energy_of(self, group: Group) -> float:
        """Return the least energy of some particles by themselves."""
        return self._lowest(group).energy

    def energy_when_apart(self, clusters: Sequence[Group]) -> float:
        """Return the least energy of some clusters that lie far apart, from left to right."""
        return self.hamiltonian.limit_between(clusters) + sum(map(self.energy_of, clusters))

    @property
    def lowest_clusters(self) -> list[list[int]] | None:
        """Return the clusters of a channel at the threshold, or None if all channels are closed.

        The largest cluster comes first. Of channels that agree within their errors, the one with
        the fewest clusters is taken, and then that with the lowest particle numbers.
        """
        if self.threshold == math.inf:
            return None
        highest = self.threshold + self.error + _ROUND_OFF * abs(self.threshold)
        candidates = []
        for channel in self._channels.values():
            if channel.energy <= highest:
                clusters = [sorted(cluster) for cluster in channel.clusters]
                candidates.append(sorted(clusters, key=lambda cluster: (-len(cluster), cluster)))
        return min(candidates, key=lambda clusters: (len(clusters), clusters))

    def lowest_channel_with(self, i: int, j: int) -> float:
        """Return the least energy of the channels in which i may be far to the right of j.

        Those are the channels that part the two in this order, and those that leave them on one
        side, if they do not bind and so can part there.
        """
        if (i, j) in self.bound:
            cost_of_parting = math.inf
        else:
            cost_of_parting = self.hamiltonian.pair_limit(i, j) - self.energy_of(frozenset((i, j)))
        energies = []
        for group, energy in self.channels.items():
            if i in group and j not in group:
                energies.append(energy)
            elif (i in group) == (j in group):
                energies.append(energy + cost_of_parting)
        return min(energies)

    @cached_property
    def scale(self) -> float:
        """Return the scale of binding: that of the most tightly bound pair, or else a depth."""
        hamiltonian = self.hamiltonian
        bindings = []
        for (i, j), state in self.bound.items():
            limit = min(hamiltonian.pair_potentials[i, j].limits)
            if limit < math.inf:
                bindings.append(limit - state.energy)
        if bindings:
            return max(bindings)

        profiles = hamiltonian.profiles
        if hamiltonian.kind in THREE_COORDINATES:
            # A hard core would make their search, which is relative to this scale, too shallow.
            wells = [profile for profile in profiles if _attracts(profile.v)]
            profiles = wells or profiles
        return max(_pair_scale(v, hamiltonian.kinetic.kappa(*pair)) for pair, v in profiles)

    @cached_property
    def can_bind(self) -> bool:
        """Return False if it is plain that no state lies below the threshold."""
        return self.hamiltonian.can_bind_below(self.threshold)

    @cached_property
    def log_faint_binding(self) -> float | None:
        """Return the logarithm of the binding that a large scattering length a foretells in 2D.

        Any shallow well binds an s wave there, by 4 exp(-2 gamma) kappa / a^2, where gamma is
        Euler's constant. As a is exponentially large, only its logarithm is formed. The answer is
        None for any other problem, and if a does not reach past the well.
        """
        hamiltonian = self.hamiltonian
        space = hamiltonian.space
        is_2d_s_wave = space.weighted and not space.angular_momentum
        if not is_2d_s_wave or hamiltonian.kind is not ProblemKind.TWO_BODIES:
            return None
        v = hamiltonian.two_body_potential
        kappa = hamiltonian.kinetic.kappa_of_group(frozenset({0}))
        try:
            wave = plain_wave(lowest_wave(v, kappa, space, hamiltonian.ends))
        except InputError:  # it has no scattering length
            return None
        # Far out the wave is constant + slope ln r, which vanishes at r = a.
        log_length = -wave.constant / wave.slope if wave.slope else -math.inf
        if log_length < math.log(abs(v.center) + v.unit):
            return None
        return math.log(4 * kappa) - 2 * (np.euler_gamma + log_length)

    @cached_property
    def has_infinitely_many_states(self) -> bool:
        """Tell whether there are infinitely many bound states: in a trap, or below a long tail."""
        hamiltonian = self.hamiltonian
        if self.threshold == math.inf:
            return True
        if all(v.short_ranged for _, v in hamiltonian.profiles):
            return False
        for group, energy in self.channels.items():
            if hamiltonian.even and 0 not in group:  # it is the mirror image of another
                continue
            # Both energies may be off by the error.
            if energy <= self.threshold + 2 * self.error and self._has_long_tail(group):
                return True
        return False

    def _has_long_tail(self, group: Group) -> bool:
        """Tell whether the tail between a group and the rest holds infinitely many states.

        It does if it attracts and falls more slowly than 1 / x^2, or if it lies below
        -kappa / (4 x^2). In 2D any attraction that falls as 1 / x^2 is enough.
        """
        hamiltonian = self.hamiltonian
        tails = [v for _, v in hamiltonian.profiles_across(group)]
        if not tails:
            return False
        x, value, power = falloff(tails)
        if self._is_tail_of_a_triple(group):
            critical = _critical_strength_of_triple(hamiltonian)
            _, greatest_kappa = kappas_of_size(hamiltonian.masses)
            kappa = STRETCH**2 * greatest_kappa  # of the motion in x, where that is of rho
        else:
            critical = 0.0 if hamiltonian.space.weighted else _CRITICAL_STRENGTH
            kappa = hamiltonian.kinetic.kappa_of_group(group)
        is_strong = -value * x**2 > (critical + _STRENGTH_ROUND_OFF) * kappa
        is_slower = power < 2 - SAME_POWER
        is_no_faster = power < 2 + SAME_POWER
        return value < 0 and (is_slower or (is_no_faster and is_strong))

    def _is_tail_of_a_triple(self, group: Group) -> bool:
        """Tell whether all of three bodies part in a channel, with no long tail but that of W."""
        hamiltonian = self.hamiltonian
        return (
            hamiltonian.bodies == 3
            and len(self._channels[group].clusters) == 3
            and any(isinstance(term, ThreeBodyForce) for term in hamiltonian.other_terms)
            and all(v.short_ranged for v in hamiltonian.pair_potentials.values())
        )


def _critical_strength_of_triple(hamiltonian: Hamiltonian) -> float:
    """Return an s past which a tail -s kappa / rho^2 gives three bodies infinitely many states.

    In d dimensions it is (K + d - 1)^2, where K is the degree of the lowest hyperspherical harmonic
    that they may have. Fermions raise K. On a line so does each pair that interacts and does not
    bind, since far out a state has a node where the two meet. With unequal masses, or just two such
    pairs, a somewhat weaker tail may be enough.
    """
    dimension = hamiltonian.space.dimension
    fermions = hamiltonian.identical if hamiltonian.exchange < 0 else ()
    if dimension == 1:
        degree = len({*hamiltonian.interacting_pairs, *itertools.combinations(sorted(fermions), 2)})
    elif len(fermions) == 3 and dimension == 3:
        degree = 6  # no scalar of a lower degree is odd under every exchange
    else:
        degree = 2 if fermions else 0
    return float((degree + dimension - 1) ** 2)


def _attracts(v: SurveyedPotential) -> bool:
    """Tell whether V has an attractive contact, or lies anywhere below its higher limit."""
    return v.attraction > 0 or v.minimum < max(v.limits)


def _pair_scale(v: SurveyedPotential, kappa: float) -> float:
    """Return the greater of a potential's own scale and g^2 / (4 kappa), the binding of contacts.

    Here g is the total strength of the contacts that attract. If there are contacts and no well,
    they alone count; and if they all repel, g is the size of the strongest.
    """
    if v.contacts and v.minimum >= min(v.limits):
        g = v.attraction or max(-strength for _, strength in v.contacts)
        return g**2 / (4 * kappa)
    return max(v.attraction**2 / (4 * kappa), v.scale)


def ground_state_guess(hamiltonian: Hamiltonian, threshold: float) -> float | None:
    """Guess the lowest level of three or more bodies from a negative threshold, or return None.

    The threshold shows nothing of a three-body force, so the guess is lowered by its whole depth.
    """
    if hamiltonian.kind is not ProblemKind.TWO_BODIES and threshold < 0:
        depth = sum(term.least_limit - term.minimum for term in hamiltonian.other_terms)
        return _GROUND_STATE_RATIO * threshold - depth
    return None


def intact_pair(hamiltonian: Hamiltonian, group: Group) -> Pair | None:
    """Return the pair that stays together in a channel of three bodies, or None for two bodies."""
    rest = frozenset(range(hamiltonian.bodies)) - group
    for part in (group, rest):
        if len(part) == 2:
            return min(part), max(part)
    return None
