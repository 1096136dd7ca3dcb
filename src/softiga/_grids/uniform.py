"""Three bodies on a uniform sine grid, which resolves every valley wherever it runs."""

import math
from functools import cached_property
from typing import Any

import numpy as np

from softiga._method import AdaptedMesh, Allowance, ErrorTerms, Goal, Unsuited
from softiga._physics import jacobi
from softiga._types import EPSILON, Array, ParallelMap

from .aliasing import unseen
from .refining import ROUND_OFF_UNITS, gain, wall_costs, wall_move
from .sectors import Found, Search, measured, merged
from .spacing import Spacing
from .uniform_operator import SineAxis, UniformSector
from .uniform_plan import Frame
from .wave_functions import DEGREE, GridWaveFunctions, Nodal

_LEAST_NODES = 8  # on each side
_LONGEST_MOVE = (
    1.5  # of a wall, times its distance; it has spoilt the decay rate that asks for more
)
_LEAST_MOVE = 1.0  # decay lengths, so that what the wall costs falls sevenfold
_STEEPEST = 300  # V over the kinetic energy of the shortest wave; past it the iteration crawls


class UniformStates:
    """An `Approximation`, on which applying H takes at most `most` multiplications."""

    def __init__(
        self,
        goal: Goal[Any],
        frame: Frame,
        lengths: Array,
        steps: Array,
        most: float,
        parallel_map: ParallelMap,
        coarser: "UniformStates | None" = None,
    ) -> None:
        self._goal, self._frame, self._most, self._map = goal, frame, most, parallel_map
        self._nodes = np.maximum(np.ceil(lengths / steps), _LEAST_NODES)
        self.lengths, self.steps = lengths, lengths / self._nodes
        sizes = self._nodes * [1 if parity else 2 for parity in frame.symmetries[0][:2]]
        if 2 * sizes.prod() * sizes.sum() > most:
            raise Unsuited("the states reach too far for the step that the potentials need")
        self._sectors = self._make_sectors()
        count = coarser._search.count if coarser else goal.count
        starts = coarser and [
            new.transferred(old, found.vectors)
            for new, old, found in zip(self._sectors, coarser._sectors, coarser._all, strict=True)
        ]
        self._proven_before = bool(coarser and coarser._counted)
        while True:
            self._search = Search(
                goal, self._sectors, count, frame.floor, goal.cutoff, parallel_map
            )
            self._all = self._search.run(starts, prove=not self._proven_before)
            self._found = list(map(self._labelled, self._sectors, self._all))
            self.states, self._order = merged(self._found)
            exhausted = sum(len(found.vectors) for found in self._all) < count
            if exhausted or len(self._order) >= goal.count:
                break
            count, starts, self._proven_before = (
                2 * count,
                None,
                False,
            )  # some were of mixed symmetry

    def _make_sectors(self) -> list[UniformSector]:
        frame = self._frame
        axes = [
            {
                parity: SineAxis(int(self._nodes[a]), self.lengths[a], frame.kappa[a], parity)
                for parity in {symmetry[a] for symmetry in frame.symmetries}
            }
            for a in range(2)
        ]
        potential = frame.potential(*(next(iter(axis.values())).x for axis in axes))
        if (
            potential.max() - frame.floor
            > _STEEPEST * (frame.kappa * (math.pi / self.steps) ** 2).sum()
        ):
            raise Unsuited("a wall of the potential is too steep")
        return [
            UniformSector((axes[0][x], axes[1][y]), potential, parity, statistics)
            for x, y, parity, statistics in frame.symmetries
        ]

    def _labelled(self, sector: UniformSector, found: Found) -> Found:
        """With the statistics of three identical particles, of which the grid keeps one exchange.

        The mean of the three exchanges is 1 on bosons, -1 on fermions and 0 on mixed states. It is
        diagonalized among the states, which may be degenerate, and then H within each kind.
        """
        system, frame, (states, vectors) = self._goal.breakup.system, self._frame, found
        if len(system.identical) < 3 or not len(vectors):
            return found
        x, y = sector.axes
        points = np.array(np.meshgrid(x.x, y.x, indexing="ij")).reshape(2, -1)
        values = sector.at_nodes(vectors).reshape(len(vectors), -1)
        mean = sector.statistics * np.eye(len(vectors))
        for i in frame.particles[:2]:
            swap = list(system.swap(i, frame.particles[2]))
            at_x, at_y = frame.from_positions @ frame.moves[swap] @ points
            mean += values @ np.vecdot(x.at(at_x) @ sector.arrays(vectors), y.at(at_y)).T
        signs, rotation = np.linalg.eigh((mean + mean.T) / 6)
        statistics = np.rint(signs).astype(int)
        for kind in np.unique(statistics):
            part = rotation[:, statistics == kind]
            rotation[:, statistics == kind] = (
                part @ np.linalg.eigh(part.T * states.energies @ part)[1]
            )
        kept = (statistics == system.exchange) | (not system.exchange)
        vectors = rotation.T[kept] @ vectors
        return measured(sector, vectors, sector.apply(vectors), statistics[kept])

    @cached_property
    def _counted(self) -> bool:
        return self._proven_before or self._search.settles_the_count(self.states, self.error_terms)

    @cached_property
    def _probed(self) -> Array:
        """The mesh indicator and the density near the walls, in shape (2, axes, states)."""
        parts = []
        for sector, (_, vectors) in zip(self._sectors, self._found, strict=True):
            arrays, part = sector.arrays(vectors), []
            for axis in sector.axes:
                ends = axis.modes[[-2] if axis.parity else [1, -2]] @ arrays
                part.append(
                    [
                        np.vecdot(arrays, arrays) @ axis.fine,
                        np.vecdot(ends, ends).sum(axis=1) / axis.step,
                    ]
                )
                arrays = arrays.mT
            parts.append(part)
        return np.concatenate(parts, axis=2)[..., self._order].transpose(1, 0, 2)

    @cached_property
    def _rates(self) -> Array:
        """How fast each state dies away at the walls of x and y, at the least."""
        frame, energies = self._frame, self.states.energies
        if not frame.trapped:
            return frame.decay_rates(energies)
        potential, (x, y) = self._sectors[0].potential, self._sectors[0].axes
        rims = [
            potential[[-1] if x.parity else [0, -1]].min(),
            potential[:, [-1] if y.parity else [0, -1]].min(),
        ]
        return np.sqrt(
            np.maximum(np.subtract.outer(rims, energies), 0) / frame.kappa[:, np.newaxis]
        )

    @cached_property
    def _walls(self) -> Array:
        """What those of x and y cost each state."""
        return np.array(
            list(map(wall_costs, self._probed[1], 1.5 * self.steps, self._frame.kappa, self._rates))
        )

    @cached_property
    def _least_lengths(self) -> Array:
        """A shorter box may leave out a state that is lower than the wanted ones."""
        wanted = self.states.energies[: self._goal.count]
        return self._frame.allowed_box(wanted[-1]) if len(wanted) else self.lengths

    @cached_property
    def _mesh_errors(self) -> Array:
        """Those of x and y: the short waves of each state, and the part of V that is missed."""
        errors, frame, known = self._probed[0].copy(), self._frame, {}
        for v, offset, slopes in frame.lines:
            strides, kappa = np.abs(slopes) * self.steps, float(slopes**2 @ frame.kappa)
            key = id(v), offset, (stride := float(strides.max()))
            if key not in known:
                half = math.ceil(np.abs(slopes) @ self.lengths / stride)
                _, missed = unseen(v, Spacing.even(stride), offset, -half, half)
                known[key] = missed.sum()
            # No density of a distance exceeds the root of its mean square momentum.
            errors[strides.argmax()] += known[key] * np.sqrt(self.states.kinetic / kappa)
        return errors

    @cached_property
    def error_terms(self) -> ErrorTerms:
        states, frame, walls = self.states, self._frame, self._walls.sum(axis=0)
        if (self._least_lengths > self.lengths).any():
            walls = walls + states.kinetic
        rounded = sum(abs(offset) / v.unit * v.scale for v, offset, _ in frame.lines)
        sums = 2 * states.kinetic + np.abs(states.potential) + abs(frame.floor) + rounded
        return ErrorTerms(self._mesh_errors.sum(axis=0), walls, ROUND_OFF_UNITS * EPSILON * sums)

    @property
    def mesh(self) -> AdaptedMesh:
        first, second, _ = (i + 1 for i in self._frame.particles)
        name = f"Jacobi coordinates with y = x_{first} - x_{second}, in even steps"
        x, y = (
            tuple((np.arange(n + 1) * step).tolist())
            for n, step in zip(self._nodes, self.steps, strict=True)
        )
        return AdaptedMesh(DEGREE, name, (x, x, y, y), sum(sector.size for sector in self._sectors))

    def refined(self, allowance: Allowance) -> "UniformStates":
        lengths, steps = self.lengths.copy(), self.steps.copy()
        for a, (errors, costs, rates) in enumerate(
            zip(self._mesh_errors, self._walls, self._rates, strict=True)
        ):
            steps[a] /= gain(errors, allowance.mesh / 2, self.states.kinetic)
            move = (
                math.inf
                if allowance.states_missing
                else wall_move(costs, allowance.walls / 2, rates)
            )
            lengths[a] += min(move, _LONGEST_MOVE * lengths[a])
        lengths = np.maximum(lengths, 1.2 * self._least_lengths)
        return UniformStates(self._goal, self._frame, lengths, steps, self._most, self._map, self)

    def wave_functions(self, count: int) -> GridWaveFunctions:
        frame, masses = self._frame, self._goal.breakup.system.masses

        def nodal() -> Nodal:
            parts = []
            for sector, (_, vectors) in zip(self._sectors, self._found, strict=True):
                values = sector.at_nodes(vectors) / math.sqrt(self.steps.prod())
                for a, axis in enumerate(sector.axes, start=1):
                    if axis.parity:
                        halves = axis.parity * np.flip(values, a), values
                        values = np.concatenate(halves, axis=a) / math.sqrt(2)
                parts.append(values)
            axes = [
                (Spacing.even(step), np.arange(-n, n) + 0.5)
                for n, step in zip(self._nodes, self.steps, strict=True)
            ]
            usual = jacobi.from_positions(masses)
            values = np.concatenate(parts)[self._order[:count]]
            return Nodal(axes, values, usual @ frame.origin, usual @ frame.moves)

        return GridWaveFunctions(nodal, masses)
