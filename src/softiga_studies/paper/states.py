"""Wave functions: Figures 1, 2, 9, 10, 12 and 13."""

import numpy as np
import pandas as pd

from softiga import Result

from .. import cases
from ..config import Spec
from ..methods import method_name

_SAMPLES = 201  # an axis
_FAINT = 0.01  # of its peak: a colour map no longer shows the state


def two_body(spec: Spec, references: cases.Tables) -> pd.DataFrame:
    """A row a method, the reference first, with the errors of energy and of wave function (L2).

    `energy_over_psi` is below 1 where softening cuts the first of them by more than the second.
    """
    case, n = spec["cases"][spec["problem"]], spec["state"] - 1
    exact = references[case["name"]].iloc[n]
    x = exact["x"]
    rows = [{"method": "reference", "energy": exact["energy"], "x": x, "psi": exact["psi"]}]
    for method in spec["methods"]:
        result = cases.solved(case, method, spec["elements"], spec)
        psi, energy = result.wavefunction(n, x), result.energies[n]
        rows.append(
            {"method": method_name(**method), **method, "energy": energy, "x": x, "psi": psi}
            | {
                "error": abs(energy - exact["energy"]),
                "h": 2 * case["half_width"] / spec["elements"],
            }
            | {"psi_error": np.sqrt(np.trapezoid((psi - exact["psi"]) ** 2, x))}
        )
    frame = pd.DataFrame(rows)
    psi_gain = cases.with_gain(frame, "degree", column="psi_error")["over_plain"]
    frame = cases.with_gain(frame, "degree")
    return frame.assign(energy_over_psi=frame["over_plain"] / psi_gain)


def _reach(result: Result, half_width: float) -> float:
    """The half-width of a square outside which every state is faint."""
    x = half_width * np.linspace(-1, 1, _SAMPLES)
    distance, reach = np.maximum.outer(np.abs(x), np.abs(x)), 0.0
    for n in range(len(result.energies)):
        size = np.abs(result.wavefunction(n, x[:, np.newaxis], x))
        reach = max(reach, distance[size > _FAINT * size.max()].max())
    return min(np.ceil(reach), half_width)


def three_body(spec: Spec, _: cases.Tables) -> pd.DataFrame:
    """A row a state; `psi` is flat, with y running fastest, on the part of the box that it fills.

    `extra_nodes` counts its changes of sign along x = 0, less the states below it.
    """
    case = spec["cases"][spec["problem"]]
    result = cases.solved(case, spec["method"], spec["elements"], spec)
    x = y = _reach(result, case["half_width"]) * np.linspace(-1, 1, _SAMPLES)
    rows = []
    for n, energy in enumerate(result.energies):
        psi = result.wavefunction(n, x[:, np.newaxis], y)
        middle = psi[_SAMPLES // 2]
        signs = np.sign(middle[np.abs(middle) > 1e-3 * np.abs(middle).max()])
        rows.append(
            {"state": n + 1, "energy": energy, "statistics": result.statistics[n]}
            | {
                "extra_nodes": np.count_nonzero(np.diff(signs)) - n,
                "x": x,
                "y": y,
                "psi": psi.ravel(),
            }
        )
    return pd.DataFrame(rows)
