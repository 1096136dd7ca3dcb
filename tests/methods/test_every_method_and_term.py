"""Every method meets every further term of its kind of problem, and is right or declines.

Each answer is exact or comes from the validation's own references. It also differs from the answer
without the term by far more than the bar, so a method that ignored the term would fail.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import pytest

from softiga import Discretization, Formula, InputError, Shape, System, _solve, solve
from softiga._model.problem_kind import ProblemKind
from softiga._model.system import bodies_of
from softiga_studies.validation import cosine_radial

SPRING = Shape("harmonic")
TOLERANCE = 1e-4


class Case(NamedTuple):
    """A case has a system with a term, its ground state, and the methods that decline it."""

    system: System
    energy: float
    declining: tuple = ()


def bosons(bodies, dimension=1):
    """W = rho^2 / 2 is a spring of 1/3 on each pair of a triple, which gives one frequency."""
    frequency = math.sqrt(bodies * (bodies - 2) / 3)
    system = System([1] * bodies, {}, "boson", dimension=dimension, three_body_potential=SPRING)
    return system, dimension * (bodies - 1) * frequency / 2


def donor(**keys):
    """Two particles of which only the first is charged, around a fixed centre, separate."""
    pairs = {(2, 3): SPRING}
    return System([1, 1, math.inf], pairs, charges=[-1, 0, 1], dimension=2, **keys)


# This is the ground state of a mass 1 at the Keldysh length 1, in an independent basis.
(SCREENED,), _ = cosine_radial.levels(
    lambda r: -cosine_radial.sheet(r, 1), kappa=0.5, momentum=0, count=1, size=1, box=60, shift=-2
)
EXCITON = System([1, math.inf], charges=[-1, 1], dimension=2)
# Liouville's substitution y = x + x^3 / 3 makes this the oscillator -phi'' + y^2 phi.
VARYING_MASS = System(
    [Formula("(1 + x^2)^2 / 2")],
    potential=Formula("(x + x^3/3)^2 + 1/(1 + x^2)^3 - 5*x^2/(1 + x^2)^4"),
)
CASES = {
    "varying mass": Case(VARYING_MASS, 1, ("MappedSincDVR",)),
    "dielectric, two": Case(replace(EXCITON, dielectric=2), -1 / 2, ("MappedSincDVR",)),
    "sheet, two": Case(replace(EXCITON, keldysh_length=1), SCREENED, ("MappedSincDVR",)),
    "dielectric, three": Case(donor(dielectric=2), 1 - 1 / 2),
    "sheet, three": Case(donor(keldysh_length=1), 1 + SCREENED),
    "force, three": Case(*bosons(3), ("HeavySpokesSineDVR", "SincProductDVR")),
    "force, three in 2D": Case(*bosons(3, dimension=2)),
    "force, four": Case(*bosons(4)),
    "trap, four": Case(System([1] * 4, {}, "boson", external=SPRING), 2),
    # The springs of W add 8/3 to the square of each relative frequency.
    "force and trap, four": Case(
        replace(bosons(4)[0], external=SPRING), 1 / 2 + 3 / 2 * math.sqrt(1 + 8 / 3)
    ),
}


def row_of(system):
    """Return the kind of problem whose methods a system goes to."""
    kind = bodies_of(system).kind
    return ProblemKind.FOUR_ON_A_LINE if kind is ProblemKind.FOUR_IN_A_TRAP else kind


PAIRS = [
    pytest.param(case, method, id=f"{name}, {method.__name__}")
    for name, case in CASES.items()
    for method in _solve.METHODS[row_of(case.system)]
]


@pytest.mark.parametrize(("case", "method"), PAIRS)
def test_a_method_is_right_or_declines(case, method, monkeypatch):
    monkeypatch.setitem(_solve.METHODS, row_of(case.system), [method])
    if method.__name__ in case.declining:
        with pytest.raises(InputError, match="no method suits"):
            solve(case.system, states=1, tolerance=TOLERANCE)
    else:
        result = solve(case.system, states=1, tolerance=TOLERANCE)
        assert abs(result.energies[0] - case.energy) <= result.errors[0] + 1e-11


@pytest.mark.parametrize("name", CASES)
def test_a_given_mesh_is_right_or_declines(name):
    system, energy, _ = CASES[name]
    mesh = Discretization(6, 40, 5, eta=0)
    if name in ("varying mass", "force, three"):
        result = solve(replace(system, statistics="any"), mesh, states=1)
        assert result.energies[0] == pytest.approx(energy, abs=TOLERANCE)
    else:
        with pytest.raises(InputError, match="tolerance"):
            solve(system, mesh, states=1)
