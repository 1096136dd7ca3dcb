"""A pair's potential is needed at the nodes of the gaps that lie between its two particles.

The pair's separation is x = offset + t_1 + ... + t_n, for n = 1, 2 or 3 gaps. A smooth V is simply
evaluated there. But the values at the nodes would place a step or kink only to within their
spacing h. So V is split into a smooth rest and a piecewise linear part P, which has the steps and
kinks. At a node with the Lagrange function l and the weight w, P is replaced by its mean

    (1 / w) integral of P(x) l(t_1, ..., t_n) dt_1 ... dt_n.

Lagrange functions change sign, so such a mean overshoots by a share of what is averaged. That is
harmless only while it is less than kappa (pi / h)^2, the kinetic energy of the shortest wave. A
taller step therefore keeps its values at the nodes. So does the smooth rest, which in a trap rises
without bound. Throughout, kappa = 1 / (2 mu) is that of the pair.

A three-body force W(rho) is treated alike, except that its kinks keep their values at the nodes.
"""

from collections.abc import Callable, Sequence
from functools import partial, reduce
from typing import NamedTuple

import numpy as np

from softiga._bases.lobatto import LobattoAxis
from softiga._methods.spectral_elements.spherical_steps import FineRule, share_within
from softiga._potentials.survey.surveyed_potential import SurveyedPotential
from softiga._quadrature import gauss_rule
from softiga._types import Array

from .marginals import Marginal

# V is cut off at min V + `v.scale` + this many times kappa / h^2, for the least spacing h. No state
# gets so high up a barrier, and the round-off of a higher one would drown the levels.
_TALLEST_BARRIER = 1e3
# A step is cut off sooner, at this many times kappa (pi / h)^2. A state then enters it by
# h / (pi sqrt(10)), which is just a tenth of the spacing that places it.
_TALLEST_STEP = 10
# The Gauss points between two neighbouring nodes or cuts. They are exact to degree 11, and a basis
# function has only about half a wave on such an interval.
GAUSS_POINTS = 6
# The step of the differences at a kink, as a share of the spacing. Shorter ones would give a cusp
# an endless slope.
_DIFFERENCE_SHARE = 0.05


def quadrature_for(v: SurveyedPotential, offset: float, axis: LobattoAxis) -> tuple[Array, Array]:
    """Return points t and weights that integrate V(offset + t) times the functions of an axis.

    Both have the shape (points,). The Gauss intervals end at the nodes, and also at the survey's
    cuts unless V is one smooth named shape.
    """
    cuts = np.empty(0) if v.is_named_shape and not v.nonsmooth else v.cuts - offset
    edges = np.union1d(axis.nodes, cuts[(cuts > 0) & (cuts < axis.length)])
    points, weights = gauss_rule(edges, GAUSS_POINTS)
    return points.ravel(), weights.ravel()


def sampled(
    v: SurveyedPotential, kappa: float, offset: float, axes: Sequence[LobattoAxis]
) -> Array:
    """Return V(offset + t_1 + ... + t_n) at the nodes, with one index for each axis.

    Low steps and kinks are averaged, and very tall barriers are cut off.
    """
    x = offset + reduce(np.add.outer, [axis.nodes for axis in axes])
    values = np.minimum(v(x), _ceiling(v, kappa, axes))
    crossed = (v.breakpoints > offset) & (v.breakpoints < x.max())
    if not crossed.any():
        return values

    places = v.breakpoints[crossed]
    steps = v.step_heights[crossed]
    spacings = _spacings(axes, places - offset)
    kinks = _kinks(v, places, spacings)
    wave_energies = kappa * (np.pi / spacings) ** 2
    tall = np.abs(steps) + np.abs(kinks) * spacings > wave_energies
    if not tall.all():
        low_breaks = _Breaks(places[~tall], steps[~tall], kinks[~tall])
        values += _lagrange_means(low_breaks, offset, axes) - low_breaks(x)
    for place, step, wave_energy in zip(places, steps, wave_energies, strict=True):
        _cut_off_tall_step(values, x, v, place, step, wave_energy)
    return values


def sampled_force(
    w: SurveyedPotential,
    kappa: float,
    size_at: Callable[[Sequence[Array]], Array],
    spread: float,
    axes: Sequence[LobattoAxis],
) -> Array:
    """Return W(rho) at the nodes, with low steps averaged and very tall barriers cut off.

    Args:
        w: W.
        kappa: the least weight of -d^2/dt^2 along the axes.
        size_at: gives rho, from an array of t for each axis.
        spread: the greatest distance within the triple at t = 0.
        axes: those of the gaps within the triple. The result has one index for each.
    """
    rho = size_at(np.meshgrid(*(axis.nodes for axis in axes), indexing="ij", sparse=True))
    values = np.minimum(w(rho), _ceiling(w, kappa, axes))
    is_step = w.step_heights != 0
    radii = w.breakpoints[is_step]
    wave_energies = kappa * (np.pi / _spacings(axes, radii)) ** 2
    for radius, step, wave_energy in zip(
        radii, w.step_heights[is_step], wave_energies, strict=True
    ):
        if abs(step) > wave_energy:
            _cut_off_tall_step(values, rho, w, radius, step, wave_energy)
            continue
        rules = [FineRule.on(axis.nodes, radius + spread, partial(_means, axis)) for axis in axes]
        shares = share_within(radius, size_at, rules, range(len(axes)))
        values += step * (np.where(rho < radius, 1.0, 0.0) - shares)
    return values


def _means(axis: LobattoAxis, t: Array, weighted: Array) -> Array:
    """Average functions against each node's Lagrange function, from their weighted values at t."""
    return weighted @ axis.interpolation(t) / axis.weights


def _ceiling(v: SurveyedPotential, kappa: float, axes: Sequence[LobattoAxis]) -> float:
    """Return the height at which any barrier of V is cut off on these axes."""
    least_spacing = min(axis.nodes[1] for axis in axes)
    return float(v.minimum + v.scale + _TALLEST_BARRIER * kappa / least_spacing**2)


def _cut_off_tall_step(
    values: Array, x: Array, v: SurveyedPotential, place: float, step: float, wave_energy: float
) -> None:
    """Lower the values of V(x) behind a step in place, if it is far above the shortest wave."""
    height = _TALLEST_STEP * wave_energy
    if abs(step) > height:
        barrier = _barrier_behind(v, place, step, height)
        behind = (x >= barrier.start) & (x <= barrier.end)
        values[behind] = np.minimum(values[behind], barrier.cap)


def _spacings(axes: Sequence[LobattoAxis], t: Array) -> Array:
    """Return the widest spacing h that any of the axes has at each t.

    The nodes crowd again towards the box edge, so t is taken no further than halfway along an axis.
    """
    return np.max([axis.spacing(np.minimum(t, axis.length / 2)) for axis in axes], axis=0)


class _Barrier(NamedTuple):
    """V is cut off at the value `cap`, in the interval `start` <= x <= `end`."""

    cap: float
    start: float
    end: float


def _barrier_behind(v: SurveyedPotential, place: float, step: float, height: float) -> _Barrier:
    """Find the barrier that rises at a step, to be cut off at some height above its foot.

    The foot is V at the survey's nearest point on the low side. The barrier reaches from the step
    to the first point on the high side at which V is below the cap again, or else to infinity.
    """
    direction = np.sign(step)
    uphill = direction * (v.x - place)  # the distance from the step, positive on its high side
    values = v(v.x)
    nearest_below = np.where(uphill < 0, uphill, -np.inf).argmax()
    cap = values[nearest_below] + height
    width = uphill[(uphill > 0) & (values < cap)].min(initial=np.inf)
    start, end = sorted([place, place + direction * width])
    return _Barrier(cap, start, end)


class _Breaks(NamedTuple):
    """This is the part of V that is not smooth, P(x) = -sum over b > x of (step + kink (x - b)).

    Attributes:
        places: the breakpoints b, ascending. P is 0 past the last one.
        steps: the jump of V at each.
        kinks: the jump of dV/dx at each.
    """

    places: Array
    steps: Array
    kinks: Array

    def __call__(self, x: Array) -> Array:
        total = np.zeros(x.shape)
        for place, step, kink in zip(self.places, self.steps, self.kinks, strict=True):
            total -= np.where(x < place, step + kink * (x - place), 0)
        return total


def _kinks(v: SurveyedPotential, places: Array, spacings: Array) -> Array:
    """Return V'(b+) - V'(b-) at some breakpoints b, as nodes of these spacings see it.

    The slope away from b on either side is that of a parabola through three values of V,

        (-5 V(b +- d) + 8 V(b +- 2d) - 3 V(b +- 3d)) / (2d),

    where d is a small share of the spacing, or of the distance to the next breakpoint.
    """
    distances = np.abs(np.subtract.outer(places, v.breakpoints))
    to_the_next = np.where(distances > 0, distances, np.inf).min(axis=1)
    d = _DIFFERENCE_SHARE * np.minimum(spacings, to_the_next)
    displacements = np.outer([1, 2, 3], d)
    stencil = np.array([-5, 8, -3]) / 2
    to_the_right = stencil @ v(places + displacements) / d
    to_the_left = stencil @ v(places - displacements) / d
    return to_the_right + to_the_left


def _lagrange_means(breaks: _Breaks, offset: float, axes: Sequence[LobattoAxis]) -> Array:
    """Return the integral of P against each node's Lagrange function, over the node's weight.

    P depends only on s = t_1 + ... + t_n. So this is an integral over s, up to the last breakpoint,
    of P times the integral of the Lagrange function over the plane on which s is constant.
    """
    ends = breaks.places - offset
    reach = float(ends[-1])
    # The Gauss intervals in s end at the breakpoints, and at nodes that are finer than any axis's.
    degree = 2 * max(axis.degree for axis in axes)
    map_scale = min(axis.map_scale for axis in axes)
    edges = np.union1d(LobattoAxis(degree, reach, map_scale).nodes, ends)
    s, weights = (each.ravel() for each in gauss_rule(edges, GAUSS_POINTS))
    sums_of_gaps = Marginal([1.0] * len(axes), axes, reach=reach)
    moments = sums_of_gaps.moments(s, breaks(offset + s) * weights)
    return moments / reduce(np.multiply.outer, [axis.weights for axis in axes])
