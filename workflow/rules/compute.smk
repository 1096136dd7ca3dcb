"""The paper's data.

A rule names the function in src/softiga_studies that does its work, and the settings that it
depends on. What it does not state, it inherits: `reference` holds the resources, environment and
script of every computing rule.
"""


# A septic solution, cached for every study that needs it.
rule reference:
    output:
        data="results/references/{name}.parquet",
    params:
        work=computed_by("paper.reference:compute"),
        spec=lambda wildcards: configuration.reference(SETTINGS, wildcards.name),
    wildcard_constraints:
        name=one_of(SETTINGS["problems"]),
    resources:
        **SMALL_JOB,
    log:
        "results/logs/references/{name}.log",
    conda:
        ENVIRONMENT
    script:
        "../../scripts/compute.py"


# Two-body wave functions by each method.
use rule reference as two_body_states with:
    input:
        references(study("two_body_states")),
    output:
        data="results/data/{name}.parquet",
    params:
        work=computed_by("paper.states:two_body"),
        spec=study("two_body_states"),
    wildcard_constraints:
        name=one_of(SETTINGS["two_body_states"]),
    log:
        "results/logs/data/{name}.log",


# The error against eta.
use rule two_body_states as softness with:
    input:
        references(study("softness")),
    params:
        work=computed_by("paper.softness:compute"),
        spec=study("softness"),
    wildcard_constraints:
        name=one_of(SETTINGS["softness"]),


# The error against the mesh.
use rule two_body_states as convergence with:
    input:
        references(study("convergence")),
    params:
        work=computed_by("paper.convergence:compute"),
        spec=study("convergence"),
    wildcard_constraints:
        name=one_of(SETTINGS["convergence"]),


# The error against the size of the box.
use rule two_body_states as box_size with:
    input:
        references(study("box_size")),
    params:
        work=computed_by("paper.box_size:compute"),
        spec=study("box_size"),
    wildcard_constraints:
        name=one_of(SETTINGS["box_size"]),


# Three-body wave functions.
use rule two_body_states as three_body_states with:
    input:
        [],
    params:
        work=computed_by("paper.states:three_body"),
        spec=study("three_body_states"),
    wildcard_constraints:
        name=one_of(SETTINGS["three_body_states"]),


# Three-body eigenvalues by each method.
use rule two_body_states as eigenvalues with:
    input:
        references(study("eigenvalues")),
    params:
        work=computed_by("paper.eigenvalues:compute"),
        spec=study("eigenvalues"),
    wildcard_constraints:
        name=one_of(SETTINGS["eigenvalues"]),


# Running times, measured with no other job on the machine.
use rule two_body_states as timing with:
    input:
        [],
    params:
        work=computed_by("paper.timing:times"),
        spec=study("timing"),
    wildcard_constraints:
        name=one_of(SETTINGS["timing"]),
    threads: 4096  # clipped to --cores, so that the job has them all


# Condition numbers of the problems that are timed.
use rule reference as conditions with:
    output:
        data="results/data/{name}_conditions.parquet",
    params:
        work=computed_by("paper.timing:conditions"),
        spec=study("timing"),
    wildcard_constraints:
        name=one_of(SETTINGS["timing"]),
    log:
        "results/logs/data/{name}_conditions.log",


# Solves for the statements that no figure or table shows.
use rule reference as side_checks with:
    input:
        references(side_checks),
    output:
        data="results/data/side_checks.parquet",
    params:
        work=computed_by("paper.side_checks:compute"),
        spec=side_checks,
    log:
        "results/logs/data/side_checks.log",
