"""The validation's problems with units, a fixed centre, walls, a radius, sums and tables."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import constants, special

from softiga import Formula, Shape, System, Table

from ..sine_basis import Array
from . import exact, exact_bounded, spectral_elements, written_out
from .case import Case, as_printed, exactly
from .exact_bounded import index

_INF, _HALF_LINE = math.inf, (0, math.inf)
_DEGREES = 12, 15  # of the elements; their difference is the answer's uncertainty


def _alone(potential: Any, **keys: Any) -> System:
    """One particle with kappa = 1."""
    return System(
        [0.5], potential=Formula(potential) if isinstance(potential, str) else potential, **keys
    )


def _elements(
    name: str, system: System, edges: Array, states: Any = "all", scale: float = 1
) -> Case:
    kappa = sum(0.5 / mass for mass in system.masses)
    v = written_out.potential(system.potential or system.pairs[1, 2])
    count, space = None if states == "all" else states, (system.dimension, system.angular_momentum)

    def answer() -> tuple[Array, Array]:
        coarse, fine = (
            spectral_elements.levels(v, kappa, edges, p, count, *space) for p in _DEGREES
        )
        return fine, np.abs(fine - coarse)

    return Case(name, system, states, "spectral elements", answer, scale)


def between_walls() -> Iterator[Case]:
    """One particle on a half-line or in a box, and sums with contacts."""
    n, quarter = np.arange(1, 9), math.pi / 2
    yield exactly("empty box", _alone(None, domain=(2, 2 + math.pi)), n**2, 8, 10)
    yield exactly(
        "bouncing ball", _alone("x", domain=_HALF_LINE), 2 ** (1 / 3) * exact.linear(8)[1::2], 4
    )
    half_well = _alone(Shape("poschl_teller", 30.5), domain=(-_INF, 0))
    yield exactly("half a well", half_well, exact.poschl_teller(30.5, 0.5)[1::2])
    atom = _alone(Shape("coulomb", 2), domain=_HALF_LINE)
    yield exactly("Coulomb before a wall", atom, exact_bounded.coulomb(2, 1, 0.5, 5), 5)
    poles = _alone("6/cos(x)^2", domain=(-quarter, quarter))
    yield exactly("poles at both walls", poles, (n[:4] + 2) ** 2, 4, 100)
    coffey_evans = _alone("-40*cos(2*x) + 400*sin(2*x)^2", domain=(-quarter, quarter))
    # Beta = 20, from the tests of Matslise, rounded to one digit less than they print.
    printed = "0.0000000000 77.9161956771 151.462778346 151.463223658 151.463668988 220.154229835"
    yield as_printed("Coffey-Evans", coffey_evans, printed, 6, 100)
    lattice = _alone("4*cos(2*x)", domain=(0, 3 * math.pi))
    yield _elements("periodic", lattice, np.linspace(0, 3 * math.pi, 25), 7)
    tilted = _alone("x/4 - 5*exp(-x^2)", domain=(-9, 14))
    yield _elements("tilted well", tilted, np.linspace(-9, 14, 47), 5)
    contacts = [Shape("contact", 1.5, center=place) for place in (3, 5)]
    yield exactly("two contacts", _alone(contacts), exact_bounded.two_contacts(1.5))
    trap = System([1, 1], potential=[Shape("harmonic", 0.5), Shape("contact", -1)])
    yield exactly("trap and contact", trap, exact_bounded.trapped_contact(1, 5), 5)
    x = np.linspace(-12, 12, 49)
    parts = [Table(x, x**2 / 8), Formula("x^2/2 - x"), Shape("harmonic", 0.75)]
    yield exactly("table, formula and shape", _alone(parts), 2 * n[:3] - 1.25, 3)


def radial() -> Iterator[Case]:
    """2D and 3D, with singular potentials."""
    for dimension, momentum, count in ((3, 0, 10), (3, 7, 3), (2, 0, 5), (2, -1, 5)):
        space: dict[str, Any] = {"dimension": dimension, "angular_momentum": momentum}
        name, nu = f"{dimension}D, l = {momentum}", index(dimension, momentum)
        atom = System([1, _INF], charges=[-1, 1], **space)
        yield exactly(f"hydrogen in {name}", atom, exact_bounded.coulomb(1, 0.5, nu, count), count)
        spring = _alone(Shape("harmonic", 0.5), **space)
        yield exactly(f"oscillator in {name}", spring, exact_bounded.oscillator(0.5, 1, nu, 4), 4)
    for dimension, strength in ((3, -0.15), (2, 0.3)):
        molecule = _alone(f"{strength}/r^2 - 2/r", dimension=dimension)
        levels = exact_bounded.coulomb(2, 1, index(dimension, 0, strength), 3)
        yield exactly(f"Kratzer in {dimension}D", molecule, levels, 3)
    screened = _alone("-10*exp(-r)/(1 - exp(-r))", dimension=3)
    yield exactly("Hulthén", screened, exact_bounded.hulthen(10), scale=10)
    yield exactly(
        "empty disk", _alone(None, dimension=2, domain=(0, 2)), special.jn_zeros(0, 3) ** 2 / 4, 3
    )
    for dimension, depth in ((3, 30), (2, 30), (2, 0.6)):
        well = _alone(Shape("square_well", depth), dimension=dimension)
        yield exactly(
            f"round well {depth} in {dimension}D",
            well,
            exact_bounded.round_well(depth, index(dimension)),
        )
    shell = _alone(Shape("contact", 3, center=1), dimension=3)
    yield exactly("contact shell", shell, exact_bounded.two_contacts(3)[1:])
    outward = np.r_[0, np.geomspace(0.05, 3000, 60)]
    for dimension, beta in ((3, 8), (2, 2)):
        yield _elements(
            f"Yukawa in {dimension}D", _alone(Shape("yukawa", beta), dimension=dimension), outward
        )
    yield _elements(
        "faint 2D s wave",
        _alone(Shape("gaussian", 0.2), dimension=2),
        np.r_[0, np.geomspace(0.3, 1e7, 70)],
    )
    yield _elements("Cornell", _alone("r - 0.5/r", dimension=3), np.linspace(0, 24, 49), 4)


def molecules() -> Iterator[Case]:
    """Cores, long tails, units and tables."""
    # From the sample output of Le Roy's program LEVEL.
    curve = System([0.9, 0.9], potential=Shape("lennard_jones", 1000), dimension=3)
    printed = "-811.5192 -507.1696 -287.8379 -141.5034 -54.8902 -13.3368 -0.7725"
    yield as_printed("Lennard-Jones, as printed", curve, printed, scale=100)
    rotating = replace(curve, angular_momentum=18)
    yield as_printed("Lennard-Jones, l = 18", rotating, "-456.1672 -195.8156 -26.4472", scale=100)
    edges = np.r_[np.linspace(0.5, 1.5, 40, endpoint=False), np.geomspace(1.5, 1e4, 70)]
    yield _elements("Lennard-Jones", curve, edges, scale=100)
    yield _elements("Lennard-Jones in 2D", replace(curve, dimension=2), edges, scale=100)
    long_tail = System([1, 1], potential=Formula("107000*(r^-6 - 2*r^-3)"), dimension=3)
    # Elements of about equal phase, and then of equal ratio out to forty decay lengths.
    edges = np.r_[
        np.linspace(0.62**-0.5, 1e3**-0.5, 330, endpoint=False) ** -2, np.geomspace(1e3, 1e8, 50)
    ]
    yield _elements("301 levels", long_tail, edges, scale=1e4)

    muon = constants.value("muon mass energy equivalent in MeV")
    atom = System(
        [muon, _INF],
        charges=[-1, 2],
        dimension=3,
        units={"energy": "keV", "length": "fm", "mass": "MeV"},
    )
    # The constants agree with each other to the 11 digits of their table.
    levels = -2e3 * muon * constants.alpha**2 / np.arange(1, 4) ** 2
    yield replace(
        exactly("muonic helium in keV", atom, levels, 3, 10), rounding=1e-10 * np.abs(levels)
    )
    joule = {"energy": "J", "length": "m", "mass": "kg"}
    levels = (constants.hbar * math.pi * np.arange(1, 4) / 1e-9) ** 2 / 2e-30
    yield exactly(
        "a box in SI units", System([1e-30], domain=(0, 1e-9), units=joule), levels, 3, 1e-19
    )
