"""Every bound state against the mass ratio, and the ratio at which each appears."""

import math

import numpy as np
import pandas as pd

from softiga import Problem

from ..cases import Tables
from ..config import Spec
from .inputs import sweep

_MAX_STEPS = 12


def _levels(tables: Tables) -> pd.DataFrame:
    """The sweep, with `rank` counting the states of one statistics from 0."""
    frame = sweep(tables, "levels").dropna(subset="state")
    rank = frame.groupby(["point", "symmetry"]).cumcount()
    return frame.assign(rank=rank, binding=frame["threshold"] - frame["energy"])


def onsets(spec: Spec, tables: Tables) -> pd.DataFrame:
    """A row for each state of one statistics that appears within the sweep."""
    levels = _levels(tables)
    ratios, rows = np.unique(levels["mass_ratio"]), []
    for rank, curve in levels[levels["symmetry"] == spec["statistics"]].groupby("rank"):
        if len(before := ratios[ratios < curve["mass_ratio"].min()]):
            known = dict(zip(np.log(curve["mass_ratio"]), np.sqrt(curve["binding"]), strict=True))
            onset, error = _onset(spec, rank, math.log(before[-1]), known)
            rows.append(
                {"symmetry": spec["statistics"], "rank": rank, "onset": onset, "onset_error": error}
            )
    return pd.DataFrame(rows, columns=["symmetry", "rank", "onset", "onset_error"])


def _onset(spec: Spec, rank: int, unbound: float, known: dict[float, float]) -> tuple[float, float]:
    """The mass ratio, and the relative change of its last step.

    In one dimension the root of the binding energy vanishes linearly at an onset. So log(ratio) is
    extrapolated to that zero, from solves ever nearer to it. `known` maps the one to the other.
    """
    last = math.inf
    for _ in range(_MAX_STEPS):
        logs = sorted(known)[:3]
        guess = np.polyfit([known[x] for x in logs], logs, len(logs) - 1)[-1]
        if 0 < abs(guess - last) <= spec["onset_tolerance"]:
            return math.exp(guess), abs(guess - last)
        low = max(guess, unbound) if guess < logs[0] else unbound
        trial = low + 0.25 * (logs[0] - low)
        changes = {
            "mass_ratio": math.exp(trial),
            "statistics": spec["statistics"],
            "states": rank + 1,
        }
        result = Problem({**spec["problem"], **changes, "tolerance": 1e-9}).solve()
        if len(result.energies) > rank and result.converged:
            known[trial], last = math.sqrt(result.threshold - result.energies[rank]), guess
        else:
            unbound = trial
    raise ValueError(
        f"the onset of {spec['statistics']} {rank} did not settle: loosen onset_tolerance"
    )


def compute(_spec: Spec, tables: Tables) -> pd.DataFrame:
    """A row for each mass ratio and state, with the state's onset (NaN if it is bound throughout).

    `miscount` is the number of states at that ratio less the number that the onsets foretell.
    """
    frame = _levels(tables).merge(pd.concat([tables["boson"], tables["fermion"]]), how="left")
    starts = frame.drop_duplicates(["symmetry", "rank"])["onset"].fillna(0).to_numpy(float)
    frame["count"] = frame.groupby("point")["state"].transform("size")
    frame["miscount"] = frame["count"] - [np.sum(starts < ratio) for ratio in frame["mass_ratio"]]
    frame["out_of_turn"] = (frame["state"] % 2 == 1) != (frame["symmetry"] == "fermion")
    frame["level"] = frame["energy"] / -frame["threshold"]
    kept = ["mass_ratio", "state", "symmetry", "energy", "error", "threshold", "binding", "level"]
    return frame[[*kept, "onset", "onset_error", "count", "miscount", "out_of_turn"]]
