"""Counts a process's writes to one folder, and breaks it at one of them."""

import builtins
import errno
import io
import os
import shutil
import signal
import sys

KILL, FULL_DISK, REFUSED_RENAME = FAULTS = ("kill", "full disk", "refused rename")
# The wire log has a line for each word to an instrument, and all are written by the same code.
WIRE_LINES_PER_POINT = 200


class FaultyDisk:
    """Watches `folder` for the rest of the process, and has `fault` happen at write number `point`.

    A kill or a full disk tears the write in half. The disk then stays full, and a refused rename
    stays refused until the run goes on to something else. `writes` lists what was done.
    """

    def __init__(self, folder, fault=None, point=None):
        self.writes = []
        self._folder, self._fault, self._point = str(folder), fault, point
        self._wire_lines = 0
        self._refused = None
        self._open = io.open
        builtins.open = io.open = self._watched_open
        shutil._USE_CP_SENDFILE = shutil._USE_CP_COPY_FILE_RANGE = False  # they bypass write()
        sys.addaudithook(self._hear)

    def _name(self, path):
        if isinstance(path, str | os.PathLike):
            path = os.path.abspath(path)  # noqa: PTH100
            if path == self._folder or path.startswith(self._folder + os.sep):
                return path[len(self._folder) + 1 :].replace(os.sep, "/")
        return None

    def _hear(self, event, arguments):
        if event == "open" and not arguments[2] & (os.O_WRONLY | os.O_RDWR):
            return
        if event not in ("open", "os.mkdir", "os.rename", "os.remove", "os.rmdir"):
            return
        name, exists = self._name(arguments[0]), os.path.lexists
        if name is None or (event == "os.mkdir" and exists(arguments[0])):
            return
        if event in ("os.remove", "os.rmdir") and not exists(arguments[0]):
            return
        if event == "os.rename":
            source, target = map(str, arguments[:2])
            if self._refused != (source, target):
                self._count("rename", self._name(target))
            if self._fault == REFUSED_RENAME and len(self.writes) - 1 == self._point:
                self._refused = (source, target)
                raise PermissionError(errno.EACCES, "Access is denied", source, None, target)
        else:
            self._count(event.removeprefix("os."), name)

    def _count(self, act, name, size=0, tear=lambda: None):
        self.writes.append((act, name, size))
        number = len(self.writes) - 1
        if self._point is None or number < self._point or self._fault == REFUSED_RENAME:
            return
        if number == self._point:
            tear()
        if self._fault == KILL:
            os.kill(os.getpid(), getattr(signal, "SIGKILL", signal.SIGTERM))
        if act not in ("remove", "rmdir"):
            raise OSError(errno.ENOSPC, "No space left on device")

    def _watched_open(self, file, mode="r", buffering=-1, encoding=None, *more, **options):
        name = self._name(file)
        if name is None or "r" in mode or "opener" in options:
            return self._open(file, mode, buffering, encoding, *more, **options)
        disk = self

        class Watched(io.FileIO):
            def write(self, content):
                disk._wire_lines += name.startswith("wire/")
                is_full = disk._point is not None and len(disk.writes) > disk._point
                is_skipped = (
                    name.startswith("wire/") and disk._wire_lines % WIRE_LINES_PER_POINT != 1
                )
                if not is_skipped or (is_full and disk._fault == FULL_DISK):
                    half = bytes(content)[: len(content) // 2]
                    disk._count("write", name, len(content), lambda: io.FileIO.write(self, half))
                return super().write(content)

        raw = Watched(os.fspath(file), mode.replace("b", "").replace("t", ""))
        if "b" in mode:
            return raw if buffering == 0 else io.BufferedWriter(raw)
        return io.TextIOWrapper(io.BufferedWriter(raw), encoding, *more, **options)
