"""Tells a row of data from a line of text by how it starts."""

import re

from ._dialect import LABEL, MISSING_WORDS, NUMBER, WHEN

# Most logs' rows start with an ISO date, so it is tried first: that halves the time to match.
_ISO_DATE = '20[0-9][0-9]-[01][0-9]-[0-3]|"20[0-9][0-9]-[01][0-9]-[0-3]'
_TAIL_CHARACTERS = 1000


class Leads:
    """Recognises a data row by its start: a value, a label, or a tag before its date."""

    def __init__(self, delimiter: str) -> None:
        mark = r"[ \t]" if delimiter == " " else re.escape(delimiter)
        plain = NUMBER.replace("[.,]", "[.]").replace("[,.'", "[.'") if delimiter == "," else NUMBER
        words = "|".join(map(re.escape, MISSING_WORDS))
        ended = rf" *(?:{mark}|$)"
        number = rf'(?:{plain}{ended}|" *{NUMBER} *"{ended}|"?(?:{words}|[-+]?(?i:inf))"?{ended})'
        self._gap = rf'(?:{mark}|[ \xa0]|"")*+'
        self._dated = rf'{mark} *"?{WHEN}'
        self._tag = re.compile(rf"((?:(?!{mark}).){{1,40}}){self._dated}", re.ASCII)
        value = rf'{self._gap}(?:"?{WHEN}|{number})'
        label = rf' *"?{LABEL}"? *{mark}{self._gap}'
        self._patterns = {"value": f"{_ISO_DATE}|{value}", "label": rf"{label}(?:{number}|$)"}
        self._starts = {
            "value": re.compile(value, re.M | re.A),
            "label": re.compile(rf"{label}(?=.*\d){number}", re.M | re.A),
        }
        self._blank = f' \t\n\xa0"{delimiter}'

    def at(self, text: str, position: int) -> str | None:
        for lead, start in self._starts.items():
            if start.match(text, position):
                return lead
        tagged = self._tag.match(text, position)
        return f"tag {tagged[1]}" if tagged else None

    def end_of_run(self, lead: str, text: str, position: int) -> int:
        row = self._patterns.get(lead) or re.escape(lead.removeprefix("tag ")) + self._dated
        other = re.compile(rf"\n(?!{row}|{self._gap}$)", re.M | re.A).search(text, position)
        return other.start() if other else len(text)

    def end_of_values(self, body: str) -> int:
        """Return the position in `body` at which its trailing empty rows start."""
        tail = body[-_TAIL_CHARACTERS:]  # stripping the whole would copy it
        kept = len(tail.rstrip(self._blank))
        last_value = len(body) - len(tail) + kept if kept else len(body.rstrip(self._blank))
        return end_of_line(body, last_value)


def end_of_line(text: str, position: int) -> int:
    end = text.find("\n", position)
    return len(text) if end < 0 else end
