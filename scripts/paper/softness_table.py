"""The best eta of a study of the softness: a row for each state and sweep."""

import pandas as pd

from softiga_studies import jobs, parquet, remarks, tables

NOTE = (
    "The best η is that at which the error passes zero, on {elements} elements. `over_auto` is its "
    "ratio to `eta: auto`."
)
FORMATS = {
    "best_eta": ".4e",
    "inverse": ".5g",
    "over_auto": ".3f",
    "swept_to": ".4e",
    "error_at_eta_0": ".2e",
}


def laid_out(data: pd.DataFrame) -> pd.DataFrame:
    """Return a row for each curve."""
    rows = []
    for (state, sweep), curve in data.groupby(["state", "sweep"], sort=False):
        best = curve["best_eta"].max()  # it is NaN in the rows of an unbound state
        rows.append(
            {
                "method": sweep,
                "state": state,
                "best_eta": best,
                "inverse": 1 / best,
                "over_auto": best / curve["automatic_eta"].iloc[0],
                "swept_to": curve["eta"].max(),
                "error_at_eta_0": curve["error"].iloc[0],
                "remarks": "\n".join(remarks.of(curve)),
            }
        )
    return pd.DataFrame(rows).sort_values("state", kind="stable")


with jobs.logged(snakemake):
    data, spec = parquet.read(snakemake.input.data)
    tables.write(laid_out(data), FORMATS, NOTE.format(elements=spec["elements"]), snakemake.output)
