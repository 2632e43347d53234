"""Rough Heston smiles on a flat curve from QuantLib's AnalyticRoughHestonEngine.

Request: hurst, nu, rho, lambda, xi, method ("pade" or "adams"), steps (for "adams"), and slices,
a list of {expiry, log_strikes}.
Values: the out-of-the-money prices, slice after slice, with null where the engine fails.
"""

import QuantLib as ql
from instruments import Expiry, heston_process, out_of_the_money_options, prices
from timing import Job, Measurement, Request, measure

REPETITIONS = 7

# The engine's defaults, which have to be spelled out to reach the argument after them.
# Padé uses the time steps too: it takes the fractional integral of h on that grid.
INTEGRATION_ORDER = 128
TIME_STEPS = 256

# Stands in for no mean reversion, as the model wants a positive kappa.
SMALLEST_KAPPA = 1e-12


def run(request: Request) -> Measurement:
    """Time the pricing of all slices."""
    method = request["method"]
    if method == "pade":
        approximation = ql.AnalyticRoughHestonEngine.Pade
        steps = TIME_STEPS
        label = "Padé (3,3)"
    elif method == "adams":
        approximation = ql.AnalyticRoughHestonEngine.AdamsPredictorCorrector
        steps = request["steps"]
        label = f"Adams, {steps} steps"
    else:
        raise ValueError(f"unknown method {method!r}: expected pade or adams")

    def prepare() -> Job:
        """Give each slice a new engine, which caches the transform across its strikes."""
        options = []
        for smile in request["slices"]:
            expiry = Expiry.from_years(smile["expiry"])
            process = heston_process(
                expiry,
                v0=request["xi"],
                kappa=request["lambda"] or SMALLEST_KAPPA,
                theta=request["xi"],
                sigma=request["nu"],
                rho=request["rho"],
            )
            model = ql.RoughHestonModel(process, request["hurst"])
            engine = ql.AnalyticRoughHestonEngine(model, INTEGRATION_ORDER, steps, approximation)
            options += out_of_the_money_options(expiry, smile["log_strikes"], engine)
        return lambda: prices(options)

    peer = f"QuantLib {ql.__version__} AnalyticRoughHestonEngine, {label}"
    return measure(peer, prepare, REPETITIONS)
