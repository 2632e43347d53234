"""What the site is built from."""

import nbformat
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

from tools.gallery import gallery
from tools.pages import stage, stage_notebook

NUMBERS = "application/vnd.affine-vol+json"


def drawing(private, **metadata):
    data = {"image/svg+xml": "<svg/>", NUMBERS: {"private": private}}
    return new_code_cell("figure", outputs=[new_output("display_data", data)], metadata=metadata)


def staged(tmp_path, *cells):
    source, folder = tmp_path / "my own.ipynb", tmp_path / "staged"
    folder.mkdir()
    nbformat.write(new_notebook(cells=list(cells)), source)
    pictures = stage_notebook(source, folder)
    return nbformat.read(folder / source.name, 4).cells, pictures


def test_the_gallery_has_every_figure_of_the_lectures(tmp_path):
    stage(tmp_path / "site")
    page = (tmp_path / "site/gallery.md").read_text(encoding="utf-8")
    numbers = {"mth": [*range(1, 14), *"abc"], "qm": range(1, 7), "afv": range(1, 8)}
    for lecture, own in numbers.items():
        assert all(f'#figure-{lecture}-{number}"' in page for number in own)


def test_single_quotes_are_not_published_and_solutions_are_folded(tmp_path):
    private, solution = drawing(True, lecture_figure="QM 9"), drawing(False, tags=["solution"])
    [title, private, solution], pictures = staged(tmp_path, private, solution)
    assert "my own" in title.source
    assert not private.outputs and not pictures
    assert solution.outputs and solution.metadata.tags == ["hide-cell"]


def test_a_lecturers_text_stays_text(tmp_path):
    cells = new_markdown_cell("# A <b> & c"), drawing(False, lecture_figure="Week <i> 1")
    page = gallery(staged(tmp_path, *cells)[1])
    assert "A &lt;b&gt; &amp; c" in page and r"## Week \<i\>" in page
    assert 'href="notebooks/my%20own.html#figure-week-i-1"' in page
