"""Tables 3 and 4: our times and condition numbers, beside the paper's times."""

import pandas as pd

from softiga_studies import jobs, parquet, tables
from softiga_studies.methods import fraction

# The heading and the format of each column of the data that is shown.
COLUMNS = {
    "median": ("median_s", ".4f"),
    "fastest": ("fastest_s", ".4f"),
    "slowest": ("slowest_s", ".4f"),
    "seconds": ("paper_matlab_s_other_machine", ".3f"),
    "condition": ("condition_number", ".3e"),
}


def laid_out(times: pd.DataFrame, conditions: pd.DataFrame, paper: pd.DataFrame) -> pd.DataFrame:
    """Return a row for each method and mesh. One that the paper lacks has no time of the paper."""
    ours = conditions.merge(times)
    ours["eta"] = ours["eta"].map(fraction)
    both = ours.merge(paper, how="left", on=["degree", "eta", "elements"])
    both["method"] = tables.method_names(both)
    headings = {name: heading for name, (heading, _) in COLUMNS.items()}
    return both[["method", "elements", *COLUMNS]].rename(columns=headings)


with jobs.logged(snakemake):
    published = pd.read_csv(snakemake.input.published, comment="#", dtype={"eta": str})
    table = laid_out(
        parquet.read(snakemake.input.data)[0],
        parquet.read(snakemake.input.conditions)[0],
        published[published["table"] == snakemake.wildcards.name],
    )
    tables.write(table, dict(COLUMNS.values()), snakemake.params.note, snakemake.output)
