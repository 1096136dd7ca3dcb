"""Figures 1 and 2: a wave function of one coordinate by each method, beside the reference."""

import numpy as np
import pandas as pd

from softiga_studies import cases, errors, jobs, levels
from softiga_studies.config import Spec


def study(spec: Spec, references: cases.Tables) -> pd.DataFrame:
    """Return a row for the reference, and then one for each method with its two errors.

    `deviation` is psi less the reference, and `psi_error` its norm in L2. `energy_over_psi` is
    below 1 where softening cuts the error of the energy by a greater factor than that of psi.
    """
    case = spec["cases"][spec["problem"]]
    reference = errors.reference_of(case, references)
    if spec["state"] > len(reference):
        raise ValueError(f"state is {spec['state']}, and {case['name']} binds {len(reference)}")
    exact = reference.iloc[spec["state"] - 1]
    rows = [{"method": "reference", **exact[["energy", "x", "psi"]].to_dict()}]
    rows += [row_of_method(spec, method, reference) for method in spec["methods"]]

    frame = levels.with_remarks(errors.with_gain(pd.DataFrame(rows)))
    psi_gain = errors.with_gain(frame, column="psi_error")["over_plain"]
    return frame.assign(energy_over_psi=frame["over_plain"] / psi_gain)


def row_of_method(spec: Spec, method: Spec, reference: pd.DataFrame) -> Spec:
    """Solve by one method, and compare its state with the nearest function of the same level.

    The level has the states of the reference that lie within the error of the energy.
    """
    case, elements, n = spec["cases"][spec["problem"]], spec["elements"], spec["state"] - 1
    result = cases.solve(case, method, elements, len(reference))
    row = errors.rows_of_result(result, case, method, elements, reference)[n]
    row |= {"h": 2 * case["half_width"] / elements}
    if np.isnan(row["energy"]):
        return row | dict.fromkeys(["psi_error", "overlap", "level_size"], np.nan)

    x = reference["x"][n]
    psi = result.wavefunction(n, x)
    if np.trapezoid(psi * reference["psi"][n], x) < 0:
        psi = -psi
    members = levels.members(reference["energy"].to_numpy(), n, max(row["error"], row["floor"]))
    level = np.stack(reference["psi"][members].tolist())
    overlaps = np.trapezoid(level * psi, x)
    nearest = levels.nearest(overlaps) @ level
    return row | {
        "x": x,
        "psi": psi,
        "deviation": psi - nearest,
        "psi_error": np.sqrt(np.trapezoid((psi - nearest) ** 2, x)),
        "overlap": np.linalg.norm(overlaps),
        "level_size": len(level),
    }


jobs.compute(snakemake, study)
