"""The colours and labels that the panels of a result's picture share."""

from typing import Any

from .solution import Solution
from .wording import unit_of

COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")  # Okabe and Ito
COLUMNS = 4
_DASHES = ("-", "--", ":", "-.", (0, (5, 1)), (0, (1, 3)))  # curves often lie on each other


def line(n: int) -> dict[str, Any]:
    """The look of one of up to six curves."""
    return {"color": COLOURS[n], "linestyle": _DASHES[n]}


def label(result: Solution, symbol: str, kind: str) -> str:
    """Of an axis, with its unit."""
    plain = r"  ($\hbar = 1$)" if kind == "energy" else ""
    return symbol + (unit_of(result.system, kind, "  ({})") or plain)
