"""What a header or footer says of the measurement's date, instrument and item."""

import re
from datetime import datetime, time
from itertools import pairwise

from ._days import ORDERS, order_in_heading, read_day
from ._dialect import MONTHS, is_number
from ._settings import ROW, Setting
from ._zones import fixed_zone

_LONGEST_FACT = 120
_NAME = "(?: ?(?:name|id|label|no|nr|number|#))"
_SERIAL = "(?:serial ?(?:number|num|no|nr|#)?|s n|sn)"
_WHEN = "(?:date(?: ?(?:and )?time)?|time ?stamp|datum|time)"
_OF_RUN = "(?:measurement|meas|test|acquisition|start|scan|log|trigger)"
_DATE = (
    rf"(?:{_OF_RUN} )?{_WHEN}|date of (?:measurement|test)|messdatum"
    rf"|(?:{_OF_RUN} |log ?file |file )?(?:started|start|created|measured|recorded)(?: at| on)?"
)
_TIME = f"(?:{_OF_RUN} )?(?:time|uhrzeit|zeit)"
_TOOL = (
    "(?:instrument|spectrometer|spectroradiometer|oscilloscope|(?:data ?)?logger|(?:source ?)?meter"
    "|smu|(?:solar )?simulator|equipment|setup|messgerät)"
)
_INSTRUMENT = rf"{_TOOL}(?:{_NAME}| model| type)?|data measured with spectrometer|model{_NAME}?|idn"
_SPECIMEN = "(?:dut|device under test|sample|specimen|cell|module|test item|item|probe|wafer)"
# The keys that can name the item, best first.
_ITEM = (
    rf"{_SPECIMEN} ?(?:{_NAME}|{_SERIAL})|dut",
    _SPECIMEN.replace("|probe", ""),
    "int id",
    "ext id",
)
# "Device" is the solar cell in one laboratory and the meter in the next.
_DEVICE = rf"device(?:{_NAME}| model| type)?"
_MAKERS = re.compile(
    r"keithley|keysight|agilent|tektronix|thorlabs|rigol|siglent|lecroy|yokogawa|fluke|newport"
    r"|ocean ?(?:optics|insight)|avantes|pico(?:scope|log)|discovery|\bPM\d{3}|daq|\bUSB-\d"
    r"|\bNI[ -]|^Dev\d$|meter\b|scope\b|logger|\bSN\b",
    re.I,
)
_BLANKS = re.compile(
    r"[-?\s]*|0|none|null|n/?a|unset|unknown|untitled|default|\d\.\d+e[-+]\d+", re.I
)
_CLOCK = re.compile(
    r"(?<![\d:])T?(\d\d?):([0-5]\d)(?::([0-5]\d)(?:[.,:]\d+)*)? ?(?:([ap])\.?m\b\.?)?"
    r" ?(Z\b|[-+]\d\d:?\d\d\b|(?-i:[A-Z]{3,4})\b(?:[-+][\d:]+)?)?",
    re.I | re.A,
)
_MONTH = f"(?:{'|'.join(MONTHS)})[a-z]*"
_DATELIKE = re.compile(
    rf"\d[-/]\d|\d\. ?\d\d?\. ?\d|^\d{{8}}(?!\d)|{_MONTH}\.?[- ]+\d|\d[-. ]*{_MONTH}", re.I
)
_ONLY_DATE_WORDS = re.compile(
    rf"(?:[-\d/.,: \t]|{_MONTH}|(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*)++", re.I
)


def find_facts(settings: list[Setting], lines: list[str]) -> dict[str, str]:
    """Return the date, instrument and item that the settings, or else the first lines, state."""
    # A key with several values is a column of words, and not a fact about the whole file.
    values: dict[str, set[str]] = {}
    for it in settings:
        values.setdefault(it.key, set()).add(it.value)
    named = [
        it
        for it in settings
        if not (it.may_be_headings or _BLANKS.fullmatch(it.value))
        and len(values[it.key]) == 1
        and (set(it.others) <= {it.value} or it.others[0].endswith(":"))
    ]
    device = _first(named, _DEVICE)
    is_meter = bool(_MAKERS.search(device))
    item = _first([it for it in named if _may_name_an_item(it)], *_ITEM)
    facts = {
        "date": _stated_date(settings) or _date_without_key(lines),
        "instrument": _instrument(named, device if is_meter else "", lines),
        "item": item or ("" if is_meter or is_number(device) else device),
    }
    return {key: " ".join(text.split())[:_LONGEST_FACT] for key, text in facts.items() if text}


def with_serial(model: str, serial: str) -> str:
    return ", ".join(filter(None, [model, serial and f"serial {serial.removeprefix('SN:')}"]))


def iso_date(text: str, heading: str = "") -> str:
    """Return a date, with any time of day, in ISO 8601; or as it is, unless it has one reading."""
    clock = _CLOCK.search(text)
    rest = f"{text[: clock.start()]} {text[clock.end() :]}" if clock else text
    stated = order_in_heading(heading)
    days = {day for order in ([stated] if stated else ORDERS) if (day := read_day(rest, order))}
    # Three small numbers may be anything: 05-14_13 is not a day in 2013.
    if len(days) != 1 or not (stated or re.search(r"\d{4}|[A-Za-z]{3}", rest)):
        return text
    if not clock:
        return days.pop().isoformat()
    hour = int(clock[1]) % 12 + 12 * (clock[4] in "pP") if clock[4] else int(clock[1])
    zone = fixed_zone(clock[5] or "")
    if hour > 23 or (clock[5] and not zone):
        return text
    moment = datetime.combine(days.pop(), time(hour, int(clock[2]), int(clock[3] or 0)), zone)
    return moment.isoformat(timespec="seconds" if clock[3] else "minutes")


def _first(settings: list[Setting], *keys: str) -> str:
    return next((it.value for key in keys for it in settings if re.fullmatch(key, it.key)), "")


def _may_name_an_item(setting: Setting) -> bool:
    """Return False for such as "Sample: 1000" or "Sample number: 1", which count."""
    return not is_number(setting.value) or bool(re.search(r"name|id$|dut|serial|sn$", setting.key))


def _instrument(settings: list[Setting], meter: str, lines: list[str]) -> str:
    # A reply to *IDN? has the maker, model and serial number.
    reply = re.search(
        r"(?:^|[\t:] ?)([A-Z][\w .&]{2,40}), ?((?:MODEL )?[\w-]*\d[\w-]*), ?(\w{4,20}),",
        "\n".join(line[:200] for line in lines[:40] if _MAKERS.search(line[:200])),
        re.M,
    )
    if reply and _MAKERS.search(reply[1]):
        return with_serial(f"{reply[1]} {reply[2]}", reply[3])
    model = _first(settings, _INSTRUMENT) or meter
    return with_serial(model, _first(settings, f"(?:{_TOOL} )?{_SERIAL}"))


def _is_datelike(text: str) -> bool:
    if is_number(text):
        return text.isdigit() and read_day(text, "ymd") is not None
    return bool(_DATELIKE.search(text))


def _stated_date(settings: list[Setting]) -> str:
    for it in settings:
        if re.fullmatch(_DATE, it.key) and _is_datelike(it.value):
            text = re.sub(r" +Time:", "", it.value)
            clocks = it.others[:1] + [at.value for at in settings if re.fullmatch(_TIME, at.key)]
            if not _CLOCK.search(text):
                text += next((f" {clock}" for clock in clocks if _CLOCK.fullmatch(clock)), "")
            if _ONLY_DATE_WORDS.match(text):
                return iso_date(text, it.unit)
    return ""


def _date_without_key(lines: list[str]) -> str:
    """Return a date that has one of the first lines to itself, or is labelled beside the data."""
    filled = [line[:300].strip(' \t,;"#') for line in lines[:60] if line.strip(' \t,;"')]
    for line, following in pairwise(filled[:6]):
        if ROW.match(following) or not _DATELIKE.search(line):
            continue
        text = " ".join(line.split())
        if _ONLY_DATE_WORDS.fullmatch(_CLOCK.sub("", text)) and any(
            read_day(_CLOCK.sub(" ", text), order) for order in ORDERS
        ):
            return iso_date(text)
        if ROW.match(line):
            break
    for line in filter(ROW.match, filled):
        *_, before, last = ["", *(cell.strip() for cell in re.split(r"[\t;,]", line))]
        for key, value in ((before, last), (last, before)):
            if re.fullmatch(_DATE, key.lower().replace("/", " ")) and _is_datelike(value):
                return iso_date(value)
    return ""
