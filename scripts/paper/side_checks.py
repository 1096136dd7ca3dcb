"""Single solves behind statements of the paper that no figure or table shows."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy.sparse.linalg import eigsh

import softiga
from softiga_studies import cases, errors, jobs, methods
from softiga_studies.config import Spec, bodies

# Round-off on one mesh is chance, but its root mean square over this many is steady to a fifth.
NEARBY_MESHES = 16


def study(spec: Spec, references: cases.Tables) -> pd.DataFrame:
    """Return rows with the name of their `check`, and the energy, error or value that it found."""
    return pd.DataFrame(
        [
            *single_solves(spec, references),
            *error_floor(spec, references),
            *whole_plane(spec),
            *counts(spec),
            *kappas(spec),
        ]
    )


def single_solves(spec: Spec, references: cases.Tables) -> Iterator[Spec]:
    """Solve each check that names a method, in its own box if it gives one."""
    for check, part in spec.items():
        if "method" not in part:
            continue
        case, method, elements = spec["cases"][part["problem"]], part["method"], part["elements"]
        if "half_width" in part:
            case = case | {"half_width": part["half_width"]}
        reference = errors.reference_of(case, references)
        for row in errors.rows(case, method, elements, reference, part.get("exchanged_kappa")):
            yield {"check": check, **row}


def error_floor(spec: Spec, references: cases.Tables) -> Iterator[Spec]:
    """Find a textbook solver's error on a fine mesh, and its root mean square on nearby ones."""
    part = spec["round_off"]
    case, method, elements = spec["cases"][part["problem"]], part["method"], part["elements"]
    exact = references[case["name"]]["energy"][0]
    misses = [
        textbook_ground_state(case, cases.discretization(case, method, nearby)) - exact
        for nearby in range(elements, elements + 2 * NEARBY_MESHES, 2)
    ]
    labels = {"degree": method["degree"], "eta": methods.eta(method), "elements": elements}
    yield {"check": "textbook", **labels, "error": abs(misses[0])}
    rms = np.sqrt(np.mean(np.square(misses)))
    yield {"check": "textbook_rms", **labels, "error": rms, "value": NEARBY_MESHES}


def textbook_ground_state(case: Spec, discretization: softiga.Discretization) -> float:
    """Return the lowest eigenvalue that ARPACK finds for the matrices, with the paper's shift."""
    hamiltonian, mass = softiga.Matrices(cases.system(case), discretization).sectors[0]
    wells = bodies(case) - 1
    shift = wells * case["beta"]  # gamma_0: the least constant that makes the potential positive
    shifted = hamiltonian + shift * mass
    (lowest,), _ = eigsh(shifted.tocsc(), 1, mass.tocsc(), sigma=0, v0=np.ones(mass.shape[0]))
    return lowest - shift


def whole_plane(spec: Spec) -> Iterator[Spec]:
    """Solve to a tolerance, so that no box is left in the energies."""
    part = spec["whole_plane"]
    case = spec["cases"][part["problem"]]
    result = softiga.solve(
        cases.system(case), states=case["states"], tolerance=part["tolerance"], method="splines"
    )
    if result.converged:
        for n, energy in enumerate(result.energies):
            yield {"check": "whole_plane", "state": n + 1, "energy": energy}


def counts(spec: Spec) -> Iterator[Spec]:
    """Count the bound states of each problem."""
    part = spec["counts"]
    for name in part["problems"]:
        system = cases.system(spec["cases"][name])
        result = softiga.solve(system, tolerance=part["tolerance"], method="splines")
        yield {"check": "counts", "problem": name, "value": len(result.energies)}


def kappas(spec: Spec) -> Iterator[Spec]:
    """Derive the weights of the kinetic energy from the masses."""
    for name in spec["kappas"]["problems"]:
        for axis, kappa in zip("xy", cases.kappas(spec["cases"][name]), strict=True):
            yield {"check": "kappas", "problem": name, "axis": axis, "value": kappa}


jobs.compute(snakemake, study)
