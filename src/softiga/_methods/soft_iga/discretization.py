"""A discretization is what the user says of a given box: its mesh, spline degree and softness.

Those fix the box of the paper's (6), the splines of (10) and the eta of (11). Only what needs no
system is checked here, and `solver` checks the rest.
"""

from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass

import numpy as np

from softiga._errors import InputError, finite, one_of, positive, whole_number
from softiga._types import Array, Potential

from .softness import MAX_DEGREE

GRADINGS = ("uniform", "arithmetic", "sinh")
_MIN_ELEMENTS = 2  # one linear element would have no unknown
# The limits below are choices, meant to catch a slip of the pen before it costs time or memory.
MAX_ELEMENTS = 200_000  # on an axis; the paper's finest mesh has 5000
MAX_STRETCH = 20.0  # the outer elements are then up to cosh(20) = 2e8 times as wide as the inner
HALF_WIDTH_RANGE = (1e-9, 1e9)  # without units, where the natural lengths are near 1
# A unit may be far from the natural length. A discretization does not know whether the system has
# units, so it accepts this range, and `check_half_width` narrows it later.
_RANGE_WITH_UNITS = (1e-18, 1e18)

Softness = float | Potential  # a number, or a function of the position of a face on its axis


@dataclass(frozen=True)
class Discretization:
    """This is one box and mesh in Jacobi coordinates, with B-splines that vanish on the walls.

    FEM is degree 1 with eta = 0, and IGA any higher degree with eta = 0. A positive eta gives
    softFEM and softIGA. For three bodies `elements`, `half_width`, `eta`, `stretch` and `nodes`
    take one value for both axes or a pair, for x and for y.

    Attributes:
        degree: the degree p of the B-splines, 1 to 12.
        elements: the number of elements across the whole box.
        half_width: the box is [-half_width, half_width]. If the system has a finite domain, leave
            this out: the mesh then spans the domain, and is graded about its middle.
        grading: "uniform"; "arithmetic", widths in proportion 1, 2, 3, ... from the centre out,
            or 1.5, 3, 5, ... if the number of elements is odd; or
            "sinh", nodes at half_width sinh(stretch t) / sinh(stretch) for t uniform in [-1, 1].
        eta: the softness. It is a number, or a function of the position of a face on its axis,
            such as a `Formula`. "auto" is the superconvergent value of the degree; for the
            continuity 0 it is 1 / (2 (p + 1) (p + 2)).
        stretch: the strength of the sinh grading. By default it is asinh(half_width), which makes
            the mesh near uniform within one unit of the centre.
        nodes: a given mesh, ascending, in place of elements, half_width and grading. It must end
            on the walls of a domain.
        outlier_free: make the even derivatives below the degree vanish on the walls too. By
            default this is done just when eta is positive; it changes nothing below degree 3. It
            is for the continuity p - 1 alone.
        continuity: the number k of continuous derivatives, from 0 to p - 1, which is the default.
            0 gives the finite elements of degree p. The softness acts on the jumps of derivative
            k + 1.
    """

    degree: int = 2
    elements: int | Sequence[int] | None = None
    half_width: float | Sequence[float] | None = None
    grading: str = "uniform"
    eta: Softness | str | Sequence[Softness] = "auto"
    stretch: float | Sequence[float] | None = None
    nodes: Sequence[float] | Sequence[Sequence[float]] | None = None
    outlier_free: bool | None = None
    _: KW_ONLY
    continuity: int | None = None

    def __post_init__(self) -> None:
        """Check each setting, and store it as a plain number or a tuple of one for each axis."""
        # The class is frozen, so its own fields are set through `object`.
        object.__setattr__(self, "degree", whole_number("degree", self.degree, 1, MAX_DEGREE))
        one_of("grading", self.grading, GRADINGS)
        if self.nodes is None:
            if self.elements is None:
                raise InputError("a discretization needs elements, or else nodes")
            self._check_each("elements", _checked_elements)
            if self.half_width is not None:
                self._check_each("half_width", _checked_half_width)
        elif self.elements is not None or self.half_width is not None or self.grading != "uniform":
            raise InputError("give either nodes, or elements, half_width and grading, not both")
        else:
            object.__setattr__(self, "nodes", _checked_nodes(self.nodes))
        if self.stretch is not None:
            if self.grading != "sinh":
                raise InputError(f"stretch belongs to the sinh grading, not to {self.grading}")
            self._check_each("stretch", _checked_stretch)
        if not (isinstance(self.eta, str) and self.eta == "auto"):
            self._check_each("eta", _checked_eta)
        if self.continuity is not None:
            self._check_continuity()

    def _check_continuity(self) -> None:
        """Check the continuity, and refuse the settings that only the greatest one has."""
        greatest = self.degree - 1
        continuity = whole_number(
            f"at degree {self.degree}, continuity", self.continuity, 0, greatest
        )
        object.__setattr__(self, "continuity", continuity)
        if self.outlier_free and continuity < greatest:
            raise InputError(
                f"outlier_free is for the greatest continuity, {greatest}, and not for {continuity}"
            )
        if self.eta == "auto" and 0 < continuity < greatest:
            raise InputError(
                f"eta has no value for 'auto' at continuity {continuity}, only at 0 and at "
                f"{greatest}: give eta a number, such as 0 for the plain method"
            )

    def _check_each(self, name: str, check: Callable[[str, object], Softness]) -> None:
        """Replace a setting by check(name, value), or by a tuple of those if it has several."""
        setting = getattr(self, name)
        if isinstance(setting, list | tuple) or np.ndim(setting) > 0:
            object.__setattr__(self, name, tuple(check(name, value) for value in setting))
        else:
            object.__setattr__(self, name, check(name, setting))


def check_half_width(given: Discretization) -> None:
    """Refuse a box that is past the limit of a problem without units."""
    for width in np.ravel(given.half_width or ()):
        _checked_half_width("half_width", width, HALF_WIDTH_RANGE)


def _checked_elements(name: str, value: object) -> int:
    """Return a number of elements, or refuse it."""
    return whole_number(name, value, _MIN_ELEMENTS, MAX_ELEMENTS)


def _checked_half_width(
    name: str, value: object, limits: tuple[float, float] = _RANGE_WITH_UNITS
) -> float:
    """Return a half-width within `limits`, or refuse it by naming both ranges."""
    width = positive(name, value)
    least, greatest = limits
    if not least <= width <= greatest:
        low, high = HALF_WIDTH_RANGE
        raise InputError(
            f"{name} must lie between {low:g} and {high:g}, not {width:g}; with units, between "
            f"{_RANGE_WITH_UNITS[0]:g} and {_RANGE_WITH_UNITS[1]:g}"
        )
    return width


def _checked_stretch(name: str, value: object) -> float:
    """Return the stretch of a sinh grading, or refuse it."""
    if (stretch := positive(name, value)) > MAX_STRETCH:
        raise InputError(f"{name} must be at most {MAX_STRETCH:g}, not {stretch:g}")
    return stretch


def _checked_eta(name: str, value: object) -> Softness:
    """Return a softness, or refuse a negative one. The rest is checked with the mesh."""
    if callable(value):
        return value
    if (eta := finite(name, value)) < 0:
        raise InputError(f"{name} must not be negative, not {eta:g}")
    return eta


def _checked_nodes(
    nodes: Sequence[float] | Sequence[Sequence[float]] | Array,
) -> tuple[object, ...]:
    """Return the nodes as a tuple of floats, or one such tuple for each axis; or refuse them."""
    try:
        if np.ndim(nodes[0]) > 0:
            return tuple(_checked_nodes(np.ravel(axis)) for axis in nodes)
        array = np.asarray(nodes, dtype=float)
    except InputError:  # the refusal of one axis keeps its own words
        raise
    except (TypeError, ValueError, IndexError, KeyError):
        raise InputError("nodes must be a list of numbers, or one such list an axis") from None
    whole_number("the number of nodes", array.size, _MIN_ELEMENTS + 1, MAX_ELEMENTS + 1)
    if not np.isfinite(array).all() or (np.diff(array) <= 0).any():
        raise InputError("nodes must be finite and strictly ascending")
    return tuple(array.tolist())
