"""The time and memory of solves. Memory is read from /proc, so this needs Linux."""

import re
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from contenders import CONTENDERS, FURTHER, WORKS, forget_surveys
from numpy.typing import ArrayLike
from size import Size
from threadpoolctl import threadpool_limits

import softiga

REPEATS = 15
_LONG = 2.0  # seconds, past which a call is not repeated
_MESH_ERROR = 1e-6  # the coarsest of the large meshes is off by 2.4e-7


class Call(NamedTuple):
    """What a call gave, and its time and memory."""

    energies: np.ndarray
    costs: dict[str, float]


def check(case: str, energies: ArrayLike, answer: ArrayLike, allowed: ArrayLike) -> None:
    """Stop the benchmark if energies miss their answer, since their time would mean nothing."""
    same_count = np.shape(energies) == np.shape(answer)
    if not (same_count and np.all(np.abs(np.subtract(energies, answer)) <= allowed)):
        raise SystemExit(f"{case}: the energies {energies} are not within {allowed} of {answer}")


def converged_energies(*arguments, **keywords) -> np.ndarray:
    """Call `softiga.solve`, and fail if it misses its tolerance."""
    result = softiga.solve(*arguments, **keywords)
    if not result.converged:
        raise RuntimeError(f"a solve of the benchmark missed its tolerance:\n{result}")
    return result.energies


def _megabytes(field: str) -> float:
    return int(re.search(rf"{field}:\s*(\d+)", Path("/proc/self/status").read_text())[1]) / 1e3


def _watched(threads: int, function: Callable, *arguments, **keywords) -> Call:
    Path("/proc/self/clear_refs").write_text("5")  # forget the peak of the imports
    before, start = _megabytes("VmRSS"), time.perf_counter()
    with threadpool_limits(threads):
        energies = function(*arguments, **keywords)
    seconds, peak = time.perf_counter() - start, _megabytes("VmHWM")
    return Call(energies, {"seconds": seconds, "peak_mb": peak, "added_mb": peak - before})


def alone(threads: int, function: Callable, *arguments, **keywords) -> Call:
    """One call in a new process: its time, the peak of that process, and the part that it added."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(_watched, threads, function, *arguments, **keywords).result()


def race(key: str, ladders: dict[str, list[dict]], size: Size) -> pd.DataFrame:
    """A row for each contender and accuracy. They take turns, so that drift falls on all alike."""
    work, rows = WORKS[key], []
    for step, accuracy in enumerate(size.cases(work.accuracies)):
        seconds: dict[str, list[float]] = {name: [] for name in ladders}
        errors = {}
        with threadpool_limits(1):
            for _ in size.repeats(REPEATS):
                for name, ladder in ladders.items():
                    errors[name] = work.error(CONTENDERS[name](work, **ladder[step]))  # warms up
                    start = time.perf_counter()
                    CONTENDERS[name](work, **ladder[step])
                    seconds[name].append(time.perf_counter() - start)
        for name, each in seconds.items():
            if not errors[name] <= accuracy:
                raise SystemExit(f"{name} misses {accuracy:g} on {key}: run benchmarks/tune.py")
            memory = alone(1, CONTENDERS[name], work, **ladders[name][step]).costs
            rows.append(
                {"work": key, "contender": name, "accuracy": accuracy, "error": errors[name]}
                | {**memory, "seconds": np.median(each), "fastest": min(each), "slowest": max(each)}
            )
    return pd.DataFrame(rows)


def both_methods(size: Size) -> pd.DataFrame:
    """The further solves, as `solve` takes them and with the splines alone, in turns."""
    rows = []
    with threadpool_limits(1):
        for case, (system, keywords) in size.cases(FURTHER.items(), least=2):
            for _ in size.repeats(REPEATS):
                results = []
                for choice in ("auto", "splines"):
                    forget_surveys()
                    start = time.perf_counter()
                    result = softiga.solve(system(), method=choice, **keywords)
                    seconds = time.perf_counter() - start
                    found = {"method": result.method, "states": len(result.energies)}
                    rows.append({"case": case, "choice": choice, **found, "seconds": seconds})
                    results.append(result)
                grid, splines = results
                check(case, grid.energies, splines.energies, grid.errors + splines.errors)
                if seconds > _LONG:
                    break
    keys = ["case", "choice", "method", "states"]
    return pd.DataFrame(rows).groupby(keys, sort=False).median().reset_index()


def fragility(ladders: dict[str, dict[str, list[dict]]]) -> pd.DataFrame:
    """The errors of the Chebyshev peer a little away from its tuned settings."""
    rows, name = [], "mapped Chebyshev"
    for key in ("ratio_20", "weak"):
        tuned = ladders[key][name][-1]
        changes = {"none": {}} | {
            f"{n} more points an axis": {"nx": tuned["nx"] + n, "ny": tuned["ny"] + n}
            for n in (2, 4, 6)
        }
        if "reach" in tuned:
            changes["no cut-off"] = {"reach": np.inf}
        for change, settings in changes.items():
            error = WORKS[key].error(CONTENDERS[name](WORKS[key], **tuned | settings))
            rows.append({"work": key, "change": change, "error": error})
    return pd.DataFrame(rows)


def large_solves(size: Size) -> pd.DataFrame:
    """Mass ratio 20 on large quadratic meshes, and long solves by tolerance, on 1 and 2 threads."""
    work = WORKS["ratio_20"]
    cases = {
        f"{n} x {n}": (work.system, softiga.Discretization(2, n, 20, "arithmetic"), work.states)
        for n in (80, 316, 1000)
    }
    trio, repulsion = softiga.System.three_body, softiga.Shape("gaussian", -0.01)
    cases["ratio 2000, all states"] = trio(work.well, 2000), None, "all"
    cases["ratio 2500, all bosons"] = trio(work.well, 2500, "boson"), None, "all"
    cases["ratio 200, three pairs, all"] = trio(work.well, 200, "any", repulsion), None, "all"
    runs = []
    for _ in size.repeats(3):
        for name, (system, mesh, states) in size.cases(cases.items(), least=2):
            for threads in (1, 2):
                call = alone(threads, converged_energies, system, mesh, states=states)
                if mesh:
                    check(name, call.energies, work.answer, _MESH_ERROR)
                runs.append({"case": name, "threads": threads} | call.costs)
    return pd.DataFrame(runs).groupby(["case", "threads"], sort=False).median().reset_index()
