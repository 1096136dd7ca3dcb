"""In a weak trap, the lowest states of a bound cluster are all on the ladder of its ground state.

To be sure of that, the second relative level must be shown to lie above them. Solving for it may be
past the limits of a grid: a particle that has left the cluster roams the whole trap, while the rest
stay small. But the springs are nowhere negative. So by the min-max principle that level lies above
the second state of the system without its trap, or above its threshold if it has no second state.
"""

import math
from dataclasses import replace

from softiga._errors import ConvergenceError, InputError
from softiga._model.hamiltonian import Hamiltonian
from softiga._model.system import System

from .relative_motion import SolveFree, identical_in, trap_of

# A trap counts as weak if the potentials may bind by this many of its quanta. In a stiffer one the
# second level costs about as much as the solve without the trap that would spare it.
_WEAK = 100


def floor_of_second_level(
    system: System, trapped: Hamiltonian, solve_free: SolveFree, count: int
) -> float:
    """Return an energy below which the relative motion has only its ground state, or -inf.

    It is -inf unless `count` rungs of the ladder are likely to fit between the two.
    """
    frequency = trap_of(system).frequency
    try:
        untrapped = Hamiltonian.of(
            replace(system, identical=identical_in(system, trapped), external=None)
        )
        all_apart = untrapped.limit_between([[i] for i in range(untrapped.bodies)])
        if not _WEAK * frequency < all_apart - untrapped.lower_bound() < math.inf:
            return -math.inf
        spectrum, _ = solve_free(untrapped, 2, frequency)  # a rung more or less does no harm
    except (InputError, ConvergenceError):  # the system may need its trap to be solved at all
        return -math.inf

    energies = spectrum.states.energies
    if not spectrum.converged or spectrum.errors is None or not len(energies):
        return -math.inf
    if len(energies) > 1:
        floor = energies[1] - spectrum.errors[1]
    elif spectrum.searched_to is not None:
        floor = spectrum.threshold - spectrum.thresholds.error - spectrum.searched_to
    else:
        return -math.inf
    return float(floor) if floor - energies[0] > count * frequency else -math.inf
