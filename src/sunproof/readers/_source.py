"""A file with the options that say how to read it, and what came of reading it."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, Generic, TypeVar

from pydantic import Field, PrivateAttr, ValidationInfo, field_validator, model_validator

from sunproof._settings import Sensitivity, Settings

_Data = TypeVar("_Data", covariant=True)


class FileSource(Settings):
    """A file and how to read it. Each option is also a rig-file key and a command-line flag."""

    file: Path
    column: str | None = Field(None, description="Name or number of the column with the values.")
    unit: str | None = Field(None, description="Unit of the values; overrides the file's.")
    sensitivity: Sensitivity | None = Field(
        None, description='Turns volts into irradiance, such as "8.08 µV/(W/m2)".'
    )

    _flag_prefix: str | None = PrivateAttr(None)

    @model_validator(mode="before")
    @classmethod
    def _name_alone(cls, written: Any) -> Any:
        return {"file": written} if isinstance(written, str | Path) else written

    @field_validator("file")
    @classmethod
    def _beside_the_rig_file(cls, file: Path, info: ValidationInfo) -> Path:
        folder: Path | None = (info.context or {}).get("folder")
        return folder / file if folder else file

    def _spell(self, option: str) -> str:
        """The option as this user would type it: --device-unit, or unit in a rig file."""
        if self._flag_prefix is None:
            return f"'{option}'"
        return self._flag_prefix + option.replace("_", "-")


# The options that mean something for each kind of file.
OPTIONS: dict[str, tuple[str, ...]] = {
    "map": ("column", "unit"),
    "trace": ("column", "unit"),
    "spectrum": ("column", "unit"),
    "responsivity": ("column", "unit"),
    "iv": ("column", "unit"),
    "series": ("column", "unit", "sensitivity"),
}


@dataclass(frozen=True)
class Reading(Generic[_Data]):
    """Data from a file, with what was understood about it and what looks wrong."""

    data: _Data
    understood: tuple[str, ...]
    warnings: tuple[str, ...] = ()
