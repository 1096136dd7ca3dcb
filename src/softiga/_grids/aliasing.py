"""The part of a potential that falls between the nodes of a grid.

A grid knows V only at its nodes. Two grids can agree while both pass over a faint or narrow
feature, and their states show no trace of it. So V itself is looked at: four times between any two
nodes, and wherever the survey has found finer structure.
"""

import numpy as np

from softiga._method import Unsuited
from softiga._physics.survey.surveyed_potential import SurveyedPotential
from softiga._types import EPSILON, Array

from .spacing import Spacing
from .stencils import high_pass

# On half steps, this filter keeps the wave that the nodes mistake for a constant, and a millionth
# of the shortest one that they resolve.
_ORDER = 20
_TAPS = np.arange(-_ORDER, _ORDER + 1)
_WEIGHTS = high_pass(_ORDER, _TAPS)
_HIDDEN_STRENGTH = 1e-4  # of the integral of |V| x / kappa, which must reach 1 for a further state


def unseen(
    v: SurveyedPotential, spacing: Spacing, centre: float, first: float, last: float
) -> tuple[Array, Array]:
    """Places t from `first` to `last`, and the integral of |V| that the nodes miss around each."""

    def per_step(t: Array) -> Array:
        x, steps = spacing(t)
        return v(centre + x) * steps

    t = np.arange(4 * first - 2 * _ORDER, 4 * last + 2 * _ORDER + 1) / 4
    windows = np.lib.stride_tricks.sliding_window_view(per_step(t), 4 * _ORDER + 1)[:, ::2]
    t = t[2 * _ORDER : -2 * _ORDER]
    widths = np.full(len(t), 0.25)
    if not v.plain:
        cuts = spacing.places(v.cuts - centre)
        cuts = cuts[(cuts > first) & (cuts < last)]
        gaps = cuts[1:] - cuts[:-1]
        narrow = gaps < 1
        close = (cuts[:-1][narrow] + np.outer([0.25, 0.75], gaps[narrow])).ravel()
        windows = np.concatenate([windows, per_step(close[:, np.newaxis] + _TAPS / 2)])
        t, widths = np.append(t, close), np.append(widths, [gaps[narrow]] * 2)
    rounding = 8 * EPSILON * (np.abs(windows) @ np.abs(_WEIGHTS))
    return t, np.maximum(np.abs(windows @ _WEIGHTS) - rounding, 0) * widths


def check_nothing_hides(missed: Array, distances: Array, kappa: float) -> None:
    """Refuse a grid whose nodes miss enough of V to lose a state, by Bargmann's bound."""
    if missed @ np.abs(distances) > _HIDDEN_STRENGTH * kappa:
        raise Unsuited("a potential has a feature that is too narrow for its distance")
