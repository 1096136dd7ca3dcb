"""Solve those points of a batch that no earlier job has."""

from pathlib import Path

from softiga_studies import jobs
from softiga_studies.sweeps import batch

output = Path(snakemake.output.data)
jobs.compute(snakemake, lambda spec, _: batch.compute(spec, output, snakemake.params.code))
