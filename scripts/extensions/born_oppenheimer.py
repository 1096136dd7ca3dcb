"""The Born-Oppenheimer approximation to the ground state, beside softIGA.

The light particle is solved for each fixed y. Its lowest energy is then the potential of the heavy
pair, which gives a lower bound on the true energy. Adding the diagonal correction,
kappa_y times the integral of (d phi / dy)^2 over x, makes that an upper bound.
"""

import numpy as np
import pandas as pd
from scipy import linalg

from softiga import Problem, System
from softiga_studies import jobs, sine_basis
from softiga_studies.cases import Tables
from softiga_studies.config import Spec
from softiga_studies.extensions import sweep
from softiga_studies.orders import fitted_order


def approximation(system: System, grid: Spec) -> tuple[float, float]:
    """The ground state of a heavy-heavy-light system, without and with the correction."""
    heavy, _, light = system.masses
    kappa_x, kappa_y = 0.25 / heavy + 0.5 / light, 1 / heavy
    settings = zip(grid["half_widths"], grid["spacings"], strict=True)
    (x, d_x), (y, d_y) = (sine_basis.grid(-width, width, h) for width, h in settings)
    kinetic = kappa_x * d_x.T @ d_x
    surface, orbitals = np.empty(len(y)), np.empty((len(y), len(x)))
    for n, distance in enumerate(y):
        wells = system.pairs[3, 1](x - distance / 2) + system.pairs[3, 2](x + distance / 2)
        energies, vectors = linalg.eigh(kinetic + np.diag(wells), subset_by_index=(0, 0))
        surface[n], orbitals[n] = energies[0], np.abs(vectors[:, 0])
    correction = kappa_y * np.square(np.gradient(orbitals, y, axis=0)).sum(axis=1)
    plain, corrected = (
        sine_basis.line_levels(kappa_y, d_y, v, 1)[0] for v in (surface, surface + correction)
    )
    return plain, corrected


def study(spec: Spec, tables: Tables) -> pd.DataFrame:
    """A row for each method and mass ratio. `order` is in 1 / ratio, at the largest ratios."""
    exact, soft = (
        sweep(tables, name).set_index("mass_ratio")["energy"] for name in ("exact", "softiga")
    )
    rows = []
    for ratio, energy in exact.items():
        system = Problem({**spec["problem"], "mass_ratio": ratio}).system
        plain, corrected = approximation(system, spec["grid"])
        values = {"plain": plain, "corrected": corrected, "softIGA": soft[ratio]}
        for method, value in values.items():
            error = abs(value - energy)
            rows.append(
                {"method": method, "mass_ratio": ratio, "energy": value, "signed": value - energy}
                | {"error": error, "over_plain": error / abs(plain - energy)}
            )
    frame = pd.DataFrame(rows)
    for _, curve in frame.groupby("method"):
        frame.loc[curve.index, "order"] = fitted_order(curve["mass_ratio"], curve["error"])
    return frame


jobs.compute(snakemake, study)
