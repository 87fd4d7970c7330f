"""A Thorlabs DC2200 in constant-current mode, with an LED on each terminal."""

from sunproof._link.clock import Clock

from ..indoor import Indoor
from .scpi import RefusedError, ScpiInstrument, parse_boolean, parse_choice, parse_number

_LIMIT_AMPS = 1.0


class LedDriver(ScpiInstrument):
    def __init__(self, world: Indoor, clock: Clock) -> None:
        self._world = world
        self._clock = clock
        super().__init__(
            "Thorlabs,DC2200,SIMULATED,0",
            {
                "SOURCE1:MODE": self.setting("_mode", lambda text: parse_choice(text, "CC")),
                "SOURCE1:MODE?": lambda _: self._mode,
                "SOURCE1:CCURENT:CURRENT": self._set_current,
                "SOURCE1:CCURENT:CURRENT?": lambda _: f"{world.amps:.6E}",
                "SOURCE1:CURRENT:LIMIT?": lambda _: f"{_LIMIT_AMPS:.6E}",
                "OUTPUT1:TERMINAL": self._set_terminal,
                "OUTPUT1:TERMINAL?": lambda _: str(world.terminal),
                "OUTPUT1:STATE": self._switch,
                "OUTPUT1:STATE?": lambda _: str(int(world.lit_at is not None)),
            },
        )

    def reset(self) -> None:
        self._mode, self._world.amps, self._world.lit_at = "CC", 0.0, None

    def _set_current(self, text: str) -> None:
        self._world.amps = round(parse_number(text, 0, _LIMIT_AMPS), 3)

    def _set_terminal(self, text: str) -> None:
        if self._world.lit_at is not None:
            raise RefusedError(-221)
        self._world.terminal = int(parse_choice(text, "1", "2"))

    def _switch(self, text: str) -> None:
        if parse_boolean(text) != (self._world.lit_at is not None):
            self._world.lit_at = self._clock.seconds() if parse_boolean(text) else None
