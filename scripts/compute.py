"""Run the study that a rule names on its settings and Parquet inputs, and store the table."""

from softiga_studies import jobs

jobs.compute(snakemake, jobs.work(snakemake))
