"""The error and the cost of each method, on one mesh."""

import pandas as pd

from softiga_studies import jobs, parquet, tables

NOTE = (
    "The ground state on {elements} elements. `over_plain` is the error over that of the same "
    "degree with η = 0, and `over_next` over that of plain IGA of the next degree. A time is the "
    "median of {repeats} whole solves, on one thread."
)
FORMATS = {"error": ".2e", "seconds": ".4f", "over_plain": ".3g", "over_next": ".3g"}


def laid_out(data: pd.DataFrame) -> pd.DataFrame:
    """Return a row for each method, on the finest of the meshes with the most measured errors."""
    ground = data[data["state"] == 1]
    measured = (ground["error"] > ground["floor"]).groupby(ground["elements"]).sum()
    mesh = ground[ground["elements"] == measured.index[measured == measured.max()].max()]
    mesh = mesh.assign(method=mesh["label"], seconds=mesh["median"])
    return mesh[["method", "elements", "unknowns", "nonzeros", *FORMATS, "remarks"]]


with jobs.logged(snakemake):
    data, spec = parquet.read(snakemake.input.data)
    table = laid_out(data)
    note = NOTE.format(elements=table.pop("elements").iloc[0], repeats=spec["repeats"])
    tables.write(table, FORMATS, note, snakemake.output)
