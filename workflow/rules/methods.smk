"""These three studies of the soft methods are our own. Each takes any problem.

The wildcard `name` is an entry in the section of config.yaml that the rule reads.
"""


rule whole_spectrum:
    """The error of every eigenvalue of a mesh."""
    input:
        references(study("whole_spectrum")),
    output:
        data="results/data/{name}.parquet",
    params:
        spec=study("whole_spectrum"),
        code=code("methods/whole_spectrum.py"),
        libraries=LIBRARIES,
    wildcard_constraints:
        name=one_of(SETTINGS["whole_spectrum"]),
    resources:
        **LARGE_JOB,
    log:
        "results/logs/data/{name}.log",
    conda:
        ENVIRONMENT
    script:
        "../../scripts/methods/whole_spectrum.py"


rule plot_whole_spectrum:
    """Draw that study."""
    input:
        data="results/data/{name}.parquet",
    output:
        png=shown("figures/{name}.png", "Figures"),
        pdf="figures/{name}.pdf",
    params:
        caption=caption,
        code=code("methods/plot_whole_spectrum.py"),
    wildcard_constraints:
        name=one_of(SETTINGS["whole_spectrum"]),
    resources:
        **SMALL_JOB,
    log:
        "results/logs/plot/{name}.log",
    conda:
        ENVIRONMENT
    script:
        "../../scripts/methods/plot_whole_spectrum.py"


rule whole_spectrum_table:
    """Lay out its outliers, top eigenvalues and condition numbers."""
    input:
        data="results/data/{name}.parquet",
    output:
        csv=shown("results/tables/{name}.csv", "Tables"),
        md="results/tables/{name}.md",
        tex="results/tables/{name}.tex",
    params:
        caption=caption,
        code=code("methods/whole_spectrum_table.py"),
    wildcard_constraints:
        name=one_of(SETTINGS["whole_spectrum"]),
    resources:
        **SMALL_JOB,
    log:
        "results/logs/table/{name}.log",
    conda:
        ENVIRONMENT
    script:
        "../../scripts/methods/whole_spectrum_table.py"


rule function_errors:
    """The errors of wave functions in L2 and H1. The rule convergence_table lays out their orders."""
    input:
        references(study("function_errors")),
    output:
        data="results/data/{name}.parquet",
    params:
        spec=study("function_errors"),
        code=code("methods/function_errors.py"),
        libraries=LIBRARIES,
    wildcard_constraints:
        name=one_of(SETTINGS["function_errors"]),
    resources:
        **LARGE_JOB,
    log:
        "results/logs/data/{name}.log",
    conda:
        ENVIRONMENT
    script:
        "../../scripts/methods/function_errors.py"


rule plot_function_errors:
    """Draw that study."""
    input:
        data="results/data/{name}.parquet",
    output:
        png=shown("figures/{name}.png", "Figures"),
        pdf="figures/{name}.pdf",
    params:
        caption=caption,
        code=code("methods/plot_function_errors.py"),
    wildcard_constraints:
        name=one_of(SETTINGS["function_errors"]),
    resources:
        **SMALL_JOB,
    log:
        "results/logs/plot/{name}.log",
    conda:
        ENVIRONMENT
    script:
        "../../scripts/methods/plot_function_errors.py"


rule cost:
    """The error against unknowns, non-zeros and time, measured with no other job on the machine."""
    input:
        references(study("cost")),
    output:
        data="results/data/{name}.parquet",
    params:
        spec=study("cost"),
        code=code("methods/cost.py"),
        libraries=LIBRARIES,
    wildcard_constraints:
        name=one_of(SETTINGS["cost"]),
    threads: 4096  # clipped to --cores, so that the job has them all
    resources:
        **SMALL_JOB,
    log:
        "results/logs/data/{name}.log",
    conda:
        ENVIRONMENT
    script:
        "../../scripts/methods/cost.py"


rule plot_cost:
    """Draw that study."""
    input:
        data="results/data/{name}.parquet",
    output:
        png=shown("figures/{name}.png", "Figures"),
        pdf="figures/{name}.pdf",
    params:
        costs=["unknowns", "nonzeros", "median"],
        caption=caption,
        code=code("methods/plot_cost.py"),
    wildcard_constraints:
        name=one_of(SETTINGS["cost"]),
    resources:
        **SMALL_JOB,
    log:
        "results/logs/plot/{name}.log",
    conda:
        ENVIRONMENT
    script:
        "../../scripts/methods/plot_cost.py"


rule plot_cost_untimed:
    """Draw it without the times, for the article, whose pictures are the same on every machine."""
    input:
        data="results/data/{name}.parquet",
    output:
        png="figures/{name}_untimed.png",
        pdf="figures/{name}_untimed.pdf",
    params:
        costs=["unknowns", "nonzeros"],
        code=code("methods/plot_cost.py"),
    wildcard_constraints:
        name=one_of(SETTINGS["cost"]),
    resources:
        **SMALL_JOB,
    log:
        "results/logs/plot/{name}_untimed.log",
    conda:
        ENVIRONMENT
    script:
        "../../scripts/methods/plot_cost.py"


rule cost_table:
    """Lay out its errors and costs on one mesh."""
    input:
        data="results/data/{name}.parquet",
    output:
        csv=shown("results/tables/{name}.csv", "Tables"),
        md="results/tables/{name}.md",
        tex="results/tables/{name}.tex",
    params:
        caption=caption,
        code=code("methods/cost_table.py"),
    wildcard_constraints:
        name=one_of(SETTINGS["cost"]),
    resources:
        **SMALL_JOB,
    log:
        "results/logs/table/{name}.log",
    conda:
        ENVIRONMENT
    script:
        "../../scripts/methods/cost_table.py"
