"""Earlier evidence that a run starts from: to resume it, replay it or judge it anew."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path, PurePosixPath
from typing import Any, Literal

import tomli_w

from sunproof._config.builtin import locate
from sunproof._config.paths import PathResolver
from sunproof._config.settings import parse_toml, read_text
from sunproof._evidence import folder as evidence
from sunproof._evidence.inputs import masked
from sunproof._evidence.misreading import LIMITS_NAMES, RIG_NAMES
from sunproof._evidence.parts import parts_of, set_aside, was_never_sealed
from sunproof._evidence.record import Origin, Record, RigRecord, Verdict, least_direct
from sunproof._judging.catalogue import Catalogue
from sunproof._judging.limits import (
    Condition,
    Limits,
    load_limits,
    parse_limits,
    scenarios_named_in,
)
from sunproof._judging.standards import load_standard
from sunproof._rig.file import RigFile, parse_rig, with_drivers, with_topics
from sunproof._session.plan import Plan, checked, plans_for
from sunproof.errors import InputError

from .followed import demand_of, require_followed
from .own_code import OwnCode, resolve_scenarios
from .plan import find_scenarios
from .topics import Topics

_UNFINISHED = (Verdict.INCOMPLETE, Verdict.INTERRUPTED, Verdict.COULD_NOT_MEASURE)


@dataclass(frozen=True)
class EarlierRun:
    """A run's folder and record, and what the new run does with them."""

    relation: Literal["resumes", "replays", "rejudges"]
    folder: Path
    record: Record

    def entry(self, name: str) -> RigRecord | None:
        return next((it for it in self.record.rigs if it.name == name), None)

    def plans(
        self,
        code: OwnCode,
        limits_name: str | None = None,
        *,
        named: Mapping[str, Sequence[Path]] = {},
        secrets: Mapping[str, str] = {},
    ) -> list[Plan]:
        """Make the plans from the evidence's own copies of its files.

        The scenarios that those copies name are never looked for, since evidence may come from
        anyone. `named` has each rig's instead, and `secrets` the unmasked text of some rigs' files.
        """
        plans: list[Plan] = []
        followed: dict[str, Limits] = {}
        new_limits = locate(limits_name, "limits") if limits_name else None
        by_limits = (
            resolve_scenarios(scenarios_named_in(new_limits), new_limits) if new_limits else []
        )
        for name, entry in {it.rig: it for it in self.record.rigs}.items():
            scenarios = find_scenarios([*named.get(name, ()), *by_limits], code, entry.own)
            rig = self._rig(entry, scenarios.topics, secrets.get(name))
            limits = self._limits(entry, scenarios.topics.catalogue)
            plans += plans_for(
                rig, _inheriting(limits, new_limits) if new_limits else limits, scenarios
            )
            followed |= {plan.name: plan.limits for plan in plans_for(rig, limits, scenarios)}
        for plan in plans:
            if not (taken := self.entry(plan.name)):
                raise InputError(f"{self.folder}: has no record of '{plan.name}'")
            if new_limits and plan.name in followed:
                require_followed(plan.limits, followed[plan.name], plan.sources, taken.tables)
        return checked(plans)

    def scenarios_to_resume(self, code: OwnCode) -> dict[str, list[Path]]:
        """Find the scenarios that each rig's files named, where the run had them.

        Only a resume trusts the record so far, as it does with the instruments' addresses.
        """
        folder, found = self.folder.resolve(), {}
        for entry in self.record.rigs:
            paths = [(folder / name).resolve() for name in entry.scenarios]
            found[entry.rig] = [it for it in paths if it.exists() and not it.is_relative_to(folder)]
            if len(found[entry.rig]) < len(paths) and not code.given:
                names = ", ".join(path.name for path in paths)
                raise InputError(
                    f"{self.folder}: its scenarios ({names}) are no longer where they were; give "
                    "the rig with --rig, or them with --scenarios"
                )
        return found

    def require_no_scenarios(self) -> None:
        """Raise InputError if the run's files named scenarios, which a new run would now lack."""
        names = [PurePosixPath(path).name for rig in self.record.rigs for path in rig.scenarios]
        if names:
            raise InputError(
                f"{self.folder}: had scenarios of its own, and no code is taken from evidence; "
                f"give {', '.join(dict.fromkeys(names))} with --scenarios"
            )

    @property
    def has_ended(self) -> bool:
        """Whether the run came to its verdict, so that there is nothing to resume."""
        is_cut_short = self.record.verdict in _UNFINISHED
        return not (is_cut_short or was_never_sealed(self.folder, self.record))

    def require_resumable(self, plans: list[Plan], code: OwnCode) -> None:
        """Raise InputError if the run has ended, or was begun with other files than the plans'."""
        if self.has_ended:
            raise InputError(
                f"{self.folder}: its run ended as {self.record.verdict}, so there is nothing to "
                f"resume"
            )
        begun = self.plans(code, named={plan.rig.name: plan.scenarios.named for plan in plans})
        if [_texts(plan) for plan in plans] != [_texts(plan) for plan in begun]:
            raise InputError(f"{self.folder}: was begun with other rig or limits files than these")

    def set_aside(self) -> "EarlierRun":
        """Move the run, whole, into a folder inside its own, which its successor then takes."""
        return replace(self, folder=set_aside(self.folder))

    def parts(self, name: str) -> list[tuple[Path, RigRecord]]:
        """Return a rig's folder and record in this run and in its earlier parts, latest first."""
        return [(folder, it) for folder, run in self._parts for it in run.rigs if it.name == name]

    @cached_property
    def _parts(self) -> list[tuple[Path, Record]]:
        return list(parts_of(self.folder, self.record))

    def wire_log(self, plan: Plan) -> Path:
        """Return the rig's log. An early release did not keep names such as aux from Windows."""
        path = self.folder / plan.wire_log
        return path if path.exists() else path.with_name(path.name.removeprefix("_"))

    def _rig(self, entry: RigRecord, topics: Topics, unmasked: str | None) -> RigFile:
        keys = ["rig", "extends"] if "extends" in entry.inputs else ["rig"]
        path, texts = self._copy(entry, "rig"), [read_text(self._copy(entry, key)) for key in keys]
        named = zip(
            (entry.inputs[key].name for key in keys),
            [unmasked or texts[0], *texts[1:]],
            strict=True,
        )
        rig = parse_rig(dict(named), path, self._beside(entry, RIG_NAMES))
        origins = [it.origin for it in self.record.rigs if it.rig == entry.rig]
        if self.relation == "replays":
            origins.append(Origin.RECORDED)
        rig = with_topics(rig, topics.recorded, topics.uncertainty)
        rig = replace(rig, name=entry.rig, at_best=least_direct(origins))
        return rig if self.relation == "rejudges" else with_drivers(rig)

    def _limits(self, entry: RigRecord, catalogue: Catalogue) -> Limits:
        standard = load_standard(self._copy(entry, "standard"))
        path = self._copy(entry, "limits")
        return parse_limits(
            read_text(path), path, catalogue, standard, self._beside(entry, LIMITS_NAMES)
        )

    def _beside(self, entry: RigRecord, prefix: str) -> PathResolver:
        keys = (key for key in entry.inputs if key.startswith(prefix))
        return PathResolver(
            self.folder, {it.removeprefix(prefix): self._copy(entry, it) for it in keys}
        )

    def _copy(self, entry: RigRecord, key: str) -> Path:
        if key not in entry.inputs:
            raise InputError(f"{self.folder}: its record names no {key} file for {entry.name}")
        return evidence.inside(self.folder, entry.inputs[key].copy_at)


def _texts(plan: Plan) -> list[object]:
    named = [*plan.rig.files.named.values(), *plan.limits.named.values()]
    texts = [masked(text) for text in (*plan.rig.texts.values(), plan.limits.text)]
    return [plan.name, texts, [evidence.digest(path) for path in named]]


def _joined(old: dict[str, Any], new: dict[str, Any], catalogue: Catalogue) -> dict[str, Any]:
    """Join two [procedure]s. A new table replaces the old, but for its keys on how to measure."""
    joined = old | new
    for name in old.keys() & new.keys():
        if isinstance(old[name], dict) and isinstance(new[name], dict):
            joined[name] = new[name] | {
                key: value
                for key, value in old[name].items()
                if key not in new[name] and demand_of(f"{name}.{key}", catalogue).met_by != "any"
            }
    return joined


def _inheriting(old: Limits, path: Path) -> Limits:
    """Read new limits, which take the old procedure and conditions where they state none.

    What they inherit goes into their text, so that the new evidence is whole in itself.
    """
    text, was = read_text(path), parse_toml(old.text, "limits")
    document = parse_toml(text, path)
    if not all(isinstance(document.get(key, {}), dict) for key in ("procedure", "conditions")):
        return load_limits(path, old.catalogue)  # which says what is wrong
    settings = {
        name: {key: value for key, value in table.items() if key in Condition.model_fields}
        for name, table in was.get("conditions", {}).items()
    }
    inherited = {
        "procedure": _joined(
            was.get("procedure", {}), document.get("procedure", {}), old.catalogue
        ),
        "conditions": document.get("conditions", settings),
    }
    whole = document | {key: table for key, table in inherited.items() if table}
    beside = PathResolver(path.parent, old.named, or_beside=True)
    new = parse_limits(
        text if whole == document else tomli_w.dumps(whole), path, old.catalogue, None, beside
    )
    for name, (condition, _) in new.conditions.items():
        measured = old.conditions.get(name, (condition,))[0]
        if any(
            getattr(condition, key) != getattr(measured, key)
            for key in ("device", "level", "height", "tilt")
        ):
            raise InputError(f"{path}: conditions.{name}: is not what was measured under that name")
    return new
