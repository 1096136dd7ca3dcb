"""A mass that varies is sampled along the one axis of a patch, for the form (kappa w u', v').

The factor w = m_0 / m multiplies the constant kappa of the patch. Where it has a feature inside an
element, its samples are the fitted values of `fitted_quadrature`, as those of a potential are.
"""

from dataclasses import dataclass

import numpy as np

from softiga._model.terms.varying_mass import VaryingMass
from softiga._types import EPSILON, Array

from .axis import BSplineAxis
from .fitted_quadrature import fit

# The two sides of a node are sampled this share of the lesser width from it. A smooth w changes by
# too little over that to matter, and a step that is meant to be on the node lies between the two.
_BESIDE = 1e-9
_PAST_ROUNDING = 16 * EPSILON  # of |x|; the samples lie at least so far from the node


@dataclass(frozen=True, eq=False)
class SampledMass:
    """This is the factor w along an axis t.

    Attributes:
        at_points: at the Gauss points, in shape (elements, points of an element).
        missed: the mean square of what the fit misses of w, over that of w, in shape (elements,).
        before, after: w just below and just above each node, in shape (nodes,).
        steps: the t at which w jumps.
    """

    at_points: Array
    missed: Array
    before: Array
    after: Array
    steps: Array

    @classmethod
    def of(
        cls, mass: VaryingMass, axis: BSplineAxis, offset: float = 0.0, slope: float = 1.0
    ) -> "SampledMass":
        """Sample a mass on an axis along which the particle is at x = offset + slope t."""

        def along_axis(t: Array) -> Array:
            """Return w at some t."""
            return mass.factor(offset + slope * t)

        cuts = np.sort((mass.profile.cuts - offset) / slope)
        order = axis.points.shape[1]
        values, missed = fit(along_axis, axis.edges[:-1], axis.edges[1:], cuts, order)
        # A fit rings at a feature that the mesh has not resolved, and kappa must stay positive.
        ringing = values.min(axis=1) <= 0
        values[ringing] = along_axis(axis.points[ringing])

        nodes = axis.nodes
        widths = np.pad(np.diff(nodes), 1, mode="edge")
        aside = _BESIDE * np.minimum(widths[:-1], widths[1:])
        aside = np.maximum(aside, _PAST_ROUNDING * (abs(offset) + np.abs(nodes)))
        before = along_axis(np.maximum(nodes - aside, nodes[0] + aside[0]))
        after = along_axis(np.minimum(nodes + aside, nodes[-1] - aside[-1]))
        steps = (mass.steps - offset) / slope
        return cls(values, missed / (values**2).mean(axis=1), before, after, steps)

    @property
    def at_faces(self) -> Array:
        """Return w as it weights the softness, which is the lesser of a node's two sides."""
        return np.minimum(self.before, self.after)
