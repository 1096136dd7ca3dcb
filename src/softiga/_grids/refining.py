"""What the grids share in judging a level and choosing the next."""

import math

import numpy as np

from softiga._method import Goal
from softiga._types import EPSILON, Array

ROUND_OFF_UNITS = 16  # of EPSILON times the terms of an energy
# Errors fall as exp(-exponent). Below the least, a grid is too coarse for that law to hold.
_LEAST_EXPONENT, _MOST_EXPONENT = 12.0, -math.log(EPSILON)
_FIRST_SHARE = 0.05  # of the tolerance; if the first grid is within it, the second confirms that
_LEAST_GAIN = 1.15  # on the exponent, so that even the least makes every error fall sixfold
_MOST_GAIN = 2.0  # a coarse grid's indicator is not trusted further
LONGEST_MOVE = 30  # of a wall on a stretched line, times its distance
_WALL_MARGIN = 3.0
_LEAST_DECAYS = 1e-3  # over the last gap; it keeps the cost of a state at the threshold finite
_SPARE_DECAYS = 3  # of the weight, past what is needed, so that one move is enough


def first_exponent(goal: Goal, energy: float) -> float:
    """For states that have about that kinetic energy."""
    aim = min(goal.tolerance, goal.search_depth or math.inf)
    return min(max(math.log(energy / (_FIRST_SHARE * aim)), _LEAST_EXPONENT), _MOST_EXPONENT)


def gain(errors: Array, allowed: Array, kinetic: Array) -> float:
    """The factor on the number of nodes that brings errors down to what is allowed."""
    reached = np.log(kinetic / (errors + 1e-300) + math.e)
    wanted = np.log(kinetic / allowed + math.e)
    return min(float((wanted / reached).max(initial=_LEAST_GAIN)), _MOST_GAIN)


def wall_costs(densities: Array, gap: float, kappa: float, rates: Array) -> Array:
    """A bound on what a wall does to each energy, from the density at `gap` before it.

    Moving a wall out lowers an energy at the rate kappa u'^2, and u' is at most u / gap. That rate
    falls as exp(-2 k x) for a state that decays as exp(-k x). `rates` are lower bounds on k.
    """
    return _WALL_MARGIN * kappa * densities / (2 * gap * np.maximum(rates * gap, _LEAST_DECAYS))


def wall_move(costs: Array, allowed: Array, rates: Array) -> float:
    """How far a wall must move out for it to cost no state more than is allowed."""
    over = costs > allowed
    if not over.any():
        return 0.0
    decays = np.log(costs[over] / allowed[over]) + _SPARE_DECAYS
    return float((decays / (2 * rates[over] + 1e-300)).max())
