"""Compiles the library into the kernels' template, once for each change to it."""

import fcntl
import hashlib
import json
import os
import subprocess
import sys
import time

import nbformat

from tools import kernel
from tools.execute import execute
from tools.places import ROOT, write_by_rename


def library_fingerprint() -> str:
    """A digest of all that decides what the library computes."""
    digest = hashlib.sha256(subprocess.check_output(["rustc", "--version"], cwd=ROOT))
    digest.update(kernel.CARGO_CONFIG.encode())
    for path in [ROOT / "Cargo.toml", ROOT / "Cargo.lock", *sorted((ROOT / "src").rglob("*.rs"))]:
        digest.update(str(path.relative_to(ROOT)).encode() + path.read_bytes())
    return digest.hexdigest()


def compile_library(features: list[str]) -> None:
    """Use the library in a kernel that builds in the template."""
    cell = (
        f':dep affine-vol = {{ path = "..", features = {json.dumps(features)} }}\n'
        "let grid = affine_vol::prelude::linspace(0.0, 1.0, 3);"
    )
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(cell)])
    for failure in execute(notebook, ROOT / "notebooks", 3600, {kernel.WARMING: "1"}):
        sys.exit(f"The library does not compile in the kernel:\n{failure['message']}")


def warm(market: bool = True) -> None:
    """Make sure that a kernel started now finds the library compiled."""
    kernel.install()
    # Cargo goes by the sources' times, so a fresh checkout of the same text is compiled again.
    touched = max(path.stat().st_mtime_ns for path in (ROOT / "src").rglob("*.rs"))
    built = f"{ROOT} {library_fingerprint()} {touched}"
    wanted = {f"{built} {name}": name for name in (["plain", "market"] if market else ["plain"])}
    if wanted.keys() <= set(kernel.stamp_of(kernel.TEMPLATE).splitlines()):
        return
    writing = kernel.lock("template", fcntl.LOCK_EX)
    done = [line for line in kernel.stamp_of(kernel.TEMPLATE).splitlines() if built in line]
    for line, name in wanted.items():
        if line in done:
            continue
        cold = "about 3 minutes" if name == "market" else "about a minute"
        what = "with polars" if name == "market" else "without polars"
        print(f"Compiling the library for the kernel, {what} ({cold} the first time)", flush=True)
        started = time.monotonic()
        (kernel.TEMPLATE / kernel.STAMP).unlink(missing_ok=True)
        compile_library(["market"] if name == "market" else [])
        done.append(line)
        write_by_rename(kernel.TEMPLATE / kernel.STAMP, "\n".join(done))
        print(f"  compiled in {time.monotonic() - started:.0f} s", flush=True)
    os.close(writing)


if __name__ == "__main__":
    warm()
