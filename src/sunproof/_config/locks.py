"""Locks on files, which last exactly as long as the process that took them."""

from pathlib import Path

from filelock import BaseFileLock, FileLock


def lock_at(path: Path) -> BaseFileLock:
    """Return a lock, not yet taken, that any account may take and any thread may release.

    A forked child neither keeps it alive nor releases it. Only filelock's newer releases see to
    that, hence the lowest version that the project allows.
    """
    return FileLock(path, mode=0o666, thread_local=False)
