"""Seeded problems with exact answers, and the cross-checks of the two methods."""

import pandas as pd

from softiga_studies import jobs
from softiga_studies.cases import Tables
from softiga_studies.config import Spec
from softiga_studies.validation import cross_checks, trials


def study(spec: Spec, _: Tables) -> pd.DataFrame:
    """Return a row for each trial and method, and for each cross-check.

    The `part` is "terms" for the trials of the further terms, "more" for the others of more than
    one coordinate, and "rest" for all else.
    """
    crossed: dict[str, int] = {}
    if spec["part"] == "more":
        families = list(trials.MORE_BODIES)
    elif spec["part"] == "terms":
        families = list(trials.FURTHER_TERMS)
    else:
        elsewhere = trials.MORE_BODIES | trials.FURTHER_TERMS
        families = [name for name in trials.NAMES if name not in elsewhere]
        crossed = cross_checks.SEEDS

    rows = []
    for family in families:
        for seed in range(trials.SEEDS[family]):
            rows += trials.outcomes(family, seed)
    for family, seeds in crossed.items():
        for seed in range(seeds):
            if outcome := cross_checks.outcome(family, seed):
                rows.append(outcome)
    return pd.DataFrame(rows)


jobs.compute(snakemake, study)
