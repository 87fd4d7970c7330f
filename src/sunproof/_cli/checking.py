"""What every `sunproof check` shares: limits in, and results out as a table or JSON."""

import json
from collections.abc import Callable
from dataclasses import replace
from functools import wraps
from pathlib import Path
from typing import Any, TypeVar

import click

from sunproof._builtin import locate
from sunproof._evidence import summary
from sunproof._evidence.record import Origin, overall
from sunproof._judging.judge import Judge
from sunproof._judging.limits import Limits, load_limits
from sunproof._judging.standards import DEFAULT_STANDARD, find_standard
from sunproof._settings import read_quantity
from sunproof.errors import DataError, InputError, UnitError
from sunproof.readers import FileSource, Reading
from sunproof.units import Quantity, magnitude

_Data = TypeVar("_Data")


class Check:
    def __init__(self, limits: Limits) -> None:
        self.judge = Judge(limits)
        self.understood: list[str] = []
        self.files: list[Path] = []
        self.origin = Origin.RECORDED

    @property
    def limits(self) -> Limits:
        return self.judge._limits

    def change_limits(self, **changes: Any) -> None:
        self.judge._limits = replace(self.limits, **changes)

    def read(self, reader: Callable[[FileSource], Reading[_Data]], source: FileSource) -> _Data:
        reading = reader(source)
        self.files.append(source.file)
        self.understood += [f"{source.file.name}: {text}" for text in reading.understood]
        for warning in reading.warnings:
            self.judge.warn(f"{source.file.name}: {warning}")
        if reading.simulated:
            self.origin = Origin.SIMULATED
        return reading.data


def checking(analyse: Callable[..., None]) -> Callable[..., int]:
    """Make a command of a function that takes a Check and its own options."""

    @click.option(
        "--standard", metavar="NAME", help=f"Default: the limits', or {DEFAULT_STANDARD}."
    )
    @click.option("--limits", metavar="FILE", help="Without it, figures are reported, not judged.")
    @click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
    @wraps(analyse)
    def command(standard: str | None, limits: str | None, as_json: bool, **options: Any) -> int:
        if limits is None:
            check = Check(Limits(find_standard(standard or DEFAULT_STANDARD)))
        else:
            check = Check(load_limits(locate(limits, "limits"), standard))
        try:
            analyse(check, **options)
        except DataError as error:  # with no instrument involved, this is bad input
            files = ", ".join(map(str, dict.fromkeys(check.files)))
            raise InputError(f"{files}: {error}") from error
        return _report(check, as_json)

    return command


def quantity_option(text: str, unit: str, flag: str, *, zero: bool = False) -> Quantity:
    try:
        value = read_quantity(text, unit)
    except UnitError as error:
        raise InputError(f"{flag}: {error}") from error
    if magnitude(value, unit) < 0 or not (zero or magnitude(value, unit)):
        raise InputError(f'{flag}: "{text}" must be greater than zero')
    return value


def _report(check: Check, as_json: bool) -> int:
    check.judge._close_plan()
    measurements, warnings = check.judge._measurements, check.judge._warnings
    verdict = overall(measurement.verdict for measurement in measurements)
    understood = list(dict.fromkeys(check.understood))
    if as_json:
        entries = {
            entry.name: entry.model_dump(by_alias=True, exclude={"name", "test"})
            for entry in measurements
        }
        result = {"verdict": verdict, "origin": check.origin, "warnings": warnings}
        click.echo(json.dumps(result | {"understood": understood, "measurements": entries}))
        return verdict.exit_status
    lines: list[summary.Line] = [(f"read {text}", None) for text in understood]
    lines += [("", None), *summary.table(measurements), ("", None)]
    lines += [(f"warning: {warning}", "yellow") for warning in warnings]
    about = [summary.origin_label(check.origin)]
    about += {entry.standard for entry in measurements if entry.standard}
    about += [] if check.limits.by_name else ["no --limits"]
    lines.append(
        (f"sunproof: {summary.label(verdict)} ({', '.join(about)})", summary.colour_of(verdict))
    )
    for text, colour in lines:
        click.secho(text, fg=colour)
    return verdict.exit_status
