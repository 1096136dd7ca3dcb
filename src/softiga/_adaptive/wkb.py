"""Each method plans its first mesh by the WKB approximation along one coordinate t.

A state of -kappa u'' + V u = E u oscillates where V < E, and dies away where V > E:

    u ~ cos(integral of q dt + constant),   q = sqrt((E - V) / kappa), the local wave number;
    u ~ exp(-integral of k dt),             k = sqrt((V - E) / kappa), the local decay rate.

The phase is the integral of q across the well. Between two smooth turning points it is
pi (n + 1/2) at level n, so it counts the states below E, and tells the top energy of those that are
wanted. The wave number at that energy sets the steps of a mesh, and the decay sets its length.

Only E - V matters, so both may be measured from any zero. These estimates set where refinement
starts, and the error bar judges where it ends.
"""

import bisect
import math
from collections.abc import Callable
from typing import Literal, NamedTuple

import numpy as np

from softiga._types import Array

# The binding for which a first box is sized, as a share of the problem's scale of binding. A more
# weakly bound state makes the box edge move out later.
TYPICAL_BINDING = 0.02
# The decay lengths in the box of the most weakly bound state that is looked for. The box edge then
# raises that state by about 4 exp(-8), or a thousandth, of its binding.
SEARCH_DECAYS = 4
_LEAST_RATE = 1e-100  # keeps the reach of a state that does not decay finite

# A rule for the rate on each interval, from the rates at its two ends.
Mean = Callable[[Array, Array], Array]


def wave_numbers(energy: Array | float, potential: Array | float, kappa: Array | float) -> Array:
    """Return q = sqrt((E - V) / kappa), or 0 where V > E. The arguments broadcast."""
    return np.sqrt(np.maximum(energy - potential, 0) / kappa)


def decay_rates(energy: Array | float, potential: Array | float, kappa: Array | float) -> Array:
    """Return k = sqrt((V - E) / kappa), or 0 where V < E. The arguments broadcast."""
    return np.sqrt(np.maximum(potential - energy, 0) / kappa)


def decay_length(binding: float, kappa: float) -> float:
    """Return 1 / k = sqrt(kappa / binding), over which a state falls by the factor e far out."""
    return math.sqrt(kappa / binding)


class Well(NamedTuple):
    """This is a potential at the points of a quadrature rule, by which its phase is integrated.

    Attributes:
        potential: V at each point.
        widths: the length that each point stands for.
        kappa: the weight of -u'', as one number or one for each point.
    """

    potential: Array
    widths: Array
    kappa: Array | float

    def phase(self, energy: float) -> float:
        """Return the integral of q dt in radians, which is about pi for each state below E."""
        return float(wave_numbers(energy, self.potential, self.kappa) @ self.widths)

    def energies_at(self, phases: Array, trials: Array, *, power: Literal[1, 2]) -> Array:
        """Return the energies that have these phases, interpolated between trial energies.

        The trials ascend, and no result lies outside them. Between two of them, E is taken to be
        linear in phase^power. The power 1 is exact for an oscillator, and 2 for a flat bottom
        between walls.
        """
        waves = wave_numbers(trials[:, np.newaxis], self.potential, self.kappa)
        return np.interp(phases**power, (waves @ self.widths) ** power, trials)

    def first_energy_past(self, phase: float, trials: Array) -> float:
        """Return the lowest of the ascending trial energies that has a greater phase, or inf.

        It bisects, and so suits trials that are too many to integrate at each.
        """
        index = bisect.bisect(trials, phase, key=self.phase)
        return float(trials[index]) if index < len(trials) else math.inf


def arithmetic_mean(left: Array, right: Array) -> Array:
    """Return the mean of the trapezoidal rule, which suits points that resolve the potential."""
    return (left + right) / 2


def geometric_mean(left: Array, right: Array) -> Array:
    """Return a mean that counts no decay on an interval of which one end lies in the well."""
    return np.sqrt(left * right)


def running_integral(t: Array, rates: Array, mean: Mean) -> Array:
    """Return the integral of q or k from the first of the ascending points t to each of them.

    That of q is a phase. That of k is the number of decays, each by the factor e. With `np.minimum`
    for the mean, it is a lower bound wherever the rate is monotonic between the points.
    """
    integral = np.zeros(len(t))
    integral[1:] = ((t[1:] - t[:-1]) * mean(rates[:-1], rates[1:])).cumsum()
    return integral


def decay_distance(t: Array, rates: Array, decays: float, mean: Mean) -> float:
    """Return the place at which a state has fallen by exp(-decays) since the first point.

    The points t ascend, and `rates` is k at each. Past the last point, k keeps its last value.
    """
    passed = running_integral(t, rates, mean)
    if decays > passed[-1]:
        return float(t[-1] + (decays - passed[-1]) / (rates[-1] + _LEAST_RATE))
    return float(np.interp(decays, passed, t))
