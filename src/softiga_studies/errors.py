"""The errors of a method's eigenvalues against a reference: the paper's equation (17).

The *floor* of a state is the least error that its reference can measure. It is set by round-off,
or by the reference's own error. An error at or below it has *reached* the reference's own.
"""

import math
from pathlib import PurePosixPath

import numpy as np
import pandas as pd

import softiga

from . import cases, methods, remarks
from .config import Spec
from .orders import ROUND_OFF, fitted_order, fitted_points

_MARGIN = 5  # an error of so many times the reference's own is right to a fifth
# A reference is solved again with this share of its elements. A step in the potential leaves the
# order 3. The coarser mesh then has (4/3)^3 = 2.4 times the error of an energy, so that the
# difference is still more than the error of the finer.
COARSER = 3 / 4

REACHED = "Some errors reach the reference's own, or round-off, and are not fitted."
_UNBOUND = "Some meshes or boxes do not bind a state, which is left out there."
GIVEN_UP = "On some meshes eta: auto is past the coercivity limit, and they are left out."
_TOO_FEW = "Fewer than two meshes are left for some fits: change elements."
_TOO_LOW = (
    "An order is well below that of a smooth problem. The meshes may be too coarse, or the "
    "potential may have steps or kinks. Soft splines also lose their order at a wall that the "
    "states reach, unless the potential and the mass are level there."
)
_TOO_HIGH = "An order is well above the expected one: the meshes may be too coarse to show it."
_SCATTERED = "Some errors stray from their fitted line, so that order is only a rough one."
_STRAY = 1.3  # an error that is off its line by this factor moves a fit of four points by some 0.2


def reference_of(case: Spec, references: cases.Tables) -> pd.DataFrame:
    """Return the reference of a case among a job's inputs. It has a row for each state."""
    return references[PurePosixPath(case["name"]).name]


def coarser(elements: int) -> int:
    """Return the elements of the next coarser mesh. They are even, for a node at the centre."""
    return max(2 * math.floor(COARSER * elements / 2), 2)


def floors(reference: pd.DataFrame) -> pd.Series:
    """Return the floor of each state. It is infinite where the reference's error is unknown."""
    own = reference["own_error"].fillna(np.inf)
    return np.maximum(ROUND_OFF * reference["scale"], _MARGIN * own)


def rows(
    case: Spec,
    method: Spec,
    elements: int,
    reference: pd.DataFrame,
    exchanged_kappa: bool | None = False,
) -> list[Spec]:
    """Solve a case on one mesh, and return a row for each state of the reference."""
    result = cases.solve(case, method, elements, len(reference), exchanged_kappa)
    return rows_of_result(result, case, method, elements, reference)


def rows_of_result(
    result: softiga.Result, case: Spec, method: Spec, elements: int, reference: pd.DataFrame
) -> list[Spec]:
    """Return a row for each state of the reference, with NaN where the method gives none."""
    is_given_up = cases.gave_up_eta(result)
    energies = np.full(len(reference), np.nan)
    if not is_given_up:
        energies[: len(result.energies)] = result.energies

    found = []
    for energy, exact, floor in zip(
        energies, reference.itertuples(), floors(reference), strict=True
    ):
        error = abs(energy - exact.energy)
        remark = ""
        if np.isnan(energy):
            remark = GIVEN_UP if is_given_up else _UNBOUND
        found.append(
            {
                "problem": case["name"],
                **methods.columns(method),
                "elements": elements,
                "state": exact.state,
                "energy": energy,
                "signed": energy - exact.energy,
                "error": error,
                "scale": exact.scale,
                "floor": floor,
                "remarks": remark,
            }
        )
    return found


def with_remark_on_floor(frame: pd.DataFrame, sentence: str = REACHED) -> pd.DataFrame:
    """Return rows of errors with a remark on those that have reached their floor."""
    return remarks.added(frame, frame["error"] <= frame["floor"], sentence)


def with_orders(frame: pd.DataFrame, *keys: str) -> pd.DataFrame:
    """Add the `order` of each curve, whose rows share the keys, and mark the rows as `fitted`."""
    frame = frame.assign(fitted=False)
    is_scattered = pd.Series(False, frame.index)
    for _, curve in frame.groupby(list(keys)):
        points = curve["elements"], curve["error"], curve["floor"]
        order = fitted_order(*points)
        used = curve.iloc[fitted_points(*points)]
        frame.loc[curve.index, "order"] = order
        frame.loc[used.index, "fitted"] = True
        constants = np.log(used["error"]) + order * np.log(used["elements"])
        is_scattered[curve.index] = (constants - constants.mean()).abs().max() > math.log(_STRAY)
    frame = remarks.added(with_remark_on_floor(frame), is_scattered, _SCATTERED)
    return remarks.added(frame, frame["order"].isna(), _TOO_FEW)


def with_remark_on_order(frame: pd.DataFrame, shortfall: float) -> pd.DataFrame:
    """Return rows with a remark where the `order` is so far from the `expected_order`."""
    excess = frame["order"] - frame["expected_order"]
    frame = remarks.added(frame, excess < -shortfall, _TOO_LOW)
    return remarks.added(frame, excess > shortfall, _TOO_HIGH)


def with_gain(frame: pd.DataFrame, *keys: str, column: str = "error") -> pd.DataFrame:
    """Add `over_plain`: a column over its first value with eta = 0.

    That value is for the same degree, continuity and keys. Its splines may have outliers where the
    soft ones have none.
    """
    shared = [frame[key] for key in ("degree", "continuity", *keys)]
    plain = frame[column].where(frame["eta"] == 0).groupby(shared)
    return frame.assign(over_plain=frame[column] / plain.transform("first"))
