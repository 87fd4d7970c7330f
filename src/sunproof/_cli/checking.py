"""What every `sunproof check` shares: limits in, and results out as a table or JSON."""

import json
import re
from collections.abc import Callable, Mapping
from contextlib import closing
from dataclasses import replace
from functools import wraps
from pathlib import Path
from typing import Any, TypeVar

import click

from sunproof._calibration.recording import Recording
from sunproof._config.builtin import locate
from sunproof._config.settings import parse_toml, read_quantity, read_text, validate
from sunproof._evidence import plots, summary
from sunproof._evidence.record import Origin, overall
from sunproof._judging.judge import Judge
from sunproof._judging.limits import Limits, load_limits, scenarios_named_in
from sunproof._judging.sheet import LooseSheet, enter_the_unmeasured
from sunproof._judging.standards import DEFAULT_STANDARD, find_standard
from sunproof._questions import each_or_ask
from sunproof._session.followed import DataSources, unchecked_settings
from sunproof._session.own_code import OwnCode, resolve_scenarios
from sunproof._session.topics import topics_with
from sunproof._uncertainty.inputs import UncertaintyInputs
from sunproof.errors import InputError, MeasurementError, UnitError
from sunproof.procedures import Bench
from sunproof.readers import FileSource, Reading
from sunproof.units import Quantity, magnitude

from .file_bench import UnwrittenJournal, bench_of_files
from .outputs import require_free, write_new

_Data = TypeVar("_Data")


class Check:
    """One `sunproof check`: its limits, the files that it has read, and its results."""

    def __init__(self, limits: Limits, stated: UncertaintyInputs) -> None:
        self.sheet = LooseSheet()
        self.judge = Judge(limits, stated, sheet=self.sheet, built_in=True)
        self.understood: list[str] = []
        self.headers: dict[str, dict[str, str]] = {}
        self.files: list[Path] = []
        self.origin = Origin.RECORDED
        self._journal = UnwrittenJournal()

    @property
    def limits(self) -> Limits:
        return self.judge.limits

    def change_limits(self, **changes: Any) -> None:
        self.judge.limits = replace(self.limits, **changes)

    def change_procedure(self, **changes: Any) -> None:
        self.change_limits(procedure=self.limits.procedure.model_copy(update=changes))

    def read(
        self, reader: Callable[[FileSource], Reading[_Data]], source: FileSource
    ) -> Recording[_Data]:
        return self.take(reader(source), source)

    def read_all(
        self, *files: tuple[Callable[[FileSource], Reading[Any]], FileSource]
    ) -> list[Recording[Any]]:
        """Read each file with its reader, or ask at once about all that any of them leaves open."""
        return list(each_or_ask(lambda file: self.read(*file), files))

    def take(self, reading: Reading[_Data], source: FileSource) -> Recording[_Data]:
        """Note what was understood of a file, and return it as a rig file would give it."""
        self.files.append(source.file)
        self.understood += [f"{source.file.name}: {text}" for text in reading.understood]
        if reading.header:
            self.headers[str(source.file)] = dict(reading.header)
            facts = "; ".join(f"{key} {text}" for key, text in reading.header.items())
            self.understood.append(f"{source.file.name}: its header gives {facts}")
        for warning in reading.warnings:
            self.judge.warn(f"{source.file.name}: {warning}")
        if reading.simulated:
            self.origin = Origin.SIMULATED
        return Recording(reading, source)

    def bench(self, recorded: Mapping[str, Any], **tables: Any) -> Bench:
        """Return the bench of a rig with these [recorded] keys and other tables."""
        sources = DataSources([key for key, given in recorded.items() if given is not None])
        if warning := unchecked_settings(self.limits, sources, topics_with().recorded.model_fields):
            self.judge.warn(warning)
        return bench_of_files(self.judge, self._journal, recorded, **tables)

    def save_plot(self, path: Path | None, *names: str) -> None:
        """Save the first of the named plots that the bench made, if a path is given."""
        if path:
            require_free(path)
            draw = next(self._journal.plots[it] for it in names if it in self._journal.plots)
            write_new({path: plots.render(draw(), self.origin is Origin.SIMULATED)})


def checking(analyse: Callable[..., None]) -> Callable[..., int]:
    """Make a command of a function that takes a Check and its own options."""

    @click.option(
        "--standard",
        metavar="NAME",
        help=f"Or a .toml file. Default: the limits', or {DEFAULT_STANDARD}.",
    )
    @click.option("--limits", metavar="FILE", help="Without it, figures are reported, not judged.")
    @click.option("--condition", metavar="NAME", help="Which of the limits' conditions applies.")
    @click.option(
        "--uncertainty",
        multiple=True,
        metavar="TEXT",
        help='A file with [uncertainty] tables, or such as "detector.noise=0.1 % k=1". Repeatable.',
    )
    @click.option("--budget", is_flag=True, help="Print each uncertainty budget.")
    @click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
    @wraps(analyse)
    def command(
        standard: str | None,
        limits: str | None,
        condition: str | None,
        uncertainty: tuple[str, ...],
        budget: bool,
        as_json: bool,
        **options: Any,
    ) -> int:
        check = Check(_limits(limits, standard, condition), _stated(uncertainty))
        try:
            analyse(check, **options)
        except MeasurementError as error:  # with no instrument involved, this is bad input
            files = ", ".join(map(str, dict.fromkeys(check.files)))
            raise InputError(f"{files}: {error}") from error
        return _report(check, as_json, budget)

    return command


def _limits(file: str | None, standard: str | None, condition: str | None) -> Limits:
    if file is None:
        catalogue, chosen = topics_with().catalogue, find_standard(standard or DEFAULT_STANDARD)
        limits = Limits(chosen, catalogue, catalogue.procedure())
    else:
        path = locate(file, "limits")
        with closing(OwnCode()) as code:
            own = code.find(resolve_scenarios(scenarios_named_in(path), path))[0]
        limits = load_limits(path, topics_with(own).catalogue, standard)
    if condition in limits.conditions:
        return limits.conditions[condition][1]
    if condition is not None or limits.conditions:
        choices = ", ".join(limits.conditions) or "they have none"
        raise InputError(f"--condition must name one of the limits' conditions: {choices}")
    return limits


def _stated(given: tuple[str, ...]) -> UncertaintyInputs:
    if not given:
        return UncertaintyInputs()
    model = topics_with().uncertainty
    tables: dict[str, Any] = {}
    for text in given:
        if key := re.fullmatch(r"\s*(\w+)\.(\w+)\s*=(.*)", text):
            found = {key[1]: {key[2]: key[3].strip()}}
        elif "=" in text:
            raise InputError(f'--uncertainty: write "{text}" as in "detector.noise=0.1 % k=1"')
        else:
            found = parse_toml(read_text(Path(text)), text).get("uncertainty", {})
            if not found:
                raise InputError(f"{text}: has no [uncertainty] tables")
        validate(
            model,
            found,
            "--uncertainty" if key else text,
            *([] if key else ["uncertainty"]),
        )
        tables |= {name: tables.get(name, {}) | table for name, table in found.items()}
    return validate(model, tables, "--uncertainty")


def quantity_option(text: str, unit: str, flag: str, *, zero: bool = False) -> Quantity:
    try:
        value = read_quantity(text, unit)
    except UnitError as error:
        raise InputError(f"{flag}: {error}") from error
    if magnitude(value, unit) < 0 or not (zero or magnitude(value, unit)):
        raise InputError(f'{flag}: "{text}" must be greater than zero')
    return value


def optional_quantity(text: str | None, unit: str, flag: str) -> Quantity | None:
    return None if text is None else quantity_option(text, unit, flag)


def _report(check: Check, as_json: bool, with_budgets: bool) -> int:
    enter_the_unmeasured(check.sheet, check.limits)
    measurements, warnings = check.sheet.measurements, check.sheet.warnings
    verdict = overall(measurement.verdict for measurement in measurements)
    understood = list(dict.fromkeys(check.understood))
    standard = check.limits.standard
    unconfirmed = standard.unconfirmed if any(entry.standard for entry in measurements) else []
    if as_json:
        entries = {
            entry.name: entry.model_dump(by_alias=True, exclude={"name", "title", "test"})
            for entry in measurements
        }
        result: dict[str, Any] = {"verdict": verdict, "origin": check.origin, "warnings": warnings}
        result |= {"decision_rule": check.limits.decision_rule, "unconfirmed": unconfirmed}
        result |= {"understood": understood, "headers": check.headers}
        click.echo(json.dumps(result | {"measurements": entries}))
        return verdict.exit_status
    lines: list[summary.Line] = [(f"read {text}", None) for text in understood]
    lines += [("", None), *summary.table(measurements), ("", None)]
    if with_budgets:
        lines += [(line, None) for entry in measurements for line in summary.budget(entry)]
    if unconfirmed:
        lines.append((summary.unconfirmed_note(standard.name, unconfirmed), None))
    lines += [(f"warning: {warning}", "yellow") for warning in warnings]
    about = [summary.origin_label(check.origin)]
    about += {entry.standard for entry in measurements if entry.standard}
    about += [f"{check.limits.decision_rule} rule" if check.limits.by_name else "no --limits"]
    lines.append(
        (f"sunproof: {summary.label(verdict)} ({', '.join(about)})", summary.colour_of(verdict))
    )
    for text, colour in lines:
        click.secho(text, fg=colour)
    return verdict.exit_status


plot_option = click.option(
    "--plot", type=click.Path(path_type=Path), metavar="FILE", help="Save a picture, as a new PNG."
)


def range_option(text: str, unit: str, flag: str) -> tuple[Quantity, Quantity]:
    ends = [quantity_option(end, unit, flag, zero=True) for end in text.split(":")]
    if len(ends) != 2 or ends[0] >= ends[1]:
        raise InputError(f'{flag}: write the lower end first, as in "2 {unit}:6 {unit}"')
    return ends[0], ends[1]
