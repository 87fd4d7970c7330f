"""A spectrometer behind python-seabreeze. Its address is its serial number."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from typing import Any, Literal

import numpy as np

from sunproof.datasets import SpectralCurve
from sunproof.driver import Driver, DriverOptions
from sunproof.errors import InstrumentError
from sunproof.roles import Spectrometer
from sunproof.units import Quantity, magnitude, quantity

# Pixels stop being linear before they clip.
_SATURATED_SHARE = 0.98


class Options(DriverOptions):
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
    _previous: Any = None

    @classmethod
    def inputs_read(cls, capability: type, options: Any) -> list[str]:
        return ["its only one"]

    def connect(self) -> str:
        def identify() -> str:
            with self._calling_seabreeze():
                self._device = self.shared_link(self._open).device
                return f"{self._device.model},{self._device.serial_number}"

        return self.exchange("identify", identify)

    def prepare(self) -> None:
        def wavelengths() -> list[float]:
            with self._calling_seabreeze():
                return [float(nm) for nm in self._device.wavelengths()]

        self._nm = np.array(self.exchange("wavelengths", wavelengths))

    def make_safe(self) -> None:
        """It only measures."""

    def read_counts(self, integration_time: Quantity, averages: int) -> SpectralCurve:
        micros = round(magnitude(integration_time, "µs"))

        def read() -> Any:
            with self._calling_seabreeze():
                self._device.integration_time_micros(micros)
                self._device.intensities()  # may still have the previous integration time
                total = sum((self._unsaturated() for _ in range(averages)), np.zeros(1))
                return (total / averages).tolist()

        counts = self.exchange(f"mean of {averages} at {micros} µs", read)
        return SpectralCurve(quantity(self._nm, "nm"), quantity(np.array(counts), "count"))

    def _unsaturated(self) -> Any:
        counts = self._device.intensities()
        if counts.max() >= _SATURATED_SHARE * self._device.max_intensity:
            raise InstrumentError(
                f"{self.address}: saturated; shorten integration_time in the rig file"
            )
        if np.array_equal(counts, self._previous):
            raise self.instrument_error("its spectrum is frozen: every pixel repeats itself")
        self._previous = counts
        if self.options.correct_nonlinearity:  # saturation shows only on uncorrected counts
            return self._device.intensities(correct_nonlinearity=True)
        return counts

    def _open(self) -> _Handle:
        spectrometers = self.resolve_address()
        if isinstance(spectrometers, str):
            try:
                import seabreeze
            except ImportError:
                raise InstrumentError(
                    "needs the seabreeze package: pip install seabreeze"
                ) from None
            seabreeze.use(self.options.backend)
            spectrometers = import_module("seabreeze.spectrometers").Spectrometer
        return _Handle(spectrometers.from_serial_number(self.address))

    @contextmanager
    def _calling_seabreeze(self) -> Iterator[None]:
        try:
            yield
        except InstrumentError:
            raise
        except Exception as error:  # each backend has its own SeaBreezeError, and USB has others
            raise InstrumentError(f"{self.address}: {error}") from error
