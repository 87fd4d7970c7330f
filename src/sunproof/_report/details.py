"""What a report says and a run cannot know: who tested what, where and for whom."""

from datetime import date
from pathlib import Path
from typing import Annotated, Self

from pydantic import Strict, StringConstraints, model_validator

from sunproof._config.settings import (
    FORMAT_VERSION,
    FormatVersion,
    Settings,
    parse_toml,
    read_settings,
    validate,
)

DETAILS_NAME = "report.toml"

Text = Annotated[str, StringConstraints(strip_whitespace=True)]
# It must fit in the margin of every page.
Number = Annotated[str, StringConstraints(strip_whitespace=True, max_length=60)]


class Party(Settings):
    name: Text = ""
    address: Text = ""


class Item(Settings):
    name: Text = ""
    maker: Text = ""
    serial: Text = ""
    condition: Text = ""
    received: Annotated[date, Strict()] | None = None


class Signatory(Settings):
    name: Text = ""
    function: Text = ""


class Details(Settings):
    format_version: FormatVersion = FORMAT_VERSION
    number: Number = ""
    replaces: Number = ""
    place: Text = ""
    remarks: Text = ""
    laboratory: Party = Party()
    customer: Party = Party()
    item: Item = Item()
    signatory: Signatory = Signatory()

    @model_validator(mode="after")
    def _reissue_has_its_own_number(self) -> Self:
        if self.number and self.number == self.replaces:
            raise ValueError("number is that of the report it replaces; give it a new one")
        return self

    @property
    def missing(self) -> list[str]:
        """The keys that a final report needs, and that are empty."""
        needed = {
            "laboratory.name": self.laboratory.name,
            "laboratory.address": self.laboratory.address,
            "place": self.place,
            "customer.name": self.customer.name,
            "item.name": self.item.name,
            "item.serial": self.item.serial,
            "item.condition": self.item.condition,
            "signatory.name": self.signatory.name,
        }
        return [key for key, text in needed.items() if not text]


def load_details(path: Path) -> Details:
    return validate(Details, parse_toml(read_settings(path), path), path)
