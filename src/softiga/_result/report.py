"""This module writes a result as JSON, and as a table to read in text or HTML.

Text and HTML show the same `_Report`. The energies, and the scattering parameters, are printed
with as many digits as their error bars warrant.
"""

import dataclasses
import html
import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from softiga._adaptive.bound_states import WARNING
from softiga._errors import InputError
from softiga._methods.soft_iga.discretization import Discretization
from softiga._model.problem_kind import THREE_COORDINATES, ProblemKind
from softiga._model.scattering.parameters import Scattering
from softiga._model.system import System, bodies_of, potentials_of
from softiga._potentials.description import Description, describe, with_infinities
from softiga._potentials.sums import Sum, terms
from softiga._potentials.table.table import Table
from softiga._types import Array, Pair, Potential

from .given_mesh import describe_mesh
from .result_data import ResultData
from .wording import channel_in_words, problem_in_words, unit_of, units_in_words

# These are the names in JSON of the fields of a `Scattering`.
_SCATTERING_KEYS = (
    "scattering_length",
    "scattering_length_error",
    "effective_range",
    "effective_range_error",
)
_PARITY_WORDS = {1: "even", -1: "odd", 0: "-"}

# Energies are printed without exponents while that takes no long run of zeros: if the largest lies
# between these two sizes, and the least error needs at most so many decimals.
_FIXED_POINT_FROM = 1e-5
_FIXED_POINT_TO = 1e9
_MOST_DECIMALS = 18
_MOST_ENERGY_DECIMALS = 15  # before an exponent; with the leading digit, all that a float holds
# A number without an error bar is printed to this many digits, which stops short of round-off.
_MOST_DIGITS = 12
_NOMINAL_ERROR = 1e-12  # relative; it does the same for energies that have no error bars
_LEAST_THRESHOLD_DIGITS = 3  # so that a loose tolerance still leaves a number worth reading


class _Report(NamedTuple):
    """These are the parts of a printed result."""

    above: list[str]  # the lines above the table
    columns: dict[str, list[str]]  # the cells under each heading; empty if there are no states
    below: list[str]  # the lines below the table


def as_json(result: ResultData) -> dict[str, object]:
    """Return the values that `softiga solve --json` prints. docs/reference.md describes them."""
    system = result.system
    return {
        "energies": result.energies.tolist(),
        "errors": None if result.errors is None else result.errors.tolist(),
        "threshold": result.threshold,
        "channel": result.channel,
        "converged": bool(result.converged),
        "tolerance": result.tolerance,
        "searched_to": result.searched_to,
        "completeness": result._completeness,
        "method": result.method,
        "parities": result.parities,
        "statistics": result.statistics,
        "kinetic": result.kinetic.tolist(),
        "potential": result.potential.tolist(),
        "rms_distances": {
            f"{i}-{j}": rms.tolist() for (i, j), rms in result.rms_distances().items()
        },
        **_scattering_as_json(result),
        "residuals": result.residuals.tolist(),
        "notices": result.notices,
        "masses": [
            _potential_as_json(m) if callable(m) else with_infinities(m) for m in system.masses
        ],
        "pairs": {f"{i}-{j}": _potential_as_json(v) for (i, j), v in system.pairs.items()},
        "external": _external_as_json(system),
        "dimension": system.dimension,
        "angular_momentum": system.angular_momentum,
        "domain": with_infinities(system.domain),
        "charges": system.charges,
        "dielectric": system.dielectric,
        "keldysh_length": system.keldysh_length,
        "three_body_potential": _three_body_as_json(system),
        "discretization": _mesh_as_json(result),
        "unknowns": result.unknowns,
        "units": units_in_words(system),
        "unit_names": system.units,
    }


def _mesh_as_json(result: ResultData) -> dict[str, object]:
    """Describe a mesh. Of an adapted axis, give only the number of elements and the last node."""
    mesh = result.discretization
    if isinstance(mesh, Discretization):
        return describe_mesh(mesh, result.system)
    entries = dataclasses.asdict(mesh)
    axes = entries.pop("nodes")
    entries["elements"] = [len(nodes) - 1 for nodes in axes]
    entries["lengths"] = [nodes[-1] for nodes in axes]
    return entries


def _external_as_json(system: System) -> Description | None:
    """Describe the external potential of each particle, or the one of a lone particle."""
    if system.external is not None:
        return {str(i): _potential_as_json(v) for i, v in system.external.items()}
    return None if system.potential is None else _potential_as_json(system.potential)


def _three_body_as_json(system: System) -> Description | None:
    """Describe the three-body potential, if there is one."""
    potential = system.three_body_potential
    return None if potential is None else _potential_as_json(potential)


def _potential_as_json(potential: Potential) -> Description:
    """Describe a potential, but give only the number of rows of a table."""
    if isinstance(potential, Sum):
        return [_potential_as_json(term) for term in potential]
    return {"table_rows": len(potential.x)} if isinstance(potential, Table) else describe(potential)


def _scattering_as_json(result: ResultData) -> dict[str, object]:
    """Return the scattering parameters and their errors, each None if there are none."""
    scattering = _scattering(result)
    if scattering is None:
        return dict.fromkeys(_SCATTERING_KEYS)
    return dict(zip(_SCATTERING_KEYS, with_infinities(scattering), strict=True))


def _scattering(result: ResultData) -> Scattering | None:
    """Return the scattering parameters, or None if the system has none."""
    try:
        return result.scattering()
    except InputError:
        return None


def as_text(result: ResultData) -> str:
    """Return the report as `softiga solve` prints it."""
    report = _report(result)
    lines = list(report.above)
    if report.columns:
        lines += ["", *_aligned_rows(report.columns)]
    lines += ["", *report.below]
    return "\n".join(lines).rstrip()


def _aligned_rows(columns: dict[str, list[str]]) -> list[str]:
    """Return the lines of a table whose columns are aligned on the right, headings first."""
    padded = []
    for heading, cells in columns.items():
        texts = [heading, *cells]
        width = max(map(len, texts))
        padded.append([text.rjust(width) for text in texts])
    return ["  ".join(row) for row in zip(*padded, strict=True)]


def as_html(result: ResultData) -> str:
    """Return the report in HTML, for a notebook."""
    report = _report(result)
    table = ""
    if report.columns:
        head = f"<tr>{_tagged('th', report.columns)}</tr>"
        rows = zip(*report.columns.values(), strict=True)
        body = "".join(f"<tr>{_tagged('td', row)}</tr>" for row in rows)
        table = f"<table><thead>{head}</thead><tbody>{body}</tbody></table>"
    return _tagged("div", report.above) + table + _tagged("div", report.below)


def _tagged(tag: str, texts: Iterable[str]) -> str:
    """Escape each text that is not empty, and wrap it in an HTML element."""
    # A notebook would also typeset what stands between two dollar signs.
    safe = (html.escape(text).replace("$", "<span>$</span>") for text in texts if text)
    return "".join(f"<{tag}>{text}</{tag}>" for text in safe)


def _report(result: ResultData) -> _Report:
    """Assemble the report. Warnings stand above the table, and the other notices below it."""
    warnings = [notice for notice in result.notices if notice.startswith(WARNING)]
    above = _lines_above(result, warnings)
    columns = _columns(result) if len(result.energies) else {}
    return _Report(above, columns, _lines_below(result, warnings))


def _lines_above(result: ResultData, warnings: list[str]) -> list[str]:
    """Describe the problem, its threshold and its scattering, and give the warnings."""
    system = result.system
    lines = problem_in_words(system)
    if result.threshold is None:
        lines.append("No threshold: the system never breaks up")
    else:
        threshold = _threshold_in_digits(result, result.threshold)
        lines.append(f"Break-up threshold: {threshold}{unit_of(system, 'energy', ' {}')}")
    if result.channel and bodies_of(system).kind is not ProblemKind.TWO_BODIES:
        lines.append(f"Lowest channel: {channel_in_words(result.channel)}")
    if scattering := _scattering(result):
        lines.append(_scattering_in_words(scattering, unit_of(system, "length", " {}")))
    for warning in warnings:
        lines += ["", warning]
    if not len(result.energies):
        lines += ["", "No bound states were found." if warnings else "No bound states."]
    return lines


def _lines_below(result: ResultData, warnings: list[str]) -> list[str]:
    """Say how complete and how accurate the list is, and give the notices that are no warnings."""
    system = result.system
    unit = unit_of(system, "energy", " {}")
    lines = []
    if result.searched_to:
        lines.append(f"No other state is bound by more than {result.searched_to:.1e}{unit}.")
    if isinstance(result.discretization, Discretization):
        lines.append("These are the energies of the given box and mesh, without error estimates.")
    elif result.converged and len(result.energies) and not warnings:
        scope = ", for the potential as interpolated" if _has_a_table(system) else ""
        lines.append(f"Every energy is within the tolerance, {result.tolerance:g}{unit}{scope}.")
    if bodies_of(system).kind in THREE_COORDINATES:
        lines.append(result._completeness)
    lines.append(f"Method: {result.method}.")
    return lines + [notice for notice in result.notices if notice not in warnings]


def _has_a_table(system: System) -> bool:
    """Tell whether any term of any potential is a table."""
    return any(isinstance(term, Table) for v in potentials_of(system).values() for term in terms(v))


def _threshold_in_digits(result: ResultData, threshold: float) -> str:
    """Print the threshold. That of four bodies gets only the digits that the tolerance warrants."""
    digits = _MOST_DIGITS
    has_four_bodies = bodies_of(result.system).kind is ProblemKind.FOUR_ON_A_LINE
    if has_four_bodies and result.tolerance and threshold:
        known_digits = math.ceil(math.log10(abs(threshold) / result.tolerance))
        digits = min(max(known_digits, _LEAST_THRESHOLD_DIGITS), _MOST_DIGITS)
    return f"{threshold:.{digits}g}"


def _scattering_in_words(scattering: Scattering, unit: str) -> str:
    """Give the scattering length, and the effective range if it is larger than its error."""
    length, length_error, effective_range, range_error = scattering
    words = f"Scattering length: {_length_with_error(length, length_error, unit)}"
    if (
        effective_range is not None
        and range_error is not None
        and range_error < abs(effective_range)
    ):
        words += f"; effective range: {_length_with_error(effective_range, range_error, unit)}"
    return words


def _length_with_error(length: float, error: float, unit: str) -> str:
    """Print a length and its error, with one or two digits more than are certain."""
    if math.isinf(length):
        return "infinite, as far as double precision tells"
    if math.isinf(error):
        return "not determined, since the table leaves too much open"
    digits = int(math.log10(abs(length) / error) + 2) if length and error else 1
    digits = min(max(digits, 1), _MOST_DIGITS)
    return f"{length:.{digits}g}{unit} (error {error:.1e})"


def _columns(result: ResultData) -> dict[str, list[str]]:
    """Return the cells of the table, one for each state, under their headings."""
    system = result.system
    per_energy = unit_of(system, "energy", "/{}")
    per_length = unit_of(system, "length", "/{}")
    columns = {
        "state": [str(state) for state in range(len(result.energies))],
        f"energy{per_energy}": _energies_in_digits(result.energies, result.errors),
    }
    if result.errors is not None:
        columns[f"error{per_energy}"] = [f"{error:.1e}" for error in result.errors]
    if result.threshold and bodies_of(system).kind is not ProblemKind.TWO_BODIES:
        columns[f"binding{per_energy}"] = _bindings_in_digits(result, result.threshold)
    columns |= _symmetry_columns(result)
    means = {f"kinetic{per_energy}": result.kinetic, f"potential{per_energy}": result.potential}
    for pair, distances in sorted(result.rms_distances().items()):
        means[f"rms {_distance_name(system, pair)}{per_length}"] = distances
    for heading, values in means.items():
        columns[heading] = [f"{value:#.5g}" for value in values]
    return columns


def _bindings_in_digits(result: ResultData, threshold: float) -> list[str]:
    """Print the threshold less each energy, as far as the errors of both warrant."""
    errors = result.errors
    if errors is None:
        errors = _NOMINAL_ERROR * np.abs(result.energies)
    errors = errors + result._threshold_error + _NOMINAL_ERROR * abs(threshold)
    return _energies_in_digits(threshold - result.energies, errors)


def _symmetry_columns(result: ResultData) -> dict[str, list[str]]:
    """Return the columns of parity and of exchange symmetry, where the states can differ in them.

    With one coordinate in 2D or 3D the angular momentum fixes both, and three bodies in 3D are all
    even.
    """
    dimension = result.system.dimension
    on_a_line = dimension == 1
    three_in_space = bodies_of(result.system).kind is ProblemKind.THREE_IN_SPACE
    columns = {}
    if any(result.parities) and (on_a_line or (three_in_space and dimension == 2)):
        columns["parity"] = [_PARITY_WORDS[parity] for parity in result.parities]
    if set(result.statistics) != {"none"} and (on_a_line or three_in_space):
        columns["symmetry"] = list(result.statistics)
    return columns


def _distance_name(system: System, pair: Pair) -> str:
    """Name a distance: 1-2 for a pair, x2 or r2 from a trap, and x or r for a lone particle."""
    i, j = pair
    if i != 0:
        return f"{i}-{j}"
    symbol = "x" if system.dimension == 1 else "r"
    return f"{symbol}{j}" if system.bodies > 1 else symbol


def _energies_in_digits(energies: Array, errors: Array | None) -> list[str]:
    """Print the energies down to about the second digit of their errors.

    Without exponents they all have the decimals of the most accurate one, so that they line up.
    """
    largest = abs(energies).max()
    if errors is None:
        errors = np.full(len(energies), _NOMINAL_ERROR * largest)
    least_error = errors.min() or _NOMINAL_ERROR
    decimals = max(1 - math.floor(math.log10(least_error)), 0)
    if _FIXED_POINT_FROM < largest < _FIXED_POINT_TO and decimals <= _MOST_DECIMALS:
        return [f"{energy:.{decimals}f}" for energy in energies]
    return [_with_exponent(energy, error) for energy, error in zip(energies, errors, strict=True)]


def _with_exponent(energy: float, error: float) -> str:
    """Print an energy with an exponent, and with one decimal more than its error leaves."""
    ratio = max(abs(energy) / error, 1) if error else 1
    decimals = min(math.ceil(math.log10(ratio)) + 1, _MOST_ENERGY_DECIMALS)
    return f"{energy:.{decimals}e}"
