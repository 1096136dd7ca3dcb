"""The potential of two charges in a sheet is averaged near r = 0, where nodes would miss its shape.

The volume element has the factor r, so a rule must integrate r V(r) times a smooth function. For
Coulomb's potential r V is constant. In a sheet it starts as r log r, and Gauss's rule of n nodes
then errs as n^-4. So r V at a node is replaced by its mean against the node's Lagrange polynomial,
along the axes that start where the pair meets. That integrates r V times any polynomial of the grid
exactly, and leaves an error of about n^-8, which is that of the state's own term r^2 log r.

The means are cheap, since r V is a constant plus a sum of exponentials exp(-k r). With
r = x_i + x_j in perimetric coordinates, each of those is a product of a factor for each axis.

This module also tells the setup where such charges need their nodes, and how far out.
"""

import math
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from softiga._bases.radau import Element, RadauAxis
from softiga._model.hamiltonian import Hamiltonian
from softiga._model.terms.spatial_pair import SpatialPairPotential
from softiga._potentials.keldysh import KeldyshPotential
from softiga._types import Array, Pair

from .coordinates import others
from .grid import Nodes
from .initial_mesh import TriangleAxis
from .sampled_potential import NodalPotential

# Exponentials are averaged up to the rate k = this number / a, where a is the lesser of the
# screening length and the first node's place. What the nodes miss of the steeper ones falls as the
# inverse square of the number. And a is at least the first node's place over the same number.
_PAST_THE_FINEST = 1e4
# These three are measured on trions. They only set where refinement starts.
_GRADING = 40.0
_NEGLIGIBLE_CORE = 0.5
_WIDE_CORE = 0.05  # of the size kappa / |strength| that the pair would have without screening
# The least potential is sought at these ratios of the other two perimetric coordinates to one. The
# last stands for infinity.
_SHAPES = np.array([0, 0.1, 0.3, 1, 3, 10, 1e12])


def screened_pairs(hamiltonian: Hamiltonian) -> dict[Pair, KeldyshPotential]:
    """Map each pair (i, j) of charges in a sheet, with i < j, to the potential of its charges."""
    pairs = {}
    for term in hamiltonian.terms:
        if isinstance(term, SpatialPairPotential) and term.screened:
            i, j = sorted(term.particles)
            pairs[i, j] = term.screened
    return pairs


def screened_grading(core: float, share: float) -> float:
    """Return the map scale at which the nodes miss only a share of the binding scale, or inf.

    It is in units of the pair's size, as is the screening length `core`. Within that length, a
    state lacks the cusp that Coulomb's pole would give it. The energy of the difference is about
    core^2, and nodes that resolve the core miss about (map scale / 40)^4 / core^2 of it.
    """
    if core**2 < _NEGLIGIBLE_CORE * share:
        return math.inf
    return _GRADING * math.sqrt(core) * share**0.25


def _bare_pairs(hamiltonian: Hamiltonian) -> set[Pair]:
    """Return the pairs whose potential is that of their charges in a sheet, and nothing else."""
    return {
        (min(term.particles), max(term.particles))
        for term in hamiltonian.terms
        if isinstance(term, SpatialPairPotential) and term.screened is term.potential
    }


def logarithmic_pairs(hamiltonian: Hamiltonian) -> set[Pair]:
    """Return the pairs whose pole the nodes see as a logarithm, and not as 1 / r."""
    screened = screened_pairs(hamiltonian)
    return {
        pair
        for pair in _bare_pairs(hamiltonian)
        if screened[pair].length * abs(screened[pair].strength)
        > _WIDE_CORE * hamiltonian.kinetic.kappa(*pair)
    }


def has_only_screened_charges(hamiltonian: Hamiltonian) -> bool:
    """Tell whether the potential is that of three charges in a sheet, and nothing else."""
    return len(hamiltonian.terms) == len(_bare_pairs(hamiltonian)) == 3


def least_potential(pairs: Mapping[Pair, KeldyshPotential], i: int, t: Array) -> Array:
    """Return about the least potential of three charges whose x_i is t, for a vector of t > 0.

    The two particles other than i must repel. A sum of each pair's own least value would leave that
    out. With logarithms it is as great as an attraction, and the box would be decades too long.
    """
    j, k = others(i)
    t = t[:, np.newaxis, np.newaxis]
    x = {i: t, j: t * _SHAPES[:, np.newaxis], k: t * _SHAPES}
    total = sum((v(x[a] + x[b]) for (a, b), v in pairs.items()), np.zeros(()))
    return total.min(axis=(1, 2))


class _Factor(NamedTuple):
    """This is a factor of each exp(-k r), in arrays that broadcast to the shape (rates, *grid)."""

    sampled: Array  # its values at the nodes
    averaged: Array  # its means along one axis


class ScreenedNodalPotential(NodalPotential):
    """This is the potential energy at the nodes, with that of charges in a sheet averaged."""

    @cached_property
    def _exponentials(self) -> dict[Pair, tuple[Array, Array]]:
        """Map each pair of charges to the rates and weights of the exponentials to average."""
        rays = [line for line in self._lines if isinstance(line, RadauAxis)]
        slowest = 1 / max(ray.length for ray in rays)  # the nodes follow any that are slower
        first_node = min(ray.nodes[0] for ray in rays)
        exponentials = {}
        for pair, v in screened_pairs(self._hamiltonian).items():
            finest = np.clip(v.length, first_node / _PAST_THE_FINEST, first_node)
            exponentials[pair] = v.exponentials(slowest, _PAST_THE_FINEST / finest)
        return exponentials

    def _pair_potential(
        self, nodes: Nodes[TriangleAxis | Element], pair: Pair, tallest: float
    ) -> Array:
        """Return a pair's potential at the nodes, plus what the averaging adds to it."""
        values = super()._pair_potential(nodes, pair, tallest)
        if pair not in self._exponentials:
            return values
        rates, weights = self._exponentials[pair]
        factors = [
            _factor(nodes, axis, particles, rates)
            for axis, particles in nodes.chart.parts_of(pair).items()
        ]
        averaged = _sum_of_products(weights, [factor.averaged for factor in factors])
        sampled = _sum_of_products(weights, [factor.sampled for factor in factors])
        return values + (averaged - sampled) / nodes.distance(*pair)


def _factor(
    nodes: Nodes[TriangleAxis | Element], axis: int, particles: Sequence[int], rates: Array
) -> _Factor:
    """Sample exp(-k x), and average it along an axis. x is the sum of some particles' x_i."""

    def decays(points: Array) -> Array:
        """Return exp(-k x) with these points in place of the axis's nodes, and that axis last."""
        lines = [line.nodes for line in nodes.lines]
        lines[axis] = points
        x = nodes.chart.perimetric(np.meshgrid(*lines, indexing="ij", sparse=True))
        distances = np.moveaxis(sum((x[i] for i in particles), np.zeros(())), axis, -1)
        return np.exp(np.multiply.outer(-rates, distances))

    line = nodes.lines[axis]
    sampled = decays(line.nodes)
    averaged = line.singular_means(decays)
    return _Factor(np.moveaxis(sampled, -1, 1 + axis), np.moveaxis(averaged, -1, 1 + axis))


def _sum_of_products(weights: Array, factors: Sequence[Array]) -> Array:
    """Return the sum over the rates of their weights times the product of one or two factors."""
    first, *rest = factors
    weighted = weights.reshape(-1, 1, 1, 1) * first
    return np.einsum("k...,k...->...", weighted, *rest) if rest else weighted.sum(axis=0)
