"""Three bodies around a hub, on the product of two stretched lines."""

import math
from functools import cached_property
from typing import Any

import numpy as np

from softiga._method import AdaptedMesh, Allowance, ErrorTerms, Goal, Unsuited
from softiga._physics import jacobi
from softiga._types import EPSILON, Array, ParallelMap

from . import hub_operator
from .aliasing import check_nothing_hides, unseen
from .hub_operator import HubSector, MomentumAxis, Spoke
from .hub_plan import Hub
from .refining import LONGEST_MOVE, ROUND_OFF_UNITS, gain, wall_costs, wall_move
from .sectors import Search, merged
from .spacing import Spacing
from .wave_functions import DEGREE, GridWaveFunctions, Nodal

_GONE = 20  # decay lengths past the wells, where all that is left of a state is the solver's noise


class HubStates:
    """An `Approximation`, with at most `most` nodes on each side of a line."""

    def __init__(
        self,
        goal: Goal[Any],
        hub: Hub,
        spacing: Spacing,
        length: float,
        most: int,
        parallel_map: ParallelMap,
        coarser: "HubStates | None" = None,
    ) -> None:
        self._goal, self._hub, self._most, self._map = goal, hub, most, parallel_map
        breakup, system = goal.breakup, goal.breakup.system
        if (nodes := spacing.nodes_to(length)) > most:
            raise Unsuited(f"it would need more than {most} nodes on each side of a line")
        self._axis = axis = MomentumAxis(spacing, nodes)
        orders = (hub.spokes, hub.spokes[::-1])[: 1 if system.identical else 2]
        self._spokes = [
            Spoke(
                axis,
                system.potentials[own, hub.centre],
                [system.masses[i] for i in (own, other, hub.centre)],
                system.even,
            )
            for own, other in orders
        ]
        limit = sum(system.limit(i, hub.centre) for i in hub.spokes)
        exchanges = [system.exchange] if system.exchange or not system.identical else [1, -1]
        self._sectors = [
            HubSector(self._spokes, limit, sign * (exchange or 1), exchange)
            for sign in ((1, -1) if system.even else (0,))  # -1 puts a node in the hub's motion
            for exchange in exchanges
        ]
        # A coarse grid may start its continuum too low, and that must not pass for states.
        self._shift = limit + hub_operator.threshold(self._spokes) - breakup.threshold
        floor = sum(system.potentials[pair].minimum for pair in system.interacting)
        cutoff = goal.cutoff + min(self._shift, 0)
        self._search = Search(goal, self._sectors, goal.count, floor, cutoff, parallel_map)
        self._found = self._search.run(
            coarser and coarser._starts_for(self), prove=not (coarser and coarser._counted)
        )
        self._proven_before = bool(coarser and coarser._counted)
        self.states, self._order = merged(self._found)

    def _starts_for(self, finer: "HubStates") -> list[Array]:
        transfer = finer._axis.transfer_from(self._axis)
        return [
            new.transferred(old, found.vectors, transfer)
            for new, old, found in zip(finer._sectors, self._sectors, self._found, strict=True)
        ]

    @cached_property
    def _counted(self) -> bool:
        return self._proven_before or self._search.settles_the_count(self.states, self.error_terms)

    @cached_property
    def _probed(self) -> Array:
        """For each state, the mesh indicator and the density near the ends of both lines."""
        parts = []
        for sector, (_, vectors) in zip(self._sectors, self._found, strict=True):
            squares = sum(
                (np.abs(spoke.probes @ embedding.spread(vectors)) ** 2).sum(axis=2)
                for spoke, embedding in sector.legs
            )
            parts.append(np.add.reduceat(squares, [0, 2 * self._axis.n], axis=1))
        return np.concatenate(parts)[self._order].T

    @cached_property
    def _kappa(self) -> float:
        masses = self._goal.breakup.system.masses
        return 0.5 / masses[self._hub.centre] + 0.5 / min(masses[i] for i in self._hub.spokes)

    @cached_property
    def _rates(self) -> Array:
        """No state decays more slowly along either line."""
        return np.sqrt((self._goal.breakup.threshold - self.states.energies) / self._kappa)

    @cached_property
    def error_terms(self) -> ErrorTerms:
        (mesh, densities), rates, axis = self._probed, self._rates, self._axis
        # A state may meet the end with a value and no slope, which costs as much the other way.
        walls = wall_costs(densities, axis.steps[1], self._kappa, rates)
        walls += 2 * self._kappa * rates * densities
        kinetic = self.states.kinetic
        for spoke in self._spokes:
            t, missed = unseen(spoke.v, axis.spacing, spoke.v.center, -axis.n, axis.n)
            if not spoke.v.plain:
                check_nothing_hides(missed, axis.spacing(t)[0], self._kappa)
            mesh = mesh + missed.sum() * np.sqrt(kinetic / self._kappa)
        largest = max(abs(s.v.center) / s.v.unit * s.v.scale + s.v.scale for s in self._spokes)
        sums = 2 * kinetic + np.abs(self.states.potential) + largest
        return ErrorTerms(mesh, walls, ROUND_OFF_UNITS * EPSILON * sums)

    @property
    def mesh(self) -> AdaptedMesh:
        ray = (0.0, *self._axis.x[self._axis.n :].tolist())
        name = f"the distances from particle {self._hub.centre + 1}, with steps that grow outwards"
        return AdaptedMesh(DEGREE, name, (ray,) * 4, sum(sector.size for sector in self._sectors))

    def refined(self, allowance: Allowance) -> "HubStates":
        terms, length = self.error_terms, float(self._axis.x[-1])
        move = wall_move(terms.walls, allowance.walls, self._rates)
        spacing = self._axis.spacing.finer(gain(terms.mesh, allowance.mesh, self.states.kinetic))
        length += min(move, LONGEST_MOVE * length)
        return HubStates(self._goal, self._hub, spacing, length, self._most, self._map, self)

    def wave_functions(self, count: int) -> GridWaveFunctions:
        axis, system, hub = self._axis, self._goal.breakup.system, self._hub

        def nodal() -> Nodal:
            values = []
            for sector, (_, vectors) in zip(self._sectors, self._found, strict=True):
                for array in sector.arrays(vectors):
                    at_nodes = axis.waves @ array @ axis.waves.T
                    values.append(at_nodes.imag if sector.parity < 0 else at_nodes.real)
            values = np.array(values)[self._order[:count]]
            wells = axis.spacing.quiet if axis.spacing.b else math.inf
            inside = np.abs(axis.x) < wells + _GONE / self._rates[:count, np.newaxis]
            factors = inside / np.sqrt(axis.steps)
            values *= factors[:, np.newaxis] * factors[:, :, np.newaxis]
            directions = jacobi.from_positions(system.masses)[:, hub.spokes]
            centres = [system.potentials[i, hub.centre].center for i in hub.spokes]
            return Nodal([(axis.spacing, axis.t)] * 2, values, directions @ centres, directions)

        return GridWaveFunctions(nodal, system.masses)
