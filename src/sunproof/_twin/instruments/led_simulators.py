"""The controls of three LED simulators. Each switches and dims the world's lamp, whatever it is."""

import json
import re
from typing import Any
from xml.etree import ElementTree

from ..lamps import LampBank
from .scpi import ScpiInstrument, parse_boolean, parse_number

_RECIPES = {"AM1.5G": 1.0, "half sun": 0.5}
_TOO_HOT = 1 << 4


class VeraSol(ScpiInstrument):
    def __init__(self, lamps: LampBank) -> None:
        self._lamps = lamps
        super().__init__(
            "Newport Corporation,LSS-7120,SIMULATED,0",
            {
                "OUTPut": lambda text: self._apply(parse_boolean(text), self._suns),
                "OUTPut?": lambda _: "ON" if self._is_on else "OFF",
                "AMPLitude": lambda text: self._apply(self._is_on, parse_number(text, 0.1, 1)),
                "AMPLitude?": lambda _: f"{self._suns:.3f}",
                "STATUS?": lambda _: str(self._is_on + _TOO_HOT * (self.fault == "status")),
                "ERROR?": self._next_error,
            },
        )

    def reset(self) -> None:
        self._is_on, self._suns = False, 1.0

    def _apply(self, on: bool, suns: float) -> None:
        self._is_on, self._suns = on, suns
        self._lamps.light(suns * on)


class Pico:
    def __init__(self, lamps: LampBank) -> None:
        self._lamps = lamps
        self._state: dict[str, Any] = {
            "channel_count": 32,
            "global_intensity": 100.0,
            "fixture_on": False,
        }
        self._pending = b""

    def feed(self, received: bytes) -> bytes:
        *requests, self._pending = (self._pending + received).split(b"}")
        return b"".join(json.dumps(self._answer(it + b"}")).encode() for it in requests)

    def _answer(self, text: bytes) -> dict[str, Any]:
        try:
            request = json.loads(text)
        except ValueError:
            request = {}
        command = str(request.get("cmd"))
        verb, _, name = command.partition("_")
        if request.get("pico_id") != "SIMULATED":
            return {"cmd": command, "error": "Pico ID invalid"}
        if verb == "get" and name in self._state:
            return {"cmd": command, name: self._state[name]}
        if (
            verb != "set"
            or name not in self._state
            or not isinstance(request.get(name), int | float)
        ):
            return {"cmd": command, "error": "Command type invalid"}
        self._state[name] = request[name]
        self._lamps.light(self._state["fixture_on"] * self._state["global_intensity"] / 100)
        return {"cmd": command, "result": True}


class Sinus:
    """Simulates the control program of a Wavelabs SINUS.

    The name of the reply's inner element and the error codes are made up, since the vendor's are
    not known.
    """

    def __init__(self, lamps: LampBank) -> None:
        self._lamps = lamps
        self._recipe, self._is_running = "", False
        self._pending = b""

    def feed(self, received: bytes) -> bytes:
        *requests, self._pending = re.split(b"(?<=</WLRC>)", self._pending + received)
        return b"".join(map(self._reply, requests))

    def _reply(self, text: bytes) -> bytes:
        reply = ElementTree.Element("WLRC")
        try:
            values = self._answer(ElementTree.fromstring(text)[0])
        except (ElementTree.ParseError, IndexError):
            values = {"iEC": "-1", "sError": "not understood"}
        ElementTree.SubElement(reply, "Reply", {"iEC": "0", "sError": ""} | values)
        return bytes(ElementTree.tostring(reply))

    def _answer(self, request: ElementTree.Element) -> dict[str, str]:
        match request.tag:
            case "ActivateRecipe" if request.get("sRecipe") in _RECIPES:
                self._recipe = request.attrib["sRecipe"]
            case "StartRecipe" if self._recipe:
                self._is_running = True
                self._lamps.light(_RECIPES[self._recipe])
                return {"sRunID": "1"}
            case "CancelRecipe":
                self._is_running = False
                self._lamps.light(0)
            case "GetRunStatus":
                status = "running" if self._is_running else "finished"
                return {"sStatus": status, "sError": "SIMULATED"}
            case _:
                return {"iEC": "-1", "sError": "no such command or recipe"}
        return {}
