"""Measure what a three-body force and the screening of a sheet add to the time of a solve.

    PYTHONPATH=.venv/peers python benchmarks/further_terms.py

That runs just this part of the benchmark, after `make peers`.
"""

from dataclasses import replace
from pathlib import Path

import pandas as pd
from measure import alone, converged_energies
from size import FULL, Size

from softiga import Problem, Shape, System, solve

_EXAMPLES = Path(__file__).parents[1] / "examples"
_REPEATS = 5
_RELATIVE_TOLERANCE = 1e-8  # of each side's own ground state, so that both have the same digits
_WELL = Shape("gaussian", 1)
_FORCE = Shape("gaussian", 0.5)
_WITHOUT_FORCE = {"three_body_potential": None}
_WITHOUT_SHEET = {"keldysh_length": None}


def _example(name: str) -> System:
    """Return the system of a problem file in examples/."""
    return Problem.read(_EXAMPLES / f"{name}.yaml").system


def _bosons(bodies: int) -> System:
    """Return identical bosons on a line, with a well on each pair and a force on each triple."""
    return System([1] * bodies, {}, "boson", potential=_WELL, three_body_potential=_FORCE)


# Each has the system with its term, the keys that take that term away, and the number of states.
SOLVES = {
    "three bosons on a line": (_bosons(3), _WITHOUT_FORCE, 1),
    "trion": (_example("trion"), _WITHOUT_SHEET, 1),
    "two heavy and a light, ratio 20": (
        System.three_body(Shape("gaussian", 0.344595351), 20, three_body_potential=_FORCE),
        _WITHOUT_FORCE,
        4,
    ),
    "three alpha particles": (_example("three_alphas"), _WITHOUT_FORCE, 1),
    "four bosons": (_bosons(4), _WITHOUT_FORCE, 1),
    "trion on a substrate": (replace(_example("trion"), dielectric=4.5), _WITHOUT_SHEET, 1),
}


def table(size: Size) -> pd.DataFrame:
    """Time each solve with its term and without, in turns, each as a first call on one thread."""
    rows = []
    for name, (system, keys_without, states) in size.cases(SOLVES.items(), least=2):
        sides = {"with": system, "without": replace(system, **keys_without)}
        tolerances = {
            side: _RELATIVE_TOLERANCE * abs(solve(each, states=1).energies[0])
            for side, each in sides.items()
        }
        for _ in size.repeats(_REPEATS):
            seconds = {}
            for side, each in sides.items():
                call = alone(1, converged_energies, each, states=states, tolerance=tolerances[side])
                seconds[side] = call.costs["seconds"]
            rows.append({"case": name, **seconds})
    times = pd.DataFrame(rows).groupby("case", sort=False).median().reset_index()
    return times.assign(ratio=times["with"] / times["without"])


if __name__ == "__main__":
    print(table(FULL).to_string(index=False, float_format="{:.3g}".format))
