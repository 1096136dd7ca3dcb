"""Tables 3 and 4: the seconds that a whole solve takes on one thread."""

import pandas as pd

from softiga_studies import cases, jobs, methods, timing
from softiga_studies.config import Spec


def study(spec: Spec, _: cases.Tables) -> pd.DataFrame:
    """Return a row for each method and mesh."""
    states = spec["cases"][spec["problem"]]["states"]
    rows = []
    for elements in spec["elements"]:
        timing.one_round(spec, elements, states)  # to warm up
        times = timing.measured(spec, elements, states)
        for method, seconds in zip(spec["methods"], times, strict=True):
            rows.append({**methods.columns(method), "elements": elements, **seconds})
    return pd.DataFrame(rows).assign(processor=timing.processor())


jobs.compute(snakemake, study)
