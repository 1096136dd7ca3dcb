"""The one tidy table of a sweep."""

import itertools
import json
from collections.abc import Iterable
from typing import Any

import pandas as pd

from ..config import Spec, is_text

SCATTERING = (
    "scattering_length",
    "scattering_length_error",
    "effective_range",
    "effective_range_error",
)
# The origin is particle 0. Later columns go at the end, so that the others keep their places.
_PAIRS = [*itertools.combinations((1, 2, 3, 4), 2), (0, 1), (0, 2), (0, 3)]
_TYPES = {
    "state": "Int64", "energy": float, "error": float, "threshold": float, "parity": "Int64",
    "symmetry": "str", "kinetic_energy": float, "potential_energy": float,
    "rms_1_2": float, "rms_1_3": float, "rms_2_3": float, "status": "str", "reason": "str",
    "rms_0_1": float, **dict.fromkeys(SCATTERING, float),
    "energy_unit": "str", "length_unit": "str", "method": "str", "channel": "str",
    **dict.fromkeys(("rms_1_4", "rms_2_4", "rms_3_4", "rms_0_2", "rms_0_3"), float),
    **{f"beta_{i}_{j}": float for i, j in _PAIRS},
    "rms_0_4": float, "beta_0_4": float,
}  # fmt: skip
_SHOWN_FAILURES = 10


def column_name(key: str) -> str:
    """Name the column of a varied key: as the key, unless a result has that name."""
    return f"varied.{key}" if key in ("point", *_TYPES) else key


def _is_number(value: Any) -> bool:
    if isinstance(value, bool):
        return False
    return isinstance(value, int | float) or value in ("inf", "-inf")


def _column(key: str, values: list[Any]) -> list[Any]:
    if not is_text(key) and all(map(_is_number, values)):
        return [float(value) for value in values]
    return [value if isinstance(value, str) else json.dumps(value) for value in values]


def gathered(spec: Spec, batches: Iterable[pd.DataFrame]) -> pd.DataFrame:
    """A row for each state of each point. A point with no state, or that failed, has one row."""
    parts, count = [], 0
    for batch in batches:
        parts.append(batch.assign(point=batch["point"] + count))
        count = parts[-1]["point"].max() + 1
    results = pd.concat(parts).reindex(columns=["point", *_TYPES]).astype(_TYPES)
    varied = {column_name(key): _column(key, values) for key, values in spec["vary"].items()}
    grid = itertools.product(*varied.values())
    parameters = pd.DataFrame(grid, columns=list(varied)).reset_index(names="point")
    return parameters.merge(results, on="point", validate="one_to_many")


def summary(spec: Spec, frame: pd.DataFrame) -> str:
    """How many points are in order, and why the others are not."""
    points = frame.drop_duplicates("point")
    troubled = points[points["status"] != "ok"]
    counts = ", ".join(f"{n} {status}" for status, n in points["status"].value_counts().items())
    lines = [f"Sweep {spec['name']!r}: {len(points)} points, {counts}."]
    for row in troubled.head(_SHOWN_FAILURES).to_dict("records"):
        where = ", ".join(f"{key} = {row[column_name(key)]!r}" for key in spec["vary"])
        lines.append(f"  {row['status']} at {where}: {row['reason']!r}")
    if len(troubled) > _SHOWN_FAILURES:
        lines.append("  The table's column `reason` has the others.")
    if warned := points["reason"].str.contains("Warning:", regex=False).sum():
        lines.append(f"  Points with a warning in the column `reason`: {warned}.")
    return "\n".join(lines)
