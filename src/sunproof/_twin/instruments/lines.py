"""An instrument that answers every line with one."""

import re
from abc import ABC, abstractmethod


class LineInstrument(ABC):
    reply_ending = "\r"
    fault: str | None = None
    _pending = ""

    @abstractmethod
    def answer(self, line: str) -> str | None: ...

    def feed(self, received: bytes) -> bytes:
        *lines, self._pending = re.split("[\r\n]", self._pending + received.decode("latin-1"))
        replies = [self.answer(line) for line in lines if line]
        return "".join(it + self.reply_ending for it in replies if it is not None).encode()
