"""Each coordinate of a box has its own nodes, splines and softness, which must be coercive.

A reflection that is a symmetry splits the splines into even and odd ones. So a coordinate holds
them by sign, with the signs of `symmetry`: 1 for even, -1 for odd, and 0 for all of them.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from softiga._bases.bsplines.axis import BSplineAxis, FaceValues, Start
from softiga._bases.bsplines.sampled_mass import SampledMass
from softiga._errors import InputError
from softiga._model.hamiltonian import Hamiltonian
from softiga._model.terms.varying_mass import VaryingMass
from softiga._types import Array

from .discretization import Discretization
from .mesh import continuity_of
from .softness import SoftKinetic, coercive, coercivity_limit, weakest_face

_STARTS: dict[int, Start] = {0: "wall", 1: "even", -1: "odd"}  # the kind of axis for each sign


@dataclass(frozen=True, eq=False)
class Coordinate:
    """This is the discretization of x or of y.

    Attributes:
        nodes: the ends of the elements, ascending.
        degree: p.
        continuity: the number of continuous derivatives.
        eta: the softness, as one number or one for each node; None for a plain method.
        outlier_free: whether the even derivatives below p vanish on the walls.
        exact: whether the quadrature allows for a step or kink inside an element.
        varying_mass: that of a lone particle, or None. Its steps lie on nodes, and there the
            splines are just continuous, so that u' / m can be continuous too.
    """

    nodes: Array
    degree: int
    continuity: int
    eta: FaceValues | None = None
    outlier_free: bool = False
    exact: bool = False
    varying_mass: VaryingMass | None = None
    _by_sign: dict[int, BSplineAxis] = field(default_factory=dict, init=False, repr=False)

    @classmethod
    def of(
        cls, given: Discretization, nodes: Array, eta: FaceValues, hamiltonian: Hamiltonian
    ) -> "Coordinate":
        """Return the coordinate that a discretization gives on these nodes, with this eta.

        By default the smoothest splines are outlier-free just when they are soft.
        """
        degree = given.degree
        continuity = continuity_of(given)
        is_soft = bool(np.count_nonzero(eta))
        outlier_free = given.outlier_free
        if outlier_free is None:
            outlier_free = is_soft and continuity == degree - 1
        # Conditions on the even derivatives arise from degree 3 on, and need room to lie in.
        elements = len(nodes) - 1
        if outlier_free and degree > 2 and elements < degree + 2:
            raise InputError(
                f"outlier-free splines of degree {degree} need at least {degree + 2} elements; "
                "with eta = 0 fewer will do"
            )
        mass = hamiltonian.kinetic.varying_mass
        exact = hamiltonian.has_breakpoints or (mass is not None and mass.profile.nonsmooth)
        return cls(nodes, degree, continuity, eta if is_soft else None, outlier_free, exact, mass)

    @cached_property
    def sampled_mass(self) -> SampledMass | None:
        """Return the samples of a varying mass. The axis of a lone particle is never folded."""
        mass = self.varying_mass
        return None if mass is None else SampledMass.of(mass, self.splines(0))

    def kinetic(self, signs: Sequence[int]) -> list[SoftKinetic]:
        """Return the soft kinetic energy on the splines of each sign."""
        return [SoftKinetic(self.splines(sign), self.sampled_mass) for sign in signs]

    def splines(self, sign: int) -> BSplineAxis:
        """Return the splines (10) that have a sign under the reflection of this coordinate."""
        if sign not in self._by_sign:
            self._by_sign[sign] = BSplineAxis(
                self.nodes,
                self.degree,
                _STARTS[sign],
                continuity=self.continuity,
                soft=self.eta is not None,
                outlier_free=self.outlier_free,
                corners=() if self.varying_mass is None else self.varying_mass.steps,
                exact=self.exact,
            )
        return self._by_sign[sign]

    def excess(self, signs: Sequence[int], name: str) -> str | None:
        """Say how eta is past the coercivity limit on the splines of these signs, if it is.

        `name` is that of the coordinate.
        """
        forms = self.kinetic(signs)
        if self.eta is None or coercive(forms, self.eta):
            return None
        if isinstance(self.eta, np.ndarray):
            return self._excess_of_a_function(self.eta, name)
        limit = coercivity_limit(forms)
        return (
            f"eta = {self.eta:.6g} is past the coercivity limit of the mesh in {name}, "
            f"{limit:.6g} (1/{1 / limit:.6g})"
        )

    def _excess_of_a_function(self, eta: Array, name: str) -> str:
        """Say where an eta that varies is past the coercivity limit, and by what factor."""
        (whole,) = self.kinetic([0])
        profile = eta / eta.max()
        at_limit = coercivity_limit([whole], profile) * profile
        face = weakest_face(whole, at_limit)
        return (
            f"eta is past the coercivity limit of the mesh in {name} by a factor of "
            f"{eta[face] / at_limit[face]:.6g}, with its value {eta[face]:.6g} at the face "
            f"{name} = {self.nodes[face]:.6g}"
        )
