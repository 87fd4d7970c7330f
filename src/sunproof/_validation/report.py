"""The validation as a self-contained page, and as a few lines."""

from pathlib import Path

from sunproof._evidence.folder import writing
from sunproof._evidence.pages import templates_of

from .results import Tally, Validation

JSON_NAME, REPORT_NAME = "validation.json", "validation.html"


def write(validation: Validation, folder: Path) -> None:
    pages = templates_of(str(__package__))
    pages.filters["number"] = lambda value, digits=4: "" if value is None else f"{value:.{digits}g}"
    page = pages.get_template("validation.html").render(
        dict(validation), headline=_headline(validation), outside=_outside(validation)
    )
    for name, text in ((JSON_NAME, validation.model_dump_json(indent=1)), (REPORT_NAME, page)):
        with writing(folder / name):
            (folder / name).write_text(text, encoding="utf-8")


def summary(validation: Validation, folder: Path) -> list[str]:
    return [
        *(
            f"{'met    ' if target.met else 'NOT MET'}  {target.name}: {target.found}"
            for target in validation.targets
        ),
        f"report: {folder / REPORT_NAME}",
        f"sunproof validate: {_headline(validation)}",
    ]


def _headline(validation: Validation) -> str:
    partial = "" if validation.only is None else f", PARTIAL: only '{validation.only}'"
    return f"{validation.verdict.upper()} (SIMULATED{partial})"


def _outside(validation: Validation) -> Tally:
    sizes = (size for fault in validation.faults for size in fault.sizes if size.outside)
    return Tally.of([reading for size in sizes for reading in size.readings])
