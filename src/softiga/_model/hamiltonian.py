"""The Hamiltonian is a kinetic term and a list of potential terms, with all that follows from them.

    H = sum_i p_i^2 / (2 m_i) + sum_t V_t,  with hbar = 1.

The motion of the centre of mass is left out. Each term V_t depends on the separations of some of
the particles, and as a rule of two. Particles count from 0, and the fixed centre of a trap is the
last of them. For a pair of reduced mass mu, kappa = 1 / (2 mu).
"""

import math
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from softiga._errors import InputError
from softiga._potentials.survey.bounded import Ends
from softiga._potentials.survey.ends import End
from softiga._potentials.survey.surveyed_potential import SurveyedPotential
from softiga._quantities.space import Space
from softiga._types import Array, Pair

from .origin import centred_positions
from .problem_kind import THREE_COORDINATES, ProblemKind
from .symmetry import exchange_symmetry, permutations_within
from .system import System, bodies_of, potentials_of, varying_mass_of
from .terms.kinetic import KineticEnergy
from .terms.pair import NO_ENDS, PairPotential, pair_potentials
from .terms.spatial_pair import SpatialPairPotential, spatial_pair_potentials
from .terms.term import Group, Permutation, PotentialTerm, Separations
from .terms.three_body import three_body_forces
from .terms.varying_mass import VaryingMass

_ROUND_OFF = 1e-14  # of a potential's scale; a lower bound that is so near the threshold is on it
_IDENTICAL = (
    "they need the same mass and charge, the same potentials with the others and the trap, "
    "and an even potential and domain between them"
)


class Profile(NamedTuple):
    """A profile is a term as a function v of x_i - x_j, for one `pair` (i, j) of its particles."""

    pair: Pair
    v: SurveyedPotential


def potential_terms(system: System) -> list[PotentialTerm]:
    """Survey the potentials of a system. This is the one place where terms are made from it."""
    bodies = bodies_of(system)
    terms: list[PotentialTerm] = []
    if bodies.kind is ProblemKind.THREE_IN_SPACE:
        terms += spatial_pair_potentials(bodies, potentials_of(system))
    else:
        terms += pair_potentials(bodies, potentials_of(system))
    if system.three_body_potential is not None:
        terms += three_body_forces(bodies, system.three_body_potential)
    return terms


def kinetic_term(system: System, terms: Sequence[PotentialTerm]) -> KineticEnergy:
    """Return the kinetic term of a system. What a varying mass may be depends on its potential."""
    bodies = bodies_of(system)
    mass = varying_mass_of(system)
    if mass is None:
        return KineticEnergy(bodies.masses, bodies.space)
    v = terms[0].profiles[0, 1] if terms else None
    return KineticEnergy(bodies.masses, bodies.space, VaryingMass.of(mass, bodies.space, v))


class Hamiltonian:
    """This is H = T + the sum of the potential terms, on the functions that the statistics allows.

    Its answers take every term into account, except `origin`, `ends`, `hub` and those with "pair"
    in their name. A method that builds on the pairs must add the `other_terms`, or decline.

    Args:
        exchange: the exchange sign of all groups, or a list with that of each.
        groups: the identical particles. If there are none, they are found from the terms.

    Attributes:
        kinetic: T, whose `masses` and `space` are attributes here too.
        bodies: their number, in which a trap counts.
        kind: the kind of problem.
        terms: the potential terms, in the order of their particles.
        other_terms: the terms that are no pair potentials.
        pair_potentials: V(x_i - x_j) for each pair (i, j) that has one, in both orders.
        interacting_pairs: the keys of `pair_potentials` with i < j, ascending.
        profiles: those of all terms with i < j, from which meshes take lengths, steps and contacts.
        even: whether all terms are unchanged by x -> -x, so that parity is conserved.
        groups: maps each group of identical particles to its exchange sign: +1 for bosons, -1 for
            fermions, and 0 to keep every state and only label it.
        identical: the first group, or () if there is none. Up to three bodies have no second.
        exchange: the exchange sign of `identical`, or 0.
    """

    def __init__(
        self,
        kinetic: KineticEnergy,
        terms: Sequence[PotentialTerm],
        exchange: int | Sequence[int] = 0,
        groups: Sequence[Sequence[int]] = (),
    ) -> None:
        self.kinetic = kinetic
        self.masses = kinetic.masses
        self.space = kinetic.space
        self.bodies = len(self.masses)
        self.kind = ProblemKind.of(self.bodies, self.space.dimension)

        self.terms = sorted(terms, key=lambda term: sorted(term.particles))
        self.other_terms = [term for term in self.terms if not isinstance(term, PairPotential)]
        self._pair_terms: dict[Pair, PairPotential] = {}
        self.pair_potentials: dict[Pair, SurveyedPotential] = {}
        for term in terms:
            if isinstance(term, PairPotential):
                self._pair_terms.update(dict.fromkeys(term.profiles, term))
                self.pair_potentials.update(term.profiles)
        self.interacting_pairs = sorted((i, j) for i, j in self._pair_terms if i < j)
        self.profiles: list[Profile] = []
        for term in self.terms:
            self.profiles += [Profile((i, j), v) for (i, j), v in term.profiles.items() if i < j]

        self.even = kinetic.even and all(term.even for term in terms)
        self.groups = self._signed_groups(exchange, groups)
        self.identical: tuple[int, ...] = next(iter(self.groups), ())
        self.exchange = self.groups.get(self.identical, 0)

    @classmethod
    def of(cls, system: System) -> "Hamiltonian":
        """Survey the potentials of a system, and find its symmetries."""
        bodies = bodies_of(system)
        terms = potential_terms(system)
        kinetic = kinetic_term(system, terms)
        if bodies.kind is ProblemKind.TWO_BODIES and system.dimension > 1:
            return cls(kinetic, terms)  # the angular momentum fixes its signs: see `radial_labels`
        signs, groups = exchange_symmetry(system)
        return cls(kinetic, terms, signs, groups)

    @property
    def coordinates(self) -> int:
        """Return the number of coordinates on which a state depends."""
        return 3 if self.kind in THREE_COORDINATES else self.bodies - 1

    # Values and bounds

    def potential_at(self, separations: Separations) -> Array:
        """Return the sum of all terms at some points, without contacts."""
        return sum((term.at(separations) for term in self.terms), np.zeros(()))

    @property
    def minimum(self) -> float:
        """Return the sum of the terms' minima, which bounds the potential without its contacts."""
        return sum(term.minimum for term in self.terms)

    def lower_bound(self, group: Collection[int] | None = None) -> float:
        """Return an energy below which all particles, or a group by itself, have no state.

        Among n particles each pair has the share 1 / (n - 1) of its own kinetic energy. If the
        strengths of its attractive contacts add up to g, they bind by at most
        (n - 1) g^2 / (4 kappa) with that share. The bound is the sum of the terms' minima, less
        these bindings.
        """
        members = set(range(self.bodies) if group is None else group)
        partners = len(members) - 1
        total = 0.0
        for term in self._terms_within(members):
            binding = sum(
                v.attraction**2 / (4 * self.kinetic.kappa(i, j) / partners)
                for (i, j), v in term.profiles.items()
                if i < j
            )
            total += term.minimum - binding
        return total

    def can_bind_below(self, threshold: float) -> bool:
        """Return False if it is plain that no state lies below a threshold."""
        if not self._is_connected():
            return False
        if any(v.attraction for _, v in self.profiles):
            return True
        return self.minimum + _ROUND_OFF * sum(self.energy_scales) < threshold

    def _is_connected(self) -> bool:
        """Tell whether chains of terms link all particles, so that none is free of the others."""
        linked = {0}
        for _ in range(self.bodies - 1):  # no chain needs more links than this
            for term in self.terms:
                if not linked.isdisjoint(term.particles):
                    linked.update(term.particles)
        return len(linked) == self.bodies

    # Symmetry

    def is_invariant(self, permutation: Permutation, mirror: bool = False) -> bool:
        """Tell whether H is unchanged by a permutation, followed with `mirror` by x -> -x."""
        if not self.kinetic.is_invariant(permutation) or (mirror and not self.kinetic.even):
            return False
        if self.space.has_an_end and not self.even and self.kind is ProblemKind.TWO_BODIES:
            # The exchange and the mirror each reverse x_0 - x_1, so it takes both or neither.
            exchanges = permutation != (0, 1)
            return exchanges == mirror
        return self._maps_onto(self, permutation, mirror)

    def _maps_onto(self, other: "Hamiltonian", permutation: Permutation, mirror: bool) -> bool:
        """Tell whether a permutation, and with `mirror` x -> -x, makes each term one of `other`."""
        return all(
            any(term.maps_onto(image, permutation, mirror) for image in other.terms)
            for term in self.terms
        )

    def _signed_groups(
        self, exchange: int | Sequence[int], named: Sequence[Sequence[int]]
    ) -> dict[tuple[int, ...], int]:
        """Map each group of identical particles to its sign, or refuse a symmetry that H lacks."""
        for group in named:
            if not all(self.is_invariant(self.swap(group[0], i)) for i in group[1:]):
                names = " and ".join(str(i + 1) for i in group)
                raise InputError(f"particles {names} are not identical: {_IDENTICAL}")
        groups = named or self._find_identical()
        if exchange and not groups:
            raise InputError(f"statistics needs identical particles, and none are: {_IDENTICAL}")
        if isinstance(exchange, int):
            return {tuple(group): exchange for group in groups}
        return {tuple(group): sign for group, sign in zip(groups, exchange, strict=True)}

    def _find_identical(self) -> list[list[int]]:
        """List the groups of two or more particles whose exchange leaves H unchanged."""
        groups: list[list[int]] = []
        for i in range(self.bodies):
            for group in groups:
                if self.is_invariant(self.swap(group[0], i)):
                    group.append(i)
                    break
            else:
                groups.append([i])
        return [group for group in groups if len(group) > 1]

    def swap(self, i: int, j: int) -> Permutation:
        """Return the permutation that exchanges two particles."""
        images = list(range(self.bodies))
        images[i] = j
        images[j] = i
        return tuple(images)

    @cached_property
    def permutations(self) -> list[Permutation]:
        """List all permutations within the groups, with the identity first."""
        return permutations_within(self.groups, self.bodies)

    def matches(self, other: "Hamiltonian") -> bool:
        """Tell whether the two have the same masses, statistics and terms, and so equal states."""
        return (
            self.masses == other.masses
            and self.groups == other.groups
            and len(self.terms) == len(other.terms)
            and self._maps_onto(other, tuple(range(self.bodies)), mirror=False)
        )

    # What is left when it breaks up

    def _terms_within(self, members: Iterable[int]) -> list[PotentialTerm]:
        """List the terms that depend on no other particles than these."""
        inside = set(members)
        return [term for term in self.terms if inside.issuperset(term.particles)]

    def limit_between(self, clusters: Sequence[Iterable[int]]) -> float:
        """Return the potential between clusters that lie far apart, from left to right."""
        places = {i: place for place, cluster in enumerate(clusters) for i in cluster}
        return sum((term.limit(places) for term in self._terms_within(places)), 0.0)

    def limit_along(self, group: Group) -> float:
        """Return the potential between a group and the rest, with the group far to the right."""
        return self.limit_between([set(range(self.bodies)) - group, group])

    def subsystem(self, *particles: int) -> "Hamiltonian":
        """Return H of two or three particles, in the symmetry of their lowest allowed state.

        They count from 0 in it, in the order given. Of two, only the reduced mass matters, so they
        get equal masses. If their potential is even, so is their ground state, and they are taken
        as bosons unless they are fermions.
        """
        if self.kind is ProblemKind.THREE_IN_SPACE:
            return self._radial_subsystem(*particles)
        numbers = {i: number for number, i in enumerate(particles)}
        terms = [term.renumbered(numbers) for term in self._terms_within(particles)]
        masses = tuple(self.masses[i] for i in particles)

        sign = 0
        groups = []
        for group, group_sign in self.groups.items():
            members = [numbers[i] for i in group if i in numbers]
            if group_sign and len(members) > 1:  # among three particles, one group at most
                sign = group_sign
                groups = [members]
        if len(particles) > 2:
            return Hamiltonian(KineticEnergy(masses, Space()), terms, sign, groups)

        mass = 2 / (1 / masses[0] + 1 / masses[1])  # twice the reduced mass
        if not sign and all(term.even for term in terms):
            sign = 1
        return Hamiltonian(KineticEnergy((mass, mass), Space()), terms, sign)

    def _radial_subsystem(self, i: int, j: int) -> "Hamiltonian":
        """Return H of a pair among three bodies in space, at its least angular momentum."""
        space = replace(self.space, angular_momentum=self.angular_momentum(i, j))
        mass = 1 / self.kinetic.kappa(i, j)  # twice the reduced mass
        terms: list[PotentialTerm] = []
        for term in self._terms_within((i, j)):
            if isinstance(term, SpatialPairPotential):
                terms.append(term.alone_in(space))
            else:
                terms.append(term.renumbered({i: 0, j: 1}))
        return Hamiltonian(KineticEnergy((mass, mass), space), terms)

    def angular_momentum(self, i: int, j: int) -> int:
        """Return the least angular momentum that a pair among three bodies in space may have.

        It is 1 for two identical fermions, and otherwise 0. The motion of the third body makes up
        for it, so that the total is 0.
        """
        are_fermions = self.exchange < 0 and {i, j} <= set(self.identical)
        return 1 if are_fermions else 0

    # Scales, steps and contacts, as the meshes need them

    def profiles_across(self, group: Group) -> list[Profile]:
        """List a profile of each term that changes as a group moves to the right of the rest."""
        profiles = []
        for term in self.terms:
            for (i, j), v in term.profiles.items():
                if i in group and j not in group:
                    profiles.append(Profile((i, j), v))
                    break
        return profiles

    @property
    def energy_scales(self) -> list[float]:
        """List the depth of each profile, or else its height, but not far above its low states."""
        return [v.scale for _, v in self.profiles]

    @property
    def is_smooth(self) -> bool:
        """Tell whether no term has a step, kink, seam or contact."""
        return all(term.is_smooth for term in self.terms)

    @property
    def has_breakpoints(self) -> bool:
        """Tell whether any term has a step or kink."""
        return any(len(v.breakpoints) for _, v in self.profiles)

    @property
    def has_steps(self) -> bool:
        """Tell whether any term jumps."""
        return any(v.has_steps for _, v in self.profiles)

    @property
    def has_contacts(self) -> bool:
        """Tell whether any term has a part -g delta(x - c)."""
        return any(v.contacts for _, v in self.profiles)

    @property
    def has_a_trap(self) -> bool:
        """Tell whether any term grows without bound as x_i - x_j does, for some i < j."""
        return any(v.limits[1] == math.inf for _, v in self.profiles)

    # The structure that some methods build on

    @property
    def two_body_potential(self) -> SurveyedPotential:
        """Return V(x_0 - x_1), which must be all of the potential."""
        (term,) = self.terms
        return term.profiles[0, 1]

    @property
    def hub(self) -> int | None:
        """Return the one of three particles that is in both interacting pairs, or None."""
        if self.bodies != 3 or len(self.interacting_pairs) != 2:
            return None
        first, second = self.interacting_pairs
        (hub,) = set(first) & set(second)
        return hub

    @property
    def bare_contact(self) -> float:
        """Return g if every term is a lone contact -g delta(x_i - x_j - c) of one g, and else 0.

        It is 0 too if the mass varies, since a contact then has no closed form.
        """
        if self.other_terms or self.kinetic.varying_mass is not None:
            return 0.0
        strengths = {v.bare_contact for _, v in self.profiles}
        return strengths.pop() if len(strengths) == 1 else 0.0

    def pair_limit(self, i: int, j: int) -> float:
        """Return the potential of a pair when particle i is far to the right of j."""
        return self.pair_potentials[i, j].limits[1] if (i, j) in self.pair_potentials else 0.0

    @cached_property
    def _spatial_pairs(self) -> dict[Pair, SpatialPairPotential]:
        """Map each pair (i, j) with i < j among three bodies in space to its term."""
        return {
            (i, j): term
            for (i, j), term in self._pair_terms.items()
            if i < j and isinstance(term, SpatialPairPotential)
        }

    @property
    def pair_poles(self) -> set[Pair]:
        """Return the pairs among three bodies in space whose potential has a pole at r = 0."""
        return {pair for pair, term in self._spatial_pairs.items() if term.is_pole}

    @property
    def pair_orders(self) -> dict[Pair, float]:
        """Map each pair in space whose r V(r) is no power series at r = 0 to an order p.

        The energy within a distance r of that point falls as r^p.
        """
        return {
            pair: term.order for pair, term in self._spatial_pairs.items() if term.order is not None
        }

    @property
    def ends(self) -> Ends:
        """Return what the potential of two bodies does at the low and the high end of the space."""
        return self._pair_terms[0, 1].ends if (0, 1) in self._pair_terms else NO_ENDS

    @property
    def first_end(self) -> End:
        """Return the end of a bounded space that is nearest to 0, where x has the most digits."""
        finite_ends = [end for end in self.ends if end is not None]
        return min(finite_ends, key=lambda end: abs(end.place))

    @cached_property
    def origin(self) -> Array:
        """Return the positions from which meshes measure, in an array of shape (bodies,).

        As many pairs as possible sit at the centres of their potentials there. In a bounded space
        x_0 - x_1 is 0 if H is even, and otherwise at the `first_end`.
        """
        if not self.space.has_an_end:
            return centred_positions(self.bodies, self.pair_potentials, self.groups)
        if self.even:
            return np.zeros(self.bodies)
        return np.array([self.first_end.place, 0.0])
