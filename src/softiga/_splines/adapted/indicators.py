"""Where on the rays each state's error arises, and what the walls cost it."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from softiga._eigen.banded import cholesky
from softiga._physics.orderings import Ray
from softiga._splines.axis import Axis
from softiga._splines.sampled_potential import SampledPotential
from softiga._splines.softness import superconvergent_eta
from softiga._splines.stencil import matrix
from softiga._types import Array

from .multipatch import Multipatch
from .ray_mesh import WALL_ZONE


@dataclass(frozen=True, eq=False)
class Indicators:
    """Energy errors for each kind of ray, summed over the patches along it.

    Attributes:
        mesh: shape (states, elements). The jump form that softens the method, times its
            superconvergent eta, is the leading term of the eigenvalue error. To it is added, in
            second order, the part of the potential that the mesh is too coarse to follow.
        weight: shape (states, elements); the probability to be in that element.
        wall: shape (states,). The weight near the wall, times kappa / (width of that zone)^2.
    """

    mesh: dict[Ray, Array]
    weight: dict[Ray, Array]
    wall: dict[Ray, Array]

    @property
    def total(self) -> Array:
        """The mesh indicator of each state."""
        return np.sum([errors.sum(axis=1) for errors in self.mesh.values()], axis=0)


def indicators(multipatch: Multipatch, vectors: Array) -> Indicators:
    """Of vectors with norm 1."""
    count = len(vectors)
    mesh, weight = (
        {r: np.zeros((count, len(a.points))) for r, a in multipatch.axes.items()} for _ in "mw"
    )
    wall = {ray: np.zeros(count) for ray in multipatch.axes}
    for family in multipatch.families if count else ():
        patch, local = family.patch, family.gather(vectors)
        for a, axis in enumerate(patch.axes):
            samplers = axis.jump_sampler, _boosted(axis), axis.value_sampler
            jumps, boosted, density = (
                patch.marginal(local, a, sampler)
                .reshape(count, len(family.members), -1)
                .sum(axis=1)
                for sampler in samplers
            )
            ray, kappa = multipatch.layout.kinds[family.members[0][a]], patch.kappa[a, a]
            share = density.reshape(count, *axis.points.shape).sum(axis=2)
            jumps = np.maximum(jumps, boosted) * superconvergent_eta(axis.degree) * kappa
            unseen = 2 * share * _unseen(axis, patch.potential, a) / kappa
            mesh[ray] += np.abs(jumps[:, 1:] + jumps[:, :-1]) / 2 + np.abs(unseen)
            weight[ray] += share
            zone = WALL_ZONE * axis.nodes[-1]
            near = axis.points.ravel() > axis.nodes[-1] - zone
            wall[ray] += np.abs(density[:, near].sum(axis=1)) * kappa / zone**2
    return Indicators(mesh, weight, wall)


def _boosted(axis: Axis) -> Any:
    """The jump sampler, with short waves weighted as they weigh in the error.

    A wave that advances by the phase t an element has the error of its jumps times about
    (1 - t / 2 pi)^(-2p) / 2, which is hundreds on the meshes where high degrees are quickest.
    The square of this filter, (1 + 1.5 sin^2(t / 2))^p, is within a factor of 3 of that to t = 2.5.
    """
    count = len(axis.nodes)
    inner = np.zeros(count + 2, dtype=bool)
    inner[2:-2] = ~np.isin(axis.nodes[1:-1], axis.corners)
    links = (inner[1:] & inner[:-1]) * -0.375  # none across a corner or an end
    step = matrix(np.stack([links[:-1], 1 - links[:-1] - links[1:], links[1:]], axis=1))
    sampler = axis.jump_sampler
    for _ in range(axis.degree // 2):
        sampler = step @ sampler
    return sampler


def _unseen(axis: Axis, potential: SampledPotential, a: int) -> Array:
    """On each element, the mean square of the unresolved potential over its squared wave number."""
    widths = np.diff(axis.nodes)
    # What is orthogonal to polynomials of q coefficients has wave numbers above 2q / h.
    total = potential.missed[a] * (widths / (2 * axis.points.shape[1])) ** 2
    if potential.seamed[a] and (factor := cholesky(axis.stiffness[:, axis.reach :])):
        # What is orthogonal to the splines' slopes, which may jump at corners, is above pi / h.
        rest = (np.sqrt(axis.weights) * potential.on_axis[a]).ravel()
        for _ in range(2):
            rest = rest - axis.slope_sampler @ factor.solve((rest @ axis.slope_sampler)[None])[0]
        total = total + (rest**2).reshape(axis.points.shape).sum(axis=1) * widths / np.pi**2
    return total
