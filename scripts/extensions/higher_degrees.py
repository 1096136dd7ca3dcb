"""Cubic and quartic softIGA: orders of convergence, and what softening does to the condition."""

import itertools
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

import softiga
from softiga_studies import cases, errors, jobs, methods
from softiga_studies.config import Spec
from softiga_studies.orders import ROUND_OFF, fitted_order

_REFERENCE_DEGREE = 9


def study(spec: Spec, _tables: cases.Tables) -> pd.DataFrame:
    """Rows with `part` "orders", an error each, and "conditioning", a condition number each."""
    orders = pd.DataFrame(_errors(spec)).assign(part="orders", state=1, scale=1, floor=ROUND_OFF)
    for _, curve in orders.groupby(["problem", "degree", "soft"]):
        orders.loc[curve.index, "order"] = fitted_order(curve["elements"], curve["error"])
    conditions = pd.DataFrame(_conditions(spec)).assign(part="conditioning")
    return pd.concat([orders, errors.with_gain(conditions, column="condition")])


def _mesh(case: Spec, degree: int, eta: float, elements: int) -> softiga.Discretization:
    mesh = cases.discretization(case, {"degree": degree, "eta": eta}, elements)
    return replace(mesh, outlier_free=True)


def _errors(spec: Spec) -> Iterator[Spec]:
    for name, meshes in spec["orders"].items():
        case = spec["cases"][name]
        finest = 2 * round(spec["reference_refinement"] * max(meshes) / 2)
        fine = cases.discretization(case, {"degree": _REFERENCE_DEGREE, "eta": 0}, finest)
        exact = softiga.solve(cases.system(case), fine, states=case["states"]).energies[0]
        for degree, soft, elements in itertools.product(spec["degrees"], (0, 1), meshes):
            eta = soft * softiga.superconvergent_eta(degree)
            result = softiga.solve(cases.system(case), _mesh(case, degree, eta, elements), states=1)
            labels = {"problem": name, "degree": degree, "soft": soft, "eta": eta}
            labels["label"] = methods.label_without_eta({"degree": degree, "eta": eta})
            yield {**labels, "elements": elements, "error": abs(result.energies[0] - exact)}


def _conditions(spec: Spec) -> Iterator[Spec]:
    """From no softness up to half its limit. Past that, the top of the spectrum folds over.

    The splines are outlier-free, also at eta = 0. `over_with_outliers` is the condition number over
    that of plain IGA, which keeps them.
    """
    part = spec["conditioning"]
    case = spec["cases"][part["problem"]]
    for degree in part["degrees"]:
        best = softiga.superconvergent_eta(degree)
        matrices = softiga.Matrices(cases.system(case), _mesh(case, degree, best, part["elements"]))
        (limit,) = matrices.coercivity_limits
        plain = cases.matrices(case, {"degree": degree, "eta": 0}, part["elements"])
        with_outliers = plain.condition_number()
        for n, eta in enumerate([best, *np.linspace(0, limit / 2, part["steps"] + 1)]):
            mesh = _mesh(case, degree, eta, part["elements"])
            condition = softiga.Matrices(cases.system(case), mesh).condition_number()
            labels = {
                "degree": degree,
                "continuity": degree - 1,
                "eta": eta,
                "share": eta / limit,
                "superconvergent": int(not n),
            }
            ratio = condition / with_outliers
            yield {**labels, "limit": limit, "condition": condition, "over_with_outliers": ratio}


jobs.compute(snakemake, study)
