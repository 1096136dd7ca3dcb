"""The problems of the validation, each with a way to its answer that uses neither method."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from softiga import Formula, Shape, System, Table, solve

from .. import sine_basis
from ..sine_basis import Array
from . import exact, written_out
from .case import Case, exactly

_ALL_PAIRS = ((1, 2), (1, 3), (2, 3))
# The first level of the box lies further than this above the threshold, and among others so close
# that to converge it would take minutes.
_COUNTING_RESIDUAL = 1e-4


def _sine(
    name: str,
    system: System,
    count: int,
    boxes: Sequence[Any],
    spacings: Sequence[float],
    every: bool = False,
) -> Case:
    """A box is a half-width or two ends. The uncertainty is the change from a coarser one.

    With `every`, the solver is asked for all states. The reference then looks one level past
    `count`, and keeps as many as lie below its own threshold.
    """
    ends = np.array([box if isinstance(box, tuple) else (-box, box) for box in boxes])
    exchange = {"any": 0, "boson": 1, "fermion": -1}[str(system.statistics)]
    masses, pairs = system.masses, written_out.pairs(system)

    def answer() -> tuple[Array, Array]:
        wanted = count
        if every:
            rough = sine_basis.levels(
                masses, pairs, count + 1, ends.tolist(), spacings, exchange, _COUNTING_RESIDUAL
            )
            wanted = int(np.sum(rough < _threshold(masses, pairs)))
        coarse, fine = (
            sine_basis.levels(
                masses, pairs, wanted, (k * ends).tolist(), [h / k for h in spacings], exchange
            )
            for k in (1.0, 1.15)
        )
        return fine, np.abs(fine - coarse)

    return Case(name, system, "all" if every else count, "a sine basis", answer)


def _threshold(masses: Sequence[float], pairs: sine_basis.Pairs) -> float:
    """The lowest level of any pair alone, for wells of about unit width that bind well."""
    return min(
        sine_basis.levels([masses[i - 1], masses[j - 1]], {(1, 2): v}, 1, [(-40, 40)], [0.1])[0]
        for (i, j), v in pairs.items()
    )


def _contact(ratio: float) -> Case:
    """A heavy pair with a zero potential sends the problem to the splines alone.

    Without it, the energies and their errors are those of the integral equation.
    """
    system = System.three_body(Shape("contact"), ratio, heavy_potential=Shape("gaussian", 0))

    def answer() -> tuple[Array, Array]:
        result = solve(System.three_body(Shape("contact"), ratio))
        if not result.converged or result.errors is None:
            raise ValueError(" ".join(result.notices))
        return result.energies, result.errors

    return Case(f"contact, ratio {ratio:g}", system, "all", "the integral equation", answer)


def two_body() -> Iterator[Case]:
    """Smooth, shallow, shifted, lopsided, stepped, tabulated and confining potentials."""
    pair = System.two_body
    for beta in (0.3, 1, 4.375, 10, 55):
        yield exactly(
            f"Pöschl-Teller {beta}", pair(Shape("poschl_teller", beta)), exact.poschl_teller(beta)
        )
    for name, decay in (("ground state", math.sqrt(2e-6)), ("excited state", 1 + math.sqrt(2e-6))):
        beta = decay * (decay + 1) / 2
        yield exactly(
            f"{name} at -1e-6", pair(Shape("poschl_teller", beta)), exact.poschl_teller(beta)
        )
    far = Formula("-3*sech((x - 37.3)/0.4)^2")
    yield exactly("narrow and far", System((3, 6), {(2, 1): far}), exact.poschl_teller(3, 2, 0.4))
    tilted = Formula("-8*sech(x)^2 + 0.7*tanh(x)")
    yield exactly("Rosen-Morse", pair(tilted), exact.poschl_teller(8, tilt=0.7))
    for beta, mu, width in ((8, 1, 1), (0.2, 1, 1), (3, 20, 1.5)):
        system = System((2 * mu, 2 * mu), {(1, 2): Shape("morse", beta, width, 2)})
        yield exactly(f"Morse {beta}", system, exact.morse(beta, mu, width))
    for beta in (0.02, 3, 40):
        yield exactly(
            f"square well {beta}", pair(Shape("square_well", beta)), exact.square_well(beta)
        )
    hidden = Formula("where(abs(x - 0.3) < 0.7, -5, 0)")
    yield exactly("undeclared steps", pair(hidden), exact.square_well(5, width=0.7))
    yield exactly("cusp", pair(Formula("-4*exp(-abs(x - 1.2345))")), exact.exponential(4))
    yield exactly("linear trap", pair(Formula("abs(x)")), exact.linear(6), 6)
    yield exactly("harmonic", pair(Shape("harmonic")), np.arange(20) + 0.5, 20)
    yield exactly("harmonic, fermions", pair(Shape("harmonic", 4), "fermion"), [3, 7, 11], 3)
    x = np.linspace(-12, 12, 49)
    yield exactly("harmonic table", pair(Table(x, x**2 / 2)), [0.5, 1.5, 2.5], 3)
    yield _sine("Gaussian", pair(Shape("gaussian")), 1, [24], [0.15])
    yield _sine("Lorentzian cubed", pair(Shape("lorentzian_cubed", 5)), 2, [30], [0.07])
    yield _sine("soft Coulomb", pair(Shape("soft_coulomb")), 5, [110], [0.15])
    yield _sine("double well", pair(Formula("(x^2 - 4)^2/2")), 6, [5.5], [0.08])
    yield _sine("quartic", pair(Formula("x^4 + x")), 8, [5], [0.07])
    core = Formula("40*exp(-(x/0.3)^2) - 4*exp(-(x/2)^2)")
    yield _sine("repulsive core", pair(core), 3, [34], [0.05])
    apart = Formula("-2*exp(-(x + 9)^2) - 2.1*exp(-(x - 11)^2)")
    yield _sine("two distant wells", pair(apart), 2, [28], [0.15])


def three_body_exact() -> Iterator[Case]:
    """Springs, with their degeneracies, and contacts."""
    spring, root = dict.fromkeys(_ALL_PAIRS, Shape("harmonic")), math.sqrt(3)
    for statistics, levels in (
        ("any", [1, 2, 2, 3, 3, 3]),
        ("boson", [1, 3, 4]),
        ("fermion", [4, 6]),
    ):
        system = System((1, 1, 1), spring, statistics)
        yield exactly(f"equal springs, {statistics}", system, root * np.array(levels), len(levels))
    for masses, constants in (((1, 2, 5), (1, 2, 0.5)), ((50, 50, 1), (0, 1, 1))):
        used = {pair: k for pair, k in zip(_ALL_PAIRS, constants, strict=True) if k}
        system = System(masses, {pair: Shape("harmonic", k) for pair, k in used.items()})
        yield exactly(f"springs, masses {masses}", system, exact.springs(masses, used, 5), 5)
    bosons = System((2, 2, 2), dict.fromkeys(_ALL_PAIRS, Shape("contact")), "boson")
    yield exactly("three contacts (McGuire)", bosons, [-2])
    tethers = {(1, 2): Shape("harmonic"), (1, 3): Shape("harmonic"), (2, 3): Shape("harmonic", 1.5)}
    yield exactly(
        "springs to a fixed centre", System((math.inf, 1, 1), tethers), [1.5, 2.5, 3.5, 3.5], 4
    )
    yield from map(_contact, (0.5, 2.2, 22.2))


def three_body_sine() -> Iterator[Case]:
    """Ordinary wells: even and lopsided, with identical and with different particles."""
    trio, gaussian = System.three_body, Shape("gaussian")
    yield _sine("ratio 1", trio(gaussian, 1), 2, [34, 56], [0.28, 0.35])
    yield _sine("ratio 20", trio(Shape("gaussian", 0.344595351), 20), 4, [44, 36], [0.3, 0.25])
    yield _sine("ratio 100, fermions", trio(gaussian, 100, "fermion"), 3, [18, 9], [0.28, 0.1])
    yield _sine(
        "Lorentzian cubed, ratio 5",
        trio(Shape("lorentzian_cubed", 2), 5),
        2,
        [17, 17],
        [0.09, 0.12],
    )
    repelled = trio(Shape("poschl_teller", 2), 3, "boson", Shape("gaussian", -1))
    yield _sine("repelling heavy pair", repelled, 1, [16, 20], [0.16, 0.16])
    helium = trio(Shape("soft_coulomb", 2), 0.05, heavy_potential=Shape("soft_coulomb", -1))
    yield _sine("soft-Coulomb helium", helium, 2, [20, 38], [0.12, 0.18])
    wells = (
        Formula("-2*exp(-x^2)"),
        Shape("poschl_teller", 1.5, 1, 0.5),
        Formula("-exp(-x^2)*(1 + x)"),
    )
    different = System((1, 2, 5), dict(zip(_ALL_PAIRS, wells, strict=True)))
    yield _sine("masses 1, 2, 5", different, 2, [15, 22], [0.12, 0.17])
    bosons = System((1, 1, 1), dict.fromkeys(_ALL_PAIRS, Shape("gaussian", 2)), "boson")
    yield _sine("three bosons", bosons, 1, [15, 17], [0.2, 0.22])


def three_body_extreme() -> Iterator[Case]:
    """The ends of the range of mass ratios, and weak binding."""
    trio = System.three_body
    yield _sine("ratio 0.01", trio(Shape("gaussian"), 0.01), 1, [14, 24], [0.2, 0.35])
    yield _sine("ratio 1000", trio(Shape("gaussian"), 1000), 4, [16, 3], [0.28, 0.04])
    valleys = trio(Shape("gaussian", 0.344595351), 20, "fermion")
    yield _sine("far along the valleys", valleys, 3, [80, 120], [0.38, 0.3])
    shallow = trio(Shape("gaussian", 0.0261), 20, "boson")
    yield _sine("two-body binding 1e-3", shallow, 1, [190, 80], [0.45, 0.7])


def three_body_all_states() -> Iterator[Case]:
    """Finite wells, whose bound states the solver must count by itself."""
    trio, gaussian, sech = System.three_body, Shape("gaussian"), Shape("poschl_teller")
    yield _sine("all at ratio 1", trio(gaussian, 1), 2, [34, 56], [0.28, 0.35], True)
    fermions = trio(sech, 10, "fermion")
    yield _sine("all fermions at ratio 10", fermions, 2, [26, 32], [0.2, 0.18], True)
    repelled = trio(Shape("poschl_teller", 2), 3, "boson", Shape("gaussian", -1))
    yield _sine("all with a repelling pair", repelled, 2, [24, 38], [0.16, 0.2], True)
    bosons = trio(gaussian, 14, "boson")
    yield _sine("all bosons at ratio 14", bosons, 3, [22, 28], [0.27, 0.18], True)
    wells = Shape("gaussian", 1.2), Shape("gaussian", 0.8, 1, 0.5), Shape("gaussian", 0.7)
    different = System((1, 2, 3), dict(zip(_ALL_PAIRS, wells, strict=True)))
    yield _sine("all for masses 1, 2, 3", different, 2, [26, 34], [0.2, 0.26], True)
