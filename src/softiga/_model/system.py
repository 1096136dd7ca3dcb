"""A `System` states the physics of a problem: masses, potentials, statistics, space and units.

It checks its arguments when it is made, and keeps each in one fixed form. The solver reads it
through `bodies_of` and `potentials_of`, in which a trap is one more body, of infinite mass, and the
charges are parts of the pair potentials. Particles count from 1 here.
"""

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, InitVar, dataclass, field
from functools import cached_property
from typing import Any

from softiga._errors import InputError, is_list, positive
from softiga._potentials import ranges
from softiga._potentials.shapes import Shape
from softiga._potentials.sums import sum_of
from softiga._quantities.space import Space
from softiga._quantities.units import checked_units, mass_factor
from softiga._types import Pair, Potential

from .bodies import Bodies
from .harmonic_trap import HarmonicTrap
from .input_checks import (
    MAX_BODIES,
    checked_charges,
    checked_dielectric,
    checked_external,
    checked_keldysh_length,
    checked_masses,
    checked_pairs,
)
from .problem_kind import ProblemKind
from .settled_potentials import needs_a_depth, settled_force, settled_pairs
from .statistics import Identical, Statistics, checked_groups
from .terms.varying_mass import reference_mass

ONE_POTENTIAL = (
    "for one particle, potential and external mean the same: give one, with a list to add"
)
_NUMBER_IN_WORDS = {2: "two", 3: "three", 4: "four"}
_ZERO_POTENTIAL = Shape("gaussian", 0.0)  # a bounded space needs a potential, to carry its ends


@dataclass(frozen=True)
class System:
    """A system is one to four particles, which are free or in external potentials.

    H = sum_i [p_i^2 / (2 m_i) + U_i(x_i)] + sum_pairs V_ij(x_i - x_j), with hbar = 1 unless there
    are units. Without any U, the motion of the centre of mass is left out.

    Attributes:
        masses: of particles 1, 2 and so on. One of several may be inf, a fixed centre. That of a
            lone particle on a line may be a `Formula` or function of x, and the kinetic term is
            then -(d/dx) (1 / 2m) (d/dx).
        pairs: maps (i, j), counted from 1, to V as a function of x = x_i - x_j, or in 2D and 3D of
            the distance. V is a `Shape`, `Formula`, `Table`, any callable, or a list of these for
            their sum; negative values attract. A pair that is left out does not interact.
        statistics: "boson" or "fermion" keeps the states that are even or odd under the exchange
            of identical particles. "any" keeps all. A list has one for each group.
        identical: the particles that `statistics` speaks of, or several groups of them, as in
            [[1, 2], [3, 4]]. By default, all that the masses and potentials do not tell apart.
        potential: the one that a lone particle moves in. For more, it is put into `pairs` for
            each pair that has none.
        external: U, a potential of x_i on every particle, or a map from particles to theirs. It
            is kept as that map, or for a lone particle as its `potential`. Four particles take
            only harmonic shapes of one frequency.
        dimension: of space: 1, or for up to three bodies 2 or 3. A trap counts as a body.
        angular_momentum: in 2D and 3D. That of three bodies must be 0.
        domain: (a, b), hard walls for the one coordinate of one or two bodies; an end may be inf.
        charges: one for each particle. In 2D and 3D they add q_i q_j / r to each pair; with units
            they are in elementary charges.
        units: such as {"energy": "eV", "length": "angstrom", "mass": "amu"}, for all input and
            output. "atomic" stands for hartree, bohr and electron.
        dielectric: the constant epsilon of a medium, which divides the force of the charges.
        keldysh_length: in 2D, the screening length r_0 of a sheet in vacuum. The charges then add
            q_i q_j pi (H_0(z) - Y_0(z)) / (2 r_0) to each pair, with z = epsilon r / r_0.
        three_body_potential: W, a potential of one variable. It adds W(rho) for each triple of
            particles, where rho^2 = (r_12^2 + r_13^2 + r_23^2) / 3 whatever the masses.

    >>> atom = System([1, math.inf], charges=[-1, 1], dimension=3, angular_momentum=1)
    """

    masses: Sequence[Any]
    pairs: Mapping[tuple[int, int], Any] = field(default_factory=dict)
    statistics: Statistics = "any"
    identical: Identical = None
    _: KW_ONLY
    potential: Any = None
    external: Any = None
    dimension: int = 1
    angular_momentum: int = 0
    domain: Sequence[float] | None = None
    charges: Sequence[float] | None = None
    units: Any = None
    dielectric: float = 1.0
    keldysh_length: float | None = None
    three_body_potential: Any = None
    # The system of a stored result opens even if its numbers are past the ranges of this release.
    _stored: InitVar[bool] = False

    def __post_init__(self, _stored: bool) -> None:
        if self.units is not None:
            self._set(units=checked_units(self.units))
        self._settle_masses()
        space = self._space
        self._set(dimension=space.dimension, angular_momentum=space.angular_momentum)
        if self.domain is not None:
            self._set(domain=(space.low, space.high))
        if self.external is not None:
            self._settle_external()
        if self._bodies_with_trap > 2:
            self._check_space()
        if self.charges is not None:
            self._set(charges=checked_charges(self.charges, self.bodies, self.dimension))
        self._set(dielectric=checked_dielectric(self.dielectric, self.charges))
        if self.keldysh_length is not None:
            length = checked_keldysh_length(self.keldysh_length, self.charges, self.dimension)
            self._set(keldysh_length=length)
        statistics, identical = checked_groups(self.statistics, self.identical, self.bodies)
        self._set(statistics=statistics, identical=identical)
        if not _stored:
            self._check_ranges()
        self._settle_potentials(check_ranges=not _stored)
        if self.three_body_potential is not None:
            force = settled_force(self.three_body_potential, self._bodies, check_ranges=not _stored)
            self._set(three_body_potential=force)
        if self._bodies_with_trap > MAX_BODIES:
            HarmonicTrap.of(self.masses, self.external)  # which refuses any other trap

    def _set(self, **values: object) -> None:
        """Set fields of this frozen dataclass, while it is being made."""
        for name, value in values.items():
            object.__setattr__(self, name, value)

    def _settle_masses(self) -> None:
        """Keep the masses as a tuple: of floats, or of the one function for a mass that varies."""
        is_a_function = is_list(self.masses) and len(self.masses) == 1 and callable(self.masses[0])
        if not is_a_function:
            self._set(masses=checked_masses(self.masses, self.units))
            return
        self._set(masses=tuple(self.masses))
        if self._space.dimension > 1:
            raise InputError(
                f"masses: a mass that varies is for a line, not dimension {self._space.dimension}"
            )
        if isinstance(self.masses[0], Shape):
            raise InputError("masses: a shape is a potential; give a mass that varies as a formula")
        checked_masses(self._reference_masses, self.units)

    @property
    def _reference_masses(self) -> Sequence[float]:
        """Return the masses as numbers. One that varies has its reference value."""
        mass = varying_mass_of(self)
        return self.masses if mass is None else [reference_mass(mass, self._space)]

    def _check_space(self) -> None:
        """Refuse walls or angular momentum for three or four bodies, and 2D or 3D for four."""
        count = _NUMBER_IN_WORDS[self.bodies]
        if self._trapped:
            count += " in a trap"
        if self.dimension > 1 and self._bodies_with_trap > 3:
            raise InputError(
                f"dimension {self.dimension} is for up to three bodies, or two in a trap, "
                f"not {count}"
            )
        if self.domain is not None and self._space.has_an_end:
            raise InputError(
                f"domain is for the one coordinate of one or two bodies, not {count}: write the "
                "walls as a steep potential, such as x^20"
            )
        if self.angular_momentum:
            raise InputError(
                f"angular_momentum {self.angular_momentum} is for one or two free bodies, not "
                f"{count}: those are solved at zero total angular momentum only"
            )

    def _check_ranges(self) -> None:
        """Refuse a domain or charges that are out of range."""
        ranges.check_domain(self._space)
        if self.charges is not None:
            ranges.check_charges(self.charges, self.units is not None)
            for pair in itertools.combinations(range(1, self.bodies + 1), 2):
                for force in self._bodies.coulomb(pair):
                    ranges.check_coulomb(force, self._bodies.kappa(pair))

    def _settle_external(self) -> None:
        """Keep `external` as a map from particles, or for a lone particle as its `potential`."""
        if math.inf in self.masses:
            raise InputError(
                "external and a mass of inf are two fixed centres: leave that mass out, and add "
                "its potentials to external, which may be a list"
            )
        if self.bodies == 1 and self.potential is not None:
            raise InputError(ONE_POTENTIAL)
        external = checked_external(self.external, self.bodies)
        if self.bodies == 1:
            self._set(external=None, potential=external[1])
        else:
            self._set(external=external)

    def _settle_potentials(self, check_ranges: bool) -> None:
        """Replace each potential in `pairs`, `potential` and `external` by its settled form."""
        given = self._given_potentials()
        if any(map(needs_a_depth, given.values())):
            check_constant_mass(self, "scattering_length")
        pairs = settled_pairs(given, self._bodies, check_ranges)
        if self.bodies == 1:
            self._set(pairs={}, potential=pairs.get((1, 2)))
        else:
            external = {i: pairs.pop((i, centre)) for i, centre in self._trap_pairs()}
            self._set(pairs=pairs, potential=None, external=external or None)

    def _given_potentials(self) -> dict[Pair, object]:
        """Map each pair of bodies to what `pairs`, `potential` or `external` gives for it."""
        given = checked_pairs(self.pairs, self.bodies)
        if (2, 1) in given and self.dimension == 1 and self._space.has_an_end:
            raise InputError("with a domain, write the pair as 1-2, since its x is x_1 - x_2")
        if self.potential is not None:
            last = max(self.bodies, 2)  # a lone particle makes a pair with the fixed centre
            for i, j in itertools.combinations(range(1, last + 1), 2):
                if (i, j) not in given and (j, i) not in given:
                    given[i, j] = self.potential
        given.update(self._trap_pairs())
        return given

    def __hash__(self) -> int:
        return hash((self.masses, frozenset(self.pairs), self.statistics, self.identical))

    @property
    def bodies(self) -> int:
        """Return the number of particles."""
        return len(self.masses)

    @property
    def _trapped(self) -> bool:
        """Tell whether there is a fixed centre besides the masses, as a lone particle has too."""
        return self.bodies == 1 or self.external is not None

    @property
    def _bodies_with_trap(self) -> int:
        """Return the number of bodies, in which the centre of a trap counts."""
        return self.bodies + 1 if self._trapped else self.bodies

    def _trap_pairs(self) -> dict[Pair, Potential]:
        """Return each external potential as that of a pair: its particle and the fixed centre."""
        centre = self.bodies + 1
        return {(i, centre): potential for i, potential in (self.external or {}).items()}

    @cached_property
    def _space(self) -> Space:
        """Return the space in which the separation of a pair runs."""
        return Space.of(self.dimension, self.angular_momentum, self.domain)

    @cached_property
    def _bodies(self) -> Bodies:
        """Return the particles and any fixed centre, with the masses that go with hbar = 1."""
        factor = mass_factor(self.units)
        masses = tuple(factor * mass for mass in self._reference_masses)
        if self._trapped:
            masses += (math.inf,)
        return Bodies(
            masses,
            self._trapped,
            self._space,
            self.charges,
            self.units,
            self.dielectric,
            self.keldysh_length,
        )

    @cached_property
    def _potentials(self) -> dict[Pair, Potential]:
        """Map each interacting pair of bodies to its whole potential, with that of its charges."""
        stated = dict(self.pairs) if self.potential is None else {(1, 2): self.potential}
        stated.update(self._trap_pairs())
        if self._bodies.kind is ProblemKind.THREE_IN_SPACE:
            return self._with_charges_of_three(stated)
        if self._space.has_an_end:  # two bodies between walls, or in 2D or 3D
            parts = [*stated.values(), *self._bodies.coulomb((1, 2))]
            return {(1, 2): sum_of(parts or [_ZERO_POTENTIAL])}
        return stated  # on a line there are no charges

    def _with_charges_of_three(self, stated: Mapping[Pair, Potential]) -> dict[Pair, Potential]:
        """Add the Coulomb potentials of three bodies in space, and write each pair with i < j."""
        potentials = {}
        for i, j in itertools.combinations((1, 2, 3), 2):
            parts = [stated[pair] for pair in ((i, j), (j, i)) if pair in stated]
            parts += self._bodies.coulomb((i, j))
            if parts:
                potentials[i, j] = sum_of(parts)
        return potentials

    @classmethod
    def two_body(cls, potential: Any, statistics: str = "any", **keys: Any) -> "System":
        """Return two particles of reduced mass 1, with H = -(1/2) d^2/dx^2 + V(x).

        `keys` are those of the class, such as `dimension`.
        """
        return cls((2.0, 2.0), {(1, 2): potential}, statistics, **keys)

    @classmethod
    def three_body(
        cls,
        potential: Any,
        mass_ratio: float,
        statistics: str = "any",
        heavy_potential: Any = None,
        **keys: Any,
    ) -> "System":
        """Return two heavy particles, 1 and 2, and a light one, 3, of heavy-light reduced mass 1.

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
        return cls((1 + ratio, 1 + ratio, 1 + 1 / ratio), pairs, statistics, identical, **keys)


def bodies_of(system: System) -> Bodies:
    """Return the bodies of a system as the solver counts them."""
    return system._bodies


def potentials_of(system: System) -> Mapping[Pair, Potential]:
    """Return the whole potential of each pair of bodies, with charges. Pairs count from 1."""
    return system._potentials


def varying_mass_of(system: System) -> Potential | None:
    """Return the function m(x) of a lone particle, or None if the masses are constant."""
    first = system.masses[0]
    return first if callable(first) else None


def check_constant_mass(system: System, what: str) -> None:
    """Refuse something that is computed only for a constant mass."""
    if varying_mass_of(system) is not None:
        raise InputError(f"{what} needs a constant mass, given as a number")
