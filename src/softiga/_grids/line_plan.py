"""Where the nodes for two bodies go, read off the outline of their potential."""

import math
from typing import Any

import numpy as np

from softiga._method import Goal, Unsuited
from softiga._physics.survey.surveyed_potential import Outline
from softiga._types import Array

from .refining import first_exponent
from .spacing import FELT_STRENGTH, SEARCH_DECAYS, SHARP_GROWTH, Spacing, needed_steps

_TYPICAL_BINDING = 1e-3  # of the well's own; the wall moves later for a weaker state
_SPARE_DECAYS = 4  # the wall's cost is judged some way before it
_LADDER = np.append(
    4.0 ** -np.arange(24, 0, -1), 1 - 3.0 ** -np.arange(1, 26)
)  # heights above the bottom at which the WKB phase is taken


def first_plan(goal: Goal[Any]) -> tuple[Spacing, tuple[float, float]]:
    """For a box that holds the states that are asked for."""
    system, threshold = goal.breakup.system, goal.breakup.threshold
    v, kappa = system.potentials[0, 1], system.inverse_mass(frozenset({0}))
    x, values, sizes = v.outline
    widths = x[1:] - x[:-1]
    top, ground = _energies(goal, values, widths, kappa)
    exponent = first_exponent(goal, ground)
    if top < threshold:
        binding, decays = min(ground, (threshold - top) / 2), exponent / 2 + _SPARE_DECAYS
        energy = top
    elif goal.search_depth is None:
        binding, decays = _TYPICAL_BINDING * ground, exponent / 2 + _SPARE_DECAYS
        energy = top - binding
    else:
        binding, decays = goal.search_depth, SEARCH_DECAYS
        energy = top - binding
    # Towards a wall or a higher limit the states decay quickly, and must be gone altogether.
    decays_at = [decays if end == threshold else exponent / 2 + _SPARE_DECAYS for end in v.limits]
    distances = np.abs(x - v.center)
    felt = np.flatnonzero((top - values) * distances**2 > FELT_STRENGTH * kappa)
    bottom = int(values.argmin())
    first, last = (min(felt[0], bottom), max(felt[-1], bottom)) if len(felt) else (bottom, bottom)
    rates = np.sqrt(np.maximum(values - energy, 0) / kappa)
    right = _decayed(x[last:] - v.center, rates[last:], decays_at[1])
    left = right if v.even else _decayed(v.center - x[first::-1], rates[first::-1], decays_at[0])
    inside = slice(*np.searchsorted(x, (v.center - left, v.center + right)))
    outline, distances = Outline(x[inside], values[inside], sizes[inside]), distances[inside]
    waves = np.sqrt(np.maximum(top - outline.values, 0) / kappa)
    steps = needed_steps(outline, waves, math.sqrt(2 * ground / kappa), exponent)
    spacing = Spacing.within(distances, steps, SHARP_GROWTH / exponent)
    if top == threshold:
        changes = np.abs(outline.values - np.where(outline.x < v.center, *v.limits))
        quiet = distances[changes > FELT_STRENGTH * kappa / (distances**2 + 1e-300)].max(initial=0)
        spacing = spacing.coarse_past(quiet, exponent)
    return spacing, (left, right)


def _energies(goal: Goal[Any], values: Array, widths: Array, kappa: float) -> tuple[float, float]:
    """The potential up to which the wanted states reach, and about the lowest kinetic energy.

    Both follow from the WKB phase, which is pi (n + 1/2) at level n.
    """
    breakup, bottom = goal.breakup, float(values.min())
    depth = min(breakup.threshold, float(values.max())) - bottom
    if depth <= 0:
        raise Unsuited("the well is too faint or narrow for its outline to show")
    heights = (values[1:] + values[:-1]) / 2 - bottom
    whole = float(np.sqrt(np.maximum(depth * (1 - 1e-12) - heights, 0)) @ widths) / kappa**0.5
    states = (goal.count or math.inf) * (2 if breakup.system.exchange else 1)
    if whole < _FEW_STATES * math.pi:  # a shallow well binds by the square of its phase
        return bottom + depth if depth < breakup.threshold - bottom else breakup.threshold, (
            depth * min(whole**2 / 4, 1 / max(whole, 1) ** 0.5)
        )
    ladder = depth * _LADDER
    phases = np.sqrt(np.maximum(ladder[:, np.newaxis] - heights, 0)) @ widths / kappa**0.5
    ground, top = np.interp([math.pi / 2, math.pi * (states + 1)], phases, ladder)
    return (bottom + top if top < ladder[-1] else min(breakup.threshold, bottom + depth)), ground


_FEW_STATES = 3


def _decayed(distances: Array, rates: Array, decays: float) -> float:
    """The distance at which a state has decayed so many times since the first of some points."""
    steps = (distances[1:] - distances[:-1]) * (rates[1:] + rates[:-1]) / 2
    sums = steps.cumsum()
    past = int(sums.searchsorted(decays))
    if past == len(sums):
        return float(distances[-1] + (decays - sums[-1:].sum()) / (rates[-1] + 1e-300))
    share = (sums[past] - decays) / steps[past]
    return float(distances[past + 1] - share * (distances[past + 1] - distances[past]))
