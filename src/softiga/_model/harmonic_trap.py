"""The centre of mass of particles in one harmonic trap separates from their relative motion."""

from collections.abc import Mapping, Sequence

from softiga._errors import InputError
from softiga._types import Potential


def check_harmonic_trap(masses: Sequence[float], external: Mapping[int, Potential]) -> None:
    """Refuse a trap on four particles."""
    raise InputError("external is for one to three particles: four can only be free")
