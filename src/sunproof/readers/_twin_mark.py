"""Finds the mark that a twin puts on its files, wherever an edit has moved it."""

import re

# A real simulator's file may shout SIMULATED SUNLIGHT.
_OF_REAL_LIGHT = r"[ _-]+(?i:(?:1[ -]?|one[ -])?sun|solar|(?:day)?light|illumination|AM ?\d)"
_WORD = re.compile(rf"SIMULATED(?<![A-Za-z]SIMULATED)(?![A-Za-z]|{_OF_REAL_LIGHT})")
_SENTENCE = re.compile(r"imulated(?i:\W+measured\W+on\W+a\W+twin)")
_REACH = 40


def has_twin_mark(text: str) -> bool:
    """Whether the text has SIMULATED in capitals, or the twin's whole sentence in small letters."""
    # A search for one letter is many times as fast as any other, and no number holds these.
    in_capitals = "U" in text and _WORD.search(text, 0, text.rfind("D") + _REACH)
    return bool(in_capitals or _SENTENCE.search(text, 0, text.rfind("w") + _REACH))
