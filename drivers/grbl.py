"""An XY stage on a GRBL 1.1 controller. Positions are its machine coordinates."""

import math
import re
from typing import Annotated

from pydantic import Field

from sunproof.driver import Length, VisaDriver, VisaOptions, of_kind, repeatable
from sunproof.errors import WrongInstrumentError
from sunproof.roles import Stage
from sunproof.units import Quantity, magnitude, quantity

_MOST_LINES = 100
_RESET, _STATUS, _HOLD = b"\x18", b"?", b"!"
# Opening the port restarts most Arduino boards, which hear nothing meanwhile.
_BOOT_SECONDS = 2.5
_TWIN_MARK = "[MSG:SIMULATED]"
_MEANINGS = {
    "ALARM:1": "a limit switch was hit",
    "ALARM:2": "the target is beyond the travel; check [plane] in the rig file",
    "ALARM:3": "it was reset while moving",
    "ALARM:8": "a homing switch did not release",
    "ALARM:9": "a homing switch was not found",
    "error:5": "homing is not enabled; set $22=1, or home = false in the rig file",
    "error:9": "it is locked until it is homed",
}


class Options(VisaOptions):
    baud_rate: int = Field(115200, gt=0)
    home: bool = True
    move_timeout: Annotated[Quantity, of_kind("s", highest="20 days")] = quantity(5, "min")
    tolerance: Length = quantity(0.1, "mm")


class GrblStage(VisaDriver[Options], Stage):
    options_model = Options

    def connect(self) -> str:
        self._needs_homing, self._moving = self.options.home, False
        self.link.write_bytes(_HOLD)  # a run that was killed may have left it moving
        self.wait(_BOOT_SECONDS)
        self.link.resynchronise()
        self.link.write_bytes(_RESET)
        self.wait(_BOOT_SECONDS)
        lines = self._command("$$", after_reset=True)
        banner = next((line for line in lines if line.startswith("Grbl 1.1")), None)
        settings = dict(re.findall(r"^\$(\d+)=(\d+)", "\n".join(lines), re.MULTILINE))
        if banner is None:
            raise WrongInstrumentError(f"{self.address}: is not a GRBL 1.1 controller")
        if settings.get("13") != "0" or not int(settings.get("10", 0)) & 1:
            raise self.instrument_error("must report machine positions in mm; set $10=1 and $13=0")
        return banner.partition(" [")[0] + (",SIMULATED" if _TWIN_MARK in lines else "")

    def make_safe(self) -> None:
        if self._moving:
            # Hold first, to slow down without losing steps; the reset then drops queued moves.
            self.link.write_bytes(_HOLD)
            self.wait(1)
            self.link.write_bytes(_RESET)
            self._needs_homing, self._moving = self.options.home, False

    @repeatable
    def move_to(self, x: Quantity, y: Quantity) -> None:
        target = (float(magnitude(x, "mm")), float(magnitude(y, "mm")))
        if not all(map(math.isfinite, target)):
            raise self.instrument_error(f"cannot move to {target}")
        busy = magnitude(self.options.move_timeout, "s")
        self._moving = True
        if self._needs_homing:
            self._command("$H", busy)
            self._needs_homing = False
        self._command("G21 G90 G53 G0 X{:.3f} Y{:.3f}".format(*target))
        self._command("G4 P0.01", busy)  # a move's own ok means only that it is queued
        state, reached = self._status()
        if state != "Idle" or math.dist(reached, target) > magnitude(self.options.tolerance, "mm"):
            raise self.instrument_error(f"is {state} at {reached} mm, not at rest at {target} mm")
        self._moving = False

    @repeatable
    def position(self) -> tuple[Quantity, Quantity]:
        x, y = self._status()[1]
        return quantity(x, "mm"), quantity(y, "mm")

    def _command(self, line: str, busy: float = 0, *, after_reset: bool = False) -> list[str]:
        """Send a line; return what the controller says before its ok."""
        self.link.resynchronise()
        self.link.write(line)
        said: list[str] = []
        while len(said) < _MOST_LINES:
            reply = self.link.read(busy)
            if reply == "ok":
                return said
            if reply.startswith("error:"):
                raise self.instrument_error(f"refused {line!r}: {_MEANINGS.get(reply, reply)}")
            if reply.startswith(("ALARM:", "Grbl ")) and not after_reset:
                self.link.mark_lost()
                cause = _MEANINGS.get(reply, "its position is no longer known")
                raise self.instrument_error(f"{reply} at {line!r}: {cause}")
            said.append(reply)
        raise self.link.distrust(said[-1])

    def _status(self) -> tuple[str, tuple[float, float]]:
        self.link.resynchronise()
        self.link.write_bytes(_STATUS)
        reply = self.link.read()
        while reply.startswith("[MSG:"):
            reply = self.link.read()
        report = re.fullmatch(r"<([\w:]+)\|MPos:([^,]+,[^,|>]+).*>", reply)
        if not report:
            raise self.link.distrust(reply)
        x, y = self.link.numbers(report[2], 2)
        return report[1], (x, y)
