"""Figures and tables, from the data alone."""

# For each plotting rule: the function in src/softiga_studies that draws, the figures, and their
# place in the report.
PLOTS = {
    "two_body_states": ("plots.states:two_body", SETTINGS["two_body_states"], "Figures"),
    "softness": ("plots.softness:draw", SETTINGS["softness"], "Figures"),
    "convergence": ("plots.convergence:draw", SETTINGS["convergence"], "Figures"),
    "box_size": ("plots.box_size:draw", SETTINGS["box_size"], "Figures"),
    "three_body_states": ("plots.states:three_body", SETTINGS["three_body_states"], "Figures"),
    "validation": ("plots.validation:draw", ["validation"], "Validation"),
    **{name: (f"plots.{name}:draw", [name], "Extensions") for name in SETTINGS["extensions"]},
}

for kind, (function, figures, category) in PLOTS.items():

    rule:
        name:
            f"plot_{kind}"
        input:
            data="results/data/{name}.parquet",
        output:
            png=shown("figures/{name}.png", category),
            pdf="figures/{name}.pdf",
        params:
            work=drawn_by(function),
            caption=caption,
        wildcard_constraints:
            name=one_of(figures),
        resources:
            **SMALL_JOB,
        log:
            "results/logs/plot/{name}.log",
        conda:
            ENVIRONMENT
        script:
            "../../scripts/plot.py"


# Tables 1 and 2, as published and as corrected.
rule eigenvalue_table:
    input:
        data="results/data/{name}.parquet",
    output:
        csv=shown("results/tables/{name}.csv", "Tables"),
        md="results/tables/{name}.md",
        tex="results/tables/{name}.tex",
    params:
        work=work("table.py", "tables:eigenvalue_table"),
        caption=caption,
        note=description,
    wildcard_constraints:
        name=one_of(SETTINGS["eigenvalues"]),
    resources:
        **SMALL_JOB,
    log:
        "results/logs/table/{name}.log",
    conda:
        ENVIRONMENT
    script:
        "../../scripts/table.py"


# Tables 3 and 4, beside the paper's times.
use rule eigenvalue_table as timing_table with:
    input:
        data="results/data/{name}.parquet",
        conditions="results/data/{name}_conditions.parquet",
        published=stored("published_times.csv"),
    params:
        work=work("table.py", "tables:timing_table"),
    wildcard_constraints:
        name=one_of(SETTINGS["timing"]),
