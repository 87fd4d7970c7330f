"""Known answers: what a source says, beside what this installation finds."""

from collections.abc import Callable, Iterator

from sunproof.errors import SunproofError
from sunproof.units import Quantity, magnitude

from .results import KnownAnswer

# Its name, what sunproof finds, the expected number, the tolerance, and their unit.
Answer = tuple[str, Quantity, float, float, str]
Answers = Callable[[], Iterator[Answer]]


def compare(source: str, answers: Answers) -> list[KnownAnswer]:
    """Compute a source's answers, and compare each with the expected value.

    A calculation that refuses its input is a disagreement, and ends that source's answers.
    """
    rows: list[tuple[str, float | None, float, float, str]] = []
    try:
        for name, value, expected, tolerance, unit in answers():
            rows.append((name, float(magnitude(value, unit)), expected, tolerance, unit))
    except SunproofError as error:
        rows.append((f"Could not be calculated: {error}", None, 0, 0, ""))
    return [
        KnownAnswer(
            name=name,
            source=source,
            expected=expected,
            tolerance=tolerance,
            unit=unit,
            found=found,
            agrees=found is not None and abs(found - expected) <= tolerance,
        )
        for name, found, expected, tolerance, unit in rows
    ]
