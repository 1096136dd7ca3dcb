"""This module reads a stored result.

Each method says how its wave functions are stored. So the reader needs the table of methods in
`_solve`, and cannot lie beside the writer in `_result`, which is a layer below that.
"""

from ._result import archive
from ._result.result import Result
from ._separation.wave_functions import TrappedForm
from ._solve import all_methods
from ._types import PathLike


def load(path: PathLike) -> Result:
    """Read a result that `Result.save` or `softiga solve --output` wrote, in any release so far."""
    stored_forms = [method.stored_as for method in all_methods()]
    return Result(**archive.read(path, [*stored_forms, TrappedForm(stored_forms)]))
