"""Figures 5, 6, 7 and 11: the error of each eigenvalue against the mesh, and its order."""

import itertools

import pandas as pd

from softiga_studies import cases, errors, jobs, methods
from softiga_studies.config import Spec

# An order is usually within some tenths of its limit once the meshes resolve the states.
SHORTFALL = 1.0


def study(spec: Spec, references: cases.Tables) -> pd.DataFrame:
    """Return a row for each panel, method, mesh and state. `h` is the mean size of an element.

    `fitted` marks the meshes that the `order` of their curve is fitted to.
    """
    solved: dict[tuple[str, str, int], list[Spec]] = {}  # panels may differ only in their states
    rows = []
    for number, panel in enumerate(spec["panels"]):
        case = spec["cases"][panel["problem"]]
        reference = errors.reference_of(case, references)
        for method, elements in itertools.product(panel["methods"], spec["elements"]):
            key = case["name"], methods.label(method), elements
            if key not in solved:
                exchanged = spec.get("exchanged_kappa")
                solved[key] = errors.rows(case, method, elements, reference, exchanged)
            more = {
                "h": 2 * case["half_width"] / elements,
                "expected_order": methods.expected_order(method),
            }
            rows += [{"panel": number, **row, **more} for row in solved[key]]

    frame = errors.with_gain(pd.DataFrame(rows), "panel", "elements", "state")
    frame = errors.with_orders(frame, "panel", "label", "state")
    if spec.get("exchanged_kappa"):  # the orders of the method as it is printed do not apply
        return frame
    return errors.with_remark_on_order(frame, SHORTFALL)


jobs.compute(snakemake, study)
