"""The states of three bodies around a hub are found on the product of two mapped sinc grids.

Each symmetry sector is searched by Davidson's iteration, which starts from the states of the
coarser grid if there is one. The error of an energy then has three terms:

    mesh        the kinetic energy in waves that are nearly too short for the nodes, and the effect
                of the part of each potential that the nodes miss.
    box edges   what `box_edge` makes of the density at the ends of both lines.
    round-off   a multiple of the machine precision, times the size of the terms of the energy.
"""

import math

import numpy as np

from softiga._adaptive import box_edge
from softiga._adaptive.interface import AdaptedMesh, ErrorBudget, ErrorTerms, Goal
from softiga._bases.sinc_momentum import MomentumAxis
from softiga._bases.sinh_map import SinhMap
from softiga._methods.dvr.aliasing import Unresolved, aliasing_error, check_nothing_hides
from softiga._methods.dvr.wave_functions import DEGREE, GridWaveFunctions, NodalValues, within_reach
from softiga._methods.grid_refinement import LONGEST_SINC_MOVE, ROUND_OFF, node_factor
from softiga._methods.sector_search import SectorSearch, SectorStates, merged
from softiga._model.coordinates import jacobi
from softiga._potentials.survey.surveyed_potential import SurveyedPotential
from softiga._types import Array, ParallelMap

from .coupling import Coupling, force_at_nodes
from .initial_mesh import Hub, check_nodes
from .operator import HubSector
from .spoke import Spoke, threshold

# A grid may move the threshold by this many search depths. The first grid may move it further,
# since no result rests on that one alone.
_MOST_THRESHOLD_SHIFT = 0.5
_MOST_FIRST_THRESHOLD_SHIFT = 2.0


class HubSolution:
    """This is the `Solution` on one grid around a hub.

    Attributes:
        states: those that the search found below the cutoff, lowest first.
        error_terms: the terms of their errors.
    """

    _found: list[SectorStates]  # by sector
    _is_count_settled: bool  # if so, a finer grid need not look for further states

    def __init__(
        self,
        goal: Goal,
        hub: Hub,
        spacing: SinhMap,
        length: float,
        parallel_map: ParallelMap,
        coarser: "HubSolution | None" = None,
    ) -> None:
        """Solve on lines that reach `length` to each side of their wells."""
        self._goal = goal
        self._hub = hub
        self._parallel_map = parallel_map
        nodes = spacing.nodes_to(length)
        check_nodes(nodes)
        self._axis = MomentumAxis(spacing, nodes)
        hamiltonian = goal.hamiltonian
        self._force = None
        if hamiltonian.other_terms:
            self._force = force_at_nodes(hamiltonian, hub, self._axis)
        self._spokes = self._make_spokes()
        free_energy = sum(hamiltonian.pair_limit(i, hub.centre) for i in hub.spokes)
        free_energy += sum(term.least_limit for term in hamiltonian.other_terms)
        self._sectors = self._make_sectors(free_energy)

        most_shift = _MOST_THRESHOLD_SHIFT if coarser else _MOST_FIRST_THRESHOLD_SHIFT
        cutoff = self._checked_cutoff(free_energy, most_shift)
        search = SectorSearch(
            goal, self._sectors, goal.count, cutoff, goal.eigenvalue_accuracy, parallel_map
        )
        was_settled = coarser is not None and coarser._is_count_settled
        starts = coarser._starts_for(self) if coarser else None
        self._found = search.run(starts, prove=not was_settled)
        self.states, self._order = merged(self._found)

        # No state decays more slowly along either line than the greater kappa lets it.
        self._kappa = max(goal.hamiltonian.kinetic.kappa(i, hub.centre) for i in hub.spokes)
        self._rates = np.sqrt((goal.thresholds.threshold - self.states.energies) / self._kappa)
        self.error_terms = self._error_terms()
        self._is_count_settled = was_settled or search.settles_the_count(
            self.states, self.error_terms
        )

    def _make_spokes(self) -> list[Spoke]:
        """Return the spoke of each particle, or just one if the two are identical."""
        first, second = self._hub.spokes
        if self._goal.hamiltonian.identical:
            return [self._spoke(first, second)]
        return [self._spoke(first, second), self._spoke(second, first)]

    def _spoke(self, own: int, other: int) -> Spoke:
        """Return the potential of the particle `own` with the hub, on this grid."""
        hamiltonian = self._goal.hamiltonian
        centre = self._hub.centre
        masses = [hamiltonian.masses[i] for i in (own, other, centre)]
        v = hamiltonian.pair_potentials[own, centre]
        if self._force is None:
            return Spoke(self._axis, v, masses, hamiltonian.even)
        depths = -self._force.min(axis=self._hub.spokes.index(other), initial=0)
        return Spoke(self._axis, v, masses, hamiltonian.even, depths)

    def _make_sectors(self, free_energy: float) -> list[HubSector]:
        """Return the sectors that the statistics allows, with the likely lowest first.

        A sign of 0 means that H lacks the symmetry. `free_energy` is the sum of the potentials'
        limits, which is the energy of three free particles at rest.
        """
        hamiltonian = self._goal.hamiltonian
        if hamiltonian.identical and not hamiltonian.exchange:
            exchanges = [1, -1]
        else:
            exchanges = [hamiltonian.exchange]
        hub_parities = [1, -1] if hamiltonian.even else [0]  # -1 puts a zero in the hub's motion
        couplings = {}
        if self._force is not None:
            couplings = {sign: Coupling(self._axis, self._force, sign) for sign in hub_parities}
        sectors = []
        for hub_parity in hub_parities:
            for exchange in exchanges:
                parity = hub_parity * exchange if exchange else hub_parity
                sectors.append(
                    HubSector(self._spokes, free_energy, parity, exchange, couplings.get(parity))
                )
        return sectors

    def _checked_cutoff(self, free_energy: float, most_shift: float) -> float:
        """Return the energy below which a state counts as bound on this grid.

        The grid's own continuum starts a little off the true threshold. If it starts lower, the
        cutoff drops by as much, lest it pass for bound states. In a search for all states, a shift
        of more than `most_shift` search depths raises `Unresolved`.
        """
        goal = self._goal
        shift = free_energy + threshold(self._spokes) - goal.thresholds.threshold
        if abs(shift) > most_shift * (goal.search_depth or math.inf):
            raise Unresolved("it does not resolve the pairs well enough to find all states")
        return goal.cutoff + min(shift, 0)

    def _starts_for(self, finer: "HubSolution") -> list[Array]:
        """Return the vectors of each sector on a finer grid, where they start the iteration."""
        transfer = finer._axis.transfer_from(self._axis)
        return [
            new.transferred(old, found.vectors, transfer)
            for new, old, found in zip(finer._sectors, self._sectors, self._found, strict=True)
        ]

    def _error_terms(self) -> ErrorTerms:
        """Return the module's three terms for each state."""
        indicators = [
            sector.indicators(found.vectors)
            for sector, found in zip(self._sectors, self._found, strict=True)
        ]
        mesh, densities = np.concatenate(indicators)[self._order].T
        for spoke in self._spokes:
            mesh = mesh + self._aliasing(spoke.v, spoke.v.center)
        for term in self._goal.hamiltonian.other_terms:
            profile = term.profiles[self._hub.spokes]  # every pair of the triple has the same one
            for spoke in self._spokes:
                mesh = mesh + self._aliasing(profile, spoke.v.center)
        return ErrorTerms(mesh, self._box_edge_costs(densities), self._round_off())

    def _aliasing(self, v: SurveyedPotential, centre: float) -> Array:
        """Estimate what the part of a potential that the nodes miss may do to each energy.

        That is the integral of the missed |V|, times the peak of the density of the distance. The
        peak is at most the pair's root-mean-square momentum, which is taken as sqrt(T / kappa) for
        the kinetic energy T. It raises `Unresolved` if the missed part could bind a state.
        """
        axis = self._axis
        t, missed = aliasing_error(v, axis.spacing, centre, -axis.n, axis.n)
        if not v.is_named_shape:
            x, _ = axis.spacing(t)
            check_nothing_hides(missed, x, self._kappa)
        return missed.sum() * np.sqrt(self.states.kinetic / self._kappa)

    def _box_edge_costs(self, densities: Array) -> Array:
        """Bound what the box costs each state, from its density u^2 at the ends of the lines.

        The two ends of a line are joined, so a state either vanishes there or has no slope. The
        first costs what a box edge does, and the second at most 2 kappa k u^2 at the decay rate k.
        """
        outer_step = self._axis.steps[1]
        if_zero = box_edge.cost_from_density(densities, outer_step, self._kappa, self._rates)
        if_flat = 2 * self._kappa * self._rates * densities
        return if_zero + if_flat

    def _round_off(self) -> Array:
        """Return the round-off of each energy.

        Besides the terms of the energy, the depth of a potential counts. It counts for more if the
        well lies many of its widths off the origin, since the nodes are rounded there.
        """
        potentials = [v for _, v in self._goal.hamiltonian.profiles]
        depth = max((1 + abs(v.center) / v.unit) * v.scale for v in potentials)
        return ROUND_OFF * (2 * self.states.kinetic + np.abs(self.states.potential) + depth)

    @property
    def mesh(self) -> AdaptedMesh:
        """Return the nodes as a result reports them. Both sides of both lines have the same."""
        nodes = (0.0, *self._axis.x[self._axis.n :].tolist())
        name = f"the distances from particle {self._hub.centre + 1}, with steps that grow outwards"
        return AdaptedMesh(DEGREE, name, (nodes,) * 4, sum(sector.size for sector in self._sectors))

    def refined(self, budget: ErrorBudget) -> "HubSolution":
        """Solve with shorter steps, and with the box edge as far out as the budget needs."""
        terms = self.error_terms
        spacing = self._axis.spacing.finer(
            node_factor(terms.indicator, budget.mesh, self.states.kinetic)
        )
        length = float(self._axis.x[-1])
        length = box_edge.next_length(
            length, terms.box_edges, budget.box_edges, self._rates, longest_move=LONGEST_SINC_MOVE
        )
        return HubSolution(self._goal, self._hub, spacing, length, self._parallel_map, self)

    def wave_functions(self, count: int) -> GridWaveFunctions:
        """Return the lowest `count` states, to which splines are fitted when first needed."""
        return GridWaveFunctions(lambda: self._nodal_values(count), self._goal.hamiltonian.masses)

    def _nodal_values(self, count: int) -> NodalValues:
        """Return u(r_1, r_2) at the nodes for the lowest states, with 0 where only noise is left.

        The unknowns are amplitudes of the momenta. At the nodes they give u times the root of both
        steps, which is imaginary if the parity is odd.
        """
        axis = self._axis
        states = []
        for sector, found in zip(self._sectors, self._found, strict=True):
            for vector in found.vectors:
                at_nodes = axis.waves @ sector.arrays(vector[np.newaxis])[0] @ axis.waves.T
                state = at_nodes.imag if sector.parity < 0 else at_nodes.real
                states.append(state.copy())  # a view would keep the complex array in memory
        nodes = len(axis.x)
        values = np.reshape([states[n] for n in self._order[:count]], (count, nodes, nodes))
        is_reached = within_reach(axis.spacing, axis.x, self._rates[:count])
        factors = np.where(is_reached, 1 / np.sqrt(axis.steps), 0.0)
        values *= factors[:, np.newaxis] * factors[:, :, np.newaxis]

        hamiltonian = self._goal.hamiltonian
        hub = self._hub
        directions = jacobi.from_positions(hamiltonian.masses)[:, hub.spokes]
        centres = [hamiltonian.pair_potentials[i, hub.centre].center for i in hub.spokes]
        return NodalValues([(axis.spacing, axis.t)] * 2, values, directions @ centres, directions)
