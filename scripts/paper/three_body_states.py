"""Figures 9, 10, 12 and 13: three-body wave functions."""

import numpy as np
import pandas as pd

from softiga_studies import cases, jobs, methods, remarks
from softiga_studies.config import Spec

SAMPLES = 201  # on each axis; odd, so that one lies on x = 0
FAINT = 0.01  # of its peak: a colour map no longer shows the state
NO_SIGN = 1e-3  # of its peak on x = 0: the error of the mesh may decide the sign
MOST_STATES = 12  # of "all": so many maps fill two pages
# Two particles in a trap are mapped by their positions, which reach so many half-widths at most.
TRAPPED_EXTENT = 2


def study(spec: Spec, _: cases.Tables) -> pd.DataFrame:
    """Return a row for each state. Its samples are flat, with y running fastest.

    `psi` is on the part of the box that the states fill. If the settings ask for the whole box,
    `box_psi` is on that, with the coordinates `box_x` on both axes. `extra_nodes` counts the
    changes of sign along x = 0, less the number of lower states.
    """
    case = spec["cases"][spec["problem"]]
    if "half_width" in spec:
        case = case | {"half_width": spec["half_width"]}
    count = MOST_STATES if case["states"] == "all" else case["states"]
    result = cases.solve(case, spec["method"], spec["elements"], count, spec.get("exchanged_kappa"))
    states = range(len(result.energies))
    if not states:
        raise ValueError(f"this box and mesh bind no state of {case['name']}: widen or refine them")

    extent = TRAPPED_EXTENT if case.get("is_trapped") else 1
    box_x = extent * case["half_width"] * np.linspace(-1, 1, SAMPLES)
    on_box = [result.wavefunction(n, box_x[:, np.newaxis], box_x) for n in states]
    x = y = reach(on_box, box_x) * np.linspace(-1, 1, SAMPLES)
    rows = []
    for n, energy in enumerate(result.energies):
        psi = result.wavefunction(n, x[:, np.newaxis], y)
        row = {
            "state": n + 1,
            "energy": energy,
            "statistics": result.statistics[n],
            "extra_nodes": changes_of_sign(psi[SAMPLES // 2]) - n,
            "x": x,
            "y": y,
            "psi": psi.ravel(),
            **methods.columns(spec["method"]),
        }
        if spec.get("whole_box"):
            row |= {"box_x": box_x, "box_psi": on_box[n].ravel()}
        rows.append(row)

    frame = pd.DataFrame(rows)
    if case["states"] == "all":
        frame = remarks.added(frame, len(states) == count, f"The lowest {count} states are shown.")
    elif len(states) < count and case.get("is_count_given", True):
        sentence = f"This box and mesh bind {len(states)} of the {count} states."
        frame = remarks.added(frame, True, sentence)
    sentence = "eta: auto is past the coercivity limit of this mesh, so η = 0 is shown."
    return remarks.added(frame, cases.gave_up_eta(result), sentence)


def reach(states: list[np.ndarray], x: np.ndarray) -> float:
    """Return the half-width of a square outside which every state is faint."""
    distance = np.maximum.outer(np.abs(x), np.abs(x))
    farthest = max(distance[np.abs(psi) > FAINT * np.abs(psi).max()].max() for psi in states)
    unit = 10 ** np.floor(np.log10(x[-1] / 10))  # the half-width is rounded up to a multiple
    return min(unit * np.ceil(farthest / unit), x[-1])


def changes_of_sign(values: np.ndarray) -> int:
    """Count the changes of sign among the values that are large enough to have a sign."""
    signs = np.sign(values[np.abs(values) > NO_SIGN * np.abs(values).max()])
    return int(np.count_nonzero(np.diff(signs)))


jobs.compute(snakemake, study)
