"""A file with the options that say how to read it, and what came of reading it."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Any, Generic, Literal, TypeVar

from pydantic import (
    AfterValidator,
    BeforeValidator,
    ConfigDict,
    Field,
    PrivateAttr,
    ValidationInfo,
    field_validator,
    model_validator,
)

from sunproof._config.settings import Duration, Frequency, Sensitivity, Settings, read_quantity
from sunproof.units import magnitude, quantity, same_kind

from ._headings import read_unit
from ._zones import find_zone

_Data = TypeVar("_Data", covariant=True)

DELIMITERS = {"tab": "\t", "semicolon": ";", "bar": "|", "comma": ",", "space": " "}
_MOST_WAVELENGTHS = 1_000_000


def _unit_like(*kinds: str) -> AfterValidator:
    def check(unit: str) -> str:
        if not any(same_kind(quantity(1, unit), kind) for kind in kinds):
            magnitude(quantity(1, unit), kinds[0])  # raises, and names both kinds
        return unit

    return AfterValidator(check)


def _one_or_more(written: Any) -> Any:
    return written if isinstance(written, list | tuple) else [written]


def _conditions(written: Any) -> Any:
    if isinstance(written, Mapping):
        written = [
            f"{name}={it}" for name, values in written.items() for it in _one_or_more(values)
        ]
    for condition in _one_or_more(written):
        if not re.match(r"\s*[^=\s][^=]*=", str(condition)):
            raise ValueError('write a column and a value, such as "Pixel=2"')
    return _one_or_more(written)


def _grid(written: Any) -> list[float]:
    nm = [float(magnitude(read_quantity(part, "nm"), "nm")) for part in str(written).split(":")]
    if len(nm) != 3 or not (0 < nm[0] < nm[1] and nm[2] > 0):
        raise ValueError('write the first, the last and the step, as "300 nm:1100 nm:5 nm"')
    if nm[1] - nm[0] > _MOST_WAVELENGTHS * nm[2]:
        raise ValueError(f"gives more than {_MOST_WAVELENGTHS} wavelengths; check the step")
    return nm


def _option(description: str) -> Any:
    return Field(default=None, description=description)


class FileSource(Settings):
    """A measurement file, with options that say how to read it.

    Only `file` is required. Each option is also a key in a rig file and a command-line flag. A
    column is named by its heading or by its number from 1, and a quantity is written as text, such
    as "2 kHz". A reader refuses an option that does not apply to its kind of file; see
    `options_of`.

    Attributes
    ----------
    file : Path
        The file to read. In a rig file, a relative path starts from that file's folder.
    column : str
        The column with the values. An I-V curve's two directions may be named together, as "2+4".
    unit : str
        The values' unit, or "relative"; it overrides the file's. It must be made of the common
        units, as `parse_unit` with `common_only` reads them.
    sensitivity : Quantity
        Turns volts into irradiance, in µV/(W/m²).
    missing : tuple of str
        Further codes or words that mark a missing value.
    where : tuple of str
        Conditions such as "Pixel=2"; only the rows that meet them are read. A * stands for any
        text. Several values for one column add rows, and each further column narrows them.
    scan : str
        Which of several scans or sweeps that follow one another in one table: its number from 1,
        or "all".
    table : str
        Which of several tables: its number from 1, or "all" to join those with the same headings.
    sheet : str
        The name of a workbook's sheet.
    delimiter : str
        Between columns: "tab", "semicolon", "bar", "comma" or "space", or the character itself.
    decimal : {".", ","}
        The decimal mark.
    encoding : str
        Such as "cp1250", if the file is not in UTF-8, UTF-16 or cp1252.
    shape : str
        The numbers of columns and rows that a map must have, such as "8x8".
    monitor_column : str
        A map's column of a fixed detector's readings, with which to remove the lamp's drift.
    x_column, y_column : str
        A map's columns of positions.
    time_column : str
        The column with the times.
    time_unit : str
        The unit of a trace's elapsed times.
    sample_rate : Quantity
        A trace's rate in Hz; it overrides the file's times.
    timezone : str
        The zone of times that have no offset: "UTC", "+01:00" or "Europe/Zurich".
    date_order : {"dmy", "mdy", "ymd"}
        The order of day, month and year.
    wavelength_column, wavelength_unit : str
        The column with the wavelengths, and their unit. That may also be eV, for photon energies.
    wavelengths : tuple of float
        The first, the last and the step of a .mat file's wavelengths, in nm. They are written as
        "300 nm:1100 nm:5 nm".
    calibration : Path
        A file of factors that turn a spectrum's raw counts or volts into irradiance.
    integration_time : Quantity
        Of those counts, in ms, for factors that are per count/s.
    dark_column : str
        The column with dark counts to subtract from them.
    voltage_column, voltage_unit : str
        An I-V curve's column of voltages, and their unit.

    Raises
    ------
    pydantic.ValidationError
        If an option is unknown or its value is wrong.
    """

    model_config = ConfigDict(coerce_numbers_to_str=True)

    file: Path
    column: str | None = _option("The column with the values: its heading or number.")
    unit: str | None = _option('Unit of the values, or "relative". Overrides the file\'s.')
    sensitivity: Sensitivity | None = _option('Turns volts into irradiance: "8.08 µV/(W/m2)".')
    missing: Annotated[tuple[str, ...], BeforeValidator(_one_or_more)] = Field(
        default=(), description="A code or word that marks a missing value. Repeatable."
    )
    table: str | None = _option('Which of several tables: its number, or "all" to join them.')
    sheet: str | None = _option("The sheet of a workbook.")
    delimiter: str | None = _option(f"Between columns: {', '.join(DELIMITERS)}.")
    decimal: Literal[".", ","] | None = _option('The decimal mark: "." or ",".')
    encoding: str | None = _option("Such as cp1250, if not UTF-8, UTF-16 or cp1252.")

    shape: str | None = _option('The columns and rows that the map must have, such as "8x8".')
    monitor_column: str | None = _option("The column of a fixed detector, to remove lamp drift.")
    x_column: str | None = _option("The column with the x positions.")
    y_column: str | None = _option("The column with the y positions.")

    time_column: str | None = _option("The column with the times.")
    time_unit: Annotated[str, _unit_like("s")] | None = _option("Unit of elapsed times.")
    sample_rate: Frequency | None = _option('Such as "2 kHz". Overrides the file\'s times.')
    timezone: str | None = _option("Of times without an offset: UTC, +01:00 or Europe/Zurich.")
    date_order: Literal["dmy", "mdy", "ymd"] | None = _option("Of dates: dmy, mdy or ymd.")

    wavelength_column: str | None = _option("The column with the wavelengths.")
    wavelength_unit: Annotated[str, _unit_like("nm", "eV")] | None = _option("nm, µm, Å or eV.")
    wavelengths: Annotated[tuple[float, float, float], BeforeValidator(_grid)] | None = _option(
        'Of a .mat file: first, last and step, as "300 nm:1100 nm:5 nm".'
    )
    calibration: Path | None = _option("A file of factors that turn counts into irradiance.")
    integration_time: Duration | None = _option('Of the counts, such as "20 ms".')
    dark_column: str | None = _option("The column with dark counts to subtract.")

    voltage_column: str | None = _option("The column with the voltages.")
    voltage_unit: Annotated[str, _unit_like("V")] | None = _option("Such as V or mV.")

    where: Annotated[tuple[str, ...], BeforeValidator(_conditions)] = Field(
        default=(), description="Only the rows where COLUMN=VALUE. Repeatable."
    )
    scan: str | None = _option('Which of several scans in one table: its number, or "all".')

    # The command line's name for each option, so that a message names what its reader can type.
    _flags: dict[str, str] = PrivateAttr(default_factory=dict)

    @model_validator(mode="before")
    @classmethod
    def _name_alone(cls, written: Any) -> Any:
        return {"file": written} if isinstance(written, str | Path) else written

    @field_validator("file", "calibration")
    @classmethod
    def _beside_the_rig_file(cls, file: Path | None, info: ValidationInfo) -> Path | None:
        folder: Path | None = (info.context or {}).get("folder")
        return folder / file if folder and file else file

    @field_validator("unit", "timezone", "delimiter", "shape", "scan", "encoding")
    @classmethod
    def _usable(cls, text: str | None, info: ValidationInfo) -> str | None:
        if text is None:
            return None
        match info.field_name:
            case "unit":
                read_unit(text)
            case "timezone":
                find_zone(text)
            case "delimiter" if text not in (*DELIMITERS, *DELIMITERS.values()):
                raise ValueError(f"choose from {', '.join(DELIMITERS)}")
            case "shape" if not re.fullmatch(r"[0-9]{1,5} ?[x×] ?[0-9]{1,5}", text):
                raise ValueError('write the numbers of columns and rows, such as "10x20"')
            case "scan" if not re.fullmatch(r"all|[1-9][0-9]{0,5}", text):
                raise ValueError('give its number from 1, or "all"')
            case "encoding":
                try:
                    b"0".decode(text, "replace")
                except LookupError:
                    raise ValueError(f"unknown encoding '{text}'") from None
        return text

    @staticmethod
    def options_of(kind: str) -> tuple[str, ...]:
        """Return the names of the options that apply to a kind of file.

        Parameters
        ----------
        kind : str
            "map", "trace", "spectrum", "spectra", "responsivity", "calibration", "iv" or "series".

        Raises
        ------
        KeyError
            For any other kind.
        """
        return OPTIONS[kind]

    def name_options(self, flags: Mapping[str, str]) -> None:
        """Make messages about this file call each option by the flag that its user can type.

        Parameters
        ----------
        flags : mapping of str to str
            The flag for each option's name, such as {"unit": "--device-unit"}. They are added to
            any given before.
        """
        self._flags = self._flags | dict(flags)

    def _with_options(self, options: Mapping[str, str]) -> "FileSource":
        """Return a copy with further options. A condition is added to those that it has."""
        given: dict[str, object] = dict(options)
        if "where" in given:
            given["where"] = [*self.where, given["where"]]
        checked = FileSource.model_validate({"file": self.file, **given})
        return self.model_copy(update={name: getattr(checked, name) for name in given})

    def _spell(self, option: str) -> str:
        return self._flags.get(option, f"`{option}`")


# These decide how a file becomes a table.
OPENING = ("missing", "table", "sheet", "delimiter", "decimal", "encoding")
_ANY_FILE = (*OPENING, "where")
_SCANNED = (*_ANY_FILE, "scan")
_DATED = ("time_column", "timezone", "date_order")
_CURVE = ("column", "unit", "wavelength_column", "wavelength_unit")

# The options that mean something for each kind of file.
OPTIONS = {
    "map": (
        "column",
        "unit",
        "sensitivity",
        "shape",
        "x_column",
        "y_column",
        "monitor_column",
        *_SCANNED,
    ),
    "trace": ("column", "unit", "sensitivity", "sample_rate", "time_unit", *_DATED, *_ANY_FILE),
    "spectrum": (*_CURVE, "calibration", "integration_time", "dark_column", *_SCANNED),
    "spectra": ("unit", "wavelength_column", "wavelength_unit", "wavelengths", *_DATED, *_ANY_FILE),
    "responsivity": (*_CURVE, *_SCANNED),
    "calibration": (*_CURVE, *_SCANNED),
    "iv": ("column", "unit", "voltage_column", "voltage_unit", *_SCANNED),
    "raw table": _ANY_FILE,
    "series": ("column", "unit", "sensitivity", *_DATED, *_ANY_FILE),
}


@dataclass(frozen=True)
class Reading(Generic[_Data]):
    """What a reader returns: the data of a file, with an account of how it was read.

    Attributes
    ----------
    data : object
        The dataset, such as an IrradianceMap or a SpectralCurve.
    understood : tuple of str
        Remarks for the user on the file's form, and on the columns and units that were used.
    warnings : tuple of str
        What looks wrong but did not stop the reading, such as dropped rows.
    simulated : bool
        Whether the file is marked as written by a run on a twin.
    header : mapping of str to str
        What the file's header says of the measurement, under the keys "date", "instrument" and
        "item". A key is absent if the header is silent. A date that can be read in only one way
        is in ISO 8601; all else is as written.
    """

    data: _Data
    understood: tuple[str, ...]
    warnings: tuple[str, ...] = ()
    simulated: bool = False
    header: Mapping[str, str] = field(default_factory=dict, hash=False)
