"""The [uncertainty] tables of a rig file. What they leave out is "not stated", never zero."""

import math
import re
from dataclasses import dataclass
from typing import Annotated

from pydantic import AfterValidator, PlainValidator

from sunproof._config.settings import Settings, Wavelength
from sunproof.units import Quantity, magnitude, parse_quantity, same_kind, unit_symbol

from .budget import Term

_FORM = re.compile(
    r"\s*(?:±|\+/?-)?(?P<size>.*?)[\s,(]*"
    r"(?:k\s*=\s*(?P<k>[1-9](?:\.\d+)?)|(?P<rectangular>rectangular))?\)?\s*"
)


@dataclass(frozen=True)
class Statement:
    text: str
    standard: Quantity
    rectangular: bool


def _statement(*units: str) -> PlainValidator:
    example = f'"0.5 {units[0]} k=2" or "0.5 {units[0]} rectangular"'

    def validate(written: object) -> Statement:
        found = (
            _FORM.fullmatch(written) if isinstance(written, str) and len(written) < 100 else None
        )
        if not found:
            raise ValueError(f"write it as {example}")
        size = parse_quantity(re.sub("°C|degC", "K", found["size"]))
        if not unit_symbol(size) or not any(same_kind(size, unit) for unit in units):
            raise ValueError(f"must be in {' or '.join(units)}, as in {example}")
        if size.magnitude < 0:
            raise ValueError("must not be negative")
        if size.magnitude and not (found["k"] or found["rectangular"]):
            raise ValueError(f"say what it covers: {example} (a half-width)")
        divisor = math.sqrt(3) if found["rectangular"] else float(found["k"] or 1)
        return Statement(found[0].strip(), size / divisor, bool(found["rectangular"]))

    return PlainValidator(validate)


def _long_enough(length: Quantity) -> Quantity:
    if magnitude(length, "nm") < 10:
        raise ValueError("must be 10 nm or more; what varies faster is noise, which the data show")
    return length


_Share = Annotated[Statement, _statement("%")] | None
_ShareOrIrradiance = Annotated[Statement, _statement("%", "W/m2")] | None
_ShareOrCurrent = Annotated[Statement, _statement("%", "mA")] | None
_CorrelationLength = Annotated[Wavelength, AfterValidator(_long_enough)] | None


class _Detector(Settings):
    calibration: _Share = None
    offset: _ShareOrIrradiance = None
    linearity: _Share = None
    temperature: _Share = None
    noise: _ShareOrIrradiance = None


class _Lamp(Settings):
    wander: _Share = None
    irradiance: _Share = None


class _Stage(Settings):
    position: Annotated[Statement, _statement("mm", "%")] | None = None


class _Spectrometer(Settings):
    calibration: _Share = None
    correlation_length: _CorrelationLength = None
    linearity: _Share = None
    wavelength: Annotated[Statement, _statement("nm")] | None = None


class _Cell(Settings):
    responsivity: _Share = None
    correlation_length: _CorrelationLength = None
    temperature: _Share = None


class _Device(_Cell):
    area: Annotated[Statement, _statement("%", "cm2")] | None = None
    position: _Share = None
    voltage: _Share = None
    contacts: _Share = None
    spectral: _Share = None
    outdoor: _Share = None


class _ReferenceCell(_Cell):
    calibration: _ShareOrCurrent = None
    shunt: _Share = None
    meter: _ShareOrCurrent = None


class _SourceMeter(Settings):
    current: _ShareOrCurrent = None
    voltage: Annotated[Statement, _statement("%", "mV")] | None = None


class _Thermometer(Settings):
    calibration: Annotated[Statement, _statement("K")] | None = None


class _Pyrheliometer(Settings):
    calibration: _Share = None
    offset: _ShareOrIrradiance = None
    temperature: _Share = None
    pointing: _Share = None


class _Site(Settings):
    clock: Annotated[Statement, _statement("s")] | None = None
    shutter: Annotated[Statement, _statement("s")] | None = None


class UncertaintyInputs(Settings):
    detector: _Detector = _Detector()
    fast_detector: _Detector = _Detector()
    lamp: _Lamp = _Lamp()
    stage: _Stage = _Stage()
    spectrometer: _Spectrometer = _Spectrometer()
    device: _Device = _Device()
    reference_cell: _ReferenceCell = _ReferenceCell()
    source_meter: _SourceMeter = _SourceMeter()
    cell_thermometer: _Thermometer = _Thermometer()
    site: _Site = _Site()
    pyrheliometer: _Pyrheliometer = _Pyrheliometer()
    pyrheliometer_thermometer: _Thermometer = _Thermometer()

    def absolute(self, key: str, unit: str) -> Term:
        """The term that `key`, such as "spectrometer.wavelength", states."""
        statement = self._statement(key)
        if statement is None:
            return Term(key)
        size = float(magnitude(statement.standard, unit))
        return Term(key, size, statement.text, statement.rectangular)

    def share(self, key: str, of: Quantity | None = None) -> Term:
        """As a fraction. A statement in W/m² or mm needs the level that it is a fraction of."""
        statement = self._statement(key)
        if statement is None or same_kind(statement.standard, ""):
            return self.absolute(key, "")
        if of is None or not same_kind(statement.standard / of, ""):
            return Term(key, basis=f"{statement.text} does not fit these data; state it in %")
        size = abs(float(magnitude(statement.standard / of, "")))
        return Term(key, size, statement.text, statement.rectangular)

    def correlation_nm(self, table: str) -> float | None:
        length = getattr(self, table).correlation_length
        return None if length is None else float(magnitude(length, "nm"))

    def _statement(self, key: str) -> Statement | None:
        table, name = key.split(".")
        statement: Statement | None = getattr(getattr(self, table), name)
        return statement
