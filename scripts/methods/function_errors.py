"""The errors of wave functions in L2 and in the H1 seminorm, against the mesh, and their orders.

The seminorm is the L2 norm of the gradient, in the coordinates of `Result.wavefunction`. The
reference is a solve of its own on a given mesh, since one to a tolerance has no derivatives. Its
own error is measured in both norms, since that of its energy is only about their square.
"""

import functools
from typing import NamedTuple

import numpy as np
import pandas as pd

import softiga
from softiga_studies import cases, errors, jobs, levels, methods
from softiga_studies.config import Spec, bodies
from softiga_studies.problems import MAX_STATES

NORMS = ("L2", "H1")
# The elements of the reference over those of the finest mesh, by bodies. One coordinate is cheap
# enough to outdo that mesh even at a step, where a higher degree gains nothing.
REFINEMENT = {2: 4, 3: 1}
LEAST_ELEMENTS = {2: 400, 3: 64}
# Gauss points in an element, past the degree p. The square of the leading error has the degree
# 2p + 2, which p + 2 points integrate; one more takes in the next two terms.
MORE_POINTS = 3
# At a high degree, the error in an element is nearly one period of a sine. So many points integrate
# its square to a tenth, which is enough for the reference's own error.
OWN_ERROR_POINTS = 5
# The eigen-solver stops at a relative error of 1e-16 in the energy, which leaves up to its root in
# the function. Two solves may share that error, so their difference need not show it.
SOLVER_ERROR = 1e-8
# An order is usually within some tenths of its limit, and a step costs quadratic splines a half.
SHORTFALL = 0.4


class Rule(NamedTuple):
    """This quadrature has its `points` as an array for each coordinate, and their `weights`."""

    points: list[np.ndarray]
    weights: np.ndarray


class Samples:
    """These are the wave functions of a result at the points of a rule. Each is sampled once."""

    def __init__(self, result: softiga.Result, rule: Rule) -> None:
        self.result = result
        self.rule = rule
        self._known: dict[int, np.ndarray] = {}

    def of(self, n: int) -> np.ndarray:
        """Return the values of state n, from 0, and then its gradient: (1 + axes, points)."""
        if n not in self._known:
            axes = len(self.rule.points)
            first_derivatives = np.eye(axes, dtype=int).tolist()
            derivatives = [[0] * axes, *first_derivatives]
            self._known[n] = np.array(
                [self.result.wavefunction(n, *self.rule.points, derivative=d) for d in derivatives]
            )
        return self._known[n]


def study(spec: Spec, references: cases.Tables) -> pd.DataFrame:
    """Return a row for each mesh, method, state and `norm`, with the `order` of its curve."""
    case = spec["cases"][spec["problem"]]
    energies = errors.reference_of(case, references)
    states = [state for state in spec["states"] if state <= len(energies)]
    if not states:
        raise ValueError(f"states are {spec['states']}, and {case['name']} binds {len(energies)}")
    exact, floors = reference_functions(case, spec, states, energies)

    rows = []
    degree = max(method["degree"] for method in spec["methods"])
    for elements in spec["elements"]:
        reference = Samples(exact, gauss_rule(case, elements, degree + MORE_POINTS))
        for method in spec["methods"]:
            result = cases.solve(case, method, elements, max(states))
            found = errors.rows_of_result(result, case, method, elements, energies)
            for state in states:
                row = found[state - 1] | {"h": 2 * case["half_width"] / elements}
                rows += rows_of_state(row, Samples(result, reference.rule), reference)

    frame = pd.DataFrame(rows).merge(floors, on=["state", "norm"])
    frame["expected_order"] = np.where(frame["norm"] == "L2", frame["degree"] + 1, frame["degree"])
    frame = errors.with_gain(frame, "elements", "state", "norm")
    frame = errors.with_orders(frame, "label", "state", "norm")
    frame = errors.with_remark_on_order(frame, SHORTFALL)
    return levels.with_remarks(frame)


def rows_of_state(row: Spec, samples: Samples, reference: Samples) -> list[Spec]:
    """Turn the row of a state's energy into one for each norm."""
    resolution = max(row["error"], row["floor"])
    shared = {key: row[key] for key in row if key not in ("signed", "error", "scale", "floor")}
    if np.isnan(row["energy"]) or row["state"] > len(reference.result.energies):
        unknown = dict.fromkeys(["error", "overlap", "level_size"], np.nan)
        return [shared | unknown | {"norm": norm} for norm in NORMS]
    distances, likeness = compared(samples, reference, row["state"] - 1, resolution)
    return [
        shared | likeness | {"norm": norm, "error": distance}
        for norm, distance in zip(NORMS, distances, strict=True)
    ]


def compared(
    samples: Samples, reference: Samples, n: int, resolution: float
) -> tuple[np.ndarray, Spec]:
    """Return the distance of state n from its level in each norm, the `overlap` and `level_size`.

    The level has the states of the reference within `resolution` of the n-th in energy.
    """
    psi, weights = samples.of(n), samples.rule.weights
    level = [reference.of(k) for k in levels.members(reference.result.energies, n, resolution)]
    overlaps = np.array([member[0] @ (weights * psi[0]) for member in level])
    nearest = np.tensordot(levels.nearest(overlaps), level, axes=1)
    likeness = {"overlap": np.linalg.norm(overlaps), "level_size": len(level)}
    return norms(psi - nearest, weights), likeness


def norms(function: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Return the L2 norm and the H1 seminorm of values and a gradient, as `Samples` has them."""
    squares = function**2 @ weights
    return np.sqrt([squares[0], squares[1:].sum()])


def reference_functions(
    case: Spec, spec: Spec, states: list[int], energies: pd.DataFrame
) -> tuple[softiga.Result, pd.DataFrame]:
    """Return the reference, and a row with the `scale` and `floor` of each state and norm.

    Its own error is taken as its whole distance from the solution on fewer elements.
    """
    method = methods.reference_for(spec["methods"])
    finest = REFINEMENT[bodies(case)] * max(spec["elements"])
    elements = min(max(finest, LEAST_ELEMENTS[bodies(case)]), cases.MAX_ELEMENTS)
    # This takes in the whole level of the last state, even for an isotropic oscillator.
    count = min(2 * max(states), MAX_STATES)
    fewer = errors.coarser(elements)
    rule = gauss_rule(case, fewer, OWN_ERROR_POINTS)
    fine = Samples(cases.solve(case, method, elements, count), rule)
    coarse = Samples(cases.solve(case, method, fewer, max(states)), rule)

    rows = []
    for state in states:
        n = state - 1
        own = np.full(len(NORMS), np.nan)
        scales = np.full(len(NORMS), np.nan)
        if state <= min(len(fine.result.energies), len(coarse.result.energies)):
            change = abs(coarse.result.energies[n] - fine.result.energies[n])
            own, _ = compared(coarse, fine, n, max(change, errors.floors(energies)[n]))
            scales = norms(fine.of(n), rule.weights)
            own = np.maximum(own, SOLVER_ERROR * scales)
        rows += [
            {"state": state, "norm": norm, "own_error": error, "scale": scale}
            for norm, error, scale in zip(NORMS, own, scales, strict=True)
        ]
    frame = pd.DataFrame(rows).fillna({"scale": 1.0})
    return fine.result, frame.assign(floor=errors.floors(frame))


def gauss_rule(case: Spec, elements: int, count: int) -> Rule:
    """Return the Gauss rule with `count` points along each axis of each element of a mesh."""
    unit_points, unit_weights = np.polynomial.legendre.leggauss(count)
    points, weights = [], []
    for nodes in cases.matrices(case, {"degree": 1, "eta": 0}, elements).nodes:
        halves = np.diff(nodes)[:, np.newaxis] / 2
        points.append((nodes[:-1, np.newaxis] + halves * (1 + unit_points)).ravel())
        weights.append((halves * unit_weights).ravel())
    grid = [axis.ravel() for axis in np.meshgrid(*points, indexing="ij")]
    if len(grid) == 2 and case.get("is_trapped"):
        grid = positions_in_a_trap(cases.system(case), *grid)
    return Rule(grid, functools.reduce(np.multiply.outer, weights).ravel())


def positions_in_a_trap(system: softiga.System, x: np.ndarray, y: np.ndarray) -> list[np.ndarray]:
    """Return x_1 and x_2 for the mesh's x = -X_12 and y = x_1 - x_2. The Jacobian is 1."""
    first, second = system.masses
    return [-x + y * second / (first + second), -x - y * first / (first + second)]


jobs.compute(snakemake, study)
