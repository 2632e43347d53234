"""Times HQE inside a notebook, for the benchmark. It speaks the peers' JSON protocol."""

import contextlib
import json
import sys

import nbformat

from tools.execute import execute, text_of
from tools.places import ROOT
from tools.warm import warm

CELL = """\
:dep affine-vol = {{ path = ".." }}
use affine_vol::prelude::*;
let model = RoughHeston {{ hurst: 0.05, nu: 0.0, rho: -0.65, lambda: 0.0 }}
    .with_eta(0.8)?
    .with_curve(ForwardCurve::flat(0.025))?;
let mut best: f64 = f64::INFINITY;
for _ in 0..3 {{
    let start = std::time::Instant::now();
    let run = Hqe {{ steps: {steps}, paths: {paths}, seed: 1 }};
    with_threads(1, || run.plain_smile(&model, 1.0, &[-0.2, 0.0, 0.04, 0.2]))??;
    best = best.min(start.elapsed().as_secs_f64());
}}
best"""


def main() -> None:
    """Read the size of the run from standard input, and print its best time."""
    cell = nbformat.v4.new_code_cell(CELL.format(**json.load(sys.stdin)))
    with contextlib.redirect_stdout(sys.stderr):
        warm(market=False)
    for failure in execute(nbformat.v4.new_notebook(cells=[cell]), ROOT / "notebooks", 600):
        sys.exit(failure["message"])
    name = "affine-vol in a notebook, one thread"
    json.dump({"seconds": float(text_of(cell)), "values": [], "peer": name}, sys.stdout)


if __name__ == "__main__":
    main()
