"""The type of a command or a reply that a rig file spells out."""

from typing import Annotated

from pydantic import AfterValidator


def _one_line(text: str) -> str:
    if not (text and text.isascii() and text.isprintable()):
        raise ValueError("must be one line of printable ASCII characters")
    return text


Line = Annotated[str, AfterValidator(_one_line)]
