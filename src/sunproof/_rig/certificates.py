"""The [certificates] tables of a rig file: what each role's calibration is traceable to."""

from datetime import date
from typing import Self

from pydantic import model_validator

from sunproof._config.settings import Settings


class StatedCertificate(Settings):
    number: str | None = None
    issuer: str | None = None
    issued: date | None = None
    due: date | None = None

    @model_validator(mode="after")
    def _is_in_order(self) -> Self:
        if self.issued and self.due and self.due < self.issued:
            raise ValueError("due is before issued")
        return self
