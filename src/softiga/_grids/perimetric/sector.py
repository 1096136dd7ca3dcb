"""H on the functions of one symmetry, as the eigen-solver takes it."""

import itertools
import math
from collections import Counter
from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np
from scipy import sparse

from softiga._eigen.symmetric import sorted_by_symmetry
from softiga._grids.nodal.free_motion import free_energy
from softiga._grids.sectors import Found, measured
from softiga._method import Goal
from softiga._physics.spatial_system import SpatialSystem
from softiga._types import Array, Pair

from .channels import Channels, adiabatic_states, pair_state
from .chart import Spheroidal, others
from .grid import Kinetic, Nodes
from .preconditioner import Model, Preconditioner, Slices, Valley
from .symmetry import Character, spreading

_SPARE_TRIALS = 2
_SMOOTHINGS = 3  # of a random vector by the preconditioner, which leave its low waves
_NEAR = 0.25  # of the way from the threshold to where all particles are free, for a channel
_STIFF = 50  # the shift over the rotational constant, from which a pair counts as a rotor
_MOST_ROTOR_WAVES = 2000  # each takes a product with H
_WIDTH = 0.1  # of the blur; a channel's levels are not trusted to lie nearer to a state's
_ADIABATIC_SHARE = 0.01  # of the blur, or of its height above the states, for an adiabatic error


class Sector:
    """A `level.Sector`. A vector has a number for each node that no exchange takes to another."""

    def __init__(
        self,
        goal: Goal,
        energy: float,
        nodes: Nodes,
        kinetic: Kinetic,
        potential: Array,
        character: Character,
        tick: Callable[[int], None],
    ) -> None:
        """For states up to about `energy`. `tick` is told the size at each product with H."""
        self._goal, self._energy, self._tick = goal, energy, tick
        system = goal.breakup.system
        assert isinstance(system, SpatialSystem)
        self._system, self._free = system, free_energy(goal.breakup, energy)
        self.nodes, self._kinetic, self.character = nodes, kinetic, character
        self.parity, self.statistics = character.parity, character.statistics
        heavy = isinstance(nodes.chart, Spheroidal)
        self._inner = slice(-1), slice(None if heavy else -1), slice(-1)
        self._unknowns, self._factors = spreading(nodes, character, self._inner)
        self._roots, self._potential = np.sqrt(nodes.volumes[self._inner]), potential[self._inner]
        self.size = int(self._unknowns.max()) + 1

    @property
    def different_axes(self) -> Counter[int]:
        """One of each set that the exchanges map onto each other, and how many that has."""
        if isinstance(self.nodes.chart, Spheroidal):
            return Counter(range(3))
        return Counter(min(p[k] for p in self.character.signs) for k in range(3))

    def _spread(self, vector: Array) -> Array:
        return vector[self._unknowns] * self._factors

    def _gathered(self, array: Array) -> Array:
        return np.bincount(self._unknowns.ravel(), (self._factors * array).ravel(), self.size)

    def _plain(self, array: Array) -> Array:
        values = np.zeros(self.nodes.shape)
        np.divide(array, self._roots, out=values[self._inner])
        return values

    def values(self, vector: Array) -> Array:
        """At all nodes."""
        return self._plain(self._spread(vector))

    def vector(self, values: Array) -> Array:
        """The nearest to some values."""
        return self._gathered(self._roots * values[self._inner])

    def apply(self, block: Array, axes: Sequence[int] = (0, 1, 2)) -> Array:
        images = np.empty_like(block)
        for n, array in enumerate(map(self._spread, block)):
            self._tick(self.size)
            kinetic = self._kinetic.apply(self._plain(array), axes)[self._inner]
            images[n] = self._gathered(kinetic / self._roots + self._potential * array)
        return images

    def kinetic_energies(self, vectors: Array) -> Array:
        return np.array([self._kinetic.energy(self.values(vector)) for vector in vectors])

    @property
    def highest_kinetic(self) -> float:
        return float(np.median(self._diagonal(range(3))))

    def _diagonal(self, axes: Sequence[int]) -> Array:
        return sum(self._kinetic.diagonal(a)[self._inner] for a in axes) / self._roots**2

    def _preconditioner(self, axes: Sequence[int]) -> Preconditioner:
        """For H with the slopes along those axes."""
        system, chart, rise = self._system, self.nodes.chart, self._potential - self._free
        rise = np.maximum(rise, 0)
        models: list[Model]
        if isinstance(chart, Spheroidal):
            extra = rise.min(axis=(1, 2))
            rise = rise - extra[:, np.newaxis, np.newaxis]
            extra = extra + (self._diagonal([0]).mean(axis=(1, 2)) if 0 in axes else 0)
            models = [Slices(self.nodes, system, chart.light, extra)]
        else:
            models = [Valley(self.nodes, system, *each) for each in self.different_axes.items()]
        well = np.full(self.nodes.shape, min(v.scale for v in system.potentials.values()))
        for pair in system.poles:  # a pole is no wall where the kinetic energy is as great
            well += system.kappa(*pair) / self.nodes.distance(*pair) ** 2
        return Preconditioner(models, rise, self._diagonal(axes), well[self._inner])

    @cached_property
    def _model(self) -> Preconditioner:
        return self._preconditioner(range(3))

    def _shifts(self, energies: Array) -> Array:
        """In a trap, the height above its bottom takes the place of the depth below the free."""
        confined = any(v.limits[1] == math.inf for v in self._system.potentials.values())
        return np.maximum(np.abs(self._free - energies), confined * self._goal.breakup.scale)

    def blur(self, energies: Array) -> Array:
        return np.minimum(self._shifts(energies), np.abs(self._goal.breakup.threshold - energies))

    def adiabatic(self, accuracy: float) -> tuple[Array, Array]:
        """For a heavy pair, the light particle's lowest states at each R, with the pair's energy.

        They are one for each heavy particle that it may follow, unless an exchange ties those.
        """
        model, shift = self._preconditioner([1, 2]), float(self._shifts(np.array(self._energy)))

        def on_slices(function: Callable[[Array], Array]) -> Callable[[Array], Array]:
            def mapped(stack: Array) -> Array:
                vectors = np.moveaxis(stack, -1, 0).reshape(stack.shape[-1], -1)
                return np.stack([function(v).reshape(stack.shape[:2]) for v in vectors], axis=-1)

            return mapped

        def allowed(energies: Array) -> Array:
            return accuracy + _ADIABATIC_SHARE * np.maximum(energies - self._energy, 0)

        apply = on_slices(lambda vector: self.apply(vector[np.newaxis], [1, 2]))
        precondition = on_slices(lambda v: self._gathered(model.solve(self._spread(v), shift)))
        (_, eta, x), count = self.nodes.t, 2 // len(self.character.signs)
        near = np.exp(-x / self.nodes.lines[2].size) * np.ones(self.nodes.shape)
        start = np.stack([self.vector(near * (1 + side * eta)) for side in (1, -1)[:count]], -1)
        start = start.reshape(len(self._roots), -1, count)
        return adiabatic_states(precondition(start), apply, precondition, allowed)

    def _valley(self, pair: Pair) -> sparse.csr_array:
        """The pair's state at each node along its valley, if it binds near the threshold."""
        breakup, axis = self._goal.breakup, self.nodes.chart.valley(pair)
        highest = breakup.threshold + max(_NEAR * (self._free - breakup.threshold), breakup.error)
        near = breakup.channels[frozenset({3 - sum(pair)})] <= highest < math.inf
        rotor = self._is_rotor(pair)
        allowed = rotor or self.parity > 0 or self._system.angular_momentum(*pair)
        if not (near and allowed and pair in breakup.bound):
            return sparse.csr_array((0, self.size))
        state = np.broadcast_to(pair_state(self._goal, self.nodes, pair), self.nodes.shape)
        array = self._roots * state[self._inner] * self._factors
        across: Pair | int
        rows, across = np.indices(array.shape)[axis], others(axis)
        if rotor:  # each node of the third particle has a wave of its own
            array, rows, across = np.abs(array), np.broadcast_to(self._unknowns[0], array.shape), 0
        array /= np.sqrt(np.sum(array**2, axis=across, keepdims=True)) + 1e-300
        entries = array.ravel(), (rows.ravel(), self._unknowns.ravel())
        return sparse.csr_array(entries, (rows.max() + 1, self.size))

    def _is_rotor(self, pair: Pair) -> bool:
        """Whether it is a heavy pair with a stiff bond, whose turning costs next to nothing."""
        if not isinstance(self.nodes.chart, Spheroidal) or pair not in self._system.potentials:
            return False
        bond, shift = self._system.potentials[pair].center, self._shifts(np.array(self._energy))
        few = self.size < _MOST_ROTOR_WAVES * len(self._roots)
        return few and bool(_STIFF * self._system.kappa(*pair) < shift * bond**2)

    @cached_property
    def _channels(self) -> Channels:
        if isinstance(chart := self.nodes.chart, Spheroidal):
            _, states = self.adiabatic(_ADIABATIC_SHARE * float(self.blur(np.array(self._energy))))
            blocks = [sparse.block_diag(states.mT, "csr"), self._valley(others(chart.light))]
        else:
            blocks = [self._valley(others(k)) for k in self.different_axes]
        return Channels(sparse.csr_array(sparse.vstack(blocks)), self.apply)

    def release(self) -> None:
        for name in ("_model", "_channels"):
            vars(self).pop(name, None)

    def preconditioner(self, energies: Array) -> Callable[[Array], Array]:
        settings = list(zip(energies, self._shifts(energies), self.blur(energies), strict=True))

        def precondition(block: Array) -> Array:
            corrections = np.empty_like(block)
            for n, (energy, shift, blur) in enumerate(settings):
                corrections[n] = self._gathered(self._model.solve(self._spread(block[n]), shift))
                corrections[n] += self._channels.solve(block[n], energy, _WIDTH * blur)
            return corrections

        return precondition

    def noise(self, random: np.random.Generator, energy: float) -> Array:
        return self._gathered(self._model.noise(random, float(self._shifts(np.array(energy)))))

    def trial_functions(self) -> Array:
        """The channels' lowest, and smooth random ones that are drawn towards the origin."""
        count, nodes = (self._goal.count or 1) + _SPARE_TRIALS, self.nodes
        size = max(getattr(line, "size", 0) for line in nodes.lines)
        envelope = np.exp(-sum(nodes.x) / size)[self._inner] * self._roots
        random, shift = (
            np.random.default_rng(self.size),
            float(self._shifts(np.array(self._energy))),
        )
        block = np.array([self._gathered(random.normal(envelope, envelope)) for _ in range(count)])
        for _ in range(_SMOOTHINGS):
            block = np.array(
                [self._gathered(self._model.solve(self._spread(v), shift)) for v in block]
            )
            block = np.linalg.qr(block.T).Q.T
        bound = int(np.count_nonzero(self._channels.energies < self._goal.cutoff))
        return np.vstack(
            [block, self._channels.lowest(min(bound, count) if self._goal.count else bound)]
        )

    def labelled(self, found: Found) -> Found:
        """With the symmetry of three identical particles that have no statistics.

        The sum of their three exchanges is 3 for bosons, -3 for fermions, and else 0.
        """
        system, vectors = self._system, found.vectors
        if len(system.identical) < 3 or system.exchange or not len(vectors):
            return found
        arrays = np.array([self._spread(vector) for vector in vectors])
        swapped = sum(arrays.swapaxes(*pair) for pair in itertools.combinations((1, 2, 3), 2))
        total = self.parity * np.einsum("aijk,bijk->ab", arrays, swapped)
        sums, rotation = sorted_by_symmetry(total, found.states.energies)
        vectors = rotation.T @ vectors
        return measured(self, vectors, self.apply(vectors), np.sign(sums) * (abs(sums) == 3))
