"""The problems with known answers, in the groups that make a job each."""

from collections.abc import Callable, Iterator

from . import (
    bounded_problems,
    four_body_problems,
    four_in_a_trap,
    problems,
    screened_charges,
    spatial_problems,
    three_body_force,
    varying_mass,
)
from .case import Case

GROUPS: dict[str, Callable[[], Iterator[Case]]] = {
    group.__name__: group
    for group in (
        problems.two_body,
        bounded_problems.between_walls,
        bounded_problems.radial,
        bounded_problems.molecules,
        problems.three_body_exact,
        problems.three_body_sine,
        problems.three_body_extreme,
        problems.three_body_all_states,
        four_body_problems.four_body_exact,
        four_body_problems.four_body_sine,
        four_body_problems.trapped,
        four_in_a_trap.four_in_a_trap,
        spatial_problems.charges_published,
        spatial_problems.spatial_exact,
        spatial_problems.spatial_variational,
        three_body_force.three_body_force,
        screened_charges.screened_charges,
        varying_mass.varying_mass,
    )
}
