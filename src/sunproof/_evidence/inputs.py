"""Copies of the files that a run depends on."""

import re
import shutil
from collections.abc import Iterable, Mapping
from pathlib import Path

from .folder import BEFORE_BREAK, digest, file_name, unused, writing
from .record import InputFile

_PASSWORD = re.compile(
    r"""(password["']?\s*=\s*)("{3}.*?"{3}|'{3}.*?'{3}|"(\\.|[^"])*"|'[^']*')""", re.S
)


def masked(text: str) -> str:
    return _PASSWORD.sub(r'\1"***"', text)


class Inputs:
    """Copies one rig's input files into the evidence.

    A file is copied once, however often it is named.
    """

    def __init__(self, run_folder: Path, folder: str) -> None:
        self.entries: dict[str, InputFile] = {}
        self._run_folder = run_folder
        self._folder = run_folder / folder / "inputs"
        self._copies: dict[Path, InputFile] = {}

    def keep(self, key: str, name: str, text: str) -> None:
        path = unused(self._folder / file_name(name), in_any_case=True)
        with writing(path):
            path.write_bytes(masked(text).encode())
            self.entries[key] = self._entry(name, path)

    def copy(
        self,
        original: Path,
        understood: Iterable[str] = (),
        header: Mapping[str, str] | None = None,
    ) -> InputFile:
        if original not in self._copies:
            path = unused(self._folder / file_name(original.name), in_any_case=True)
            with writing(path):
                shutil.copyfile(self._where_now(original), path)
                self._copies[original] = self._entry(original.name, path)
        said = {"understood": list(understood), "header": dict(header or {})}
        return self._copies[original].model_copy(update=said)

    def _where_now(self, original: Path) -> Path:
        """Return where an input file is now.

        A resumed run read its inputs from the earlier run, which it has since set aside.
        """
        if not original.is_relative_to(self._run_folder / "data"):
            return original
        return self._run_folder / BEFORE_BREAK / original.relative_to(self._run_folder)

    def _entry(self, name: str, path: Path) -> InputFile:
        copy_at = path.relative_to(self._run_folder).as_posix()
        return InputFile(name=name, copy_at=copy_at, sha256=digest(path))
