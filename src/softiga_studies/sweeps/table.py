"""The one tidy table of a sweep."""

import itertools
import json
from collections.abc import Iterable
from typing import Any

import pandas as pd

from ..config import Spec

SCATTERING = (
    "scattering_length",
    "scattering_length_error",
    "effective_range",
    "effective_range_error",
)
_TYPES = {
    "state": "Int64", "energy": float, "error": float, "threshold": float, "parity": "Int64",
    "symmetry": "str", "kinetic_energy": float, "potential_energy": float,
    "rms_1_2": float, "rms_1_3": float, "rms_2_3": float, "status": "str", "reason": "str",
    "rms_0_1": float, **dict.fromkeys(SCATTERING, float),
    "energy_unit": "str", "length_unit": "str", "method": "str", "channel": "str",
    **dict.fromkeys(("rms_1_4", "rms_2_4", "rms_3_4", "rms_0_2", "rms_0_3"), float),
}  # fmt: skip
_SHOWN_FAILURES = 10


def _column(values: list[Any]) -> list[Any]:
    if all(isinstance(value, int | float) and not isinstance(value, bool) for value in values):
        return [float(value) for value in values]
    return [value if isinstance(value, str) else json.dumps(value) for value in values]


def gathered(spec: Spec, batches: Iterable[pd.DataFrame]) -> pd.DataFrame:
    """A row for each state of each point. A point with no state, or that failed, has one row."""
    parts, count = [], 0
    for batch in batches:
        parts.append(batch.assign(point=batch["point"] + count))
        count = parts[-1]["point"].max() + 1
    results = pd.concat(parts).reindex(columns=["point", *_TYPES]).astype(_TYPES)
    grid = itertools.product(*map(_column, spec["vary"].values()))
    parameters = pd.DataFrame(grid, columns=list(spec["vary"])).reset_index(names="point")
    return parameters.merge(results, on="point", validate="one_to_many")


def summary(spec: Spec, frame: pd.DataFrame) -> str:
    """How many points are in order, and why the others are not."""
    points = frame.drop_duplicates("point")
    troubled = points[points["status"] != "ok"]
    counts = ", ".join(f"{n} {status}" for status, n in points["status"].value_counts().items())
    lines = [f"Sweep {spec['name']!r}: {len(points)} points, {counts}."]
    for row in troubled.head(_SHOWN_FAILURES).to_dict("records"):
        where = ", ".join(f"{key} = {row[key]!r}" for key in spec["vary"])
        lines.append(f"  {row['status']} at {where}: {row['reason']!r}")
    if len(troubled) > _SHOWN_FAILURES:
        lines.append("  The table's column `reason` has the others.")
    if warned := points["reason"].str.contains("Warning:", regex=False).sum():
        lines.append(f"  Points with a warning in the column `reason`: {warned}.")
    return "\n".join(lines)
