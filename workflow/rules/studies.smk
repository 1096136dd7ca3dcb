"""These rules make the tables of orders and of the best eta, and the page of a user's study.

softiga_studies/studies.py writes the study `morse` out as entries such as studies/morse/softness, so the
other rule files make the rest of it.
"""


rule convergence_table:
    """Lay out the fitted orders of a figure of convergence, of eigenvalues or of wave functions."""
    input:
        data="results/data/{name}.parquet",
    output:
        csv=shown("results/tables/{name}.csv", "Tables"),
        md="results/tables/{name}.md",
        tex="results/tables/{name}.tex",
    params:
        caption=caption,
        code=code("paper/convergence_table.py"),
    wildcard_constraints:
        name=one_of([*SETTINGS["convergence"], *SETTINGS["function_errors"]]),
    resources:
        **SMALL_JOB,
    log:
        "results/logs/table/{name}.log",
    conda:
        ENVIRONMENT
    script:
        "../../scripts/paper/convergence_table.py"


rule softness_table:
    """Lay out the best eta of a figure of the softness."""
    input:
        data="results/data/{name}.parquet",
    output:
        csv=shown("results/tables/{name}.csv", "Tables"),
        md="results/tables/{name}.md",
        tex="results/tables/{name}.tex",
    params:
        caption=caption,
        code=code("paper/softness_table.py"),
    wildcard_constraints:
        name=one_of(SETTINGS["softness"]),
    resources:
        **SMALL_JOB,
    log:
        "results/logs/table/{name}.log",
    conda:
        ENVIRONMENT
    script:
        "../../scripts/paper/softness_table.py"


rule study_summary:
    """One page with the figures and tables of a study."""
    input:
        study_outputs,
        reference="results/references/studies/{study}.parquet",
    output:
        page="results/studies/{study}.md",
    params:
        parts=study_parts,
        code=code("study_summary.py"),
    wildcard_constraints:
        study=one_of(SETTINGS["studies"]),
    resources:
        **SMALL_JOB,
    log:
        "results/logs/studies/{study}.log",
    conda:
        ENVIRONMENT
    script:
        "../../scripts/study_summary.py"
