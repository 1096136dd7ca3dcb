"""The paper's tables. Each has rules that compute its data and one that lays it out.

The wildcard `name` is a table, such as table_1, in the section of config.yaml that the rule reads.
"""


rule eigenvalues:
    """Tables 1 and 2: three-body eigenvalues by each method."""
    input:
        references(study("eigenvalues")),
    output:
        data="results/data/{name}.parquet",
    params:
        spec=study("eigenvalues"),
        code=code("paper/eigenvalues.py"),
        libraries=LIBRARIES,
    wildcard_constraints:
        name=one_of(SETTINGS["eigenvalues"]),
    resources:
        **SMALL_JOB,
    log:
        "results/logs/data/{name}.log",
    conda:
        ENVIRONMENT
    script:
        "../../scripts/paper/eigenvalues.py"


rule eigenvalue_table:
    """Lay out Tables 1 and 2, beside the paper's values."""
    input:
        data="results/data/{name}.parquet",
    output:
        csv=shown("results/tables/{name}.csv", "Tables"),
        md="results/tables/{name}.md",
        tex="results/tables/{name}.tex",
    params:
        printed=printed("energy", "error"),
        caption=caption,
        note=description,
        code=code("paper/eigenvalue_table.py"),
    wildcard_constraints:
        name=one_of(SETTINGS["eigenvalues"]),
    resources:
        **SMALL_JOB,
    log:
        "results/logs/table/{name}.log",
    conda:
        ENVIRONMENT
    script:
        "../../scripts/paper/eigenvalue_table.py"


rule timing:
    """Tables 3 and 4: running times, measured with no other job on the machine."""
    output:
        data="results/data/{name}.parquet",
    params:
        spec=study("timing"),
        code=code("paper/timing.py"),
        libraries=LIBRARIES,
    wildcard_constraints:
        name=one_of(SETTINGS["timing"]),
    threads: 4096  # clipped to --cores, so that the job has them all
    resources:
        **SMALL_JOB,
    log:
        "results/logs/data/{name}.log",
    conda:
        ENVIRONMENT
    script:
        "../../scripts/paper/timing.py"


rule conditions:
    """Condition numbers of the problems that are timed, for Tables 3 and 4 and the study of cost."""
    output:
        data="results/data/{name}_conditions.parquet",
    params:
        spec=study("timing", "cost"),
        code=code("paper/conditions.py"),
        libraries=LIBRARIES,
    wildcard_constraints:
        name=one_of([*SETTINGS["timing"], *SETTINGS["cost"]]),
    resources:
        **SMALL_JOB,
    log:
        "results/logs/data/{name}_conditions.log",
    conda:
        ENVIRONMENT
    script:
        "../../scripts/paper/conditions.py"


rule timing_table:
    """Lay out Tables 3 and 4, beside the paper's times."""
    input:
        data="results/data/{name}.parquet",
        conditions="results/data/{name}_conditions.parquet",
        published=stored("published_times.csv"),
    output:
        csv=shown("results/tables/{name}.csv", "Tables"),
        md="results/tables/{name}.md",
        tex="results/tables/{name}.tex",
    params:
        caption=caption,
        note=description,
        code=code("paper/timing_table.py"),
    wildcard_constraints:
        name=one_of(SETTINGS["timing"]),
    resources:
        **SMALL_JOB,
    log:
        "results/logs/table/{name}.log",
    conda:
        ENVIRONMENT
    script:
        "../../scripts/paper/timing_table.py"
