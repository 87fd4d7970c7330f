"""Picks a workbook's sheet, or a TDMS file's group."""

from ._notes import Notes, listed
from ._question import each_of


def choose_sheet(names: list[str], with_data: list[str], notes: Notes, called: str) -> str:
    """Return the name that the `sheet` option gives, or else the only one that has data."""
    wanted = notes.source.sheet
    if wanted is None:
        found = with_data or names[:1]
    else:
        found = [name for name in names if name == wanted]
        found = found or [name for name in names if name.casefold() == wanted.casefold()]
    if not names:
        raise notes.error(f"has no {called} with data")
    if len(found) != 1:
        offered = found or with_data or names
        choices = listed([f"'{name}'" for name in offered])
        cause = f"which {called}? Give {notes.option('sheet')}: {choices}"
        raise notes.ask(cause, each_of("sheet", *offered))
    notes.say(f"{called} '{found[0]}'")
    return found[0]
