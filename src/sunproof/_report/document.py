"""A report as plain text in blocks. The PDF and the HTML lay out the same one."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from sunproof._evidence.record import Verdict
from sunproof._evidence.summary import colour_of, label

from .wording import NOT_STATED

Tone = Literal["plain", "green", "red", "absent", "strong", "code"]


@dataclass(frozen=True)
class Cell:
    text: str
    tone: Tone = "plain"
    # In small print under the text.
    note: str = ""


def stated(text: object) -> Cell:
    return Cell(str(text)) if text else Cell(NOT_STATED, "absent")


def verdict_cell(verdict: Verdict, note: str = "") -> Cell:
    tones: dict[str | None, Tone] = {"green": "green", "red": "red", None: "absent"}
    return Cell(label(verdict), tones[colour_of(verdict)], note)


@dataclass(frozen=True)
class Heading:
    text: str
    level: int = 1
    kind: str = "heading"


@dataclass(frozen=True)
class Paragraph:
    text: str
    small: bool = False
    # It introduces what follows, and stays on that page.
    leads: bool = False
    kind: str = "paragraph"


@dataclass(frozen=True)
class Bullets:
    lines: Sequence[str]
    kind: str = "bullets"


@dataclass(frozen=True)
class Facts:
    pairs: Sequence[tuple[str, Cell]]
    kind: str = "facts"


@dataclass(frozen=True)
class Table:
    """A table. Its `columns` are the headings, each with its share of the width in %."""

    columns: Sequence[tuple[str, int]]
    rows: Sequence[Sequence[Cell]]
    kind: str = "table"


@dataclass(frozen=True)
class Plot:
    """A plot with its caption. `file` is its key among the pictures."""

    file: str
    caption: str
    kind: str = "plot"


@dataclass(frozen=True)
class Signature:
    """An empty space for a signature."""

    kind: str = "signature"


Block = Heading | Paragraph | Bullets | Facts | Table | Plot | Signature


@dataclass(frozen=True)
class Document:
    title: str
    id: str
    laboratory: Cell
    watermarks: Sequence[str]
    # Item, class and verdict.
    headline: Sequence[tuple[str, Cell]]
    front: Sequence[Block]
    # Why it is only a draft.
    reasons: Sequence[str]
    body: Sequence[Block]
