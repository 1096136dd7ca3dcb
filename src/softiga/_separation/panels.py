"""A probability density that is costly to evaluate is held as a Chebyshev series on each panel.

A panel is halved until its last coefficients are small, so the panels crowd at narrow peaks and at
kinks. The error is measured as a probability: a coefficient times the width of its panel. Halving
therefore ends even at a step, or in the noise of the density.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from softiga._model.wave_functions import Observable
from softiga._quadrature import gauss_rule
from softiga._types import Array

# The nodes of a panel, none of which lies on its ends, where the density may have a step. With so
# many, a smooth density seldom needs a halving, which throws its panel's values away.
_NODES = 32
_TESTED_COEFFICIENTS = 2  # since one of them may be small by symmetry
# The probability by which a panel may be off. An energy that is good to round-off still leaves a
# greater error in its density, since the error of an energy is the square of that of its state.
_ALLOWED = 1e-10
GAUSS_POINTS = _NODES  # this rule is exact for a series times a polynomial of the same degree

_UNIT_NODES = chebyshev.chebpts1(_NODES)
_TO_COEFFICIENTS = np.linalg.inv(chebyshev.chebvander(_UNIT_NODES, _NODES - 1))


class PanelledDensity(NamedTuple):
    """This is a density that is a polynomial between its `edges`, and is 0 outside them.

    Attributes:
        edges: they ascend, in shape (panels + 1,).
        coefficients: those of the Chebyshev series, in shape (terms, panels).
    """

    edges: Array
    coefficients: Array

    @classmethod
    def of(cls, density: Callable[[Array], Array], edges: Array) -> "PanelledDensity":
        """Interpolate a density, from ascending first edges whose panels see all of its peaks."""
        lows = edges[:-1]
        widths = np.diff(edges)
        kept_lows = []
        kept_series = []
        while len(lows):
            nodes = lows + widths * (_UNIT_NODES[:, np.newaxis] + 1) / 2
            series = _TO_COEFFICIENTS @ density(nodes.ravel()).reshape(nodes.shape)
            is_rough = widths * np.abs(series[-_TESTED_COEFFICIENTS:]).max(axis=0) > _ALLOWED
            kept_lows.append(lows[~is_rough])
            kept_series.append(series[:, ~is_rough])
            halves = widths[is_rough] / 2
            lows = np.append(lows[is_rough], lows[is_rough] + halves)
            widths = np.tile(halves, 2)
        all_lows = np.concatenate(kept_lows)
        order = np.argsort(all_lows)
        return cls(np.append(all_lows[order], edges[-1]), np.hstack(kept_series)[:, order])

    def __call__(self, x: Array) -> Array:
        """Evaluate the density at finite points, in an array of any shape."""
        within = np.clip(x, self.edges[0], self.edges[-1])
        panels = np.searchsorted(self.edges[1:-1], within)
        places = 2 * (within - self.edges[panels]) / np.diff(self.edges)[panels] - 1
        values = chebyshev.chebval(places, self.coefficients[:, panels], tensor=False)
        return np.where(x == within, values, 0.0)

    def mean(self, function: Observable, start: float, side: int) -> float:
        """Return <f(start + side t)> for t of this density, by rules that end at the cuts of f."""
        cuts = side * (np.asarray(getattr(function, "cuts", ())) - start)
        edges = np.union1d(self.edges, cuts[(cuts > self.edges[0]) & (cuts < self.edges[-1])])
        t, weights = (each.ravel() for each in gauss_rule(edges, GAUSS_POINTS))
        return float((weights * self(t)) @ function(start + side * t))
