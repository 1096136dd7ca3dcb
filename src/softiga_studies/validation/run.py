"""Solve the problems of one group to each tolerance, and compare with their answers."""

from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd

from softiga import solve

from ..cases import Tables
from ..config import Spec
from . import bounded_problems, problems
from .case import Case

_ROUND_OFF = 8 * np.finfo(float).eps  # of an answer, relative to the terms that it sums
GROUPS: dict[str, Callable[[], Iterator[Case]]] = {
    group.__name__: group
    for group in (
        problems.two_body,
        bounded_problems.between_walls,
        bounded_problems.radial,
        bounded_problems.molecules,
        problems.three_body_exact,
        problems.three_body_sine,
        problems.three_body_extreme,
        problems.three_body_all_states,
    )
}


def compute(spec: Spec, _: Tables) -> pd.DataFrame:
    """A row for each case, tolerance and state.

    Errors are in units of the case's scale, and beyond the rounding of a printed answer.
    `excess` is the true error, less round-off, over the estimate. `doubt` is the same for the
    uncertainty of the answer: below 1, the answer is good enough to judge the estimate by.
    """
    frames = []
    for case in GROUPS[spec["group"]]():
        answer, uncertainty = case.answer()
        bodies = max(case.system.bodies, 2)  # a lone particle is as two
        for nominal in spec["two_body" if bodies == 2 else "three_body"]:
            tolerance = nominal * case.scale
            result = solve(case.system, states=case.states, tolerance=tolerance)
            found = slice(min(len(answer), len(result.energies)))
            assert result.errors is not None
            estimate, true = result.errors[found], np.abs(result.energies[found] - answer[found])
            true = np.maximum(true - np.broadcast_to(case.rounding, answer.shape)[found], 0)
            noise = _ROUND_OFF * (result.kinetic + np.abs(result.potential))[found]
            columns = {
                "case": case.name, "bodies": bodies, "source": case.source, "tolerance": nominal,
                "state": np.arange(len(true)), "energy": result.energies[found],
                "estimate": estimate / case.scale, "true_error": true / case.scale,
                "excess": np.maximum(true - noise, 0) / estimate,
                "doubt": np.maximum(uncertainty[found] - noise, 0) / estimate,
                "over_tolerance": estimate / tolerance if result.converged else np.inf,
                "miscount": len(result.energies) - len(answer),
            }  # fmt: skip
            frames.append(
                pd.DataFrame({k: np.resize(v, max(len(true), 1)) for k, v in columns.items()})
            )
    return pd.concat(frames)


def gathered(_: Spec, groups: Tables) -> pd.DataFrame:
    """All groups in one table."""
    return pd.concat(groups.values())
