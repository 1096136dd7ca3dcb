"""E3 / abs(E2) of finite wells as they grow shallow, beside the contact limit."""

import pandas as pd

from softiga_studies import jobs
from softiga_studies.cases import Tables
from softiga_studies.config import Spec
from softiga_studies.extensions import sweep
from softiga_studies.orders import fitted_order

_KEYS = ["mass_ratio", "state"]


def study(_spec: Spec, tables: Tables) -> pd.DataFrame:
    """A row for each shape, binding abs(E2), mass ratio and state.

    `gap` is the distance from the contact limit, `shrink` its ratio to that at the next stronger
    binding, and `order` its fitted power of the binding.
    """
    contact = sweep(tables, "contact").assign(shape="contact", binding=0.0)
    wells = sweep(tables, "wells").rename(columns={"potential.shape": "shape"})
    frame = pd.concat([wells.assign(binding=-wells["potential.two_body_energy"]), contact])
    frame["level"] = frame["energy"] / -frame["threshold"]
    limits = frame.loc[frame["shape"] == "contact", [*_KEYS, "level"]].rename(
        columns={"level": "limit"}
    )
    frame = frame[["shape", "binding", *_KEYS, "symmetry", "level"]].merge(limits, how="left")
    frame = frame.sort_values("binding", ascending=False, kind="stable")
    frame["gap"] = (frame["level"] - frame["limit"]).abs()
    for _, curve in frame[frame["shape"] != "contact"].groupby(["shape", *_KEYS]):
        frame.loc[curve.index, "shrink"] = curve["gap"] / curve["gap"].shift()
        frame.loc[curve.index, "order"] = fitted_order(1 / curve["binding"], curve["gap"])
    return frame


jobs.compute(snakemake, study)
