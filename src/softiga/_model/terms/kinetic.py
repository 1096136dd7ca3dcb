"""The kinetic term of a Hamiltonian is T = sum_i p_i^2 / (2 m_i), with hbar = 1.

The motion of the centre of mass is left out. Two bodies, or two groups of them, with the masses m
and m' then move against each other with the kinetic energy -kappa d^2/dx^2, where

    kappa = 1 / (2 mu) = 1 / (2 m) + 1 / (2 m')

and mu is their reduced mass. Particles count from 0. The mass of a lone particle on a line may
vary, and kappa is then that of its reference mass; see `varying_mass`.
"""

from dataclasses import dataclass

from softiga._quantities.space import Space

from .term import Group, Permutation
from .varying_mass import VaryingMass


@dataclass(frozen=True)
class KineticEnergy:
    """This is the kinetic energy T of the relative motion of some bodies.

    Attributes:
        masses: the m_i. That of a fixed centre is inf.
        space: that of each pair, with any angular momentum. More than two bodies have no walls.
        varying_mass: how the mass of a lone particle varies, or None.
    """

    masses: tuple[float, ...]
    space: Space
    varying_mass: VaryingMass | None = None

    def kappa(self, i: int, j: int) -> float:
        """Return kappa = 1 / (2 mu) for the reduced mass mu of a pair."""
        return 0.5 / self.masses[i] + 0.5 / self.masses[j]

    def kappa_of_group(self, group: Group) -> float:
        """Return kappa = 1 / (2 mu) for the motion of a group of particles against the rest.

        A mass that varies counts as it is when the group is far to the right.
        """
        inside = sum(self.masses[i] for i in group)
        outside = sum(mass for i, mass in enumerate(self.masses) if i not in group)
        kappa = 0.5 / inside + 0.5 / outside
        if self.varying_mass is None:
            return kappa
        return kappa * self.varying_mass.factor_far_out(1 if 0 in group else -1)

    @property
    def even(self) -> bool:
        """Tell whether it is unchanged when every x becomes -x."""
        return self.varying_mass is None or self.varying_mass.profile.even

    def is_invariant(self, permutation: Permutation) -> bool:
        """Tell whether a permutation takes each particle to one of the same mass."""
        return all(self.masses[i] == self.masses[k] for i, k in enumerate(permutation))
