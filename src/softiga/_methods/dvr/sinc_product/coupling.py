"""A three-body force W depends on both distances from the hub, and so is applied at the nodes.

Let F = C + i S hold the waves of the momenta at the nodes, and F_+ those of the positive momenta.
For the array u of a state over all p_1 and the positive p_2, its values at the nodes are, but for a
constant factor,

    y = Re(F u F_+^T),  or for odd parity  y = Im(F u F_+^T).

The energy of W is the sum of W y^2, and so its operator is that map, times W, times the transpose.
Only the nodes at which W is felt take part, and with a parity only those with r_1 > 0.
"""

import numpy as np

from softiga._bases.sinc_momentum import MomentumAxis
from softiga._model.hamiltonian import Hamiltonian
from softiga._types import EPSILON, Array

from .initial_mesh import Hub


def force_at_nodes(hamiltonian: Hamiltonian, hub: Hub, axis: MomentumAxis) -> Array:
    """Return W less its limit at the nodes (r_1, r_2), in shape (2 n, 2 n)."""
    first, second = hub.spokes
    r_1, r_2 = (hamiltonian.pair_potentials[i, hub.centre].center + axis.x for i in hub.spokes)
    positions = {first: r_1[:, np.newaxis], second: r_2, hub.centre: np.zeros(())}
    total = np.zeros((len(r_1), len(r_2)))
    for term in hamiltonian.other_terms:
        total += term.at(lambda i, j: positions[i] - positions[j]) - term.least_limit
    return total


class Coupling:
    """This is the operator of W on the arrays of one `parity`: 1, -1, or 0 if they have none."""

    def __init__(self, axis: MomentumAxis, force: Array, parity: int) -> None:
        """Take W less its limit from `force_at_nodes`."""
        n = axis.n
        is_felt = np.abs(force) > EPSILON * np.abs(force).max()
        farthest = np.abs(axis.t[is_felt.any(axis=0) | is_felt.any(axis=1)]).max(initial=0.5)
        columns = np.flatnonzero(np.abs(axis.t) <= farthest)
        rows = columns[columns >= n] if parity else columns
        # The values are 2 y, the whole array has twice the squared norm of u, and with a parity
        # each row stands for its mirror image too.
        self._weights = (4 if parity else 2) * force[np.ix_(rows, columns)]

        left = axis.waves[rows]
        right = axis.waves[columns, :n].T
        factors = (right.imag, right.real) if parity < 0 else (right.real, -right.imag)
        if parity:  # u is real, so C u and S u are found as alternate rows of one real product
            self._left = np.stack([left.real, left.imag], axis=1).reshape(-1, 2 * n)
            self._right = np.concatenate(factors)
        else:  # the real and imaginary parts of F u alternate along each row
            self._left = left
            self._right = np.stack(factors, axis=1).reshape(2 * n, -1)
        self._left_adjoint = np.ascontiguousarray(self._left.conj().T)

    def apply(self, arrays: Array) -> Array:
        """Return W u for arrays u of shape (vectors, 2 n, n)."""
        halfway = self._left @ arrays
        at_nodes = halfway.view(float).reshape(-1, len(self._right)) @ self._right
        weighted = at_nodes.reshape(len(arrays), *self._weights.shape) * self._weights
        back = weighted.reshape(at_nodes.shape) @ self._right.T
        return self._left_adjoint @ back.view(halfway.dtype).reshape(halfway.shape)
