"""Tables 1 and 2: a row for each method, with the paper's values beside ours."""

import numpy as np
import pandas as pd

from softiga_studies import claims, jobs, parquet, remarks, tables
from softiga_studies.config import Spec, is_general

FORMATS = {"lambda": ".10f", "error": ".4e", "difference": ".1e"}  # the first two as in the paper
GENERAL_FORMATS = {"lambda": "#.13g", "error": ".2e"}  # for energies of any size
GENERAL_NOTE = (
    "The methods have {elements} elements, and their errors are against the reference, which has "
    "the same box. The first two errors of each state are estimates of those solutions' own."
)


def laid_out(data: pd.DataFrame, printed: list[Spec]) -> pd.DataFrame:
    """Return a row for each method, with a column for each quantity and state."""
    data = data.rename(columns={"energy": "lambda"})
    quantities = ["lambda", "error"]
    if printed:
        data["paper_lambda"] = paper_column(data, printed, "energy")
        data["paper_error"] = paper_column(data, printed, "error")
        data["difference"] = data["lambda"] - data["paper_lambda"]
        quantities += ["paper_lambda", "difference", "paper_error"]

    rows = []
    data["name"] = tables.method_names(data)
    for name, states in data.groupby("name", sort=False):
        row = {"method": name}
        for quantity in quantities:
            for state, value in zip(states["state"], states[quantity], strict=True):
                row[f"{quantity}_{state}"] = value
        if said := remarks.of(states):
            row["remarks"] = "\n".join(said)
        rows.append(row)
    return pd.DataFrame(rows)


def by_state(data: pd.DataFrame) -> pd.DataFrame:
    """Return a row for each state and method, which suits a problem with any number of states.

    Each state starts with its solution with no box and its reference, and their own errors.
    """
    is_reference = data["method"] == "reference"
    parts = [
        (data[is_reference].assign(label="No box", remarks=""), "whole_energy", "whole_error"),
        (data[is_reference].assign(label="Reference", remarks=""), "energy", "own_error"),
        (data[~is_reference], "energy", "error"),
    ]
    headings = ["method", "state", "lambda", "error", "remarks"]
    blocks = [
        part[["label", "state", energy, error, "remarks"]].set_axis(headings, axis="columns")
        for part, energy, error in parts
    ]
    return pd.concat(blocks).sort_values("state", kind="stable")


def paper_column(data: pd.DataFrame, printed: list[Spec], column: str) -> pd.Series:
    """Return the paper's value for each row of the data, or NaN where it has no such row."""
    values = pd.Series(np.nan, data.index)
    for value in printed:
        if value["column"] == column:
            values[claims.selected(data, value["rows"]).index] = value["published"]
    return values


with jobs.logged(snakemake):
    data, spec = parquet.read(snakemake.input.data)
    if is_general(spec["cases"][spec["problem"]]):
        note = GENERAL_NOTE.format(elements=spec["elements"])
        tables.write(by_state(data), GENERAL_FORMATS, note, snakemake.output)
    else:
        table = laid_out(data, snakemake.params.printed)
        formats = {name: form for name in table for word, form in FORMATS.items() if word in name}
        tables.write(table, formats, snakemake.params.note, snakemake.output)
