"""From the settings of a study to the solver's arguments.

A *case* is a problem with its box and grading. It has one of two forms:

- The paper's has the `shape` and `beta` of a well, and for three bodies a `mass_ratio`.
- The general one has under `keys` those of a problem file. `problems.py` makes it. If it has one
  coordinate, its `box` is [a, b], and is put in place of the system's domain.
"""

from __future__ import annotations  # or a job that only draws would import the solver

import json
from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from typing import Any

import pandas as pd

import softiga

from . import methods
from .config import Spec, is_general
from .sweeps import table_files

Tables = Mapping[str, pd.DataFrame]
MAX_ELEMENTS = 200_000  # on an axis, of the solver


def whole_system(case: Spec) -> softiga.System:
    """Return the system of a case without its box.

    The paper's form is in the scaled units of its equations (1) to (4).
    """
    if is_general(case):
        return _system_of_keys(json.dumps([case["keys"], case["tables"]]))
    well = softiga.Shape(case["shape"], case["beta"])
    if "mass_ratio" in case:
        return softiga.System.three_body(well, case["mass_ratio"])
    return softiga.System.two_body(well)


@cache  # so that a table is read, and a depth is sought, only once in a job
def _system_of_keys(keys_and_digests: str) -> softiga.System:
    """Build a system from the JSON of a problem's keys and of the digests of its table files."""
    keys, digests = json.loads(keys_and_digests)
    built = softiga.Problem(keys).system
    table_files.check_unchanged(digests)
    return built


def system(case: Spec) -> softiga.System:
    """Return the system that the meshes of a case are for."""
    if "box" in case:
        return replace(whole_system(case), domain=case["box"])
    return whole_system(case)


def kappas(case: Spec) -> tuple[float, float]:
    """Return the weights of -d^2/dx^2 and -d^2/dy^2 for the paper's three bodies."""
    heavy, _, light = system(case).masses
    return 0.25 / heavy + 0.5 / light, 1 / heavy


def discretization(
    case: Spec, method: Spec, elements: int, exchanged_kappa: bool | None = False
) -> softiga.Discretization:
    """Return a method on the mesh of a case.

    To exchange the two kappas in the softness term is the same as to keep them and take
    eta_x = eta kappa_y / kappa_x and eta_y = eta kappa_x / kappa_y.
    """
    eta: Any = method["eta"]
    if isinstance(eta, dict):
        eta = softiga.Formula(str(eta["formula"]))
    elif exchanged_kappa and eta != 0 and "mass_ratio" in case:
        kappa_x, kappa_y = kappas(case)
        eta = methods.eta(method)
        eta = (eta * kappa_y / kappa_x, eta * kappa_x / kappa_y)
    half_width = None if "box" in case else case["half_width"]
    splines = {key: method[key] for key in ("continuity", "outlier_free") if key in method}
    return softiga.Discretization(
        method["degree"], elements, half_width, case["grading"], eta, **splines
    )


def solve(
    case: Spec, method: Spec, elements: int, count: Any, exchanged_kappa: bool | None = False
) -> softiga.Result:
    """Return the lowest `count` states of a case by a method, or those that the mesh binds."""
    mesh = discretization(case, method, elements, exchanged_kappa)
    return softiga.solve(system(case), mesh, states=count)


def matrices(case: Spec, method: Spec, elements: int) -> softiga.Matrices:
    """Return the matrices of a method on the mesh of a case."""
    return softiga.Matrices(system(case), discretization(case, method, elements))


def gave_up_eta(result: softiga.Result) -> bool:
    """Tell whether the solver took eta = 0 in place of "auto", which was not coercive."""
    return any("coercivity limit" in notice for notice in result.notices)


def require_states(result: softiga.Result, case: Spec) -> None:
    """Raise a ValueError if the mesh holds fewer bound states than the case asks for."""
    if len(result.energies) < case["states"]:
        raise ValueError(f"{case['name']} on {result.discretization}: {result.notices[-1]}")


def title(case: Spec) -> str:
    """Return the words that name a case above a figure."""
    if is_general(case):
        name = case["name"].rpartition("/")[2]
        units = case["units"]
        return f"{name} ({units['energy']}, {units['length']})" if units else name
    shape = {"lorentzian_cubed": "Lorentzian cubed"}.get(case["shape"], case["shape"].title())
    ratio = f"Mass ratio {case['mass_ratio']:g}, " if "mass_ratio" in case else ""
    return f"{ratio}{shape}, β = {case['beta']:.4g}"
