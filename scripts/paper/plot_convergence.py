"""Figures 5, 6, 7 and 11: the error against the mesh, with its fitted order."""

import pandas as pd
from matplotlib.figure import Figure

from softiga_studies import cases
from softiga_studies.config import Spec
from softiga_studies.plots import convergence, style


def draw(data: pd.DataFrame, spec: Spec) -> Figure:
    """Draw the panels that the settings list, except those whose states are not bound."""
    listed = []
    for n, panel in enumerate(spec["panels"]):
        part = data[(data["panel"] == n) & data["state"].isin(panel["states"])]
        if len(part):
            listed.append((panel, part))
    if not listed:
        raise ValueError(f"no panel has a state that is bound: there are {data['state'].max()}")

    shared = len({str((panel["methods"], panel["states"])) for panel, _ in listed}) == 1
    curves = max(len(part.groupby(["label", "state"])) for _, part in listed)
    figure, panels = style.panels(len(listed), 3.2 + style.LEGEND_LINE * curves, sharey=shared)
    style.widen(figure, len(listed))
    for n, (axes, (panel, part)) in enumerate(zip(panels, listed, strict=True)):
        case = spec["cases"][panel["problem"]]
        convergence.curves(axes, part, against_h=case["grading"] == "uniform")
        axes.set_title(cases.title(case))
        if n == 0 or not shared:
            one = len(panel["states"]) == 1
            axes.set_ylabel(
                rf"error of $\lambda_{{{panel['states'][0]}}}$" if one else "eigenvalue error"
            )
    if spec.get("exchanged_kappa"):
        figure.suptitle(style.EXCHANGED, fontsize=10)
    style.write_remarks(figure, pd.concat([part for _, part in listed]))
    return figure


style.plot(snakemake, draw)
