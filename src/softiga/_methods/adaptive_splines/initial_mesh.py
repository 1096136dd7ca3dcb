"""The mesh to start from is read off the potentials, before anything is solved.

It must see every well and every valley, since refinement only improves what a solution shows. On
each kind of ray, the WKB approximation in the potential V(t) of a `SampledRay` gives in turn:

1. the top energy E of the wanted states, from the phase, the integral of q = sqrt((E - V) / kappa);
2. the element sizes, which resolve q as well as the features of V;
3. the length, at which a weakly bound state has died away.

The constants only set where refinement starts, and so trade the cost of the first mesh against the
number of meshes. The error bar judges where it ends.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from softiga._adaptive import wkb
from softiga._adaptive.box_edge import BOX_EDGE_ZONE
from softiga._adaptive.interface import Goal
from softiga._errors import (
    MAX_STATES,
    MAX_STATES_OF_ONE_COORDINATE,
    InputError,
    check_number_of_states,
)
from softiga._model.coordinates.orderings import Partition, PatchLayout
from softiga._model.problem_kind import ProblemKind
from softiga._model.thresholds import intact_pair
from softiga._types import Array, Pair

from .mesh import MAX_RAY_ELEMENTS, STEEPEST_GRADING, RayMesh, element_count, graded, ray_mesh
from .pair_sizes import PairSizes
from .ray_end import length_within
from .sampled_ray import RequiredSizes, SampledRay, merged
from .steep_slopes import rates_at_turning_points, start_in_the_core

# The top energy.
_SURE_SHARE = 0.8  # of the states that the phase counts: so many exist, whatever WKB's error
_RAY_SHARE = 0.6  # of a state's phase; a little over the half that one of two rays has on average
_TRIAL_STRIDE = 3  # every third value of V is a trial energy, which is enough to interpolate
_WKB_MARGIN = 3  # no state lies above the top energy by so many times its height over the bottom
_ENERGY_ROUND_OFF = 1e-13  # relative; a smaller E - V may be round-off on a flat tail

# Element sizes.
_DEGREES_PER_RADIAN = 9  # this degree resolves a wave with one element a radian
_LEAST_RATE = 1e-300  # where there is no wave, it keeps the size finite
_FIRST_ELEMENT_DECAYS = 2  # the element at which a ray starts inside a core, in decay lengths
_INNER_SHARE = 0.25  # of the usual length: where states are expected, and the longest first element
_GENTLE_GRADING = 0.4  # the slope of size against distance there; neighbours differ by 1.5 times
_ORIGIN_RATIO = 3  # all rays meet at the origin, so none may start much coarser than another

# The length of a ray.
# A state that is bound by this share of the binding scale, `Thresholds.scale`, sets a ray's usual
# length and with it the finely graded part. For a weaker state, refinement moves the box edge out.
_USUAL_BINDING = 0.05
_LEAST_FALL = 1e4  # of a state's weight at the box edge, however loose the tolerance
_FELT_STRENGTH = 0.01  # (E - V) t^2 / kappa; far below the 1/4 at which a tail begins to bind
_FELT_DEPTH = 1e-3  # E - V, in units of the binding; less does not delay the decay


def initial_meshes(
    layout: PatchLayout, goal: Goal, degree: int, bound_pairs: Mapping[Pair, PairSizes]
) -> dict[Partition, RayMesh]:
    """Return a mesh for each kind of ray. `bound_pairs` has the pairs (i, j) that bind, i < j."""
    in_either_order = dict(bound_pairs)
    for (i, j), sizes in bound_pairs.items():
        in_either_order[j, i] = sizes.mirrored()
    plans = {
        kind: _RayPlan(SampledRay(layout, goal, degree, in_either_order, kind))
        for kind in dict.fromkeys(layout.kinds.values())
    }
    finest = min(plan.size_at_origin() for plan in plans.values())
    return {kind: plan.mesh(_ORIGIN_RATIO * finest) for kind, plan in plans.items()}


@dataclass(frozen=True, eq=False)
class _RayPlan:
    """This works out the top energy, the element sizes and the length of one ray's first mesh.

    Attributes:
        ray: the potential along it.
    """

    ray: SampledRay

    def mesh(self, first_size: float) -> RayMesh:
        """Return the graded mesh, with an element of at most `first_size` at the origin."""
        ray = self.ray
        usual_length = self._usual_length()
        length = usual_length
        if ray.goal.search_depth is not None:
            length = max(length, self._decay_distance(ray.goal.search_depth, wkb.SEARCH_DECAYS))
        t, sizes = self._sizes_up_to(length_within(ray.room, length))

        inner_length = _INNER_SHARE * min(usual_length, ray.room)
        sizes[0] = min(sizes[0], inner_length)
        if t[0] == 0:
            sizes[0] = min(sizes[0], first_size)
        offset = ray.layout.offset
        sizes = np.where(t < inner_length, graded(t, sizes, _GENTLE_GRADING, offset), sizes)
        sizes = graded(t, sizes, STEEPEST_GRADING, offset)

        if element_count(t, sizes)[-1] > MAX_RAY_ELEMENTS:
            raise InputError(
                f"the potential needs more than the limit of {MAX_RAY_ELEMENTS} elements: "
                "its features or wavelengths are too fine for its extent"
            )
        return ray_mesh(t, sizes, ray.corners, offset)

    @cached_property
    def _least_kappa(self) -> Array | float:
        """Return the kappa of the shortest waves: one number, or one for each point of the ray."""
        return min(self.ray.kappas) * self.ray.mass_factor(self.ray.t)

    # Step 1: the top energy.

    @cached_property
    def _top_energy(self) -> float:
        """Return the potential up to which the wanted states reach along this ray."""
        count = self.ray.goal.count
        return self._top_of_all_states() if count is None else self._top_of_lowest_states(count)

    @cached_property
    def _well(self) -> wkb.Well:
        """Return the potential with the quadrature rule that integrates its phase."""
        return wkb.Well(self.ray.potential, np.gradient(self.ray.t), self._least_kappa)

    def _phase_below(self, energy: float) -> float:
        """Return the phase just below an energy, so that a flat tail at it adds no round-off."""
        return self._well.phase(energy - _ENERGY_ROUND_OFF * abs(energy))

    def _highest_possible(self) -> float:
        """Return the potential that no wanted state gets past along this ray."""
        ray = self.ray
        hamiltonian = ray.layout.hamiltonian
        thresholds = ray.goal.thresholds
        limit = thresholds.threshold
        if hamiltonian.kind is not ProblemKind.TWO_BODIES:
            # What the other pairs gain, this ray's may spend on climbing a barrier.
            spare = thresholds.threshold - hamiltonian.minimum
            climbed = ray.potential.min() + spare + thresholds.scale
            limit = min(hamiltonian.limit_along(ray.partition), climbed)
        if limit == math.inf and ray.room < math.inf:
            # No wanted state lies as high as level count + 2 of a flat box at the top of V.
            wave_number = math.pi * ((ray.goal.count or 0) + 2) / ray.room
            kappa = max(ray.kappas) * np.max(ray.mass_factor(ray.t))
            return ray.potential.max() + kappa * wave_number**2
        return min(limit, ray.potential.max())

    def _top_of_all_states(self) -> float:
        """Return the top energy of all bound states. Refuse them if the phase counts too many."""
        ray = self.ray
        hamiltonian = ray.layout.hamiltonian
        thresholds = ray.goal.thresholds
        has_one_coordinate = hamiltonian.kind is ProblemKind.TWO_BODIES
        most_states = MAX_STATES_OF_ONE_COORDINATE if has_one_coordinate else MAX_STATES
        limit = self._highest_possible()
        phase = self._phase_below(limit)
        channel_height = thresholds.channels[ray.partition] - thresholds.threshold
        if phase > math.pi * most_states and 0 < channel_height < math.inf:
            # A higher channel's levels above the threshold are not bound, and must not be counted.
            # An example is the series in which both electrons of an anion are excited.
            limit = min(limit, hamiltonian.limit_along(ray.partition) - channel_height)
            phase = self._phase_below(limit)
        check_number_of_states(int(_SURE_SHARE * phase / math.pi), None, most_states)
        return limit

    def _top_of_lowest_states(self, count: int) -> float:
        """Return the energy at which the ray holds its share of the last wanted state's phase.

        In d coordinates, that state is taken to have up to d count^(1/d) + 1 half-waves along one.
        A ray has all of that phase if it is the only one, or if statistics skips every other level.
        """
        layout = self.ray.layout
        d = len(layout.patches[0])
        half_waves = d * count ** (1 / d) + 1
        share = 1.0 if layout.hamiltonian.exchange or layout.start else _RAY_SHARE
        wanted_phase = math.pi * half_waves * share
        limit = self._highest_possible()
        if self._phase_below(limit) <= wanted_phase:
            return limit
        values = np.unique(np.minimum(self.ray.potential, limit))
        trials = np.append(values[:-1:_TRIAL_STRIDE], limit)
        return float(self._well.energies_at(np.array(wanted_phase), trials, power=2))

    # Step 2: the element sizes.

    @cached_property
    def _sizes(self) -> Array:
        """Return the sizes at the ray's points that resolve its features and the local wavelength.

        At a corner, they resolve half the greater of the rates sqrt(|E - V| / kappa) on its two
        sides, which on a tall step is the decay into it. At a singular end they are the finest.
        """
        ray = self.ray
        kappa = self._least_kappa
        rates = wkb.wave_numbers(self._top_energy, ray.potential, kappa)
        corner_rates = np.sqrt(np.abs(self._top_energy - ray.potential) / kappa) / 2
        # Where rays meet, the origin may be a step too.
        corners = ray.corners if ray.layout.start else np.append(ray.corners, 0)
        for corner in corners:
            # The survey has put a point on it, and one just beside it on each side.
            first, past = np.searchsorted(ray.t, [corner, np.nextafter(corner, np.inf)])
            rates[first:past] = corner_rates[max(first - 1, 0) : past + 1].max()
        wave_sizes = self._wave_sizes(rates)
        sizes = np.minimum(ray.features.sizes, wave_sizes)
        for place, end in ray.layout.singular_ends(ray.partition):
            sizes[ray.t == place] = end.finest_element(wave_sizes.min())
        return sizes

    def _wave_sizes(self, rates: Array) -> Array:
        """Return the sizes that resolve these wave numbers or decay rates, at the ray's degree."""
        return self.ray.degree / _DEGREES_PER_RADIAN / np.maximum(rates, _LEAST_RATE)

    def size_at_origin(self) -> float:
        """Return the size that the ray by itself would have at t = 0, if gently graded."""
        return graded(self.ray.t, self._sizes, _GENTLE_GRADING, self.ray.layout.offset)[0]

    def _sizes_up_to(self, length: float) -> RequiredSizes:
        """Return the points and sizes from the ray's start to this length, not yet graded."""
        ray = self.ray
        required = RequiredSizes(ray.t, self._sizes)
        if ray.layout.hamiltonian.space.has_an_end:
            required = self._with_turning_points(required)
        if ray.layout.start:
            required = self._without_core(required)
        t, sizes = required
        end = np.searchsorted(t, length)
        last_size = sizes[end:].min() if length == ray.room else np.inf  # a box edge needs none
        return RequiredSizes(np.append(t[:end], length), np.append(sizes[:end], last_size))

    def _squared_rates(self, energy: float, t: Array) -> Array:
        """Return k^2 = (V - E) / kappa at any points t of a bounded space, which has one pair."""
        (term,) = self.ray.parted
        return (term.v(term.start + t) - energy) / (self.ray.kappas[0] * self.ray.mass_factor(t))

    def _with_turning_points(self, required: RequiredSizes) -> RequiredSizes:
        """Add the sizes that resolve the decay past each turning point of the top energy."""
        ray = self.ray
        top = self._top_energy
        squared_rates = partial(self._squared_rates, top)
        turns = rates_at_turning_points(ray.t, ray.potential < top, squared_rates, ray.degree)
        at_turns = [RequiredSizes(t, self._wave_sizes(rates)) for t, rates in turns]
        return merged([required, *at_turns])

    def _without_core(self, required: RequiredSizes) -> RequiredSizes:
        """Drop the points that lie so deep in a core that no wanted state reaches them."""
        ray = self.ray
        top = self._top_energy
        highest = min(
            ray.goal.thresholds.threshold, top + _WKB_MARGIN * (top - ray.potential.min())
        )
        (term,) = ray.parted
        first_contact = min((place - term.start for place, _ in term.v.contacts), default=math.inf)
        first = start_in_the_core(required.t, partial(self._squared_rates, highest), first_contact)
        t = required.t[first:]
        sizes = required.sizes[first:].copy()
        if first:  # the first element must be empty of states too
            decay_rate = math.sqrt(self._squared_rates(top, t[0]))
            sizes[0] = min(sizes[0], _FIRST_ELEMENT_DECAYS / decay_rate)
        return RequiredSizes(t, sizes)

    # Step 3: the length.

    def _usual_length(self) -> float:
        """Return a length that holds the bound pairs and a state of typical binding.

        They must end short of the box edge's zone. There the state's weight, which falls twice as
        fast as the state, is down by the binding scale over the tolerance, with a decay to spare.
        """
        ray = self.ray
        thresholds = ray.goal.thresholds
        binding = _USUAL_BINDING * thresholds.scale
        if thresholds.hamiltonian.space.has_an_end and thresholds.has_infinitely_many_states:
            # Rydberg states are far less bound.
            binding = min(binding, thresholds.threshold - self._top_energy)
        fall = max(thresholds.scale / ray.goal.tolerance, _LEAST_FALL)
        reach = self._decay_distance(binding, decays=0.5 * math.log(fall) + 1)
        for term in ray.parted:
            if term.pair in ray.bound_pairs:
                reach = max(reach, ray.bound_pairs[term.pair].x[-1] - term.start)
        return reach / (1 - BOX_EDGE_ZONE)

    def _decay_distance(self, binding: float, decays: float) -> float:
        """Return the t at which a state of this binding has fallen by exp(-decays).

        Far out, such a state lies below V by its binding plus the height of the ray's channel over
        the threshold. It is taken to lie no higher than the top energy.
        """
        ray = self.ray
        hamiltonian = ray.layout.hamiltonian
        thresholds = ray.goal.thresholds
        energy = self._top_energy
        kappa = max(ray.kappas)
        last = self._last_point_in_a_well(binding)
        channel = thresholds.channels[ray.partition]
        if channel == math.inf:  # a trap's states lie at its bottom, however high above 0 that is
            last = max(last, int(ray.potential.argmin()))
        else:
            channel_height = channel - thresholds.threshold
            energy = min(energy, hamiltonian.limit_along(ray.partition) - channel_height - binding)
            if intact_pair(hamiltonian, ray.partition) in thresholds.bound:  # it moves as one body
                kappa = hamiltonian.kinetic.kappa_of_group(ray.partition)
        rates = wkb.decay_rates(energy, ray.potential[last:], kappa * ray.mass_factor(ray.t[last:]))
        distance = wkb.decay_distance(ray.t[last:], rates, decays, wkb.geometric_mean)
        return min(distance, float(ray.t[-1]))

    def _last_point_in_a_well(self, binding: float) -> int:
        """Return the index of the last point at which a state of this binding feels a well, or 0.

        Its decay is counted from there. An attractive contact is a well too.
        """
        ray = self.ray
        depths = self._top_energy - ray.potential
        is_strong = np.maximum(depths, 0) * ray.t**2 > _FELT_STRENGTH * self._least_kappa
        is_deep = depths > _ENERGY_ROUND_OFF * abs(self._top_energy) + _FELT_DEPTH * binding
        is_felt = is_strong & is_deep
        for term in ray.parted:
            for place, strength in term.v.contacts:
                if strength > 0:
                    is_felt |= ray.t == place - term.start
        return int(np.flatnonzero(is_felt).max(initial=0))
