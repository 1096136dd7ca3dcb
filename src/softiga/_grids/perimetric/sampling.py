"""The potentials at the nodes."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from softiga._physics.breakup import Breakup
from softiga._types import Array, Pair

from .grid import Nodes

# A wall is cut off at this many times the kinetic energy of the shortest wave, above where states
# can climb. The round-off of a higher one would drown the levels.
TALLEST = 1e3
# A step is cut off sooner, as a state then enters it by just a tenth of the spacing that places it.
_TALLEST_STEP = 10
_BESIDE = 1 + 1e-12 * np.array([[-1], [1]])  # times the place of a step


class Potentials:
    """For states up to an energy, on any nodes that are about as dense as those of some lines."""

    def __init__(
        self, breakup: Breakup, energy: float, lines: Sequence[Any], pairs: Sequence[Pair]
    ) -> None:
        self._system, self._lines, self._pairs = breakup.system, lines, pairs
        self._headroom = max(energy - breakup.floor_of(range(3)), 0)

    def _shortest_wave(self, nodes: Nodes, pair: Pair, r: Array) -> Array:
        """Its kinetic energy at a distance. Far out, that within the first element counts."""
        axes = [self._lines[a].elements[0][1].axis for a in nodes.chart.axes_of(pair)]
        spacings = [axis.spacing(np.minimum(r, axis.length / 2)) for axis in axes]
        return self._system.kappa(*pair) * (math.pi / np.max(spacings, axis=0)) ** 2

    def at(self, nodes: Nodes, tallest: float = TALLEST) -> Array:
        """Their sum."""
        total = np.zeros(nodes.shape)
        for pair in self._pairs:
            v, r = self._system.potentials[pair], nodes.distance(*pair)
            values, places = v(r), v.breakpoints
            heights = np.diff(v(places * _BESIDE), axis=0)[0]
            tall = np.abs(heights) > self._shortest_wave(nodes, pair, places)
            for place, height in zip(places[~tall], heights[~tall], strict=True):
                if abs(height) > 1e-9 * v.scale:  # else it is a kink
                    values = values + height * ((r < place) - _inside(nodes, pair, place))
            waves = min(tallest, _TALLEST_STEP) if tall.any() else tallest
            ceiling = v.minimum + self._headroom + waves * self._shortest_wave(nodes, pair, r)
            total += np.minimum(values, ceiling)
        return total


def _inside(nodes: Nodes, pair: Pair, place: float) -> Array:
    """The share of each node's weight in which a pair is nearer than a distance.

    The nodes alone would place a step only to within their spacing.
    """
    shares = []
    for a in nodes.chart.axes_of(pair):
        rest = (nodes.distance(*pair) - nodes.t[a]).take(0, a)
        shares.append(np.moveaxis(nodes.lines[a].shares_below(place - rest), -1, a))
    return sum(shares[1:], shares[0]) / len(shares)
