"""A result as a table to read, and as JSON."""

import dataclasses
import math
from typing import Any

from softiga._accuracy.spectrum import WARNING
from softiga._method import AdaptedMesh
from softiga._physics.potentials.description import describe
from softiga._physics.potentials.formula import Formula, parameters_as_written
from softiga._physics.potentials.shapes import Shape
from softiga._physics.potentials.table import Table
from softiga._result.result import Result
from softiga._splines.box.discretization import Discretization
from softiga._types import Potential

UNITS = "hbar = 1; energies are measured from the zero of the potentials, and V < 0 attracts"


def as_json(result: Result) -> dict[str, Any]:
    """The values that `softiga solve --json` prints."""
    mesh = dataclasses.asdict(result.discretization)
    if isinstance(result.discretization, AdaptedMesh):
        rays = mesh.pop("nodes")
        mesh |= {"elements": [len(ray) - 1 for ray in rays], "lengths": [ray[-1] for ray in rays]}
    potentials = {
        f"{i}-{j}": {"table_rows": len(v.x)} if isinstance(v, Table) else describe(v)
        for (i, j), v in result.system.pairs.items()
    }
    return {
        "energies": result.energies.tolist(),
        "errors": None if result.errors is None else result.errors.tolist(),
        "threshold": result.threshold,
        "converged": bool(result.converged),
        "tolerance": result.tolerance,
        "searched_to": result.searched_to,
        "parities": result.parities,
        "statistics": result.statistics,
        "kinetic": result.kinetic.tolist(),
        "potential": result.potential.tolist(),
        "rms_distances": {f"{i}-{j}": d.tolist() for (i, j), d in result.rms_distances().items()},
        "residuals": result.residuals.tolist(),
        "notices": result.notices,
        "masses": result.system.masses,
        "pairs": potentials,
        "discretization": mesh,
        "units": UNITS,
    }


def as_text(result: Result) -> str:
    """What `softiga solve` prints."""
    system = result.system
    lines = [f"Masses {', '.join(f'{mass:g}' for mass in system.masses)} ({UNITS})"]
    lines += [f"Pair {i}-{j}: {_in_words(v)}" for (i, j), v in system.pairs.items()]
    if result.threshold is None:
        lines.append("No threshold: the system never breaks up")
    else:
        lines.append(f"Break-up threshold: {result.threshold:.12g}")
    warnings = [notice for notice in result.notices if notice.startswith(WARNING)]
    for warning in warnings:
        lines += ["", warning]
    nothing = "No bound states were found." if warnings else "No bound states."
    lines += ["", *(_table(result) if len(result.energies) else [nothing]), ""]
    if result.searched_to:
        lines.append(f"No other state is bound by more than {result.searched_to:.1e}.")
    if isinstance(result.discretization, Discretization):
        lines.append("These are the energies of the given box and mesh, without error estimates.")
    elif result.converged and len(result.energies) and not warnings:
        tabulated = any(isinstance(v, Table) for v in system.pairs.values())
        scope = ", for the potential as interpolated" if tabulated else ""
        lines.append(f"Every energy is within the tolerance, {result.tolerance:g}{scope}.")
    return "\n".join([*lines, *(n for n in result.notices if n not in warnings)]).rstrip()


def _in_words(potential: Potential) -> str:
    if isinstance(potential, Shape):
        words = f"{potential.name}, V = -beta f with beta = {potential.beta:.12g}"
        if (potential.width, potential.center) != (1, 0):
            words += f", width {potential.width:g}, center {potential.center:g}"
        return words
    if isinstance(potential, Formula):
        parameters = parameters_as_written(potential)
        values = "".join(f", {name} = {value:g}" for name, value in parameters.items())
        return f"V = {' '.join(potential.text.split())}{values}"
    assert isinstance(potential, Table)
    span = (
        f"from x = {potential.x[0]:g} to {potential.x[-1]:g}{', mirrored' * bool(potential.mirror)}"
    )
    return f"a table of {len(potential.x)} rows {span}, {potential.interpolation} in between"


def _table(result: Result) -> list[str]:
    energies, errors = result.energies, result.errors
    finest = 1e-12 * abs(energies).max() if errors is None else errors.min()
    decimals = min(max(1 - math.floor(math.log10(finest or 1e-12)), 0), 30)
    columns = {
        "state": [str(n) for n in range(len(energies))],
        "energy": [f"{energy:.{decimals}f}" for energy in energies],
    }
    if errors is not None:
        columns["error"] = [f"{error:.1e}" for error in errors]
    if any(result.parities):
        columns["parity"] = [{1: "even", -1: "odd", 0: "-"}[p] for p in result.parities]
    if set(result.statistics) != {"none"}:
        columns["symmetry"] = list(result.statistics)
    means = {"kinetic": result.kinetic, "potential": result.potential}
    means |= {f"rms {i}-{j}": values for (i, j), values in result.rms_distances().items()}
    columns |= {name: [f"{value:#.5g}" for value in values] for name, values in means.items()}
    cells = [[name, *column] for name, column in columns.items()]
    padded = [[cell.rjust(max(map(len, column))) for cell in column] for column in cells]
    return ["  ".join(row) for row in zip(*padded, strict=True)]
