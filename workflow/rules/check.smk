"""The checks: of claims, and of the error bars."""


# A verdict on each stored claim.
rule claims:
    input:
        claimed_data,
        claims=claims_file,
    output:
        csv=shown("results/{name}.csv", "Verdicts"),
    params:
        caption=caption,
        code=code("claims.py"),
    wildcard_constraints:
        name=one_of(CHECKS),
    resources:
        **SMALL_JOB,
    log:
        "results/logs/claims/{name}.log",
    conda:
        ENVIRONMENT
    script:
        "../../scripts/claims.py"


# Fail if a claim did. It is a rule apart so that the table of verdicts is kept.
rule verdict:
    input:
        csv="results/{name}.csv",
    output:
        passed="results/{name}.passed",
    params:
        code=code("verdict.py"),
    wildcard_constraints:
        name=one_of(CHECKS),
    resources:
        **SMALL_JOB,
    log:
        "results/logs/verdict/{name}.log",
    conda:
        ENVIRONMENT
    script:
        "../../scripts/verdict.py"


# Solve a group of problems whose answers are known.
use rule reference as validate with:
    output:
        data="results/validation/{group}.parquet",
    params:
        work=computed_by("validation.run:compute"),
        spec=lambda wildcards: {"group": wildcards.group, **SETTINGS["validation"]},
    wildcard_constraints:
        group=one_of(VALIDATION_GROUPS),
    resources:
        **LARGE_JOB,
    log:
        "results/logs/validation/{group}.log",


use rule reference as gather_validation with:
    input:
        expand("results/validation/{group}.parquet", group=VALIDATION_GROUPS),
    output:
        data="results/data/validation.parquet",
    params:
        work=computed_by("validation.run:gathered"),
        spec=SETTINGS["validation"],
    log:
        "results/logs/data/validation.log",


# Seeded problems with exact answers, over many decades of every scale.
use rule reference as some_trials with:
    output:
        data="results/trials/{part}.parquet",
    params:
        work=computed_by("validation.trials:compute"),
        spec=lambda wildcards: {"part": wildcards.part},
    wildcard_constraints:
        part="more|rest",
    resources:
        **LARGE_JOB,
    priority: 1  # they are the longest jobs
    log:
        "results/logs/trials/{part}.log",


use rule reference as trials with:
    input:
        expand("results/trials/{part}.parquet", part=["more", "rest"]),
    output:
        data="results/data/trials.parquet",
    params:
        work=computed_by("validation.run:gathered"),
        spec={},
    log:
        "results/logs/data/trials.log",
