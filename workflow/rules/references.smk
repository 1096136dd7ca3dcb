"""The solutions that errors are measured against. They are a cache for every study."""


rule reference:
    """The reference solution of one problem of config.yaml."""
    output:
        data="results/references/{name}.parquet",
    params:
        spec=lambda wildcards: configuration.reference(SETTINGS, wildcards.name),
        code=code("paper/reference.py", without=idle_parts),
        libraries=LIBRARIES,
    wildcard_constraints:
        name=one_of(SETTINGS["problems"]),
    resources:
        **SMALL_JOB,
    log:
        "results/logs/references/{name}.log",
    conda:
        ENVIRONMENT
    script:
        "../../scripts/paper/reference.py"
