"""G2V Pico LED solar simulator, at the spectrum that it is set to."""

import json
from typing import Any, Self

from pydantic import model_validator

from sunproof.driver import Driver, Percentage, Settings, repeatable
from sunproof.errors import WrongInstrumentError
from sunproof.units import magnitude, quantity

from ._documents import DocumentLink, DocumentOptions
from ._lamps import LevelledLamp


class Level(Settings):
    intensity: Percentage = quantity(100, "%")

    @model_validator(mode="after")
    def _is_in_range(self) -> Self:
        if magnitude(self.intensity, "%") > 100:
            raise ValueError("intensity is at most 100 %")
        return self


class Options(DocumentOptions, Level):
    pico_id: str
    levels: dict[str, Level] = {}  # noqa: RUF012


class G2VPico(LevelledLamp[Level], Driver[Options]):
    options_model = Options

    def connect(self) -> str:
        self._link = self.shared_link(
            lambda: DocumentLink(self, document=rb"\{[^{}]*\}", listens=False),
        )
        return f"G2V Pico,{self.options.pico_id},{self._get('channel_count', int)} channels"

    @repeatable
    def switch_on(self) -> None:
        self._set("global_intensity", float(magnitude(self._level.intensity, "%")))
        self._set("fixture_on", True)

    @repeatable
    def switch_off(self) -> None:
        self._set("fixture_on", False)

    @repeatable
    def is_on(self) -> bool:
        return bool(self._get("fixture_on", int))

    def _set(self, name: str, value: float) -> None:
        self._ask(f"set_{name}", {name: value})
        if abs((taken := self._get(name, int | float)) - value) > 0.1:
            raise self.instrument_error(f"did not take {name} = {value}: it says {taken}")

    def _get(self, name: str, kind: Any) -> Any:
        reply = self._ask(f"get_{name}", {})
        if not isinstance(reply.get(name), kind):
            raise self._link.distrust(str(reply))
        return reply[name]

    def _ask(self, command: str, values: dict[str, float]) -> dict[str, Any]:
        text = self._link.ask(
            json.dumps(
                {"command": "api", "pico_id": self.options.pico_id, "cmd": command, **values}
            )
        )
        try:
            reply: dict[str, Any] = json.loads(text)
        except ValueError:
            raise self._link.distrust(text) from None
        if "Pico ID invalid" in str(reply.get("error")):
            raise WrongInstrumentError(f"{self.address}: is not the Pico {self.options.pico_id}")
        if reply.get("error"):
            raise self.instrument_error(f"refused {command}: {reply['error']}")
        if reply.get("cmd") != command:
            raise self._link.distrust(text)
        return reply
