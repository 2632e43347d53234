"""The least-squares fit of rough Heston to a term structure of normalized leverage swaps."""

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import least_squares

Array = NDArray[np.float64]

# (H, ρν, λ). The lecture fits ρ and ν apart, from -0.64 and 0.25; only their product matters.
START = (0.05, -0.16, 0.3)
LOWER = (1e-4, -9.99, 0.0)
UPPER = (1.0, 0.0, 10.0)

# The midpoint rule on the upper half of the parabola s = μ(1 + iu)², for Laplace inversion.
_MU, _STEP = 8.0, 0.075
_root = 1 + 1j * _STEP * (np.arange(32) + 0.5)
CONTOUR = _MU * _root**2
CONTOUR_WEIGHTS = 2 * _MU * _STEP / np.pi * _root * np.exp(CONTOUR)


def mittag_leffler(alpha: float, beta: float, z: Array) -> Array:
    """Return E_{α,β}(z) for z ≤ 0 and α ≤ 3/2, by inverting s^(α-β) / (s^α - z) at time 1."""
    transform = CONTOUR ** (alpha - beta) / (CONTOUR**alpha - z[:, None])
    values: Array = (transform @ CONTOUR_WEIGHTS).real
    return values


def normalized_leverage(expiries: Array, hurst: float, rho_nu: float, lam: float) -> Array:
    """Return ρν (1 - E_{α,2}(-λ'τ^α)) / λ' for λ' = λ - ρν, in a form that allows λ' = 0."""
    alpha = hurst + 0.5
    y = expiries**alpha
    return rho_nu * y * mittag_leffler(alpha, alpha + 2, (rho_nu - lam) * y)


def fit_leverage(expiries: Array, leverage: Array) -> list[float]:
    """Return H, ρν, λ and the objective, 10⁶ Σ (model - market)² / τ^0.9, at its minimum."""
    weights = 1e3 * expiries**-0.45

    def residuals(parameters: Array) -> Array:
        """Return the weighted errors of the model."""
        return weights * (normalized_leverage(expiries, *parameters) - leverage)

    fit = least_squares(residuals, START, bounds=(LOWER, UPPER))
    if not fit.success:
        raise RuntimeError(f"the leverage fit did not converge: {fit.message}")
    return [*fit.x.tolist(), 2 * float(fit.cost)]
