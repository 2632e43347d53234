"""Signs the course's notebooks, as JupyterLab hides the stored figures of unsigned ones."""

import contextlib

from nbformat.sign import NotebookNotary

from tools.notebooks import all_notebooks, read_notebook


def main() -> None:
    """Sign each notebook that can be read. JupyterLab is where the others get mended."""
    notary = NotebookNotary()
    for path in all_notebooks():
        with contextlib.suppress(SystemExit):
            notary.sign(read_notebook(path))


if __name__ == "__main__":
    main()
