"""IMT (Mencke & Tegtmeyer) Si-RS485 reference cell, on Modbus RTU."""

from sunproof._driver import Driver
from sunproof.roles._instruments import OutdoorCell
from sunproof.units import Quantity, quantity

from ._modbus import ModbusLink, ModbusOptions

# It has no status register. These are the tops of the ranges: by firmware, and of temperature.
_SATURATED, _HOTTEST = (14000, 15000), 1000


class ImtCell(Driver[ModbusOptions], OutdoorCell):
    options_model = ModbusOptions

    def _connect(self) -> str:
        self._link = self._wiring.link(
            self._address, lambda: ModbusLink(self._address, self._options)
        )
        self._link.read_inputs(0, 2, self._options.device_id)
        return f"IMT reference cell, device {self._options.device_id}"

    def _make_safe(self) -> None:
        """It only measures."""

    def read(self) -> tuple[Quantity, Quantity]:
        # Registers 0 and 1 are in every firmware.
        irradiance, temperature = self._link.read_inputs(0, 2, self._options.device_id)
        if (
            irradiance == _SATURATED[0]
            or irradiance >= _SATURATED[1]
            or not 0 < temperature < _HOTTEST
        ):
            raise self._link.error("its irradiance or temperature is at the end of its range")
        return quantity(irradiance / 10, "W/m2"), quantity(temperature / 10 - 25, "°C")
