"""Tables 3 and 4: the seconds that a whole solve takes on one thread."""

import platform
import re
import time
from pathlib import Path

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

import softiga
from softiga_studies import cases, jobs, methods
from softiga_studies.config import Spec


def study(spec: Spec, _: cases.Tables) -> pd.DataFrame:
    """Return a row for each method and mesh."""
    rows = []
    for elements in spec["elements"]:
        with threadpool_limits(1):
            one_round(spec, elements)  # to warm up
            rounds = np.array([one_round(spec, elements) for _ in range(spec["repeats"])])
        for method, seconds in zip(spec["methods"], rounds.T, strict=True):
            rows.append(
                {
                    **methods.columns(method),
                    "elements": elements,
                    "median": np.median(seconds),
                    "fastest": seconds.min(),
                    "slowest": seconds.max(),
                }
            )
    return pd.DataFrame(rows).assign(processor=processor())


def one_round(spec: Spec, elements: int) -> list[float]:
    """Time each method once. They take turns, so a drift in the machine falls on all alike."""
    case = spec["cases"][spec["problem"]]
    seconds = []
    for method in spec["methods"]:
        discretization = cases.discretization(case, method, elements, spec.get("exchanged_kappa"))
        start = time.perf_counter()
        softiga.solve(cases.system(case), discretization, states=case["states"])
        seconds.append(time.perf_counter() - start)
    return seconds


def processor() -> str:
    """Return the name of this machine's processor. On Linux, `platform` knows only its family."""
    listing = Path("/proc/cpuinfo")
    model = listing.exists() and re.search(r"^model name\s*: (.+)", listing.read_text(), re.M)
    return model[1] if model else platform.processor() or platform.machine()


jobs.compute(snakemake, study)
