"""Hold computed data to stored claims. workflow/claims/paper.yaml explains their keys."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from .config import Spec

COLUMNS = ["id", "published", "reproduced", "tolerance", "verdict", "note", "kind"]
# Counted apart, so that neither our own findings nor sums on our own settings pass for claims.
KINDS = {"claim": "claims", "finding": "findings of our own", "setting": "checks of the settings"}


def _matches(column: pd.Series, wanted: Any) -> Any:
    if isinstance(wanted, list):
        return np.any([_matches(column, each) for each in wanted], axis=0)
    if isinstance(wanted, dict):  # an open interval, with room for round-off at its ends
        low, high = wanted.get("above", -np.inf), wanted.get("below", np.inf)
        return (column > low) & (column < high) & ~_matches(column, [low, high])
    return column == wanted if isinstance(wanted, str) else np.isclose(column, wanted, 1e-9, 0)


def measure(claim: Spec, tables: Mapping[str, pd.DataFrame]) -> float:
    """The computed number that a claim is about; NaN if the data lack it."""
    frame = tables[claim["data"]]
    for name, wanted in claim.get("rows", {}).items():
        frame = frame[_matches(frame[name], wanted)]
    values = frame[claim["column"]].to_numpy(dtype=float)
    if not len(values) or np.isnan(values).any():
        return np.nan
    if "share_below" in claim:
        return float(np.mean(values < claim["share_below"]))
    if claim.get("log10"):
        values = np.log10(np.maximum(values, 1e-17))
    match claim.get("take", "worst"):
        case "min":
            return float(values.min())
        case "max":
            return float(values.max())
        case "worst":
            return float(values[np.abs(values - claim["published"]).argmax()])
    raise ValueError(f"claim {claim['id']}: unknown take {claim['take']!r}")


def verdict(claim: Spec, value: float) -> str:
    """A claim that is known to differ must still give our own stored value."""
    if "ours" in claim:
        return "differs" if abs(value - claim["ours"]) <= claim["within"] else "failed"
    return "reproduced" if abs(value - claim["published"]) <= claim["tolerance"] else "failed"


def check(groups: Iterable[Spec], tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """A row for each claim of a claims file."""
    rows = []
    for claim in flattened(groups):
        value = measure(claim, tables)
        note = f"{claim['says']}. Tolerance: {claim['basis']}."
        if "ours" in claim:
            note += f" Differs: {claim['why']}. Held to {claim['ours']} within {claim['within']}."
        if np.isnan(value):
            note += " The data hold no such value."
        rows.append(
            [
                claim["id"],
                claim["published"],
                value,
                claim["tolerance"],
                verdict(claim, value),
                note,
                claim.get("kind", "claim"),
            ]
        )
    return pd.DataFrame(rows, columns=COLUMNS).astype({"published": float, "tolerance": float})


def flattened(groups: Iterable[Spec]) -> list[Spec]:
    """The claims, each with what it inherits from its group."""
    return [
        {**group, **claim, "rows": {**group.get("rows", {}), **claim.get("rows", {})}}
        for group in groups
        for claim in group["claims"]
    ]


def summary(checked: pd.DataFrame) -> str:
    """How many rows of each kind have each verdict, and the ones that failed."""
    lines, verdicts = [], ("reproduced", "differs", "failed")
    for kind, words in KINDS.items():
        counts = checked.loc[checked["kind"] == kind, "verdict"].value_counts()
        if len(counts):
            lines.append(", ".join(f"{counts.get(v, 0)} {v}" for v in verdicts) + f" ({words})")
    for row in checked[checked["verdict"] == "failed"].itertuples():
        lines.append(
            f"FAILED {row.id}: published {row.published}, computed {row.reproduced}. {row.note}"
        )
    return "\n".join(lines)
