"""The solution that the errors of a problem are measured against, and its own error.

It is for the same box as the study's meshes, or their errors would stall at that of the box.

- A general problem of one coordinate is solved to a tolerance between the walls of the box. That
  resolves steps and kinks, and gives an error bar.
- Any other is solved by splines of high degree, and on two coarser meshes. Their differences give
  the error.
"""

import numpy as np
import pandas as pd

import softiga
from softiga_studies import cases, errors, jobs, remarks
from softiga_studies.config import Spec, bodies, is_general
from softiga_studies.orders import ROUND_OFF

SAMPLES = 2001  # of a two-body wave function: 25 to an element of Figures 1 and 2
# Three bodies are solved with no box to this share of their energy scale, which takes seconds.
WHOLE_PLANE_TOLERANCE = 1e-9
# This mesh gives the energy scale, which is needed only to a power of ten.
ROUGH_METHOD = {"degree": 3, "eta": 0}
ROUGH_ELEMENTS = 400


def study(spec: Spec, _: cases.Tables) -> pd.DataFrame:
    """Return a row for each state, with its `energy`, `kinetic` energy, `own_error` and `scale`.

    For one coordinate, `x` and `psi` hold the wave function. A general problem also has the
    `whole_energy` with no box, and the bar of that as `whole_error`.
    """
    case = spec["case"]
    if not is_general(case):
        return on_given_mesh(spec)
    if bodies(case) == 3:
        frame = on_given_mesh(spec)
        tolerance = WHOLE_PLANE_TOLERANCE * frame["scale"][0]
        whole = softiga.solve(cases.whole_system(case), states=len(frame), tolerance=tolerance)
    else:
        tolerance = ROUND_OFF * scales(cases.solve(case, ROUGH_METHOD, ROUGH_ELEMENTS, 1))[0]
        whole = softiga.solve(cases.whole_system(case), states=case["states"], tolerance=tolerance)
        require_a_state(whole, case)
        count = len(whole.energies)
        boxed = softiga.solve(cases.system(case), states=count, tolerance=tolerance)
        frame = rows(boxed, case).assign(own_error=boxed.errors)
    frame = frame.assign(
        whole_energy=pd.Series(whole.energies), whole_error=pd.Series(whole.errors)
    )
    frame["has_threshold"] = whole.threshold is not None
    return with_remarks(frame, whole, case)


def on_given_mesh(spec: Spec) -> pd.DataFrame:
    """Return the states on the mesh of the settings, with errors from two coarser meshes.

    A state that the next coarser mesh does not bind has no own error.
    """
    case, method = spec["case"], {"degree": spec["degree"], "eta": 0}
    result = cases.solve(case, method, spec["elements"], case["states"])
    if is_general(case):
        require_a_state(result, case)
    else:
        cases.require_states(result, case)
    frame = rows(result, case).assign(has_threshold=result.threshold is not None)

    fewer = errors.coarser(spec["elements"])
    middle, coarse = (
        pd.Series(cases.solve(case, method, elements, len(frame)).energies, dtype=float)
        for elements in (fewer, errors.coarser(fewer))
    )
    last_step = (middle - frame["energy"]).abs()
    # If each mesh cuts the error by a factor r, then r is the ratio of the steps, and the last
    # step is r - 1 times the error that is left. For caution, only the root of r is counted on.
    # Where r is small the step itself stands, and the margin of a floor covers even the order 1.
    greatest = errors.COARSER ** (-2 * spec["degree"])
    factor = ((coarse - middle).abs() / last_step).clip(upper=greatest)
    return frame.assign(own_error=last_step / np.fmax(np.sqrt(factor) - 1, 1))


def require_a_state(result: softiga.Result, case: Spec) -> None:
    """Raise a ValueError if there is nothing to study."""
    if not len(result.energies):
        advice = "; if it has one, widen the box" if bodies(case) == 3 else ""
        raise ValueError(f"no bound state of the problem {case['name']!r} was found{advice}")


def scales(result: softiga.Result) -> np.ndarray:
    """Return for each state the power of ten that its round-off is in proportion to.

    It is the one nearest to the largest |energy| or kinetic energy of this state and those below.
    """
    sizes = np.maximum.accumulate(np.maximum(np.abs(result.energies), result.kinetic))
    return 10 ** np.round(np.log10(sizes))


def rows(result: softiga.Result, case: Spec) -> pd.DataFrame:
    """Return the energies and scales of a result, and for one coordinate its wave functions."""
    states = range(len(result.energies))
    frame = pd.DataFrame(
        {"state": [n + 1 for n in states], "energy": result.energies, "scale": scales(result)}
    ).assign(kinetic=result.kinetic)
    if bodies(case) == 3:
        return frame
    a, b = case.get("box", (-case["half_width"], case["half_width"]))
    x = np.linspace(a, b, SAMPLES)
    return frame.assign(x=[x for _ in states], psi=[result.wavefunction(n, x) for n in states])


def with_remarks(frame: pd.DataFrame, whole: softiga.Result, case: Spec) -> pd.DataFrame:
    """Say where the states in the box are not those that were asked for."""
    if bodies(case) == 3 and case["states"] == "all":
        frame = remarks.added(frame, True, "These are all the states that this box binds.")
    elif case["is_count_given"] and case["states"] not in ("all", len(frame)):
        holder = "this box binds" if bodies(case) == 3 else "the problem has"
        sentence = f"Of the {case['states']} states that were asked for, {holder} {len(frame)}."
        frame = remarks.added(frame, True, sentence)
    if whole.threshold is not None:
        sentence = "The box lifts some states above the threshold: widen it."
        frame = remarks.added(frame, frame["energy"] >= whole.threshold, sentence)
    for notice in whole.notices:
        if notice.startswith("Warning:"):
            frame = remarks.added(frame, True, f"{notice} That warning counts states from 0.")
    return frame


jobs.compute(snakemake, study)
