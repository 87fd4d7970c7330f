"""The validation as a self-contained page, and as a few lines."""

from pathlib import Path

from sunproof._evidence.folder import writing
from sunproof._evidence.pages import templates_of

from .coverage_targets import is_narrow, is_turned_away_without_reason, is_wide_without_reason
from .results import RuleResult, Validation
from .targets import alarms_beyond_chance

JSON_NAME, REPORT_NAME = "validation.json", "validation.html"


def write(validation: Validation, folder: Path) -> None:
    pages = templates_of(str(__package__))
    pages.filters["number"] = lambda value, digits=4: "" if value is None else f"{value:.{digits}g}"
    page = pages.get_template("validation.html").render(
        dict(validation),
        headline=_headline(validation),
        alarms_beyond_chance=alarms_beyond_chance,
        is_narrow=is_narrow,
        is_wide=is_wide_without_reason,
        is_turned_away=is_turned_away_without_reason,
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
        *(line for result in validation.decision_rules for line in _of_a_rule(result)),
        f"report: {folder / REPORT_NAME}",
        f"sunproof validate: {_headline(validation)}",
    ]


def _headline(validation: Validation) -> str:
    partial = "" if validation.only is None else f", PARTIAL: only '{validation.only}'"
    return f"{validation.verdict.upper()} (SIMULATED{partial})"


def _of_a_rule(result: RuleResult) -> list[str]:
    outside, near, inside = result.outside, result.just_outside, result.just_inside
    alarms = result.healthy.runs - result.healthy.passed
    return [
        f"{result.rule} rule:",
        f"  false passes: {outside.passed} of {outside.runs} runs outside a limit, and "
        f"{near.passed} of the {near.runs} just outside",
        f"  just inside: {inside.passed} of {inside.runs} pass, {inside.inconclusive} are "
        f"inconclusive and {inside.failed} fail",
        f"  false alarms: {alarms} of {result.healthy.runs} healthy runs",
    ]
