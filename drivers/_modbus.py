"""A Modbus link over pymodbus."""

import re
from collections.abc import Callable
from typing import Literal

from pydantic import Field
from pymodbus import ModbusException
from pymodbus.client import ModbusSerialClient, ModbusTcpClient
from pymodbus.pdu import ModbusPDU

from sunproof._settings import Duration, Settings
from sunproof.errors import InstrumentError
from sunproof.units import magnitude, quantity


class ModbusOptions(Settings):
    timeout: Duration = quantity(2, "s")
    baud_rate: int = Field(9600, gt=0)
    parity: Literal["N", "E", "O"] = "N"
    device_id: int = Field(1, ge=1, le=247)


class ModbusLink:
    """tcp://host:port is Modbus TCP. Anything else is a pyserial port, for RTU."""

    def __init__(self, address: str, options: ModbusOptions) -> None:
        self._address = address
        self._client: ModbusSerialClient | ModbusTcpClient
        timeout = magnitude(options.timeout, "s")
        # No retries: RTU has no transaction number, so a late reply would pass for the next one.
        if tcp := re.fullmatch(r"tcp://(.+):(\d+)", address):
            self._client = ModbusTcpClient(tcp[1], port=int(tcp[2]), timeout=timeout, retries=0)
        else:
            self._client = ModbusSerialClient(
                address,
                baudrate=options.baud_rate,
                parity=options.parity,
                timeout=timeout,
                retries=0,
            )
        if not self._client.connect():
            raise self.error("cannot be opened; check power, cable and address")

    def read_coils(self, count: int, device_id: int) -> list[bool]:
        """From the first."""
        reply = self._ask(lambda: self._client.read_coils(0, count=count, device_id=device_id))
        if len(reply.bits) < count:
            raise self.error("gave fewer relays than were asked for")
        return list(reply.bits)

    def read_inputs(self, first: int, count: int, device_id: int) -> list[int]:
        reply = self._ask(
            lambda: self._client.read_input_registers(first, count=count, device_id=device_id)
        )
        if len(reply.registers) != count:
            raise self.error(f"gave {len(reply.registers)} registers, not {count}")
        return list(reply.registers)

    def write_coil(self, coil: int, on: bool, device_id: int) -> None:
        self._ask(lambda: self._client.write_coil(coil, on, device_id=device_id))

    def error(self, cause: str) -> InstrumentError:
        return InstrumentError(f"{self._address}: {cause}")

    def close(self) -> None:
        self._client.close()  # type: ignore[no-untyped-call]

    def _ask(self, request: Callable[[], ModbusPDU]) -> ModbusPDU:
        try:
            reply = request()
        except (ModbusException, OSError) as error:
            raise self.error("no valid reply; check cable, baud_rate and device_id") from error
        if reply.isError():
            raise self.error(f"refused the request with Modbus exception {reply.exception_code}")
        return reply
