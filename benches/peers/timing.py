"""The timing rule that every peer shares."""

import gc
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

Request = Mapping[str, Any]
Values = Sequence[float | None]
Job = Callable[[], Values]


@dataclass(frozen=True)
class Measurement:
    """The best wall time of a job, what the job computed, and who computed it."""

    seconds: float
    values: Values
    peer: str


def measure(peer: str, prepare: Callable[[], Job], repetitions: int) -> Measurement:
    """Return the best of `repetitions` timed runs, after one run to warm up.

    `prepare` builds a new job before each run, off the clock. Set-up therefore costs the peer
    nothing, and no cache survives from one run to the next.
    """
    values = prepare()()
    best = float("inf")
    for _ in range(repetitions):
        job = prepare()
        gc.disable()
        try:
            start = time.perf_counter()
            values = job()
            best = min(best, time.perf_counter() - start)
        finally:
            gc.enable()
    return Measurement(best, values, peer)
