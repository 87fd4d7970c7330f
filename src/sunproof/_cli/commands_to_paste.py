"""Ends a message about a file with the commands that would read it."""

import re
import shlex
import sys
from collections.abc import Sequence

from sunproof._questions import OpenQuestionsError, Way, offer
from sunproof.errors import SunproofError

_NEEDS_NO_QUOTES = re.compile(r"[\w./\\:=+-]+|%")
# cmd and PowerShell expand these even within quotes, and have no one way to escape them.
_EXPANDED_ON_WINDOWS = re.compile(r'["“”„$`!]|%.*%|\\$')


def with_commands(error: SunproofError, arguments: Sequence[str]) -> str:
    """Return the questions, and then the user's command with each way of answering them."""
    if not isinstance(error, OpenQuestionsError) or not all(
        option.startswith("--") for way in error.ways for option, _ in way.options
    ):
        return str(error)  # nothing to add, or the file has no flags
    end = arguments.index("--") if "--" in arguments else len(arguments)

    def command(way: Way) -> str:
        added = [word for option in way.options for word in option]
        return " ".join(map(quoted, ["sunproof", *arguments[:end], *added, *arguments[end:]]))

    return "\n".join([error.questions, *offer(error.ways, command, "Run")])


def quoted(word: str, platform: str = sys.platform) -> str:
    """Quote a word for the user's shell. One that cannot be made safe is left for them to type."""
    if not word.isprintable():
        return "VALUE"
    if platform != "win32":
        return word if re.fullmatch(r"[\w./=+-]+", word) else shlex.quote(word)
    if _EXPANDED_ON_WINDOWS.search(word):
        return "VALUE"
    return word if _NEEDS_NO_QUOTES.fullmatch(word) else f'"{word}"'
