"""The coordinates of a uniform grid, and the box and steps that it starts with."""

import itertools
import math
from typing import Any

import numpy as np

from softiga._method import NO_STATISTICS, Goal, Unsuited
from softiga._physics import jacobi
from softiga._physics.breakup import Breakup
from softiga._physics.survey.scales import zero_point
from softiga._types import Array

from .spacing import needed_steps

FIRST_EXPONENT = 10.0  # the first grid only counts the states, and shows what they need
_TYPICAL_BINDING = 0.3  # of the binding scale
_WELL_DEPTH = 1.5  # the same, of the kinetic energy that a heavy pair can gain
_FIRST_DECAYS = 4.0
_FELT_SHARE = 0.25  # of a state's binding; a tail that attracts by less cannot hold a deeper one
_TRAP_TAIL = 5.0  # zero-point energies above the top state, at which a trap's box ends


class Frame:
    """Jacobi coordinates q = (x, y) in which y joins the identical or else the heaviest pair.

    Attributes:
        particles: the two of y, and the third.
        kappa: the weights of -d^2/dq^2.
        moves: column a is how the particles move as q_a grows by 1.
        lines: for each pair, V, and the offset and slopes of its distance offset + slopes . q.
        symmetries: for each sector, its parities in x and y (0 for none) and its labels.
        floor: the least that the potential can be.
    """

    def __init__(self, breakup: Breakup) -> None:
        self.breakup, system = breakup, breakup.system
        by_mass = sorted(range(3), key=lambda i: -system.masses[i])
        pair = system.identical[:2] or sorted(
            by_mass[:2], key=lambda i: (system.masses[i] < math.inf, i)
        )
        self.particles = (*pair, 3 - sum(pair))
        masses, back = [system.masses[i] for i in self.particles], np.argsort(self.particles)
        self.kappa, self.moves = jacobi.kappa(masses), jacobi.to_positions(masses)[back]
        self.from_positions = jacobi.from_positions(masses)[:, back]
        self.origin = np.zeros(3) if system.even else system.origin
        self.lines = [
            (
                system.potentials[i, j],
                self.origin[i] - self.origin[j],
                self.moves[i] - self.moves[j],
            )
            for i, j in system.interacting
        ]
        self.floor = sum(v.minimum for v, _, _ in self.lines)
        parities = (1, -1) if system.even else (0,)
        if system.identical:
            exchanges = [system.exchange] if system.exchange else [1, -1]
            self.symmetries = [(x, y, x * y, y) for x in parities for y in exchanges]
        else:
            self.symmetries = [(0, 0, parity, NO_STATISTICS) for parity in parities]
        self.trapped = breakup.threshold == math.inf
        closed = [min(v.limits) == math.inf for v, _, _ in self.lines]
        walled = any(max(v.limits) == math.inf > min(v.limits) for v, _, _ in self.lines)
        if walled or sum(closed) not in ((2, 3) if self.trapped else (0,)):
            raise Unsuited("a potential has a wall on one side, or confines just one pair")

    def potential(self, x: Array, y: Array) -> Array:
        """At all pairs of x and y."""
        total = np.zeros((len(x), len(y)))
        for v, offset, (along_x, along_y) in self.lines:
            total += v(offset + along_y * y + (along_x * x[:, np.newaxis] if along_x else 0))
        return total

    def decay_rates(self, energies: Array) -> Array:
        """The least rates at which states die away along x and y, freely or down a valley."""
        system = self.breakup.system
        free = sum(min(v.limits) for v, _, _ in self.lines)
        squares = (free - energies) / self.kappa[:, np.newaxis]
        for group, channel in self.breakup.channels.items():
            if len(group) == 1:
                channel = min(channel, self.breakup.channels[frozenset(range(3)) - group])
                slopes = self.from_positions[:, min(group), np.newaxis] ** 2 + 1e-100
                squares = np.minimum(
                    squares, (channel - energies) / system.inverse_mass(group) / slopes
                )
        return np.sqrt(np.maximum(squares, 0))

    def allowed_box(self, energy: float) -> Array:
        """The half-widths of a box that holds every place at which a state of that energy can be."""
        radii = []
        for v, offset, _ in self.lines:
            x, values, _ = v.outline
            if not self.trapped:
                depths = np.where(x < v.center, *v.limits) - values
                held = depths > _FELT_SHARE * (self.breakup.threshold - energy)
                radii.append(np.abs(x[held] - offset).max(initial=abs(v.center - offset)))
            elif min(v.limits) == math.inf:
                held = np.flatnonzero(values - v.minimum <= energy - self.floor)
                ends = np.clip([held[0] - 1, held[-1] + 1], 0, len(x) - 1) if len(held) else [0, -1]
                radii.append(np.abs(x[ends] - offset).max())
            else:
                radii.append(math.inf)
        # Two pairs that are within their radii bound a parallelogram.
        boxes = []
        for (r, (_, _, (a, b))), (s, (_, _, (c, d))) in itertools.combinations(
            zip(radii, self.lines, strict=True), 2
        ):
            if max(r, s) < math.inf:
                boxes.append(
                    np.array([abs(d) * r + abs(b) * s, abs(c) * r + abs(a) * s])
                    / abs(a * d - b * c)
                )
        return np.min(boxes, axis=0) if self.trapped else np.max(boxes, axis=0)


def first_plan(goal: Goal[Any], frame: Frame) -> tuple[Array, Array]:
    """The half-widths of the box and the steps."""
    breakup = goal.breakup
    if frame.trapped:
        ground = sum(
            zero_point(v.outline.x, v.outline.values - v.minimum, float(slopes**2 @ frame.kappa))
            for v, _, slopes in frame.lines
            if min(v.limits) == math.inf
        )
        energy = ground * (
            1
            + math.sqrt(
                (goal.count or 1) * len(breakup.system.permutations) ** abs(breakup.system.exchange)
            )
        )
        lengths = frame.allowed_box(frame.floor + energy + _TRAP_TAIL * ground)
        spreads = np.sqrt(ground / frame.kappa)
        steps = math.pi / np.hypot(
            np.sqrt(energy / frame.kappa), spreads * math.sqrt(FIRST_EXPONENT / 2)
        )
    else:
        top = breakup.threshold - _TYPICAL_BINDING * breakup.scale
        rates = frame.decay_rates(np.array([top]))[:, 0]
        lengths = frame.allowed_box(top) + _FIRST_DECAYS / rates
        steps = math.pi / (1.25 * np.sqrt(_WELL_DEPTH * breakup.scale / frame.kappa))
    for v, offset, slopes in frame.lines:
        outline, kappa = v.outline, float(slopes**2 @ frame.kappa)
        near = np.abs(outline.x - offset) <= np.abs(slopes) @ lengths
        depth = 0.0 if min(v.limits) == math.inf else min(v.limits) - v.minimum
        wave = np.array(math.sqrt(max(depth, 0) / kappa))
        spread = math.sqrt(wave / v.unit)
        step = needed_steps(outline, wave, spread + 1e-100, FIRST_EXPONENT)[near].min(
            initial=math.inf
        )
        steps = np.minimum(steps, step / (np.abs(slopes) + 1e-100))
    return lengths, steps
