"""Starts evcxr_jupyter in a build folder of its own that is already warm.

A build folder serves one kernel at a time. So the library is compiled once, into a template, and
each kernel takes the first free slot, which is a copy of it.
"""

import fcntl
import itertools
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

from tools.places import CACHE, EVCXR, KERNELS, ROOT, write_by_rename

TEMPLATE = KERNELS / "template"
STAMP = "affine-vol-stamp"
# Set for the kernel that compiles into the template.
WARMING = "AFFINE_VOL_WARMING"

# The library is built as in a release. Dependencies that do no arithmetic, polars above all,
# compile several times faster unoptimised.
OPTIMISED = [
    "affine-vol",
    "implied-vol",
    "libm",
    "mittagleffler",
    "num-complex",
    "spec_math",
    "chacha20",
    "rand",
    "rand_distr",
    "miniz_oxide",
]
CARGO_CONFIG = "".join(
    f'[profile.dev.package."{name}"]\nopt-level = {level}\n'
    "debug-assertions = false\noverflow-checks = false\nincremental = false\n"
    for name, level in [("*", 0), *((name, 3) for name in OPTIMISED)]
)

# Folders of the standard library's sources that no cell's types depend on.
UNUSED = ["stdarch", "portable-simd", "compiler-builtins", "backtrace", "coretests", "alloctests"]

# The kernel never reads the project's Cargo.lock, and prunes its own as it starts. The prelude
# runs after that, so the copy is in place when the notebook's `:dep` resolves its versions.
# Its `?` is for another quirk: the first cell to use one would show a figure as plain text.
EVCXR_CONFIG = '''[evcxr]
opt_level = "1"
prelude = """{
    let var = |name| std::path::PathBuf::from(std::env::var_os(name).unwrap_or_default());
    let _ = std::fs::copy(var("AFFINE_VOL_LOCK"), var("EVCXR_TMPDIR").join("Cargo.lock"));
    std::env::current_dir()?;
};"""
'''


def install() -> None:
    """Register the kernel for this checkout, in the folder that JUPYTER_PATH names."""
    environment = {"AFFINE_VOL_CACHE": CACHE, "AFFINE_VOL_EVCXR": EVCXR, "PYTHONPATH": ROOT}
    spec = {
        "argv": [sys.executable, "-m", "tools.kernel", "{connection_file}"],
        "display_name": "Rust",
        "language": "rust",
        "interrupt_mode": "message",
        "env": {name: str(value) for name, value in environment.items()},
    }
    write_by_rename(ROOT / "build/jupyter/kernels/rust/kernel.json", json.dumps(spec, indent=1))
    write_by_rename(KERNELS / ".cargo/config.toml", CARGO_CONFIG)
    write_by_rename(KERNELS / "config/evcxr.toml", EVCXR_CONFIG)


def lock(name: str, mode: int) -> int:
    """Take a lock that lasts until it is closed or the kernel ends."""
    descriptor = os.open(KERNELS / f"{name}.lock", os.O_CREAT | os.O_RDWR)
    try:
        fcntl.flock(descriptor, mode)
    except OSError:
        os.close(descriptor)
        raise
    os.set_inheritable(descriptor, True)
    return descriptor


def stamp_of(folder: Path) -> str:
    """What was compiled into a build folder; nothing, if that did not finish."""
    stamp = folder / STAMP
    return stamp.read_text(encoding="utf-8") if stamp.exists() else ""


def free_slot() -> Path:
    """Lock the first slot that no kernel is using."""
    for number in itertools.count(1):
        try:
            lock(f"slot-{number}", fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            continue
        return KERNELS / f"slot-{number}"
    raise AssertionError("the count has no end")


def refresh(slot: Path) -> None:
    """Make the slot a copy of the template, unless it is one."""
    reading = lock("template", fcntl.LOCK_SH)
    stamp = stamp_of(TEMPLATE)
    if stamp and stamp != stamp_of(slot):
        part = slot.with_suffix(".part")
        for old in (part, slot):
            shutil.rmtree(old, ignore_errors=True)
        subprocess.run(["cp", "-a", TEMPLATE, part], check=True)
        part.rename(slot)
    os.close(reading)


def standard_library(target_libdir: Path) -> Path | None:
    """A copy of Rust's own sources without the parts that only slow the kernel's start.

    The kernel parses them twice to infer types, and most of that goes on processor intrinsics.
    """
    sources = target_libdir.parents[1] / "src/rust/library"
    if not (sources / "core").is_dir():
        return None
    version = subprocess.check_output(["rustc", "--version"], text=True).split()[1]
    copy = KERNELS / f"library-{version}"
    copying = lock("library", fcntl.LOCK_EX)
    if not copy.exists():
        part = KERNELS / "library.part"
        shutil.rmtree(part, ignore_errors=True)
        shutil.copytree(sources, part, ignore=lambda at, _: UNUSED if at == str(sources) else [])
        part.rename(copy)
    os.close(copying)
    return copy


def main() -> None:
    """Become the kernel."""
    folder = TEMPLATE
    if WARMING not in os.environ:
        folder = free_slot()
        refresh(folder)
    folder.mkdir(exist_ok=True)
    os.environ["EVCXR_TMPDIR"] = str(folder)
    os.environ["EVCXR_CONFIG_DIR"] = str(KERNELS / "config")
    os.environ["AFFINE_VOL_LOCK"] = str(ROOT / "Cargo.lock")
    # The kernel rewrites any kernel specification that it finds on this path, so it finds none.
    os.environ["JUPYTER_PATH"] = str(KERNELS / "config")
    # A cell finds Rust's standard library by a relative path that is wrong by one level, which
    # goes unnoticed only in folders as shallow as /tmp.
    search = "DYLD_FALLBACK_LIBRARY_PATH" if sys.platform == "darwin" else "LD_LIBRARY_PATH"
    library = subprocess.check_output(["rustc", "--print", "target-libdir"], text=True).strip()
    os.environ[search] = os.pathsep.join(filter(None, [library, os.environ.get(search)]))
    if "RUST_SRC_PATH" not in os.environ and (sources := standard_library(Path(library))):
        os.environ["RUST_SRC_PATH"] = str(sources)
    # Make's job server is not passed on, and cargo would warn of that.
    for name in ("MAKEFLAGS", "MFLAGS"):
        os.environ.pop(name, None)
    os.execv(EVCXR, [str(EVCXR), "--control_file", sys.argv[1]])


if __name__ == "__main__":
    main()
