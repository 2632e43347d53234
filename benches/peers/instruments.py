"""QuantLib processes and options for spot 1, zero rates and an expiry given in years."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import QuantLib as ql

TODAY = ql.Date(15, ql.February, 2023)
DAY_COUNTERS = ((365.25, ql.Actual36525()), (365.0, ql.Actual365Fixed()), (364.0, ql.Actual364()))


@dataclass(frozen=True)
class Expiry:
    """A date, and the day counter under which it lies the wanted number of years ahead."""

    date: ql.Date
    day_counter: ql.DayCounter

    @classmethod
    def from_years(cls, years: float) -> "Expiry":
        """Find the date exactly `years` ahead, or raise ValueError if no day counter has one."""
        for days_in_year, day_counter in DAY_COUNTERS:
            days = round(years * days_in_year)
            if days > 0 and math.isclose(days / days_in_year, years, rel_tol=1e-12):
                return cls(TODAY + days, day_counter)
        raise ValueError(
            f"expiry {years} is not a positive whole number of days over 365.25, 365 or 364"
        )


def heston_process(
    expiry: Expiry, *, v0: float, kappa: float, theta: float, sigma: float, rho: float
) -> ql.HestonProcess:
    """Build a process that measures time with the day counter of `expiry`."""
    ql.Settings.instance().evaluationDate = TODAY
    zero_rate = ql.YieldTermStructureHandle(ql.FlatForward(TODAY, 0.0, expiry.day_counter))
    spot = ql.QuoteHandle(ql.SimpleQuote(1.0))
    return ql.HestonProcess(zero_rate, zero_rate, spot, v0, kappa, theta, sigma, rho)


def out_of_the_money_options(
    expiry: Expiry, log_strikes: Sequence[float], engine: ql.PricingEngine
) -> list[ql.VanillaOption]:
    """Build puts below the spot and calls from it upward, all sharing `engine`."""
    exercise = ql.EuropeanExercise(expiry.date)
    options = []
    for k in log_strikes:
        kind = ql.Option.Put if k < 0 else ql.Option.Call
        option = ql.VanillaOption(ql.PlainVanillaPayoff(kind, math.exp(k)), exercise)
        option.setPricingEngine(engine)
        options.append(option)
    return options


def prices(options: Sequence[ql.VanillaOption]) -> list[float | None]:
    """Price each option, with None where the engine throws or gives no finite number."""
    values: list[float | None] = []
    for option in options:
        try:
            value = option.NPV()
        except RuntimeError:
            value = math.nan
        values.append(value if math.isfinite(value) else None)
    return values
