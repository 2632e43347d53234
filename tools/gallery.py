"""The site's gallery: each figure of the lectures, with a link to the cell that recomputes it.

A cell names its figure in its metadata, as in `"lecture_figure": "MTH 3"`.
"""

import html
import re
from base64 import b64encode
from dataclasses import dataclass
from urllib.parse import quote

from nbformat import NotebookNode

LECTURES = {
    "MTH": "MTH 9875 The Volatility Surface, Lecture 3: Affine models",
    "QM": "QuantMinds Rough Volatility Workshop, Lecture 3",
    "AFV": "Slides on computing in affine forward variance models",
}
INTRODUCTION = """\
# Gallery

The figures of Jim Gatheral's lectures, as the notebooks recompute them. Numbers are the lectures'
own, and letters stand for figures that have no number there.
"""


@dataclass
class Picture:
    """A lecture's figure, and where the course draws it."""

    lecture: str
    number: str
    notebook: str
    title: str
    svg: str

    @property
    def anchor(self) -> str:
        """The fragment that leads to the cell."""
        return re.sub(r"\W+", "-", f"figure {self.lecture} {self.number}".lower())

    def card(self) -> str:
        """The picture as a link."""
        name = html.escape(f"Figure {self.number}")
        source = f"data:image/svg+xml;base64,{b64encode(self.svg.encode()).decode()}"
        return (
            f'<a href="notebooks/{quote(self.notebook)}.html#{self.anchor}">'
            f'<img src="{source}" alt=""><b>{name}</b> in {html.escape(self.title)}</a>'
        )


def picture_of(cell: NotebookNode, notebook: str, title: str) -> Picture | None:
    """The lecture's figure that a cell has drawn, if any."""
    label = " ".join(str(cell.metadata.get("lecture_figure", "")).split())
    lecture, _, number = label.rpartition(" ")
    for output in cell.get("outputs", []):
        if label and (svg := output.get("data", {}).get("image/svg+xml")):
            return Picture(lecture, number, notebook, title, svg)
    return None


def gallery(pictures: list[Picture]) -> str:
    """The page, in Markdown."""
    page = INTRODUCTION
    for lecture in dict.fromkeys([*LECTURES, *(picture.lecture for picture in pictures)]):
        own = [picture for picture in pictures if picture.lecture == lecture]
        own.sort(key=lambda one: (not one.number.isdecimal(), len(one.number), one.number))
        if own:
            heading = re.sub(r"([^\w ])", r"\\\1", LECTURES.get(lecture, lecture or "Others"))
            cards = "\n".join(picture.card() for picture in own)
            page += f'\n## {heading}\n\n<div class="gallery">\n{cards}\n</div>\n'
    return page
