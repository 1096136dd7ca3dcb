"""A table that stands in for a Python function, which cannot be stored."""

from dataclasses import replace

import numpy as np

from softiga._physics.potentials.table import Table
from softiga._physics.potentials.table_file import MAX_ROWS
from softiga._physics.space import Space
from softiga._types import Potential

from .bounded import survey_within
from .surveying import survey


def tabulated(potential: Potential, reach: float, kappa: float, space: Space) -> Table:
    """A Python function out to `reach`, to 1e-9 of its depth if the limit on rows allows."""
    if space.bounded:
        v = survey_within(potential, kappa, replace(space, angular_momentum=0))[0]
        reach += abs(v.center)
    else:
        v = survey(potential, kappa)
    # At a singular end, the table stops where the survey did.
    inner = v.x[(v.x > v.span[0]) & (v.x < v.span[1])][[0, -1]] if space.bounded else v.span
    low, high = np.clip([v.center - reach, v.center + reach], *inner)
    x = v.x[(v.x > low) & (v.x < high)]
    x = np.union1d(x, np.linspace(low, high, 101))
    x = x[np.diff(x, prepend=-np.inf) > 1e-12 * np.abs(x)][:: 1 + len(x) // MAX_ROWS]
    while True:
        table = Table(x, v(x), "linear" if len(v.breakpoints) else "cubic", mirror=False)
        middles = (x[1:] + x[:-1]) / 2
        exact = v(middles)
        poor = np.abs(table(middles) - exact) > 1e-9 * (v.scale + np.abs(exact))
        poor &= np.diff(x) > 1e-9 * (np.abs(middles) + 1e-2 * v.unit)
        if not poor.any() or len(x) + poor.sum() > MAX_ROWS:
            return table
        x = np.union1d(x, middles[poor])
