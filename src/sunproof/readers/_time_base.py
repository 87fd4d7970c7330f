"""The time between samples, where a header states it."""

import math
import re

from ._settings import Setting

_SAMPLING = r"(?:sampl(?:e|ing)|samp|acquisition|log(?:ging)?|scan|data) ?"
_RATE = re.compile(rf"{_SAMPLING}rate|sampl(?:e|ing) ?freq(?:uency)?|fs|abtastrate")
_INTERVAL = re.compile(
    rf"{_SAMPLING}(?:interval|period)|dt|δt|delta ?t|time (?:step|increment|interval)|x ?inc\w*"
)
# With any of these in force, a row may hold many samples.
_THINNING = re.compile(r"averag|\bavg|decimat|downsampl|samples per (?!sec|chan)")
_AMOUNT = re.compile(r"(?:CH\d: ?)?\+?(\d+(?:[.,]\d*)?(?:[eE][-+]?\d{1,3})?) ?([^\s\d]*)(?: CH.*)?")
_PREFIXES = {"": 1, "k": 1e3, "K": 1e3, "M": 1e6, "G": 1e9}
_SECONDS = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1.0),
    **dict.fromkeys(("ms", "msec", "millisecond", "milliseconds"), 1e-3),
    **dict.fromkeys(("us", "µs", "μs", "usec", "microsecond", "microseconds"), 1e-6),
    **dict.fromkeys(("min", "minute", "minutes"), 60.0),
    "ns": 1e-9,
}


def stated_step(settings: list[Setting], *, is_in_si: bool = False) -> float | None:
    """Return the seconds between rows, if the settings state one step and its unit.

    With `is_in_si`, as oscilloscopes write them, a bare number is in s or Hz.
    """
    if not is_in_si and any(map(_thins, settings)):
        return None
    steps = []
    for setting in settings:
        is_rate = bool(_RATE.fullmatch(setting.key))
        if is_rate or _INTERVAL.fullmatch(setting.key):
            default = ("Hz" if is_rate else "s") if is_in_si else ""
            steps.append(_step(setting, is_rate, default))
    known = [step for step in steps if step]
    agree = all(math.isclose(step, known[0], rel_tol=1e-3) for step in known)
    return known[0] if known and agree else None


def as_step(text: str) -> float | None:
    """Return a number that can be the seconds between rows, or None."""
    found = _AMOUNT.fullmatch(text.strip())
    return _usable(float(found[1].replace(",", "."))) if found else None


def _thins(setting: Setting) -> bool:
    is_off = re.fullmatch(r"[01]([.,]0*)?|off|no(ne)?|false", setting.value.lower())
    return bool(_THINNING.search(setting.key)) and not is_off


def _step(setting: Setting, is_rate: bool, default: str) -> float | None:
    found = _AMOUNT.fullmatch(setting.value)
    # In "10,000 Hz" the comma may part thousands or decimals, or have parted two cells.
    if not found or re.fullmatch(r"[1-9]\d{0,2},\d{3}", found[1]):
        return None
    after = setting.others[0] if setting.others else ""
    if after[:1].isdigit() and after != setting.value and not default:
        return None
    amount = float(found[1].replace(",", "."))
    unit = found[2] or setting.unit or (after if after[:1].isalpha() else "") or default
    if not is_rate:
        return _usable(amount * _SECONDS.get(unit.lower(), 0))
    rate = re.fullmatch(r"([kKMG]?)(?i:hz|(?:s|sa|samples?)/s(?:ec)?|sps)", unit)
    return _usable(1 / (amount * _PREFIXES[rate[1]])) if rate and amount else None


def _usable(step: float) -> float | None:
    return step if 1e-15 < step < 1e6 else None
