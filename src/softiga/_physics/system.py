"""The physics of a problem: masses, pair potentials and statistics."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from softiga._errors import InputError, one_of, positive, whole
from softiga._types import Potential

STATISTICS = ("any", "boson", "fermion")
MASS_RANGE = (1e-9, 1e9)
MAX_MASS_RATIO = 1e6


@dataclass(frozen=True)
class System:
    """Two or three particles on a line, without their centre-of-mass motion.

    H = sum_i p_i^2 / (2 m_i) + sum_pairs V_ij(x_i - x_j), with hbar = 1.

    Attributes:
        masses: the masses of particles 1, 2 and perhaps 3.
        pairs: maps (i, j), counted from 1, to V as a function of x = x_i - x_j. V is a `Shape`,
            `Formula`, `Table` or any callable; negative values attract. A pair that is left out
            does not interact.
        statistics: "boson" or "fermion" keeps the states that are even or odd under the exchange
            of identical particles. "any" keeps all.
        identical: the particles that `statistics` speaks of. By default, all those that the
            masses and potentials do not tell apart.
    """

    masses: Sequence[float]
    pairs: Mapping[tuple[int, int], Potential]
    statistics: str = "any"
    identical: Sequence[int] | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "masses", _checked_masses(self.masses))
        object.__setattr__(self, "pairs", _checked_pairs(self.pairs, self.bodies))
        one_of("statistics", self.statistics, STATISTICS)
        if self.identical is not None:
            labels = {whole("a particle in identical", i, 1, self.bodies) for i in self.identical}
            if len(labels) < 2:
                raise InputError("identical must name at least two different particles")
            object.__setattr__(self, "identical", tuple(sorted(labels)))

    def __hash__(self) -> int:
        return hash((self.masses, frozenset(self.pairs), self.statistics, self.identical))

    @property
    def bodies(self) -> int:
        """The number of particles."""
        return len(self.masses)

    @classmethod
    def two_body(cls, potential: Potential, statistics: str = "any") -> "System":
        """Two particles of reduced mass 1: H = -(1/2) d^2/dx^2 + V(x)."""
        return cls((2.0, 2.0), {(1, 2): potential}, statistics)

    @classmethod
    def three_body(
        cls,
        potential: Potential,
        mass_ratio: float,
        statistics: str = "any",
        heavy_potential: Potential | None = None,
    ) -> "System":
        """Two heavy particles, 1 and 2, and a light one, 3, of heavy-light reduced mass 1.

        With r = mass_ratio = m_heavy / m_light, x = x_3 - (x_1 + x_2) / 2 and y = x_1 - x_2,

        H = -(1 + 2r) / (4 + 4r) d^2/dx^2 - 1 / (1 + r) d^2/dy^2
            + V(x + y/2) + V(x - y/2) + V_heavy(y).

        `statistics` is that of the heavy pair.
        """
        ratio = positive("mass_ratio", mass_ratio)
        pairs = {(3, 1): potential, (3, 2): potential}
        if heavy_potential is not None:
            pairs[1, 2] = heavy_potential
        identical = None if statistics == "any" else (1, 2)
        return cls((1 + ratio, 1 + ratio, 1 + 1 / ratio), pairs, statistics, identical)


def _checked_masses(masses: Sequence[float]) -> tuple[float, ...]:
    if not hasattr(masses, "__len__") or len(masses) not in (2, 3):
        raise InputError(f"masses must list two or three masses, not {masses!r}")
    checked = tuple(positive("a mass", mass) for mass in masses)
    if max(checked) > MAX_MASS_RATIO * min(checked) * (1 + 1e-12):
        raise InputError(f"the masses differ by more than the limit, a ratio of {MAX_MASS_RATIO:g}")
    low, high = MASS_RANGE
    if min(checked) < low or max(checked) > high:
        raise InputError(f"masses must lie between {low:g} and {high:g}: change the unit of mass")
    return checked


def _checked_pairs(
    pairs: Mapping[tuple[int, int], Potential], bodies: int
) -> dict[tuple[int, int], Potential]:
    if not isinstance(pairs, Mapping):
        raise InputError("pairs must map a pair such as (1, 2) to its potential")
    checked: dict[tuple[int, int], Potential] = {}
    for key, potential in pairs.items():
        if not isinstance(key, tuple) or len(key) != 2:
            raise InputError(f"a key of pairs must be two particles such as (1, 2), not {key!r}")
        i, j = (whole("a particle of a pair", label, 1, bodies) for label in key)
        if i == j:
            raise InputError(f"the pair {i}-{j} names one particle twice")
        if (j, i) in checked:
            raise InputError(f"the pair {i}-{j} is also given as {j}-{i}")
        if not callable(potential):
            raise InputError(f"the potential of the pair {i}-{j} is not callable: {potential!r}")
        checked[i, j] = potential
    return checked
