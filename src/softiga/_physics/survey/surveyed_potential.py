"""A pair potential together with what sampling it has shown."""

from dataclasses import dataclass, replace
from functools import cache, partial

import numpy as np

from softiga._errors import InputError
from softiga._physics.potentials.shapes import Shape, contact_strength
from softiga._types import Array, Potential

from .roughness import find_roughness, needed_edges, seams_between
from .sampling import sample_finite
from .tails import tail

MAX_BREAKPOINTS = 100
# Panels from 1e-8 to 1e8, each 4.4 % longer than the last, and none ending on a round number.
_OUTWARD = 2 ** ((np.arange(-27 * 16, 27 * 16) + np.euler_gamma) / 16)


@dataclass(frozen=True, eq=False)
class SurveyedPotential:
    """V, and the facts about it that meshes and integrals need.

    Attributes:
        x: ascending sample points, dense wherever V has a feature.
        sizes: at each, about the length over which V changes; inf where it hardly does.
        limits: V at -inf and at +inf, with inf for a wall.
        span: outside it V is taken as constant.
        breakpoints: its steps and kinks.
        seams: where it is rough in a milder way, or has a feature that is narrow for its distance.
        cuts: between these, a Gauss rule integrates V to round-off. They include the two above.
        center: the bottom of its well, or else its sharpest feature.
        minimum: its least value.
        scale: its depth, or else its height.
        even: whether V(-x) = V(x).
        contact: g of a further term -g delta(x - center).
    """

    function: Potential
    x: Array
    sizes: Array
    limits: tuple[float, float]
    span: tuple[float, float]
    breakpoints: Array
    seams: Array
    cuts: Array
    center: float
    minimum: float
    scale: float
    even: bool
    contact: float = 0.0

    def __call__(self, x: Array) -> Array:
        return self.function(np.minimum(np.maximum(x, self.span[0]), self.span[1]))

    @property
    def rough(self) -> bool:
        """Whether it has breakpoints or seams."""
        return bool(len(self.breakpoints) or len(self.seams))

    def mirrored(self) -> "SurveyedPotential":
        """That of V(-x)."""
        return self if self.even else self.mapped(lambda x: self.function(-x), 0.0, -1.0, 1.0)

    def mapped(
        self, function: Potential, shift: float, stretch: float, height: float
    ) -> "SurveyedPotential":
        """That of `function`, which is height V((x - shift) / stretch) with height > 0."""
        way = slice(None, None, 1 if stretch > 0 else -1)
        (left, right), (low, high) = np.array([self.limits, self.span])[:, way].tolist()
        return SurveyedPotential(
            function,
            shift + stretch * self.x[way],
            abs(stretch) * self.sizes[way],
            (height * left, height * right),
            (shift + stretch * low, shift + stretch * high),
            shift + stretch * self.breakpoints[way],
            shift + stretch * self.seams[way],
            shift + stretch * self.cuts[way],
            shift + stretch * self.center,
            height * self.minimum,
            height * self.scale,
            self.even and shift == 0,
            self.contact,
        )

    def matches(self, other: "SurveyedPotential") -> bool:
        """Whether the two are the same function, to round-off."""
        if self is other:
            return True
        if self.contact != other.contact or (self.contact and self.center != other.center):
            return False
        x = np.union1d(self.x, other.x)
        x = ((x[1:] + x[:-1]) / 2)[np.diff(x) > 1e-9 * np.abs(x[1:])]  # not on a step
        values = self(x)
        return bool((np.abs(values - other(x)) <= 4e-15 * (np.abs(values) + self.scale)).all())


def survey(potential: Potential) -> SurveyedPotential:
    """Sample a potential. It is refused if it is singular, not finite, or has no limits."""
    if not isinstance(potential, Shape):
        return _sampled(potential)
    unit = _unit_shape(potential.name, float(np.sign(potential.beta)))
    scaled = unit.mapped(potential, potential.center, potential.width, abs(potential.beta) or 1)
    strength = contact_strength(potential)
    return replace(scaled, contact=strength) if strength else scaled


@cache
def _unit_shape(name: str, beta: float) -> SurveyedPotential:
    return _sampled(Shape(name, beta))


def _sampled(potential: Potential) -> SurveyedPotential:
    declared = np.unique(np.asarray(getattr(potential, "breakpoints", ()), dtype=float))
    seams = np.unique(np.asarray(getattr(potential, "seams", ()), dtype=float))
    function = partial(sample_finite, potential)
    function(np.zeros(1))
    (low, left), (high, right) = tail(potential, -_OUTWARD), tail(potential, _OUTWARD)

    def clipped(x: Array) -> Array:
        return function(np.clip(x, low, high))

    grid = np.union1d(np.concatenate([-_OUTWARD, [0], _OUTWARD]), _close_look(declared))
    grid = grid[(grid >= low) & (grid <= high)]
    breakpoints = declared
    if not len(seams):  # else it has told where it is rough
        scale = _scale(clipped, grid, (left, right))
        found, seams = find_roughness(clipped, grid, scale)
        found = found[(found > low * (1 - 1e-4)) & (found < high * (1 - 1e-4))]
        new = [x for x in found if not np.isclose(x, declared, rtol=1e-7, atol=1e-9).any()]
        if len(declared) + len(new) <= MAX_BREAKPOINTS:
            breakpoints = np.union1d(declared, new)
            seams = seams_between(clipped, grid, breakpoints, scale) if len(found) else seams
    if len(breakpoints) > MAX_BREAKPOINTS:
        raise InputError(f"it has more than the limit of {MAX_BREAKPOINTS} breakpoints")

    beside = np.outer(np.abs(breakpoints) + 1e-2, [-1e-11, 1e-11]) + breakpoints[:, np.newaxis]
    edges = np.unique(np.concatenate([grid, seams, breakpoints]))
    scale = _scale(clipped, edges, (left, right))
    cuts = np.unique(np.concatenate([needed_edges(clipped, edges, scale), seams, breakpoints]))
    center, minimum = _lowest_point(clipped, np.union1d(edges, beside))
    around = np.concatenate([-_OUTWARD[::4], [0], _OUTWARD[::4]])
    if minimum < min(left, right) - 1e-12 * scale and abs(center) > 1e-6:
        around = np.append(around, center + around[np.abs(around) < abs(center)])
    x = np.unique(np.concatenate([around, grid[[0, -1]], cuts, beside.ravel()]))
    x = x[(x >= low) & (x <= high)]
    sizes = _length_scales(clipped, x, breakpoints, np.inf if min(left, right) == np.inf else scale)
    if minimum >= min(left, right) - 1e-12 * scale:
        sharpest = x[sizes.argmin()] if sizes.min() < np.inf else 0.0
        center = float(breakpoints.mean() if len(breakpoints) else sharpest)
    if len(breakpoints):  # a kink just beside the centre would make a sliver of an element
        nearest = breakpoints[np.abs(breakpoints - center).argmin()]
        if abs(nearest - center) < 0.05 * min(sizes.min(), np.diff(breakpoints).min(initial=1.0)):
            center = float(nearest)
    result = SurveyedPotential(
        function, x, sizes, (left, right), (low, high), breakpoints, seams, cuts,
        center, minimum, scale, even=False,
    )  # fmt: skip
    if left == right and result.matches(result.mirrored()):
        return replace(result, even=True, center=0.0)
    return result


def _close_look(breakpoints: Array) -> Array:
    """Points between those breakpoints that are close enough for the panels to pass over."""
    gaps = np.diff(breakpoints)
    close = gaps < 0.1 * np.abs(breakpoints[:-1])
    fractions = (np.arange(32) + np.euler_gamma) / 32
    return (breakpoints[:-1][close] + np.outer(fractions, gaps[close])).ravel()


def _scale(potential: Potential, x: Array, limits: tuple[float, float]) -> float:
    values = potential(x)
    lowest = values.min()
    if min(limits) == np.inf:
        around = potential(x[values.argmin()] + np.array([-1.0, 1.0]))
        return float(abs(lowest) + around.min() - lowest) or 1.0
    if max(limits) == np.inf:
        return float(min(limits) - lowest) or 1.0
    depth, spread = min(limits) - lowest, np.ptp(values)
    return float(depth if depth > 1e-12 * spread else spread) or 1.0


def _lowest_point(potential: Potential, x: Array) -> tuple[float, float]:
    """The middle of the lowest part of V, and its value."""
    for _ in range(3):
        values = potential(x)
        minimum = values.min()
        lowest = np.flatnonzero(values <= minimum + 1e-13 * abs(minimum))
        low, high = x[max(lowest[0] - 1, 0)], x[min(lowest[-1] + 1, len(x) - 1)]
        x = np.union1d(x[lowest[[0, -1]]], np.linspace(low, high, 65))
    return float(low + high) / 2, float(minimum)


def _length_scales(potential: Potential, x: Array, breakpoints: Array, scale: float) -> Array:
    """3.4 times the step at which the fourth difference of V is 1 % of its local scale.

    That is 0.6 at the bottom of a unit Gaussian. No difference is taken across a breakpoint.
    """
    values = potential(x)
    allowed = 0.01 * np.maximum(scale, values - values.min())
    room = np.abs(x[:, np.newaxis] - breakpoints).min(axis=1, initial=2.0**30) / 2.001
    low, high = np.full(len(x), -34.0), np.log2(np.maximum(room, 2.0**-34))

    def rough(exponent: Array) -> Array:
        around = potential(x + np.outer([-2, -1, 1, 2], 2**exponent))
        return np.abs(6 * values + np.array([1, -4, -4, 1]) @ around) > allowed

    # Beside a breakpoint there is no room to tell, and high on a wall there is no wave function.
    free = (room > 2.0**-34) & (values < values.min() + 1e8 * max(1, abs(values.min())))
    limited = rough(high) & free
    for _ in range(9):
        middle = (low + high) / 2
        too_long = rough(middle)
        limited |= too_long & free
        low, high = np.where(too_long, low, middle), np.where(too_long, middle, high)
    return np.where(limited, 3.4 * 2**high, np.inf)
