"""How a forked child learns that the process with the rig has stopped it, closed it or died."""

import os
import select
import sys
from contextlib import suppress


class Lifeline:
    """A pipe that only the parent writes to. A byte means stop, and its end that all is over.

    Nothing reads the byte, so every child sees it.
    """

    def __init__(self) -> None:
        self._read, self._write = os.pipe()

    def pull(self) -> None:
        """Tell the children to stop."""
        with suppress(OSError):
            os.write(self._write, b"!")

    def close(self) -> None:
        os.close(self._write)
        os.close(self._read)

    def leave_to_parent(self) -> None:
        """Close a child's copy of the writing end, which would hide the parent's death."""
        os.close(self._write)

    def is_pulled(self) -> bool:
        """Return whether the parent has said stop, or is done or dead."""
        return self._poll(until_the_end=False)

    def wait_for_the_end(self) -> None:
        self._poll(until_the_end=True)

    def _poll(self, *, until_the_end: bool) -> bool:
        if sys.platform == "win32":  # it has no fork
            return False
        poll = select.poll()
        poll.register(self._read, select.POLLHUP if until_the_end else select.POLLIN)
        return bool(poll.poll(None if until_the_end else 0))
