"""The potential along one ray is sampled here, at points that show all its features.

At the distance t along a ray, each pair that it parts is further apart by t than at the origin. The
potential V(t) is the sum over those pairs, and leaves out a pair that stays together. Each feature
of V, and the ground state of each bound pair, asks for a greatest element size where it lies. So
does each feature of a mass that varies.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from softiga._adaptive.interface import Goal
from softiga._model.coordinates.orderings import Partition, PatchLayout
from softiga._potentials.survey.surveyed_potential import SurveyedPotential
from softiga._types import Array, Pair

from .pair_sizes import PairSizes

# Every ray is looked at from 1e-9 to 3e13 times both 1 and the decay length of a typical state.
_OCTAVES_INWARD = 30
_OCTAVES_OUTWARD = 45
_OCTAVES_PAST_THE_SEARCH = 4  # and to 16 decay lengths of the most weakly bound state sought
# These points need only show the trend of V, since the survey adds its own at every feature.
_POINTS_PER_OCTAVE = 3
_POINTS_UP_TO_A_WALL = 65  # evenly spread, because octaves are coarse near the far wall

_DEGREES_PER_FEATURE = 10  # this degree resolves a potential with one element a length scale
_CONTACT_ELEMENT = 0.5  # in kappa / g, for the strength g: a quarter of a decay length
# Of the binding scale. Without a search depth, the first mesh aims at no smaller error in a pair.
_VALLEY_ERROR = 1e-7

# Relative distances that count as zero, since nearer corners would make slivers of elements.
_AT_ORIGIN = 1e-9
_SAME_CORNER = 1e-7


class RequiredSizes(NamedTuple):
    """These are the largest elements that will do at some points of a ray.

    Attributes:
        t: the points.
        sizes: the element size at each, or inf where any will do.
    """

    t: Array
    sizes: Array


def merged(required: list[RequiredSizes]) -> RequiredSizes:
    """Join several requirements into one, whose points ascend and may repeat."""
    t = np.concatenate([np.abs(each.t) for each in required])
    sizes = np.concatenate([each.sizes for each in required])
    order = np.argsort(t, kind="stable")
    return RequiredSizes(t[order], sizes[order])


class PartedPair(NamedTuple):
    """This is a term of the potential that changes along a ray, as v(start + t).

    Attributes:
        pair: the particles (i, j), of which i moves to the right.
        v: the term as a function of x = x_i - x_j.
        start: that x at t = 0.
    """

    pair: Pair
    v: SurveyedPotential
    start: float


@dataclass(frozen=True, eq=False)
class SampledRay:
    """This is the potential along one ray, with the element sizes that its features need.

    Attributes:
        layout: the patches and their rays.
        goal: the states that are sought, and the tolerance.
        degree: of the splines.
        bound_pairs: the sizes for the ground state of each pair that binds, in either order.
        partition: the ray.
    """

    layout: PatchLayout
    goal: Goal
    degree: int
    bound_pairs: Mapping[Pair, PairSizes]
    partition: Partition

    @cached_property
    def room(self) -> float:
        """Return the distance of the wall that the ray runs into, or inf if there is none."""
        return self.layout.room(self.partition)

    @cached_property
    def parted(self) -> list[PartedPair]:
        """List the terms of the potential that change along the ray."""
        hamiltonian = self.layout.hamiltonian
        return [
            PartedPair((i, j), v, hamiltonian.origin[i] - hamiltonian.origin[j])
            for (i, j), v in hamiltonian.profiles_across(self.partition)
        ]

    @cached_property
    def _profiles(self) -> list[PartedPair]:
        """List all that has features along the ray: any varying log m, then the parted terms."""
        mass = self.layout.hamiltonian.kinetic.varying_mass
        if mass is None:
            return self.parted
        (term,) = self.parted
        profile = mass.profile if term.pair == (0, 1) else mass.profile.mirrored()
        return [term._replace(v=profile), term]

    def mass_factor(self, t: Array) -> Array | float:
        """Return the factor on `kappas` at some t, which is 1 unless the mass varies."""
        mass = self.layout.hamiltonian.kinetic.varying_mass
        if mass is None:
            return 1.0
        (term,) = self.parted
        side = 1 if term.pair == (0, 1) else -1
        return mass.factor(side * (term.start + t))

    @cached_property
    def kappas(self) -> list[float]:
        """List the weight of -d^2/dt^2 on each patch along the ray.

        The least gives the shortest waves, and the greatest the slowest decay.
        """
        return [
            self.layout.kappa(patch).diagonal()[patch.index(self.partition)]
            for patch in self.layout.patches
            if self.partition in patch
        ]

    @cached_property
    def corners(self) -> Array:
        """Return the ascending t of the steps and kinks that get a node.

        Of several that nearly coincide, one stands for all. It is that of the mass if there is one,
        since there the state itself has a kink.
        """
        by_term = [self._breakpoints_of(term) for term in self._profiles]
        if self.layout.hamiltonian.kinetic.varying_mass is not None:
            of_mass, of_potential = by_term
            is_near = np.isclose(of_potential[:, np.newaxis], of_mass, rtol=_SAME_CORNER, atol=0)
            by_term = [of_mass, of_potential[~is_near.any(axis=1)]]
        t = np.unique(np.concatenate([[], *by_term]))
        nearest = 0.0 if self.layout.start else _AT_ORIGIN * np.abs(t).max(initial=0)
        t = t[t > nearest]
        return t[np.diff(t, prepend=0) > _SAME_CORNER * t]

    def _breakpoints_of(self, term: PartedPair) -> Array:
        """Return the t of a term's steps and kinks, less those that round-off put beside t = 0.

        Such a one lies at a tiny t, over which V changes by far less than kappa / t^2.
        """
        v = term.v
        t = v.breakpoints - term.start
        is_beside_start = (t != 0) & (np.abs(t) <= _AT_ORIGIN * v.unit)
        if not is_beside_start.any():
            return t
        near = np.union1d(t[is_beside_start], 0)
        between_and_past = np.append((near[1:] + near[:-1]) / 2, 2 * near)
        height = np.ptp(v(term.start + between_and_past))
        is_felt = height * t**2 > _AT_ORIGIN**2 * min(self.kappas)
        is_contact = np.isin(v.breakpoints, [place for place, _ in v.contacts])
        return t[~is_beside_start | is_felt | is_contact]

    @cached_property
    def features(self) -> RequiredSizes:
        """Return all the ray's points, and the sizes that resolve V and the bound pairs there."""
        background = self._background_points()
        required = [RequiredSizes(background, np.full(len(background), np.inf))]
        for term in self._profiles:
            required.append(self._sizes_for_potential(term))
            required.extend(self._sizes_for_contacts(term))
            if term.pair in self.bound_pairs:
                required.append(self._sizes_for_bound_pair(term))
        t, sizes = merged(required)
        return RequiredSizes(np.minimum(t, self.room), sizes)

    @property
    def t(self) -> Array:
        """Return the ascending points at which the ray is sampled. The first is 0."""
        return self.features.t

    def _background_points(self) -> Array:
        """Return 0 and geometrically spaced points, as far out as any state that is looked for."""
        typical = self._octave_of_decay_length(self.goal.thresholds.scale)
        low = min(typical, 0) - _OCTAVES_INWARD
        high = max(typical, 0) + _OCTAVES_OUTWARD
        if depth := self.goal.search_depth:
            high = max(high, self._octave_of_decay_length(depth) + _OCTAVES_PAST_THE_SEARCH)
        steps = np.arange(_POINTS_PER_OCTAVE * low, _POINTS_PER_OCTAVE * high)
        t = np.append(0, 2.0 ** (steps / _POINTS_PER_OCTAVE))
        if self.room == math.inf:
            return t
        return np.union1d(t[t < self.room], np.linspace(0, self.room, _POINTS_UP_TO_A_WALL))

    def _octave_of_decay_length(self, binding: float) -> int:
        """Return the whole number that is nearest to log2 of sqrt(kappa / binding)."""
        return round(math.log2(max(self.kappas) / binding) / 2)

    def _sizes_for_potential(self, term: PartedPair) -> RequiredSizes:
        """Return sizes in proportion to the degree, and to the length over which a term changes."""
        is_ahead = term.v.x >= term.start
        sizes = term.v.length_scales[is_ahead] * self.degree / _DEGREES_PER_FEATURE
        if self.layout.oblique(*term.pair):  # then a feature at t lies across all of [0, t]
            sizes = np.minimum.accumulate(sizes[::-1])[::-1]
        return RequiredSizes(term.v.x[is_ahead] - term.start, sizes)

    def _sizes_for_contacts(self, term: PartedPair) -> list[RequiredSizes]:
        """List the size at each contact of a term, which resolves its decay length 2 kappa / g."""
        required = []
        for place, strength in term.v.contacts:
            if place >= term.start or place == term.v.center:
                t = np.array([max(place - term.start, 0)])
                size = _CONTACT_ELEMENT * min(self.kappas) / abs(strength)
                required.append(RequiredSizes(t, np.array([size]) * self.mass_factor(t)))
        return required

    def _sizes_for_bound_pair(self, term: PartedPair) -> RequiredSizes:
        """Return the sizes that hold the ground state of a term's pair, across its valley."""
        goal = self.goal
        # A valley that is resolved less well than the search depth would hide what is sought.
        error = goal.search_depth
        if error is None:
            error = max(goal.tolerance, _VALLEY_ERROR * goal.thresholds.scale)
        state = self.bound_pairs[term.pair]
        sizes = state.sizes * error ** (0.5 / self.degree)  # an error goes as h^(2p)
        is_ahead = state.x >= term.start
        return RequiredSizes(state.x[is_ahead] - term.start, sizes[is_ahead])

    @cached_property
    def potential(self) -> Array:
        """Return V at the points t, as the WKB approximation needs it.

        At the distance d from a singular end it has Langer's term kappa / (4 d^2), without which
        the phase of a singular well is far too large. It is left out in 2D, where at r = 0 the
        centrifugal term already includes it. The end itself takes the value of the nearest point.
        """
        total = np.zeros(len(self.t))
        for term in self.parted:
            total += term.v(term.start + self.t)
        for place, end in self.layout.singular_ends(self.partition):
            distances = np.abs(self.t - place)
            if end.vanishes and not self.layout.hamiltonian.space.weighted:
                kappa = self.kappas[0] * self.mass_factor(self.t)
                total += kappa / (2 * np.maximum(distances, end.finest_element())) ** 2
            nearest = np.where(distances > 0, distances, np.inf).argmin()
            total[distances == 0] = total[nearest]
        return total
