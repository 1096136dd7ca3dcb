"""Lay out a table with the function that a rule names, and write it as CSV, Markdown and LaTeX."""

from softiga_studies import jobs, tables

with jobs.logged(snakemake):
    table, formats = jobs.work(snakemake)(**snakemake.input)
    tables.write(table, formats, snakemake.params.note, snakemake.output)
