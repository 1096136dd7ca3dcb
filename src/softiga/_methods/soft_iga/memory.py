"""A mesh that would not fit in memory is refused before anything is assembled."""

import math
from collections.abc import Sequence

from softiga._errors import InputError

from .coordinate import Coordinate
from .softness import MAX_DEGREE
from .symmetry import NO_REFLECTION, BoxFrame

MAX_BYTES = 8e9  # a choice: a larger solve is refused, since it may exhaust a desktop's memory
MAX_AXIS_ELEMENTS = 4000  # for three bodies, whose preconditioner is dense on each axis
# So many elements have at most this many B-splines, at the continuity p - 1.
_MAX_AXIS_SPLINES = MAX_AXIS_ELEMENTS + MAX_DEGREE

# The estimate of memory makes these rough allowances.
_BYTES_A_NUMBER = 8
_SAMPLE_COPIES = 4  # arrays of the size of the sampled potential, while that is evaluated
_STENCIL_COPIES = 2.5  # a stencil, the entries of its sparse matrix, and their 4-byte columns
_VECTORS_A_STATE = 30  # the eigen-solver's basis and its products with H and M
_SPARE_STATES = 5  # for the vectors that it needs however few states are wanted


def check_size(frame: BoxFrame, coordinates: Sequence[Coordinate], count: int) -> None:
    """Refuse a mesh that is too large, by itself or for `count` states."""
    elements = [len(coordinate.nodes) - 1 for coordinate in coordinates]
    if len(elements) > 1 and max(elements) > MAX_AXIS_ELEMENTS:
        raise InputError(
            f"elements = {max(elements)} is past the limit of {MAX_AXIS_ELEMENTS} an axis "
            "for three bodies"
        )
    degree = coordinates[0].degree
    per_element = degree - coordinates[0].continuity
    splines = [per_element * (n - 1) + degree + 1 for n in elements]
    if len(splines) > 1 and max(splines) > _MAX_AXIS_SPLINES:
        raise InputError(
            f"at this continuity an axis has {max(splines)} B-splines, and the limit is "
            f"{_MAX_AXIS_SPLINES} for three bodies: use fewer elements"
        )
    if (needed := _bytes_needed(frame, splines, degree, count)) > MAX_BYTES:
        raise InputError(
            f"this mesh and number of states need about {needed / 1e9:.0f} GB, and the limit "
            f"is {MAX_BYTES / 1e9:.0f} GB: use fewer elements, or give a tolerance"
        )


def _bytes_needed(frame: BoxFrame, splines: Sequence[int], degree: int, count: int) -> float:
    """Estimate the memory of a solve for `count` states, given the B-splines of each axis."""
    dimension = len(splines)
    reflections = len([signs for signs in frame.signs if signs != NO_REFLECTION])
    sectors = math.prod(len(signs) for signs in frame.signs)
    unknowns = math.prod(splines) / 2**reflections  # a reflection leaves a sector half of them
    # These are numbers for each unknown. On an axis it has up to p + 2 Gauss points, if V has
    # no breakpoints, and a soft band has up to 2p + 3 diagonals.
    samples = _SAMPLE_COPIES * (degree + 2) ** dimension
    stencils = _STENCIL_COPIES * sectors * (2 * degree + 3) ** dimension
    vectors = _VECTORS_A_STATE * (count + _SPARE_STATES)
    return _BYTES_A_NUMBER * unknowns * (samples + stencils + vectors)


def check_table_of_basis(points: int, functions: int) -> None:
    """Refuse a table of basis functions at points if it would not fit in memory."""
    if (needed := _BYTES_A_NUMBER * points * functions) > MAX_BYTES:
        raise InputError(
            f"{functions} basis functions at {points} points need {needed / 1e9:.0f} GB, and the "
            f"limit is {MAX_BYTES / 1e9:.0f} GB: ask for fewer points at a time"
        )
