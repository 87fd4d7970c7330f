"""What a simulated instrument is written with.

Declare it as a `TwinInstrument`, and register that in the entry-point group ``sunproof.twins``.
It should share no code with its driver, since a shared mistake would cancel itself.
"""

from sunproof._link.clock import Clock
from sunproof._twin.declaration import TwinInstrument
from sunproof._twin.instruments.lines import LineInstrument
from sunproof._twin.instruments.rtu import (
    ModbusBus,
    ModbusDevice,
    ModbusGateway,
    exception_reply,
    register_reply,
)
from sunproof._twin.instruments.scpi import (
    RefusedError,
    ScpiInstrument,
    parse_boolean,
    parse_choice,
    parse_number,
)
from sunproof._twin.view import World

__all__ = [
    "Clock",
    "LineInstrument",
    "ModbusBus",
    "ModbusDevice",
    "ModbusGateway",
    "RefusedError",
    "ScpiInstrument",
    "TwinInstrument",
    "World",
    "exception_reply",
    "parse_boolean",
    "parse_choice",
    "parse_number",
    "register_reply",
]
