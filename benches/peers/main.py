"""Run one benchmark peer on one thread: a JSON request on stdin, a JSON answer on stdout.

The request's "case" is "heston", "rough", "swaps" or "hqe". The module of that name lists the
other keys and the meaning of the values. The answer is
``{"seconds": best wall time of one job, "values": [...], "peer": description}``.
"""

import dataclasses
import importlib
import json
import os
import sys

CASES = ("heston", "rough", "swaps", "hqe")
THREAD_VARIABLES = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
)


def main() -> None:
    """Answer the request on stdin."""
    request = json.load(sys.stdin)
    case = request.get("case")
    if case not in CASES:
        sys.exit(f"unknown case {case!r}: expected one of {', '.join(CASES)}")

    # BLAS reads these as it loads, so the peer is imported only after they are set.
    os.environ.update(dict.fromkeys(THREAD_VARIABLES, "1"))
    measurement = importlib.import_module(case).run(request)
    print(json.dumps(dataclasses.asdict(measurement), allow_nan=False))


if __name__ == "__main__":
    main()
