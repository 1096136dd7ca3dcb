"""Two heavy particles and a light one are solved in `Spheroidal` coordinates, set up here.

The three axes are the heavy pair's distance R, the angle eta, and the light particle's perimetric
coordinate. Each is a kind of its own. The heavy pair moves in the adiabatic curve

    U(R) = the light particle's lowest energy at fixed R + the pair's own potential at R,

so the nodes in R are chosen from that curve.
"""

import math
from dataclasses import replace

import numpy as np
from scipy.interpolate import CubicSpline

from softiga._bases.radau import AngleAxis, RadauAxis
from softiga._methods.spectral_elements.refinement import MOST_GAIN
from softiga._model.hamiltonian import Hamiltonian
from softiga._types import Array, Pair

from .coordinates import Spheroidal, others
from .heavy_pair_operator import HeavyPairSector
from .initial_mesh import Axes, initial_axis
from .screened_potential import screened_pairs
from .setup import TriangleSetup

# The numbers of the three axes, which are their kinds too.
_DISTANCE = 0
_ANGLE = 1
_LIGHT_RAY = 2

_HEAVY = 8  # the mass ratio from which a pair is slow enough to be given an axis of its own
_HEAVY_IF_SINGULAR = 400  # the preconditioner at fixed R does badly on strongly graded nodes
# Charges that attract in a sheet need such nodes too, if their screening length is below this share
# of the size kappa / |strength| of their Coulomb state.
_SMALL_CORE = 3e-3
_HEAVY_IF_SMALL_CORE = 50
# The angle's degree, over that of a ray for the light particle from one heavy particle to halfway.
# Like the other first degrees, it only sets where refinement starts.
_ANGLE_DEGREES = 1.15
_PAIR_DECAYS = 15  # by then a pair's density is exp(-30), or 1e-13, of what it was

_CURVE_ACCURACY = 1e-3  # of the last particle's binding scale; the curve only places the nodes
_CURVE_SOLVER_SHARE = 0.1  # of that accuracy, so that the eigen-solver's error is not taken for U
_CURVE_HALF_WAVES = 4  # the light particle has room for so many, which is ample for its lowest
_CURVE_DEGREE = 16  # of each element in R; more would follow the curve better, at a solve for each


def _lightest(hamiltonian: Hamiltonian) -> int:
    """Return the index of the lightest particle."""
    return int(np.argmin(hamiltonian.masses))


def has_heavy_pair(hamiltonian: Hamiltonian) -> bool:
    """Tell whether two particles move slowly beside the third.

    The mass ratio is 2 mu / m, for their reduced mass mu and the third's mass m. For two of the
    same mass M, that is M / m.
    """
    light = _lightest(hamiltonian)
    ratio = 1 / (hamiltonian.kinetic.kappa(*others(light)) * hamiltonian.masses[light])
    if hamiltonian.pair_orders:
        return ratio >= _HEAVY_IF_SINGULAR
    has_a_small_core = any(
        v.length < _SMALL_CORE * hamiltonian.kinetic.kappa(*pair) / -v.strength
        for pair, v in screened_pairs(hamiltonian).items()
    )
    return ratio >= (_HEAVY_IF_SMALL_CORE if has_a_small_core else _HEAVY)


class HeavyPairSetup(TriangleSetup):
    """This is the setup in spheroidal coordinates. The angle has no profile and no box edge."""

    sector_type = HeavyPairSector

    def _lay_out(self) -> None:
        """Make the profiles. Along R, the heavy particle with the lower channel leaves."""
        self._light = _lightest(self.hamiltonian)
        channels = self.goal.thresholds.channels
        leaving = min(others(self._light), key=lambda i: channels[frozenset({i})])
        self.kinds = [_DISTANCE, _ANGLE, _LIGHT_RAY]
        self.profiles = {
            _DISTANCE: self._profile(leaving, others_may_part=False),
            _LIGHT_RAY: self._profile(self._light),
        }
        self._take_adiabatic_curve()

    @staticmethod
    def coordinates_of(hamiltonian: Hamiltonian) -> str:
        """Return the name of the coordinates, as a result reports it."""
        return "the heavy pair's distance, and spheroidal coordinates around it"

    def _take_adiabatic_curve(self) -> None:
        """Give the profile of R the curve U(R), as far out as that matters.

        The light particle is solved at each node in R, with the pair's potential held at its
        minimum. A cubic spline in log(R + size) joins those energies, and the rest of the pair's
        potential is added afterwards, since it may be too steep for a spline.
        """
        accuracy = _CURVE_ACCURACY * self._last_binding
        energy = self.profiles[_LIGHT_RAY].wkb_energy(_CURVE_HALF_WAVES, self.typical_energy)
        heavy_pair = others(self._light)
        axes = self._curve_axes(energy, accuracy)
        (sector,) = self.sectors(axes, energy, self.characters[:1], held=heavy_pair)
        assert isinstance(sector, HeavyPairSector)
        levels, _ = sector.adiabatic(_CURVE_SOLVER_SHARE * accuracy)

        distance = sector.nodes.lines[_DISTANCE]
        assert isinstance(distance, RadauAxis)
        r = distance.nodes[:-1]  # the last node is the box edge
        spline = CubicSpline(np.log(r + distance.size), levels[:, 0])
        v = self.hamiltonian.pair_potentials.get(heavy_pair)

        def curve(t: Array) -> Array:
            """Return U at the distances t."""
            rise = np.maximum(v(t) - v.minimum, 0) if v else 0
            return spline(np.log(t + distance.size)) + rise

        self.profiles[_DISTANCE].take_curve(curve, r[-1], accuracy)

    def _curve_axes(self, energy: float, accuracy: float) -> Axes:
        """Return the axes on which the curve is computed, for a light particle up to an energy.

        R runs at least to twice the light particle's reach, where its states on the two heavy
        particles no longer overlap. No refinement follows, so the angle and the light particle's
        ray get the greatest gain.
        """
        light = self.profiles[_LIGHT_RAY]
        reach = light.length(energy, accuracy)
        length = max(2 * reach, self.profiles[_DISTANCE].length(energy, math.inf))
        distance = initial_axis(light.required_resolution(energy, length), length)
        degrees = (_CURVE_DEGREE,) * len(distance.ends)
        return {
            _DISTANCE: replace(distance, degrees=degrees, perimetric=False),
            _ANGLE: self._angle(energy, length).times(MOST_GAIN),
            _LIGHT_RAY: initial_axis(light.required_resolution(energy, reach), reach).times(
                MOST_GAIN
            ),
        }

    def _chart(self, axes: Axes) -> Spheroidal:
        """Return the spheroidal coordinates, with the map that the angle's axis was made for."""
        angle = axes[_ANGLE]
        assert isinstance(angle, AngleAxis)
        return Spheroidal(self._light, angle.map_scale, angle.nearness)

    def first_energy(self, highest: float) -> float:
        """Guess the last state's energy, taking all the states for vibrations of the heavy pair.

        The nth has about n half waves along R, and one more is allowed for.
        """
        return self.profiles[_DISTANCE].wkb_energy((self.goal.count or 1) + 1, highest)

    def _pairs_along(self, kind: int) -> list[Pair]:
        """Return the interacting pairs that meet at an end of an axis of that kind."""
        pairs = [pair for pair, _ in self.hamiltonian.profiles]
        if kind == _DISTANCE:
            return [pair for pair in pairs if self._light not in pair]
        return [pair for pair in pairs if self._light in pair]

    def _screening_lengths(self, kind: int) -> list[float]:
        """List the screening lengths to resolve. A heavy pair that repels avoids R = 0."""
        of_heavy_pair = self._screened.get(others(self._light))
        if kind == _DISTANCE and of_heavy_pair and of_heavy_pair.strength > 0:
            return []
        return super()._screening_lengths(kind)

    def _corner_order(self) -> float:
        """Return inf, since the corner where all three particles meet needs no grading here.

        The chart opens it out into an edge along eta, and the nodes lie close enough to that.
        """
        return math.inf

    def _reach(self, pair: Pair) -> float:
        """Return the distance at which a pair's ground state has died out, or inf in a trap."""
        v = self.hamiltonian.pair_potentials[pair]
        if v.limits[1] == math.inf:
            return math.inf
        energy = self.goal.thresholds.bound[pair].energy
        turning_point = v.x[v(v.x) < energy].max(initial=0)
        decay_length = math.sqrt(self.hamiltonian.kinetic.kappa(*pair) / (v.limits[1] - energy))
        return turning_point + _PAIR_DECAYS * decay_length

    def _angle(self, energy: float, length: float) -> AngleAxis:
        """Return the angle's axis, for states up to an energy and for R up to `length`.

        Each half of it acts as a ray from one heavy particle, out to R / 2 or to the reach of the
        light particle's bound state there. Its map scale is the least of those that a singular
        potential, the light particle's waves and that bound state ask for.
        """
        light = self.profiles[_LIGHT_RAY]
        bound = [pair for pair in self.goal.thresholds.bound if pair[0] == self._light]
        reach = max(map(self._reach, bound), default=math.inf)
        half = min(length / 2, reach)
        map_scale = min(
            self._map_scale(_ANGLE), light.axis(energy, half).map_scale, reach / _PAIR_DECAYS
        )
        degree = _ANGLE_DEGREES * light.required_resolution(energy, half).degree(half, map_scale)
        return AngleAxis(math.ceil(degree), map_scale, nearness=1 / reach)

    def initial_axes(self, energy: float) -> Axes:
        """Return the two rays and the angle, for about four digits of states up to an energy."""
        rays = super().initial_axes(energy)
        distance = rays[_DISTANCE]
        assert isinstance(distance, RadauAxis)
        return {
            _DISTANCE: replace(distance, perimetric=False),
            _ANGLE: self._angle(energy, distance.length),
            _LIGHT_RAY: rays[_LIGHT_RAY],
        }
