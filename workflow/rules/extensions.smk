"""The six studies that go past the paper."""


# The errors of the Born-Oppenheimer approximation and of softIGA.
use rule reference as born_oppenheimer with:
    input:
        swept("born_oppenheimer", "exact"),
        swept("born_oppenheimer", "softiga"),
    output:
        data="results/data/born_oppenheimer.parquet",
    params:
        work=computed_by("extensions.born_oppenheimer:compute"),
        spec=extension("born_oppenheimer") | {"problem": base_problem("born_oppenheimer", "exact")},
    log:
        "results/logs/data/born_oppenheimer.log",


# Finite wells beside the contact limit.
use rule reference as universality with:
    input:
        swept("universality", "wells"),
        swept("universality", "contact"),
    output:
        data="results/data/universality.parquet",
    params:
        work=computed_by("extensions.universality:compute"),
        spec=extension("universality"),
    log:
        "results/logs/data/universality.log",


# The mass ratios at which the states of one statistics appear.
use rule reference as onsets with:
    input:
        swept("spectrum", "levels"),
    output:
        data="results/onsets/{statistics}.parquet",
    params:
        work=computed_by("extensions.spectrum:onsets"),
        spec=lambda wildcards: extension("spectrum")
        | {"problem": base_problem("spectrum", "levels"), "statistics": wildcards.statistics},
    wildcard_constraints:
        statistics="boson|fermion",
    resources:
        **LARGE_JOB,
    log:
        "results/logs/onsets/{statistics}.log",


# Every bound state against the mass ratio.
use rule reference as spectrum with:
    input:
        swept("spectrum", "levels"),
        expand("results/onsets/{statistics}.parquet", statistics=["boson", "fermion"]),
    output:
        data="results/data/spectrum.parquet",
    params:
        work=computed_by("extensions.spectrum:compute"),
        spec=extension("spectrum"),
    log:
        "results/logs/data/spectrum.log",


# The paper's system with a third heavy particle.
use rule reference as third_heavy with:
    input:
        swept("third_heavy", "levels"),
        swept("third_heavy", "onset"),
    output:
        data="results/data/third_heavy.parquet",
    params:
        work=computed_by("extensions.third_heavy:compute"),
        spec={},
    resources:
        **LARGE_JOB,
    log:
        "results/logs/data/third_heavy.log",


# The paper's system on a line, in a plane and in space.
use rule reference as dimensions with:
    input:
        swept("dimensions", "levels"),
    output:
        data="results/data/dimensions.parquet",
    params:
        work=computed_by("extensions.dimensions:compute"),
        spec=lambda _: {"problem": base_problem("dimensions", "levels")},
    log:
        "results/logs/data/dimensions.log",


# Orders and condition numbers of cubic and quartic softIGA.
use rule reference as higher_degrees with:
    output:
        data="results/data/higher_degrees.parquet",
    params:
        work=computed_by("extensions.higher_degrees:compute"),
        spec=extension("higher_degrees"),
    resources:
        **LARGE_JOB,
    log:
        "results/logs/data/higher_degrees.log",
