"""Two Zaber devices on one port, with steps of 1 µm from the carriage's most negative corner."""

import re

import numpy as np

from sunproof._link.clock import Clock

from ..carriage import Carriage
from .lines import LineInstrument

_MM_PER_STEP = 0.001
_REQUEST = re.compile(r"/(\d+)(?: (\d)\b)?(?: (\d+)\b)? ?(.*)")


class Zaber(LineInstrument):
    reply_ending = "\r\n"

    def __init__(self, carriage: Carriage, clock: Clock) -> None:
        self._carriage = carriage
        self._clock = clock
        self._flags = ["WR", "WR"]

    def answer(self, line: str) -> str | None:
        request = _REQUEST.fullmatch(line.strip())
        if not request or int(request[1]) not in (1, 2):
            return None
        index = int(request[1]) - 1
        data = self._run(index, request[4])
        busy = self._clock.seconds() < self._carriage.arrival
        fields = [f"@{index + 1:02}", request[2] or "0", request[3] and request[3].zfill(2)]
        fields += ["RJ" if data.startswith("BAD") else "OK", "BUSY" if busy else "IDLE"]
        reply = " ".join(filter(None, [*fields, self._flags[index], data]))
        if fields[2] == "00":  # a client's first numbered request
            return f"#{index + 1:02} {fields[1]} 00 SIMULATED{self.reply_ending}{reply}"
        return reply

    def _run(self, index: int, command: str) -> str:
        travel, move = self._carriage.travel[index], re.fullmatch(r"move abs (-?\d+)", command)
        if command == "get pos":
            mm = self._carriage.at(np.array([self._clock.seconds()]))[index][0]
            return str(round((mm + travel) / _MM_PER_STEP))
        if command == "stop":
            self._carriage.stop()
        elif move or command == "home":
            mm = int(move[1]) * _MM_PER_STEP if move else 0
            if move and (self._flags[index] == "WR" or not 0 <= mm <= travel):
                return "BADDATA"
            self._flags[index], target = (
                "FS" if self.fault == "stall" else "--",
                list(self._carriage.target),
            )
            if self.fault != "stall":
                target[index] = mm - travel
                self._carriage.move_to(*target)
        elif command:
            return "BADCOMMAND"
        return "0"
