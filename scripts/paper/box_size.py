"""Figure 8: the error of the ground state against the size of the box."""

import itertools

import numpy as np
import pandas as pd

from softiga_studies import boxes, cases, errors, jobs, remarks
from softiga_studies.config import Spec

# With no range given, a line is fitted to the last few errors that are so many times the mesh's.
ABOVE_THE_MESH = 10
FITTED_POINTS = 4
STRAIGHT = 0.1  # in decades: a curve that strays further from its line shows a bend to the eye
LEAST_FALL = 1  # in decades: a flatter stretch is a plateau of the mesh's error
NO_LINE = "No line is fitted where fewer than two errors are measured in the range of fit."


def study(spec: Spec, references: cases.Tables) -> pd.DataFrame:
    """Return a row for each method, element size h and half-width.

    On the finest mesh of each method, log10(error) = slope * half_width + intercept is fitted.
    Errors are against the solution with no box. For the paper's form of a problem they are, as in
    the paper, against the reference in the box of `meshes`.
    """
    case = spec["cases"][spec["problem"]]
    reference = errors.reference_of(case, references)
    if "whole_energy" in reference:
        whole = {"energy": reference["whole_energy"], "own_error": reference["whole_error"]}
        reference = reference.assign(**whole).head(1)
    rows = []
    for method, h, half_width in itertools.product(
        spec["methods"], spec["spacings"], spec["half_widths"]
    ):
        resized = boxes.resized(case, half_width, reference)
        elements = boxes.elements(half_width, h, spec["methods"])
        ground_state = errors.rows(resized, method, elements, reference)[0]
        rows.append({**ground_state, "h": h, "half_width": half_width})

    frame = errors.with_gain(pd.DataFrame(rows), "h", "half_width")
    frame = errors.with_remark_on_floor(frame.assign(slope=np.nan, intercept=np.nan))
    if "fit" not in spec and not reference["has_threshold"][0]:  # then no tail is exponential
        return frame
    for _, curves in frame.groupby("label"):
        frame.loc[curves.index, ["slope", "intercept"]] = fitted_line(curves, spec.get("fit"))
    return remarks.added(frame, frame["slope"].isna() & ("fit" in spec), NO_LINE)


def fitted_line(curves: pd.DataFrame, between: list[float] | None) -> np.ndarray:
    """Return the slope and intercept of log10(error) on a method's finest mesh, or NaNs.

    The line is fitted `between` two half-widths. If those are None, it is fitted where the box sets
    the error, and only if that part of the curve is straight and falls.
    """
    no_line = np.full(2, np.nan)
    finest = curves[curves["h"] == curves["h"].min()].sort_values("half_width")
    measured = finest[finest["error"] > finest["floor"]]
    if between is not None:
        fitted = measured[measured["half_width"].between(*between)]
    else:
        of_mesh = measured["half_width"].map(mesh_errors(curves))
        fitted = measured[measured["error"] > ABOVE_THE_MESH * of_mesh].tail(FITTED_POINTS)
    if len(fitted) < (3 if between is None else 2):  # any two points are straight
        return no_line
    logarithms = np.log10(fitted["error"])
    line = np.polyfit(fitted["half_width"], logarithms, 1)
    is_straight = np.abs(np.polyval(line, fitted["half_width"]) - logarithms).max() < STRAIGHT
    falls = logarithms.iloc[0] - logarithms.iloc[-1] > LEAST_FALL
    return line if between is not None or (is_straight and falls) else no_line


def mesh_errors(curves: pd.DataFrame) -> pd.Series:
    """Estimate by half-width what the finest mesh adds to the error, from the next one.

    That is Richardson's estimate for the order 2p. It is NaN if there is only one element size.
    """
    energies = curves.pivot(index="half_width", columns="h", values="energy")
    if len(energies.columns) < 2:
        return pd.Series(np.nan, energies.index)
    fine, coarse = energies.columns[:2]
    growth = (coarse / fine) ** (2 * curves["degree"].iloc[0])
    return (energies[coarse] - energies[fine]).abs() / (growth - 1)


jobs.compute(snakemake, study)
