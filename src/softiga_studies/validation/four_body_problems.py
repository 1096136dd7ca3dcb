"""The problems of the validation that have four bodies, or a trap."""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from softiga import Shape, System

from .. import sine_basis
from ..sine_basis import Array
from . import exact, exact_trapped, sine_cube, tetramer_equation, written_out
from .case import Case, exactly
from .exact_trapped import below_breakup, independent

_TRAP, _GAUSSIAN = Shape("harmonic"), Shape("gaussian")
_LADDER = np.arange(8) + 0.5
_STRONG = 1e6  # a coupling at which the second order, a few times its inverse square, is 1e-11


def _repelling(coupling: float) -> Shape:
    return Shape("contact", -coupling)


def _two_and_one(coupling: float) -> System:
    """Two fermions and a third particle in a trap."""
    pairs = dict.fromkeys([(1, 3), (2, 3)], _repelling(coupling))
    return System([1, 1, 1], pairs, "fermion", [1, 2], external=_TRAP)


def _in_wells(depths: Sequence[float], statistics: str = "any", alike: int = 0) -> Case:
    """Three particles that do not interact, each in a Pöschl-Teller well, which it can leave."""
    wells = {i: Shape("poschl_teller", depth) for i, depth in enumerate(depths, 1)}
    system = System([1, 1, 1], {}, statistics, range(1, alike + 1) or None, external=wells)
    sign = -1 if statistics == "fermion" else 1
    levels, _ = below_breakup([exact.poschl_teller(depth) for depth in depths], sign, alike)
    name = f"wells of depth {', '.join(f'{depth:g}' for depth in depths)}, {statistics}"
    return exactly(name, system, levels)


def four_body_exact() -> Iterator[Case]:
    """Contacts and springs, with every kind of group."""
    contact, ones = Shape("contact"), [1, 1, 1, 1]
    yield exactly("four contacts (McGuire)", System(ones, {}, "boson", potential=contact), [-2.5])
    # Equal springs have the frequency 2. The quanta of each symmetry follow from its polynomials.
    for name, statistics, identical, quanta in (
        ("no statistics", "any", None, [0, 1, 1, 1]),
        ("four bosons", "boson", None, [0, 2, 3, 4, 4]),
        ("four fermions", "fermion", None, [6, 8]),
        ("3 + 1 fermions", "fermion", [1, 2, 3], [3, 4, 5, 5]),
        ("2 + 2 fermions", "fermion", [[1, 2], [3, 4]], [2, 3]),
        ("2 bosons + 2 fermions", ["boson", "fermion"], [[1, 2], [3, 4]], [1, 2]),
    ):
        system = System(ones, {}, statistics, identical, potential=_TRAP)
        yield exactly(f"four on springs, {name}", system, 3 + 2 * np.array(quanta), len(quanta))
    masses, constants = (1, 2, 5, 0.7), {(1, 2): 1, (2, 3): 2, (3, 4): 0.5, (1, 4): 1.5}
    ring = System(masses, {pair: Shape("harmonic", k) for pair, k in constants.items()})
    yield exactly("a ring of springs", ring, exact.springs(masses, constants, 2), 2)
    yield _tetramer("three heavy bosons", 3, 1, (-2, -1.5), 0.3)
    yield _tetramer("three heavy fermions", 10, -1, (-0.8, -0.72), 0.3)
    yield _tetramer("three fermions bound by 4e-5", 2, -1, (-0.5203, -0.52015), 5e-3)


def _tetramer(
    name: str, ratio: float, sign: int, bracket: tuple[float, float], least: float
) -> Case:
    """The bracket is for the equation's root finder alone. `least` is about the least momentum."""
    pairs = {(4, i): Shape("contact") for i in (1, 2, 3)}
    system = System([1 + ratio] * 3 + [1 + 1 / ratio], pairs, "boson" if sign > 0 else "fermion")

    def answer() -> tuple[Array, Array]:
        step = min(
            0.6 / math.sqrt(ratio), 0.22
        )  # the kernel's poles near the real axis as the ratio grows
        coarse, fine = (
            tetramer_equation.ground_state(ratio, sign, bracket, least, h)
            for h in (1.2 * step, step)
        )
        return np.array([fine]), np.array([abs(fine - coarse)])

    return Case(name, system, 1 if sign > 0 else "all", "the integral equation", answer)


def trapped() -> Iterator[Case]:
    """Two and three in a harmonic trap, and three in wells that they can leave."""
    for coupling in (1, 2):
        two = System([1, 1], potential=_repelling(coupling), external=_TRAP)
        yield exactly(
            f"two in a trap, g = {coupling} (Busch)", two, exact_trapped.busch(coupling, 5), 5
        )
    three = System([1, 1, 1], {(1, 2): _repelling(1)}, "boson", [1, 2], external=_TRAP)
    even = exact_trapped.trapped_contact(1, 4)[::2]
    yield exactly("Busch's pair and a third", three, independent([even, _LADDER, _LADDER])[:3], 3)
    bosons = System([1, 1, 1], {}, "boson", potential=_repelling(_STRONG), external=_TRAP)
    for name, system, laplacian in (
        ("2 + 1 fermions", _two_and_one(_STRONG), [3, 1, 0]),
        ("three bosons", bosons, [4]),
    ):
        levels = exact_trapped.strong_coupling(_STRONG, laplacian)
        case = exactly(f"{name} at strong coupling", system, levels, len(levels))
        yield replace(case, source="a known limit", rounding=20 / _STRONG**2)
    traps = {i: Shape("harmonic", k, 1, c) for i, k, c in ((1, 1, 0), (2, 8, 1), (3, 0.75, -0.5))}
    levels = independent([_LADDER, 2 * _LADDER, _LADDER / 2])[:2]
    yield exactly("three different traps", System([1, 2, 3], external=traps), levels, 2)
    yield _centre_of_mass_ladder()
    yield _in_wells([4.375] * 3, "fermion", 3)
    yield _in_wells([2.2, 2.2, 0.8], "fermion", 2)
    decay = 1 + math.sqrt(2e-4)  # so that the second level lies at -1e-4
    yield _in_wells([decay * (decay + 1) / 2] * 3, "boson", 3)


def _centre_of_mass_ladder() -> Case:
    """In a harmonic trap the centre of mass moves by itself, and the rest as if on springs."""
    system = System([1, 1, 1], {}, "fermion", [1, 2], potential=_GAUSSIAN, external=_TRAP)
    well = written_out.potential(_GAUSSIAN)
    pairs = {pair: lambda x: well(x) + x * x / 6 for pair in itertools.combinations((1, 2, 3), 2)}

    def answer() -> tuple[Array, Array]:
        coarse, fine = (
            independent([sine_basis.levels([1, 1, 1], pairs, 4, [box] * 2, [h] * 2, -1), _LADDER])[
                :4
            ]
            for box, h in (((-9, 9), 0.22), ((-10, 10), 0.19))
        )
        return fine, np.abs(fine - coarse)

    return Case("the ladder of the centre of mass", system, 4, "a sine basis", answer)


def _cube(name: str, system: System, half_widths: Sequence[float], spacing: float) -> Case:
    """The ground state. The uncertainty is the change from a smaller and coarser box."""
    masses, pairs = [*system.masses, math.inf][:4], dict(written_out.pairs(system))
    pairs |= {(i, 4): written_out.potential(u) for i, u in (system.external or {}).items()}
    odd = [(0, 1)] * (system.statistics == "fermion")

    def answer() -> tuple[Array, Array]:
        coarse, fine = (
            sine_cube.levels(masses, pairs, 1, [k * h for h in half_widths], spacing / k, odd)
            for k in (1.0, 1.1)
        )
        return fine, np.abs(fine - coarse)

    return Case(name, system, 1, "a sine basis", answer)


def four_body_sine() -> Iterator[Case]:
    """Smooth wells, even and lopsided, against a grid that has no orderings."""
    deep = Shape("gaussian", 2, 1.3)
    yield _cube(
        "four Gaussian bosons", System([1] * 4, {}, "boson", potential=deep), [7, 7, 7], 0.34
    )
    pairs = {(1, 2): Shape("gaussian", 2, 1.3, 0.6), (3, 4): Shape("gaussian", -0.5, 1.3, -0.4)}
    yield _cube("masses 1, 2, 3, 4", System([1, 2, 3, 4], pairs, potential=deep), [7, 6, 6], 0.3)
    well, push = Shape("soft_coulomb", 6, 1.5), Shape("soft_coulomb", -1, 1.5)
    atom = System([1, 1, 1], {}, "fermion", [1, 2], potential=push, external=well)
    yield _cube("a soft-Coulomb ion, two up and one down", atom, [10, 10, 7], 0.32)
