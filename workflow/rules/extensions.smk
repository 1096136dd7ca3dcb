"""The studies that go past the paper, except those of methods.smk, which take any problem."""


rule born_oppenheimer:
    """The errors of the Born-Oppenheimer approximation and of softIGA."""
    input:
        swept("born_oppenheimer", "exact"),
        swept("born_oppenheimer", "softiga"),
    output:
        data="results/data/born_oppenheimer.parquet",
    params:
        spec=extension("born_oppenheimer") | {"problem": base_problem("born_oppenheimer", "exact")},
        code=code("extensions/born_oppenheimer.py"),
        libraries=LIBRARIES,
    resources:
        **SMALL_JOB,
    log:
        "results/logs/data/born_oppenheimer.log",
    conda:
        ENVIRONMENT
    script:
        "../../scripts/extensions/born_oppenheimer.py"


rule plot_born_oppenheimer:
    """Draw that study."""
    input:
        data="results/data/{name}.parquet",
    output:
        png=shown("figures/{name}.png", "Extensions"),
        pdf="figures/{name}.pdf",
    params:
        caption=caption,
        code=code("extensions/plot_born_oppenheimer.py"),
    wildcard_constraints:
        name="born_oppenheimer",
    resources:
        **SMALL_JOB,
    log:
        "results/logs/plot/{name}.log",
    conda:
        ENVIRONMENT
    script:
        "../../scripts/extensions/plot_born_oppenheimer.py"


rule universality:
    """Finite wells beside the contact limit."""
    input:
        swept("universality", "wells"),
        swept("universality", "contact"),
    output:
        data="results/data/universality.parquet",
    params:
        spec=extension("universality"),
        code=code("extensions/universality.py"),
        libraries=LIBRARIES,
    resources:
        **SMALL_JOB,
    log:
        "results/logs/data/universality.log",
    conda:
        ENVIRONMENT
    script:
        "../../scripts/extensions/universality.py"


rule plot_universality:
    """Draw that study."""
    input:
        data="results/data/{name}.parquet",
    output:
        png=shown("figures/{name}.png", "Extensions"),
        pdf="figures/{name}.pdf",
    params:
        caption=caption,
        code=code("extensions/plot_universality.py"),
    wildcard_constraints:
        name="universality",
    resources:
        **SMALL_JOB,
    log:
        "results/logs/plot/{name}.log",
    conda:
        ENVIRONMENT
    script:
        "../../scripts/extensions/plot_universality.py"


rule onsets:
    """The mass ratios at which the states of one statistics appear."""
    input:
        swept("spectrum", "levels"),
    output:
        data="results/onsets/{statistics}.parquet",
    params:
        spec=lambda wildcards: extension("spectrum")
        | {"problem": base_problem("spectrum", "levels"), "statistics": wildcards.statistics},
        code=code("extensions/onsets.py"),
        libraries=LIBRARIES,
    wildcard_constraints:
        statistics="boson|fermion",
    resources:
        **LARGE_JOB,
    log:
        "results/logs/onsets/{statistics}.log",
    conda:
        ENVIRONMENT
    script:
        "../../scripts/extensions/onsets.py"


rule spectrum:
    """Every bound state against the mass ratio."""
    input:
        swept("spectrum", "levels"),
        expand("results/onsets/{statistics}.parquet", statistics=["boson", "fermion"]),
    output:
        data="results/data/spectrum.parquet",
    params:
        spec=extension("spectrum"),
        code=code("extensions/spectrum.py"),
        libraries=LIBRARIES,
    resources:
        **SMALL_JOB,
    log:
        "results/logs/data/spectrum.log",
    conda:
        ENVIRONMENT
    script:
        "../../scripts/extensions/spectrum.py"


rule plot_spectrum:
    """Draw that study."""
    input:
        data="results/data/{name}.parquet",
    output:
        png=shown("figures/{name}.png", "Extensions"),
        pdf="figures/{name}.pdf",
    params:
        caption=caption,
        code=code("extensions/plot_spectrum.py"),
    wildcard_constraints:
        name="spectrum",
    resources:
        **SMALL_JOB,
    log:
        "results/logs/plot/{name}.log",
    conda:
        ENVIRONMENT
    script:
        "../../scripts/extensions/plot_spectrum.py"


rule third_heavy:
    """The paper's system with a third heavy particle."""
    input:
        swept("third_heavy", "levels"),
        swept("third_heavy", "onset"),
    output:
        data="results/data/third_heavy.parquet",
    params:
        spec={},
        code=code("extensions/third_heavy.py"),
        libraries=LIBRARIES,
    resources:
        **LARGE_JOB,
    log:
        "results/logs/data/third_heavy.log",
    conda:
        ENVIRONMENT
    script:
        "../../scripts/extensions/third_heavy.py"


rule plot_third_heavy:
    """Draw that study."""
    input:
        data="results/data/{name}.parquet",
    output:
        png=shown("figures/{name}.png", "Extensions"),
        pdf="figures/{name}.pdf",
    params:
        caption=caption,
        code=code("extensions/plot_third_heavy.py"),
    wildcard_constraints:
        name="third_heavy",
    resources:
        **SMALL_JOB,
    log:
        "results/logs/plot/{name}.log",
    conda:
        ENVIRONMENT
    script:
        "../../scripts/extensions/plot_third_heavy.py"


rule dimensions:
    """The paper's system on a line, in a plane and in space."""
    input:
        swept("dimensions", "levels"),
    output:
        data="results/data/dimensions.parquet",
    params:
        spec=lambda _: {"problem": base_problem("dimensions", "levels")},
        code=code("extensions/dimensions.py"),
        libraries=LIBRARIES,
    resources:
        **SMALL_JOB,
    log:
        "results/logs/data/dimensions.log",
    conda:
        ENVIRONMENT
    script:
        "../../scripts/extensions/dimensions.py"


rule plot_dimensions:
    """Draw that study."""
    input:
        data="results/data/{name}.parquet",
    output:
        png=shown("figures/{name}.png", "Extensions"),
        pdf="figures/{name}.pdf",
    params:
        caption=caption,
        code=code("extensions/plot_dimensions.py"),
    wildcard_constraints:
        name="dimensions",
    resources:
        **SMALL_JOB,
    log:
        "results/logs/plot/{name}.log",
    conda:
        ENVIRONMENT
    script:
        "../../scripts/extensions/plot_dimensions.py"


rule higher_degrees:
    """Orders and condition numbers of cubic and quartic softIGA."""
    output:
        data="results/data/higher_degrees.parquet",
    params:
        spec=extension("higher_degrees"),
        code=code("extensions/higher_degrees.py"),
        libraries=LIBRARIES,
    resources:
        **LARGE_JOB,
    log:
        "results/logs/data/higher_degrees.log",
    conda:
        ENVIRONMENT
    script:
        "../../scripts/extensions/higher_degrees.py"


rule plot_higher_degrees:
    """Draw that study."""
    input:
        data="results/data/{name}.parquet",
    output:
        png=shown("figures/{name}.png", "Extensions"),
        pdf="figures/{name}.pdf",
    params:
        caption=caption,
        code=code("extensions/plot_higher_degrees.py"),
    wildcard_constraints:
        name="higher_degrees",
    resources:
        **SMALL_JOB,
    log:
        "results/logs/plot/{name}.log",
    conda:
        ENVIRONMENT
    script:
        "../../scripts/extensions/plot_higher_degrees.py"


rule closed_forms:
    """The whole spectra of the Laplacian, beside their closed forms."""
    input:
        "results/data/spline_spectra.parquet",
    output:
        data="results/data/closed_forms.parquet",
    params:
        spec={},
        code=code("extensions/closed_forms.py"),
        libraries=LIBRARIES,
    resources:
        **SMALL_JOB,
    log:
        "results/logs/data/closed_forms.log",
    conda:
        ENVIRONMENT
    script:
        "../../scripts/extensions/closed_forms.py"
