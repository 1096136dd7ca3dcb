"""This module turns the contents of a problem file into the arguments of `solve`."""

from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import Any

from softiga._errors import InputError
from softiga._files import read_text
from softiga._methods.soft_iga.discretization import Discretization, Softness
from softiga._model.system import System
from softiga._result.result import Result
from softiga._solve import solve
from softiga._types import PathLike, Progress

from .document import number_of_values, parsed
from .potentials_of_file import under, with_formula
from .schema import (
    DiscretizationSection,
    validated,
)
from .system_of_file import system_of

# These cap the time that a wrong file can take. Long data belong in the file of a table.
MAX_BYTES = 100_000
MAX_VALUES = 20_000


class Problem:
    """This is a problem as `softiga solve` takes it: the keys and values of a problem file.

    The keys are checked at once. Tables, which are looked for in `folder`, are read only when the
    system is first needed.

    >>> problem = Problem({"bodies": 2, "potential": {"formula": "x^2 / 2"}, "states": 2})
    >>> problem.solve().energies.round(8)
    array([0.5, 1.5])
    """

    def __init__(self, keys: Mapping[str, Any], folder: PathLike = ".") -> None:
        self._file = validated(keys)
        self._folder = Path(folder)

    @classmethod
    def read(cls, path: PathLike) -> "Problem":
        """Read a problem from a YAML or JSON file. Its tables are looked for beside that file."""
        keys = parsed(read_text(path, MAX_BYTES))
        if (count := number_of_values(keys)) > MAX_VALUES:
            raise InputError(f"the file has {count} values, and the limit is {MAX_VALUES}")
        return cls(keys, Path(path).parent)

    @property
    def tables(self) -> tuple[Path, ...]:
        """List the files of the tables that the problem names."""
        file = self._file
        paths = []
        single = (file.potential or {}, file.three_body_potential or {})
        for terms in (*single, *file.pairs.values(), *file.external.values()):
            paths += [self._folder / term.table for term in terms.values() if term.table]
        return tuple(paths)

    @property
    def _has_given_mesh(self) -> bool:
        """Tell whether the problem gives a discretization."""
        return self._file.discretization is not None

    @cached_property
    def system(self) -> System:
        """Return the `System` that the problem describes. It is built on first use."""
        return system_of(self._file, self._folder)

    def solve(self, progress: Progress | None = None) -> Result:
        """Call `softiga.solve` with the system and the settings of the problem."""
        file = self._file
        discretization = None
        if file.discretization:
            with under("discretization"):
                discretization = _discretization(file.discretization)
        states: Any = file.states  # a float, until `solve` has checked that it is whole
        return solve(
            self.system,
            discretization,
            states=states,
            tolerance=file.tolerance,
            progress=progress,
            method=file.method,
        )


def _discretization(section: DiscretizationSection) -> Discretization:
    """Build the mesh that a file gives."""
    eta: Softness | str | tuple[Softness, ...]
    with under("eta"):
        if isinstance(section.eta, tuple):
            eta = tuple(map(with_formula, section.eta))
        else:
            eta = with_formula(section.eta)
    return Discretization(**{**dict(section), "eta": eta})
