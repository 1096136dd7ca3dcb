"""Solving those points of a batch that the journal does not have."""

import contextlib
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from softiga import ConvergenceError, InputError, Problem, Result, Shape, System

from ..config import Spec
from ..sources import library_versions
from . import cache, journal, table_files
from .points import digest
from .table import SCATTERING


def compute(points: Sequence[Spec], output: Path, code: str) -> pd.DataFrame:
    """A row for each state of each point; `point` counts within the batch.

    A result is reused only while the problem, its tables, the fingerprint `code` and the versions
    of NumPy and SciPy are unchanged. A point that fails by accident, as for want of memory, has the
    batch run again the next time.
    """
    folder = output.parent
    keys = [digest([journal.FORMAT_VERSION, code, library_versions(), point]) for point in points]
    solved = _journalled(folder, set(keys))
    new = {key: point for key, point in zip(keys, points, strict=True) if key not in solved}
    print(f"{len(new)} of {len(points)} points are new", flush=True)
    own_journal = journal.new_file(folder)
    with table_files.private_copies(table_files.digests_in(new.values()), folder) as copies:
        for key, point in new.items():
            try:
                solved[key] = _rows(point["problem"], copies)
            except Exception as error:  # this may not happen again, so it is not journalled
                reason = copies.with_users_names(_accident(error))
                solved[key] = [{"status": "failed", "reason": reason}]
                cache.ask_for_retry(output)
            else:
                journal.append(own_journal, key, solved[key])
    return pd.DataFrame([{"point": n, **row} for n, key in enumerate(keys) for row in solved[key]])


def _journalled(folder: Path, keys: set[str]) -> dict[str, list[Spec]]:
    """Return the rows of those points that earlier jobs have solved."""
    return journal.read(folder, keys)


def _accident(error: Exception) -> str:
    cause = "Out of memory" if isinstance(error, MemoryError) else type(error).__name__
    detail = f" ({error})" if str(error) else ""
    return f"{cause}{detail}. The next run tries this point again."


def _rows(problem: Spec, copies: table_files.PrivateCopies) -> list[Spec]:
    try:
        rows = _result_rows(Problem(copies.put_into(problem)).solve())
    except (InputError, ConvergenceError) as error:
        rows = [{"status": "failed", "reason": str(error)}]
    return [row | {"reason": copies.with_users_names(row["reason"])} for row in rows]


def _depths(system: System) -> dict[str, float]:
    """Give the beta of each potential that is one shape, alone or beside harmonic traps.

    Only there can a `scattering_length` or a `two_body_energy` stand in for beta. The origin is
    particle 0, as in the names of the distances.
    """
    potentials = {(min(pair), max(pair)): each for pair, each in system.pairs.items()}
    potentials |= {(0, i): each for i, each in (system.external or {}).items()}
    if system.potential is not None:
        potentials[0, 1] = system.potential
    depths = {}
    for (i, j), potential in potentials.items():
        terms = [potential]
        if isinstance(potential, tuple):  # a sum
            terms = [t for t in potential if not (isinstance(t, Shape) and t.name == "harmonic")]
        if len(terms) == 1 and isinstance(terms[0], Shape):
            depths[f"beta_{i}_{j}"] = terms[0].beta
    return depths


def _result_rows(result: Result) -> list[Spec]:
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
    shared |= _depths(result.system)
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
