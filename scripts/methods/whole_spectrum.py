"""The relative error of every eigenvalue of a mesh, its outliers, and the fall in stiffness.

The j-th eigenvalue is compared with the j-th of a much finer mesh in the same box. Both are in the
whole basis, whatever the statistics. The error is taken relative to

    lambda_j - lambda_1 + T,

where T is the kinetic energy of the problem's lowest state. That is lambda_j itself if V = 0. It is
positive for any V, and does not change if a constant is added to V.
"""

import contextlib
from collections.abc import Callable

import numpy as np
import pandas as pd

import softiga
from softiga_studies import cases, errors, jobs, methods, remarks, spectra
from softiga_studies.config import Spec

# Of the reference's elements, this share is spread as the study's mesh is, to resolve the potential
# at least as well. The rest are spread evenly, as the high modes need.
GRADED_SHARE = 1 / spectra.REFINEMENT
# An outlier lies above the lowest mode by more than this multiple of the outlier-free spectrum's
# range. The Laplacian's cubic outliers pass that range by 47 %, and the other modes of the larger
# space pass it only by the spacing of the modes there.
OUTLIER_MARGIN = 1.05

REACHED = "Some errors reach the reference's own, or round-off."
NO_CONDITION = "There is no condition number, since the potential has no least value."


def study(spec: Spec, references: cases.Tables) -> pd.DataFrame:
    """Return a row for each method and `mode`, from 1. `share` is that over the `unknowns`.

    `signed` is the relative error. All rows of a method share the columns of `top_of_spectrum`.
    """
    case, elements = spec["cases"][spec["problem"]], spec["elements"]
    kinetic = errors.reference_of(case, references)["kinetic"][0]
    exact, own_error = reference_spectrum(case, spec["methods"], elements)
    size = exact - exact[0] + kinetic
    # Two meshes may agree on one mode by chance, so no mode is trusted more than a lower one.
    reference = pd.DataFrame({"own_error": np.maximum.accumulate(own_error / size), "scale": 1.0})
    reference = reference.assign(reference=exact, floor=errors.floors(reference))

    spectrum_of = cached_spectra(case, elements)
    curves = []
    for method in spec["methods"]:
        labels = {"problem": case["name"], **methods.columns(method), "elements": elements}
        if cases.gave_up_eta(cases.solve(case, method, elements, 1)):
            curves.append(pd.DataFrame([labels | {"remarks": errors.GIVEN_UP}]))
            continue
        values = spectrum_of(method)
        count = len(values)
        signed = (values - exact[:count]) / size[:count]
        modes = np.arange(1, count + 1)
        curve = {"mode": modes, "share": modes / count, "energy": values, "signed": signed}
        summary = top_of_spectrum(case, method, elements, spectrum_of)
        frame = pd.DataFrame(labels | curve | summary | {"error": np.abs(signed)})
        frame["is_outlier"] = modes > count - summary["outliers"]
        frame = remarks.added(frame, np.isnan(summary["condition"]), NO_CONDITION)
        curves.append(errors.with_remark_on_floor(frame.join(reference), REACHED))
    if all("mode" not in curve for curve in curves):
        raise ValueError("eta: auto is past the coercivity limit of every method: change elements")
    return pd.concat(curves, ignore_index=True)


def reference_spectrum(case: Spec, listed: list[Spec], elements: int) -> tuple[np.ndarray, ...]:
    """Return as many eigenvalues as any method has, and their change from a coarser mesh."""
    method, count = methods.reference_for(listed), spectra.reference_elements(listed, elements)
    given = cases.matrices(case, {"degree": 1, "eta": 0}, elements).nodes
    modes = max(cases.matrices(case, each, elements).mass.shape[0] for each in listed)
    found = []
    for each in (count, errors.coarser(count)):
        nodes = [blended_nodes(axis, each).tolist() for axis in given]
        mesh = softiga.Discretization(method["degree"], nodes=nodes, eta=0)
        found.append(softiga.Matrices(cases.system(case), mesh).spectrum()[:modes])
    fine, coarse = found
    return fine, np.abs(coarse - fine)


def blended_nodes(given: np.ndarray, elements: int) -> np.ndarray:
    """Return the nodes of a mesh whose density is a mean of a given mesh's and an even one."""
    evenly = (given - given[0]) / (given[-1] - given[0])
    shares = GRADED_SHARE * np.linspace(0, 1, len(given)) + (1 - GRADED_SHARE) * evenly
    nodes = np.interp(np.linspace(0, 1, elements + 1), shares, given)
    nodes[-1] = given[-1]
    if given[0] == -given[-1]:  # an exact mirror image lets the solver split it by symmetry
        return (nodes - nodes[::-1]) / 2
    return nodes


def cached_spectra(case: Spec, elements: int) -> Callable[[Spec], np.ndarray]:
    """Return a function that gives a method's spectrum. A plain one serves several soft ones."""
    known: dict[str, np.ndarray] = {}

    def spectrum_of(method: Spec) -> np.ndarray:
        if (label := methods.label(method)) not in known:
            known[label] = cases.matrices(case, method, elements).spectrum()
        return known[label]

    return spectrum_of


def top_of_spectrum(
    case: Spec, method: Spec, elements: int, spectrum_of: Callable[[Spec], np.ndarray]
) -> Spec:
    """Return a method's `top` eigenvalue, its `condition` number, and its outliers.

    `plain_over_top` and `plain_over_condition` are the factors by which those lie below the plain
    method's, which has eta = 0 and keeps its outliers. `inverse_limit` is 1 / eta at the coercivity
    limit. The `outliers` are the modes well above the spectrum of the outlier-free splines, and so
    are counted only for the smoothest splines.
    """
    plain = {"degree": method["degree"], "continuity": methods.continuity(method), "eta": 0}
    values = spectrum_of(method)
    matrices = cases.matrices(case, method, elements)
    condition = plain_condition = np.nan
    with contextlib.suppress(softiga.InputError):  # as for Coulomb's potential at a wall
        condition = matrices.condition_number()
        plain_condition = cases.matrices(case, plain, elements).condition_number()
    outliers = np.nan
    if methods.branches(method) == 1 and elements >= method["degree"] + 2:
        regular = spectrum_of(method | {"outlier_free": True})
        outliers = np.sum(values - regular[0] > OUTLIER_MARGIN * np.ptp(regular))
    return {
        "unknowns": len(values),
        "branches": methods.branches(method),
        "outliers": outliers,
        "top": values[-1],
        "plain_over_top": spectrum_of(plain)[-1] / values[-1],
        "condition": condition,
        "plain_over_condition": plain_condition / condition,
        "inverse_limit": 1 / min(matrices.coercivity_limits),
    }


jobs.compute(snakemake, study)
