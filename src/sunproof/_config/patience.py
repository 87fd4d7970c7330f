"""Waits for a file that another program has open.

Windows refuses to replace, rename or delete such a file, and a virus scanner, an indexer or a
backup opens each new one for a moment.
"""

import time
from collections.abc import Callable
from typing import TypeVar

_Result = TypeVar("_Result")
_USUAL_SECONDS = 2.0
_PAUSE_SECONDS = 0.05


def patiently(act: Callable[[], _Result], seconds: float = _USUAL_SECONDS) -> _Result:
    """Do `act`, and repeat it for up to `seconds` while it raises PermissionError."""
    deadline = time.monotonic() + seconds
    while True:
        try:
            return act()
        except PermissionError:
            if time.monotonic() >= deadline:
                raise
        time.sleep(_PAUSE_SECONDS)
