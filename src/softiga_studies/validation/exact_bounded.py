"""Spectra along a radius, between walls and with contacts, for H = -kappa (Laplacian) + V."""

import math
from collections.abc import Callable

import numpy as np
from scipy import optimize, special

from ..sine_basis import Array


def roots(function: Callable[[Array], Array], low: float, high: float) -> Array:
    """All simple ones that 4000 steps tell apart, ascending."""
    x = np.linspace(low, high, 4001)
    changes = np.flatnonzero(np.diff(np.sign(function(x))))
    return np.array(
        [optimize.brentq(function, *x[i : i + 2], xtol=1e-300, rtol=1e-15) for i in changes]
    )


def index(dimension: int, momentum: int = 0, inverse_square: float = 0) -> float:
    """nu in R ~ r^(nu + 1 - dimension / 2), with a term inverse_square kappa / r^2 in V.

    A half-line is as 3D.
    """
    return math.sqrt((abs(momentum) + (0.0 if dimension == 2 else 0.5)) ** 2 + inverse_square)


def coulomb(strength: float, kappa: float, nu: float, count: int) -> Array:
    """V = -strength / r; with an inverse square in nu, Kratzer's molecule."""
    return -(strength**2) / (4 * kappa * (np.arange(count) + nu + 0.5) ** 2)


def oscillator(spring: float, kappa: float, nu: float, count: int) -> Array:
    """V = spring r^2 / 2."""
    return math.sqrt(2 * kappa * spring) * (2 * np.arange(count) + nu + 1)


def hulthen(strength: float) -> Array:
    """V = -strength / (exp(r) - 1) with kappa = 1, in the s wave of 3D."""
    n = np.arange(1, math.sqrt(strength))
    return -(((strength - n**2) / (2 * n)) ** 2)


def cavity(nu: float, count: int) -> Array:
    """An empty disk or ball of radius 1 with kappa = 1: the squared zeros of J_nu."""
    return roots(lambda k: special.jv(nu, k), nu + 1, 2 * nu + 4 * count + 2)[:count] ** 2


def round_well(depth: float, nu: float) -> Array:
    """V = -depth for r < 1 with kappa = 1. Roots are sought in the logarithm of the decay rate."""

    def mismatch(logarithm: Array) -> Array:
        q = np.exp(logarithm)
        k = np.sqrt(depth - q * q)
        outside = q * special.kve(nu - 1, q) / special.kve(nu, q)
        return k * special.jv(nu - 1, k) + outside * special.jv(nu, k)

    faint, others = (
        roots(mismatch, -60, -5),
        roots(mismatch, -5, math.log(depth - min(depth / 2, 0.5)) / 2),
    )
    return -np.exp(2 * np.r_[faint, others])[::-1]


def two_contacts(strength: float) -> Array:
    """V = -strength (delta(x - 1) + delta(x + 1)) with kappa = 1, from Lambert's function.

    The odd level is also that of a shell in 3D.
    """
    signs = np.array([1, -1][: 1 + (strength > 1)])
    return -(((strength + special.lambertw(signs * strength * math.exp(-strength)).real) / 2) ** 2)


def trapped_contact(coupling: float, count: int) -> Array:
    """V = x^2 / 4 + coupling delta(x) with kappa = 1 and coupling > 0, after Busch et al."""

    def mismatch(energy: Array) -> Array:
        rest = coupling * special.rgamma(0.75 - energy / 2)
        return rest + 2**1.5 * special.rgamma(0.25 - energy / 2)

    return np.sort(np.r_[roots(mismatch, 0.5, count + 1), np.arange(1.5, count + 1, 2)])[:count]
