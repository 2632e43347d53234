"""Runs the notebooks whose inputs have changed, and leaves the results in build/notebooks."""

import hashlib
import json
import os
import re
import sys
from collections.abc import Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from tools.execute import execute
from tools.notebooks import all_notebooks, read_notebook
from tools.places import ROOT, write_by_rename
from tools.warm import library_fingerprint, warm

MARKET = re.compile(r'^\s*:dep .*"market"', re.MULTILINE)


@dataclass
class Job:
    """A notebook to run."""

    source: Path
    notebook: NotebookNode
    inputs: str
    market: bool

    @property
    def result(self) -> Path:
        """Where the executed copy goes."""
        return ROOT / "build/notebooks" / self.source.name

    def is_done(self) -> bool:
        """Whether the executed copy came from these inputs, without a failure."""
        try:
            record = json.loads(self.result.read_bytes())["metadata"]["affine_vol"]
            return bool(record["inputs"] == self.inputs and not record["failures"])
        except (OSError, ValueError, KeyError, TypeError):
            return False


def setting(name: str, default: int) -> int:
    """A positive whole number from the environment."""
    text = os.environ.get(name) or str(default)
    if not text.isdecimal() or int(text) < 1:
        sys.exit(f"{name}={text} is not allowed: it must be a whole number, at least 1")
    return int(text)


def files_fingerprint(*folders: Path) -> str:
    """A digest of the files in these folders that a notebook might read."""
    digest = hashlib.sha256()
    for folder in folders:
        for path in sorted(folder.rglob("*")):
            hidden = any(part.startswith(".") for part in path.relative_to(folder).parts)
            if path.is_file() and path.suffix != ".ipynb" and not hidden:
                with path.open("rb") as file:
                    digest.update(os.fsencode(path) + hashlib.file_digest(file, "sha256").digest())
    return digest.hexdigest()


def plan(sources: list[Path]) -> list[Job]:
    """Read the notebooks. Prose is not among their inputs, so editing it runs nothing again."""
    common = library_fingerprint() + files_fingerprint(ROOT / "notebooks", ROOT / "data/statistics")
    # `make data` has verified the market files, so it only matters which of them are there.
    folder = Path(os.environ.get("AFFINE_VOL_DATA") or ROOT / "data/market")
    data = sorted(map(str, folder.glob("*")))
    jobs = []
    for source in sources:
        notebook = read_notebook(source)
        code = [cell.source for cell in notebook.cells if cell.cell_type == "code"]
        market = any(MARKET.search(cell) for cell in code)
        inputs = json.dumps([common, data if market else "", code])
        jobs.append(Job(source, notebook, hashlib.sha256(inputs.encode()).hexdigest(), market))
    return jobs


def run(job: Job, timeout: int) -> str:
    """Run one notebook and say how it went. Failures are for the figure check to report."""
    failures = execute(job.notebook, job.source.parent, timeout)
    record = job.notebook.metadata["affine_vol"]
    record["inputs"] = job.inputs
    write_by_rename(job.result, nbformat.writes(job.notebook) + "\n")
    verdict = "".join(f", {failure['kind']} in cell {failure['cell']}" for failure in failures)
    return f"{job.source.stem}: {record['seconds']:.0f} s{verdict}"


def run_all(jobs: list[Job], workers: int, timeout: int) -> Iterator[str]:
    """Run the jobs in order. None is queued before a worker is free, so an interrupt ends it."""
    waiting = iter(jobs)
    running: set[Future[str]] = set()
    with ProcessPoolExecutor(workers) as pool:
        while running := running | {
            pool.submit(run, job, timeout) for job in islice(waiting, workers - len(running))
        }:
            finished, running = wait(running, return_when=FIRST_COMPLETED)
            yield from (future.result() for future in finished)


def main(names: list[str]) -> None:
    """Run the named notebooks, or all."""
    folder = ROOT / "notebooks"
    sources = [folder / f"{Path(name).name.removesuffix('.ipynb')}.ipynb" for name in names]
    jobs = [job for job in plan(sources or all_notebooks()) if not job.is_done()]
    if not jobs:
        print("The notebooks are up to date.")
        return
    workers = setting("AFFINE_VOL_JOBS", min(os.cpu_count() or 1, 4))
    timeout = setting("AFFINE_VOL_TIMEOUT", 900)
    warm(market=any(job.market for job in jobs))
    print(f"Running {len(jobs)} notebook(s), {workers} at a time (about 30 s each)", flush=True)
    try:
        # The course's later notebooks are the slow ones, and no core should wait at the end.
        for count, line in enumerate(run_all(jobs[::-1], workers, timeout), start=1):
            print(f"  [{count}/{len(jobs)}] {line}", flush=True)
    except KeyboardInterrupt:
        sys.exit("Interrupted. The next run starts with the notebooks that are left.")


if __name__ == "__main__":
    main(sys.argv[1:])
