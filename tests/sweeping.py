"""A sweep that is solved in the test's own process, without Snakemake."""

from softiga_studies.sweeps import batch, table
from softiga_studies.sweeps.points import Sweep


def solved(folder, problem, vary):
    """Return the table of a sweep whose journal is in a folder."""
    points = Sweep("s", {"problem": problem, "vary": vary})
    parts = (batch.compute(part, folder / "b.parquet", "") for part in points.batches.values())
    return table.gathered(points.spec, parts)
