"""Telling a frozen meter, which repeats its last reading, from a steady signal."""

from collections.abc import Callable, Sequence
from typing import Annotated, Any

from sunproof._config.settings import of_kind
from sunproof.driver import Driver
from sunproof.errors import FrozenReadingError
from sunproof.units import Quantity, magnitude

# Zero switches the check off.
FrozenAfter = Annotated[Quantity, of_kind("s", lowest="zero")]
_Reading = Sequence[float]
_POLLS = 20


class Liveness:
    """A fine meter's noise shows in every reading, so a repeated one is taken again at once.

    A coarse sensor may rightly repeat itself. It has until `frozen_after` to change, and the end of
    each table waits for that. Zero, as in the dark, may last for ever.
    """

    def __init__(self, driver: Driver[Any], *, coarse: bool = False) -> None:
        self._driver = driver
        self._longest = float(magnitude(driver.options.frozen_after, "s"))
        self._coarse = coarse
        self._last: _Reading | None = None
        self._suspect: tuple[float, Callable[[], _Reading]] | None = None
        driver._wiring.confirmations.append(self._confirm)

    def read(self, take: Callable[[], _Reading]) -> _Reading:
        reading = take()
        if self._coarse and self._longest and reading == self._last:
            reading = take()  # one stale reply must not stand for a later sample
        if reading != self._last or not (self._longest and reading[0]):
            self._last, self._suspect = reading, None
            return reading
        now = self._driver._wiring.wire.seconds()
        self._suspect = self._suspect or (now, take)
        if not self._coarse or now - self._suspect[0] >= self._longest:
            self._confirm()
        assert self._last is not None
        return self._last

    def _confirm(self) -> None:
        if self._suspect is None:
            return
        (since, take), self._suspect, driver = self._suspect, None, self._driver
        while (reading := driver.with_retries(take)) == self._last:
            waited = driver._wiring.wire.seconds() - since
            if waited >= self._longest:
                raise FrozenReadingError(
                    f"{driver.address}: the {driver.role}'s reading is frozen: it has not changed "
                    f"in {self._longest:g} s; if the signal is that steady, raise 'frozen_after'"
                )
            driver.wait(min(waited, self._longest / _POLLS) + 0.01)
        self._last = reading
