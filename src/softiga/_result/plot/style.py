"""These are the colours, labels and grids that the panels of a result's picture share."""

import math
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import SubFigure

from softiga._result.result_data import ResultData
from softiga._result.wording import unit_of

# These are from the palette of Okabe and Ito.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")
HEADROOM = 20  # times the span of the levels; a higher limit or threshold is left off the axis
TAIL = 3e-3  # of its peak; a state is shown until it is this small, which is about a pixel
COLUMNS = 4  # of panels; more would leave each too narrow for its labels
_DASHES = ("-", "--", ":", "-.", (0, (5, 1)), (0, (1, 3)))  # curves often lie on each other


def line_style(curve: int) -> dict[str, Any]:
    """Return Matplotlib's keywords for the colour and dashes of a curve, numbered from 0.

    Once the colours have run out, they come round again with other dashes.
    """
    rounds, colour = divmod(curve, len(COLOURS))
    return {"color": COLOURS[colour], "linestyle": _DASHES[(colour + rounds) % len(_DASHES)]}


def axis_label(result: ResultData, symbol: str, kind: str) -> str:
    """Return a symbol with the unit of its kind, which is "energy", "length" or "mass"."""
    without_units = r"  ($\hbar = 1$)" if kind == "energy" else ""
    return symbol + (unit_of(result.system, kind, "  ({})") or without_units)


def coordinate_label(result: ResultData, separation: str) -> str:
    """Label the argument of a potential: r in space, x for a lone particle, or `separation`."""
    if result.system.dimension > 1:
        symbol = "$r$"
    elif result.system.bodies == 1:
        symbol = "$x$"
    else:
        symbol = separation
    return axis_label(result, symbol, "length")


def name_state(axes: Axes, result: ResultData, state: int) -> None:
    """Title a panel with a state and its energy."""
    energy = f"{result.energies[state]:.6g}{unit_of(result.system, 'energy', ' {}')}"
    axes.set_title(f"state {state}, $E$ = {energy}", fontsize=9 if result.system.units else 10)


def state_panels(figure: SubFigure, count: int) -> list[Axes]:
    """Make a panel for each of `count` states, in rows of up to COLUMNS."""
    panels = figure.subplots(math.ceil(count / COLUMNS), min(count, COLUMNS), squeeze=False)
    for axes in panels.flat[count:]:
        axes.remove()
    return list(panels.flat[:count])
