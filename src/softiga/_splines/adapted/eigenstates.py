"""The eigen-solve on joined patches, with the states sorted by their symmetry."""

from typing import Any, NamedTuple

import numpy as np

from softiga._eigen.factorized import lowest_eigenpairs
from softiga._eigen.pencil import rayleigh_quotients
from softiga._method import Goal, States
from softiga._physics.breakup import ground_state_guess
from softiga._types import Array

from .multipatch import Multipatch
from .symmetry_labels import with_symmetry_labels

# States this near the last one wanted are converged too, since they may yet drop below it.
_MARGIN = 0.02


class Eigenstates(NamedTuple):
    """States and their vectors of norm 1. `subspace` also has those of the other statistics."""

    states: States
    vectors: Array
    subspace: Array


def lowest_states(patches: Multipatch, goal: Goal[Any], start: Array | None) -> Eigenstates:
    """As `Approximation` describes them. `start` has approximate eigenvectors."""
    system, cutoff = patches.layout.system, goal.cutoff
    # Where the layout cannot impose the statistics, both kinds are found and one is dropped.
    sifted = bool(system.exchange) and len(patches.layout.exchanges) == 1
    count = goal.count and goal.count * (2 if sifted else 1)
    while True:
        ((values, subspace),) = lowest_eigenpairs(
            [patches],
            count,
            cutoff,
            goal.eigenvalue_accuracy,
            starts=None if start is None else [start],
            guess=ground_state_guess(system, cutoff),
            margin=_MARGIN,
            recount=goal.search_depth is not None,
        )
        vectors, parities, statistics = with_symmetry_labels(patches, values, subspace)
        (kinetic, potential, residuals), vectors = rayleigh_quotients(patches, vectors)
        states = States(kinetic, potential, residuals, parities, statistics)
        order = np.argsort(states.energies, kind="stable")
        order = order[states.energies[order] < cutoff]
        if sifted:
            order = order[statistics[order] == system.exchange]
        if not count or len(order) >= (goal.count or 0) or len(values) < count:
            return Eigenstates(states.take(order), vectors[order], subspace)
        count *= 2
