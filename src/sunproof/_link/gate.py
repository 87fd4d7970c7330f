"""What every command to a rig passes through, so that none can follow its safe state."""

import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from threading import RLock, Thread, get_ident
from typing import TypeVar, TypeVarTuple
from weakref import ref

from filelock import BaseFileLock

from sunproof._link.lifeline import Lifeline
from sunproof.errors import InstrumentError

_Result = TypeVar("_Result")
_Arguments = TypeVarTuple("_Arguments")
# Not a WeakSet, whose callback is Python code and so would swallow a Ctrl-C that falls in it.
_GATES: set["ref[Gate]"] = set()


def _shut_down() -> BaseException:
    return InstrumentError("the rig has been shut down")


class Gate:
    """Lets commands through until it is shut, and then only those of its keeper.

    It never opens again. It is shut for forked children too, also by their parent's death.
    """

    def __init__(self) -> None:
        self.is_interrupted = False
        # Gives the lock that a forked child holds during a command to an address, if it needs one.
        self.child_lock: Callable[[str], BaseFileLock | None] = lambda _address: None
        # Called in a forked child, once its parent has closed the rig or died.
        self.on_orphaned: Callable[[], None] | None = None
        self._refusal: Callable[[], BaseException] | None = None
        self._keeper: int | None = None
        self._is_closed = False
        # Each thread holds a lock of its own during a command. Unlike a count, a `with` on a lock
        # stays right when a KeyboardInterrupt lands in it.
        self._busy: dict[tuple[int, str], RLock] = {}
        self._child_locks: dict[str, AbstractContextManager[object]] = {}
        self._owner = os.getpid()
        self._to_children: Lifeline | None = None
        self._from_parents: list[Lifeline] = []
        _GATES.add(ref(self, _GATES.discard))

    @property
    def is_shut(self) -> bool:
        return self._refusal is not None or self.is_closed

    @property
    def is_closed(self) -> bool:
        """Whether this process may send nothing more, not even to make the rig safe."""
        if self._is_closed or not self._from_parents:
            return self._is_closed
        return any(line.is_pulled() for line in self._from_parents)

    def claim(self) -> None:
        """Make this process the one whose end shuts the gate for its children."""
        self._owner = os.getpid()

    def check(self) -> None:
        """Raise if this thread may no longer use the rig."""
        if self._refusal and self._keeper != get_ident():
            raise self._refusal()
        if self._from_parents and self.is_closed:
            raise _shut_down()

    def run(
        self, address: str, command: Callable[[*_Arguments], _Result], *arguments: *_Arguments
    ) -> _Result:
        """Carry out a command to the instrument at `address`, unless the gate is shut."""
        key = get_ident(), address
        # The check comes inside the lock, so a keeper that has had the lock misses no command.
        with self._busy.get(key) or self._busy.setdefault(key, RLock()):
            if not (self._refusal or self._from_parents):  # the way of every reading
                return command(*arguments)
            self.check()
            with self._lock_in_child(address) if self._from_parents else nullcontext():
                self.check()
                return command(*arguments)

    def shut(self, refusal: Callable[[], BaseException] | None = None) -> None:
        """Refuse all commands from now on. It takes no lock, so a signal handler may call it.

        `refusal` is given for an interruption, and makes the error to raise.
        """
        if self._refusal is None:
            self.is_interrupted, self._refusal = refusal is not None, refusal or _shut_down
            if line := self._to_children:
                line.pull()

    @contextmanager
    def kept(self) -> Iterator[None]:
        """Shut the gate, and let this thread alone through for the block."""
        self.shut()
        self._keeper = get_ident()
        try:
            yield
        finally:
            self._keeper = None

    def wait_until_idle(self, address: str, deadline: float) -> bool:
        """Return whether the commands under way to `address` end by a `time.monotonic` time."""
        for (_, busy_at), lock in self._busy.copy().items():
            if busy_at == address:
                if not lock.acquire(timeout=max(deadline - time.monotonic(), 0)):
                    return False
                lock.release()
        if self._to_children and (shared := self.child_lock(address)):
            return is_free(shared, max(deadline - time.monotonic(), 0))
        return True

    def close(self) -> None:
        """Shut the gate to all, and let forked children know that the rig is given up."""
        self.shut()
        self._is_closed = True
        line, self._to_children = self._to_children, None
        if line:
            line.close()

    def _lock_in_child(self, address: str) -> AbstractContextManager[object]:
        if address not in self._child_locks:
            self._child_locks[address] = self.child_lock(address) or nullcontext()
        return self._child_locks[address]

    def _before_fork(self) -> None:
        if not (self._to_children or self._refusal) and self._owner == os.getpid():
            self._to_children = Lifeline()

    def _after_fork_in_child(self) -> None:
        self._busy, self._child_locks, self._keeper = {}, {}, None
        self._is_closed = self._refusal is not None
        line, self._to_children = self._to_children, None
        if line:
            line.leave_to_parent()
            self._from_parents.append(line)
        if self._from_parents and self.on_orphaned:
            Thread(target=self._await_orphaning, args=[self.on_orphaned], daemon=True).start()

    def _await_orphaning(self, then: Callable[[], None]) -> None:
        self._from_parents[-1].wait_for_the_end()
        for address in {address for _, address in self._busy.copy()}:
            self.wait_until_idle(address, time.monotonic() + 1)
        then()


def is_free(lock: BaseFileLock, seconds: float) -> bool:
    """Return whether no other process holds a lock, or it lets go of it within `seconds`."""
    try:
        with lock.acquire(seconds):
            return True
    except OSError as error:  # where the file cannot be opened, nobody holds it either
        return not isinstance(error, TimeoutError)


def _for_all(act: Callable[[Gate], None]) -> None:
    for reference in _GATES.copy():
        if gate := reference():
            act(gate)


if sys.platform != "win32":
    os.register_at_fork(
        before=lambda: _for_all(Gate._before_fork),
        after_in_child=lambda: _for_all(Gate._after_fork_in_child),
    )
