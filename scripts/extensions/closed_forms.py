"""The computed spectra of the Laplacian on [0, 1], beside their closed forms on uniform meshes.

On n elements, the sine of the angle t = j pi / n is an eigenvector of each stencil of linear
elements and of smooth quadratic splines. With s = 2 - 2 cos t, the j-th eigenvalue is n^2 times

    p = 1:  (s - eta s^2) / (1 - s / 6),
    p = 2:  (s - s^2 / 6 - eta s^3) / (1 - s / 4 + s^2 / 120).
"""

import numpy as np
import pandas as pd

from softiga_studies import cases, jobs
from softiga_studies.config import Spec


def study(_: Spec, tables: cases.Tables) -> pd.DataFrame:
    """Return a row for each method and mode, with the relative `miss` of its closed form.

    `reference_miss` is the distance of the reference from (j pi)^2, over the floor that it states.
    """
    (data,) = tables.values()
    n, eta = data["elements"], data["eta"]
    s = 4 * np.sin(data["mode"] * np.pi / (2 * n)) ** 2
    linear = (s - eta * s**2) / (1 - s / 6)
    quadratic = (s - s**2 / 6 - eta * s**3) / (1 - s / 4 + s**2 / 120)
    is_quadratic = (data["degree"] == 2) & (data["continuity"] == 1)
    closed_form = n**2 * linear.where(data["degree"] == 1, quadratic.where(is_quadratic))
    exact = (data["mode"] * np.pi) ** 2
    return data[["degree", "continuity", "eta", "mode"]].assign(
        miss=(data["energy"] / closed_form - 1).abs(),
        reference_miss=(data["reference"] / exact - 1).abs() / data["floor"],
    )


jobs.compute(snakemake, study)
