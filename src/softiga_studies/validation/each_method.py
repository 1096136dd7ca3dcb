"""One problem through every method that takes it."""

from typing import Any

from softiga import InputError, Result, System, solve


def bodies(system: System) -> int:
    """Count the particles, with a trap or the potential of a lone particle as one more.

    The harmonic trap of four particles does not count, since it is separated off.
    """
    has_a_trap = system.bodies == 1 or system.external is not None
    return system.bodies + 1 if has_a_trap and system.bodies < 4 else system.bodies


def in_space(system: System) -> bool:
    """Whether it is three bodies in 2D or 3D."""
    return bodies(system) == 3 and system.dimension > 1


def results(system: System, states: Any, tolerance: float) -> list[Result]:
    """That of the splines, and then that of the grid unless it declines.

    Three coordinates have one.
    """
    if bodies(system) > 3 or in_space(system):
        return [solve(system, states=states, tolerance=tolerance)]
    found = [solve(system, states=states, tolerance=tolerance, method="splines")]
    try:
        return [*found, solve(system, states=states, tolerance=tolerance, method="grid")]
    except InputError as error:
        if "does not suit" not in str(error):
            raise
        return found
