"""This module knows what older formats meant, so that an old result stays what it was.

Version 1 read a formula without regard to letter case, and its "cubic" table was the plain spline.
Versions before 8 stored neither the kind of their wave functions nor how the states were counted,
and those before 9 not the error of the threshold.
"""

import re
from typing import Any

import numpy as np

from softiga._errors import InputError
from softiga._model.problem_kind import ProblemKind
from softiga._potentials.description import from_description
from softiga._potentials.formula.formula import Formula
from softiga._potentials.table.table import Table, starts_in_its_well
from softiga._quadrature import gauss_rule
from softiga._types import Header, Potential

_ROUND_OFF = 1e-12  # of the range of a table's values; a smaller difference is round-off


def entries_of_version_8(header: Header, problem: ProblemKind) -> Header:
    """Infer the entries that version 8 added from the header of an older archive."""
    if "triangle" in header:
        kind = "triangle"
    elif "axes" in header:
        kind = "orderings"
    else:
        kind = "splines"
    return {"kind": kind, "completeness": _completeness(header, problem)}


def _completeness(header: Header, problem: ProblemKind) -> str:
    """Say how those releases counted states. These sentences stay, whatever the methods become."""
    mesh = header["discretization"]
    if "coordinates" not in mesh:  # only an adapted mesh has them
        return "The states are those of the given box and mesh, which may lack some."
    if not mesh["unknowns"]:
        return "It follows from the potentials alone that nothing binds."
    if header["method"] == "splines":
        return "The states were counted on each mesh by the signs of a factorization."
    if problem is ProblemKind.TWO_BODIES:
        return "The states were counted on each grid, of which every level was computed."
    return (
        "The states were counted by a seeded random test, which overlooks one that the grid holds "
        "with a probability below 1e-04."
    )


def assumed_threshold_error(header: Header, problem: ProblemKind) -> float:
    """Return the error of the threshold for a file from before version 9, which does not hold it.

    It is what those releases aimed at: the tolerance for four bodies, whose threshold may be that
    of a triple, and else 0, since a pair is solved to round-off.
    """
    return float(header["tolerance"]) if problem is ProblemKind.FOUR_ON_A_LINE else 0.0


def potential_of_version_1(values: dict[str, Any]) -> Potential:
    """Build a potential from its JSON values, respelt only where their meaning has changed."""
    if "formula" in values:
        return _formula(values["formula"], values["breakpoints"], values["parameters"])
    if "x" in values:
        return _table(**values)
    return from_description(values)


def _formula(text: str, breakpoints: list[float], parameters: dict[str, float]) -> Formula:
    """Build a formula as it was stored, or in lower case if that spelling is now refused."""
    try:
        return Formula(text, breakpoints, parameters)
    except InputError:
        text = text.lower()
    if "e" in parameters:  # it hid Euler's number
        name = "e" + "_" * max(map(len, parameters))  # is longer than any name that is taken
        text = re.sub(r"(?<![\w.])e\b", name, text)
        parameters = {name if old == "e" else old: value for old, value in parameters.items()}
    return Formula(text, breakpoints, parameters)


def _table(x: list[float], values: list[float], interpolation: str, mirror: bool | None) -> Table:
    """Build a table with the values that it had: the plain spline, if "cubic" now differs."""
    if mirror is None and starts_in_its_well(np.array(x), np.array(values)):
        mirror = False  # version 1 did not mirror such a table, which must now say so
    table = Table(x, values, interpolation, mirror)
    if interpolation != "cubic":
        return table
    plain = Table(x, values, "spline", mirror)
    # The two cubics agree at both ends of an interval, so two points inside it tell them apart.
    points, _ = gauss_rule(plain.seams, 2)
    difference = np.abs(table(points) - plain(points)).max()
    return table if difference <= _ROUND_OFF * np.ptp(values) else plain
