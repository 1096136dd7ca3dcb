"""Four bodies and traps: solves by tolerance, and electrons in an atom beside iDEA.

    PYTHONPATH=.venv/peers python benchmarks/four_bodies.py

That runs just this part of the benchmark, once `make peers` has installed iDEA.
"""

import contextlib
import io
import time
from collections.abc import Iterator

import iDEA
import numpy as np
import pandas as pd
from contenders import forget_surveys
from measure import alone, check, converged_energies
from size import FULL, Size
from threadpoolctl import threadpool_limits

from softiga import Shape, System, solve
from softiga_studies.validation import sine_cube, written_out

_GAUSSIAN, _REPULSION = Shape("gaussian"), Shape("contact", -1)
_REPEATS, _LONG = 5, 5.0  # a call that takes longer than so many seconds is not repeated


def atom(spins: str) -> System:
    """Soft-Coulomb electrons round a fixed nucleus of as many charges."""
    return System(
        [1] * len(spins),
        statistics="fermion" if spins.startswith("uu") else "boson",
        identical=[1, 2],
        potential=Shape("soft_coulomb", -1),
        external=Shape("soft_coulomb", len(spins)),
    )


def _trapped_fermions() -> System:
    pairs = dict.fromkeys([(1, 3), (2, 3)], _REPULSION)
    return System([1, 1, 1], pairs, "fermion", [1, 2], external=Shape("harmonic"))


_BOSONS = "four Gaussian bosons"
SOLVES = {
    _BOSONS: (System([1] * 4, {}, "boson", potential=_GAUSSIAN), 1, 1e-8),
    "2 + 1 trapped fermions": (_trapped_fermions(), 1, 1e-8),
    "1D lithium": (atom("uud"), 1, 1e-8),
    "masses 1, 2, 3, 4": (System([1, 2, 3, 4], potential=_GAUSSIAN), 1, 1e-6),
    "masses 1, 2, 3, 4, all states": (System([1, 2, 3, 4], potential=_GAUSSIAN), "all", 1e-8),
}
# The spins, half-width and points of iDEA's grid, and a round number above its error there. The 300
# points are those of its own sample atom. The others are, for their error, the quickest of a scan
# of boxes and steps.
GRIDS = [
    ("ud", 9, 46, 1e-6),
    ("ud", 10, 92, 1e-8),
    ("ud", 20, 300, 1e-10),
    ("uud", 10, 41, 1e-4),
    ("uud", 12, 70, 1e-5),
    ("uud", 15, 101, 1e-6),
]


def by_idea(spins: str, half_width: float, points: int) -> float:
    """With its widest stencil, and the fewest eigenvectors that hold the state of these spins."""
    x = np.linspace(-half_width, half_width, points)
    between = 1 / np.hypot(1, np.subtract.outer(x, x))
    system = iDEA.system.System(x, -len(spins) / np.hypot(1, x), between, spins, stencil=13)
    with contextlib.redirect_stdout(io.StringIO()):
        return iDEA.methods.interacting.solve(system, level=len(spins) - 1).energy


def _by_softiga(spins: str, tolerance: float) -> float:
    forget_surveys()
    return solve(atom(spins), states=1, tolerance=tolerance).energies[0]


def _timed(function, *arguments) -> tuple[float, float]:
    start = time.perf_counter()
    return function(*arguments), time.perf_counter() - start


def beside_idea(size: Size) -> pd.DataFrame:
    """softiga is asked for the error that iDEA turns out to have. They take turns."""
    rows, grids = [], size.cases(GRIDS)
    with threadpool_limits(1):
        exact = {spins: _by_softiga(spins, 1e-11) for spins in {grid[0] for grid in grids}}
        for spins, half_width, points, allowed in grids:
            for _ in size.repeats(_REPEATS):
                energy, seconds = _timed(by_idea, spins, half_width, points)
                check(f"iDEA, {spins} on {points} points", energy, exact[spins], allowed)
                error = abs(energy - exact[spins])
                our_energy, our_seconds = _timed(_by_softiga, spins, error)
                check(f"softiga, {spins} to {error:.0e}", our_energy, exact[spins], error)
                rows.append([spins, points, error, seconds, our_seconds])
                if seconds > _LONG:
                    break
    frame = pd.DataFrame(rows, columns=["spins", "points", "error", "idea", "softiga"])
    frame = frame.groupby(["spins", "points"], sort=False).median().reset_index()
    return frame.assign(ratio=frame["idea"] / frame["softiga"])


def _check_the_bosons(energies: np.ndarray) -> None:
    """Compare the four bosons with a coarse sine basis, which shares no code with the solver."""
    system = SOLVES[_BOSONS][0]
    answer = sine_cube.levels(system.masses, written_out.pairs(system), 1, [6, 6, 6], 0.45)
    check(_BOSONS, energies, answer, 1e-5)  # that basis is off by 4e-6


def by_tolerance(size: Size) -> pd.DataFrame:
    """Each a first call in a new process, on one thread and on two."""
    runs, energies = [], {}
    for _ in size.repeats(3):
        for name, (system, states, tolerance) in size.cases(SOLVES.items()):
            for threads in (1, 2):
                call = alone(
                    threads, converged_energies, system, states=states, tolerance=tolerance
                )
                energies[name] = call.energies
                runs.append({"case": name, "threads": threads} | call.costs)
    _check_the_bosons(energies[_BOSONS])
    return pd.DataFrame(runs).groupby(["case", "threads"], sort=False).median().reset_index()


def tables(size: Size) -> Iterator[tuple[str, pd.DataFrame]]:
    yield "four_bodies", by_tolerance(size)
    yield "idea", beside_idea(size)


if __name__ == "__main__":
    for _, table in tables(FULL):
        print(table.to_string(index=False, float_format="{:.3g}".format), end="\n\n", flush=True)
