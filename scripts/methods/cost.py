"""The error of each eigenvalue against the cost of its solve, in unknowns, non-zeros and seconds.

Softening widens the band of the matrix by one diagonal, and so does one more degree. Both also gain
two orders. So softIGA of degree p is set beside plain IGA of degree p + 1.
"""

import pandas as pd

from softiga_studies import cases, errors, jobs, timing
from softiga_studies.config import Spec

REACHED = "Some errors reach the reference's own, or round-off, and are given no ratio."


def study(spec: Spec, references: cases.Tables) -> pd.DataFrame:
    """Return a row for each mesh, method and state. The sizes are those of the whole basis.

    `over_plain` is the error over that of the same degree with eta = 0. For softIGA, `over_next`
    is the error over that of plain IGA of the next degree, and `nonzeros_over_next` and
    `median_over_next` are the same ratios of the non-zeros and the time. Each is on one mesh.
    """
    case = spec["cases"][spec["problem"]]
    reference = errors.reference_of(case, references)
    rows = []
    for elements in spec["elements"]:
        solved = [errors.rows(case, method, elements, reference) for method in spec["methods"]]
        times = timing.measured(spec, elements, len(reference))
        for method, states, seconds in zip(spec["methods"], solved, times, strict=True):
            hamiltonian = cases.matrices(case, method, elements).hamiltonian
            sizes = {"unknowns": hamiltonian.shape[0], "nonzeros": hamiltonian.count_nonzero()}
            rows += [row | sizes | seconds for row in states]

    frame = errors.with_remark_on_floor(pd.DataFrame(rows), REACHED)
    frame["measured"] = frame["error"].where(frame["error"] > frame["floor"])
    frame = errors.with_gain(frame, "elements", "state", column="measured")
    frame = frame.assign(
        over_next=over_next_degree(frame, "measured"),
        nonzeros_over_next=over_next_degree(frame, "nonzeros"),
        median_over_next=over_next_degree(frame, "median"),
    )
    return frame.drop(columns="measured").assign(processor=timing.processor())


def over_next_degree(frame: pd.DataFrame, column: str) -> pd.Series:
    """Return a column of softIGA over that of plain IGA of the next degree, and elsewhere NaN."""
    keys = ["degree", "elements", "state"]
    is_smoothest = frame["continuity"] == frame["degree"] - 1
    plain = frame[is_smoothest & (frame["eta"] == 0)].drop_duplicates(keys)
    rivals = plain.assign(degree=plain["degree"] - 1)[[*keys, column]]
    theirs = frame[keys].merge(rivals, how="left")[column]
    return (frame[column] / theirs).where(is_smoothest & (frame["eta"] != 0))


jobs.compute(snakemake, study)
