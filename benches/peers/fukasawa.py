"""Variance and gamma swaps from one smile, by Fukasawa's formulas."""

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr, roots_legendre

Array = NDArray[np.float64]

GAUSS_POINTS = 12
_nodes, _weights = roots_legendre(GAUSS_POINTS)
FRACTIONS: Array = (_nodes + 1) / 2
WEIGHTS: Array = _weights / 2


def end_slope(chord: float, neighbour: float) -> float:
    """Return Stineman's slope at an end, from the end chord and the slope at the next point."""
    gap = chord - neighbour
    if chord * gap >= 0:
        return chord + gap if chord else 0.0
    return chord + abs(chord) * gap / (abs(chord) + abs(gap))


def stineman_slopes(x: Array, y: Array) -> Array:
    """Return Stineman's (1980) slopes, taken with both axes scaled to unit range."""
    x_range, y_range = np.ptp(x), np.ptp(y) or 1.0
    dx, dy = np.diff(x) / x_range, np.diff(y) / y_range
    length2 = dx**2 + dy**2
    slopes = np.empty_like(x)
    slopes[1:-1] = (dy[:-1] * length2[1:] + dy[1:] * length2[:-1]) / (
        dx[:-1] * length2[1:] + dx[1:] * length2[:-1]
    )
    slopes[0] = end_slope(dy[0] / dx[0], slopes[1])
    slopes[-1] = end_slope(dy[-1] / dx[-1], slopes[-2])
    slopes *= y_range / x_range
    return slopes


def stineman_integral(x: Array, y: Array) -> float:
    """Integrate Stineman's interpolant over the range of `x`, by a Gauss rule on each interval."""
    slopes = stineman_slopes(x, y)
    dx, dy = np.diff(x), np.diff(y)
    # The heights of the two end tangents above the chord: one row for each interval.
    u = np.outer(slopes[:-1] * dx - dy, FRACTIONS)
    v = np.outer(slopes[1:] * dx - dy, FRACTIONS - 1)
    uv = u * v
    numerator = np.where(uv > 0, uv, uv * (2 * FRACTIONS - 1))
    denominator = np.where(uv > 0, u + v, u - v)
    above_chord = np.divide(numerator, denominator, out=np.zeros_like(uv), where=uv != 0)
    return float(dx @ ((y[:-1] + y[1:]) / 2 + above_chord @ WEIGHTS))


def mean_with_flat_wings(z: Array, variance: Array) -> float:
    """Integrate `variance` against y = N(z) over (0, 1), holding it flat beyond the quotes."""
    # Far in the wings N(z) rounds to the same number for several strikes: keep the first.
    y, first = np.unique(ndtr(z), return_index=True)
    variance = variance[first]
    wings = y[0] * variance[0] + (1 - y[-1]) * variance[-1]
    return float(wings + stineman_integral(y, variance))


def variance_and_gamma_swaps(expiry: float, log_strikes: Array, vols: Array) -> tuple[float, float]:
    """Return the annualized variance swap and gamma swap of a smile of three or more strikes."""
    deviation = vols * np.sqrt(expiry)
    centre = -log_strikes / deviation
    variance = vols**2
    return (
        mean_with_flat_wings(centre - deviation / 2, variance),
        mean_with_flat_wings(centre + deviation / 2, variance),
    )
