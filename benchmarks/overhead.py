"""What the workflow costs beyond starting its jobs, and a sweep beyond solving its points."""

import json
import re
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

import softiga

ROOT = Path(__file__).parents[1]
DEPTHS = np.linspace(0.5, 5, 1000).round(9).tolist()
_BARE_JOB = """
if "work" in snakemake.params.keys(): jobs.work(snakemake)
for path in snakemake.output: open(path, "w").close()
"""


def _snakemake(*arguments: str, cores: int, bare: bool = False) -> float:
    """Seconds from nothing, in a copy. With `bare`, a job only imports and touches its outputs."""
    with tempfile.TemporaryDirectory() as folder:
        for name in ("workflow", "profiles", "scripts", "src"):
            shutil.copytree(ROOT / name, Path(folder, name))
        for name in ("Snakefile", "config.yaml", "environment.yml", "requirements.txt"):
            shutil.copy(ROOT / name, folder)
        for script in Path(folder).glob("scripts/*.py") if bare else ():
            imports = re.findall(r"^(?:from|import) .*\n", script.read_text(), re.M)
            script.write_text("".join(imports) + _BARE_JOB)
        command = [sys.executable, "-m", "snakemake", *arguments, "--cores", str(cores)]
        start = time.perf_counter()
        subprocess.run(command, cwd=folder, check=True, capture_output=True)
        return time.perf_counter() - start


def _sweep(depths: list[float]) -> float:
    problem = {"bodies": 2, "potential": {"shape": "gaussian", "beta": 1}}
    sweep = {"problem": problem, "vary": {"potential.beta": depths}}
    with tempfile.NamedTemporaryFile("w", suffix=".json") as file:
        print(json.dumps({"sweeps": {"depth": sweep}}), file=file, flush=True)
        return _snakemake("sweeps", "--configfile", file.name, cores=1)


def _loop() -> float:
    start = time.perf_counter()
    with threadpool_limits(1):
        for beta in DEPTHS:
            result = softiga.solve(softiga.System.two_body(softiga.Shape("gaussian", beta)))
            result.scattering()  # a sweep's table has these too
            result.rms_distances()
    return time.perf_counter() - start


def overheads() -> pd.DataFrame:
    seconds = {
        "replication": _snakemake(cores=2),
        "replication, bare jobs": _snakemake(cores=2, bare=True),
        "sweep of 1000": _sweep(DEPTHS),
        "sweep of 1": _sweep(DEPTHS[:1]),
        "1000 bare solves": _loop(),
    }
    return pd.DataFrame(seconds.items(), columns=["case", "seconds"])
