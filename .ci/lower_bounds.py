"""Solve the examples with the oldest libraries that pyproject.toml allows, and with the pins.

    .venv/bin/python .ci/lower_bounds.py

Their energies must agree within the error bars. The oldest libraries have wheels for Python 3.11.
"""

import os
import re
import subprocess
import sys
import tempfile
import tomllib
import venv
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np

import softiga

ROOT = Path(__file__).parents[1]
# A given mesh has no error bar. The matrices are the same, so only round-off may move its energies.
_ROUND_OFF = 1e-12


def oldest_versions() -> list[str]:
    """Return each dependency of the package, pinned to its lower bound."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    pins = []
    for dependency in project["dependencies"]:
        if not re.fullmatch(r"[\w.-]+>=[\d.]+", dependency):
            sys.exit(f"the dependency {dependency!r} is not of the form name>=version")
        pins.append(dependency.replace(">=", "=="))
    return pins


def solve_examples(python: Path, folder: Path) -> None:
    """Solve on one thread, since the two sets of versions run side by side."""
    variables = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    subprocess.run([python, ROOT / ".ci/solve_examples.py", folder], env=variables, check=True)


def solve_with_oldest(environment: Path, folder: Path) -> None:
    """Install the package and its oldest dependencies in a new environment, and solve there."""
    venv.create(environment, symlinks=True, with_pip=True)
    python = environment / "bin/python"
    install = [python, "-m", "pip", "install", "--quiet", "--only-binary", ":all:"]
    subprocess.run([*install, *oldest_versions(), ROOT], check=True)
    solve_examples(python, folder)


def agree(oldest: softiga.Result, pinned: softiga.Result) -> bool:
    """Tell whether two results have the same states, with error bars that overlap."""
    if len(oldest.energies) != len(pinned.energies):
        return False
    if pinned.errors is None:
        allowed = _ROUND_OFF * np.abs(pinned.energies)
    else:
        allowed = oldest.errors + pinned.errors
    return bool(np.all(np.abs(oldest.energies - pinned.energies) <= allowed))


def differing_examples(oldest_folder: Path, pinned_folder: Path) -> list[str]:
    """Describe each example whose two stored results disagree."""
    reports = []
    for example in sorted(ROOT.glob("examples/*.yaml")):
        oldest = softiga.load(oldest_folder / f"{example.stem}.npz")
        pinned = softiga.load(pinned_folder / f"{example.stem}.npz")
        if not agree(oldest, pinned):
            reports.append(
                f"{example.name} has the energies {oldest.energies.tolist()} at the lower bounds, "
                f"and {pinned.energies.tolist()} with the pinned versions"
            )
    return reports


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        place = Path(name)
        with ThreadPoolExecutor() as pool:
            pinned_run = pool.submit(solve_examples, Path(sys.executable), place / "pinned")
            solve_with_oldest(place / "environment", place / "oldest")
            pinned_run.result()
        reports = differing_examples(place / "oldest", place / "pinned")
    if reports:
        sys.exit("\n".join(reports))
    print("The examples have the same energies with", ", ".join(oldest_versions()))


if __name__ == "__main__":
    main()
