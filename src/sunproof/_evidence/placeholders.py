"""The errors that stand in JUnit and Allure until a run is sealed, so that no crash is green."""

import json
from contextlib import suppress
from pathlib import Path
from uuid import uuid4

from . import junit
from .endings import UNFINISHED

JUNIT = junit.with_errors(None, {"the run": UNFINISHED})
ALLURE = json.dumps(
    dict.fromkeys(("uuid", "name", "fullName", "historyId"), "the run")
    | {"status": "broken", "statusDetails": {"message": UNFINISHED}}
).encode()


def new_in_allure(results: Path) -> Path:
    """Return a path for a placeholder. It is a run's own, since runs may share Allure's folder."""
    return results / f"unfinished-{uuid4()}-result.json"


def in_allure_folders_of(folder: Path) -> list[Path]:
    return sorted(folder.glob("*/unfinished-*-result.json"))


def is_placeholder(path: Path) -> bool:
    with suppress(OSError):
        is_small = path.is_file() and path.stat().st_size <= max(len(JUNIT), len(ALLURE))
        return is_small and path.read_bytes() in (JUNIT, ALLURE)
    return False
