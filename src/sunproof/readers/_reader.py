"""Makes a public reader of a function that takes a table."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from pathlib import Path
from typing import TypeVar

import numpy as np

from ._notes import Notes
from ._opening import open_table
from ._source import OPTIONS, FileSource, Reading
from ._table import Table

_Data = TypeVar("_Data")


def reader(
    kind: str, headed: str
) -> Callable[[Callable[[Table], _Data]], Callable[[FileSource | str | Path], Reading[_Data]]]:
    """Return a decorator that turns a function of a Table into a public reader of `source`.

    `kind` names the options that apply. `headed` is a pattern for a heading that marks the wanted
    table in a file that has several.
    """

    def decorate(layer: Callable[[Table], _Data]) -> Callable[..., Reading[_Data]]:
        @wraps(layer, assigned=("__module__", "__name__", "__qualname__", "__doc__"))
        def read(source: FileSource | str | Path) -> Reading[_Data]:
            notes = Notes(
                source if isinstance(source, FileSource) else FileSource(file=Path(source))
            )
            with reading(notes, kind):
                return notes.reading(layer(open_table(notes, headed)))

        del read.__wrapped__  # its signature is not the layer's
        return read

    return decorate


@contextmanager
def reading(notes: Notes, kind: str) -> Iterator[None]:
    """Refuse options that do not apply to `kind`, and report a lack of memory as a ReadError."""
    for option in sorted(notes.source.model_fields_set - {"file", *OPTIONS[kind]}):
        raise notes.error(f"{notes.option(option)} does not apply to a {kind} file")
    try:
        with np.errstate(all="ignore"):
            yield
    except MemoryError:
        raise notes.error("is too large for this computer's memory; split it") from None
