"""The numbers of a result, and what follows from its wave functions."""

import itertools
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike

from softiga._errors import InputError
from softiga._method import AdaptedMesh, WaveFunctions
from softiga._physics.potentials.formula import Formula
from softiga._physics.potentials.table_guesses import whole_doubt
from softiga._physics.scattering.parameters import Scattering, lowest_wave, scattering_parameters
from softiga._physics.surveyed_system import SurveyedSystem
from softiga._physics.system import System
from softiga._splines.box.discretization import Discretization
from softiga._types import Array, Pair, Potential

from .expectation import expectation


@dataclass(frozen=True, eq=False, kw_only=True)
class Solution:
    """The fields of a `Result`, which describes them."""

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
    _wave_functions: WaveFunctions | None = field(repr=False)

    def wavefunction(self, state: int, *coordinates: ArrayLike) -> Array:
        """The wave function of a state, counted from 0, at any points (arrays broadcast).

        The coordinate is x for one particle, and x = x_1 - x_2 for two. In 2D and 3D it is the
        distance r, and the function is u = r^((dimension - 1) / 2) R(r). For three bodies they are
        x = x_3 - (m_1 x_1 + m_2 x_2) / (m_1 + m_2) and y = x_1 - x_2. The function is real, has
        norm 1 in these coordinates, and is zero outside the box. Of its lobes that reach a quarter
        of its peak, the one at the greatest x (for three bodies, y + x / 3) is positive.
        """
        count, functions = len(self.energies), self._wave_functions
        if functions is None or not -count <= state < count:
            raise InputError(f"there is no state {state}: the result holds {count}, counted from 0")
        if len(coordinates) != (axes := functions.coordinates):
            raise InputError(
                f"the wave function takes {axes} coordinate(s), not {len(coordinates)}"
            )
        arrays = np.broadcast_arrays(*(np.asarray(c, dtype=float) for c in coordinates))
        points = np.stack([array.ravel() for array in arrays], axis=1)
        return functions(state, points).reshape(arrays[0].shape)

    def rms_distances(self) -> dict[tuple[int, int], Array]:
        """sqrt(<(x_i - x_j)^2>) of every state, for each pair (i, j) with i < j.

        A lone particle has the pair (0, 1), in which 0 stands for the origin.
        """
        pairs = list(itertools.combinations(range(len(self.system._masses)), 2))
        keys = [(i + 1, j + 1) for i, j in pairs] if self.system.bodies > 1 else pairs
        if self._wave_functions is None or not len(self.energies):
            return dict.fromkeys(keys, np.empty(0))
        squares = self._wave_functions.expectations([(pair, np.square) for pair in pairs])
        return dict(zip(keys, np.sqrt(squares), strict=True))

    def expectation(self, function: Potential | str, pair: Pair | None = None) -> Array:
        """<f> in every state, for a function or formula f that takes what a potential does.

        That is the distance in 2D and 3D, and on a line x_i - x_j with its sign. Three bodies need
        the `pair` (i, j), counted from 1.

        >>> from softiga import System, solve
        >>> hydrogen = System([1, np.inf], charges=[-1, 1], dimension=3)
        >>> solve(hydrogen, states=2).expectation("1/r").round(6)
        array([1.  , 0.25])
        """
        function = Formula(function) if isinstance(function, str) else function
        if not callable(function):
            raise InputError(f"expectation needs a function or a formula, not {function!r:.60}")
        bodies, space = self.system.bodies, self.system._space
        if pair is None and bodies > 2:
            raise InputError("three bodies have three distances: name the pair, such as (1, 2)")
        pairs = list(itertools.permutations(range(1, bodies + 1), 2))
        if pair is not None and tuple(pair) not in pairs:
            raise InputError(f"{pair!r:.40} is not a pair of the {bodies} particle(s)")
        if self._wave_functions is None or not len(self.energies):
            return np.empty(0)
        i, j = (1, 2) if pair is None or space.dimension > 1 else pair
        if i > j:
            space = replace(space, low=-space.high, high=-space.low)
        return expectation(self._wave_functions, (i - 1, j - 1), function, space)

    def scattering(self) -> Scattering:
        """The scattering length and effective range of one or two bodies, with error bounds.

        They are those of the s wave. On a line they are of the even wave, or for fermions the odd
        one; before a wall there is just one. If there are none, an InputError says why.

        >>> from softiga import Shape, System, solve
        >>> pair = System([1, 1], potential=Shape("gaussian", beta=2), dimension=3)
        >>> round(solve(pair).scattering().length, 9)
        -3.332361276
        """
        if self.system.bodies > 2:
            raise InputError("a scattering length is of two bodies: solve the pair by itself")
        system = SurveyedSystem.of(self.system)
        if not system.potentials:
            raise InputError("there is no scattering length, since there is no potential")
        v, kappa = system.potentials[0, 1], self.system._kappa((1, 2))
        equation = lowest_wave(v, kappa, system.space, system.ends, system.exchange)
        ((pair, potential),) = self.system._potentials.items()
        doubt = whole_doubt(potential)
        return scattering_parameters(equation, doubt and (lambda x: doubt((pair[1] - pair[0]) * x)))
