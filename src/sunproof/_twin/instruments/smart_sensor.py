"""A Kipp & Zonen SHP1 on the tracker, or an SMP on the horizontal."""

import numpy as np

from ..rooftop import Rooftop
from .rtu import ILLEGAL_FUNCTION, MARK, exception_reply, register_reply

_SHP1, _SMP11 = 613, 603
_NOISE_W_M2 = 0.3
_VOID = 1


class SmartSensor:
    def __init__(self, world: Rooftop, noise: np.random.Generator, *, direct: bool) -> None:
        self._world = world
        self._noise = noise
        self._direct = direct

    def answer(self, function: int, address: int, value: int, fault: str | None) -> bytes:
        if function not in (3, 4):
            return exception_reply(function, ILLEGAL_FUNCTION)
        world = self._world
        light = world.second_pyrheliometer() if self._direct else world.horizontal_irradiance()
        status = _VOID if fault == "status" else 0
        shown = 0 if status else self._noise.normal(light, _NOISE_W_M2)
        words: list[float] = [_SHP1 if self._direct else _SMP11, 100, 1, status, 0, shown, shown]
        words += [
            abs(self._noise.normal(0, 10 * _NOISE_W_M2)),
            10 * world.pyrheliometer_celsius(),
            234,
        ]
        words += [0] * 31 + [26, 1 if self._direct else 2, MARK, 100, 1 if self._direct else 2]
        return register_reply(function, address, value, words)
