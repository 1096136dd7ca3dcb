"""Draw a table with the function that a rule names, given the settings stored with the table."""

from softiga_studies import jobs, parquet
from softiga_studies.plots import style

with jobs.logged(snakemake):
    draw, data = jobs.work(snakemake), parquet.read(snakemake.input.data)
    style.save(lambda: draw(*data), snakemake.output.png, snakemake.output.pdf)
