"""Standard output and error that may be closed at any moment without harm to the work."""

import errno
import os
import stat
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from typing import Any, TextIO

# A closed pipe, socket, descriptor or terminal. Windows gives EINVAL for a closed pipe.
_NO_READER = {errno.EPIPE, errno.ECONNRESET, errno.EBADF, errno.EIO, errno.ENXIO, errno.EINVAL}
_PAUSE_SECONDS = 0.01


@dataclass
class Delivery:
    """What became of the text that was written to a stream."""

    # Why text that was meant to be kept is lost, as on a full disk. A reader who left is no loss.
    loss: OSError | None = None


@contextmanager
def forgiving_output() -> Iterator[Delivery]:
    """Keep writes to standard output and error from raising, and yield the fate of the first.

    The streams stay the same objects, so this also covers whatever already holds one of them.
    """
    _open_what_is_closed()
    delivery = Delivery()
    with ExitStack() as stack:
        stack.enter_context(_forgiving(sys.stdout, delivery))
        stack.enter_context(_forgiving(sys.stderr, Delivery()))
        yield delivery


def _open_what_is_closed() -> None:
    """Put the null device in place of each standard stream that the process began without.

    Otherwise the next file to be opened takes its descriptor, and whatever a library prints.
    """
    while (descriptor := os.open(os.devnull, os.O_RDWR)) <= 2:
        os.set_inheritable(descriptor, True)
    os.close(descriptor)
    for number, name in ((1, "stdout"), (2, "stderr")):
        if getattr(sys, name) is None:
            setattr(sys, name, os.fdopen(number, "w", encoding="utf-8", closefd=False))


@contextmanager
def _forgiving(stream: TextIO, delivery: Delivery) -> Iterator[None]:
    # Beneath the buffers, so that they empty and Python's last flush has nothing left to fail on.
    buffer = getattr(stream, "buffer", None)
    raw: Any = getattr(buffer, "raw", buffer)
    if not hasattr(raw, "__dict__"):
        yield
        return
    write = raw.write

    def forgiving_write(content: bytes) -> int:
        try:
            while (written := write(content)) is None:  # a full pipe that is set not to block
                time.sleep(_PAUSE_SECONDS)
        except OSError as error:
            if not _has_no_reader(stream, error):
                delivery.loss = delivery.loss or error
            return len(content)
        return int(written)

    raw.write = forgiving_write
    try:
        yield
    finally:
        with suppress(ValueError):  # it has been closed
            stream.flush()
        raw.write = write


def _has_no_reader(stream: TextIO, error: OSError) -> bool:
    if error.errno == errno.EIO:
        with suppress(OSError):  # from a file, it means that the disk is failing
            return not stat.S_ISREG(os.fstat(stream.fileno()).st_mode)
    return error.errno in _NO_READER
