"""An XY stage of two Zaber axes, in the ASCII protocol. Each move is absolute."""

import math
import re
from itertools import cycle
from typing import Annotated

from pydantic import Field

from sunproof.driver import Length, Settings, VisaDriver, VisaOptions, of_kind, repeatable
from sunproof.roles import Stage
from sunproof.units import Quantity, magnitude, quantity

_POLL_SECONDS = 0.05
_MOST_LINES = 100
_UNREFERENCED = ("WR", "WH")
_FAULTS = {
    "FS": "it stalled",
    "FE": "a limit error",
    "FD": "its driver is disabled",
    "WL": "it hit a limit",
}
_REPLY = re.compile(r"@(\d+) (\d) (\d+) (OK|RJ) (IDLE|BUSY) (\S\S) ([^:]*)(?::([0-9A-Fa-f]{2}))?")


class Axis(Settings):
    device: int = Field(ge=1, le=99, strict=True)
    axis: int = Field(default=1, ge=1, le=9, strict=True)
    microstep: Length
    # The stage's coordinate when this axis is at home.
    home_at: Annotated[Quantity, of_kind("mm", lowest="any")] = quantity(0, "mm")


class Options(VisaOptions):
    baud_rate: int = Field(115200, gt=0)
    x: Axis
    y: Axis
    move_timeout: Annotated[Quantity, of_kind("s", highest="20 days")] = quantity(5, "min")


class ZaberStage(VisaDriver[Options], Stage):
    options_model = Options
    _is_twin = False

    def connect(self) -> str:
        self._axes, self._ids = (self.options.x, self.options.y), cycle(range(100))
        self.position()
        axes = " and ".join(f"device {it.device} axis {it.axis}" for it in self._axes)
        return f"Zaber, {axes}" + (",SIMULATED" if self._is_twin else "")

    def make_safe(self) -> None:
        for axis in self._axes:
            self.link.write(f"/{axis.device} {axis.axis} stop")
        for axis in self._axes:
            self._until_idle(axis)

    def queued_errors(self) -> list[str]:
        return [_FAULTS[flag] for axis in self._axes if (flag := self._ask(axis, "")[1]) in _FAULTS]

    @repeatable
    def move_to(self, x: Quantity, y: Quantity) -> None:
        steps = [
            float(magnitude((goal - axis.home_at) / axis.microstep, ""))
            for axis, goal in zip(self._axes, (x, y), strict=True)
        ]
        if not all(map(math.isfinite, steps)):
            raise self.instrument_error(f"cannot move to {x}, {y}")
        for axis, step in zip(self._axes, steps, strict=True):
            if self._ask(axis, "")[1] in _UNREFERENCED:
                self._ask(axis, "home")
                self._until_idle(axis)
            self._ask(axis, f"move abs {round(step)}")
        for axis, step in zip(self._axes, steps, strict=True):
            if (flag := self._until_idle(axis)) in _FAULTS or self._steps(axis) != round(step):
                raise self.instrument_error(
                    f"device {axis.device} did not arrive: {_FAULTS.get(flag, 'it stopped short')}"
                )

    @repeatable
    def position(self) -> tuple[Quantity, Quantity]:
        x, y = (axis.home_at + self._steps(axis) * axis.microstep for axis in self._axes)
        return x, y

    def _steps(self, axis: Axis) -> float:
        return self.link.numbers(self._ask(axis, "get pos")[2], 1)[0]

    def _until_idle(self, axis: Axis) -> str:
        for _ in range(1 + int(magnitude(self.options.move_timeout, "s") / _POLL_SECONDS)):
            state, flag, _data = self._ask(axis, "")
            if state == "IDLE":
                return flag
            self.wait(_POLL_SECONDS)
        raise self.instrument_error(
            f"device {axis.device} is still moving after {self.options.move_timeout:g~P}"
        )

    def _ask(self, axis: Axis, command: str) -> tuple[str, str, str]:
        """Send a numbered request, and return the state, warning flag and data of its reply."""
        asked = [axis.device, axis.axis, next(self._ids)]
        line = self.link.query("/{} {} {} {}".format(*asked, command).rstrip())
        for _ in range(_MOST_LINES):
            if (reply := _REPLY.fullmatch(line)) and [
                int(number) for number in reply.groups()[:3]
            ] == asked:
                if reply[8] and (sum(line[1:-3].encode()) + int(reply[8], 16)) % 256:
                    break
                if reply[4] == "RJ":
                    raise self.instrument_error(
                        f"refused {command!r}: {reply[7]}; it may be beyond the travel"
                    )
                return reply[5], reply[6], reply[7]
            self._is_twin |= line.startswith("#") and "SIMULATED" in line
            line = self.link.read()
        raise self.link.distrust(line)
