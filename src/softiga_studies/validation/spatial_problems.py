"""The problems of the validation that have three bodies in 2D or 3D."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from softiga import Shape, System

from ..sine_basis import Array
from . import correlated_gaussians, exact_spatial, hylleraas
from .case import Case, as_printed, exactly
from .exact_spatial import coupled, oscillator

_GAUSSIANS = 2000  # in the basis of an independent answer
_VARIATIONAL = "variational bases"


def _charged(masses: Sequence[float], charges: Sequence[int], statistics: str = "boson") -> System:
    return System(masses, {}, statistics, charges=charges, dimension=3)


HELIUM = _charged([1, 1, math.inf], [-1, -1, 2])
POSITRONIUM_ION = _charged([1, 1, 1], [-1, -1, 1])
HYDROGEN_ION = _charged([1836.152701, 1836.152701, 1], [1, 1, -1])
DEUTERATED_ION = _charged([1836.15267261, 3670.4829652, 1], [1, 1, -1], "any")
# Helium atoms with a soft force, in mK and bohr.
EFIMOV = System(
    [1 / 43281.307] * 3, {}, "boson", potential=Shape("gaussian", 1227, 10.03), dimension=3
)
HEAVY_HEAVY_LIGHT = System.three_body(Shape("gaussian", 0.94734392), 20, "boson", dimension=2)


def charges_published() -> Iterator[Case]:
    """In atomic units, each with the masses of its source. Longer values are rounded to 1e-15."""
    # These seven, and their masses, are as the tests of ThreeBodyFC.jl quote them.
    yield as_printed("helium", HELIUM, "-2.903724377034120 -2.145974046054417", 2)
    yield as_printed("H-", replace(HELIUM, charges=[-1, -1, 1]), "-0.527751016544377")
    yield as_printed("Ps-", POSITRONIUM_ION, "-0.262005070232980")
    yield as_printed("H2+", HYDROGEN_ION, "-0.597139063123405", 1)
    muonic = _charged([18.41940941632126, 27.58493874654709, 1.037615283207297], [1, 1, -1], "any")
    yield as_printed("dt mu, in the reduced mass of t mu", muonic, "-0.558854377582375", 1)
    muonic = _charged([206.768262, 1, 7294.2996], [-1, -1, 2], "any")
    yield as_printed("muonic helium", muonic, "-402.637263035135454", 1, 100)
    # Karr and Hilico, J. Phys. B 39, 2095 (2006), as FewBodyDB.jl quotes them, without masses.
    # Those here are recalled from CODATA 2002, and have not been checked against the paper.
    levels = "-0.59789796860903 -0.58918182955696 -0.58090370021837"
    yield as_printed("HD+", DEUTERATED_ION, levels, 3)


def spatial_exact() -> Iterator[Case]:
    """Springs with each symmetry, and two electrons in a trap."""
    masses, constants = [1, 2, 5], [1, 0.5, 2]
    springs = {
        p: Shape("harmonic", k) for p, k in zip([(1, 2), (1, 3), (2, 3)], constants, strict=True)
    }
    for dimension in (2, 3):
        modes = [oscillator(w, dimension) for w in exact_spatial.normal_modes(masses, constants)]
        levels = coupled(modes[0], modes[1], dimension)[:5]
        yield exactly(
            f"springs in {dimension}D", System(masses, springs, dimension=dimension), levels, 5
        )
        # The quanta of the lowest states of three alike. In 2D the fermions' first is the area.
        for statistics, quanta in (
            ("boson", [0, 2, 4, 4]),
            ("fermion", [2, 4] if dimension == 2 else [6]),
        ):
            alike = System(
                [1] * 3, {}, statistics, potential=Shape("harmonic"), dimension=dimension
            )
            levels = math.sqrt(3) * (dimension + np.array(quanta))
            yield exactly(f"{statistics}s on springs in {dimension}D", alike, levels, len(levels))
        # Taut's frequencies, at which the relative motion is a polynomial times a Gaussian.
        spring, level = (1, 3) if dimension == 2 else (0.25, 2)
        dot = System(
            [1, 1], external=Shape("harmonic", spring), charges=[-1, -1], dimension=dimension
        )
        yield exactly(f"Hooke's atom in {dimension}D", dot, [level], 1)


def _by_gaussians(
    name: str, system: System, count: int, ranges: list[tuple[float, float]], scale: float
) -> Case:
    def answer() -> tuple[Array, Array]:
        return correlated_gaussians.energies(system, count, _GAUSSIANS, ranges)

    return Case(name, system, count, _VARIATIONAL, answer, scale, rough=True)


def spatial_variational() -> Iterator[Case]:
    """For which no published value is at hand."""
    yield _by_gaussians("Efimov states", EFIMOV, 2, [(3, 2000)] * 3, 100)
    volkov = [Shape("gaussian", -144.86, 0.82), Shape("gaussian", 83.34, 1.6)]
    nucleons = System([1 / 41.47] * 3, {}, "boson", potential=volkov, dimension=3)
    yield _by_gaussians("Volkov's force", nucleons, 2, [(0.4, 100)] * 3, 10)
    ranges = [(0.3, 15.0), (0.4, 30), (0.4, 30)]
    yield replace(_by_gaussians("heavy pair in 2D", HEAVY_HEAVY_LIGHT, 3, ranges, 1), states="all")

    def flat_helium() -> tuple[Array, Array]:
        rough, fine = (hylleraas.ground_state(2, 4.5, degree) for degree in (10, 13))
        return np.array([fine]), np.array([rough - fine])

    yield Case(
        "helium in 2D", replace(HELIUM, dimension=2), 1, _VARIATIONAL, flat_helium, 10, rough=True
    )
