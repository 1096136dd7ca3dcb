"""A spoke is one of the two particles that interact with the hub, and has one axis of the grid.

Let p and q be the momenta of this particle and of the other one, and let w, w' and w_hub be
1 / (2 m) for the two and for the hub. With the centre of mass at rest, the kinetic energy is

    T = w p^2 + w' q^2 + w_hub (p + q)^2 = kappa (p + boost q)^2 + (w boost + w') q^2,

where kappa = w + w_hub and boost = w_hub / kappa. So if this particle is bound to the hub in the
state phi(x), and the other is free with the momentum q, the state along this axis is

    phi(x) exp(-i boost q x).

These states make up the spoke's channel. They give the threshold of the grid, the trial functions
and the poles of the preconditioner.
"""

import math
from collections.abc import Sequence

import numpy as np

from softiga._bases.sinc_momentum import MomentumAxis
from softiga._linalg.dense import eigenpairs
from softiga._potentials.survey.surveyed_potential import SurveyedPotential
from softiga._types import Array

# The shortest wave has no slope at the nodes, so no kinetic energy, and any well would bind it. It
# is made to feel a repulsion of this many times |V| instead. That outweighs the well for every
# wave of which the high-pass filter keeps over a half: those past 0.9 of the Nyquist wave number.
_GHOST_REPULSION = 4
END_NODES = (0, 1, -2, -1)  # the density at these nodes tells what the ends of the line cost


class Spoke:
    """A spoke holds one particle's potential with the hub, and the channel in which they are bound.

    Its matrices are in the 2 n eigenvectors of the axis's momentum p. They are real if all the
    potentials are even, and else complex. The other particle has one of the n positive momenta q.

    Attributes:
        v: the potential.
        free: T at each p and q, in shape (2 n, n).
        potential: the matrix of V less its limit, in shape (2 n, 2 n).
        ground: the energy of the pair alone on this grid, from that limit.
        channel: the state of the channel for each q, as columns of norm about 1, in shape (2 n, n).
        duals: the complex conjugate of `channel`.
        energies: the energy of each column from that limit, but at most `kinetic`, in shape (n,).
        kinetic: the mean of T in each column, in shape (n,).
        probes: rows that act on a state. The squared results of the first 2 n add up to the mesh
            indicator. The others give the state's values at the `END_NODES`.
    """

    def __init__(
        self,
        axis: MomentumAxis,
        v: SurveyedPotential,
        masses: Sequence[float],
        even: bool,
        further_depths: Array | float = 0.0,
    ) -> None:
        """Take the masses of this particle, the other one and the hub, in that order.

        `further_depths` is the most by which a three-body force attracts, at each node.
        """
        self.v = v
        w, w_other, w_hub = (0.5 / mass for mass in masses)
        kappa = w + w_hub
        boost = w_hub / kappa
        p = axis.momenta[:, np.newaxis]
        q = axis.momenta[: axis.n]
        self.free = w * p**2 + w_other * q**2 + w_hub * (p + q) ** 2

        waves = axis.real_waves if even else axis.waves
        fine = axis.fine @ waves
        self.potential = _potential_matrix(axis, v, waves, fine, further_depths)

        self.ground, pair = self._bound_pair(axis, kappa, even)
        phases = boost * axis.x[:, np.newaxis] * q
        # For the real waves, exp(-i phase) becomes the sum of its real and imaginary parts.
        moving = math.sqrt(2) * np.cos(phases + math.pi / 4) if even else np.exp(-1j * phases)
        self.channel = waves.conj().T @ (pair[:, np.newaxis] * moving)
        self.duals = self.channel.conj()
        self.kinetic = (self.duals * self.free * self.channel).sum(axis=0).real
        attraction = (self.duals * (self.potential @ self.channel)).sum(axis=0).real
        self.energies = self.kinetic + np.minimum(attraction, 0)

        # Far out, the waves that are too short are those of a pair that moves as one. This is
        # sqrt(step T), with their kinetic energy T = (w boost + w') (pi / step)^2.
        shortest = math.pi * np.sqrt((w * boost + w_other) / axis.steps)
        ends = waves[list(END_NODES)] / math.sqrt(axis.steps[1])
        self.probes = np.concatenate([shortest[:, np.newaxis] * fine, ends])

    def _bound_pair(self, axis: MomentumAxis, kappa: float, even: bool) -> tuple[float, Array]:
        """Return the lowest energy of kappa p^2 + V, and its real unit vector at the nodes."""
        n = axis.n
        hamiltonian = self.potential + np.diag(kappa * axis.momenta**2)
        if even:  # the ground state has the same amplitude at p and -p
            (energy,), (half,) = eigenpairs(hamiltonian[:n, :n] + hamiltonian[:n, n:], at_least=1)
            return energy, axis.real_waves @ np.append(half, half) / math.sqrt(2)
        at_nodes = (axis.waves @ hamiltonian @ axis.waves.conj().T).real
        (energy,), (vector,) = eigenpairs(at_nodes, at_least=1)
        return energy, vector


def _potential_matrix(
    axis: MomentumAxis,
    v: SurveyedPotential,
    waves: Array,
    fine: Array,
    further_depths: Array | float,
) -> Array:
    """Return the matrix of V less its limit, with the repulsion of the shortest waves added.

    The basis is the columns of `waves`, and `fine` has the part of their values that is nearly too
    fine for the grid. All three matrices have the shape (2 n, 2 n).
    """
    values = (v(v.center + axis.x) - v.limits[0])[:, np.newaxis]
    depths = np.abs(values) + np.reshape(further_depths, (-1, 1))
    repulsion = _GHOST_REPULSION * depths * axis.steps[:, np.newaxis]
    return waves.conj().T @ (values * waves) + fine.conj().T @ (repulsion * fine)


def threshold(spokes: Sequence[Spoke]) -> float:
    """Return where the grid's continuum starts, measured from three free particles at rest."""
    return min(min(spoke.ground, spoke.energies.min()) for spoke in spokes)
