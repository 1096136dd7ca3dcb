"""The one style of all figures."""

import textwrap
from collections.abc import Callable
from pathlib import Path
from typing import Any

import matplotlib
import pandas as pd
from matplotlib.figure import Figure

from .. import jobs, parquet, remarks
from ..config import Spec
from ..drafts import whole

WIDTH = 7.0  # inches: two columns of a journal
# Okabe and Ito's palette. Markers and dashes repeat what the colours say.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
MARKERS = ("o", "s", "^", "D", "v", "P", "X")
DASHES = ("-", "--", "-.", ":")
GUIDE: dict[str, Any] = {"color": "0.45", "linewidth": 0.8, "linestyle": "--", "zorder": 1}
FLOOR: dict[str, Any] = {"color": "0.88", "zorder": 0, "label": "too near the reference's error"}
LEAST_ERROR = 1e-16  # that is drawn, over the scale of the energy: about the spacing of floats
DIVERGING = "RdBu_r"
EXCHANGED = r"The weights $\kappa_x$ and $\kappa_y$ are exchanged in the softness term"

LEGEND_LINE = 0.19  # inches, which a figure needs for each line of a legend below its axes
_LETTERS_AN_INCH = 18  # of a remark

_SETTINGS: Any = {
    "font.family": "STIXGeneral",
    "mathtext.fontset": "stix",
    "font.size": 10,
    "axes.titlesize": 10,
    "legend.fontsize": 9,
    "legend.frameon": False,
    "legend.handlelength": 2.2,
    "lines.linewidth": 1.2,
    "lines.markersize": 4,
    "axes.grid": True,
    "grid.color": "0.92",
    "axes.axisbelow": True,
    "figure.constrained_layout.use": True,
    "savefig.dpi": 170,
    "pdf.fonttype": 42,
}


def panels(columns: int, height: float = 3.2, rows: int = 1, **options: Any) -> tuple[Figure, Any]:
    """A figure of the common width, and its axes as a flat array."""
    figure = Figure(figsize=(WIDTH, height))
    return figure, figure.subplots(rows, columns, squeeze=False, **options).ravel()


def widen(figure: Figure, columns: int) -> None:
    """Give each of more than two columns the room that it would have as one of two."""
    figure.set_figwidth(WIDTH * max(1, columns / 2))


def series(n: int) -> dict[str, Any]:
    """Return the colour and marker of the n-th curve. The first 49 pairs all differ."""
    rounds = n // len(COLOURS)
    return {"color": COLOURS[n % len(COLOURS)], "marker": MARKERS[(n + rounds) % len(MARKERS)]}


def dashes(n: int) -> Any:
    """Return the n-th style of line. After the named ones, a dash has ever more dots."""
    if n < len(DASHES):
        return DASHES[n]
    dots = n - len(DASHES) + 2
    return 0, (5, 1.5, *(length for _ in range(dots) for length in (1, 1.5)))


def shade_floor(axes: Any, rows: pd.DataFrame) -> None:
    """Shade the errors that the reference cannot measure, if any of these rows has one."""
    reached = rows[rows["error"] <= rows["floor"]]
    if reached.empty:
        return
    bottom, top = axes.get_ylim()
    floor = min(reached["floor"].max(), top)
    axes.axhspan(bottom, floor, **FLOOR)
    axes.set_ylim(bottom, top)


def drawn_errors(rows: pd.DataFrame) -> pd.Series:
    """Return errors for a logarithmic axis, on which 0 has no place."""
    return rows["error"].clip(lower=LEAST_ERROR * rows["scale"])


def legend_below(axes: Any, columns: int = 1, curves_of: Any = None) -> None:
    """Put a legend where it can cover no curve. It may list the curves of other axes."""
    entries = (curves_of or axes).get_legend_handles_labels()
    below = matplotlib.transforms.offset_copy(axes.transAxes, axes.figure, y=-30, units="points")
    axes.legend(
        *entries, loc="upper center", bbox_to_anchor=(0.5, 0), bbox_transform=below, ncols=columns
    )


def save(draw: Callable[[], Figure], *paths: Path | str) -> None:
    """Draw in this style, and write the figure in the format of each name."""
    with matplotlib.rc_context(_SETTINGS):
        figure = draw()
        for path in paths:
            undated = {"CreationDate": None} if Path(path).suffix == ".pdf" else {}
            with whole(path) as draft:
                figure.savefig(draft, metadata=undated)
            figure.set_layout_engine("none")  # it is laid out now


def write_remarks(figure: Figure, rows: pd.DataFrame, room: float = 0.0) -> float:
    """Write the remarks on a figure's rows in a new strip below it, with `room` inches above them.

    Returns:
        The height at which that room starts, as a share of the figure's.
    """
    width = round(_LETTERS_AN_INCH * figure.get_figwidth())
    lines = [line for remark in remarks.of(rows) for line in textwrap.wrap(remark, width)]
    text_height = LEGEND_LINE * len(lines)
    height = figure.get_figheight() + text_height + room
    strip = (text_height + room) / height
    figure.set_figheight(height)
    figure.set_layout_engine("constrained", rect=(0, strip, 1, 1 - strip))
    middle = text_height / height / 2
    figure.text(0.5, middle, "\n".join(lines), ha="center", va="center", fontsize=8, color="0.3")
    return text_height / height


def plot(job: Any, draw: Callable[[pd.DataFrame, Spec], Figure]) -> None:
    """Draw a job's data, given the settings that are stored with it, as a PNG and a PDF."""
    with jobs.logged(job):
        data, spec = parquet.read(job.input.data)
        save(lambda: draw(data, spec), job.output.png, job.output.pdf)
