"""Figures 3 and 4: the error of each eigenvalue against the softness eta."""

import numpy as np
import pandas as pd

from softiga_studies import cases, errors, jobs, methods, remarks
from softiga_studies.config import Spec

# A sweep to "auto" ends at this multiple of it, as ours in Figures 3 and 4 do. That is a little
# past the factor 2, at which softening stops helping.
AUTOMATIC_END = 2.4
SHARE_OF_LIMIT = 0.95  # of the coercivity limit, which such a sweep stays below

AT_FLOOR = (
    "Some errors reach the reference's own, or round-off, already at η = 0, so they have no best "
    "η: use fewer elements."
)
OUTSIDE = "Some errors do not pass zero within the sweep, so they have no best η in it."


def study(spec: Spec, references: cases.Tables) -> pd.DataFrame:
    """Return a row for each `sweep`, eta and state. A sweep is named by its splines.

    `best_eta` is where the signed error passes zero. `bend` is its greatest distance from a
    straight line in eta, over its range. `over_first` is the error over that of the first state.
    """
    case = spec["cases"][spec["problem"]]
    reference = errors.reference_of(case, references)
    rows = []
    for name, (splines, etas) in sweeps(case, spec).items():
        sweep = {"sweep": name, "automatic_eta": methods.automatic_eta(splines)}
        if splines["degree"] > 2 and methods.branches(splines) == 1:
            # Soft splines are outlier-free by default, and eta = 0 must be in the same space.
            splines = {"outlier_free": True} | splines
        for eta in etas:
            found = errors.rows(case, splines | {"eta": eta}, spec["elements"], reference)
            rows += [row | sweep for row in found]

    frame = errors.with_gain(pd.DataFrame(rows), "sweep", "state")
    frame = frame.assign(best_eta=np.nan, bend=np.nan)
    for _, curve in frame.dropna(subset="signed").groupby(["sweep", "state"]):
        in_curve = pd.Series(frame.index.isin(curve.index), frame.index)
        if curve["error"].iloc[0] <= curve["floor"].iloc[0]:
            frame = remarks.added(frame, in_curve, AT_FLOOR)
            continue
        etas, signed = curve["eta"].to_numpy(), curve["signed"].to_numpy()
        best = np.interp(0, -signed, etas, np.nan, np.nan)  # an energy falls as eta grows
        frame.loc[curve.index, "best_eta"] = best
        if np.isnan(best):
            frame = remarks.added(frame, in_curve, OUTSIDE)
        if np.ptp(signed) > 0:
            line = np.polynomial.Polynomial.fit(etas, signed, 1)
            frame.loc[curve.index, "bend"] = np.abs(line(etas) - signed).max() / np.ptp(signed)
    first = frame["error"].where(frame["state"] == 1).groupby([frame["sweep"], frame["eta"]])
    return frame.assign(over_first=frame["error"] / first.transform("first"))


def sweeps(case: Spec, spec: Spec) -> dict[str, tuple[Spec, np.ndarray]]:
    """Return a method and the ascending etas of each sweep. Sweeps of one name are joined."""
    found: dict[str, tuple[Spec, np.ndarray]] = {}
    for last in spec["methods"]:
        name = methods.label_without_eta(last | {"eta": "auto"})
        etas = np.linspace(0, end_of_sweep(case, last, spec["elements"]), spec["steps"] + 1)
        if name in found:
            _, earlier = found[name]
            etas = np.concatenate([earlier, etas])
        found[name] = last, np.unique(etas)
    return found


def end_of_sweep(case: Spec, last: Spec, elements: int) -> float:
    """Return the last eta of a sweep. For "auto" it lies past that value, if coercivity allows."""
    if last["eta"] != "auto":
        return last["eta"]
    limit = min(cases.matrices(case, last, elements).coercivity_limits)
    return min(AUTOMATIC_END * methods.automatic_eta(last), SHARE_OF_LIMIT * limit)


jobs.compute(snakemake, study)
