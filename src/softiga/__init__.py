"""Bound states of two and three quantum particles on a line.

>>> from softiga import Shape, System, solve
>>> result = solve(System.three_body(Shape("gaussian", beta=1), mass_ratio=1), states=1)
>>> result.energies.round(7)
array([-0.9777963])
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ._depth import depth_for_energy
from ._errors import ConvergenceError, InputError
from ._physics.potentials.expression import read_number
from ._physics.potentials.formula import Formula
from ._physics.potentials.shapes import Shape
from ._physics.potentials.table import Table
from ._physics.system import System
from ._result.result import Result, load
from ._solve import solve
from ._splines.box.discretization import Discretization
from ._splines.box.matrices import Matrices
from ._splines.softness import superconvergent_eta
from ._version import __version__

if TYPE_CHECKING:
    from ._io.document import read_yaml
    from ._io.problem import Problem

__all__ = [
    "ConvergenceError",
    "Discretization",
    "Formula",
    "InputError",
    "Matrices",
    "Problem",
    "Result",
    "Shape",
    "System",
    "Table",
    "__version__",
    "depth_for_energy",
    "load",
    "read_number",
    "read_yaml",
    "solve",
    "superconvergent_eta",
]


def __getattr__(name: str) -> Any:
    """Load what reads problem files, and with it pydantic and PyYAML, only on first use."""
    if module := {"Problem": "._io.problem", "read_yaml": "._io.document"}.get(name):
        return getattr(import_module(module, __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
