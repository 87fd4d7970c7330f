"""Where the files are that a rig or limits file names."""

import os
from collections.abc import Mapping
from pathlib import Path

from sunproof.errors import InputError


class PathResolver:
    """Finds the files that a settings file names, and remembers them for the evidence to keep.

    `resolver / name` is the file in `folder`. Given the `copies` that some evidence kept, it finds
    those instead, and with `or_beside` those in the folder too.
    """

    def __init__(
        self, folder: Path, copies: Mapping[str, Path] | None = None, *, or_beside: bool = False
    ) -> None:
        self.named: dict[str, Path] = {}
        self._folder = folder
        self._copies = copies or {}
        self._is_closed = copies is not None and not or_beside

    def __truediv__(self, name: str | Path) -> Path:
        return self.find(str(name).replace("\\", "/"), self._folder / name)

    def find(self, name: str, usually: Path) -> Path:
        if self._is_closed and name not in self._copies:
            raise InputError(f"the evidence holds no copy of '{name}'")
        # Path.exists raises an error for a name that is too long.
        is_there = not self._is_closed and os.path.exists(usually)  # noqa: PTH110
        self.named[name] = usually if is_there else self._copies.get(name, usually)
        return self.named[name]


def relative_path(path: Path, root: Path) -> str:
    """Write a path relative to `root`, in a form that both Windows and POSIX can read.

    A path on another drive stays absolute.
    """
    if path.drive != root.drive:
        return path.as_posix()
    return Path(os.path.relpath(path, root)).as_posix()
