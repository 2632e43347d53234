"""Builds the course as static pages in build/site, with Sphinx and MyST-NB.

Nothing is run: the pages show the outputs stored in notebooks/, less any with market data.
"""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from tools.gallery import Picture, gallery, picture_of
from tools.notebooks import all_notebooks, read_notebook
from tools.places import ROOT

SETTINGS = {
    "project": "affine-vol",
    "extensions": ["myst_nb", "sphinx-mathjax-offline"],
    "nb_execution_mode": "off",
    "nb_output_stderr": "remove",
    "myst_enable_extensions": ["amsmath", "dollarmath"],
    "myst_dmath_double_inline": True,
    "myst_heading_anchors": 3,
    "suppress_warnings": ["misc.highlighting_failure"],
    "html_theme": "furo",
    "html_title": "affine-vol",
    "html_static_path": ["static"],
    "html_css_files": ["pages.css"],
    "html_copy_source": False,
    "html_show_copyright": False,
}
FOLDED = {"code_prompt_show": "Show the solution", "code_prompt_hide": "Hide the solution"}


def title_of(notebook: NotebookNode) -> str | None:
    """The notebook's first top-level heading."""
    prose = (cell.source for cell in notebook.cells if cell.cell_type == "markdown")
    lines = (line for source in prose for line in source.splitlines())
    return next((line[2:].strip() for line in lines if line.startswith("# ")), None)


def is_private(output: NotebookNode) -> bool:
    """Whether a figure draws single quotes, as one saved from JupyterLab may."""
    numbers = output.get("data", {}).get("application/vnd.affine-vol+json", {})
    return bool((json.loads(numbers) if isinstance(numbers, str) else numbers).get("private"))


def stage_notebook(source: Path, folder: Path) -> list[Picture]:
    """Copy a notebook, with its solutions folded and an anchor at each lecture figure."""
    notebook, pictures = read_notebook(source), []
    title = title_of(notebook)
    cells = [] if title else [nbformat.v4.new_markdown_cell(f"# `{source.stem}`")]
    for cell in notebook.cells:
        if any(map(is_private, cell.get("outputs", []))):
            cell.outputs = []
        if picture := picture_of(cell, source.stem, title or source.stem):
            pictures.append(picture)
            cells.append(nbformat.v4.new_markdown_cell(f'<div id="{picture.anchor}"></div>'))
        if "solution" in cell.metadata.get("tags", []):
            cell.metadata = {"tags": ["hide-cell"], "mystnb": FOLDED}
        cells.append(cell)
    language = {"language_info": {"name": "rust", "file_extension": ".rs"}}
    for number, cell in enumerate(cells):
        cell.id = f"cell-{number}"
    nbformat.write(nbformat.v4.new_notebook(cells=cells, metadata=language), folder / source.name)
    return pictures


def contents(caption: str, pages: str) -> str:
    """A section of the navigation bar."""
    return f"\n```{{toctree}}\n:hidden:\n:glob:\n:caption: {caption}\n\n{pages}\n```\n"


def stage(folder: Path) -> None:
    """Lay out Sphinx's sources as in the checkout, so that relative links hold."""
    shutil.copytree(ROOT / "docs", folder / "docs")
    # Sphinx publishes only the files that a page shows, such as an image beside a notebook.
    others = shutil.ignore_patterns("*.ipynb", "*.md", "*.rst", ".*")
    shutil.copytree(ROOT / "notebooks", folder / "notebooks", ignore=others)
    (folder / "static").mkdir()
    shutil.copy(ROOT / "tools/pages.css", folder / "static")
    pictures = [
        one for path in all_notebooks() for one in stage_notebook(path, folder / "notebooks")
    ]
    navigation = contents("Course", "notebooks/*\ngallery") + contents("Manual", "docs/*")
    files = {
        "index.md": (ROOT / "README.md").read_text(encoding="utf-8") + navigation,
        "gallery.md": gallery(pictures),
        "conf.py": "".join(f"{name} = {value!r}\n" for name, value in SETTINGS.items()),
    }
    for name, text in files.items():
        (folder / name).write_text(text, encoding="utf-8")
    # GitHub and rustdoc read `rust,no_run` as Rust; Sphinx does not.
    for page in folder.rglob("*.md"):
        text = page.read_text(encoding="utf-8").replace("```rust,no_run", "```rust")
        page.write_text(text, encoding="utf-8")


def main() -> None:
    """Build beside the old site, and replace it only if that succeeds."""
    work, site = ROOT / "build/site.part", ROOT / "build/site"
    print("Building the site (about 20 s)", flush=True)
    shutil.rmtree(work, ignore_errors=True)
    stage(work / "source")
    folders = ["--doctree-dir", work / "doctrees", work / "source", work / "html"]
    if subprocess.run([sys.executable, "-m", "sphinx", "--quiet", *map(str, folders)]).returncode:
        sys.exit("Sphinx could not build the site.")
    if site.exists():
        site.rename(work / "old")
    (work / "html").rename(site)
    shutil.rmtree(work)
    print("The site is in build/site; open build/site/index.html")


if __name__ == "__main__":
    main()
