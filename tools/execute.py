"""Runs one notebook in the real kernel, and notices every way in which a cell can fail.

The kernel reports a cell that panics, or returns `Err` through `?`, as a success. It does forget
the variables that such a cell defined. So each cell is given a marker variable, and the kernel is
then asked whether it still knows it.
"""

import os
import re
import tempfile
import time
from pathlib import Path
from typing import TypedDict

import nbformat
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, CellTimeoutError, DeadKernelError
from nbformat import NotebookNode

COLOUR = re.compile(r"\x1b\[[0-9;]*m")
BUILD_LINE = re.compile(r"^ *(Compiling|Blocking|Downloading|Downloaded) .*\n?", re.MULTILINE)
# Kernel commands must come first in a cell; only blank lines and comments may stand among them.
COMMANDS = re.compile(r"(?:(?:[ \t]*(?://.*)?\n)*[ \t]*:.*(?:\n|$))*")


class Failure(TypedDict):
    """A failed cell, counted from 1."""

    cell: int
    kind: str
    message: str


def text_of(cell: NotebookNode) -> str:
    """All that a cell printed or displayed as plain text."""
    parts = (
        output.get("text")
        or "\n".join(output.get("traceback", []))
        or output.get("data", {}).get("text/plain", "")
        for output in cell.outputs
    )
    return COLOUR.sub("", "\n".join(parts))


def kernel_knows(client: NotebookClient, variable: str) -> bool:
    """Ask the kernel for its variables, in a cell that is not kept."""
    question = nbformat.v4.new_code_cell(":vars")
    client.nb.cells.append(question)
    try:
        client.execute_cell(question, len(client.nb.cells) - 1)
    finally:
        client.nb.cells.pop()
    return variable in text_of(question)


def run_cell(client: NotebookClient, index: int) -> tuple[str, str] | None:
    """Run a code cell. If it fails, give the kind of failure and its message."""
    cell = client.nb.cells[index]
    source, marker = cell.source, f"_cell_{index}_finished"
    commands = COMMANDS.match(source)
    start = commands.end() if commands else 0
    marked = bool(source[start:].strip())
    if marked:
        cell.source = f"{source[:start]}let {marker}: bool = true; {source[start:]}"
    try:
        client.execute_cell(cell, index)
        finished = not marked or kernel_knows(client, marker)
    except CellTimeoutError:
        return "time-out", f"no result after {client.timeout} s"
    except DeadKernelError:
        return "dead kernel", "the kernel ended while the cell ran"
    except CellExecutionError:
        text = text_of(cell).replace(f"let {marker}: bool = true; ", "")
        return ("dead kernel" if "Subprocess terminated" in text else "compile error"), text
    finally:
        cell.source = source
    shown = (output.get("data", {}).get("text/plain", "") for output in cell.outputs)
    if finished and not any(text.startswith("Err(") for text in shown):
        return None
    text = text_of(cell).strip() or "the cell stopped early, and the kernel lost its message"
    return ("panic" if "panicked" in text else "Err"), text


def tidy(notebook: NotebookNode) -> None:
    """Number the cells as a reader would see them, and drop cargo's progress from the outputs."""
    code = (cell for cell in notebook.cells if cell.cell_type == "code")
    for count, cell in enumerate((cell for cell in code if cell.execution_count), start=1):
        cell.execution_count = count
        for output in cell.outputs:
            if output.output_type == "execute_result":
                output.execution_count = count
            if output.output_type == "stream" and output.name == "stderr":
                output.text = BUILD_LINE.sub("", output.text)
        cell.outputs = [output for output in cell.outputs if output.get("text") != ""]


def execute(
    notebook: NotebookNode, folder: Path, timeout: int, environment: dict[str, str] | None = None
) -> list[Failure]:
    """Run the notebook in `folder`, up to its first failure, and record the run in its metadata."""
    started = time.monotonic()
    failures: list[Failure] = []
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.outputs, cell.execution_count = [], None
    client = NotebookClient(
        notebook,
        kernel_name="rust",
        timeout=timeout,
        startup_timeout=600,
        force_raise_errors=True,
        record_timing=False,
        coalesce_streams=True,
        shutdown_kernel="immediate",
        resources={"metadata": {"path": str(folder)}},
    )
    client.reset_execution_trackers()
    # Progress lines depend on the machine's speed, and have no place in a stored notebook.
    variables = os.environ | {"AFFINE_VOL_PROGRESS": "0"} | (environment or {})
    with tempfile.TemporaryFile() as log:
        try:
            with client.setup_kernel(env=variables, stdout=log, stderr=log):
                for index, cell in enumerate(notebook.cells):
                    if cell.cell_type == "code" and (failure := run_cell(client, index)):
                        kind, message = failure
                        failures.append({"cell": index + 1, "kind": kind, "message": message})
                        break
        except RuntimeError as error:
            log.seek(0)
            message = f"{error}\n{log.read().decode(errors='replace')[-2000:]}"
            failures.append({"cell": 1, "kind": "dead kernel", "message": message})
    tidy(notebook)
    seconds = round(time.monotonic() - started, 1)
    notebook.metadata["affine_vol"] = {"version": 1, "seconds": seconds, "failures": failures}
    return failures
