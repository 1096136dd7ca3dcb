"""Two bodies on sinc functions of a stretched coordinate t, by a dense eigen-solve.

With J = dx / dt and c = sqrt(J) u at the nodes, the norm is c . c, the potential is diagonal, and
the kinetic energy is |B c|^2, where B takes the slopes between the nodes. A sum of squares keeps
its digits, and cannot bind a state that is not there.
"""

import math
from functools import cached_property
from typing import Any

import numpy as np
from scipy.linalg import lapack

from softiga._errors import MAX_STATES_OF_ONE_COORDINATE
from softiga._method import (
    NO_STATISTICS,
    AdaptedMesh,
    Allowance,
    ErrorTerms,
    Goal,
    States,
    Unsuited,
)
from softiga._types import EPSILON, Array

from .aliasing import check_nothing_hides, unseen
from .refining import LONGEST_MOVE, ROUND_OFF_UNITS, gain, wall_costs, wall_move
from .spacing import Spacing
from .stencils import slope_and_filter
from .wave_functions import DEGREE, GridWaveFunctions, Nodal

COORDINATES = "the distance, with steps that grow outwards"
_LEAST_NODES = 8  # on each side
_STEEPEST = 1e4  # V over the kinetic energy of the shortest wave; past it, round-off drowns states
_NEGLIGIBLE = 1e-13  # of a state's largest coefficient; below it they are round-off
_PARITIES = np.array([1.0, -1.0]).reshape(2, 1, 1, 1)


class LineStates:
    """An `Approximation`, with at most `most` unknowns in a matrix."""

    def __init__(
        self, goal: Goal[Any], spacing: Spacing, lengths: tuple[float, float], most: int
    ) -> None:
        self._goal, self._spacing, self._most = goal, spacing, most
        system = goal.breakup.system
        self._v, self._kappa = system.potentials[0, 1], system.inverse_mass(frozenset({0}))
        left, right = (max(self._spacing.nodes_to(end), _LEAST_NODES) for end in lengths)
        self._left, self._right = left, right
        if (right if system.even else left + right) > most:
            raise Unsuited(f"it would need more than {most} nodes")
        # An even potential needs only the right half. Every other point lies between two nodes.
        t = np.arange(0 if system.even else -2 * left, 2 * right + 1) / 2
        x, steps = self._spacing(t)
        self._t, self._x, self._steps = t[1::2], x[1::2], steps[1::2]
        self._values = self._v(self._v.center + self._x)
        self._shortest = self._kappa * (math.pi / self._steps) ** 2
        if self._values.max() - self._v.minimum > _STEEPEST * self._shortest.max():
            raise Unsuited("a wall of the potential is too steep")
        self._solve(steps[::2])

    def _matrices(self, between: Array) -> tuple[list[int], Array]:
        """The parities, and for each of them B and the filter on u: (parities, 2, rows, nodes)."""
        system, nodes = self._goal.breakup.system, len(self._t)
        weights = np.sqrt(self._kappa / between)
        if system.even:
            whole = slope_and_filter(2 * nodes)[:, nodes:]
            chosen = {0: slice(2), 1: slice(1), -1: slice(1, 2)}[system.exchange]
            parities = [1, -1][chosen]
            matrices = whole[..., nodes:] + _PARITIES[chosen] * whole[..., nodes - 1 :: -1]
            weights[0] *= math.sqrt(0.5)  # the two halves share the centre
        else:
            parities, matrices = [0], slope_and_filter(nodes)[np.newaxis].copy()
        matrices /= np.sqrt(self._steps)
        matrices[:, 0] *= weights[:, np.newaxis]
        return parities, matrices

    def _solve(self, between: Array) -> None:
        goal, values = self._goal, self._values
        parities, matrices = self._matrices(between)
        hamiltonians = matrices[:, 0].mT @ matrices[:, 0]
        hamiltonians.reshape(len(parities), -1)[:, :: len(values) + 1] += values
        # Levels of one coordinate are even and odd in turn, and keep their order on any grid.
        count = goal.count and min(goal.count // len(parities) + 1, len(values))
        blocks = [_lowest(hamiltonian, count, goal.cutoff) for hamiltonian in hamiltonians]
        vectors = np.concatenate(blocks)
        signs = np.array([p for p, block in zip(parities, blocks, strict=True) for _ in block], int)
        slopes, fine = np.concatenate(
            [block @ pair.mT for block, pair in zip(blocks, matrices, strict=True)], axis=1
        )
        weights = vectors * vectors
        kinetic, potential = np.vecdot(slopes, slopes), weights @ values
        energies = kinetic + potential
        order = energies.argsort(kind="stable")
        order = order[energies[order] < goal.cutoff]
        if len(order) > MAX_STATES_OF_ONE_COORDINATE and not goal.count:
            raise Unsuited(f"there are more than {MAX_STATES_OF_ONE_COORDINATE} states")
        images = np.concatenate([b @ h for b, h in zip(blocks, hamiltonians, strict=True)])
        rest = images - energies[:, np.newaxis] * vectors
        residuals, signs = np.sqrt(np.vecdot(rest, rest)), signs[order]
        statistics = signs if goal.breakup.system.identical else signs * 0 + NO_STATISTICS
        self.states = States(kinetic[order], potential[order], residuals[order], signs, statistics)
        self._vectors, self._weights, self._fine = vectors[order], weights[order], fine[order, :-1]

    @cached_property
    def error_terms(self) -> ErrorTerms:
        mesh = (self._fine * self._fine) @ (self._shortest * self._steps)
        if not self._v.plain:
            mesh += self._aliasing()
        walls = [costs for costs, _ in self._walls]
        kinetic = self.states.kinetic
        # The terms of a slope cancel, and the nodes are rounded.
        cancelled = np.sqrt(kinetic * (self._weights @ self._shortest))
        sums = 2 * kinetic + self._weights @ np.abs(self._values) + cancelled / 4
        if self._v.center:
            sums += abs(self._v.center) * self._weights @ np.abs(np.gradient(self._values, self._x))
        return ErrorTerms(mesh, walls[0] + walls[-1], ROUND_OFF_UNITS * EPSILON * sums)

    def _aliasing(self) -> Array:
        """What the part of V that the nodes miss may do to each energy."""
        v, goal = self._v, self._goal
        t, missed = unseen(v, self._spacing, v.center, self._t[0] - 0.5, self._t[-1])
        x = self._spacing(t)[0]
        top = min(goal.cutoff, self.states.energies.max(initial=goal.cutoff))
        open_to_states = v(v.center + x) <= top + (top - v.minimum)
        check_nothing_hides(missed * open_to_states, x, self._kappa)
        # The nodes of an odd state must not hide what lies beside them.
        shares = np.bincount((t - self._t[0] + 0.5).astype(int), missed, len(self._t))
        return self._weights / self._steps @ np.convolve(shares, [0.5, 1, 0.5], "same")

    @cached_property
    def _walls(self) -> list[tuple[Array, Array]]:
        """The costs and decay rates at the right wall, and unless V is even at the left before it."""
        walls, share = [], 0.5 if self._v.even else 1.0
        for node, last, limit in ((1, 0, self._v.limits[0]), (-2, -1, self._v.limits[1]))[
            self._v.even :
        ]:
            heights = min(self._values[node], self._values[last], limit) - self.states.energies
            rates = np.sqrt(np.maximum(heights, 0) / self._kappa)
            densities = (self._weights[:, node] + self._weights[:, last]) * (
                share / self._steps[node]
            )
            walls.append((wall_costs(densities, self._steps[node], self._kappa, rates), rates))
        return walls

    @property
    def mesh(self) -> AdaptedMesh:
        system = self._goal.breakup.system
        sides = (
            (self._x,) if system.even else (-self._x[self._left - 1 :: -1], self._x[self._left :])
        )
        rays = [(0.0, *side.tolist()) for side in sides]
        unknowns = (self._left + self._right) // (2 if system.exchange else 1)
        return AdaptedMesh(DEGREE, COORDINATES, (rays[0], rays[-1]), unknowns)

    def refined(self, allowance: Allowance) -> "LineStates":
        ends, lengths = (-self._x[0], self._x[-1])[self._v.even :], []
        for end, (costs, rates) in zip(ends, self._walls, strict=True):
            move = end if allowance.states_missing else wall_move(costs, allowance.walls, rates)
            lengths.append(end + min(move, LONGEST_MOVE * end))
        spacing = self._spacing.finer(
            gain(self.error_terms.mesh, allowance.mesh, self.states.kinetic)
        )
        return LineStates(self._goal, spacing, (lengths[0], lengths[-1]), self._most)

    def wave_functions(self, count: int) -> GridWaveFunctions:
        vectors, parities, t = self._vectors[:count], self.states.parities[:count], self._t
        spacing, steps, v = self._spacing, self._steps, self._v

        def nodal() -> Nodal:
            felt = np.abs(vectors) > _NEGLIGIBLE * np.abs(vectors).max(axis=1, keepdims=True)
            values, nodes = vectors * felt / np.sqrt(steps), t
            if v.even:
                values = np.hstack([parities[:, np.newaxis] * values[:, ::-1], values]) / 2**0.5
                nodes = np.append(-t[::-1], t)
            return Nodal([(spacing, nodes)], values, np.array([v.center]), np.eye(1))

        return GridWaveFunctions(nodal, self._goal.breakup.system.masses)


def _lowest(hamiltonian: Array, count: int | None, cutoff: float) -> Array:
    """The lowest `count` eigenvectors as rows, or else all below the cutoff."""
    if count:
        _, vectors, found, _, info = lapack.dsyevr(hamiltonian, 1, "I", 1, il=1, iu=count)
    else:
        _, vectors, found, _, info = lapack.dsyevr(hamiltonian, 1, "V", 1, vl=-1e300, vu=cutoff)
    if info:
        raise Unsuited("the dense eigen-solver broke down")
    return vectors.T[:found]
