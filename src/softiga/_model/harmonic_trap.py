"""The centre of mass of particles in one harmonic trap separates from their relative motion.

Particle i has the potential k_i (x_i - c_i)^2 / 2, and all have one frequency: k_i = m_i omega^2.
With the total mass M, the centre of mass X, and the same mean C of the centres c_i,

    sum_i k_i (x_i - c_i)^2 = M omega^2 (X - C)^2 + sum_{i<j} k_ij (x_i - x_j - c_i + c_j)^2,

where k_ij = m_i m_j omega^2 / M. So the trap is an oscillator in X and a spring on each pair.
This module recognises such a trap, and refuses any other. Particles count from 1 here.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from softiga._errors import InputError
from softiga._potentials.formula.formula import Formula
from softiga._potentials.shapes import Shape
from softiga._potentials.sums import Sum
from softiga._potentials.table.table import Table
from softiga._types import EPSILON, Pair, Potential

# These two bound the detuning: the share by which the greatest k_i / m_i exceeds the least.
# Each ratio holds the rounding of a beta, a width and a mass, and of the arithmetic on them.
_ROUND_OFF = 8 * EPSILON
# Numbers that are written to eleven digits pass. The error bars take in what such a detuning may
# do, and a greater one would use up the default tolerance of a problem whose energies are near 1.
_MOST_DETUNING = 1e-9
_DIGITS = 12  # of the betas that a message advises, so that they pass

_RULE = (
    "four particles need a harmonic trap of one frequency, since only there does their centre of "
    "mass separate"
)


@dataclass(frozen=True)
class HarmonicTrap:
    """This is a trap in which all particles have the same frequency, to within its `detuning`.

    Attributes:
        masses: the m_i. The frequency is an energy if they are in the units that go with hbar = 1.
        shapes: the harmonic shape of each particle.
    """

    masses: tuple[float, ...]
    shapes: tuple[Shape, ...]

    @classmethod
    def of(cls, masses: Sequence[float], external: Mapping[int, Potential]) -> "HarmonicTrap":
        """Return the trap that `external` puts on some masses, or refuse it with the reason."""
        shapes = [_harmonic_shape(external.get(i), i) for i in range(1, len(masses) + 1)]
        trap = cls(tuple(masses), tuple(shapes))
        if trap.detuning > _MOST_DETUNING:
            raise InputError(
                f"external: {_RULE}. Here the highest frequency is "
                f"{math.sqrt(1 + trap.detuning):.{_DIGITS}g} times the lowest. {trap.remedy()}"
            )
        return trap

    @property
    def _squared_frequencies(self) -> list[float]:
        """List k_i / m_i, where the spring constant k_i is beta / width^2."""
        particles = zip(self.shapes, self.masses, strict=True)
        return [shape.beta / shape.width**2 / mass for shape, mass in particles]

    @property
    def _squared_frequency(self) -> float:
        """Return omega^2, which lies midway between the least and the greatest k_i / m_i."""
        return (min(self._squared_frequencies) + max(self._squared_frequencies)) / 2

    @property
    def frequency(self) -> float:
        """Return omega."""
        return math.sqrt(self._squared_frequency)

    @property
    def detuning(self) -> float:
        """Return the share by which the greatest k_i / m_i exceeds the least; 0 for round-off."""
        share = max(self._squared_frequencies) / min(self._squared_frequencies) - 1
        return share if share > _ROUND_OFF else 0.0

    @property
    def center(self) -> float:
        """Return C = sum_i m_i c_i / M. It is exactly their common centre if they have one."""
        centers = [shape.center for shape in self.shapes]
        if len(set(centers)) == 1:
            return centers[0]
        moments = [mass * center for mass, center in zip(self.masses, centers, strict=True)]
        return math.fsum(moments) / sum(self.masses)

    def spring(self, pair: Pair) -> Shape:
        """Return the part of the trap that acts on a pair (i, j), as a function of x_i - x_j."""
        i, j = (label - 1 for label in pair)
        constant = self.masses[i] * self.masses[j] / sum(self.masses) * self._squared_frequency
        return Shape("harmonic", constant, center=self.shapes[i].center - self.shapes[j].center)

    def remedy(self) -> str:
        """Say which betas give every particle the frequency of the first, at its own width."""
        first = self.shapes[0]
        entries = []
        for label, (shape, mass) in enumerate(zip(self.shapes, self.masses, strict=True), 1):
            beta = first.beta * (mass / self.masses[0]) * (shape.width / first.width) ** 2
            keys = f"shape: harmonic, beta: {beta:.{_DIGITS}g}"
            if shape.width != 1:
                keys += f", width: {shape.width!r}"
            if shape.center != 0:
                keys += f", center: {shape.center!r}"
            entries.append(f"{label}: {{{keys}}}")
        return (
            "The spring constant beta / width^2 must be in proportion to the mass. For the "
            f"frequency of particle 1, write external: {{{', '.join(entries)}}}"
        )


def _harmonic_shape(potential: Potential | None, particle: int) -> Shape:
    """Return the potential of a particle if it is a harmonic shape that confines, or refuse it."""
    if isinstance(potential, Shape) and potential.name == "harmonic" and potential.beta > 0:
        return potential
    raise InputError(f"external: {_RULE}. Particle {particle} has {_fault(potential)}")


def _fault(potential: Potential | None) -> str:
    """Say what a particle has in place of a harmonic trap, and what to change."""
    if potential is None:
        return "no trap: give it one, whose beta / width^2 is in proportion to its mass"
    if isinstance(potential, Sum):
        return (
            "a sum: give it a single harmonic shape. Springs add up to one, and a constant force "
            "only moves its center"
        )
    if isinstance(potential, Shape) and potential.name == "harmonic":
        return f"beta = {potential.beta:g}, which does not confine: make it positive"
    if isinstance(potential, Shape):
        return f"the shape {potential.name}: take the shape harmonic, or at most three particles"
    if isinstance(potential, Formula):
        form = "a formula"
    elif isinstance(potential, Table):
        form = "a table"
    else:
        form = "a Python function"
    return (
        f"{form}: if that is k (x - c)^2 / 2, write it as the shape harmonic with beta k and "
        "center c. Any other trap holds at most three particles"
    )
