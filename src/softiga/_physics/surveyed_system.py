"""A system as the numerics see it: surveyed potentials and symmetries. Particles count from 0."""

import itertools
from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np

from softiga._errors import InputError
from softiga._physics.survey.bounded import Ends, survey_within
from softiga._physics.survey.ends import End
from softiga._physics.survey.surveyed_potential import SurveyedPotential
from softiga._physics.survey.surveying import survey
from softiga._types import Array, Pair

from .space import Space
from .system import System

Permutation = tuple[int, ...]
Group = frozenset[int]  # of particles
EXCHANGE = {"any": 0, "boson": 1, "fermion": -1}
_LINE = Space()
_NO_ENDS: Ends = (None, None)


class SurveyedSystem:
    """Masses, and for each pair (i, j) in either order the surveyed V(x_i - x_j).

    Attributes:
        interacting: the pairs (i, j) with i < j that have a potential.
        even: whether all potentials are, so that parity is conserved.
        identical: the particles that the statistics, or else the labels, speak of; perhaps none.
        exchange: +1 for bosons, -1 for fermions, and 0 to keep every state.
        space: that of two bodies; more have the whole line.
        ends: what their potential does at each end of it.
    """

    def __init__(
        self,
        masses: Sequence[float],
        potentials: Mapping[Pair, SurveyedPotential],
        exchange: int = 0,
        identical: Sequence[int] | None = None,
        space: Space = _LINE,
        ends: Ends = _NO_ENDS,
    ) -> None:
        self.space, self.ends = space, ends
        self.masses, self.bodies, self.exchange = tuple(masses), len(masses), exchange
        self.potentials = {
            **potentials,
            **{(j, i): v.mirrored() for (i, j), v in potentials.items()},
        }
        self.interacting = sorted(pair for pair in self.potentials if pair[0] < pair[1])
        self.even = all(v.even for v in potentials.values())
        self.identical = self._find_identical() if identical is None else tuple(identical)
        if identical is not None and not all(map(self.invariant, self.permutations)):
            names = " and ".join(str(i + 1) for i in identical)
            raise InputError(f"particles {names} are not identical: {_IDENTICAL}")
        if exchange and not self.identical:
            raise InputError(f"statistics needs identical particles, and none are: {_IDENTICAL}")

    @classmethod
    def of(cls, system: System) -> "SurveyedSystem":
        """Survey the potentials of a system."""
        surveyed: dict[int, SurveyedPotential] = {}
        masses, space, ends = system._masses, system._space, _NO_ENDS
        kappa = sum(0.5 / mass for mass in sorted(masses)[:2])  # of the lightest pair
        for pair, potential in system._potentials.items():
            with system._about(pair):
                if space.bounded:
                    surveyed[id(potential)], ends = survey_within(potential, kappa, space)
                elif id(potential) not in surveyed:
                    surveyed[id(potential)] = survey(potential, kappa)
        potentials = {(i - 1, j - 1): surveyed[id(v)] for (i, j), v in system._potentials.items()}
        if space.dimension > 1:  # `radial_labels` has its symmetries
            return cls(masses, potentials, space=space, ends=ends)
        exchange = EXCHANGE[system.statistics]
        identical = None if system.identical is None else [i - 1 for i in system.identical]
        return cls(masses, potentials, exchange, identical, space, ends)

    def invariant(self, permutation: Permutation, mirror: bool = False) -> bool:
        """Whether H is unchanged when particles are permuted, and with `mirror` also x -> -x."""
        if any(self.masses[i] != self.masses[k] for i, k in enumerate(permutation)):
            return False
        if self.space.bounded and not self.even:
            return (permutation == (0, 1)) != mirror
        for i, j in self.interacting:
            image = (permutation[j], permutation[i]) if mirror else (permutation[i], permutation[j])
            if image not in self.potentials or not self.potentials[i, j].matches(
                self.potentials[image]
            ):
                return False
        return True

    def _find_identical(self) -> tuple[int, ...]:
        pairs = itertools.combinations(range(self.bodies), 2)
        return tuple(
            sorted({i for pair in pairs if self.invariant(self.swap(*pair)) for i in pair})
        )

    def swap(self, i: int, j: int) -> Permutation:
        """The exchange of two particles."""
        return tuple({i: j, j: i}.get(k, k) for k in range(self.bodies))

    @cached_property
    def permutations(self) -> list[Permutation]:
        """All permutations of the identical particles, the identity first."""
        return [
            tuple(
                dict(zip(self.identical, order, strict=True)).get(k, k) for k in range(self.bodies)
            )
            for order in itertools.permutations(self.identical)
        ]

    def limit(self, i: int, j: int) -> float:
        """The pair's potential when particle i is far to the right of j."""
        return self.potentials[i, j].limits[1] if (i, j) in self.potentials else 0.0

    def kappa(self, i: int, j: int) -> float:
        """1 / (2 mu) of a pair."""
        return 0.5 / self.masses[i] + 0.5 / self.masses[j]

    def inverse_mass(self, group: Group) -> float:
        """1 / (2 mu) of the motion of a group of particles against the rest."""
        inside = sum(self.masses[i] for i in group)
        outside = sum(mass for i, mass in enumerate(self.masses) if i not in group)
        return 0.5 / inside + 0.5 / outside

    def subsystem(self, i: int, j: int) -> "SurveyedSystem":
        """Two particles by themselves, in the symmetry of their lowest allowed state.

        Only the reduced mass matters, so they get equal masses. An even well has an even state.
        """
        potential, mass = self.potentials[i, j], 2 / (1 / self.masses[i] + 1 / self.masses[j])
        fermions = self.exchange < 0 and {i, j} <= set(self.identical)
        return SurveyedSystem(
            (mass, mass), {(0, 1): potential}, -1 if fermions else int(potential.even)
        )

    @property
    def first_end(self) -> End:
        """Of a bounded space: the one nearest to 0, where x has the most digits."""
        return min(filter(None, self.ends), key=lambda end: abs(end.place))

    @cached_property
    def origin(self) -> Array:
        """Positions at which two pairs, or all if that can be, sit at their potentials' centres."""
        origin, placed = np.zeros(self.bodies), set[int]()
        if self.space.bounded:
            return origin if self.even else np.array([self.first_end.place, 0.0])

        def urgency(pair: Pair) -> tuple[bool, bool, float]:
            v = self.potentials[pair]
            # Fine features cost most when they lie off the centre.
            finest = 0.0 if len(v.breakpoints) else v.outline.sizes.min()
            return not set(pair) <= set(self.identical), not v.contacts, finest

        for i, j in sorted(self.interacting, key=urgency):
            if {i, j} <= placed or (j in self.identical and placed >= {*self.identical, i}):
                continue
            moved, other = (j, i) if i in placed else (i, j)
            group = list(self.identical) if moved in self.identical else [moved]
            origin[group] = origin[other] + self.potentials[moved, other].center
            placed |= {other, *group}
        for i, j in self.interacting:
            v = self.potentials[i, j]
            if v.contacts and abs(origin[i] - origin[j] - v.center) > 1e-14 * abs(v.center):
                raise InputError("the three contact potentials must have centres that add up")
        return origin


_IDENTICAL = (
    "they need the same mass, the same potential with a third particle, "
    "and an even potential and domain between them"
)


def radial_labels(system: System) -> tuple[int, int]:
    """The parity of all states in 2D or 3D, and their sign under exchange; 0 if they have none."""
    parity, exchange = (-1) ** abs(system.angular_momentum), EXCHANGE[system.statistics]
    alike = system.bodies == 2 and all(
        len(set(x or [0])) == 1 for x in (system.masses, system.charges)
    )
    if (exchange or system.identical) and not alike:
        raise InputError("statistics needs identical particles: two of the same mass and charge")
    if exchange and exchange != parity:
        raise InputError(
            f"two {system.statistics}s have no state of angular momentum "
            f"{system.angular_momentum}: it must be {'even' if exchange > 0 else 'odd'}"
        )
    return parity, parity * alike


def parity_of(permutation: Permutation) -> int:
    """+1 for an even permutation and -1 for an odd one."""
    inversions = sum(a > b for a, b in itertools.combinations(permutation, 2))
    return -1 if inversions % 2 else 1
