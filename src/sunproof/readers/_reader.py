"""Makes a public reader of a function that takes a table."""

from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import TypeVar

import numpy as np

from ._asking import ask_all
from ._cell_units import with_units_of_cells
from ._notes import Notes
from ._opening import open_table
from ._question import QuestionError
from ._source import OPENING, OPTIONS, FileSource, Reading
from ._table import Table
from ._where import selected_rows

_Data = TypeVar("_Data")


def reader(
    kind: str, headed: str
) -> Callable[[Callable[[Table], _Data]], Callable[[FileSource | str | Path], Reading[_Data]]]:
    """Return a decorator that turns a function of a Table into a public reader of `source`."""

    def decorate(layer: Callable[[Table], _Data]) -> Callable[..., Reading[_Data]]:
        @wraps(layer, assigned=("__module__", "__name__", "__qualname__", "__doc__"))
        def read(source: FileSource | str | Path) -> Reading[_Data]:
            return TableReader(kind, headed).read(source, layer)

        del read.__wrapped__  # its signature is not the layer's
        return read

    return decorate


class TableReader:
    """Reads files of one kind. It keeps the last table, to read it again with other options.

    `kind` names the options that apply. `headed` is a pattern for a heading that marks the wanted
    table in a file that has several.
    """

    def __init__(self, kind: str, headed: str) -> None:
        self._kind, self._headed = kind, headed
        self._table: Table | None = None
        self._opened = (0, 0)

    def read(
        self, source: FileSource | str | Path, layer: Callable[[Table], _Data]
    ) -> Reading[_Data]:
        """Return what `layer` makes of the table, or raise one error with all its questions."""
        source = as_source(source)
        for option in sorted(source.model_fields_set - {"file", *OPTIONS[self._kind]}):
            raise Notes(source).error(
                f"{source._spell(option)} does not apply to a {self._kind} file"
            )
        try:
            return self._attempt(source, layer)
        except QuestionError as question:
            raise ask_all(
                question, source, lambda it: self._attempt(it, layer), lambda: self._table
            ) from None

    def _attempt(self, source: FileSource, layer: Callable[[Table], _Data]) -> Reading[_Data]:
        try:
            with np.errstate(all="ignore"):
                table = selected_rows(self._open(source))
                return table.notes.reading(layer(table))
        except MemoryError:
            raise Notes(source).error("is too large for this computer's memory; split it") from None

    def _open(self, source: FileSource) -> Table:
        if self._table and all(
            getattr(source, option) == getattr(self._table.source, option)
            for option in ("file", *OPENING)
        ):
            self._table.notes.go_back(self._opened, source)
            return self._table
        self._table = None  # two long logs need not be in memory at once
        self._table = with_units_of_cells(open_table(Notes(source), self._headed))
        self._opened = self._table.notes.mark()
        return self._table


def as_source(source: FileSource | str | Path) -> FileSource:
    return source if isinstance(source, FileSource) else FileSource(file=Path(source))
