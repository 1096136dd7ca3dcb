"""Single solves behind statements of the paper that no figure or table shows."""

from collections.abc import Iterator

import pandas as pd

import softiga

from .. import cases
from ..conditioning import textbook_ground_state
from ..config import Spec


def compute(spec: Spec, references: cases.Tables) -> pd.DataFrame:
    """Rows of check, problem, state or axis, and the energy, error or value found."""
    return pd.DataFrame(list(_rows(spec, references)))


def _rows(spec: Spec, references: cases.Tables) -> Iterator[Spec]:
    for check, part in spec.items():
        if "method" in part:
            case = spec["cases"][part["problem"]]
            for row in cases.error_rows(case, part["method"], part["elements"], part, references):
                yield {"check": check, **row}

    part = spec["round_off"]
    case = spec["cases"][part["problem"]]
    energy = textbook_ground_state(
        case, cases.discretization(case, part["method"], part["elements"], part)
    )
    yield {"check": "textbook", "error": abs(energy - references[case["name"]]["energy"][0])}

    case = spec["cases"][spec["whole_plane"]["problem"]]
    tolerance = spec["whole_plane"]["tolerance"]
    result = softiga.solve(
        cases.system(case), states=case["states"], tolerance=tolerance, method="splines"
    )
    for n, energy in enumerate(result.energies if result.converged else ()):
        yield {"check": "whole_plane", "state": n + 1, "energy": energy}

    for name in spec["counts"]["problems"]:
        result = softiga.solve(
            cases.system(spec["cases"][name]),
            tolerance=spec["counts"]["tolerance"],
            method="splines",
        )
        yield {"check": "counts", "problem": name, "value": len(result.energies)}

    for name in spec["kappas"]["problems"]:
        for axis, kappa in zip("xy", cases.kappas(spec["cases"][name]), strict=True):
            yield {"check": "kappas", "problem": name, "axis": axis, "value": kappa}
