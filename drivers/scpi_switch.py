"""A shutter, valve or other two-state device, whose commands the rig file gives."""

import re
from typing import Annotated, Self

from pydantic import Field, model_validator

from sunproof.driver import ScpiDriver, VisaOptions, of_kind, repeatable
from sunproof.roles import OnOff
from sunproof.units import Quantity, magnitude, quantity

from ._lines import Line


class Options(VisaOptions):
    # Part of its reply to `identity_query`.
    model: str = Field(min_length=2)
    identity_query: Line = "*IDN?"
    on: Line
    off: Line
    query: Line
    on_reply: Line
    off_reply: Line
    # Between a command and the query that confirms it.
    settling_time: Annotated[Quantity, of_kind("s", lowest="zero", highest="1 day")] = quantity(
        0, "s"
    )
    error_queue: bool = True

    @model_validator(mode="after")
    def _has_two_states(self) -> Self:
        if self.on == self.off:
            raise ValueError("on and off must differ: a command that toggles cannot be repeated")
        if self.on_reply.strip() == self.off_reply.strip():
            raise ValueError("on_reply and off_reply must differ")
        return self


class ScpiSwitch(ScpiDriver[Options], OnOff):
    options_model = Options

    def connect(self) -> str:
        options = self.options
        if not options.error_queue:
            self.error_query = None
        return self.link.identify(options.identity_query, re.escape(options.model), options.model)

    def make_safe(self) -> None:
        self.switch_off()

    def switch_on(self) -> None:
        self._switch(on=True)

    def switch_off(self) -> None:
        self._switch(on=False)

    @repeatable
    def is_on(self) -> bool:
        reply = self.link.query(self.options.query)
        if reply not in (self.options.on_reply.strip(), self.options.off_reply.strip()):
            raise self.link.distrust(reply)
        return reply == self.options.on_reply.strip()

    @repeatable
    def _switch(self, *, on: bool) -> None:
        state, command = ("on", self.options.on) if on else ("off", self.options.off)
        self.link.write(command)
        if seconds := magnitude(self.options.settling_time, "s"):
            # The device must have the command before the wait begins. Its reply shows that.
            self.link.query(self.options.query, busy=seconds)
            self.wait(seconds)
        if self.is_on() != on:
            raise self.instrument_error(
                f"the {self.role} did not switch {state} after {command!r}; check that it is not "
                f"stuck, and '{state}' and 'settling_time' in the rig file"
            )
