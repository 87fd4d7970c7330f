"""Writes down one rig's steps and raw data as they happen."""

import csv
import hashlib
import shutil
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import Protocol

from sunproof._clock import Clock

from .folder import file_name, unused, writing
from .record import InputFile, Origin, RigRecord, Step

AddRows = Callable[[Iterable[Sequence[object]]], None]


class Audience(Protocol):
    """Whoever follows a run as it happens."""

    wants_plots: bool

    def step(self, title: str) -> AbstractContextManager[object]: ...
    def progress(self, title: str, status: str) -> None: ...
    def file_written(self, path: Path) -> None: ...


class Journal:
    def __init__(self, run_folder: Path, record: RigRecord, clock: Clock, audience: Audience):
        self._run_folder = run_folder
        self._folder = unused(run_folder / "data" / file_name(record.name.replace(".", "-")))
        self._record = record
        self._clock = clock
        self._audience = audience
        self._open_steps: list[Step] = []
        self._copies: dict[Path, Path] = {}
        self.wants_plots = audience.wants_plots
        self.simulated = record.origin is Origin.SIMULATED

    @contextmanager
    def step(self, title: str) -> Iterator[None]:
        step = Step(title=title, started=self._clock.now())
        self._record.tests[-1].steps.append(step)
        self._open_steps.append(step)
        started = self._clock.seconds()
        try:
            with self._audience.step(title):
                yield
        finally:
            step.seconds = self._clock.seconds() - started
            self._open_steps.pop()

    def progress(self, status: str) -> None:
        self._audience.progress(self._open_steps[-1].title, status)

    @contextmanager
    def table(self, name: str, columns: Sequence[str]) -> Iterator[AddRows]:
        """A CSV file whose rows reach the disk as they are added, so that a crash loses none."""
        path = self._new_path(name)

        def add(rows: Iterable[Sequence[object]]) -> None:
            with writing(path), path.open("a", encoding="utf-8", newline="") as stream:
                csv.writer(stream).writerows(rows)

        add([["# SIMULATED: measured on a twin"], columns] if self.simulated else [columns])
        try:
            yield add
        finally:
            self._enter(path)

    def attach(self, name: str, content: bytes) -> None:
        self._enter(self._write(self._new_path(name), content))

    def keep_input(self, key: str, name: str, content: bytes) -> None:
        """Keep the content of a file that the run depends on."""
        self._enter_input(key, name, self._write(self._input_path(name), content), ())

    def copy_input(self, key: str, original: Path, understood: Iterable[str] = ()) -> None:
        if original not in self._copies:
            copy = self._copies[original] = self._input_path(original.name)
            with writing(copy):
                shutil.copyfile(original, copy)
        self._enter_input(key, original.name, self._copies[original], understood)

    def attach_input(self, key: str) -> None:
        self._enter(self._run_folder / self._record.inputs[key].copy_at)

    def _enter_input(self, key: str, name: str, copy: Path, understood: Iterable[str]) -> None:
        with writing(copy), copy.open("rb") as stream:
            digest = hashlib.file_digest(stream, "sha256").hexdigest()
        self._record.inputs[key] = InputFile(
            name=name, copy_at=self._relative(copy), sha256=digest, understood=list(understood)
        )

    def _input_path(self, name: str) -> Path:
        return unused(self._folder / "inputs" / file_name(name))

    def _new_path(self, name: str) -> Path:
        return unused(self._folder / file_name(name))

    def _write(self, path: Path, content: bytes) -> Path:
        with writing(path):
            path.write_bytes(content)
        return path

    def _enter(self, path: Path) -> None:
        if not self._open_steps:
            with self.step(path.name):
                return self._enter(path)
        self._open_steps[-1].files.append(self._relative(path))
        return self._audience.file_written(path)

    def _relative(self, path: Path) -> str:
        return path.relative_to(self._run_folder).as_posix()
