"""Reading a file that a user names, within a size and without waiting for ever."""

import os
import select
import stat
import sys
import time
from functools import cache
from pathlib import Path
from typing import BinaryIO

from sunproof._config.patience import patiently
from sunproof.errors import InputError

_PIPE_SECONDS = 5
_CHUNK_BYTES = 1 << 20


def read_bytes(path: Path, megabytes: int) -> bytes:
    """Return the content of a file or a pipe. Raises InputError for anything else, or too much."""
    most = megabytes * 1_000_000
    try:
        # Looked at before it is opened, since opening a serial port can restart an instrument.
        status = path.stat()
        if stat.S_ISDIR(status.st_mode):
            raise InputError(f"{path}: cannot be read: it is a folder; name a file")
        if stat.S_ISFIFO(status.st_mode) and sys.platform != "win32":
            content = _read_pipe(path, status.st_ino, most)
        elif not stat.S_ISREG(status.st_mode):
            raise InputError(f"{path}: cannot be read: it is a device; name a file")
        else:
            content = b"" if status.st_size > most else patiently(path.read_bytes)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from error
    if max(status.st_size, len(content)) > most:
        raise InputError(
            f"{path}: is larger than {megabytes} MB, the most for a file of its kind; "
            "check that it is the right file"
        )
    return content


def open_promptly(path: Path) -> BinaryIO:
    """Open a file to read it. A pipe that nothing opens within some seconds reads as empty."""
    if sys.platform == "win32" or not path.is_fifo():
        return path.open("rb")
    pipe = _open_pipe(path)
    select.select([pipe], [], [], _PIPE_SECONDS)
    os.set_blocking(pipe, True)
    return os.fdopen(pipe, "rb")


def _open_pipe(path: Path) -> int:
    # An ordinary open() waits for a writer, which may never come.
    return os.open(path, os.O_RDONLY | getattr(os, "O_NONBLOCK", 0))


@cache  # a pipe gives its content once, and a limits file is read twice
def _read_pipe(path: Path, _inode: int, most: int) -> bytes:
    """Read a pipe to its end, or until it has given more than `most` bytes."""
    content, deadline = bytearray(), time.monotonic() + _PIPE_SECONDS
    pipe = _open_pipe(path)
    try:
        while len(content) <= most:
            left = deadline - time.monotonic()
            if not select.select([pipe], [], [], max(left, 0))[0]:
                raise InputError(
                    f"{path}: is a pipe that did not end within {_PIPE_SECONDS} s; name a file"
                )
            if not (chunk := os.read(pipe, _CHUNK_BYTES)):
                break
            content += chunk
    finally:
        os.close(pipe)
    return bytes(content)
