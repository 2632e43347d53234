"""A Heston smile from QuantLib's AnalyticHestonEngine, at its default settings.

Request: v0, v_bar, lambda, eta, rho, expiry, log_strikes.
Values: the out-of-the-money prices.
"""

import QuantLib as ql
from instruments import Expiry, heston_process, out_of_the_money_options, prices
from timing import Job, Measurement, Request, measure

REPETITIONS = 20


def run(request: Request) -> Measurement:
    """Time the pricing of one smile."""
    expiry = Expiry.from_years(request["expiry"])

    def prepare() -> Job:
        """Build an engine and options that have priced nothing yet."""
        process = heston_process(
            expiry,
            v0=request["v0"],
            kappa=request["lambda"],
            theta=request["v_bar"],
            sigma=request["eta"],
            rho=request["rho"],
        )
        engine = ql.AnalyticHestonEngine(ql.HestonModel(process))
        options = out_of_the_money_options(expiry, request["log_strikes"], engine)
        return lambda: prices(options)

    return measure(f"QuantLib {ql.__version__} AnalyticHestonEngine", prepare, REPETITIONS)
