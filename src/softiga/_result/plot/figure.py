"""This module lays out the picture of a result, and writes it to a file.

The top part shows the potentials and the levels. Below it come the wave functions, if they have at
most two coordinates, and then the densities and pair distributions.
"""

import io
import math
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np
from matplotlib.backend_bases import FigureCanvasBase
from matplotlib.figure import Figure, SubFigure

from softiga._errors import InputError
from softiga._files import replacing
from softiga._methods.soft_iga.discretization import Discretization
from softiga._methods.soft_iga.mesh import axis_nodes
from softiga._model.hamiltonian import Hamiltonian
from softiga._model.problem_kind import THREE_COORDINATES, ProblemKind
from softiga._model.system import bodies_of
from softiga._result.result_data import ResultData
from softiga._separation.relative_motion import surveyed_trap
from softiga._types import Array

from . import densities, levels, potentials, wave_functions
from .style import COLUMNS, TAIL

MAX_PANELS = 3 * COLUMNS  # more rows of states would not fit on a page
# These sizes are in inches. With COLUMNS panels in a row, each is about square.
_WIDTH = 10
_TOP_HEIGHT = 3.4
_STATE_ROW_HEIGHT = 2.5
_DENSITY_ROW_HEIGHT = 2.2
_DOTS_PER_INCH = 150  # more would be sharper, and make a larger file


class _Part(NamedTuple):
    """This is a band of panels below the top one."""

    draw: Callable[[SubFigure, ResultData, Hamiltonian, Array], None]  # takes the states' extents
    height: float  # in inches


class _Picture(Figure):
    """This figure shows itself in a notebook, which a plain one does only once pyplot is loaded."""

    def _repr_png_(self) -> bytes:
        """Return the figure as a PNG image."""
        picture = io.BytesIO()
        self.savefig(picture, format="png")
        return picture.getvalue()


def check_format(path: Path) -> None:
    """Refuse a file name that tells no picture format, or one that this machine cannot write."""
    kind = path.suffix.lower().lstrip(".")
    advice = "end the name in .png, .pdf or .svg"
    if kind not in FigureCanvasBase.get_supported_filetypes():
        raise InputError(f"cannot plot to {str(path)!r}: {advice}")
    if kind not in ("png", "pdf", "svg"):  # the others may need TeX, or a codec
        trial = Figure(figsize=(1, 1))
        trial.text(0, 0, r"$\hbar$")
        try:
            trial.savefig(io.BytesIO(), format=kind)
        except Exception as error:  # each backend has its own kinds
            cause = str(error).partition("\n")[0]
            raise InputError(f"cannot plot to {str(path)!r} ({cause}): {advice}") from None


def plot(result: ResultData, path: Path | None) -> Figure:
    """Draw the result with its lowest MAX_PANELS wave functions, and perhaps write it to a file."""
    if path:
        check_format(path)
    if bodies_of(result.system).kind is ProblemKind.FOUR_IN_A_TRAP:
        hamiltonian, has_springs = surveyed_trap(result.system)
        extents = _extents(result, result.system.bodies)
    else:
        hamiltonian = Hamiltonian.of(result.system)
        has_springs = False
        extents = _extents(result, hamiltonian.coordinates)
    shown = min(len(result.energies), MAX_PANELS)
    parts = _lower_parts(result, hamiltonian.kind, shown)
    heights = [_TOP_HEIGHT, *(part.height for part in parts)]
    figure = _Picture(figsize=(_WIDTH, sum(heights)), layout="constrained")
    top, *lower = figure.subfigures(len(heights), squeeze=False, height_ratios=heights)[:, 0]
    for part, subfigure in zip(parts, lower, strict=True):
        part.draw(subfigure, result, hamiltonian, extents[:shown])
    left, right = top.subplots(1, 2, width_ratios=[3, 2])
    potentials.draw(left, result, hamiltonian, extents)
    if has_springs:
        left.set_title("Potentials, each pair's with its share of the trap")
    levels.draw(right, result)
    if path:
        with replacing(path) as draft:
            figure.savefig(draft, dpi=_DOTS_PER_INCH)
    return figure


def _lower_parts(result: ResultData, kind: ProblemKind, shown: int) -> list[_Part]:
    """List the parts that show the lowest `shown` states, from top to bottom."""
    if not shown:
        return []
    height_of_states = _STATE_ROW_HEIGHT * math.ceil(shown / COLUMNS)
    parts = []
    if kind not in THREE_COORDINATES:  # a function of three coordinates has no picture
        parts.append(_Part(wave_functions.draw, height_of_states))
    if kind is ProblemKind.THREE_IN_SPACE:
        parts.append(_Part(densities.draw_distances, height_of_states))
    else:
        parts.append(_Part(densities.draw, _DENSITY_ROW_HEIGHT * densities.rows(result)))
    return parts


def _extents(result: ResultData, coordinates: int) -> Array:
    """Find the box that holds each state, in the shape (states, coordinates, 2)."""
    if not len(result.energies) or not result._wave_functions:
        return np.empty((0, coordinates, 2))
    states = range(len(result.energies))
    extents = np.array([result._wave_functions.extent(state, TAIL) for state in states])
    if isinstance(result.discretization, Discretization):
        # A given mesh may be so coarse that a state is still large at the last node that shows it.
        space = bodies_of(result.system).space
        for axis, nodes in enumerate(axis_nodes(result.discretization, coordinates, space)):
            numbers = np.arange(len(nodes))
            an_element_further = np.interp(extents[:, axis], nodes, numbers) + np.array([-1, 1])
            extents[:, axis] = np.interp(an_element_further, numbers, nodes)
    return extents
