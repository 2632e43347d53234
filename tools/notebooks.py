"""Finds and reads the course's notebooks."""

import sys
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from tools.places import ROOT


def all_notebooks() -> list[Path]:
    """Every notebook in notebooks/, in the order of the course."""
    paths = (ROOT / "notebooks").glob("*.ipynb")
    return sorted(path for path in paths if not path.name.startswith("."))


def read_notebook(path: Path) -> NotebookNode:
    """Read a notebook, or end the program with the reason why it is not one."""
    try:
        notebook: NotebookNode = nbformat.reads(path.read_text(encoding="utf-8-sig"), as_version=4)
        if not all(isinstance(cell.source, str) and cell.cell_type for cell in notebook.cells):
            raise ValueError("a cell has no text")
    except (OSError, ValueError, AttributeError, TypeError, nbformat.ValidationError) as error:
        sys.exit(f"notebooks/{path.name} cannot be read as a notebook: {error}")
    return notebook
