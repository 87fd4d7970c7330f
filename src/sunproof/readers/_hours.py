"""Finds the timestamps that repeat the one before but for their minutes and seconds.

Only the others need parsing, which in a log is one an hour, however it spells its dates.
"""

import re

import numpy as np
from numpy.typing import NDArray

from ._bytes import Bytes, by_position, decoded, in_batches, windows

# What is looked at around a timestamp's first colon, and each digit's worth in microseconds.
_CLOCK = "hh:mm:ss.ffffff+"
_COLON = _CLOCK.index(":")
_MINUTES, _SECONDS, _FRACTION = (_CLOCK.index(letter) for letter in "msf")
_WORTH = (0, 0, 0, 6e8, 6e7, 0, 1e7, 1e6, 0, 1e5, 1e4, 1e3, 100, 10, 1, 0)
# The shortcut needs a date and then the time of day. In any other stamp the first colon may be an
# offset's, and a time without a date depends on the rows before it.
_DATE_THEN_CLOCK = re.compile(r"[^:]*\d[^:]*[T ,_]\d\d?:", re.ASCII)


def find_hours(stamps: Bytes) -> tuple[NDArray[np.intp], NDArray[np.timedelta64]] | None:
    """Return the rows that start an hour, and each row's time since the last such row.

    Returns None if the timestamps are not a date followed by a time of day.
    """
    repeats, past_the_hour = np.zeros(stamps.size, dtype=bool), np.empty(stamps.size, np.int64)

    def compare(batch: slice) -> None:
        repeats[batch][1:], past_the_hour[batch] = _compare(stamps[batch])

    in_batches(stamps.size, compare)
    firsts = np.flatnonzero(~repeats)
    if not all(map(_DATE_THEN_CLOCK.match, decoded(stamps[firsts]))):
        return None
    past_the_hour -= np.repeat(past_the_hour[firsts], np.diff(firsts, append=stamps.size))
    return firsts, past_the_hour.view("timedelta64[us]")


def _compare(stamps: Bytes) -> tuple[NDArray[np.bool_], NDArray[np.float64]]:
    text = by_position(stamps)
    colon, before = np.zeros(stamps.size, np.uint8), np.ones(stamps.size, dtype=bool)
    for characters in text:
        before &= characters != ord(":")
        colon += before
    padded = stamps.astype(f"S{stamps.itemsize + len(_CLOCK)}")
    starts = np.arange(stamps.size) * padded.itemsize + colon - _COLON
    clock = by_position(windows(padded.view(np.uint8), len(_CLOCK))[starts])
    digits = clock - np.uint8(ord("0"))
    counted = np.zeros(clock.shape, dtype=bool)
    # Hour 24 has no minutes after its first.
    timed = _is_under_60(digits, _MINUTES) & ~((digits[0] == 2) & (digits[1] == 4))
    counted[_MINUTES : _MINUTES + 2] = timed
    goes_on = timed & (clock[_SECONDS - 1] == ord(":")) & _is_under_60(digits, _SECONDS)
    counted[_SECONDS : _SECONDS + 2] = goes_on
    goes_on &= (clock[_FRACTION - 1] == ord(".")) | (clock[_FRACTION - 1] == ord(","))
    for at in range(_FRACTION, len(_CLOCK)):
        goes_on &= digits[at] < 10
        counted[at] = goes_on
    counted &= ~goes_on  # finer than a microsecond: the parser says how it is rounded
    microseconds = np.zeros(stamps.size)
    for at in np.flatnonzero(counted.any(axis=1)).tolist():
        microseconds += _WORTH[at] * (digits[at] * counted[at])
    changes = (text[:, 1:] != text[:, :-1]).sum(axis=0, dtype=np.uint8)
    allowed = (clock[:, 1:] != clock[:, :-1]) & counted[:, 1:]
    alike = (colon[1:] == colon[:-1]) & (counted[:, 1:] == counted[:, :-1]).all(axis=0)
    return alike & (changes == allowed.sum(axis=0, dtype=np.uint8)), microseconds


def _is_under_60(digits: NDArray[np.uint8], at: int) -> NDArray[np.bool_]:
    return np.asarray((digits[at] < 6) & (digits[at + 1] < 10))
