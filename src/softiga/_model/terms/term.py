"""This module says what a Hamiltonian asks of each potential term. Particles count from 0."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from typing import ClassVar

from softiga._potentials.survey.surveyed_potential import SurveyedPotential
from softiga._types import Array, Pair

Permutation = tuple[int, ...]  # particle i becomes particle permutation[i]
Group = frozenset[int]  # of particles
# Points of configuration space: for (i, j) it gives x_i - x_j there, or in 2D and 3D the distance.
# The arrays of different pairs broadcast.
Separations = Callable[[int, int], Array]


class PotentialTerm(ABC):
    """A term is a function of the separations of some particles.

    The same particles have one term of each kind at most.

    Attributes:
        name: the kind in words, for a method to say what it declines.
        particles: those on which it depends.
        profiles: for each two of them (i, j), in both orders, the term as a function of x_i - x_j
            while every other particle stays with i or with j. Thresholds take its limits and tails
            from these, and meshes its lengths, steps and contacts.
        minimum: no value of it is lower, contacts aside.
        even: whether it is unchanged when every x becomes -x.
    """

    name: ClassVar[str]
    particles: tuple[int, ...]
    profiles: Mapping[Pair, SurveyedPotential]
    minimum: float
    even: bool

    @abstractmethod
    def at(self, separations: Separations) -> Array:
        """Return its values at some points, without contacts."""

    @abstractmethod
    def maps_onto(self, other: "PotentialTerm", permutation: Permutation, mirror: bool) -> bool:
        """Tell whether it becomes the other under a permutation, and with `mirror` also x -> -x."""

    @abstractmethod
    def renumbered(self, numbers: Mapping[int, int]) -> "PotentialTerm":
        """Return it as a term of a subsystem, in which particle i is particle numbers[i]."""

    @property
    def is_smooth(self) -> bool:
        """Tell whether it has no step, kink, seam or contact, so that nodal values suffice."""
        return not any(v.nonsmooth or v.contacts for v in self.profiles.values())

    @property
    def least_limit(self) -> float:
        """Return the least value that it tends to as its particles part, or inf in a trap."""
        return min(min(v.limits) for v in self.profiles.values())

    @property
    def suits_quadrature(self) -> bool:
        """Tell whether a method that samples H at nodes or Gauss points can take it.

        Their rules follow the steps of pair potentials and three-body forces alone, so any other
        term must be smooth.
        """
        return self.is_smooth

    def limit(self, places: Mapping[int, int]) -> float:
        """Return its value between clusters that lie far apart, or 0 if it acts within one.

        Particle i is in the cluster places[i], counted from the left.
        """
        right = max(self.particles, key=places.__getitem__)
        left = min(self.particles, key=places.__getitem__)
        return 0.0 if places[right] == places[left] else self.profiles[right, left].limits[1]
