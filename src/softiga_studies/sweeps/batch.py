"""Solving a batch of points, with a journal from which later jobs take what is already solved.

The journal is a folder of files, one for each job that solved anything, with a line of JSON for
each point. It is appended to as the job goes, so a job that is killed loses one point at most.
"""

import contextlib
import json
import secrets
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from softiga import ConvergenceError, InputError, Problem

from ..config import Spec
from .points import RETRY_SUFFIX, digest
from .table import SCATTERING

JOURNAL_VERSION = 1


def compute(points: Sequence[Spec], output: Path, code: str) -> pd.DataFrame:
    """A row for each state of each point; `point` counts within the batch.

    A result is reused only while the problem, its tables and the fingerprint `code` are unchanged.
    A point that fails by accident, as for want of memory, has the batch run again the next time.
    """
    folder = output.parent
    keys = [digest([JOURNAL_VERSION, code, point]) for point in points]
    solved = _journalled(folder, set(keys))
    print(f"{len(set(keys) - solved.keys())} of {len(points)} points are new", flush=True)
    journal = folder / f"journal-{secrets.token_hex(8)}.jsonl"
    for key, point in zip(keys, points, strict=True):
        if key in solved:
            continue
        try:
            solved[key] = _rows(point["problem"])
        except Exception as error:  # this may not happen again, so it is not journalled
            solved[key] = [{"status": "failed", "reason": _accident(error)}]
            output.with_suffix(RETRY_SUFFIX).write_text(secrets.token_hex(8), encoding="utf-8")
            continue
        with journal.open("a", encoding="utf-8") as file:
            entry = {"key": key, "format_version": JOURNAL_VERSION, "rows": solved[key]}
            file.write(json.dumps(entry) + "\n")
    return pd.DataFrame([{"point": n, **row} for n, key in enumerate(keys) for row in solved[key]])


def _accident(error: Exception) -> str:
    cause = "Out of memory" if isinstance(error, MemoryError) else type(error).__name__
    return f"{cause}{f' ({error})' * bool(str(error))}. The next run tries this point again."


def _journalled(folder: Path, keys: set[str]) -> dict[str, list[Spec]]:
    solved = {}
    for path in folder.glob("journal-*.jsonl"):
        for line in path.read_bytes().splitlines():
            if (key := line[9:33].decode(errors="replace")) in keys:  # after {"key": "
                try:
                    solved[key] = json.loads(line)["rows"]
                except ValueError:
                    continue  # its job was killed while writing it
    return solved


def _rows(problem: Spec) -> list[Spec]:
    try:
        result = Problem(problem).solve()
    except (InputError, ConvergenceError) as error:
        return [{"status": "failed", "reason": str(error)}]
    status = "ok" if result.converged else "not converged"
    shared = {"status": status, "reason": " ".join(result.notices), "threshold": result.threshold}
    shared["method"] = result.method
    clusters = (", ".join(str(i or "trap") for i in each) for each in result.channel or ())
    shared["channel"] = " + ".join(f"({each})" for each in clusters) or None
    shared |= {
        f"{kind}_unit": (result.system.units or {}).get(kind) for kind in ("energy", "length")
    }
    with contextlib.suppress(InputError):  # it has none
        shared |= dict(zip(SCATTERING, result.scattering(), strict=True))
    distances = result.rms_distances()
    rows = [
        shared
        | {
            "state": n,
            "energy": energy,
            "error": None if result.errors is None else result.errors[n],
        }
        | {"parity": result.parities[n], "symmetry": result.statistics[n]}
        | {"kinetic_energy": result.kinetic[n], "potential_energy": result.potential[n]}
        | {f"rms_{i}_{j}": values[n] for (i, j), values in distances.items()}
        for n, energy in enumerate(result.energies)
    ]
    return rows or [{**shared, "reason": f"No bound states. {shared['reason']}".strip()}]
