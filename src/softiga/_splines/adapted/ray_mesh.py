"""Meshes on a ray, built from the element size that is wanted at some points."""

import itertools
import math
from dataclasses import dataclass

import numpy as np

from softiga._types import Array

STEEP = 0.8  # the most that element size may grow with distance; neighbours differ by exp of it
WALL_ZONE = 0.25  # the outer share of a ray in which a state must have died away
MAX_RAY_ELEMENTS = 20_000  # of a first mesh; refinement may double it


@dataclass(frozen=True, eq=False)
class RayMesh:
    """Nodes from 0 to the wall. At `corners` a potential has a step or kink; they stay nodes."""

    nodes: Array
    corners: Array

    @property
    def length(self) -> float:
        return float(self.nodes[-1])

    def refined(self, factors: Array | float, length: float) -> "RayMesh":
        """With each element `factors` times smaller, out to a wall at least as far."""
        middles = (self.nodes[1:] + self.nodes[:-1]) / 2
        sizes = np.diff(self.nodes) / factors
        t = np.interp(np.arange(4 * len(sizes) + 1) / 4, np.arange(len(self.nodes)), self.nodes)
        if length > self.length:
            steps = math.ceil(8 * math.log(length / self.length))
            t = np.append(t, np.geomspace(self.length, length, steps + 1)[1:])
        wanted = np.interp(t, middles, sizes) * np.maximum(t / middles[-1], 1)
        return ray_mesh(t, graded(t, wanted, STEEP), self.corners)


def graded(t: Array, sizes: Array, slope: float) -> Array:
    """The largest sizes at ascending t that stay within `sizes` and have at most this slope."""
    rise = slope * t
    forward = np.minimum.accumulate(sizes - rise) + rise
    backward = np.minimum.accumulate((sizes + rise)[::-1])[::-1] - rise
    return np.maximum(np.minimum(forward, backward), 1e-13 * t)


def element_count(t: Array, sizes: Array) -> Array:
    """The integral of 1 / size from 0 to each t, for a size that is linear in between."""
    ratio = np.maximum(np.abs(np.log(sizes[1:] / sizes[:-1])), 1e-8)
    mean = np.minimum(sizes[1:], sizes[:-1]) * np.expm1(ratio) / ratio
    return np.concatenate(([0], np.cumsum((t[1:] - t[:-1]) / mean)))


def ray_mesh(t: Array, sizes: Array, corners: Array) -> RayMesh:
    """The mesh from t[0] = 0 to t[-1] that has these sizes, or slightly smaller ones."""
    count = element_count(t, sizes)
    ends = np.concatenate(([0], corners[corners < t[-1] * (1 - 1e-6)], t[-1:]))
    parts = [ends[:1]]
    for end, (low, high) in zip(
        ends[1:], itertools.pairwise(np.interp(ends, t, count)), strict=True
    ):
        elements = max(math.ceil(high - low), 2 if len(ends) > 2 else 4)
        inner = low + (high - low) / elements * np.arange(1, elements)
        parts += [np.interp(inner, count, t), np.array([end])]
    return RayMesh(np.concatenate(parts), corners)
