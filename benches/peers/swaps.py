"""Bid, mid and ask swap curves from a surface, then the leverage fit, in NumPy and SciPy.

Request: the columns expiry, strike, forward, bid and ask (implied vols) of two-sided quotes.
Values: the mid variance swaps by rising expiry, the mid gamma swaps, then H, ρν, λ, objective.
"""

import numpy as np
import scipy
from fukasawa import Array, variance_and_gamma_swaps
from leverage import fit_leverage
from timing import Measurement, Request, measure

REPETITIONS = 10
COLUMNS = ("expiry", "strike", "forward", "bid", "ask")


def swaps_and_fit(
    expiry: Array, strike: Array, forward: Array, bid: Array, ask: Array
) -> list[float]:
    """Compute all six swap curves, and fit the model to the two at mid."""
    expiries = np.unique(expiry)
    log_strike = np.log(strike / forward)
    sides = (bid, (bid + ask) / 2, ask)
    curves = np.empty((len(sides), 2, len(expiries)))
    for i, tau in enumerate(expiries):
        rows = np.flatnonzero(expiry == tau)
        for side, vols in enumerate(sides):
            curves[side, :, i] = variance_and_gamma_swaps(tau, log_strike[rows], vols[rows])
    variance, gamma = curves[1]
    return [*variance.tolist(), *gamma.tolist(), *fit_leverage(expiries, gamma / variance - 1)]


def run(request: Request) -> Measurement:
    """Time the swaps and the fit together."""
    columns = [np.array(request[name], dtype=np.float64) for name in COLUMNS]
    peer = f"NumPy {np.__version__} and SciPy {scipy.__version__}"
    return measure(peer, lambda: lambda: swaps_and_fit(*columns), REPETITIONS)
