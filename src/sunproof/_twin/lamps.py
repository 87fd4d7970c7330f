"""A bank of discharge lamps: warm-up, drift, ripple and flashes."""

import math

import numpy as np

from sunproof._link.clock import Clock
from sunproof._numerics.floats import Floats
from sunproof.units import magnitude

from .settings import LampSettings

_RIPPLE_HZ = 100
_OUTPUT_WHEN_STRUCK = 0.2


class LampBank:
    def __init__(self, settings: LampSettings, clock: Clock) -> None:
        self._clock = clock
        lamps = np.array(settings.lamps_per_relay)
        self._shares = lamps / lamps.sum() * settings.strikes
        self._time_constant = magnitude(settings.warm_up_time_constant, "s")
        self._ripple = magnitude(settings.ripple, "")
        self._wander = magnitude(settings.wander, "")
        self._wander_period = magnitude(settings.wander_period, "s")
        self._drift = magnitude(settings.drift_per_hour, "") / 3600
        self._flash = settings.flash
        self._dimmed = 1.0
        self.struck_at: dict[int, float] = {}

    def switch(self, relay: int, on: bool) -> None:
        if on:
            self.struck_at.setdefault(relay, self._clock.seconds())
        else:
            self.struck_at.pop(relay, None)

    def light(self, share: float) -> None:
        """Set all lamps at once to a share of full output, as a supply or an LED engine does.

        A share of 0 switches them off.
        """
        self._dimmed = share or 1
        for relay in range(len(self._shares)):
            self.switch(relay, share > 0)

    @property
    def is_lit(self) -> bool:
        return bool(self.struck_at) and bool(self._shares.any())

    def output(self, times: Floats, aperture: float = math.inf) -> Floats:
        """The share of full output, with the ripple that is left after averaging for `aperture`."""
        level = np.zeros_like(times)
        for relay, struck in self.struck_at.items():
            if relay < len(self._shares):
                age = np.maximum(times - struck, 0)
                warmth = 1 - (1 - _OUTPUT_WHEN_STRUCK) * np.exp(-age / self._time_constant)
                level += self._shares[relay] * warmth * (times >= struck) * (1 + self._drift * age)
        level *= self._dimmed * (1 + self._wander * np.sin(2 * np.pi * times / self._wander_period))
        if math.isfinite(aperture):
            ripple = self._ripple * np.sinc(_RIPPLE_HZ * aperture)
            level *= 1 + ripple * np.sin(2 * np.pi * _RIPPLE_HZ * times)
        if self._flash:
            period, length = (
                magnitude(span, "s") for span in (self._flash.period, self._flash.duration)
            )
            phase = times % period / length
            pulse = (phase < 1) * (1 - magnitude(self._flash.droop, "") * phase)
            level *= pulse if aperture < length else length / period
        return level
