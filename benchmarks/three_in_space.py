"""Three bodies in 2D and 3D: solves by tolerance, with their true errors.

    PYTHONPATH=.venv/peers python benchmarks/three_in_space.py

That runs just this part of the benchmark, after `make peers`.
"""

import time
from collections.abc import Iterator

import numpy as np
import pandas as pd
from measure import alone, check, converged_energies
from size import FULL, Size
from threadpoolctl import threadpool_limits

from softiga import Shape, System, solve
from softiga_studies.validation import spatial_problems as problems

_CASES = {
    case.name: case for case in (*problems.charges_published(), *problems.spatial_variational())
}
# The problem of the validation, the states and the tolerance.
SOLVES = {
    "helium, ground state": ("helium", 1, 1e-10),
    "helium, two singlets": ("helium", 2, 1e-10),
    "Ps-, ground state": ("Ps-", 1, 1e-10),
    "Ps-, all states": ("Ps-", "all", 1e-10),
    "H2+, ground state": ("H2+", 1, 1e-9),
    "HD+, three levels": ("HD+", 3, 1e-8),
    "HD+, all states": ("HD+", "all", 1e-8),
    "both Efimov states": ("Efimov states", 2, 2e-4),
    "heavy pair in 2D, all states": ("heavy pair in 2D", "all", 1e-7),
    "helium in 2D": ("helium in 2D", 1, 1e-6),
}
_SPRING = Shape("harmonic")
FREE_BODIES = {
    "H-": System([1, 1, 1836.15], {}, "boson", charges=[-1, -1, 1], dimension=3),
    "Ps-": problems.POSITRONIUM_ION,
    "H2+": problems.HYDROGEN_ION,
    "springs in 2D, ratio 1836": System(
        [1, 1836, 1], {(1, 2): _SPRING, (2, 3): _SPRING}, dimension=2
    ),
    "fermions on springs in 2D": System([1] * 3, {}, "fermion", potential=_SPRING, dimension=2),
}
_REPEATS, _LONG = 3, 20.0  # a call that takes longer than so many seconds is not repeated


def by_tolerance(size: Size) -> pd.DataFrame:
    """Each a first call in a new process, on one thread. `error` is against the answer."""
    rows = []
    for name, (problem, states, tolerance) in size.cases(SOLVES.items()):
        case, keywords = _CASES[problem], {"states": states, "tolerance": tolerance}
        runs = []
        for _ in size.repeats(_REPEATS):
            runs.append(alone(1, converged_energies, case.system, **keywords).costs)
            if runs[0]["seconds"] > _LONG:
                break
        result, (answer, _) = solve(case.system, **keywords), case.answer()
        known = min(len(answer), len(result.energies))
        check(name, result.energies[:known], answer[:known], tolerance)
        error = np.abs(result.energies[:known] - answer[:known]).max()
        found = {"states": len(result.energies), "bar": result.errors.max(), "error": error}
        rows.append({"case": name, **found, **pd.DataFrame(runs).median()})
    return pd.DataFrame(rows)


def densities(size: Size) -> pd.DataFrame:
    """The density of all particles at 1000 distances, over the solve of that ground state."""
    rows = []
    for name, system in size.cases(FREE_BODIES.items()):
        for _ in size.repeats(_REPEATS):
            with threadpool_limits(1):
                start = time.perf_counter()
                result = solve(system, states=1)
                solved = time.perf_counter()
                r = np.linspace(0, 12, 1000) * max(map(max, result.rms_distances().values()))
                asked = time.perf_counter()
                result.density(0, r)
                seconds = {"solve": solved - start, "density": time.perf_counter() - asked}
            rows.append({"case": name, **seconds})
    times = pd.DataFrame(rows).groupby("case", sort=False).median().reset_index()
    return times.assign(ratio=times["density"] / times["solve"])


def tables(size: Size) -> Iterator[tuple[str, pd.DataFrame]]:
    yield "three_in_space", by_tolerance(size)
    yield "densities_in_space", densities(size)


if __name__ == "__main__":
    for _, table in tables(FULL):
        print(table.to_string(index=False, float_format="{:.3g}".format), flush=True)
