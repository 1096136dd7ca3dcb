"""The length and the degree of an axis follow from the potentials along its ray.

Along a ray, a group of particles lies at the distance t from the rest. That motion is modelled by

    -kappa u'' + U(t) u = E u,

where U(t) is about the least energy that the system can have at t or further out. For states up to
an energy E, the WKB approximation of this model gives two things.

- The length L. By t a state has decayed N(t) times, each by the factor e, where N is the integral
  of the decay rate k from 0 to t. The box edge goes where N is large enough for it to cost little.
- The wave number Q(t) that the nodes must follow. `AxisProfile.required_resolution` has its
  formula, and `RequiredResolution.degree` turns it into a degree.

The constants here are choices that only set where refinement starts. Too fine a start wastes
unknowns, and too coarse a one takes more grids. The error bar judges where refinement ends.
"""

import math
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from softiga._adaptive import wkb
from softiga._adaptive.box_edge import BOX_EDGE_ZONE
from softiga._adaptive.interface import Goal
from softiga._bases.lobatto import LobattoAxis
from softiga._methods.sector_search import TOP_MARGIN
from softiga._model.terms.term import Group
from softiga._potentials.survey.scales import zero_point
from softiga._potentials.survey.surveyed_potential import SurveyedPotential
from softiga._types import Array

from .operator import free_energy

# The points at which U is sampled, in decay lengths at the binding scale: 0, and eight in each
# octave from 2^-20 to 2^40, which is from about 1e-6 to 1e12.
_POINTS = np.append(0, 2.0 ** (np.arange(-20 * 8, 40 * 8) / 8))
# More points, in units of the place of an adiabatic curve's minimum. Those above lie 9 % apart, and
# may pass over so narrow a well.
_AROUND_BOTTOM = np.linspace(0.7, 1.3, 121)
_FLOOR_STRIDE = 4  # this leaves at least two points in each octave
_SHALLOWEST = 1e-6  # of the binding scale; a shallower well is round-off, or does not matter

# A state fits once it has decayed so many times. It is then raised by a thousandth of its binding.
_LEAST_DECAYS = 4
_BOX_EDGE_COST = 100  # times kappa k^2 exp(-2 N), it bounds the cost of a box edge with its margin

_LONGEST = 1e8  # the greatest length of an axis, over its map scale
# The map scales that are tried, in units of the length: two in each octave from 1 to 1 / _LONGEST.
MAP_SCALES = 2.0 ** (-np.arange(2 * math.log2(_LONGEST)) / 2)
# The degree that gives about four digits is this many, and more for each radian of the finest wave.
_LEAST_DEGREE = 6.5
_DEGREES_A_RADIAN = 2.2

# What a radian of an oscillation, and one of a decay, count beside one of a potential's feature.
_OSCILLATION_WEIGHT = 0.6
_DECAY_WEIGHT = 0.3
_STEEPEST = 4  # radians on the way to a barrier; no grid follows a state into a much harder one
_CORE_DECAYS = 6  # into a core, after which its features do not count
_LEAST_BREAKPOINT = 0.1  # of a potential's typical length; a step nearer to 0 asks for no more
_VIBRATION_HEIGHT = 12  # zero-point energies; so high up its well a ground state has died out


def _least_ahead(values: Array) -> Array:
    """Return at each index the least of the values from there to the end."""
    return np.minimum.accumulate(values[::-1])[::-1]


def _greatest_ahead(values: Array) -> Array:
    """Return at each index the greatest of the values from there to the end."""
    return np.maximum.accumulate(values[::-1])[::-1]


class DecayChannel(NamedTuple):
    """This is one way in which a state can reach far out along a ray.

    Other clusters may part while the ray's two sides do, and a light one can decay more slowly than
    the whole group. The decay rate in this channel is k = sqrt((U + extra - E) / kappa).

    Attributes:
        extra: the energy that it takes to part those other clusters.
        kappa: 1 / (2 mu), for the reduced mass mu of the two clusters beside the ray.
    """

    extra: float
    kappa: float


class _PartedPair(NamedTuple):
    """This is a pair that a ray parts. Its potential along the ray is v(offset + t).

    Attributes:
        v: the potential, as a function of the pair's separation.
        offset: that separation at t = 0.
        kappa: 1 / (2 mu), for the pair's reduced mass mu.
    """

    v: SurveyedPotential
    offset: float
    kappa: float


class RequiredResolution(NamedTuple):
    """This is the wave number Q(t) that the nodes along a ray must follow.

    Attributes:
        t: ascending points, in shape (points,).
        waves: Q at each of them, in radians per length.
    """

    t: Array
    waves: Array

    def degree(
        self, length: float, map_scale: float, start: float = 0.0, edge: float = 0.0
    ) -> float:
        """Return the degree that gives about four digits on the element [start, start + length].

        The element maps xi in [0, 1] to t as a `LobattoAxis` does. With xi = (1 - cos theta) / 2,
        the Chebyshev polynomial of degree n is +-cos(n theta), so the degree must exceed the
        radians of the wave per unit of theta:

            degree = 6.5 + 2.2 max of Q(t) (dt/dxi) sqrt(max(xi, edge) (1 - xi)).

        The root is dxi/dtheta, and is small at the ends, where the nodes crowd. `edge` limits how
        far the crowding towards xi = 0 is relied on. The result is not rounded.
        """
        axis = LobattoAxis(2, length, map_scale)  # only its map is used, so any degree would do
        inside = (self.t >= start) & (self.t < start + length)
        t = self.t[inside] - start
        u = np.minimum(axis.places(t), 1)
        crowding = np.sqrt(np.maximum(u, edge) * (1 - u))
        radians = np.max(self.waves[inside] * axis.jacobian(t) * crowding, initial=0)
        return _LEAST_DEGREE + _DEGREES_A_RADIAN * float(radians)


class AxisProfile:
    """This is the model -kappa u'' + U(t) u = E u of the ray along which a group leaves the rest.

    Attributes:
        kappa: 1 / (2 mu), for the reduced mass mu of the group and the rest.
        channel: the least energy of the two when they are far apart, or inf if they cannot part.
        t: ascending points from 0 that show every feature of the potentials, in shape (points,).
        energies: U at each of them. It never falls as t grows.
    """

    def __init__(
        self,
        goal: Goal,
        partition: Group,
        decay_channels: Iterable[DecayChannel],
    ) -> None:
        hamiltonian = goal.hamiltonian
        self._hamiltonian = hamiltonian
        self._thresholds = goal.thresholds
        self.kappa = hamiltonian.kinetic.kappa_of_group(partition)
        self.channel = goal.thresholds.channels[partition]
        origin = hamiltonian.origin
        self._pairs = [
            _PartedPair(v, origin[i] - origin[j], hamiltonian.kinetic.kappa(i, j))
            for (i, j), v in hamiltonian.profiles_across(partition)
        ]
        self._decay_channels = np.array(sorted(set(decay_channels)))  # rows of (extra, kappa)
        self.t = self._sample_points()
        self.energies = self._energy_within(partition) + self._potential_between()
        self._vibration = np.zeros(len(self.t))  # Q_vibration, which only `take_curve` sets

    # The curve U(t)

    def _sample_points(self) -> Array:
        """Return geometrically spaced t >= 0, and the points of each potential's outline."""
        geometric = wkb.decay_length(self._thresholds.scale, self.kappa) * _POINTS
        outlines = [pair.v.outline.x - pair.offset for pair in self._pairs]
        t = np.concatenate([geometric, *outlines])
        return np.unique(t[t >= 0])

    def _energy_within(self, partition: Group) -> float:
        """Return the sum of the two sides' own least energies, or a lower bound on it.

        The bound serves if the channel is closed, since its energy is then infinite.
        """
        hamiltonian = self._hamiltonian
        if self.channel < math.inf:
            return self.channel - hamiltonian.limit_along(partition)
        rest = set(range(hamiltonian.bodies)) - partition
        return hamiltonian.lower_bound(partition) + hamiltonian.lower_bound(rest)

    def _potential_between(self) -> Array:
        """Return at each t about the least potential between the sides, there or further out."""
        total = np.zeros(len(self.t))
        for v, offset, _ in self._pairs:
            values = np.maximum(v(offset + self.t), v.minimum)
            # Other gaps may add to a pair's distance, and so take it into any well that lies ahead.
            ahead = _least_ahead(values)
            total += np.where(ahead < v.limits[1], ahead, values)
        return _least_ahead(total)

    @property
    def depth(self) -> float:
        """Return the depth U(inf) - U(0) of the well along the ray, or 0 if it is negligible."""
        depth = float(self.energies[-1] - self.energies[0])
        return depth if depth > _SHALLOWEST * self._thresholds.scale else 0.0

    def raise_to(self, floor: Callable[[Array], Array]) -> None:
        """Raise U to a smooth lower bound on the energy at each t > 0, where that is higher.

        The bound is sampled at every few points, and lowered to its least value ahead.
        """
        t = self.t[1::_FLOOR_STRIDE]
        bound = np.interp(self.t, t, _least_ahead(floor(t)), left=-math.inf)
        self.energies = np.maximum(self.energies, bound)

    def take_curve(self, function: Callable[[Array], Array], reach: float, accuracy: float) -> None:
        """Replace U by an adiabatic curve, which `function` gives for t < `reach`.

        Like U, the curve is lowered to its least value ahead. It is taken out to the last point at
        which it then differs from U by more than `accuracy`.
        """
        bottom = self.t[np.argmin(function(self.t[self.t < reach]))]
        t = np.union1d(self.t, bottom * _AROUND_BOTTOM)
        old = np.interp(t, self.t, self.energies)
        curve = np.append(function(t[t < reach]), old[t >= reach])
        new = _least_ahead(curve)
        end = np.flatnonzero(np.abs(new - old) > accuracy).max(initial=-1) + 1
        self.t = t
        self.energies = _least_ahead(np.append(new[:end], old[end:]))
        self._vibration = self._vibration_waves(curve - curve.min())

    def _vibration_waves(self, heights: Array) -> Array:
        """Return Q_vibration at each t, from the heights of a curve above its minimum.

        A ground state with the zero-point energy E_0 has about the width sqrt(kappa / E_0). If it
        dies out before both ends of the ray, Q is 2 / width where the state lies, and else 0.
        """
        zero_point_energy = zero_point(self.t, heights, self.kappa)
        inside = heights < _VIBRATION_HEIGHT * zero_point_energy
        if inside[0] or inside[-1]:
            return np.zeros(len(self.t))
        return np.where(inside, 2 * math.sqrt(zero_point_energy / self.kappa), 0.0)

    def wkb_energy(self, half_waves: float, highest: float) -> float:
        """Return about the energy at which the WKB phase is pi `half_waves`, or `highest` if less.

        The trial energies are the values of U, and U(0) + kappa / t^2 for a flat bottom.
        """
        flat_bottom = self.energies[0] + self.kappa / self.t[1:] ** 2
        trials = np.union1d(self.energies, flat_bottom)
        well = wkb.Well(self.energies[:-1], np.diff(self.t), self.kappa)
        return min(well.first_energy_past(math.pi * half_waves, trials), highest)

    # The decay of a state, and the length of the ray

    def _slowest_decay(self, heights: Array) -> tuple[Array, Array]:
        """Return the least rate k among the decay channels, and that channel's kappa.

        Both have the shape (n,) of the heights U - E.
        """
        extras, kappas = self._decay_channels.T[:, :, np.newaxis]  # each (channels, 1)
        rates = wkb.decay_rates(-extras, heights, kappas)
        slowest = rates.argmin(axis=0)
        return rates.min(axis=0), kappas[slowest, 0]

    def _rates(self, energy: float) -> Array:
        """Return at each t the least decay rate k of a state of that energy."""
        rates, _ = self._slowest_decay(self.energies - energy)
        return rates

    def _decays(self, rates: Array) -> Array:
        """Return at each t a lower bound on N(t), the integral of the rates k from 0 to t."""
        return wkb.running_integral(self.t, rates, np.minimum)

    def decay_at(self, t: float, energies: Array) -> tuple[Array, Array]:
        """Return for each energy the least decay rate from t on, and the kappa of its channel."""
        return self._slowest_decay(np.interp(t, self.t, self.energies) - energies)

    def length(self, energy: float, cost: float) -> float:
        """Return the distance at which a box edge raises a state of that energy by at most `cost`.

        An edge at t costs at most 100 kappa k^2 exp(-2 N(t)). So the length is the first t at which

            N(t) >= max(log(1 + 100 kappa k^2 / cost) / 2, 4),

        or the last point if there is none. Narrow vibrational states may ask for more.
        """
        rates, kappas = self._slowest_decay(self.energies - energy)
        if self.depth:
            rates[self.energies == self.energies[0]] = 0  # even too low a guess reaches the well
        needed = np.log1p(_BOX_EDGE_COST * kappas * rates**2 / cost) / 2
        spare = self._decays(rates) - np.maximum(needed, _LEAST_DECAYS)
        if not (spare > 0).any():
            return float(self.t[-1])
        first = int(np.argmax(spare > 0))
        crossing = slice(first - 1, first + 1)
        length = float(np.interp(0, spare[crossing], self.t[crossing]))
        if not self._vibration.any():
            return length
        # Narrow states could lie wholly in the box edge's zone. So could those just above them,
        # which the eigen-solver follows too.
        binding = self._thresholds.threshold - energy
        height = energy - self._hamiltonian.lower_bound()
        top = energy + TOP_MARGIN * min(binding, height)
        return max(length, self.clear_length(top))

    def clear_length(self, energy: float) -> float:
        """Return the length at which a state has decayed 4 times before the box edge's zone."""
        died_out = np.interp(_LEAST_DECAYS, self._decays(self._rates(energy)), self.t)
        return float(died_out) / (1 - BOX_EDGE_ZONE)

    # The waves of a state, and the degree of the axis

    def required_resolution(self, energy: float, length: float) -> RequiredResolution:
        """Return the wave number Q(t) for states up to an energy, at the points t < L = `length`.

        It is the greatest of five, each for one thing that makes a state vary:

            Q_oscillation = 0.6 q(t)                 the state oscillates where U < E;
            Q_decay = min(0.3 w(t) k(t), 4 / t)      it dies away where U > E;
            Q_clusters = 1 / (t / 2 + a)             it holds clusters of the size a;
            Q_features = max of w(s) f(s), s >= t    it follows the features of the potentials;
            Q_vibration                              it is narrow, in an adiabatic curve's well.

        Here q and k are the WKB wave number and decay rate, and 1 / f is the length of the finest
        feature. A feature at s counts on all of [0, s], since other gaps may add to the pair's
        distance. The weight w(t) = 1 - N(t) / max(N(L), 4) is the share of its digits that a state
        has left after N(t) decays.
        """
        in_box = self.t < length
        t = self.t[in_box]
        rates = self._rates(energy)
        decays = self._decays(rates)[in_box]
        digits_left = 1 - decays / max(decays[-1], _LEAST_DECAYS)

        oscillation = _OSCILLATION_WEIGHT * self._wave_numbers(energy)[in_box]
        steepest = _STEEPEST / np.maximum(t, length / _LONGEST)  # which stays finite at t = 0
        decay = np.minimum(_DECAY_WEIGHT * digits_left * rates[in_box], steepest)
        clusters = self._cluster_waves(energy)[in_box]
        features = _greatest_ahead(digits_left * self._feature_waves(energy)[in_box])
        vibration = self._vibration[in_box]
        waves = np.max([oscillation, decay, clusters, features, vibration], axis=0)
        return RequiredResolution(t, waves)

    def _wave_numbers(self, energy: float) -> Array:
        """Return q = sqrt((E - U) / kappa) at each t, in 2D and 3D times min(q t, 1).

        That factor is there because a pole at t = 0 makes no waves within its first radian.
        """
        waves = wkb.wave_numbers(energy, self.energies, self.kappa)
        if self._hamiltonian.space.dimension > 1:
            waves *= np.minimum(waves * self.t, 1)
        return waves

    def _cluster_waves(self, energy: float) -> Array:
        """Return Q_clusters = 1 / (t / 2 + a) at each t, with a = sqrt(kappa / B), or 0 if B = 0.

        This kappa is that of the lightest pair that the ray parts. The binding B is the distance of
        E from the energy of free particles, and with an open channel at least the binding scale.
        It is at most the height of E above the lower bound of H.
        """
        binding = abs(free_energy(self._thresholds, energy) - energy)
        if self.channel < math.inf:
            binding = max(binding, self._thresholds.scale)
        binding = min(binding, max(energy - self._hamiltonian.lower_bound(), 0))
        if not binding:
            return np.zeros(len(self.t))
        size = wkb.decay_length(binding, max(pair.kappa for pair in self._pairs))
        return 1 / (self.t / 2 + size)

    def _feature_waves(self, energy: float) -> Array:
        """Return f at each t: one over the length of the finest feature of any potential there.

        That length is the survey's where a potential is smooth. Up to a step or kink at s, it is
        at most s, or a tenth of the potential's typical length if that is more. With a contact of
        strength g it is at most t / 2 + 2 kappa / g, where the second term is the decay length of
        the contact's bound state.
        """
        finest = np.zeros(len(self.t))
        for pair in self._pairs:
            v, offset, kappa = pair
            smooth = np.interp(
                offset + self.t, v.outline.x, 1 / v.outline.length_scales, left=0, right=0
            )
            if self._hamiltonian.space.dimension > 1:
                smooth *= self._weight_in_core(pair, energy)
            finest = np.maximum(finest, smooth)
            for place in v.breakpoints[v.breakpoints > offset] - offset:
                size = max(place, _LEAST_BREAKPOINT * v.unit)
                finest = np.maximum(finest, np.where(self.t <= place, 1 / size, 0.0))
            if v.attraction:
                finest = np.maximum(finest, 1 / (self.t / 2 + 2 * kappa / v.attraction))
        return finest

    def _weight_in_core(self, pair: _PartedPair, energy: float) -> Array:
        """Return max(1 - n / 6, 0) at each t, for a state that decays n times on its way in to t.

        No state is left deep in a repulsive core, so the features there do not count. The pair is
        given all of the energy that the state has above the lower bound of H.
        """
        pair_energy = pair.v.minimum + energy - self._hamiltonian.lower_bound()
        core = np.minimum.accumulate(pair.v(self.t))  # without any barrier further out
        rates = wkb.decay_rates(pair_energy, core, pair.kappa)
        per_interval = np.diff(self.t) * rates[1:]
        inward_decays = np.append(np.cumsum(per_interval[::-1])[::-1], 0)
        return np.maximum(1 - inward_decays / _CORE_DECAYS, 0)

    def axis(self, energy: float, length: float, fineness: float = 1.0) -> LobattoAxis:
        """Return one element for the whole ray, with the map scale that needs the least degree.

        Its degree is `fineness` times that which gives four digits of the states up to `energy`.
        """
        resolution = self.required_resolution(energy, length)
        trials = length * MAP_SCALES
        map_scale = float(min(trials, key=lambda trial: resolution.degree(length, trial)))
        degree = math.ceil(fineness * resolution.degree(length, map_scale))
        return LobattoAxis(degree, length, map_scale)
