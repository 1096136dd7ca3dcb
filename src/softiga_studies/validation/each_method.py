"""One problem through every method that takes it."""

from typing import Any

from softiga import InputError, Result, System, solve


def results(system: System, states: Any, tolerance: float) -> list[Result]:
    """That of the splines, which take all, and then that of the grid unless it declines."""
    found = [solve(system, states=states, tolerance=tolerance, method="splines")]
    try:
        return [*found, solve(system, states=states, tolerance=tolerance, method="grid")]
    except InputError as error:
        if "does not suit" not in str(error):
            raise
        return found
