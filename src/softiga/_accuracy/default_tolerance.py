"""The tolerance of a problem that names none."""

import math

from softiga._physics.breakup import pair_scale
from softiga._physics.survey.scales import zero_point
from softiga._physics.surveyed_system import SurveyedSystem

DEFAULT_TOLERANCE = 1e-8
_ABOVE_ROUND_OFF = 1e-12  # of V at the bottom, which is far from 0 in a curve of total energies


def scaled_tolerance(system: SurveyedSystem) -> float:
    """For a problem with units: the default times its zero-point energy, as a power of ten."""
    energies, floor = [], 0.0
    for i, j in system.interacting:
        v, kappa = system.potentials[i, j], system.kappa(i, j)
        values = v(v.x)
        own = zero_point(v.x, values - values.min(), kappa)
        energies.append(pair_scale(v, kappa) if v.minimum >= min(v.limits) else min(v.scale, own))
        floor = max(floor, _ABOVE_ROUND_OFF * abs(v.minimum))
    tolerance = max(DEFAULT_TOLERANCE * min(energies, default=1.0), floor)
    return float(f"1e{math.floor(math.log10(tolerance))}")
