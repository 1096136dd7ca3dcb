"""On one ordering of the particles, H acts on functions of the three gaps t_a between neighbours.

The ordering's part of the energy of a state u is the integral over 0 <= t_a <= length_a of

    sum_ab kappa_ab (du/dt_a) (du/dt_b) + V u^2.

It is taken by the product of the Gauss-Lobatto rules of the three axes, whose weights are w. A
state is held as the array sqrt(w) u at the nodes, with one index for each gap. The mass matrix is
then 1, V is diagonal, and

    H = sum_ab kappa_ab D_a^T D_b + V,

where D_a is d/dt_a on such arrays. No boundary condition is imposed here: `grid` joins the faces
t_a = 0 of neighbouring orderings, and holds u at 0 on the box edges.
"""

from collections.abc import Collection, Mapping, Sequence
from functools import cached_property, reduce

import numpy as np

from softiga._bases.lobatto import LobattoAxis
from softiga._linalg.tensor_products import along
from softiga._model.coordinates.orderings import Partition, Partitions, PatchLayout
from softiga._model.terms.pair import PairPotential
from softiga._model.terms.term import PotentialTerm
from softiga._model.terms.three_body import ThreeBodyForce
from softiga._types import Array, Pair

from .sampled_potential import sampled, sampled_force

# The axis of each kind of ray. Rays that a symmetry maps onto each other are of one kind.
Axes = Mapping[Partition, LobattoAxis]


class OrderingPatch:
    """This is one ordering, with its nodes and its part of H. The index a counts its gaps.

    Attributes:
        layout: all the orderings, and the Hamiltonian.
        partitions: for each gap from left to right, the set of the particles to its right.
        axes: the nodes along each gap.
        shape: the number of nodes along each gap, with the box edge.
        gaps: for each gap, the pair (i, j) with x_i - x_j = origin_i - origin_j + t_a.
        kappa: the weights kappa_ab of the kinetic energy, in shape (3, 3).
        contacts: for each gap, the energy that a contact adds to V at the nodes with t_a = 0.
    """

    def __init__(self, layout: PatchLayout, partitions: Partitions, axes: Axes) -> None:
        self.layout = layout
        self.partitions = partitions
        self.axes = [axes[layout.kinds[partition]] for partition in partitions]
        self.shape = tuple(axis.degree + 1 for axis in self.axes)
        self.gaps = layout.gaps(partitions)
        self.kappa = layout.kappa(partitions)
        self.contacts = [self._contact(a) for a in range(len(self.gaps))]
        self._pair_potentials: dict[Pair, Array] = {}
        self._forces: dict[ThreeBodyForce, Array] = {}

    def _contact(self, a: int) -> float:
        """Return -g / (2 w_0), which stands for -g delta(t_a) at the first node, of weight w_0.

        The other half of the contact belongs to the ordering beyond that face.
        """
        potentials = self.layout.hamiltonian.pair_potentials
        if self.gaps[a] not in potentials:
            return 0.0
        strength = sum(g for _, g in potentials[self.gaps[a]].contacts)
        return -strength / (2 * self.axes[a].weights[0])

    def spread(self, vectors: Sequence[Array]) -> list[Array]:
        """Lay one vector for each gap along that gap's index, so that they broadcast to `shape`."""
        return list(np.meshgrid(*vectors, indexing="ij", sparse=True))

    @cached_property
    def roots(self) -> Array:
        """Return sqrt(w) at the nodes, in `shape`."""
        return reduce(np.multiply, self.spread([axis.roots for axis in self.axes]))

    def positions(self) -> list[Array]:
        """Return x_i = origin_i + (the gaps to the left of i), at the nodes, for each particle i.

        Each array has length 1 along the gaps to the right of its particle.
        """
        return self._positions_at(dict(enumerate(self.spread([axis.nodes for axis in self.axes]))))

    def _positions_at(self, gaps: Mapping[int, Array]) -> list[Array]:
        """Return each x_i, from arrays t_a that broadcast. A gap that is left out is 0."""
        positions = []
        for i, place in enumerate(self.layout.hamiltonian.origin):
            x = np.full((1,) * len(gaps), place)
            for a, t in gaps.items():
                if i in self.partitions[a]:
                    x = x + t
            positions.append(x)
        return positions

    def gaps_within(self, particles: Collection[int]) -> list[int]:
        """List the gaps that have some of these particles on the left, and some on the right."""
        return [
            a
            for a, partition in enumerate(self.partitions)
            if not partition.isdisjoint(particles) and not partition.issuperset(particles)
        ]

    def sampled_term(self, term: PotentialTerm) -> Array:
        """Return a term of V at the nodes, without contacts, in an array that broadcasts to them.

        The steps of pairs and triples are averaged. Any other term is taken by its plain values.
        """
        if isinstance(term, PairPotential):
            i, j = term.particles
            is_i_to_the_right = i in self.partitions[self.gaps_within((i, j))[0]]
            return self.pair_potential(i, j) if is_i_to_the_right else self.pair_potential(j, i)
        if isinstance(term, ThreeBodyForce):
            if term not in self._forces:
                self._forces[term] = self.force_on(term, self.axes)
            return self._forces[term]
        positions = self.positions()
        return term.at(lambda i, j: positions[i] - positions[j])

    def force_on(self, force: ThreeBodyForce, axes: Sequence[LobattoAxis]) -> Array:
        """Return W(rho) at the nodes of any three axes, with length 1 outside the triple."""
        between = self.gaps_within(force.particles)

        def size_at(gaps: Sequence[Array]) -> Array:
            """Return rho at these values of the gaps within the triple."""
            positions = self._positions_at(dict(zip(between, gaps, strict=True)))
            return force.size_at(lambda i, j: positions[i] - positions[j])

        kappa = min(self.kappa[a, a] for a in between)
        spread = float(np.ptp(self.layout.hamiltonian.origin[list(force.particles)]))
        values = sampled_force(force.w, kappa, size_at, spread, [axes[a] for a in between])
        return np.expand_dims(values, [a for a in range(len(axes)) if a not in between])

    def pair_potential(self, i: int, j: int) -> Array:
        """Return V_ij(x_i - x_j) at the nodes, for i to the right of j, and keep it for next time.

        The array has length 1 along the gaps that do not lie between the two particles.
        """
        if (i, j) not in self._pair_potentials:
            hamiltonian = self.layout.hamiltonian
            between = self.gaps_within((i, j))
            values = sampled(
                hamiltonian.pair_potentials[i, j],
                hamiltonian.kinetic.kappa(i, j),
                offset=hamiltonian.origin[i] - hamiltonian.origin[j],
                axes=[self.axes[a] for a in between],
            )
            shape = [size if a in between else 1 for a, size in enumerate(self.shape)]
            self._pair_potentials[i, j] = values.reshape(shape)
        return self._pair_potentials[i, j]

    @cached_property
    def potential(self) -> Array:
        """Return all of V at the nodes, with the contacts, in `shape`."""
        total = np.zeros(self.shape)
        for term in self.layout.hamiltonian.terms:
            total += self.sampled_term(term)
        for a, contact in enumerate(self.contacts):
            total[face(a)] += contact
        return total

    def _slopes(self, u: Array) -> Array:
        """Return D_a u for each gap, in shape (3, nodes)."""
        return np.array([along(axis.slope, u, a).ravel() for a, axis in enumerate(self.axes)])

    def kinetic_energy(self, u: Array) -> float:
        """Return sum_ab kappa_ab (D_a u) . (D_b u), for the array u of a state."""
        slopes = self._slopes(u)
        return float(np.vdot(slopes, self.kappa @ slopes))

    def apply(self, u: Array) -> Array:
        """Return H u = V u + sum_a D_a^T (sum_b kappa_ab D_b u). Both arrays have `shape`."""
        image = self.potential * u
        for a, flux in enumerate(self.kappa @ self._slopes(u)):
            image += along(self.axes[a].slope.T, flux.reshape(self.shape), a)
        return image


def face(a: int) -> tuple[slice | int, ...]:
    """Return the index that picks the nodes with t_a = 0 out of an array on a patch."""
    earlier_gaps = (slice(None),) * a
    return (*earlier_gaps, 0)
