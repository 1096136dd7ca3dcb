"""The orders of a study of eigenvalues or wave functions: a row for each of its curves."""

import pandas as pd

from softiga_studies import jobs, parquet, remarks, tables

NOTE = (
    "Each order is fitted to the finest meshes, four at most, whose errors lie above the "
    "reference's own. The expected one is that of a smooth problem."
)
FORMATS = {"order": ".2f", "error_on_finest": ".2e"}


def laid_out(data: pd.DataFrame) -> pd.DataFrame:
    """Return a row for each curve. It has the order, and the error on the finest mesh."""
    keys = [key for key in ("problem", "state", "norm") if key in data]
    data = data.drop_duplicates([*keys, "label", "elements"])
    rows = []
    for (problem, *values, label), curve in data.groupby([*keys, "label"], sort=False):
        fitted = curve["elements"][curve["fitted"]]
        rows.append(
            {
                "problem": problem,
                "method": label,
                **dict(zip(keys[1:], values, strict=True)),
                "order": curve["order"].iloc[0],
                "expected": curve["expected_order"].iloc[0],
                "fitted_elements": f"{fitted.min()} to {fitted.max()}" if len(fitted) > 1 else None,
                "error_on_finest": curve["error"][curve["elements"].idxmax()],
                "remarks": "\n".join(remarks.of(curve)),
            }
        )
    table = pd.DataFrame(rows).sort_values(keys, kind="stable")
    return table if table["problem"].nunique() > 1 else table.drop(columns="problem")


with jobs.logged(snakemake):
    tables.write(laid_out(parquet.read(snakemake.input.data)[0]), FORMATS, NOTE, snakemake.output)
