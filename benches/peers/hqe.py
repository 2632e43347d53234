"""Gatheral's hybrid QE scheme for the kernel ν τ^(α-1) / Γ(α) and a flat curve, in blocked NumPy.

Request: hurst (below 1/2), nu, rho, xi, expiry, steps, paths, seed, log_strikes.
Values: the out-of-the-money prices, then their standard errors.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from timing import Measurement, Request, measure

Array = NDArray[np.float64]

REPETITIONS = 2
BLOCK_PATHS = 4096
PSI_SWITCH = 1.5
VARIANCE_FLOOR = 1e-10


@dataclass(frozen=True)
class Model:
    """Rough Heston without mean reversion, on the flat forward variance curve `xi`."""

    hurst: float
    nu: float
    rho: float
    xi: float


def draw_qe(rng: np.random.Generator, mean: Array, psi: Array) -> Array:
    """Draw non-negative variables with the given mean and the variance `psi * mean**2`."""
    draws = np.empty_like(mean)

    quadratic = np.flatnonzero(psi < PSI_SWITCH)
    ratio = 2 / psi[quadratic]
    beta2 = ratio - 1 + np.sqrt(ratio * (ratio - 1))
    draws[quadratic] = (np.sqrt(beta2) + rng.standard_normal(quadratic.size)) ** 2 / (1 + beta2)

    exponential = np.flatnonzero(psi >= PSI_SWITCH)
    p = 2 / (1 + psi[exponential])
    uniform = 1 - rng.random(exponential.size)
    draws[exponential] = np.maximum(np.log(p / uniform), 0) / p

    return mean * draws


def terminal_spots(
    rng: np.random.Generator, model: Model, expiry: float, steps: int, paths: int
) -> Array:
    """Simulate one block of paths from spot 1, and return the spots at expiry."""
    dt = expiry / steps
    two_h = 2 * model.hurst
    alpha = model.hurst + 0.5
    scale = model.nu / math.gamma(alpha)
    # The integrals of the squared kernel over each step, and of the kernel over the first.
    squares = scale**2 / two_h * np.diff((dt * np.arange(steps + 1)) ** two_h)
    k00 = squares[0]
    k0 = scale * dt**alpha / alpha
    r2 = k0**2 / (k00 * dt)
    # Longest lag first, so that each step reads a contiguous run of weights.
    weights = np.sqrt(squares[:0:-1] / dt)

    chi = np.empty((steps, paths))
    variance = np.full(paths, model.xi)
    log_spot = np.zeros(paths)
    for n in range(steps):
        forward = np.maximum(model.xi + weights[steps - 1 - n :] @ chi[:n], VARIANCE_FLOOR)
        half = forward / 2
        psi = (forward + two_h * variance) * (k00 / (1 + two_h)) / half**2
        z1 = draw_qe(rng, half, psi * r2)
        z2 = draw_qe(rng, half, psi * (1 - r2))
        chi[n] = (z1 - half) * (dt / k0)
        next_variance = z1 + z2
        w = (variance + next_variance) * (dt / 2)
        orthogonal = np.sqrt((1 - model.rho**2) * w) * rng.standard_normal(paths)
        log_spot += orthogonal + model.rho * chi[n] - w / 2
        variance = next_variance
    return np.exp(log_spot)


def prices_and_errors(request: Request) -> list[float]:
    """Average the payoffs over all blocks."""
    model = Model(request["hurst"], request["nu"], request["rho"], request["xi"])
    paths = request["paths"]
    rng = np.random.default_rng(request["seed"])
    log_strikes = np.array(request["log_strikes"], dtype=np.float64)[:, None]
    strikes, signs = np.exp(log_strikes), np.where(log_strikes < 0, -1.0, 1.0)

    total, total_of_squares = np.zeros((2, len(strikes)))
    for done in range(0, paths, BLOCK_PATHS):
        block = min(BLOCK_PATHS, paths - done)
        spots = terminal_spots(rng, model, request["expiry"], request["steps"], block)
        payoffs = np.maximum(signs * (spots - strikes), 0)
        total += payoffs.sum(axis=1)
        total_of_squares += (payoffs**2).sum(axis=1)
    means = total / paths
    errors = np.sqrt((total_of_squares / paths - means**2) / (paths - 1))
    return [*means.tolist(), *errors.tolist()]


def run(request: Request) -> Measurement:
    """Time the simulation and the payoffs together."""
    if not 0 < request["hurst"] < 0.5:
        raise ValueError(f"hurst is {request['hurst']}: expected a value strictly inside (0, 0.5)")
    peer = f"NumPy {np.__version__} HQE, blocks of {BLOCK_PATHS} paths"
    return measure(peer, lambda: lambda: prices_and_errors(request), REPETITIONS)
