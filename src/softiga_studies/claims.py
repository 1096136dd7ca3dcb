"""Hold computed data to stored claims. workflow/claims/paper.yaml explains their keys."""

import itertools
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from .config import Spec
from .methods import fraction

COLUMNS = ["id", "published", "reproduced", "tolerance", "verdict", "note", "kind"]
COLUMNS += ["held_to", "held_within", "difference"]
VERDICTS = ("reproduced", "differs", "failed")
# Counted apart, so that nothing of our own passes for a published claim.
KINDS = {
    "claim": "claims",
    "finding": "findings of our own",
    "regression": "regression values",
    "setting": "checks of the settings",
}
_SAME_SETTING = 1e-9  # relative: a sampled eta equals the fraction that it stands for
_LEAST_ERROR = 1e-17  # an error of exactly 0 has no logarithm, and counts as this


def flattened(groups: Iterable[Spec]) -> list[Spec]:
    """Return the claims, each with what it inherits from its group."""
    return [
        {
            "kind": "claim",
            **group,
            **claim,
            "rows": {**group.get("rows", {}), **claim.get("rows", {})},
        }
        for group in groups
        for claim in group["claims"]
    ]


def applicable(groups: Iterable[Spec], lacking: list[str]) -> list[Spec]:
    """Leave out the groups that need a section which the config of an earlier release lacks."""
    return [group for group in groups if group.get("needs") not in lacking]


def printed_values(groups: Iterable[Spec], data: str, *columns: str) -> list[Spec]:
    """Return the values that the paper prints for some columns of a figure's or table's data.

    Each has the `id` of its claim, the `data`, the `column`, the value as `published`, and as
    `rows` the settings that it is for, such as the degree, eta and state.
    """
    return [
        {key: claim[key] for key in ("id", "data", "column", "rows", "published")}
        for claim in flattened(groups)
        if claim["kind"] == "claim" and claim["data"] == data and claim["column"] in columns
    ]


def selections(claim: Spec) -> Iterator[Spec]:
    """Yield each combination of settings that a claim names, with one value for each column."""
    for method in claim.get("methods", [{}]):
        wanted = claim["rows"] | method
        choices = [value if isinstance(value, list) else [value] for value in wanted.values()]
        for values in itertools.product(*choices):
            yield dict(zip(wanted, values, strict=True))


def selected(frame: pd.DataFrame, settings: Spec) -> pd.DataFrame:
    """Return the rows that have these settings."""
    for name, wanted in settings.items():
        frame = frame[_matches(frame[name], wanted)]
    return frame


def _matches(column: pd.Series, wanted: Any) -> Any:
    if isinstance(wanted, dict):  # an open interval, with room for round-off at its ends
        low, high = wanted.get("above", -np.inf), wanted.get("below", np.inf)
        return (column > low) & (column < high) & ~_matches(column, low) & ~_matches(column, high)
    if isinstance(wanted, str):
        return column == wanted
    return np.isclose(column, wanted, rtol=_SAME_SETTING, atol=0)


def measure(claim: Spec, tables: Mapping[str, pd.DataFrame]) -> float:
    """Return the computed number that a claim is about, or NaN if the data lack any of its rows."""
    parts = [selected(tables[claim["data"]], settings) for settings in selections(claim)]
    values = pd.concat(parts)[claim["column"]].to_numpy(dtype=float)
    if any(part.empty for part in parts) or np.isnan(values).any():
        return np.nan
    if "share_below" in claim:
        return float(np.mean(values < claim["share_below"]))
    if claim.get("log10"):
        values = np.log10(np.maximum(values, _LEAST_ERROR))
    match claim.get("take", "worst"):
        case "min":
            return float(values.min())
        case "max":
            return float(values.max())
        case "worst":
            held_to, _ = requirement(claim)
            return float(values[np.abs(values - held_to).argmax()])
    raise ValueError(f"claim {claim['id']}: unknown take {claim['take']!r}")


def requirement(claim: Spec) -> tuple[float, float]:
    """Return the value that the computed one must have, and by how much it may miss it."""
    if claim["kind"] == "regression":
        return claim["stored"], claim["tolerance"]
    if "ours" in claim:
        return claim["ours"], claim["within"]
    return claim["expected" if "expected" in claim else "published"], claim["tolerance"]


def check(groups: Iterable[Spec], tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """Return a row with a verdict for each claim of a claims file."""
    rows = []
    for claim in flattened(groups):
        value = measure(claim, tables)
        held_to, held_within = requirement(claim)
        if abs(value - held_to) <= held_within:
            verdict = "differs" if "ours" in claim else "reproduced"
        else:
            verdict = "failed"
        rows.append(
            {
                "id": claim["id"],
                "published": claim.get("published", np.nan),
                "reproduced": value,
                "tolerance": claim["tolerance"],
                "verdict": verdict,
                "note": _lack(claim, tables) + _note(claim) if np.isnan(value) else _note(claim),
                "kind": claim["kind"],
                "held_to": held_to,
                "held_within": held_within,
                "difference": value - held_to,
            }
        )
    numbers = dict.fromkeys(["published", "tolerance", "held_to", "held_within"], float)
    return pd.DataFrame(rows, columns=COLUMNS).astype(numbers)


def _lack(claim: Spec, tables: Mapping[str, pd.DataFrame]) -> str:
    """Say why the data give a claim no value."""
    for settings in selections(claim):
        if selected(tables[claim["data"]], settings).empty:
            words = [
                _eta_in_words(value) if name == "eta" else f"{name} = {value}"
                for name, value in settings.items()
            ]
            return f"{claim['data']} has no rows with {', '.join(words)}. "
    return f"{claim['data']} has rows with no {claim['column']}. "


def _note(claim: Spec) -> str:
    methods = dict.fromkeys(
        f"degree {settings['degree']} with {_eta_in_words(settings['eta'])}"
        for settings in selections(claim)
        if {"degree", "eta"} <= settings.keys()
    )
    note = claim["says"] + (f" ({', '.join(methods)})" if methods else "")
    note += f". Tolerance: {claim['basis']}."
    if "ours" in claim:
        note += f" Differs: {claim['why']}. Held to {claim['ours']} within {claim['within']}."
    return note


def _eta_in_words(eta: Any) -> str:
    if isinstance(eta, dict):
        return f"{fraction(eta['above'])} < eta < {fraction(eta['below'])}"
    return f"eta = {fraction(eta)}"


def summary(checked: pd.DataFrame) -> str:
    """Say by how much each failed row missed, and how many rows of each kind have each verdict."""
    lines = []
    for row in checked[checked["verdict"] == "failed"].itertuples():
        origin = "published" if row.held_to == row.published else "held to"
        miss = (
            f"{origin} {row.held_to}, computed {row.reproduced}, "
            f"difference {row.difference:.3g}, tolerance {row.held_within:.3g}. "
        )
        lines.append(f"FAILED {row.id}: {'' if np.isnan(row.reproduced) else miss}{row.note}")
    for kind, words in KINDS.items():
        counts = checked.loc[checked["kind"] == kind, "verdict"].value_counts()
        if len(counts):
            lines.append(", ".join(f"{counts.get(v, 0)} {v}" for v in VERDICTS) + f" ({words})")
    return "\n".join(lines)
