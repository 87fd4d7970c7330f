"""Whatever can block the light on a world's detectors."""

import math
from collections import deque

import numpy as np

from sunproof._link.clock import Clock
from sunproof._numerics.floats import Floats


class Shutters:
    """Tracks the shutters' states.

    It keeps the last `remembered` moves of each, since a thermopile lags behind the light.
    """

    def __init__(self, clock: Clock, remembered: int = 256) -> None:
        self._clock = clock
        self._remembered = remembered
        self._moves: dict[str, deque[tuple[float, bool]]] = {}

    def move(self, name: str, blocked: bool, delay: float = 0) -> None:
        """Close or open one shutter after `delay` seconds, cancelling a move still to come."""
        now = self._clock.seconds()
        moves = self._moves.setdefault(name, deque([(-math.inf, False)], self._remembered))
        while moves and moves[-1][0] > now:
            moves.pop()
        moves.append((now + delay, blocked))

    def passed(self, times: Floats) -> Floats:
        """Return 1 at each time when every shutter is open, and 0 at the others."""
        share = np.ones_like(times, dtype=np.float64)
        for moves in self._moves.values():
            when, blocked = np.array(moves).T
            share *= 1 - blocked[(np.searchsorted(when, times, "right") - 1).clip(0)]
        return share
