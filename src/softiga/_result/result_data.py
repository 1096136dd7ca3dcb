"""This module holds the numbers of a result, and what follows from its wave functions.

Its methods take a user's coordinates and particle numbers, which count from 1 with 0 for a trap.
They translate these for the `WaveFunctions`, which count from 0 and put a trap last.
"""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from softiga._adaptive.interface import AdaptedMesh
from softiga._bases.bsplines.wave_functions import SplineWaveFunctions
from softiga._errors import InputError, whole_number
from softiga._methods.soft_iga.discretization import Discretization
from softiga._methods.soft_iga.solver import Box
from softiga._model.coordinates import jacobi
from softiga._model.hamiltonian import Hamiltonian
from softiga._model.problem_kind import ProblemKind
from softiga._model.scattering.parameters import Scattering, lowest_wave, scattering_parameters
from softiga._model.system import System, bodies_of, check_constant_mass, potentials_of
from softiga._model.wave_functions import WaveFunctions
from softiga._potentials.formula.formula import Formula
from softiga._potentials.sums import sum_of
from softiga._potentials.survey.contacts import check_contacts_have_a_meaning, split_off_contacts
from softiga._potentials.survey.noisy_tails import tail_uncertainties
from softiga._potentials.table.uncertainty import whole_uncertainty
from softiga._types import Array, Pair, Potential

from . import distributions
from .expectation import expectation


@dataclass(frozen=True, eq=False, kw_only=True)
class ResultData:
    """These are the fields of a `Result`, which describes the public ones."""

    system: System
    discretization: Discretization | AdaptedMesh
    energies: Array
    errors: Array | None
    threshold: float | None
    parities: tuple[int, ...]
    statistics: tuple[str, ...]
    kinetic: Array
    potential: Array
    residuals: Array
    tolerance: float | None = None
    converged: bool = True
    searched_to: float | None = None
    notices: tuple[str, ...] = ()
    method: str = "splines"
    channel: tuple[tuple[int, ...], ...] | None = None
    _completeness: str = field(repr=False)  # the sentence that `Result.completeness` returns
    _threshold_error: float = field(default=0.0, repr=False)  # for the digits of a binding energy
    _unknowns: int | None = field(default=None, repr=False)  # of a given mesh; old files lack it
    _wave_functions: WaveFunctions | None = field(repr=False)  # may be None without states
    # In a loaded result whose Python function became a table, these are the scattering parameters
    # of that function, or the reason why it had none.
    _stored_scattering: Scattering | str | None = field(default=None, repr=False)

    @cached_property
    def unknowns(self) -> int:
        """Return the size of the discretization.

        That of a given one is the number of functions in its whole basis, which is the size of the
        `Matrices`. Symmetry and statistics leave the solver smaller problems.
        """
        if isinstance(self.discretization, AdaptedMesh):
            return self.discretization.unknowns
        return self._unknowns or Box.of(Hamiltonian.of(self.system), self.discretization).unknowns

    def wavefunction(
        self, state: int, *coordinates: ArrayLike, derivative: int | Sequence[int] = 0
    ) -> Array:
        """Evaluate the wave function of a state, counted from 0, at any points (arrays broadcast).

        One particle, and those in a trap, take their positions. Two free ones take x = x_1 - x_2.
        Three take x = x_3 - X_12 and y = x_1 - x_2, and four also z = x_4 - X_123, where each X is
        the centre of mass of those particles. In 2D and 3D one or two bodies take the distance r,
        and the function is u = r^((dimension - 1) / 2) R(r), with the radial function R.

        The function is real, has norm 1 in these coordinates, and is zero outside the box. Its sign
        is the same on every mesh: of its lobes that reach a quarter of its peak, the one at the
        greatest x is positive. Three bodies go by y + x / 3 instead, and four by y + x / 3 + z / 7,
        with a trap as the last body. States of one energy and the same labels are any orthonormal
        basis of their level, and another solve may give another.

        A state of four in a trap is the product of a function of x, y and z, whose sign is that of
        four free ones, and an oscillator's function of their centre of mass, positive far right.

        Three bodies in 2D and 3D take r_12, r_13 and r_23, with a trap's centre as the third. Their
        function has norm 1 over the vectors r_13 and r_23, and is zero where there is no triangle.
        Its lobes go by r_12 + r_13 / 3 + r_23 / 7. For a state in 2D that is odd under a mirror,
        the values are those where 1, 2 and 3 run anticlockwise.

        On a given discretization, `derivative` is the order of a derivative, up to the degree. With
        two coordinates it is the order in each, as in (1, 0). Where it jumps, it has the value from
        one side.
        """
        functions = self._functions_with(state)
        if len(coordinates) != functions.coordinates:
            raise InputError(
                f"the wave function takes {functions.coordinates} coordinate(s), "
                f"not {len(coordinates)}"
            )
        arrays = np.broadcast_arrays(*(np.asarray(each, dtype=float) for each in coordinates))
        points = np.stack([array.ravel() for array in arrays], axis=1)
        bodies = bodies_of(self.system)
        directions = self._directions_of(derivative, len(coordinates))
        if self.system.external is not None and bodies.kind is not ProblemKind.THREE_IN_SPACE:
            points = _jacobi_points(points, bodies.masses)
            directions = _jacobi_points(directions, bodies.masses)
        if not len(directions):
            return functions(state, points).reshape(arrays[0].shape)
        assert isinstance(functions, SplineWaveFunctions)  # as on every given discretization
        return functions.derivative(state, points, list(directions)).reshape(arrays[0].shape)

    def _directions_of(self, derivative: int | Sequence[int], coordinates: int) -> Array:
        """Return a coordinate's unit vector for each time that it is differentiated, as rows."""
        orders = np.ravel(np.array(derivative, dtype=object))
        if len(orders) and all(order == 0 for order in orders):
            return np.empty((0, coordinates))
        if not isinstance(self.discretization, Discretization):
            raise InputError(
                "derivative is for a given discretization, since a tolerance on the energies does "
                "not bound the error of a derivative"
            )
        if len(orders) != coordinates:
            example = "1" if coordinates == 1 else "(1, 0)"
            raise InputError(
                f"derivative needs an order for each coordinate, as in {example}, not "
                f"{derivative!r:.40}"
            )
        degree = self.discretization.degree
        counts = [whole_number("derivative", order, 0, degree) for order in orders]
        return np.repeat(np.eye(coordinates), counts, axis=0)

    def _functions_with(self, state: int) -> WaveFunctions:
        """Return the wave functions, or refuse a state that is not among them."""
        count = len(self.energies)
        if self._wave_functions is None or not -count <= state < count:
            raise InputError(f"there is no state {state}: the result holds {count}, counted from 0")
        return self._wave_functions

    def density(self, state: int, x: ArrayLike, particle: int | None = None) -> Array:
        """Return the one-body density of a state at x: of one particle, or by default of all.

        x is measured from the origin of a trap, from a fixed centre, or else from the centre of
        mass. In 2D and 3D it is the distance from there, and the density is radial. The integral
        over x is 1 for each particle.

        >>> from softiga import Shape, System, solve
        >>> two = System([1, 1], external=Shape("harmonic"))
        >>> solve(two, states=1).density(0, [0, 1]).round(4)
        array([1.1284, 0.4151])
        """
        particles = distributions.moving(self.system) if particle is None else [particle]
        weights = (distributions.position(self.system, i) for i in particles)
        return np.sum([self._marginal(state, each, x) for each in weights], axis=0)

    def pair_distribution(self, state: int, x: ArrayLike, pair: Pair | None = None) -> Array:
        """Return the probability density of x_i - x_j, or in 2D and 3D of the distance, at x.

        The state is counted from 0. More than two particles need the `pair` (i, j), counted from 1.
        """
        if self.system.bodies == 1:
            raise InputError("one particle has no pair: ask for its density")
        if pair is None and self.system.bodies == 2:
            pair = (1, 2)
        weights = distributions.separation(
            self.system, distributions.checked_pair(self.system, pair)
        )
        return self._marginal(state, weights, x)

    def _marginal(self, state: int, weights: Array, x: ArrayLike) -> Array:
        """Return the probability density of sum_i w_i x_i at x, for `weights` w_i that sum to 0.

        It is 0 at an infinite x and nan at nan. Numerical error below 0 is clipped to 0.
        """
        functions = self._functions_with(state)
        points = np.asarray(x, dtype=float)
        values = np.where(np.isnan(points), np.nan, 0.0)
        finite = np.isfinite(points)
        values[finite] = np.maximum(functions.marginal(state, weights, points[finite]), 0)
        return values

    def rms_distances(self) -> dict[tuple[int, int], Array]:
        """Return sqrt(<(x_i - x_j)^2>) of every state, for each pair (i, j) with i < j.

        A lone or trapped particle i also has the pair (0, i), in which 0 stands for the origin.
        """
        bodies = bodies_of(self.system)
        pairs = list(itertools.combinations(range(len(bodies.masses)), 2))
        keys = [(i, j) for i, j in map(bodies.labels, pairs)]
        if self._wave_functions is None or not len(self.energies):
            return dict.fromkeys(keys, np.empty(0))
        squares = self._wave_functions.mean_squares(pairs)
        return dict(zip(keys, np.sqrt(squares), strict=True))

    def expectation(
        self, function: Potential | str | list[Potential], pair: Pair | None = None
    ) -> Array:
        """Return <f> in every state, for a function or formula f of a pair's separation.

        That is the distance in 2D and 3D, and on a line x_i - x_j with its sign. More than two
        bodies, of which a trap is one, need the `pair` (i, j), counted from 1. In a trap, (i, 0)
        stands for x_i. A contact, -g delta(x - c), has the mean -g times the probability density
        at c.

        >>> from softiga import System, solve
        >>> hydrogen = System([1, np.inf], charges=[-1, 1], dimension=3)
        >>> solve(hydrogen, states=2).expectation("1/r").round(6)
        array([1.  , 0.25])
        """
        if isinstance(function, str):
            function = Formula(function)
        elif isinstance(function, list):
            function = sum_of(function)
        if not callable(function):
            raise InputError(f"expectation needs a function or a formula, not {function!r:.60}")
        space = bodies_of(self.system).space
        i, j = distributions.checked_pair(self.system, pair)
        if self._wave_functions is None or not len(self.energies):
            return np.empty(0)
        if i > j:  # the domain is that of x_1 - x_2
            space = replace(space, low=-space.high, high=-space.low)
        regular, contacts = split_off_contacts(function)
        check_contacts_have_a_meaning(contacts, space.dimension)
        means = expectation(self._wave_functions, (i, j), regular, space)
        weights = distributions.separation(self.system, (i, j))
        for place, strength in contacts:
            means -= [strength * self._marginal(n, weights, place) for n in range(len(means))]
        return means

    def scattering(self) -> Scattering:
        """Return the scattering length and effective range of one or two bodies, with error bars.

        They are those of the s wave. On a line they are of the even wave, or for fermions the odd
        one; before a wall there is just one. If there are none, an InputError says why.

        >>> from softiga import Shape, System, solve
        >>> pair = System([1, 1], potential=Shape("gaussian", beta=2), dimension=3)
        >>> round(solve(pair).scattering().length, 9)
        -3.332361276
        """
        if isinstance(self._stored_scattering, str):
            raise InputError(self._stored_scattering)
        if self._stored_scattering is not None:
            return self._stored_scattering
        return _scattering_of(self.system)


def _jacobi_points(positions: Array, masses: Sequence[float]) -> Array:
    """Turn the positions of trapped particles into Jacobi coordinates, both (points, particles).

    The last of the `masses` is the trap's, at the origin. A point with an infinite position becomes
    infinite in all coordinates, where the matrix product would give nan.
    """
    is_infinite = np.isinf(positions).any(axis=1, keepdims=True)
    to_jacobi = jacobi.from_positions(masses)[:, :-1]
    finite_positions = np.where(is_infinite, 0, positions)
    return np.where(is_infinite, np.inf, finite_positions @ to_jacobi.T)


def _scattering_of(system: System) -> Scattering:
    """Compute the scattering parameters, with what tables and noisy tails leave open of V."""
    if bodies_of(system).kind is not ProblemKind.TWO_BODIES:
        raise InputError("a scattering length is of two free bodies: solve the pair by itself")
    check_constant_mass(system, "a scattering length")
    hamiltonian = Hamiltonian.of(system)
    if not hamiltonian.terms:
        raise InputError("there is no scattering length, since there is no potential")
    v = hamiltonian.two_body_potential
    space = hamiltonian.space
    kappa = hamiltonian.kinetic.kappa(0, 1)
    equation = lowest_wave(v, kappa, space, hamiltonian.ends, hamiltonian.exchange)

    ((pair, potential),) = potentials_of(system).items()
    uncertainties = tail_uncertainties(potential, (space.low, space.high))
    if of_tables := whole_uncertainty(potential):
        uncertainties.append(of_tables)
    if not uncertainties:
        return scattering_parameters(equation)
    uncertainty = sum_of(uncertainties)
    sign = 1 if pair == (1, 2) else -1  # the pair 2-1 has x reversed
    return scattering_parameters(equation, lambda x: uncertainty(sign * x))
