"""Tables 3 and 4: the condition number and size of each matrix problem that is timed."""

import itertools

import numpy as np
import pandas as pd

import softiga
from softiga_studies import cases, errors, jobs, methods
from softiga_studies.config import Spec


def study(spec: Spec, _: cases.Tables) -> pd.DataFrame:
    """Return a row for each method and mesh. The unknowns go as elements to the power `growth`."""
    case = spec["cases"][spec["problem"]]
    rows = []
    for method, elements in itertools.product(spec["methods"], spec["elements"]):
        discretization = cases.discretization(case, method, elements, spec.get("exchanged_kappa"))
        matrices = softiga.Matrices(cases.system(case), discretization)
        condition = matrices.condition_number()
        unknowns = matrices.mass.shape[0]
        labels = {**methods.columns(method), "elements": elements}
        rows.append({**labels, "condition": condition, "unknowns": unknowns})

    frame = errors.with_gain(pd.DataFrame(rows), "elements", column="condition")
    for _method, curve in frame.groupby("label"):
        growth = np.polyfit(np.log(curve["elements"]), np.log(curve["unknowns"]), 1)[0]
        frame.loc[curve.index, "growth"] = growth
    return frame


jobs.compute(snakemake, study)
