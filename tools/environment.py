"""Creates one of the pinned Python environments in the cache, unless it is up to date.

This runs on the user's own Python, so it uses the standard library alone.
"""

import fcntl
import os
import subprocess
import sys
import venv
from pathlib import Path

REQUIREMENTS = Path(__file__).resolve().parent / "requirements"
OLDEST_PYTHON = (3, 11)


def main(name: str) -> None:
    """Install `requirements/NAME.txt`, with the versions in `requirements/pins.txt`."""
    if sys.version_info < OLDEST_PYTHON:
        sys.exit("The course needs Python 3.11 or later. Name one with `make PYTHON=python3.11`.")
    cache = Path(os.environ["AFFINE_VOL_CACHE"])
    if cache.resolve().is_relative_to(REQUIREMENTS.parents[1]):
        # Cargo would take the kernel's crates for stray members of the project's workspace.
        sys.exit(f"AFFINE_VOL_CACHE={cache} is not allowed: it must be outside the checkout.")
    folder = cache / f"python-{name}"
    wanted, pins = REQUIREMENTS / f"{name}.txt", REQUIREMENTS / "pins.txt"
    description = sys.version + wanted.read_text() + pins.read_text()
    stamp, python = folder / "installed", folder / "bin/python"
    folder.parent.mkdir(parents=True, exist_ok=True)
    with folder.with_suffix(".lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if python.exists() and stamp.exists() and stamp.read_text() == description:
            return
        print(f"Installing the Python packages for '{name}' (under a minute)", flush=True)
        venv.create(folder, clear=True, symlinks=True, with_pip=True)
        pip = [str(python), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
        if subprocess.run([*pip, "-r", wanted.name, "-c", pins.name], cwd=REQUIREMENTS).returncode:
            sys.exit(f"pip could not install the packages in tools/requirements/{wanted.name}.")
        stamp.write_text(description)


if __name__ == "__main__":
    main(sys.argv[1])
