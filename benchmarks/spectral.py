"""A tensor spectral method for the heavy-heavy-light system, written to be hard to beat.

It collocates on a quarter of the plane, solves only the two parity sectors that hold bound states,
and iterates in the eigenbasis of the kinetic energy, where the preconditioner is diagonal.
"""

import numpy as np
from scipy import linalg


def axis(basis: str, size: int, length: float, parity: int) -> tuple[np.ndarray, ...]:
    """Points x > 0, and the eigenvalues and eigenvectors of -d^2/dx^2 on them.

    Both bases are trigonometric in an angle t in (0, pi / 2). "sine" has x in proportion to t, out
    to a wall at `length`. "chebyshev" has x = length tan t: the rational Chebyshev functions.
    """
    t = (np.arange(size) + 0.5) * np.pi / (2 * size)
    k = 2 * np.arange(size) + (1 if parity > 0 else 2)
    phases = np.outer(t, k)
    values = np.cos(phases) if parity > 0 else np.sin(phases)
    norms = np.linalg.norm(values, axis=0)
    if basis == "sine":
        return t * 2 * length / np.pi, (k * np.pi / (2 * length)) ** 2, values / norms
    slopes = k * (-np.sin(phases) if parity > 0 else np.cos(phases))
    root = np.cos(t) / np.sqrt(length)  # of dt / dx
    derivative = root[:, np.newaxis] * (slopes @ (values / norms**2).T) * root
    return length * np.tan(t), *np.linalg.eigh(derivative.T @ derivative)


def _guesses(x_axis, y_axis, depth: float, count: int) -> np.ndarray:
    """On the grid: the light particle's shape times the heavy pair's lowest modes."""
    (x, _, _), (y, _, q_y) = x_axis, y_axis
    guess = np.exp(-np.abs(x)[:, np.newaxis] * 0.6 * depth) / (1 + (y / y[len(y) // 3]) ** 4)
    return np.array([guess * q_y[:, 0] * np.log1p(y) ** n for n in range(count + 2)])


def _lowest(x_axis, y_axis, kappas, well, count: int, accuracy: float, reach: float, starts=None):
    """Block Davidson, with no restart. Returns the energies, and the coefficients of the states."""
    (x, t_x, q_x), (y, t_y, q_y) = x_axis, y_axis
    potential = well(x[:, np.newaxis] + y / 2) + well(x[:, np.newaxis] - y / 2)
    potential[:, y > reach] = 0
    kinetic = np.add.outer(kappas[0] * t_x, kappas[1] * t_y).ravel()
    if starts is None:
        starts = _guesses(x_axis, y_axis, -potential.min(), count)
    block = (q_x.T @ starts @ q_y).reshape(len(starts), -1)
    basis, images = np.empty((2, 300, len(kinetic)))
    projected, used = np.empty((300, 300)), 0
    while used + len(block) <= len(basis):
        for _ in range(2):
            block = block - (block @ basis[:used].T) @ basis[:used]
        block = linalg.lapack.dorgqr(*linalg.lapack.dgeqrf(block.T)[:2])[0].T
        new, used = slice(used, used + len(block)), used + len(block)
        on_grid = potential * (q_x @ block.reshape(-1, len(x), len(y)) @ q_y.T)
        basis[new] = block
        images[new] = kinetic * block + (q_x.T @ on_grid @ q_y).reshape(block.shape)
        projected[new, :used] = images[new] @ basis[:used].T
        values, vectors, *_ = linalg.lapack.dsyevr(
            projected[:used, :used], 1, "I", 1, il=1, iu=count
        )
        values = values[:count, np.newaxis]
        states = vectors.T @ basis[:used]
        residuals = vectors.T @ images[:used] - values * states
        block = residuals / (kinetic + np.abs(values))
        block = block[(residuals * block).sum(axis=1) > accuracy]
        if not len(block):
            break
    return values.ravel(), states.reshape(count, len(x), len(y))


def _kappas(ratio: float) -> tuple[float, float]:
    return (0.5 + ratio) / (2 + 2 * ratio), 1 / (1 + ratio)


def four_states(well, ratio: float, basis: str, nx, ny, lx, ly, accuracy, reach=np.inf):
    """On nx by ny points of the quarter plane, with the lengths lx and ly.

    The wells are cut off at y = `reach`. Where a mapped grid is coarser than they are, a point
    that falls into one would bind a spurious state.
    """
    kappas, x_axis = _kappas(ratio), axis(basis, nx, lx, 1)
    y_axes = (axis(basis, ny, ly, parity) for parity in (1, -1))
    sectors = (_lowest(x_axis, y_axis, kappas, well, 2, accuracy, reach)[0] for y_axis in y_axes)
    return np.sort(np.concatenate(list(sectors)))


def four_states_unaided(well, ratio: float, tolerance: float, box_growth, step_fall) -> np.ndarray:
    """The sine grid with no answer in hand: it grows by these factors until two runs agree.

    The first has a step of one width of the well, in a box of ten. Each starts from the last.
    """
    length, step, before = 10 * well.width, well.width, None
    energies, states = np.full(4, np.inf), {}
    while True:
        size, found = int(np.ceil(length / step)), []
        x_axis = axis("sine", size, length, 1)
        for parity in (1, -1):
            y_axis, starts = x_axis if parity > 0 else axis("sine", size, length, -1), None
            if before:
                along_x, along_y = (_sines(x_axis[0], *before, p) for p in (1, parity))
                starts = along_x @ states[parity] @ along_y.T
            values, states[parity] = _lowest(
                x_axis, y_axis, _kappas(ratio), well, 2, tolerance / 10, np.inf, starts
            )
            found.extend(values)
        if np.abs(np.sort(found) - energies).max() < tolerance:
            return np.sort(found)
        energies, before = np.sort(found), (size, length)
        length, step = box_growth * length, step / step_fall


def _sines(points: np.ndarray, size: int, length: float, parity: int) -> np.ndarray:
    """The basis of another box at some points, and zero past its wall."""
    k = 2 * np.arange(size) + (1 if parity > 0 else 2)
    phases = np.outer(np.minimum(points / length, 1) * np.pi / 2, k)
    return np.cos(phases) if parity > 0 else np.sin(phases)
