"""The top of each method's spectrum, and by how much it lies below that of the plain method."""

import pandas as pd

from softiga_studies import jobs, parquet, remarks, tables

NOTE = (
    "On {elements} elements. A fall is against the same degree and continuity with η = 0 and with "
    "its outliers. Those are the modes above the spectrum of the outlier-free splines by more than "
    "5 % of its range, and are counted only for the greatest continuity."
)
FORMATS = {
    "unknowns": ".0f",
    "branches": ".0f",
    "outliers": ".0f",
    "top_eigenvalue": ".4e",
    "its_fall": "z.1%",
    "condition_number": ".4e",
    "condition_fall": "z.1%",
}


def laid_out(data: pd.DataFrame) -> pd.DataFrame:
    """Return a row for each method."""
    rows = []
    for label, curve in data.groupby("label", sort=False):
        first = curve.iloc[0]
        # A fall of an eigenvalue that is not positive would mean nothing.
        is_positive = first["top"] > 0 and first["plain_over_top"] > 0
        rows.append(
            {
                "method": label,
                **first[["unknowns", "branches", "outliers"]],
                "top_eigenvalue": first["top"],
                "its_fall": 1 - 1 / first["plain_over_top"] if is_positive else None,
                "condition_number": first["condition"],
                "condition_fall": 1 - 1 / first["plain_over_condition"],
                "remarks": "\n".join(remarks.of(curve)),
            }
        )
    return pd.DataFrame(rows)


with jobs.logged(snakemake):
    data, spec = parquet.read(snakemake.input.data)
    tables.write(laid_out(data), FORMATS, NOTE.format(elements=spec["elements"]), snakemake.output)
