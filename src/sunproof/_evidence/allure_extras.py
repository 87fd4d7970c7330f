"""What allure-pytest does not write: errors of a whole run, environment, categories and history."""

import json
import re
import time
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import Any
from uuid import uuid4

from sunproof import errors as errors_module

from . import summary
from .endings import NOT_RUN, UNFINISHED, InconclusiveError, SessionInterruptedError
from .folder import load, move_into_place, writing
from .record import Origin, Record, Verdict

_STATUSES = ("failed", "broken", "skipped", "passed", "unknown")
_RUNS_REMEMBERED, _FOLDERS_SEARCHED = 20, 100
# Allure can sort results only by their messages, so these use the names that make the messages.
_CATEGORIES = [
    {"name": name, "matchedStatuses": statuses, "messageRegex": f"(?s).*({'|'.join(words)}).*"}
    for name, statuses, words in (
        ("Out of limits", ["failed"], [f": {summary.label(Verdict.FAIL)}"]),
        ("Not measured", ["failed"], [summary.label(Verdict.NOT_MEASURED)]),
        ("Inconclusive", ["broken"], [InconclusiveError.__name__]),
        (
            "Interrupted",
            ["broken", "skipped"],
            [SessionInterruptedError.__name__, summary.label(Verdict.INTERRUPTED), NOT_RUN],
        ),
        (
            "Could not measure",
            ["broken"],
            [
                re.escape(f"{errors_module.__name__}."),
                summary.label(Verdict.COULD_NOT_MEASURE),
                UNFINISHED,
            ],
        ),
    )
]


def add_errors(results: Path, errors: Mapping[str, str]) -> None:
    now = round(1000 * time.time())
    for name, message in errors.items():
        result = {"uuid": str(uuid4()), "name": name, "fullName": name, "historyId": name}
        outcome = {
            "status": "broken",
            "statusDetails": {"message": message},
            "start": now,
            "stop": now,
        }
        draft = results / f"{result['uuid']}-result.tmp"  # Allure cannot read a torn result
        with writing(draft):
            draft.write_bytes(json.dumps(result | outcome).encode())
        move_into_place(draft, draft.with_suffix(".json"))


def description(results: Path, record: Record, run_folder: Path) -> dict[Path, bytes]:
    """Return the files that describe a finished run to Allure."""
    facts = {
        "verdict": summary.label(record.verdict),
        "origin": summary.origin_label(record.origin),
    }
    facts |= {
        "run": record.id,
        "rigs": ", ".join(rig.name for rig in record.rigs),
        **record.software,
    }
    # JSON's escapes are those of Java's properties too.
    environment = "".join(f"{key}={json.dumps(it)[1:-1]}\n" for key, it in facts.items())
    files = {"environment.properties": environment, "categories.json": json.dumps(_CATEGORIES)}
    if results.parent == run_folder:
        files |= _history(results, list(islice(_earlier_runs(record, results), _RUNS_REMEMBERED)))
    return {results / name: text.encode() for name, text in files.items()}


def _earlier_runs(record: Record, results: Path) -> Iterator[tuple[Record, list[Any]]]:
    """Yield the earlier runs of the same rigs and origins with their Allure results, latest first.

    They are looked for in the folders beside this run's.
    """

    def rigs(run: Record) -> set[tuple[str, Origin]]:
        return {(it.name, it.origin) for it in run.rigs}

    found = []
    with suppress(OSError):
        beside = sorted(
            results.parent.parent.glob(f"*/{results.name}"), key=lambda it: -it.stat().st_mtime
        )
        for folder in beside[:_FOLDERS_SEARCHED]:
            with suppress(ValueError):
                earlier = load(folder.parent)
                is_measured = not earlier.derived.keys() - {"resumes"}
                if (
                    earlier.started < record.started
                    and rigs(earlier) == rigs(record)
                    and is_measured
                ):
                    found.append((earlier, folder))
    for earlier, folder in sorted(found, key=lambda it: it[0].started, reverse=True):
        with suppress(OSError, ValueError, RecursionError):
            yield earlier, [json.loads(it.read_bytes()) for it in folder.glob("*-result.json")]


def _history(results: Path, runs: list[tuple[Record, list[Any]]]) -> dict[str, str]:
    items: dict[str, list[Any]] = {}
    for _, outcomes in runs:
        for outcome in outcomes:
            start, stop = outcome.get("start", 0), outcome.get("stop", 0)
            items.setdefault(outcome.get("historyId", ""), []).append(
                {
                    "uid": outcome.get("uuid"),
                    "status": outcome.get("status"),
                    "time": {"start": start, "stop": stop, "duration": stop - start},
                }
            )
    history = {key: {"statistic": _count(past), "items": past} for key, past in items.items()}
    trend = [
        {
            "buildOrder": len(runs) - index,
            "reportName": f"{run.started:%Y-%m-%d %H:%M}",
            "data": _count(outcomes),
        }
        for index, (run, outcomes) in enumerate(runs)
    ]
    executor = {"name": "sunproof", "buildOrder": len(runs) + 1, "buildName": results.parent.name}
    return {
        "history/history.json": json.dumps(history),
        "history/history-trend.json": json.dumps(trend),
        "executor.json": json.dumps(executor),
    }


def _count(outcomes: list[Any]) -> dict[str, int]:
    counts = Counter(it.get("status") for it in outcomes)
    return {status: counts[status] for status in _STATUSES} | {"total": len(outcomes)}
