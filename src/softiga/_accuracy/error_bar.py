"""Error bars from two successive meshes. docs/method.md has the argument."""

import math
from functools import cached_property
from typing import Generic

import numpy as np

from softiga._errors import ConvergenceError
from softiga._method import A, Allowance, Goal
from softiga._types import Array

# The mesh indicator is mostly above the error, but on a coarse mesh it can be several times below.
_INDICATOR_FACTOR = 10.0
_EIGEN_SOLVER_FACTOR = 10  # its own estimate, r . T r, is only as good as the preconditioner T
_UNCONFIRMED_FACTOR = 1e3  # on the indicator of a state that only one mesh has shown
# A change counts once if the indicator has fallen by this factor, and else this many times, which
# covers an error that falls by as little as a fifth.
_CONFIRMING_FALL = 4
_ROUND_OFF_ROOM = 4  # a target stays this far above round-off, which changes carry from two meshes
# Of its distance from the last wanted state, which it need only stay above.
_SPARE_STATE_SHARE = 0.1
# The next mesh aims at these shares of the target, so that one more mesh is usually enough. Moving
# a wall is cheap, since its error falls exponentially.
_MESH_SHARE, _WALL_SHARE = 0.25, 0.03
# The error over its indicator: at first, and the most that a change may set it to. Where errors
# are erratic, the indicator does not see the step that causes them.
_CALIBRATION = {False: (1.0, 30), True: (30.0, 1e6)}
_ABOVE_NOISE = 100  # a change calibrates the indicator only if it is so many times the noise


class ErrorBars(Generic[A]):
    """The errors of the states of an approximation, and whether they are small enough."""

    def __init__(self, approximation: A, coarser: "ErrorBars[A] | None", goal: Goal[A]) -> None:
        self.approximation, self.goal = approximation, goal
        self._energies, self._terms = approximation.states.energies, approximation.error_terms
        if not np.isfinite(self._terms.mesh + self._terms.walls + self._terms.round_off).all():
            raise ConvergenceError(
                "the numbers of this problem overflow double precision: choose units of length "
                "and energy that bring them nearer to 1"
            )
        found = len(self._energies)
        self._wanted = min(found, goal.count or found)
        self._states_missing = found < (goal.count or 0) and goal.breakup.endless
        self._changes = np.full(found, np.inf)
        self._remaining = np.full(found, np.inf)
        self._calibration = np.full(found, _CALIBRATION[self._terms.erratic][0])
        self._counted = False
        if coarser:
            self._compare(coarser)

    def _compare(self, coarser: "ErrorBars[A]") -> None:
        """Bound the errors by the changes since the last mesh, and see if the count has settled.

        Each energy tends to its limit. If its error has at least halved, what is left is at most
        the change.
        """
        terms, found, before = self._terms, len(self._energies), len(coarser._energies)
        self._counted = min(found, before) >= (self.goal.count or math.inf) or (
            found == before and not self._states_missing
        )
        shared = slice(min(found, before))
        round_off, indicated = terms.round_off[shared], coarser._terms.mesh[shared]
        self._changes[shared] = change = np.abs(coarser._energies[shared] - self._energies[shared])
        ratio = np.clip(change / (indicated + 1e-300), 1, _CALIBRATION[terms.erratic][1])
        clear = change > _ABOVE_NOISE * (round_off + self.goal.eigenvalue_accuracy)
        self._calibration[shared] = np.where(clear, ratio, 1)
        if terms.erratic:  # one small change may be luck, so the one before it counts too
            bound = np.maximum(_CONFIRMING_FALL * change, coarser._changes[shared] / 2)
        else:
            confirmed = _CONFIRMING_FALL * terms.mesh[shared] <= indicated + round_off
            bound = change * np.where(confirmed, 1, _CONFIRMING_FALL)
        self._remaining[shared] = bound

    @cached_property
    def _targets(self) -> Array:
        """What the error of every state, wanted or spare, must come down to."""
        last_wanted = self._energies[: self._wanted].max(initial=-np.inf)
        spare = _SPARE_STATE_SHARE * (self._energies - last_wanted)
        reachable = np.maximum(self.goal.tolerance, _ROUND_OFF_ROOM * self._terms.round_off)
        return np.maximum(reachable, spare)

    @cached_property
    def _from_one_mesh(self) -> Array:
        """The part of every state's error bar that needs no second mesh."""
        terms = self._terms
        noise = terms.round_off + _EIGEN_SOLVER_FACTOR * self.goal.eigenvalue_accuracy
        return _INDICATOR_FACTOR * terms.mesh + terms.walls + noise

    @cached_property
    def errors(self) -> Array:
        """The error bars of the wanted states."""
        unconfirmed = _UNCONFIRMED_FACTOR * self._calibration * self._terms.mesh + self._targets
        remaining = np.where(np.isfinite(self._remaining), self._remaining, unconfirmed)
        return (self._from_one_mesh + remaining)[: self._wanted]

    @property
    def passed(self) -> bool:
        """Whether nothing is left to refine."""
        errors = np.append(self.errors, self._from_one_mesh[self._wanted :])
        return self._counted and bool((errors <= self._targets).all())

    def allowance(self) -> Allowance:
        """What to ask of the next mesh."""
        mesh = _MESH_SHARE * self._targets / self._calibration
        return Allowance(mesh, _WALL_SHARE * self._targets, self._states_missing)

    def summary(self) -> str:
        """A few words on how far the solve has come."""
        known = len(self.errors) and np.isfinite(self._remaining[: self._wanted]).all()
        return f"{len(self.errors)} states" + (f", error {self.errors.max():.1e}" if known else "")

    def failure(self) -> str | None:
        """What to tell the user if the tolerance was not reached."""
        tolerance, worst = self.goal.tolerance, self.errors.max(initial=0)
        if self.passed and worst <= tolerance:
            return None
        if not self._counted:
            return (
                "The number of states had not settled on the largest mesh, so the list may be "
                "incomplete and its errors are rough. Ask for fewer states or a looser tolerance."
            )
        if self.passed:
            cause = "round-off in double precision allows no less"
        elif self._terms.erratic:
            cause = "a step or kink cannot lie on mesh lines here, so convergence is slow"
        else:
            cause = "the mesh has reached its size limit"
        return (
            f"The tolerance {tolerance:g} was not reached: {cause}. The accuracy reached is "
            f"{worst:.1e}; ask for a tolerance of {2 * max(worst, tolerance):.0e} or more."
        )
