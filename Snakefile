"""Li & Deng's figures and tables, checked; and the studies and sweeps that go past them."""

from snakemake.utils import min_version

min_version("9.0")


report: "workflow/report/workflow.rst"


# This reads config.yaml, and any --configfile.
include: "workflow/rules/common.smk"
# The replication. figures/README.md leads from each figure and table to its rule and script.
include: "workflow/rules/references.smk"
include: "workflow/rules/figures.smk"
include: "workflow/rules/tables.smk"
include: "workflow/rules/side_checks.smk"
include: "workflow/rules/claims.smk"
# What goes past the paper.
include: "workflow/rules/validation.smk"
include: "workflow/rules/methods.smk"
include: "workflow/rules/studies.smk"
include: "workflow/rules/sweeps.smk"
include: "workflow/rules/extensions.smk"


rule all:
    """Every figure and table of the paper, the study of cost, the claims' check and the article."""
    default_target: True
    input:
        expand("figures/{name}.{kind}", name=PAPER_FIGURES, kind=["png", "pdf"]),
        expand("results/tables/{name}.{kind}", name=PAPER_TABLES, kind=["csv", "md", "tex"]),
        "results/claims.passed",
        "results/replication.md",


rule validation:
    """True against estimated errors."""
    input:
        "figures/validation.png",
        "results/claims_validation.passed",


rule all_trials:
    """Every seeded trial of the two grids for three coordinates. `validation` runs a sample."""
    input:
        "results/claims_all_trials.passed",


rule extensions:
    """Eight studies that the paper left open."""
    input:
        expand("figures/{name}.png", name=[*SETTINGS["extensions"], *FURTHER_STUDIES]),
        expand("results/tables/{name}.md", name=FURTHER_STUDIES),
        "results/claims_extensions.passed",


rule studies:
    """The paper's studies for the problems that the configuration lists under `studies`."""
    input:
        expand("results/studies/{study}.md", study=SETTINGS["studies"]),


rule sweeps:
    """The sweeps that the configuration lists."""
    input:
        expand("results/sweeps/{sweep}.parquet", sweep=USER_SWEEPS),
        expand("figures/sweeps/{sweep}.png", sweep=USER_SWEEPS),
