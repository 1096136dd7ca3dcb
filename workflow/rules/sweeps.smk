"""Sweeps. The wildcard is a file stem made from the name, and never the name itself."""


# Solve those points of a batch that no earlier job has.
rule sweep_batch:
    output:
        data="results/sweep_cache/{sweep}/{batch}.parquet",
    params:
        spec=lambda wildcards: SWEEPS[wildcards.sweep].batches[wildcards.batch],
        code=code("sweep_batch.py"),
        libraries=LIBRARIES,
        retry=lambda wildcards: RETRIES.get((wildcards.sweep, wildcards.batch), ""),
    wildcard_constraints:
        sweep=one_of(SWEEPS),
        batch="[0-9a-f]+",
    resources:
        mem_mb=by_bodies(1000, 6000),
        runtime=by_bodies(20, 120),
    log:
        "results/logs/sweep_batch/{sweep}/{batch}.log",
    conda:
        ENVIRONMENT
    script:
        "../../scripts/sweep_batch.py"


# One tidy table of all points, which reports those that failed.
rule sweep_table:
    input:
        batches,
    output:
        data="results/sweeps/{sweep}.parquet",
        csv="results/sweeps/{sweep}.csv",
    params:
        spec=lambda wildcards: SWEEPS[wildcards.sweep].spec,
        code=code("sweep_table.py"),
    wildcard_constraints:
        sweep=one_of(SWEEPS),
    resources:
        **LARGE_JOB,
    log:
        "results/logs/sweep_table/{sweep}.log",
    conda:
        ENVIRONMENT
    script:
        "../../scripts/sweep_table.py"


# Energies against the parameter with the most values.
use rule plot_validation as plot_sweep with:
    input:
        data="results/sweeps/{sweep}.parquet",
    output:
        png=report("figures/sweeps/{sweep}.png", caption=CAPTION, category="Sweeps"),
        pdf="figures/sweeps/{sweep}.pdf",
    params:
        work=drawn_by("plots.sweep:draw"),
        caption=lambda wildcards: as_text(SWEEPS[wildcards.sweep].caption),
    wildcard_constraints:
        sweep=one_of(SWEEPS),
    resources:
        **LARGE_JOB,
    log:
        "results/logs/plot_sweep/{sweep}.log",
