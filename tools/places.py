"""Where things are kept. The Makefile sets the environment variables read here."""

import os
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
CACHE = Path(os.environ["AFFINE_VOL_CACHE"])
EVCXR = Path(os.environ["AFFINE_VOL_EVCXR"])
KERNELS = CACHE / "kernels"


def write_by_rename(path: Path, text: str) -> None:
    """Replace a file whole, so that an interruption leaves the old one."""
    path.parent.mkdir(parents=True, exist_ok=True)
    part = path.with_name(f"{path.name}.{os.getpid()}.part")
    part.write_text(text, encoding="utf-8")
    part.replace(path)
