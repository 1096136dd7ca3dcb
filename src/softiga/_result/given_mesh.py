"""A given discretization is written as JSON values for reports and archives, and is read back.

Only its softness needs care, since that may be a function. A formula is kept as it is. Any other
function matters only at the faces, and so is kept as its values there.
"""

import dataclasses
from collections.abc import Sequence

import numpy as np

from softiga._methods.soft_iga.discretization import Discretization, Softness
from softiga._methods.soft_iga.solver import Box
from softiga._model.hamiltonian import Hamiltonian
from softiga._model.system import System, bodies_of
from softiga._potentials.description import Description, describe, from_description
from softiga._potentials.formula.formula import Formula
from softiga._potentials.sampling import sample
from softiga._types import Array, Header


@dataclasses.dataclass(frozen=True)
class EtaAtFaces:
    """This softness has the `values` at the faces `x`, and is linear between them."""

    x: Sequence[float]
    values: Sequence[float]

    def __call__(self, x: Array) -> Array:
        return np.interp(x, self.x, self.values)


def describe_mesh(given: Discretization, system: System) -> Header:
    """Return the arguments of the discretization on which a system was solved, as JSON values."""
    entries = {field.name: getattr(given, field.name) for field in dataclasses.fields(given)}
    eta = entries["eta"]
    if isinstance(eta, tuple):
        entries["eta"] = [_describe_eta(each, given, system, a) for a, each in enumerate(eta)]
    elif isinstance(eta, Formula):
        entries["eta"] = describe(eta)
    elif callable(eta):
        axes = range(len(bodies_of(system).masses) - 1)
        entries["eta"] = [_describe_eta(eta, given, system, a) for a in axes]
    return entries


def _describe_eta(
    eta: Softness, given: Discretization, system: System, axis: int
) -> float | Description:
    """Write the softness of one axis as JSON values."""
    if not callable(eta):
        return eta
    if isinstance(eta, Formula):
        return describe(eta)
    if isinstance(eta, EtaAtFaces):
        return dataclasses.asdict(eta)
    nodes = Box.of(Hamiltonian.of(system), given).coordinates[axis].nodes
    return {"x": nodes.tolist(), "values": sample(eta, nodes).tolist()}


def mesh_from_description(entries: Header) -> Discretization:
    """Build the discretization that `describe_mesh` wrote."""
    eta = entries["eta"]
    if isinstance(eta, list):
        return Discretization(**{**entries, "eta": [_read_eta(each) for each in eta]})
    return Discretization(**{**entries, "eta": _read_eta(eta)})


def _read_eta(stored: float | str | Header) -> Softness | str:
    """Invert `_describe_eta`. The word "auto" stays as it is."""
    if not isinstance(stored, dict):
        return stored
    if "formula" in stored:
        return from_description(stored)
    return EtaAtFaces(tuple(stored["x"]), tuple(stored["values"]))
