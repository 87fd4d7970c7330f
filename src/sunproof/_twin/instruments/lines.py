"""The instrument's side of a protocol of plain lines."""

import re
from abc import ABC, abstractmethod


class LineInstrument(ABC):
    """Simulate an instrument that takes lines of text, ended by CR or LF. Implement `answer`.

    Attributes
    ----------
    reply_ending : str
        What ends each reply; CR by default.
    fault : str or None
        The kind of [[twin.faults]] that is in force. The twin sets it before each request.
    """

    reply_ending = "\r"
    fault: str | None = None
    _pending = ""

    @abstractmethod
    def answer(self, line: str) -> str | None:
        """Carry out `line`, and return the reply without its ending, or None for no reply."""

    def feed(self, received: bytes) -> bytes:
        """Take the bytes `received`, and return the replies to the lines that they complete."""
        *lines, self._pending = re.split("[\r\n]", self._pending + received.decode("latin-1"))
        replies = [self.answer(line) for line in lines if line]
        return "".join(it + self.reply_ending for it in replies if it is not None).encode()
