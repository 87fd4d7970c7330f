"""The rig's clock. Every wait goes through it, so that a twin need not wait at all."""

import time
from datetime import UTC, datetime, timedelta
from typing import Protocol


class Clock(Protocol):
    """A rig's time. In a run on a twin it moves only when something waits."""

    def seconds(self) -> float:
        """Return a time [s] that never steps back. On a twin it starts from 0."""

    def now(self) -> datetime:
        """Return the date and time in UTC."""

    def sleep(self, seconds: float) -> None:
        """Wait for `seconds` [s], or return at once if that is not positive."""


class WallClock:
    def seconds(self) -> float:
        return time.perf_counter()

    def now(self) -> datetime:
        return datetime.now(UTC)

    def sleep(self, seconds: float) -> None:
        time.sleep(max(seconds, 0))


class VirtualClock:
    def __init__(self, start: datetime) -> None:
        self._start = start.astimezone(UTC)
        self._elapsed = 0.0

    def seconds(self) -> float:
        return self._elapsed

    def now(self) -> datetime:
        return self._start + timedelta(seconds=self._elapsed)

    def sleep(self, seconds: float) -> None:
        self._elapsed += max(seconds, 0)
