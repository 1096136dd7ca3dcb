"""The check of the error bars against problems whose answers are known."""


rule validate:
    """Solve a group of those problems to each tolerance."""
    output:
        data="results/validation/{group}.parquet",
    params:
        spec=lambda wildcards: {"group": wildcards.group, **SETTINGS["validation"]},
        code=code("validation/validate.py"),
        libraries=LIBRARIES,
    wildcard_constraints:
        group=one_of(VALIDATION_GROUPS),
    resources:
        **LARGE_JOB,
    log:
        "results/logs/validation/{group}.log",
    conda:
        ENVIRONMENT
    script:
        "../../scripts/validation/validate.py"


rule gather_validation:
    """All groups in one table."""
    input:
        expand("results/validation/{group}.parquet", group=VALIDATION_GROUPS),
    output:
        data="results/data/validation.parquet",
    params:
        spec=SETTINGS["validation"],
        code=code("validation/gather.py"),
        libraries=LIBRARIES,
    resources:
        **SMALL_JOB,
    log:
        "results/logs/data/validation.log",
    conda:
        ENVIRONMENT
    script:
        "../../scripts/validation/gather.py"


rule plot_validation:
    """Draw the true against the estimated errors."""
    input:
        data="results/data/{name}.parquet",
    output:
        png=shown("figures/{name}.png", "Validation"),
        pdf="figures/{name}.pdf",
    params:
        caption=caption,
        code=code("validation/plot_validation.py"),
    wildcard_constraints:
        name="validation",
    resources:
        **SMALL_JOB,
    log:
        "results/logs/plot/{name}.log",
    conda:
        ENVIRONMENT
    script:
        "../../scripts/validation/plot_validation.py"


rule some_trials:
    """Seeded problems with exact answers, over many decades of every scale."""
    output:
        data="results/trials/{part}.parquet",
    params:
        spec=lambda wildcards: {"part": wildcards.part},
        code=code("validation/trials.py"),
        libraries=LIBRARIES,
    wildcard_constraints:
        part="more|terms|rest",
    priority: 1  # they are the longest jobs
    resources:
        **LARGE_JOB,
    log:
        "results/logs/trials/{part}.log",
    conda:
        ENVIRONMENT
    script:
        "../../scripts/validation/trials.py"


rule trials:
    """All parts of the trials in one table."""
    input:
        expand("results/trials/{part}.parquet", part=["more", "terms", "rest"]),
    output:
        data="results/data/trials.parquet",
    params:
        spec={},
        code=code("validation/gather.py"),
        libraries=LIBRARIES,
    resources:
        **SMALL_JOB,
    log:
        "results/logs/data/trials.log",
    conda:
        ENVIRONMENT
    script:
        "../../scripts/validation/gather.py"


rule family_of_trials:
    """Every seed of a family of three coordinates, of which `some_trials` runs the first few."""
    output:
        data="results/all_trials/{family}.parquet",
    params:
        spec=lambda wildcards: {"family": wildcards.family},
        code=code("validation/family_of_trials.py"),
        libraries=LIBRARIES,
    wildcard_constraints:
        family=one_of(THREE_COORDINATE_FAMILIES),
    resources:
        **LARGE_JOB,
    log:
        "results/logs/all_trials/{family}.log",
    conda:
        ENVIRONMENT
    script:
        "../../scripts/validation/family_of_trials.py"


rule gather_all_trials:
    """Those families in one table."""
    input:
        expand("results/all_trials/{family}.parquet", family=THREE_COORDINATE_FAMILIES),
    output:
        data="results/data/all_trials.parquet",
    params:
        spec={},
        code=code("validation/gather.py"),
        libraries=LIBRARIES,
    resources:
        **SMALL_JOB,
    log:
        "results/logs/data/all_trials.log",
    conda:
        ENVIRONMENT
    script:
        "../../scripts/validation/gather.py"
