"""A meter, a switch and a Modbus sensor that do what a rig file's [twin.described] table says."""

import struct
from collections import deque
from collections.abc import Callable, Mapping

import numpy as np

from sunproof.units import magnitude

from ..described import MeterSettings, SensorSettings, SignalSettings, SwitchSettings, TextSettings
from ..view import World
from .lines import LineInstrument
from .rtu import ILLEGAL_ADDRESS, ILLEGAL_FUNCTION, ModbusDevice, exception_reply, register_reply
from .scpi import OVERFLOW

_ENDINGS = {"LF": "\n", "CR": "\r", "CRLF": "\r\n"}
_FUNCTIONS = {"holding": 3, "input": 4}
_QUEUE_LENGTH = 10


def _reading(signal: SignalSettings, world: World) -> float:
    drifted = signal.value + signal.drift_per_hour * world.clock.seconds() / 3600
    return float(world.noise.normal(drifted, signal.noise))


def _identity(settings: TextSettings) -> str:
    stated = settings.identity
    return stated if "SIMULATED" in stated else f"{stated},SIMULATED"


class _Literal(LineInstrument):
    """Matches each command letter for letter. Any other line goes into the error queue."""

    def __init__(
        self, settings: TextSettings, commands: Mapping[str, Callable[[], str | None]]
    ) -> None:
        self.reply_ending = _ENDINGS[settings.terminator]
        self._errors: deque[str] = deque(maxlen=_QUEUE_LENGTH)
        self._commands = {"*CLS": self._errors.clear, "SYST:ERR?": self._next_error, **commands}

    def answer(self, line: str) -> str | None:
        if command := self._commands.get(line.strip()):
            return command()
        self._errors.append('-113,"Undefined header"')
        return None

    def _next_error(self) -> str:
        return self._errors.popleft() if self._errors else '+0,"No error"'


class DescribedMeter(_Literal):
    def __init__(self, settings: MeterSettings, world: World) -> None:
        def read() -> str:
            return f"{OVERFLOW if self.fault == 'overflow' else _reading(settings, world):+.8E}"

        accepted = dict.fromkeys(settings.setup, lambda: None)
        super().__init__(
            settings, {**accepted, "*IDN?": lambda: _identity(settings), settings.query: read}
        )


class DescribedSwitch(_Literal):
    """A switch that a rig file describes. While it travels, it reports the state it is leaving."""

    def __init__(self, settings: SwitchSettings, world: World) -> None:
        self._settings = settings
        self._world = world
        self._was_on = self._goal = settings.starts == "on"
        self._arrival = 0.0
        self._shade(0)
        super().__init__(
            settings,
            {
                settings.identity_query: lambda: _identity(settings),
                settings.query: lambda: settings.on_reply if self.is_on else settings.off_reply,
                settings.on: lambda: self._switch(on=True),
                settings.off: lambda: self._switch(on=False),
            },
        )

    @property
    def is_on(self) -> bool:
        return self._goal if self._world.clock.seconds() >= self._arrival else self._was_on

    def _switch(self, *, on: bool) -> None:
        if on != self._goal and self.fault != "stuck":
            travel = float(magnitude(self._settings.travel_time, "s"))
            self._was_on, self._goal = self.is_on, on
            self._arrival = self._world.clock.seconds() + travel
            self._shade(travel)

    def _shade(self, delay: float) -> None:
        if dark_while := self._settings.blocks_light:
            self._world.block_light(self._goal == (dark_while == "on"), delay)


class DescribedSensor(ModbusDevice):
    def __init__(self, settings: SensorSettings, world: World) -> None:
        self._settings = settings
        self._world = world

    def answer(self, function: int, address: int, value: int, fault: str | None) -> bytes:
        settings = self._settings
        if function != _FUNCTIONS[settings.table]:
            return exception_reply(function, ILLEGAL_FUNCTION)
        held = dict(enumerate(self._words(), settings.first_register))
        if settings.status_register is not None:
            held[settings.status_register] = int(fault == "status")
        asked = range(address, address + value)
        if not all(register in held for register in asked):
            return exception_reply(function, ILLEGAL_ADDRESS)
        return register_reply(function, 0, value, [held[register] for register in asked])

    def _words(self) -> tuple[int, ...]:
        """Take a reading, and return it as registers. It stops at the ends of its type's range."""
        number, kind = _reading(self._settings, self._world), self._settings.type
        if kind == "float32":
            largest = float(np.finfo(np.float32).max)
            packed = struct.pack(">f", min(max(number, -largest), largest))
        else:
            ends = np.iinfo(kind)
            whole = min(max(round(number), ends.min), ends.max)
            packed = whole.to_bytes(ends.bits // 8, "big", signed=ends.min < 0)
        words = struct.unpack(f">{len(packed) // 2}H", packed)
        return words[::-1] if self._settings.word_order == "low-first" else words
