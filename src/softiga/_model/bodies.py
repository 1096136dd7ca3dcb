"""This module counts the bodies of a system as the solver does, and names them as a user does."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

from softiga._errors import AvoidableError, InputError
from softiga._potentials.keldysh import KeldyshPotential
from softiga._potentials.shapes import Shape
from softiga._quantities.space import Space
from softiga._quantities.units import Units, coulomb_constant
from softiga._types import Pair

from .problem_kind import ProblemKind


@dataclass(frozen=True)
class Bodies:
    """The bodies are the particles, and after them the fixed centre of any trap.

    An external potential, or that of a lone particle, is a pair potential with that centre. The
    two bodies of a `pair` count from 1 here.

    Attributes:
        masses: in the units that go with hbar = 1. That of the centre is inf.
        is_trapped: whether the last body is such a centre.
        space: that in which the separation of a pair runs.
        charges: those of the particles, or None. With units they are in elementary charges.
        units: the user's, or None.
        dielectric: the constant that divides the force of the charges.
        keldysh_length: the screening length of the sheet in which the charges move, or None.
    """

    masses: tuple[float, ...]
    is_trapped: bool
    space: Space
    charges: Sequence[float] | None
    units: Units | None
    dielectric: float
    keldysh_length: float | None

    @property
    def kind(self) -> ProblemKind:
        """Return the kind of problem that these bodies make."""
        return ProblemKind.of(len(self.masses), self.space.dimension)

    @property
    def particles(self) -> int:
        """Return the number of bodies that the user named."""
        return len(self.masses) - 1 if self.is_trapped else len(self.masses)

    def kappa(self, pair: Pair) -> float:
        """Return 1 / (2 mu) for the reduced mass mu of a pair."""
        return sum(0.5 / self.masses[i - 1] for i in pair)

    def coulomb(self, pair: Pair) -> list[Shape | KeldyshPotential]:
        """List the potential of a pair's charges, or nothing if one of the two is neutral.

        It is q_i q_j / (epsilon r), and in a sheet that of Rytova and Keldysh, which has this tail.
        """
        if not self.charges or max(pair) > self.particles:  # the centre of a trap has no charge
            return []
        i, j = pair
        product = self.charges[i - 1] * self.charges[j - 1]
        if not product:
            return []
        strength = product * coulomb_constant(self.units) / self.dielectric
        if self.keldysh_length is None:
            return [Shape("coulomb", -strength)]  # V = -beta / r
        return [KeldyshPotential(strength, self.keldysh_length / self.dielectric)]

    def labels(self, indices: Iterable[int]) -> tuple[int, ...]:
        """Turn indices from 0 into a user's labels, ascending. The label of a trap is 0."""
        return tuple(sorted(i + 1 if i < self.particles else 0 for i in indices))

    def owner_in_words(self, pair: Pair) -> str:
        """Return the words that follow "the potential" to say that it is this pair's."""
        if self.particles == 1:
            return ""
        i, j = pair
        if j <= self.particles:
            return f" of the pair {i}-{j}"
        return f" under external, on particle {i}"

    @contextmanager
    def naming(self, pair: Pair) -> Iterator[None]:
        """Start any refusal with the potential that it is about."""
        try:
            yield
        except InputError as error:
            cause = str(error)
            if isinstance(error, AvoidableError) and len(self.masses) > 2:  # they have no walls
                cause = error.without_walls
            raise InputError(f"the potential{self.owner_in_words(pair)}: {cause}") from None
