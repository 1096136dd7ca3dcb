"""The lengths, energies and charges of a system must have sizes within these ranges.

Past them the numerics overflow, or lose a well without noticing. Each check names the key at fault.
kappa is hbar^2 / (2 mu) of the pair, so that kappa / width^2 is a well's own unit of energy.
"""

import math
from collections.abc import Sequence

import numpy as np

from softiga._errors import InputError
from softiga._quantities.space import Space
from softiga._types import Potential

from .formula.formula import Formula, parameters_as_written
from .keldysh import KeldyshPotential
from .shapes import Shape
from .table.table import Table

LENGTHS = (1e-30, 1e30)  # the survey seeks a potential's typical length within this range
# On the whole line a lone shape is surveyed at width 1 and then scaled. So its width may be any
# whose fourth power fits in a float.
_LENGTHS_ON_A_LINE = (1e-72, 1e72)
_ENERGIES = (1e-100, 1e100)  # their squares, and products with the tolerance, stay within floats
_PARAMETERS = (1e-200, 1e200)  # C12 in SI units is about 1e-134
_PROBES = 121  # two a decade over LENGTHS, at which a formula shows whether it is tiny everywhere
_FARTHEST_CENTER = 1e13  # widths; past it, x keeps under three digits across the well
_LONGEST_SCATTERING = 1e25  # widths; on a line it takes a well near the weakest that is tried

# Depths, in units of kappa / width^2.
_FAINTEST = 1e-100  # the square of it, a binding energy on a line, is still far from underflow
_HIGHEST_BARRIER = 1e150  # the square of it does not overflow
# In deeper wells the zero-point energy is lost in the rounding of the depth. That energy grows as
# the square root of the depth, but not at all in a square well.
_DEEPEST_WELL = 1e26
_DEEPEST_SQUARE_WELL = 1e15

# These shapes have no length of their own. Their states have the size width / depth^exponent.
_SIZE_EXPONENTS = {"harmonic": 0.25, "coulomb": 1.0, "contact": 1.0}

_DIELECTRICS = (1e-30, 1e30)  # the force of any two charges that are in range stays within floats
# In Bohr radii. The states are then 1e-8 of the screening length in size, and the survey of the
# tail still gets far beyond that length.
_LONGEST_SCREENING = 1e16

_LARGEST_CHARGE = 1e100  # the product of two does not overflow
_E_IN_ESU = 4.8032e-10  # the elementary charge
_BELOW_ANY_IN_COULOMBS = 1e-16  # 600 elementary charges
_BELOW_ANY_IN_ESU = 1e-7  # 200 elementary charges
_ROUNDING_OF_E = 1e-3  # it allows for 4.8e-10


def check_domain(space: Space) -> None:
    """Refuse walls that are too far out, or too close together."""
    shortest, longest = LENGTHS
    for end in (space.low, space.high):
        if longest < abs(end) < math.inf:
            raise InputError(
                f"domain: the end {end:g} is past the limit of {longest:g}; write inf for no wall"
            )
    if (length := space.high - space.low) < shortest:
        raise InputError(
            f"domain: its length {length:g} is under the limit of {shortest:g}; "
            "change the unit of length"
        )


def check_energy(energy: float) -> None:
    """Refuse an energy that is out of range as the aim of a search for a depth."""
    _check_size("the energy", energy, _ENERGIES)


def check_charges(charges: Sequence[float], has_units: bool) -> None:
    """Refuse charges that are huge, or are plainly in coulombs or in esu."""
    for charge in charges:
        if charge == 0:
            continue
        if abs(charge) > _LARGEST_CHARGE:
            raise InputError(f"charges: {charge:g} is past the limit of {_LARGEST_CHARGE:g}")
        if abs(charge) < _BELOW_ANY_IN_COULOMBS:
            unit = "coulombs"
        elif abs(charge) < _BELOW_ANY_IN_ESU and (has_units or _is_whole(charge / _E_IN_ESU)):
            unit = "esu"  # without units, a small charge may also go with a large mass
        else:
            continue
        raise InputError(
            f"charges: {charge:g} looks like a charge in {unit}; give charges in elementary "
            "charges, as in [-1, 1], whatever the units are"
        )


def _is_whole(number: float) -> bool:
    """Tell whether a charge over e is a whole number, allowing for a rounded value of e."""
    return math.isclose(number, round(number), rel_tol=_ROUNDING_OF_E)


def check_dielectric(dielectric: float) -> None:
    """Refuse a dielectric constant that is out of range."""
    _check_size("dielectric", dielectric, _DIELECTRICS)


def check_coulomb(force: Shape | KeldyshPotential, kappa: float) -> None:
    """Refuse the force between two charges if its states would be too small or too large.

    In a sheet their size lies between the Bohr radius and the screening length, if that is more.
    """
    tail = force if isinstance(force, Shape) else Shape("coulomb", -force.strength)
    radius = _check_size_of_states("charges (over any dielectric)", tail, kappa, LENGTHS)
    if isinstance(force, KeldyshPotential):
        shortest, longest = LENGTHS
        longest = min(longest, _LONGEST_SCREENING * radius)
        if not shortest <= force.length <= longest:
            raise InputError(
                f"with these masses and charges, keldysh_length over dielectric must be between "
                f"{shortest:g} and {longest:.3g}, not {force.length:g}: check the units"
            )


def check_term(term: Potential, kappa: float, space: Space, *, is_alone: bool) -> None:
    """Refuse a shape, formula or table whose numbers are out of range.

    A shape that is not alone in its potential may be as faint as it likes.
    """
    if isinstance(term, Shape):
        _check_shape(term, kappa, space, is_alone)
    elif isinstance(term, Formula):
        _check_parameters(term)
        for point in term.breakpoints:
            _check_size("each of breakpoints", point, LENGTHS)
    elif isinstance(term, Table):
        _check_table(term, kappa)


def _check_table(table: Table, kappa: float) -> None:
    """Refuse a table whose span of x, or largest |V| over kappa / span^2, is out of range."""
    span = float(table.x[-1]) - float(table.x[0])
    _check_size("the span of x in the table", span, LENGTHS)
    unit = kappa / span**2
    largest = float(np.abs(table.values).max())
    _check_size("the largest V in the table", largest, (_FAINTEST * unit, _HIGHEST_BARRIER * unit))


def _check_parameters(formula: Formula) -> None:
    """Refuse a huge parameter, or a tiny one if V is tiny everywhere too.

    A tiny parameter alone is no fault, since it may just keep a denominator from 0.
    """
    least, most = _PARAMETERS
    for name, value in parameters_as_written(formula).items():
        if 0 < abs(value) < least:
            x = np.outer([-1, 1], np.geomspace(*LENGTHS, _PROBES))
            if (np.abs(formula(x)) > least).any():
                continue
        _check_size(f"parameters: {name}", value, (least, most))


def _check_shape(shape: Shape, kappa: float, space: Space, is_alone: bool) -> None:
    """Refuse a shape whose width, strength or centre is out of range."""
    is_plain = is_alone and not space.has_an_end and shape.scattering_length is None
    shortest, longest = _LENGTHS_ON_A_LINE if is_plain else LENGTHS
    _check_size("width", shape.width, (shortest, longest))
    size = shape.width
    if shape.scattering_length is not None:
        _check_scattering_length(shape, shape.scattering_length)
    elif shape.beta and shape.name in _SIZE_EXPONENTS:
        sizes = (shortest, longest) if is_alone else (shortest, math.inf)
        size = _check_size_of_states("beta and width", shape, kappa, sizes)
    else:
        _check_depth(shape, kappa, space, _FAINTEST if is_alone else 0.0)
    _check_center(shape, size, space)


def _check_center(shape: Shape, size: float, space: Space) -> None:
    """Refuse a centre so far out that x has too few digits across states of this size."""
    farthest = LENGTHS[1] if shape.name == "contact" else _FARTHEST_CENTER * size
    if abs(shape.center) > farthest:
        raise InputError(
            f"center must be within {farthest:.3g} of 0 for this shape, not {shape.center:g}: "
            "shift x"
        )
    walls = [end for end in (space.low, space.high) if math.isfinite(end)]
    # The mesh starts from a lone wall, so that x has its digits there and not in the well.
    if len(walls) == 1 and abs(shape.center - walls[0]) > _FARTHEST_CENTER * size:
        raise InputError(
            f"center is more than {_FARTHEST_CENTER * size:.3g} from the one end of the domain, "
            "which is the limit for this shape; write inf for no wall"
        )


def _check_scattering_length(shape: Shape, length: float) -> None:
    """Refuse a finite scattering length that no depth in range would give this shape."""
    if math.isinf(length):
        return
    if shape.name == "contact":
        _check_size("scattering_length", length, LENGTHS)
    elif abs(length) > _LONGEST_SCATTERING * shape.width:
        raise InputError(
            f"scattering_length is past the limit of {_LONGEST_SCATTERING:g} times the width; "
            "write inf for a resonance"
        )


def _check_depth(shape: Shape, kappa: float, space: Space, least: float) -> None:
    """Refuse a |beta| under `least`, or too great, in units of kappa / width^2.

    The length of the domain stands for the width if it is less.
    """
    unit = kappa / min(shape.width, space.high - space.low) ** 2
    if shape.beta < 0:
        most = _HIGHEST_BARRIER
    elif shape.name == "square_well":
        most = _DEEPEST_SQUARE_WELL
    else:
        most = _DEEPEST_WELL
    _check_size("for this width and mass, beta", shape.beta, (least * unit, most * unit))


def _check_size_of_states(
    keys: str, shape: Shape, kappa: float, limits: tuple[float, float]
) -> float:
    """Return the size of the states of a shape that has no length of its own, or refuse it.

    The size is width / depth^exponent, with depth = |beta| width^2 / kappa. It is worked out in
    logarithms, so that nothing overflows. `keys` names what the user gave, for the message.
    """
    log_width = math.log10(shape.width)
    log_depth = math.log10(abs(shape.beta)) + 2 * log_width - math.log10(kappa)
    log_size = log_width - _SIZE_EXPONENTS[shape.name] * log_depth
    shortest, longest = limits
    if not math.log10(shortest) <= log_size <= math.log10(longest):
        raise InputError(
            f"with these masses, {keys} give states of a size of about 1e{log_size:.0f}, and the "
            f"limits are {shortest:g} and {longest:g}: check the units"
        )
    return 10 ** min(log_size, math.log10(_LENGTHS_ON_A_LINE[1]))


def _check_size(name: str, value: float, limits: tuple[float, float]) -> None:
    """Refuse a value other than 0 whose size is not between the limits."""
    low, high = limits
    if value and not low <= abs(value) <= high:
        raise InputError(
            f"{name} must have a size between {low:.3g} and {high:.3g}, not {value:g}: "
            "check the units"
        )
