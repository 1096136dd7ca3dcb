"""Tables 1 and 2: the eigenvalues by each method, and their errors."""

import pandas as pd

from softiga_studies import cases, errors, jobs
from softiga_studies.config import Spec

REACHED = "Some errors reach the reference's own, or round-off, so they are only bounded by that."


def study(spec: Spec, references: cases.Tables) -> pd.DataFrame:
    """Return a row for each method and state, with those of the reference first."""
    case = spec["cases"][spec["problem"]]
    reference = errors.reference_of(case, references)
    rows = reference.assign(method="reference").to_dict("records")
    for method in spec["methods"]:
        rows += errors.rows(case, method, spec["elements"], reference, spec.get("exchanged_kappa"))
    return errors.with_remark_on_floor(errors.with_gain(pd.DataFrame(rows), "state"), REACHED)


jobs.compute(snakemake, study)
