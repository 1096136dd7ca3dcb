"""A verdict on each stored claim."""

from softiga_studies import claims, config, jobs, tables

with jobs.logged(snakemake):
    groups = claims.applicable(config.load_yaml(snakemake.input.claims), snakemake.params.lacking)
    checked = claims.check(groups, jobs.tables(snakemake))
    tables.write_csv(checked, snakemake.output.csv)
