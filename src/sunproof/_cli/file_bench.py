"""A bench whose rig is only files, so that `sunproof check` goes the way of every run."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from sunproof._config.paths import PathResolver
from sunproof._evidence.journal import AddRows, Journal
from sunproof._judging.limits import Condition
from sunproof._rig.file import RigFile
from sunproof._rig.rig import Rig
from sunproof._rig.tables import RigTables
from sunproof._session.topics import topics_with
from sunproof.procedures import Bench, Judge


class UnwrittenJournal(Journal):
    """Keeps nothing on the disk. It remembers how to draw each plot, in case one is asked for."""

    def __init__(self) -> None:
        self.is_live = False
        self.plots: dict[str, Callable[[], Any]] = {}

    @contextmanager
    def step(self, title: str, *, bookkeeping: bool = False) -> Iterator[None]:
        yield

    @contextmanager
    def table(self, name: str, columns: Sequence[str]) -> Iterator[AddRows]:
        yield lambda _rows: None

    def attach_input(self, original: Path) -> None:
        """Do nothing, since the file stays where it is."""

    def plot(self, name: str, draw: Callable[[], Any]) -> None:
        self.plots[name] = draw


def bench_of_files(
    judge: Judge, journal: Journal, recorded: Mapping[str, Any], **tables: Any
) -> Bench:
    """Make the bench of a rig with these [recorded] keys and other tables, all read already.

    Raises InputError if a topic finds that they do not fit the limits.
    """
    topics = topics_with()
    given = topics.recorded.model_construct(**recorded)
    rig_tables = RigTables.model_construct(recorded=given, **tables)
    file = RigFile("files", Path(), {}, PathResolver(Path()), rig_tables, kinds={}, bindings={})
    bench = Bench(Rig(file), judge, journal, given, Condition())
    for topic in topics:
        if topic.check:
            topic.check(bench)
    return bench
