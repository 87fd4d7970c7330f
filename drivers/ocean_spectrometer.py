"""A spectrometer behind python-seabreeze. Its address is its serial number."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from typing import Any, Literal

import numpy as np

from sunproof._driver import Driver
from sunproof._settings import Settings
from sunproof.datasets import SpectralCurve
from sunproof.errors import InstrumentError
from sunproof.roles._instruments import Spectrometer
from sunproof.units import Quantity, magnitude, quantity

# Pixels stop being linear before they clip.
_SATURATED_SHARE = 0.98


class Options(Settings):
    backend: Literal["cseabreeze", "pyseabreeze"] = "cseabreeze"
    correct_nonlinearity: bool = False


class _Handle:
    def __init__(self, device: Any) -> None:
        self.device = device

    def close(self) -> None:
        with suppress(Exception):
            self.device.close()


class OceanSpectrometer(Driver[Options], Spectrometer):
    options_model = Options

    def _connect(self) -> str:
        with self._calling_seabreeze():
            self._device = self._wiring.link(self._address, self._open).device
            return f"{self._device.model},{self._device.serial_number}"

    def _make_safe(self) -> None:
        """It only measures."""

    def read_counts(self, integration_time: Quantity, averages: int) -> SpectralCurve:
        with self._calling_seabreeze():
            self._device.integration_time_micros(round(magnitude(integration_time, "µs")))
            self._device.intensities()  # may still have the previous integration time
            spectra = [self._unsaturated() for _ in range(averages)]
            nm = np.asarray(self._device.wavelengths())
        return SpectralCurve(quantity(nm, "nm"), quantity(np.mean(spectra, axis=0), "count"))

    def _unsaturated(self) -> Any:
        counts = self._device.intensities()
        if counts.max() >= _SATURATED_SHARE * self._device.max_intensity:
            raise InstrumentError(
                f"{self._address}: saturated; shorten integration_time in the rig file"
            )
        if self._options.correct_nonlinearity:  # saturation shows only on uncorrected counts
            return self._device.intensities(correct_nonlinearity=True)
        return counts

    def _open(self) -> _Handle:
        spectrometers = self._wiring.stand_ins.get(self._address)
        if spectrometers is None:
            try:
                import seabreeze
            except ImportError:
                raise InstrumentError(
                    "needs the seabreeze package: pip install seabreeze"
                ) from None
            seabreeze.use(self._options.backend)
            spectrometers = import_module("seabreeze.spectrometers").Spectrometer
        return _Handle(spectrometers.from_serial_number(self._address))

    @contextmanager
    def _calling_seabreeze(self) -> Iterator[None]:
        try:
            yield
        except InstrumentError:
            raise
        except Exception as error:  # each backend has its own SeaBreezeError, and USB has others
            raise InstrumentError(f"{self._address}: {error}") from error
