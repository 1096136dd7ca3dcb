"""The states on one grid show the errors that each axis and each box edge cause.

The array of a state is cut into *fibres*, its lines of nodes along one gap. Each fibre f is judged
as a problem in one dimension, with the energy

    f^T A f,  where  A = -kappa d^2/dt^2 + binding.

Here kappa is the gap's own weight in the kinetic energy. The binding is the distance of the state
below the channel of the gap's ray, or 0 if that is closed. The results are summed over the fibres,
and over all gaps whose rays are of one kind, since those share an axis.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from softiga._adaptive.box_edge import BOX_EDGE_ZONE
from softiga._bases.lobatto import LobattoAxis
from softiga._linalg.tensor_products import along
from softiga._model.coordinates.orderings import Partition
from softiga._model.terms.pair import PairPotential
from softiga._model.terms.three_body import ThreeBodyForce
from softiga._potentials.survey.surveyed_potential import SurveyedPotential
from softiga._quadrature import gauss_rule
from softiga._types import Array

from .patch import OrderingPatch
from .sampled_potential import GAUSS_POINTS, quadrature_for

# The map scales that are tried, as multiples of the present one, which comes first. A wider range
# would move an axis further on the evidence of a single grid.
_MAP_SCALE_FACTORS = (1, 0.5, 2, 4, 8)
# They are tried at this share of the degree. At the full degree the present map scale would always
# win, since it loses nothing, and a far lower degree would say little about the next grid.
_TRIAL_DEGREE_SHARE = 0.75
# A new map scale must lose less than this share of what the present one does. The trial is only a
# guide to the next grid, so a small gain is not worth a change.
_CLEARLY_BETTER = 0.25
# The degree of the rule that checks a rough three-body force, over that of the nodes. A higher one
# would be nearer to the exact integral, and take longer.
_FINER = 1.5

PatchStates = Mapping[OrderingPatch, Sequence[Array]]  # on each patch, the array of each state
Bindings = Mapping[Partition, Array]  # for each kind of ray, the binding of each state


def _fibres(u: Array, a: int) -> Array:
    """Return the lines of an array along gap a as columns, in shape (nodes, fibres)."""
    return np.moveaxis(u, a, 0).reshape(u.shape[a], -1)


def mesh_errors(states: PatchStates, bindings: Bindings) -> dict[Partition, Array]:
    """Return the indicator of each kind of ray, as an energy for each state.

    It adds the error of truncating the polynomials to that of taking V only at the nodes. An array
    may have length 1 along a gap, as a channel's does along an open one. That gap is left out.
    """
    errors = {kind: np.zeros(len(binding)) for kind, binding in bindings.items()}
    for patch, arrays in states.items():
        for a, partition in enumerate(patch.partitions):
            kind = patch.layout.kinds[partition]
            aliasing_matrices = _aliasing_matrices(patch, a)
            errors[kind] += _errors_of_rough_forces(patch, a, arrays)
            for n, u in enumerate(arrays):
                if u.shape[a] == 1:
                    continue
                fibres = _fibres(u, a)
                errors[kind][n] += _truncation_error(
                    patch.axes[a], fibres, patch.kappa[a, a], bindings[kind][n]
                )
                for matrix in aliasing_matrices:
                    errors[kind][n] += abs(np.vdot(fibres, matrix @ fibres))
    return errors


def _truncation_error(axis: LobattoAxis, fibres: Array, kappa: float, binding: float) -> float:
    """Return the least energy that it would cost the fibres to do without their top two degrees.

    Let c = C f be the two highest Legendre coefficients of a fibre f. Among the changes e that
    vanish at both ends and have C e = c, the least e^T A e is c^T (C A^-1 C^T)^-1 c.
    """
    eigenvalues, modes = axis.dirichlet_modes
    of_modes = axis.top_coefficients @ modes
    compliance = of_modes / (kappa * eigenvalues + binding) @ of_modes.T  # C A^-1 C^T
    coefficients = axis.top_coefficients @ fibres
    return float(np.vdot(coefficients, np.linalg.solve(compliance, coefficients)))


def _aliasing_matrices(patch: OrderingPatch, a: int) -> list[Array]:
    """List what the nodes miss of each term that acts between the two neighbours across gap a.

    Each matrix has the shape (nodes, nodes). It is the integral of V against two basis functions,
    less the diagonal matrix that the grid uses for V. A term of more than two particles is judged
    by its profile in the separation of these two, unless it has a step: each fibre meets that at
    another place, or not at all.
    """
    hamiltonian = patch.layout.hamiltonian
    axis = patch.axes[a]
    i, j = patch.gaps[a]
    offset = hamiltonian.origin[i] - hamiltonian.origin[j]
    matrices = []
    for term in hamiltonian.terms:
        v = term.profiles.get((i, j))
        if v is None or (isinstance(term, ThreeBodyForce) and v.has_steps):
            continue
        base, cap = _base_and_cap(v, patch, a)
        t, weights = quadrature_for(v, offset, axis)
        functions = axis.interpolation(t) / axis.roots
        exact = functions.T * (weights * (np.minimum(v(offset + t), cap) - base)) @ functions
        if isinstance(term, PairPotential):
            at_nodes = patch.pair_potential(i, j).ravel()
        else:
            at_nodes = v(offset + axis.nodes)
        matrices.append(exact - np.diag(np.minimum(at_nodes, cap) - base))
    return matrices


def _base_and_cap(v: SurveyedPotential, patch: OrderingPatch, a: int) -> tuple[float, float]:
    """Return the value from which V counts along gap a, and that at which it is cut off.

    A constant in V causes no error, but would show as the error of the mass matrix. And higher up a
    barrier than the shortest wave can climb, a state is only the ripple between nodes.
    """
    axis = patch.axes[a]
    spacing = axis.spacing(np.array(axis.map_scale))
    cap = v.minimum + patch.kappa[a, a] * (np.pi / spacing) ** 2
    base = min(v.limits) if min(v.limits) < cap else v.minimum
    return base, cap


def _errors_of_rough_forces(patch: OrderingPatch, a: int, arrays: Sequence[Array]) -> Array:
    """Return for each state how much a finer rule along gap a changes the <W> that are not smooth.

    Their steps, kinks and seams curve across the fibres, and their profiles show no cusp.
    """
    errors = np.zeros(len(arrays))
    for term in patch.layout.hamiltonian.other_terms:
        between = patch.gaps_within(term.particles)
        if not isinstance(term, ThreeBodyForce) or term.is_smooth or a not in between:
            continue
        axes = list(patch.axes)
        axes[a] = axes[a].times(_FINER)
        to_finer = axes[a].transfer_from(patch.axes[a])
        base, cap = _base_and_cap(term.w, patch, a)
        at_nodes = np.minimum(patch.sampled_term(term), cap) - base
        at_finer_nodes = np.minimum(patch.force_on(term, axes), cap) - base
        for n, u in enumerate(arrays):
            if all(u.shape[gap] > 1 for gap in between):  # else a channel has parted the triple
                finer_mean = np.sum(at_finer_nodes * along(to_finer, u, a) ** 2)
                errors[n] += abs(finer_mean - np.sum(at_nodes * u**2))
    return errors


def better_map_scales(states: PatchStates, bindings: Bindings) -> dict[Partition, float]:
    """Return for each kind of ray the map scale at which a lower degree loses least of the states.

    The energy A has the least binding of any state, and the kappa of the last gap of that kind.
    """
    axes: dict[Partition, LobattoAxis] = {}
    kappas: dict[Partition, float] = {}
    densities: dict[Partition, Array] = defaultdict(lambda: np.zeros(()))
    for patch, arrays in states.items():
        for a, partition in enumerate(patch.partitions):
            kind = patch.layout.kinds[partition]
            axes[kind] = patch.axes[a]
            kappas[kind] = patch.kappa[a, a]
            fibres = np.hstack([_fibres(u, a) for u in arrays])
            densities[kind] = densities[kind] + fibres @ fibres.T
    return {
        kind: _better_map_scale(axis, densities[kind], kappas[kind], bindings[kind].min())
        for kind, axis in axes.items()
    }


def _better_map_scale(axis: LobattoAxis, density: Array, kappa: float, binding: float) -> float:
    """Return the map scale that loses the least, or the present one if that is nearly as good.

    A fibre f loses L f when it is interpolated to a trial axis and back. The energy of all these
    losses is trace(L^T A L rho), where the density matrix rho is the sum of f f^T over the fibres.
    """
    unit = np.eye(axis.degree + 1)
    energy = kappa * axis.stiffness + binding * unit
    trial_degree = round(_TRIAL_DEGREE_SHARE * axis.degree)
    losses = []
    for factor in _MAP_SCALE_FACTORS:
        trial = LobattoAxis(trial_degree, axis.length, factor * axis.map_scale)
        lost = unit - axis.transfer_from(trial) @ trial.transfer_from(axis)
        losses.append(np.vdot(energy @ lost, lost @ density))
    if min(losses) < _CLEARLY_BETTER * losses[0]:
        return axis.map_scale * _MAP_SCALE_FACTORS[np.argmin(losses)]
    return axis.map_scale


def zone_weights(states: PatchStates) -> dict[Partition, Array]:
    """Return for each kind of ray and each state the probability of the box edge's zone.

    That is the integral of u^2 over the outer share `BOX_EDGE_ZONE` of a gap, summed over the gaps
    of that kind.
    """
    totals: dict[Partition, Array] = defaultdict(lambda: np.zeros(1))
    for patch, arrays in states.items():
        for a, partition in enumerate(patch.partitions):
            kind = patch.layout.kinds[partition]
            factor = _zone_factor(patch.axes[a])
            totals[kind] = totals[kind] + [np.sum((factor @ _fibres(u, a)) ** 2) for u in arrays]
    return totals


def _zone_factor(axis: LobattoAxis) -> Array:
    """Return a matrix R such that |R f|^2 is the integral of a fibre's square over the zone.

    The weighted values at Gauss points would do. The R of their QR factorisation gives the same
    norm, and has no more rows than the axis has nodes.
    """
    start = (1 - BOX_EDGE_ZONE) * axis.length
    t, weights = gauss_rule(np.append(start, axis.nodes[axis.nodes > start]), GAUSS_POINTS)
    values = np.sqrt(weights).reshape(-1, 1) * axis.interpolation(t.ravel()) / axis.roots
    return np.asarray(np.linalg.qr(values, mode="r"))
