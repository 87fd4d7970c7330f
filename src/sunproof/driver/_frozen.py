"""Telling a frozen meter, which repeats its last reading, from a steady signal."""

from collections.abc import Callable, Sequence
from typing import Annotated, Any

from sunproof._config.settings import of_kind
from sunproof.errors import FrozenReadingError
from sunproof.units import Quantity, magnitude

from ._base import Driver

# The type of a frozen_after option: a time, where zero switches the check off.
FrozenAfter = Annotated[Quantity, of_kind("s", lowest="zero", highest="100 years")]
_POLLS = 20


class FrozenReadingCheck:
    """Refuse the readings of a meter that keeps repeating itself exactly.

    Make one in the driver's `prepare`, and take every reading through `read`. A reading of zero,
    as in the dark, may repeat for ever.

    Parameters
    ----------
    driver : Driver
        The meter's driver.
    frozen_after : Quantity
        The longest time for which a reading may stay the same. Zero switches the check off.
    coarse : bool
        False for a meter whose noise shows in every reading: after a repeat, it is read until it
        changes. True for a sensor with few digits, which may rightly repeat itself: the run goes
        on, and waits for a change only at the end of each raw table.
    """

    def __init__(
        self, driver: Driver[Any], frozen_after: Quantity, *, coarse: bool = False
    ) -> None:
        self._driver = driver
        self._longest = float(magnitude(frozen_after, "s"))
        self._coarse = coarse
        self._last: Sequence[float] | None = None
        self._suspect: tuple[float, Callable[[], Sequence[float]]] | None = None
        driver._wiring.confirmations.append(self._confirm)

    def read(self, take: Callable[[], Sequence[float]]) -> Sequence[float]:
        """Take a reading and return it, taking more if it repeats the last.

        Parameters
        ----------
        take : callable
            Reads the meter and returns a list of numbers. The first is the reading; a change in
            any of them shows that the meter is live.

        Raises
        ------
        FrozenReadingError
            If nothing has changed for `frozen_after`.
        """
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
