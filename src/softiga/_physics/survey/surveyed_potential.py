"""A pair potential together with what sampling it has shown."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from softiga._types import Array, Potential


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
        scale: its depth, or else its height; but not far above the energies of its low states.
        unit: a typical length, good to a few decades.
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
    unit: float
    even: bool
    contact: float = 0.0

    def __call__(self, x: Array) -> Array:
        return self.function(np.minimum(np.maximum(x, self.span[0]), self.span[1]))

    @property
    def rough(self) -> bool:
        """Whether it has breakpoints or seams."""
        return bool(len(self.breakpoints) or len(self.seams))

    @cached_property
    def has_steps(self) -> bool:
        """Whether it jumps at a breakpoint: by more than it changes just beside that."""
        gaps = 1e-13 * (np.abs(self.breakpoints) + self.unit)  # past the rounding of their places
        changes = np.abs(np.diff(self(self.breakpoints + np.outer([-3, -1, 1, 3], gaps)), axis=0))
        return bool((changes[1] > 2 * (changes[0] + changes[2]) + 1e-9 * self.scale).any())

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
            abs(stretch) * self.unit,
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
