"""The check of the stored claims, and the article that reports it."""


rule claims:
    """A verdict on each stored claim."""
    input:
        claimed_data,
        claims=claims_file,
    output:
        csv=shown("results/{name}.csv", "Verdicts"),
    params:
        caption=caption,
        lacking=LACKING,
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


rule verdict:
    """Fail if a claim did. It is a rule apart so that the table of verdicts is kept."""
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


rule article:
    """The replication as one article, in which every computed number is read from the data."""
    input:
        data=expand("results/data/{name}.parquet", name=ARTICLE_DATA),
        pictures=expand("figures/{name}.png", name=ARTICLE_PICTURES),
        verdicts="results/claims.csv",
        claims=stored("paper.yaml"),
        times=stored("published_times.csv"),
        template=os.path.relpath(ROOT / "workflow/article/replication.md.j2"),
        macros=os.path.relpath(ROOT / "workflow/article/macros.md.j2"),
    output:
        article="results/replication.md",
        pictures=expand("results/gallery/{name}.png", name=ARTICLE_PICTURES),
        rounded_down="results/roundings/down.md",
        rounded_up="results/roundings/up.md",
    params:
        captions={name: CAPTIONS[name] for name in ARTICLE_PICTURES},
        code=code("paper/article.py"),
    resources:
        **SMALL_JOB,
    log:
        "results/logs/article.log",
    conda:
        ENVIRONMENT
    script:
        "../../scripts/paper/article.py"
