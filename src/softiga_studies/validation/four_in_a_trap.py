"""These problems and seeded trials have four particles in one harmonic trap, and exact answers.

Unlike the solver, no answer here separates the centre of mass of all four.
"""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from softiga import Shape, System

from ..sine_basis import Array
from .case import ROUND_OFF, Case, Trial, exactly
from .exact_bounded import trapped_contact
from .exact_trapped import independent
from .families import decades

Random = np.random.Generator
Pair = tuple[int, int]

_TRAP = Shape("harmonic")
_ONES = (1, 1, 1, 1)
_LADDER = np.arange(12) + 0.5
_UNLIKE = [(1, 3), (1, 4), (2, 3), (2, 4)]  # the pairs of 2 + 2 that a contact acts on
_TWO_AND_TWO = [[1, 2], [3, 4]]
_STRONG = 1e6  # a coupling at which the second order, some ten times its inverse square, is 1e-11
# The free fermions' density has fallen to round-off at this distance from the centre, and a Gauss
# rule of so many points integrates it up to there.
_REACH = 8
_GAUSS_POINTS = 80


def normal_modes(
    masses: Sequence[float],
    traps: Mapping[int, Shape],
    springs: Mapping[Pair, Shape],
    count: int,
) -> Array:
    """Return the lowest levels of particles with harmonic shapes on them, and between them.

    They are the least value of the potential, plus the quanta of its four normal modes.
    """
    unit = np.eye(len(masses))
    rows = np.array([unit[i - 1] for i in traps] + [unit[i - 1] - unit[j - 1] for i, j in springs])
    shapes = [*traps.values(), *springs.values()]
    constants = np.array([shape.beta / shape.width**2 for shape in shapes])
    centers = np.array([shape.center for shape in shapes])
    hessian = (rows.T * constants) @ rows
    at_rest = np.linalg.solve(hessian, rows.T @ (constants * centers))
    bottom = constants @ (rows @ at_rest - centers) ** 2 / 2
    frequencies = np.sqrt(np.linalg.eigvalsh(hessian / np.sqrt(np.outer(masses, masses))))
    quanta = np.array(list(itertools.product(range(count), repeat=len(masses))))
    return bottom + np.sort((quanta + 0.5) @ frequencies)[:count]


def _exchange_weights() -> Array:
    """Return alpha_j for the three joins of neighbours among four unit masses in x^2 / 2.

    It is the integral of (d Phi / d x_j)^2 over x_j = x_(j+1), with the others in order. Phi is the
    free fermions' ground state, c prod_(i<j) (x_j - x_i) exp(-sum x^2 / 2), with norm 1 on one
    ordering. The monic Hermite polynomials have the squared norms sqrt(pi) n! / 2^n, and the
    product of the first four is 1 / c^2 = 3 pi^2 / 16.
    """
    points, weights = np.polynomial.legendre.leggauss(_GAUSS_POINTS)
    gaps = _REACH * (points + 1) / 2
    middle, left_gap, right_gap = np.meshgrid(_REACH * points, gaps, gaps, indexing="ij")
    volumes = _REACH**3 / 4 * np.einsum("i,j,k->ijk", weights, weights, weights)
    places = [middle - left_gap, middle, middle + right_gap]
    alphas = []
    for join in range(3):
        y = places[join]
        a, b = places[:join] + places[join + 1 :]
        slope = (a - y) ** 2 * (b - y) ** 2 * (b - a) * np.exp(-(y**2) - (a**2 + b**2) / 2)
        alphas.append(np.vdot(volumes, slope**2))
    return np.array(alphas) * 16 / (3 * math.pi**2)


def _spin_chain(coupling: float) -> Array:
    """Return the six lowest levels of 2 + 2 fermions, to first order in 1 / coupling.

    They fall from the free fermions' 8 by the eigenvalues of a graph Laplacian. Its nodes are the
    orders of the spins, and an edge of weight alpha_j exchanges two unlike neighbours.
    """
    orders = sorted(set(itertools.permutations("uudd")))
    laplacian = np.zeros((len(orders), len(orders)))
    for join, alpha in enumerate(_exchange_weights()):
        for row, order in enumerate(orders):
            exchanged = (*order[:join], order[join + 1], order[join], *order[join + 2 :])
            laplacian[row, row] += alpha
            laplacian[row, orders.index(exchanged)] -= alpha
    return np.sort(8 - np.linalg.eigvalsh(laplacian) / coupling)


def _at_strong_coupling(name: str, system: System, levels: Array) -> Case:
    """Return a case whose answer leaves out the second order in 1 / coupling."""
    case = exactly(f"{name} at strong coupling", system, levels, len(levels))
    return replace(case, source="a known limit", rounding=20 / _STRONG**2)


def four_in_a_trap() -> Iterator[Case]:
    """Yield free particles, a contact on one pair, strong contacts on all pairs, and springs."""
    two_fermions = independent([_LADDER] * 2, -1, 2)
    for name, statistics, identical, levels in (
        ("four bosons", "boson", None, independent([_LADDER] * 4, 1, 4)[:12]),
        ("3 + 1 fermions", "fermion", [1, 2, 3], independent([_LADDER] * 4, -1, 3)[:7]),
        ("2 + 2 fermions", "fermion", _TWO_AND_TWO, independent([two_fermions] * 2)[:8]),
    ):
        system = System(_ONES, {}, statistics, identical, external=_TRAP)
        yield exactly(f"{name}, free in a trap", system, levels, len(levels))

    pair = {(1, 2): Shape("contact", -1)}
    system = System(_ONES, pair, ["boson", "fermion"], _TWO_AND_TWO, external=_TRAP)
    levels = independent([trapped_contact(1, 8)[::2], _LADDER, two_fermions])[:4]
    yield exactly("Busch's pair and two fermions", system, levels, len(levels))

    strong = Shape("contact", -_STRONG)
    bosons = System(_ONES, {}, "boson", potential=strong, external=_TRAP)
    ground = 8 - 2 * _exchange_weights().sum() / _STRONG
    yield _at_strong_coupling("four bosons (Tonks-Girardeau)", bosons, ground + np.arange(2))
    fermions = System(
        _ONES, dict.fromkeys(_UNLIKE, strong), "fermion", _TWO_AND_TWO, external=_TRAP
    )
    yield _at_strong_coupling("2 + 2 fermions", fermions, _spin_chain(_STRONG))

    masses = (1, 2, 1.5, 0.7)
    traps = {i: Shape("harmonic", 2 * mass, center=0.3) for i, mass in enumerate(masses, 1)}
    springs = {(1, 2): Shape("harmonic", 1, center=0.5), (4, 3): Shape("harmonic", -0.2)}
    levels = normal_modes(masses, traps, springs, 3)
    system = System(masses, springs, external=traps)
    yield exactly("four masses in a trap, with a spring that pushes", system, levels, len(levels))


def _springs_in_a_trap(random: Random) -> Trial:
    """Put four masses in a trap of any width and centre, with springs of any length at rest."""
    masses = decades(random, -6, 6) * 10 ** random.uniform(-0.4, 0.4, 4)
    frequency = decades(random, -8, 8)
    size = (masses.mean() * frequency) ** -0.5
    center = size * random.choice([0, 1]) * decades(random, -1, 3)
    widths = size * 10 ** random.uniform(-2, 2, 4)
    traps = {
        i: Shape("harmonic", mass * (frequency * width) ** 2, width, center)
        for i, (mass, width) in enumerate(zip(masses, widths, strict=True), 1)
    }
    springs = {}
    for pair in itertools.combinations(range(1, 5), 2):
        if random.random() < 0.5:
            constant = masses.mean() * frequency**2 * decades(random, -1, 0.7)
            rest = size * random.choice([0, 0, 0, 1]) * random.normal()
            springs[pair] = Shape("harmonic", constant, 1, rest)
    levels = normal_modes(masses.tolist(), traps, springs, int(random.integers(1, 5)))
    tolerance = frequency * decades(random, -6, -3)
    system = System(masses.tolist(), springs, external=traps)
    # The bottom of the potential is found from positions that are rounded at the trap's centre.
    rounding = 100 * ROUND_OFF * levels * (1 + center / size)
    return Trial(system, len(levels), tolerance, levels, rounding)


def _contact_in_a_trap(random: Random) -> Trial:
    """Put two bosons that repel by a contact in a trap, beside two free bosons or fermions."""
    mass = decades(random, -6, 6)
    frequency = decades(random, -8, 8)
    coupling = decades(random, -2, 3)
    statistics = str(random.choice(["boson", "fermion"]))
    others = independent([_LADDER] * 2, -1 if statistics == "fermion" else 1, 2)
    count = int(random.integers(1, 7))
    levels = frequency * independent([trapped_contact(coupling, 8)[::2], _LADDER, others])[:count]
    contact = Shape("contact", -coupling * math.sqrt(frequency / mass))
    trap = Shape("harmonic", mass * frequency**2)
    system = System(
        [mass] * 4, {(1, 2): contact}, ["boson", statistics], _TWO_AND_TWO, external=trap
    )
    rounding = np.full(count, 100 * ROUND_OFF * frequency)
    return Trial(system, count, frequency * decades(random, -9, -3), levels, rounding)


FAMILIES = {"four_trapped_springs": _springs_in_a_trap, "four_trapped_contact": _contact_in_a_trap}
SEEDS = {"four_trapped_springs": 3, "four_trapped_contact": 6}
# This is the full sample, of which `SEEDS` is the start.
ALL_SEEDS = {"four_trapped_springs": 40, "four_trapped_contact": 60}
