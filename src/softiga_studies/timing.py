"""The seconds that a whole solve takes on one thread. A rule that calls this must run alone."""

import platform
import re
import time
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

import softiga

from . import cases
from .config import Spec


def measured(spec: Spec, elements: int, states: int) -> list[Spec]:
    """Return the `median`, `fastest` and `slowest` time on one mesh, for each method of an entry.

    The caller has solved by each method before, so that no time includes an import.
    """
    with threadpool_limits(1):
        rounds = np.array([one_round(spec, elements, states) for _ in range(spec["repeats"])])
    return [
        {"median": np.median(seconds), "fastest": seconds.min(), "slowest": seconds.max()}
        for seconds in rounds.T
    ]


def one_round(spec: Spec, elements: int, states: int) -> list[float]:
    """Time each method once. They take turns, so a drift in the machine falls on all alike."""
    case = spec["cases"][spec["problem"]]
    seconds = []
    for method in spec["methods"]:
        discretization = cases.discretization(case, method, elements, spec.get("exchanged_kappa"))
        start = time.perf_counter()
        softiga.solve(cases.system(case), discretization, states=states)
        seconds.append(time.perf_counter() - start)
    return seconds


def processor() -> str:
    """Return the name of this machine's processor. On Linux, `platform` knows only its family."""
    listing = Path("/proc/cpuinfo")
    model = listing.exists() and re.search(r"^model name\s*: (.+)", listing.read_text(), re.M)
    return model[1] if model else platform.processor() or platform.machine()
