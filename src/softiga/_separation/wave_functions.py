"""A state in a harmonic trap is a product, u(q) phi_n(X), of a relative state and an oscillator's.

The trap is the last body, and lies at 0. So the Jacobi coordinates of all the bodies are those of
the particles, q, followed by -X for their centre of mass X. Separations of particles do not depend
on X, and are left to the relative states. A position is x_i = X + s, with s = x_i - X a function of
q alone. The two terms are independent, so the density of x_i is a convolution:

    rho(x) = integral of P(s) phi_n(x - s)^2 ds,

where P is the density of s in the relative state.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import combinations

import numpy as np

from softiga._adaptive.interface import StoredForm
from softiga._model.bodies import Bodies
from softiga._model.coordinates import jacobi
from softiga._model.wave_functions import Observable, Samples, WaveFunctions, chunks
from softiga._quadrature import gauss_rule
from softiga._types import Array, Header, Pair

from .oscillator import Oscillator
from .panels import GAUSS_POINTS, PanelledDensity

_KIND = "harmonic_trap"
# P is tabulated as far as the relative state reaches this share of its peak. Its square, which is
# what is left out of the density, is round-off.
_NEGLIGIBLE = 1e-8
_FIRST_PANELS = 4  # their nodes are more than a grid has along an axis, so they see every peak
_SAMPLES_A_WAVE = 16  # of the oscillator's density, for the box that holds a state
_POINTS_A_CHUNK = 32  # each has a rule of some thousand points, so the work stays within tens of MB


@dataclass(frozen=True, eq=False)
class TrappedWaveFunctions(WaveFunctions):
    """These states take the Jacobi coordinates of three or more particles and their trap.

    Attributes:
        masses: those of the particles.
        relative: the states u of the relative motion.
        relative_count: their number.
        oscillator: the centre of mass.
        levels: for each state, the number of its u.
        quanta: for each state, its n.
    """

    masses: Sequence[float]
    relative: WaveFunctions
    relative_count: int
    oscillator: Oscillator
    levels: Array
    quanta: Array
    # These hold what has been tabulated: P by level and particle, and rho by state and particle.
    _relative_densities: dict[Pair, PanelledDensity] = field(default_factory=dict, init=False)
    _densities: dict[Pair, PanelledDensity] = field(default_factory=dict, init=False)
    kind = _KIND

    def __post_init__(self) -> None:
        object.__setattr__(self, "coordinates", len(self.masses))

    @property
    def _trap(self) -> int:
        """Return the number of the trap among the bodies, counted from 0."""
        return len(self.masses)

    @property
    def reach(self) -> float:
        """Return the sum of the reaches of the two factors."""
        return self.relative.reach + self.oscillator.reach(int(self.quanta.max()))

    # Values

    def _values(self, state: int, points: Array) -> Array:
        """Evaluate u(q) phi_n(X) at finite `points` (q, -X)."""
        offsets = -points[:, -1] - self.oscillator.center
        of_centre = self.oscillator.values(self.quanta[state], offsets)
        return self.relative(self.levels[state], points[:, :-1]) * of_centre

    def sign(self, state: int) -> int:
        """Return 1, since u follows the rule of free bodies, and phi_n is positive at large X."""
        return 1

    def _large_samples(self, state: int, share: float) -> Samples:
        """Sample each factor at the peak of the other, which is where it reaches furthest."""
        q, u = self.relative._large_samples(self.levels[state], share)
        edges = self.oscillator.edges(self.quanta[state])
        offsets = np.linspace(edges[0], edges[-1], _SAMPLES_A_WAVE * len(edges))
        phi = self.oscillator.values(self.quanta[state], offsets)
        last = -(self.oscillator.center + offsets)
        peak_of_u = np.abs(u).argmax()
        peak_of_phi = np.abs(phi).argmax()
        along_q = np.column_stack([q, np.full(len(q), last[peak_of_phi])])
        along_last = np.column_stack([np.tile(q[peak_of_u], (len(last), 1)), last])
        values = np.append(u * phi[peak_of_phi], u[peak_of_u] * phi)
        return Samples(np.vstack([along_q, along_last]), values).above(share)

    # Densities

    def marginal(self, state: int, weights: Array, x: Array) -> Array:
        """Return the probability density of x_i - x_j, where either body may be the trap."""
        side = -weights[self._trap]
        if side == 0:
            return self.relative.marginal(self.levels[state], weights[:-1], x)
        (particle,) = np.flatnonzero(weights[:-1])
        return self._convolved(state, int(particle), side * x - self.oscillator.center)

    def _convolved(self, state: int, particle: int, offsets: Array) -> Array:
        """Return rho at the positions C + offsets.

        Either factor may be far narrower than the other, so the rule ends at the edges of both.
        """
        quanta = self.quanta[state]
        density = self._relative_density(self.levels[state], particle)
        of_centre = self.oscillator.edges(quanta)
        values = np.zeros(len(offsets))
        is_reached = (offsets > density.edges[0] + of_centre[0]) & (
            offsets < density.edges[-1] + of_centre[-1]
        )
        reached = np.flatnonzero(is_reached)
        for part in chunks(len(reached), _POINTS_A_CHUNK):
            x = offsets[reached[part], np.newaxis]
            edges = np.hstack([np.tile(density.edges, (len(x), 1)), x + of_centre])
            s, ds = (each.reshape(len(x), -1) for each in gauss_rule(np.sort(edges), GAUSS_POINTS))
            integrand = density(s) * self.oscillator.values(quanta, x - s) ** 2
            values[reached[part]] = (ds * integrand).sum(axis=1)
        return values

    def _relative_density(self, level: int, particle: int) -> PanelledDensity:
        """Tabulate P, the density of x_i - X, from panels that crowd where the mesh does."""
        if (level, particle) not in self._relative_densities:
            weights = np.eye(len(self.masses))[particle] - jacobi.shares(self.masses)
            points = self.relative._large_samples(level, _NEGLIGIBLE).points
            s = points @ jacobi.distance(self.masses, weights)
            edges = np.unique(np.quantile(s, np.linspace(0, 1, _FIRST_PANELS + 1)))
            marginal = partial(self.relative.marginal, level, weights)
            self._relative_densities[level, particle] = PanelledDensity.of(marginal, edges)
        return self._relative_densities[level, particle]

    def _density(self, state: int, particle: int) -> PanelledDensity:
        """Tabulate rho as a function of x_i - C, from the panels of P and of phi_n^2."""
        if (state, particle) not in self._densities:
            of_rest = self._relative_density(self.levels[state], particle).edges
            of_centre = self.oscillator.edges(self.quanta[state])
            ends = [of_rest[0] + of_centre[0], of_rest[-1] + of_centre[-1]]
            edges = np.unique(np.concatenate([ends, of_rest, np.median(of_rest) + of_centre]))
            convolved = partial(self._convolved, state, particle)
            self._densities[state, particle] = PanelledDensity.of(convolved, edges)
        return self._densities[state, particle]

    # Means

    def expectations(self, functions: Sequence[tuple[Pair, Observable]]) -> Array:
        """Return <f(x_i - x_j)> for bodies counted from 0, in shape (functions, states)."""
        return np.array([self._means(pair, function) for pair, function in functions])

    def _means(self, pair: Pair, function: Observable) -> Array:
        """Return <f(x_i - x_j)> of each state."""
        if self._trap not in pair:
            return self.relative.expectations([(pair, function)])[0, self.levels]
        side = 1 if pair[1] == self._trap else -1
        start = side * self.oscillator.center
        densities = [self._density(state, min(pair)) for state in range(len(self.levels))]
        return np.array([density.mean(function, start, side) for density in densities])

    def mean_squares(self, pairs: Sequence[Pair]) -> Array:
        """Return <(x_i - x_j)^2> for bodies counted from 0, in shape (pairs, states)."""
        count = len(self.masses)
        between = np.zeros((count, count, len(self.levels)))
        of_particles = list(combinations(range(count), 2))
        squares = self.relative.mean_squares(of_particles)[:, self.levels]
        for (i, j), values in zip(of_particles, squares, strict=True):
            between[i, j] = values
            between[j, i] = values
        return np.array(
            [
                self._mean_square_position(min(pair), between)
                if self._trap in pair
                else between[pair]
                for pair in pairs
            ]
        )

    def _mean_square_position(self, particle: int, between: Array) -> Array:
        """Return <x_i^2> = <(X - C)^2> + <s^2> + 2 C <s> + C^2 of each state.

        `between` holds <r_jk^2> for r_jk = x_j - x_k, in shape (particles, particles, states). With
        the shares w_j of the total mass, s = sum_j w_j r_ij, and
        s^2 = sum_j w_j r_ij^2 - sum_jk w_j w_k r_jk^2 / 2.
        """
        shares = jacobi.shares(self.masses)
        from_each = np.tensordot(shares, between, 1)  # sum_j w_j <r_ij^2>, for each i
        squares = self.oscillator.variance(self.quanta) + from_each[particle]
        squares -= shares @ from_each / 2
        center = self.oscillator.center
        if center == 0:  # which spares the tables of the pairs
            return squares
        others = [j for j in range(len(shares)) if j != particle]
        separations = self.expectations([((particle, j), np.positive) for j in others])
        return squares + 2 * center * (shares[others] @ separations) + center**2

    def stored(self) -> tuple[Header, dict[str, Array]]:
        """Return the oscillator and the numbers of each state, with all that is stored of u."""
        entries, arrays = self.relative.stored()
        header = {
            "relative": {"kind": self.relative.kind, "states": self.relative_count, **entries},
            "oscillator": self.oscillator._asdict(),
        }
        return header, arrays | {"levels": self.levels, "quanta": self.quanta}


@dataclass(frozen=True)
class TrappedForm:
    """This reads `TrappedWaveFunctions` from an archive, with one of the `forms` for their u."""

    forms: Sequence[StoredForm]
    kind: str = _KIND

    def from_stored(
        self, header: Header, arrays: Mapping[str, Array], bodies: Bodies
    ) -> TrappedWaveFunctions:
        """Invert `TrappedWaveFunctions.stored`, or raise ValueError if the arrays do not fit."""
        entries = header["relative"]
        count = entries["states"]
        levels = arrays["levels"]
        quanta = arrays["quanta"]
        states = len(header["parities"])
        for numbers, limit in ((levels, count), (quanta, states)):
            is_in_range = ((numbers >= 0) & (numbers < limit)).all()
            if numbers.shape != (states,) or numbers.dtype.kind != "i" or not is_in_range:
                raise ValueError("the arrays do not number the factors of the states")

        form = {form.kind: form for form in self.forms}[entries["kind"]]
        particles = replace(bodies, masses=bodies.masses[:-1], is_trapped=False)
        # A form reads the number of its states from the length of `parities`, and not their values.
        relative = form.from_stored({**entries, "parities": [0] * count}, arrays, particles)
        oscillator = Oscillator(*(float(header["oscillator"][key]) for key in Oscillator._fields))
        return TrappedWaveFunctions(particles.masses, relative, count, oscillator, levels, quanta)
