"""Spreads the validation's work over processes."""

import signal
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from multiprocessing import get_context
from operator import call
from typing import Any


@dataclass(frozen=True)
class Task:
    # It must be picklable, to reach another process.
    work: Callable[[], list[Any]]
    runs: int


def run_tasks(
    tasks: Sequence[Task], jobs: int = 1, progress: Callable[[int, int], None] = lambda *_: None
) -> list[Any]:
    """Return the results of all the tasks in their order, as one list."""
    # A forked child would inherit the locks of this process's threads.
    pool = ProcessPoolExecutor(jobs, get_context("spawn"), _leave_ctrl_c_to_the_parent)
    spread: Any = pool.map if jobs > 1 and tasks[1:] else map
    results: list[Any] = []
    done, total = 0, sum(task.runs for task in tasks)
    try:
        for task, found in zip(tasks, spread(call, [it.work for it in tasks]), strict=True):
            results += found
            done += task.runs
            progress(done, total)
    finally:
        pool.shutdown(cancel_futures=True)
    return results


def _leave_ctrl_c_to_the_parent() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
