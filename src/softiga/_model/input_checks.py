"""These functions check the masses, charges, traps and pairs that a user gives to `System`.

Each returns its argument in one fixed form, or refuses it with a message that names the cause.
Particles count from 1 here, and `bodies` is the number of those that the user named.
"""

import math
from collections.abc import Mapping, Sequence

from softiga._errors import InputError, finite, finite_or_infinite, is_list, positive, whole_number
from softiga._potentials.ranges import check_dielectric
from softiga._quantities.units import Units, mass_factor
from softiga._types import Pair

# No method has more than three coordinates. A trap counts as a body, except the harmonic one of
# four particles, which is separated off.
MAX_BODIES = 4
# The next three bounds on input are choices. Wider ones would take more problems, but would catch
# fewer masses that are given in the wrong unit.
_MASS_RANGE = (1e-9, 1e9)
# In units of hbar^2 / (energy length^2). Joules, metres and kilograms give an electron 1e38.
_MASS_RANGE_WITH_UNITS = (1e-60, 1e60)
MAX_MASS_RATIO = 1e6
_RATIO_ROUND_OFF = 1e-12  # relative; masses that are computed from the greatest ratio still pass


def checked_masses(masses: Sequence[float], units: Units | None) -> tuple[float, ...]:
    """Return one to four positive masses as floats, of which one among several may be inf."""
    if not is_list(masses) or not 1 <= len(masses) <= MAX_BODIES:
        raise InputError(f"masses must list one to four masses, not {masses!r:.80}")
    if any(map(callable, masses)):
        raise InputError("masses: a mass that varies is for one particle alone, as in [m(x)]")
    checked = tuple(finite_or_infinite("a mass", mass) for mass in masses)
    moving = [positive("a mass", mass) for mass in checked if mass != math.inf]
    if not moving or len(checked) - len(moving) > 1:
        raise InputError("just one of several masses may be inf, and the others must be finite")
    lightest = min(moving)
    heaviest = max(moving)

    if heaviest > MAX_MASS_RATIO * lightest * (1 + _RATIO_ROUND_OFF):
        only_one_is_heavy = sorted(checked)[-2] <= MAX_MASS_RATIO * lightest
        advice = "; write inf for a fixed centre" if only_one_is_heavy else ""
        raise InputError(
            f"the masses differ by more than the limit, a ratio of {MAX_MASS_RATIO:g}{advice}"
        )

    allowed = _MASS_RANGE_WITH_UNITS if units else _MASS_RANGE
    low, high = (end / mass_factor(units) for end in allowed)
    if lightest < low or heaviest > high:
        advice = "check the unit of mass" if units else "give units, or change the unit of mass"
        raise InputError(f"masses must lie between {low:.3g} and {high:.3g}: {advice}")
    return checked


def checked_charges(charges: Sequence[float], bodies: int, dimension: int) -> tuple[float, ...]:
    """Return a finite charge for each of two or more particles in 2D or 3D."""
    if not is_list(charges) or len(charges) != bodies:
        raise InputError(f"charges must list one charge for each of the {bodies} masses")
    if bodies == 1:
        raise InputError("a lone charge feels no force: add a fixed centre, as in masses [1, inf]")
    if dimension == 1:
        for_a_pair = ", or for a free pair coulomb with a domain" if bodies == 2 else ""
        raise InputError(
            f"charges need dimension 2 or 3; on a line, take the shape soft_coulomb{for_a_pair}"
        )
    return tuple(finite("a charge", charge) for charge in charges)


def checked_dielectric(dielectric: float, charges: Sequence[float] | None) -> float:
    """Return a positive dielectric constant. Any but 1 needs charges on which to act."""
    constant = positive("dielectric", dielectric)
    if constant != 1 and charges is None:
        raise InputError("dielectric divides only the force of charges, and there are none")
    check_dielectric(constant)
    return constant


def checked_keldysh_length(length: float, charges: Sequence[float] | None, dimension: int) -> float:
    """Return the positive screening length of a sheet, which needs two dimensions and charges."""
    if dimension != 2:
        raise InputError(f"keldysh_length is for a sheet, of dimension 2, not {dimension}")
    if charges is None:
        raise InputError("keldysh_length screens only the force of charges, and there are none")
    return positive("keldysh_length", length)


def checked_external(external: object, bodies: int) -> dict[int, object]:
    """Map each trapped particle to its potential. Anything but a map is that of all particles."""
    if not isinstance(external, Mapping):
        return dict.fromkeys(range(1, bodies + 1), external)
    if not external:
        raise InputError("external names no particle: give a potential, or leave it out")
    return {
        whole_number("a particle in external", label, 1, bodies): potential
        for label, potential in external.items()
    }


def checked_pairs(pairs: object, bodies: int) -> dict[Pair, object]:
    """Map each pair (i, j) of different particles to its potential, which is not checked here."""
    if not isinstance(pairs, Mapping):
        raise InputError("pairs must map a pair such as (1, 2) to its potential")
    if pairs and bodies == 1:
        raise InputError("one particle has no pairs: give it a potential")
    checked: dict[Pair, object] = {}
    for key, potential in pairs.items():
        if not isinstance(key, tuple) or len(key) != 2:
            raise InputError(f"a key of pairs must be two particles such as (1, 2), not {key!r}")
        i, j = (whole_number("a particle of a pair", label, 1, bodies) for label in key)
        if i == j:
            raise InputError(f"the pair {i}-{j} names one particle twice")
        if (j, i) in checked:
            raise InputError(f"the pair {i}-{j} is also given as {j}-{i}")
        checked[i, j] = potential
    return checked
