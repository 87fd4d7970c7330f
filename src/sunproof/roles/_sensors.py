"""Sensors: an instrument's reading, with a calibration applied."""

from typing import Any

import numpy as np

from sunproof import metrology
from sunproof._calibration.tables import (
    DetectorCalibration,
    MeterCalibration,
    MountCalibration,
    MultispectralCalibration,
    ReferenceCellCalibration,
    ShuntCalibration,
    SpectrometerCalibration,
    ThermistorCalibration,
)
from sunproof.datasets import SpectralCurve, Trace
from sunproof.errors import DataError
from sunproof.units import Quantity, magnitude, quantity

from ._instruments import Digitizer, Meter, Ohmmeter, Scanner, Spectrometer, Stage, Voltmeter

# The response time is to 95 %, three time constants; three of those leave 0.012 % of a step.
_RESPONSE_TIMES_TO_SETTLE = 3


class Radiometer:
    """A pyranometer, pyrheliometer or shunted cell: on a voltmeter, or giving W/m² itself."""

    def __init__(self, meter: Any, calibration: DetectorCalibration) -> None:
        self._meter = meter
        self._calibration = calibration

    @property
    def settling_time(self) -> Quantity:
        """How long to wait after the light on it changes."""
        seconds = magnitude(self._calibration.response_time, "s")
        return quantity(_RESPONSE_TIMES_TO_SETTLE * seconds, "s")

    def read_irradiance(self) -> Quantity:
        if self._calibration.sensitivity is None:
            return quantity(magnitude(self._meter.read_irradiance(), "W/m2"), "W/m2")
        return _irradiance(self._meter.read_voltage(), self._calibration)


class FastRadiometer:
    """A shunted cell or photodiode on a meter fast enough to see lamp ripple."""

    def __init__(self, meter: Digitizer, calibration: DetectorCalibration) -> None:
        self._meter = meter
        self._calibration = calibration

    def sample_irradiance(self, duration: Quantity, rate: Quantity) -> Trace:
        volts = self._meter.sample_voltage(duration, rate)
        return Trace(
            _irradiance(volts.values, self._calibration),
            volts.time,
            self._calibration.response_time,
        )


class ReferenceCell:
    """A calibrated cell, or any other current, read across a shunt."""

    def __init__(
        self, meter: Voltmeter, calibration: ReferenceCellCalibration | ShuntCalibration
    ) -> None:
        assert calibration.shunt is not None  # the rig file's checks require it of this role
        self._meter = meter
        self._ohms = magnitude(calibration.shunt, "ohm")

    def read_current(self) -> Quantity:
        return quantity(magnitude(self._meter.read_voltage(), "mV") / self._ohms, "mA")


class Thermometer:
    """A thermistor on an ohmmeter, or a sensor that gives a temperature itself."""

    def __init__(self, meter: Any, calibration: ThermistorCalibration) -> None:
        self._meter = meter
        self._coefficients = calibration.steinhart_hart

    def read_temperature(self) -> Quantity:
        if not self._meter.can_act_as(Ohmmeter, self._meter.options):
            return quantity(magnitude(self._meter.read_temperature(), "°C"), "°C")
        return metrology.thermistor_temperature(self._meter.read_resistance(), self._coefficients)


class CalibratedMeter:
    """A meter of any quantity: one that gives it itself, or a sensor on a voltmeter."""

    def __init__(self, meter: Any, calibration: MeterCalibration) -> None:
        self._meter = meter
        self._calibration = calibration

    def read(self) -> Quantity:
        """Take one reading, in the calibration's unit if it has one, or else in the meter's.

        Raises InstrumentError if the meter gives no usable reply.
        """
        meter, known = self._meter, self._calibration
        gives_it = meter.can_act_as(Meter, meter.options)
        reading: Quantity = meter.read() if gives_it else meter.read_voltage()
        if known.unit is None or known.sensitivity is None:
            return reading
        signal = quantity(magnitude(reading, "V") - magnitude(known.zero, "V"), "V")
        return quantity(magnitude(signal / known.sensitivity, known.unit), known.unit)


class Spectroradiometer:
    """A spectrometer with a radiometric calibration."""

    def __init__(self, meter: Spectrometer, calibration: SpectrometerCalibration) -> None:
        self._meter = meter
        self._calibration = calibration

    def read_counts(self, averages: int = 1) -> SpectralCurve:
        return self._meter.read_counts(self._calibration.integration_time, averages)

    def to_irradiance(self, counts: SpectralCurve, dark: SpectralCurve) -> SpectralCurve:
        """Spectral irradiance, at those wavelengths only that the calibration covers."""
        return self._calibration.to_irradiance(counts, dark)


class MultispectralRadiometer:
    """Filtered photodiodes on a scanner."""

    def __init__(self, scanner: Scanner, calibration: MultispectralCalibration) -> None:
        self._scanner = scanner
        self._sensitivities = np.array(
            [magnitude(it, "V/(W/m2)") for it in calibration.sensitivities]
        )

    def read_signals(self) -> Quantity:
        """The irradiance that each filter passes."""
        volts = magnitude(self._scanner.read_voltages(), "V")
        if volts.size != self._sensitivities.size:
            raise DataError(
                f"calibration.multispectral needs {volts.size} sensitivities, one a channel"
            )
        return quantity(volts / self._sensitivities, "W/m2")


class Mount:
    """What raises and tilts the lamps, on a two-axis controller: X is height and Y is tilt."""

    def __init__(self, axes: Stage, calibration: MountCalibration) -> None:
        self._axes = axes
        self._calibration = calibration

    def move_to(self, height: Quantity | None = None, tilt: Quantity | None = None) -> None:
        """What is not given goes to its usual value."""
        known = self._calibration
        x = (known.height if height is None else height) - known.height_at_zero
        degrees = magnitude((known.tilt if tilt is None else tilt) - known.tilt_at_zero, "deg")
        self._axes.move_to(x, degrees * known.travel_per_degree)


def _irradiance(voltage: Quantity, calibration: DetectorCalibration) -> Quantity:
    assert calibration.sensitivity is not None
    sensitivity = magnitude(calibration.sensitivity, "V/(W/m2)")
    return quantity(magnitude(voltage, "V") / sensitivity, "W/m2")
