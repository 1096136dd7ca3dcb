"""This module turns the fields of a result into a header and arrays for storing, and back.

docs/reference.md describes the format. A change to it needs a new FORMAT_VERSION, and `read` must
go on reading the old ones, of which tests/data keeps samples.
"""

import dataclasses
import os
from collections.abc import Callable, Iterable
from typing import Any

from softiga._adaptive.interface import AdaptedMesh, StoredForm, WaveFunctions
from softiga._errors import InputError
from softiga._methods.soft_iga.discretization import Discretization
from softiga._model.bodies import Bodies
from softiga._model.scattering.parameters import Scattering
from softiga._model.system import System, bodies_of, potentials_of, varying_mass_of
from softiga._model.terms.three_body import HALF_LINE, kappa_for_survey
from softiga._model.terms.varying_mass import reference_mass
from softiga._potentials.description import Description, describe, from_description, with_infinities
from softiga._potentials.formula.formula import Formula
from softiga._potentials.shapes import Shape
from softiga._potentials.sums import sum_of, terms
from softiga._potentials.survey.tabulation import tabulated
from softiga._potentials.table.table import Table
from softiga._quantities.space import Space
from softiga._types import Array, Header, Pair, PathLike, Potential
from softiga._version import __version__

from . import npz
from .given_mesh import describe_mesh, mesh_from_description
from .migration import assumed_threshold_error, entries_of_version_8, potential_of_version_1
from .result_data import ResultData

FORMAT = "softiga-result"
FORMAT_VERSION = 9
# These fields of a result are stored under their own names: as arrays, or in the header.
_ARRAYS = ("energies", "errors", "kinetic", "potential", "residuals")
_VALUES = ("threshold", "tolerance", "converged", "searched_to", "method")
_TUPLES = ("parities", "statistics", "notices")
# A Python function is tabulated over twice the reach of the states, since two particles can lie
# at opposite ends of the box. Without states there is no box, and the reach is just a long way.
_TABLE_REACHES = 2
_REACH_WITHOUT_STATES = 1e3


def write(result: ResultData, path: PathLike) -> None:
    """Store the fields of a result in a file."""
    functions = result._wave_functions if len(result.energies) else None
    reach = functions.reach if functions else _REACH_WITHOUT_STATES
    system, notices_of_tables = _stored_system(result.system, _TABLE_REACHES * reach)
    function_entries, function_arrays = functions.stored() if functions else ({}, {})
    header = {
        "format": FORMAT,
        "format_version": FORMAT_VERSION,
        "softiga_version": __version__,
        "system": system,
        "discretization": _stored_mesh(result),
        "kind": functions.kind if functions else None,
        **function_entries,
        **{name: getattr(result, name) for name in _VALUES + _TUPLES},
        "completeness": result._completeness,
        "unknowns": result._unknowns,
        "threshold_error": result._threshold_error,
        "channel": result.channel,
        "scattering": _scattering_of_a_function(result),
    }
    header["notices"] = [*result.notices, *notices_of_tables]
    arrays = {name: getattr(result, name) for name in _ARRAYS if getattr(result, name) is not None}
    npz.write(path, header, arrays | function_arrays)


def _stored_mesh(result: ResultData) -> Header:
    """Return the mesh that was chosen, or the one that was given, as JSON values."""
    if isinstance(result.discretization, AdaptedMesh):
        return dataclasses.asdict(result.discretization)
    return describe_mesh(result.discretization, result.system)


def _stored_system(system: System, reach: float) -> tuple[Header, list[str]]:
    """Return the arguments of a system as JSON values, and a notice for each Python function.

    Such a function is stored as a table, out to at least the distance `reach`.
    """
    bodies = bodies_of(system)
    notices = []

    def described(potential: Potential, kappa: float, space: Space, owner: str) -> Description:
        """Describe a potential, and note each of its terms that becomes a table."""
        parts: list[Potential] = []
        for term in terms(potential):
            if _is_a_function(term):
                parts.append(tabulated(term, reach, kappa, space))
                notices.append(f"The potential{owner} was a function, stored as a table.")
            else:
                parts.append(term)
        return describe(sum_of(parts))

    def stored(pair: Pair, potential: Potential) -> Description:
        """Describe the potential of a pair."""
        return described(potential, bodies.kappa(pair), bodies.space, bodies.owner_in_words(pair))

    keys = {field.name: getattr(system, field.name) for field in dataclasses.fields(system)}
    keys["masses"] = with_infinities(system.masses)
    if (mass := varying_mass_of(system)) is not None:
        if _is_a_function(mass):
            # A survey compares its values with kappa / x^2, which with this kappa suits a mass.
            kappa = reference_mass(mass, bodies.space) * reach**2
            mass = tabulated(mass, reach, kappa, bodies.space)
            notices.append("The mass was a function, stored as a table.")
        keys["masses"] = [describe(mass)]
    keys["domain"] = with_infinities(system.domain)
    keys["pairs"] = [[*pair, stored(pair, v)] for pair, v in system.pairs.items()]
    centre = system.bodies + 1
    if system.potential is not None:  # only a lone particle has one
        keys["potential"] = stored((1, centre), system.potential)
    if system.external is not None:
        keys["external"] = [[i, stored((i, centre), v)] for i, v in system.external.items()]
    if system.three_body_potential is not None:
        keys["three_body_potential"] = described(
            system.three_body_potential, kappa_for_survey(bodies), HALF_LINE, " of each triple"
        )
    return keys, notices


def _is_a_function(term: Potential) -> bool:
    """Tell whether a term is a Python function, which JSON cannot describe."""
    return not isinstance(term, Shape | Formula | Table)


def _scattering_of_a_function(result: ResultData) -> list[float | str | None] | str | None:
    """Return the scattering parameters to store, or the reason why there are none.

    They are stored only if a term is, or once was, a Python function, since the table that replaces
    it could give other values. Otherwise this returns None.
    """
    parts = (term for v in potentials_of(result.system).values() for term in terms(v))
    if result._stored_scattering is None and not any(map(_is_a_function, parts)):
        return None
    try:
        return with_infinities(result.scattering())
    except InputError as refusal:
        return str(refusal)


def read(path: PathLike, forms: Iterable[StoredForm]) -> dict[str, Any]:
    """Return the arguments of a `Result`, from a file of any version so far.

    `forms` are the ways of storing wave functions that this release knows.
    """
    name = repr(os.fspath(path))
    try:
        header, arrays = npz.read(path)
        if header["format"] != FORMAT:
            raise ValueError("the header is of another format")
        if header["format_version"] > FORMAT_VERSION:
            raise InputError(
                f"it has format version {header['format_version']}, and this release reads "
                f"up to {FORMAT_VERSION}: upgrade softiga"
            )
        return _fields(header, arrays, forms)
    except InputError as error:
        raise InputError(f"cannot load {name}: {error}") from None
    except OSError as error:
        raise InputError(f"cannot load {name}: {error.strerror or 'it is damaged'}") from None
    except Exception as error:  # damage can make zipfile, zlib or NumPy raise nearly anything
        raise InputError(
            f"cannot load {name}: it is not a softiga result, or is damaged"
        ) from error


def _fields(
    header: Header, arrays: dict[str, Array], forms: Iterable[StoredForm]
) -> dict[str, Any]:
    """Turn a header and its arrays into the arguments of a `Result`."""
    system = _read_system(header)
    bodies = bodies_of(system)
    header.setdefault("method", "splines")  # the only one before version 4
    if header["format_version"] < 8:
        header |= entries_of_version_8(header, bodies.kind)
    if header["format_version"] < 9:
        header["threshold_error"] = assumed_threshold_error(header, bodies.kind)
    channel = header.get("channel")  # from version 5 on
    return {
        "system": system,
        **{name: header[name] for name in _VALUES},
        **{name: tuple(header[name]) for name in _TUPLES},
        **_read_arrays(header, arrays),
        "discretization": _read_mesh(header["discretization"]),
        "channel": tuple(map(tuple, channel)) if channel else None,
        "_completeness": str(header["completeness"]),
        "_unknowns": header.get("unknowns"),  # from version 9 on
        "_threshold_error": float(header["threshold_error"]),
        "_stored_scattering": _read_scattering(header),
        "_wave_functions": _read_wave_functions(header, arrays, forms, bodies),
    }


def _read_system(header: Header) -> System:
    """Build the system that `_stored_system` wrote."""
    build: Callable[..., Potential]
    build = potential_of_version_1 if header["format_version"] == 1 else from_description
    keys = dict(header["system"])
    keys["pairs"] = {(i, j): build(values) for i, j, values in keys["pairs"]}
    # "inf" is stored as text.
    keys["masses"] = [build(m) if isinstance(m, dict) else float(m) for m in keys["masses"]]
    if keys.get("domain"):
        keys["domain"] = [float(end) for end in keys["domain"]]
    for name in ("potential", "three_body_potential"):
        if keys.get(name):
            keys[name] = build(keys[name])
    if keys.get("external"):
        keys["external"] = {i: build(values) for i, values in keys["external"]}
    return System(**keys, _stored=True)


def _is_adapted(mesh: Header) -> bool:
    """Tell the entries of an `AdaptedMesh` from those of a given `Discretization`."""
    return "coordinates" in mesh


def _read_mesh(mesh: Header) -> AdaptedMesh | Discretization:
    """Build the mesh that was chosen, or the one that was given."""
    if not _is_adapted(mesh):
        return mesh_from_description(mesh)
    nodes = tuple(map(tuple, mesh["nodes"]))
    return AdaptedMesh(**{**mesh, "nodes": nodes})


def _read_arrays(header: Header, arrays: dict[str, Array]) -> dict[str, Array | None]:
    """Return the arrays that have one value for each state. A given mesh has no errors."""
    count = len(header["parities"])
    fields: dict[str, Array | None] = {}
    for name in _ARRAYS:
        if name == "errors" and not _is_adapted(header["discretization"]):
            fields[name] = None
        elif arrays[name].shape == (count,):
            fields[name] = arrays[name]
        else:
            raise ValueError("the arrays are not one value a state")
    return fields


def _read_scattering(header: Header) -> Scattering | str | None:
    """Invert `_scattering_of_a_function`. Versions before 7 have no such entry."""
    stored = header.get("scattering")
    if isinstance(stored, list):
        return Scattering._make(None if number is None else float(number) for number in stored)
    return stored


def _read_wave_functions(
    header: Header, arrays: dict[str, Array], forms: Iterable[StoredForm], bodies: Bodies
) -> WaveFunctions | None:
    """Build the wave functions by the form that the header names, if there are any states."""
    if not header["parities"]:
        return None
    return _form_of(header["kind"], forms).from_stored(header, arrays, bodies)


def _form_of(kind: object, forms: Iterable[StoredForm]) -> StoredForm:
    """Find the form of wave functions that has this tag."""
    for form in forms:
        if form.kind == kind:
            return form
    raise InputError(f"no method of this release stores wave functions of the kind {kind!r:.40}")
