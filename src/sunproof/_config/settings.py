"""What rig, limits and standard files share: TOML in, validated settings or one message out."""

import json
import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, TypeVar

import numpy as np
import pint
from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    PlainValidator,
    ValidationError,
    model_validator,
)

from sunproof._config import extent
from sunproof._config.paths import PathResolver
from sunproof._config.reading import read_bytes
from sunproof._config.text import decode
from sunproof._suggest import suggest
from sunproof.errors import InputError, UnitError
from sunproof.units import Quantity, magnitude, parse_quantity, unit_symbol

FORMAT_VERSION = 1
# A record or a manifest grows with its run, so it may be far larger than any settings.
_MOST_MEGABYTES_OF_TEXT = 500
_LONGEST_NAME, _LONGEST_PATH = 255, 1000


class Settings(BaseModel):
    """The base of a table of a rig or limits file, as a frozen pydantic model.

    Annotate each key with its type, and give it a default unless the file must state it. A key that
    the model does not have is refused, with the nearest one that it does.
    """

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        arbitrary_types_allowed=True,
        validate_default=True,
        allow_inf_nan=False,
        defer_build=True,  # a command uses few of the models, and each takes milliseconds
    )

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, table: Any) -> Any:
        if isinstance(table, Mapping) and cls.model_config.get("extra") == "forbid":
            known = [field.alias or name for name, field in cls.model_fields.items()]
            for key in table:
                if key not in known:
                    advice = suggest(key, known) if known else "this table takes no keys"
                    raise ValueError(f"unknown key '{key}'; {advice}")
        return table


def read_quantity(written: object, unit: str) -> Quantity:
    """Read a quantity from a file or an option, and check that it is of the kind of `unit`."""
    if isinstance(written, pint.Quantity):
        value = written
    elif isinstance(written, str | int | float) and not isinstance(written, bool):
        value = parse_quantity(str(written))
        if unit and not unit_symbol(value):
            raise UnitError(f'{written} has no unit; write it with one, as "{written} {unit}"')
    else:
        raise UnitError(f'expected a number and its unit in quotes, such as "1 {unit}"')
    if not np.isfinite(magnitude(value, unit)).all():
        raise UnitError(f'"{written}" is too large to be converted; check its exponent and unit')
    return value


def of_kind(unit: str, *, lowest: str = "positive", highest: str | None = None) -> PlainValidator:
    """Make the validator of a setting that is a quantity: `Annotated[Quantity, of_kind("kWh/m2")]`.

    Parameters
    ----------
    unit : str
        Any unit of the kind that the setting must be of. The file may use another of that kind.
    lowest : {"positive", "zero", "any"}
        The lowest value that is allowed, in `unit`.
    highest : str, optional
        The largest size that is allowed, of either sign, such as "1 h".

    Returns
    -------
    PlainValidator
        It refuses a bare number, another kind of quantity, and a value beyond those bounds.
    """

    def validate(written: object) -> Quantity:
        value = read_quantity(written, unit)
        number = magnitude(value, unit)
        if lowest == "positive" and number <= 0:
            raise ValueError(f'"{written}" must be greater than zero')
        if lowest == "zero" and number < 0:
            raise ValueError(f'"{written}" must not be negative')
        if highest and abs(number) > magnitude(parse_quantity(highest), unit) * (1 + 1e-9):
            raise ValueError(f'"{written}" is too large; the most is {highest}')
        return value

    return PlainValidator(validate)


Area = Annotated[Quantity, of_kind("cm2")]
Current = Annotated[Quantity, of_kind("mA")]
Duration = Annotated[Quantity, of_kind("s", highest="100 years")]
Frequency = Annotated[Quantity, of_kind("Hz", highest="100 GHz")]
Irradiance = Annotated[Quantity, of_kind("W/m2")]
Length = Annotated[Quantity, of_kind("mm")]
Percentage = Annotated[Quantity, of_kind("%", lowest="zero")]
Sensitivity = Annotated[Quantity, of_kind("µV/(W/m2)")]
Voltage = Annotated[Quantity, of_kind("V")]
Wavelength = Annotated[Quantity, of_kind("nm")]


def _possible_name(name: str) -> str:
    parts = re.split(r"[/\\]", name)
    if len(name) > _LONGEST_PATH or any(len(part.encode()) > _LONGEST_NAME for part in parts):
        raise ValueError("is too long to be the name of a file")
    return name


# Files or folders of scenarios: one name, or a list of them.
ScenarioNames = Annotated[
    tuple[Annotated[str, AfterValidator(_possible_name)], ...],
    BeforeValidator(lambda names: [names] if isinstance(names, str) else names),
]


def _known_version(version: int) -> int:
    if version != FORMAT_VERSION:
        raise ValueError(
            f"this sunproof reads format version {FORMAT_VERSION}, not {version}; upgrade sunproof"
        )
    return version


FormatVersion = Annotated[int, AfterValidator(_known_version)]


def read_text(path: Path, megabytes: int = _MOST_MEGABYTES_OF_TEXT) -> str:
    try:
        return decode(read_bytes(path, megabytes))[0]
    except UnicodeDecodeError as error:
        raise InputError(f"{path}: is not a text file; save it as UTF-8") from error


def read_settings(path: Path) -> str:
    """Return the text of a settings file, which has a lower limit of size than other text."""
    return read_text(path, extent.MOST_MEGABYTES)


def parse_toml(text: str, path: Path | str) -> dict[str, Any]:
    try:
        extent.check_toml_text(text)
        document = tomllib.loads(text)
        extent.check_settings(document)
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path}: not valid TOML: {error}{_toml_advice(text, error)}") from error
    except ValueError as error:  # Python refuses to read thousands of digits
        raise InputError(f"{path}: {extent.TOO_MANY_DIGITS}") from error
    return document


def parse_json(text: str, source: Path | str) -> Any:
    """Return what JSON text holds. Raises InputError, naming `source`, for any fault in it."""
    try:
        document = json.loads(text)
        extent.check_nesting(document)
    except (InputError, RecursionError) as error:
        raise InputError(f"{source}: {extent.TOO_DEEP}") from error
    except json.JSONDecodeError as error:
        raise InputError(f"{source}: not valid JSON: {error}") from error
    except ValueError as error:
        raise InputError(f"{source}: {extent.TOO_MANY_DIGITS}") from error
    return document


def _toml_advice(text: str, error: tomllib.TOMLDecodeError) -> str:
    place = re.search(r"at line (\d+)", str(error))
    line = text.split("\n")[int(place[1]) - 1 if place else -1]
    if re.search(r"[^\S \t]", line):
        return "; that line has a no-break or other special space; type it again"
    if line.startswith("```"):
        return "; take out the lines that start with ```"
    if "\\" in line:
        return "; put a Windows path in single quotes, or write it with /"
    if re.search("[“”‘’„]", line):
        return '; use straight quotes (")'
    if re.search(r"=\s*[^\s\"'\[{]", line):
        return '; text and quantities need quotes, as in max = "2 %"'
    return ""


_Model = TypeVar("_Model", bound=BaseModel)


def validate(
    model: type[_Model],
    table: object,
    file: Path | str,
    *keys: str,
    folder: Path | PathResolver | None = None,
) -> _Model:
    """Validate `table`, found under `keys` in `file`. File names in it are relative to `folder`."""
    try:
        return model.model_validate(table, context={"folder": folder})
    except OSError as error:  # such as a file's name that is too long
        raise InputError(
            f"{file}: a file that it names cannot be read: {error.strerror}"
        ) from error
    except ValidationError as error:
        first = error.errors()[0]
        where = ".".join(str(key) for key in (*keys, *first["loc"]))
        cause = {"missing": "is required", "model_type": "must be a table"}.get(
            first["type"], first["msg"].removeprefix("Value error, ")
        )
        raise InputError(": ".join(str(part) for part in (file, where, cause) if part)) from error
