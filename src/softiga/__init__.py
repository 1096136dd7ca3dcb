"""Bound states of one to four quantum particles, with error bars.

>>> from softiga import Shape, System, solve
>>> result = solve(System.three_body(Shape("gaussian", beta=1), mass_ratio=1), states=1)
>>> result.energies.round(7)
array([-0.9777963])
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ._version import __version__

if TYPE_CHECKING:
    from ._depth import depth_for_energy
    from ._errors import ConvergenceError, InputError
    from ._io.document import read_yaml
    from ._io.problem import Problem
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

# Each name is loaded on first use, so that `softiga --help` need not wait for SciPy.
_HOMES = {
    "ConvergenceError": "._errors",
    "Discretization": "._splines.box.discretization",
    "Formula": "._physics.potentials.formula",
    "InputError": "._errors",
    "Matrices": "._splines.box.matrices",
    "Problem": "._io.problem",
    "Result": "._result.result",
    "Shape": "._physics.potentials.shapes",
    "System": "._physics.system",
    "Table": "._physics.potentials.table",
    "depth_for_energy": "._depth",
    "load": "._result.result",
    "read_number": "._physics.potentials.expression",
    "read_yaml": "._io.document",
    "solve": "._solve",
    "superconvergent_eta": "._splines.softness",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    globals()[name] = value = getattr(import_module(_HOMES[name], __name__), name)
    return value


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
