"""Twins of the fictional FL-1 lamp and FP-1 pyranometer. They share no code with the drivers."""

from sunproof.twin import (
    ModbusBus,
    ModbusDevice,
    ScpiInstrument,
    TwinInstrument,
    World,
    exception_reply,
    parse_boolean,
    parse_number,
    register_reply,
)

FULL_LIGHT_AMPS, MOST_AMPS = 2.0, 5.0
NOISE_W_M2 = 0.2
READ_INPUT_REGISTERS, NO_SUCH_FUNCTION = 4, 1


class Lamp(ScpiInstrument):
    """Drives the twin's lamp in proportion to its current."""

    def __init__(self, world: World) -> None:
        self._world = world
        super().__init__(
            "Fictional Instruments,FL-1,SIMULATED,1.0",
            {
                "LAMP:CURRent": self._set_current,
                "LAMP:CURRent?": lambda _: f"{self._amps:.3f}",
                "LAMP:STATe": self._switch,
                "LAMP:STATe?": lambda _: "1" if self._is_on else "0",
            },
        )

    def reset(self) -> None:
        self._amps, self._is_on = 0.0, False
        self._shine()

    def _set_current(self, text: str) -> None:
        self._amps = parse_number(text, 0, MOST_AMPS)
        self._shine()

    def _switch(self, text: str) -> None:
        self._is_on = parse_boolean(text)
        self._shine()

    def _shine(self) -> None:
        self._world.drive_lamp(self._amps / FULL_LIGHT_AMPS if self._is_on else 0)


class Pyranometer(ModbusDevice):
    """Sees the light at the centre of the plane. It has one fault of its own, "overheated"."""

    def __init__(self, world: World) -> None:
        self._world = world

    def answer(self, function: int, address: int, value: int, fault: str | None) -> bytes:
        if function != READ_INPUT_REGISTERS:
            return exception_reply(function, NO_SUCH_FUNCTION)
        irradiance = max(self._world.noise.normal(self._world.irradiance(), NOISE_W_M2), 0)
        registers = [1, 0, fault == "overheated", 10 * irradiance]
        return register_reply(function, address, value, registers)


LAMP = TwinInstrument(Lamp, worlds=("simulator",))
PYRANOMETER = TwinInstrument(
    lambda world: ModbusBus(Pyranometer(world)),
    link="modbus-rtu",
    faults=("bad-crc", "exception", "overheated"),
)
