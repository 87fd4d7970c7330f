"""IMT (Mencke & Tegtmeyer) Si-RS485 reference cell, on Modbus RTU."""

from sunproof.driver import FrozenAfter, FrozenReadingCheck, ModbusDriver, ModbusOptions, repeatable
from sunproof.roles import OutdoorCell
from sunproof.units import Quantity, quantity

# It has no status register. These are the tops of the ranges: by firmware, and of temperature.
_SATURATED, _HOTTEST = (14000, 15000), 1000


class Options(ModbusOptions):
    frozen_after: FrozenAfter = quantity(5, "min")


class ImtCell(ModbusDriver[Options], OutdoorCell):
    options_model = Options
    _mark_register = ("input", 4)  # reserved, and 0 in every firmware

    def connect(self) -> str:
        self.read_registers(0, 2)
        return f"IMT reference cell, device {self.options.device_id}"

    def prepare(self) -> None:
        self._frozen_check = FrozenReadingCheck(self, self.options.frozen_after, coarse=True)

    def make_safe(self) -> None:
        """It only measures."""

    @repeatable
    def read(self) -> tuple[Quantity, Quantity]:
        # Registers 0 and 1 are in every firmware.
        irradiance, temperature = self._frozen_check.read(lambda: self.read_registers(0, 2))
        if (
            irradiance == _SATURATED[0]
            or irradiance >= _SATURATED[1]
            or not 0 < temperature < _HOTTEST
        ):
            raise self.instrument_error("its irradiance or temperature is at the end of its range")
        return quantity(irradiance / 10, "W/m2"), quantity(temperature / 10 - 25, "°C")
