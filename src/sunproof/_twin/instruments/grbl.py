"""A GRBL 1.1 controller with homing and soft limits on."""

import re

import numpy as np

from sunproof._link.clock import Clock

from ..carriage import Carriage

_BANNER = ["", "Grbl 1.1h ['$' for help]", "[MSG:SIMULATED]"]
_LINE_BUFFER = 80
_PULL_OFF_MM = 1.0
_STEPS_PER_MM = 250
_G_CODES = {0, 4, 21, 53, 90, 91}


class Grbl:
    fault: str | None = None

    def __init__(self, carriage: Carriage, clock: Clock) -> None:
        self._carriage = carriage
        self._clock = clock
        self._line = ""
        self._locked = True
        self._awaiting_reset = self._held = self._relative = False

    def feed(self, received: bytes) -> bytes:
        said = [line for character in received.decode("latin-1") for line in self._take(character)]
        return "".join(f"{line}\r\n" for line in said).encode()

    def _take(self, character: str) -> list[str]:
        if character == "\x18":
            return self._reset()
        if self._awaiting_reset:
            return []
        if character == "?":
            return [self._status()]
        if character == "!":
            self._held = not self._locked
            self._carriage.stop()
        elif character in "\r\n":
            line, self._line = self._line, ""
            return ["error:11"] if len(line) >= _LINE_BUFFER else self._run(line)
        elif character != " ":
            self._line += character.upper()
        return []

    def _reset(self) -> list[str]:
        lost = self._is_moving()
        self._carriage.stop()
        self._locked |= lost
        self._line, self._awaiting_reset, self._held, self._relative = "", False, False, False
        alarm = ["ALARM:3"] if lost else []
        advice = ["[MSG:'$H'|'$X' to unlock]"] if self._locked else []
        return alarm + _BANNER + advice

    def _is_moving(self) -> bool:
        return self._clock.seconds() < self._carriage.arrival

    def _status(self) -> str:
        x, y = self._carriage.at(np.array([self._clock.seconds()]))
        state = "Hold:0" if self._held else "Run" if self._is_moving() else "Idle"
        return f"<{'Alarm' if self._locked else state}|MPos:{x[0]:.3f},{y[0]:.3f},0.000|FS:0,0>"

    def _run(self, line: str) -> list[str]:
        if line.startswith("$"):
            return ["error:8"] if self._is_moving() else self._system(line)
        if line and self._locked:
            return ["error:9"]
        if not re.fullmatch(r"([A-Z][-+]?(\d+\.?\d*|\.\d+))*", line):
            return ["error:2" if line[0].isalpha() else "error:1"]
        words = [(letter, float(value)) for letter, value in re.findall("([A-Z])([^A-Z]+)", line)]
        codes = {value for letter, value in words if letter == "G"}
        if not codes <= _G_CODES or any(letter not in "GXYP" for letter, _ in words):
            return ["error:20"]
        return self._g_code(codes, dict(words))

    def _system(self, line: str) -> list[str]:
        if line == "$$":
            x, y = self._carriage.travel
            settings = ["$10=1", "$13=0", "$20=1", "$22=1", f"$130={x:.3f}", f"$131={y:.3f}"]
            return [*settings, "ok"]
        if line not in ("$H", "$X"):
            return ["error:3"]
        if line == "$H":
            self._carriage.move_to(-_PULL_OFF_MM, -_PULL_OFF_MM)
            self._finish_moves()
        self._locked = False
        return ["ok"]

    def _g_code(self, codes: set[float], words: dict[str, float]) -> list[str]:
        self._relative = 91 in codes or (self._relative and 90 not in codes)
        if 4 in codes:
            self._finish_moves()
            self._clock.sleep(words.get("P", 0))
        elif words.keys() & {"X", "Y"}:
            relative = self._relative and 53 not in codes
            x, y = (
                now + words.get(axis, 0) if relative else words.get(axis, now)
                for axis, now in zip("XY", self._carriage.target, strict=True)
            )
            if not (-self._carriage.travel[0] <= x <= 0 and -self._carriage.travel[1] <= y <= 0):
                self._locked = self._awaiting_reset = True
                return ["ALARM:2", "[MSG:Reset to continue]"]
            if self.fault == "stall":  # a driver that detects it holds the feed
                self._held = True
                return ["ok"]
            self._carriage.move_to(*(round(mm * _STEPS_PER_MM) / _STEPS_PER_MM for mm in (x, y)))
        return ["ok"]

    def _finish_moves(self) -> None:
        self._clock.sleep(self._carriage.arrival - self._clock.seconds())
