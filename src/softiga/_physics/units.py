"""Physical units.

A problem keeps the numbers of its energies and lengths, so that every input, message and result is
in the user's units. Only the masses and charges are converted, to those that go with hbar = 1.
"""

import math
import re
from collections.abc import Mapping
from functools import cache
from typing import Any

from softiga._errors import InputError, suggestion

Units = Mapping[str, str]  # the name of the unit of each of KINDS
KINDS = ("energy", "length", "mass")

_SPELLINGS = {
    "energy": {
        "hartree": "eh ha au a.u. a.u atomicunits",
        "mhartree": "meh mha millihartree",
        "rydberg": "ry ryd",
        "eV": "electronvolt",
        "cm-1": "1/cm /cm wavenumber cm⁻¹ icm cm1 invcm percm",
        "K": "kelvin",
        "uK": "µk μk",
        "Hz": "hertz",
        "J": "joule",
        "kJ/mol": "kjmol-1 kjmol kjpermol",
        "kcal/mol": "kcalmol-1 kcalmol kcalpermol",
    },
    "length": {
        "bohr": "a0 au a.u. a.u atomicunits",
        "angstrom": "a å aa ang angs angst ångström ångstrom angstroem",
        "nm": "nanometer nanometre",
        "um": "µm μm micron",
        "fm": "fermi",
        "m": "meter metre",
    },
    "mass": {
        "electron": "me electronmass au a.u. a.u atomicunits",
        "amu": "u da dalton g/mol",
        "MeV": "mev/c2",
        "GeV": "gev/c2",
        "kg": "kilogram",
    },
}


@cache
def _sizes() -> dict[str, dict[str, float]]:
    """In joules, metres and kilograms. A frequency f stands for h f, and a temperature for k T."""
    from scipy import constants as c

    bohr, hartree = c.value("Bohr radius"), c.value("Hartree energy")
    prefixes = {"n": 1e-9, "u": 1e-6, "m": 1e-3, "": 1.0, "k": 1e3, "M": 1e6, "G": 1e9, "T": 1e12}

    def family(symbol: str, size: float, *names: str) -> dict[str, float]:
        return {name + symbol: prefixes[name] * size for name in names}

    return {
        "energy": {
            "hartree": hartree,
            "mhartree": hartree / 1e3,
            "rydberg": hartree / 2,
            **family("eV", c.eV, "m", "", "k", "M", "G"),
            "cm-1": 100 * c.h * c.c,
            **family("K", c.k, "", "m", "u", "n"),
            **family("Hz", c.h, "", "k", "M", "G", "T"),
            "J": 1.0,
            "kJ/mol": 1e3 / c.N_A,
            "kcal/mol": 1e3 * c.calorie / c.N_A,
        },
        "length": {
            "bohr": bohr,
            "angstrom": c.angstrom,
            **family("m", 1.0, "", "u", "n"),
            "pm": c.pico,
            "fm": c.femto,
        },
        "mass": {
            # From the other two, since the tabulated values agree only to their last digits.
            "electron": c.hbar**2 / (hartree * bohr**2),
            "amu": c.atomic_mass,
            **family("eV", c.eV / c.c**2, "M", "G"),
            "kg": 1.0,
        },
    }


def known_unit(kind: str, text: object) -> str | None:
    """The name of a unit, however it is spelt; None if it is none, or could be two."""
    bare = re.sub(r"[\s^(){}*,;_]", "", str(text)).replace("−", "-").replace("²", "2")
    if bare in _sizes()[kind]:
        return bare
    word = bare.lower()
    if kind == "energy" and word in ("mev", "mk", "mhz"):  # milli or mega
        return None
    for name in _sizes()[kind]:
        spellings = {name.lower(), *_SPELLINGS[kind].get(name, "").split()}
        if word in spellings or (len(word) > 4 and word.removesuffix("s") in spellings):
            return name
    return None


def checked_units(units: Any, kinds: tuple[str, ...] = KINDS) -> dict[str, str]:
    """With one name for each of these kinds, under its usual spelling."""
    if not isinstance(units, Mapping):
        raise InputError(
            f"units: name one for each of {', '.join(kinds)}, as in {{energy: eV, ...}}"
        )
    given = {str(kind).strip().lower(): text for kind, text in units.items()}
    for kind in given:
        if kind not in kinds:
            raise InputError(f"units: unknown key {kind!r:.40}: {suggestion(kind, kinds)}")
    checked = {}
    for kind in kinds:
        options = ", ".join(_sizes()[kind])
        if kind not in given:
            raise InputError(f"units: the unit of {kind} is missing: choose from {options}")
        if (name := known_unit(kind, given[kind])) is None:
            case = "; m is milli and M is mega" if str(given[kind])[:1] in ("m", "M") else ""
            raise InputError(
                f"units: {given[kind]!r:.40} is no known unit of {kind}{case}: "
                f"choose from {options}"
            )
        checked[kind] = name
    return checked


def ratio(kind: str, first: str, second: str) -> float:
    """How many of the second unit the first is."""
    return _sizes()[kind][first] / _sizes()[kind][second]


def mass_factor(units: Units | None) -> float:
    """The unit of mass over hbar^2 / (energy length^2)."""
    if units is None:
        return 1.0
    energy, length, mass = (ratio(k, units[k], name) for k, name in _ATOMIC.items())
    return mass * energy * length**2


def coulomb_constant(units: Units | None) -> float:
    """e^2 / (4 pi epsilon_0), in energy times length."""
    if units is None:
        return 1.0
    return math.prod(ratio(kind, _ATOMIC[kind], units[kind]) for kind in ("energy", "length"))


_ATOMIC = {"energy": "hartree", "length": "bohr", "mass": "electron"}
