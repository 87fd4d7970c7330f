"""Times that are written as numbers: a column for each part of the date, or one count."""

import re

import numpy as np

from ._column import Column
from ._notes import listed
from ._stamps import Stamps
from ._table import Table

TIME_NAMES = "t|time|timestamp|datetime|date|elapsed|epoch|unix|zeit"
_CALENDAR = ("year", "month", "day", "hour", "min(ute)?", "sec(ond)?")
# The plausible range of each way of numbering instants, its zero, its step in µs, and its name.
_NUMBERED = (
    (6e8, 4.2e9, "1970-01-01", 1e6, "Unix seconds"),
    (6e11, 4.2e12, "1970-01-01", 1e3, "Unix milliseconds"),
    (3e4, 7.5e4, "1899-12-30", 864e8, "spreadsheet days"),
)


def from_calendar(table: Table) -> Stamps | None:
    """Read times from year, day of year and hhmm, as MIDC has them, or a column for each part."""

    def called(pattern: str) -> Column | None:
        return next((c for c in table.numeric if re.fullmatch(pattern, c.heading.text, re.I)), None)

    year, month, day, hour, minute, second = map(called, _CALENDAR)
    day_of_year = next((c for c in table.numeric if c.is_called("^(doy|day of year)$")), None)
    if not year or not (day_of_year or (month and day)):
        return None
    after_day = table.columns[day_of_year.number :][:1] if day_of_year else []
    clock = [hour, minute, second] if hour and minute else after_day
    columns = [c for c in (year, *([day_of_year] if day_of_year else [month, day]), *clock) if c]
    if not clock:
        return None
    parts = {column: column.numbers() for column in columns}
    if hour and minute:
        hours, minutes = parts[hour], parts[minute] + (parts[second] / 60 if second else 0)
    else:
        hours, minutes = np.divmod(parts[after_day[0]], 100)
    months = parts[month] if month in parts and month else np.ones(hours.size)
    days = parts[day_of_year or day or year]
    ranges = ((parts[year], 1900, 2200), (months, 1, 12), (days, 1, 366), (hours, 0, 24))
    good = np.all([(low <= v) & (v <= high) & (v % 1 == 0) for v, low, high in ranges], axis=0)
    good &= (minutes >= 0) & (minutes < 60)
    if good.all():
        start = ((parts[year] - 1970) * 12 + months - 1).astype("datetime64[M]")
        dates = start + (days - 1).astype("timedelta64[D]")
        good = dates.astype("datetime64[Y]" if day_of_year else "datetime64[M]") == start
    if not good.all():
        raise table.notes.error(f"{listed(columns)} are not a time", table.lines[good.argmin()])
    return Stamps(dates + ((60 * hours + minutes) * 6e7).round().astype("timedelta64[us]"), columns)


def from_count(table: Table, named: Column | None) -> Stamps | None:
    column = named or next((c for c in table.numeric if c.is_called(TIME_NAMES)), None)
    if column is None or not column.is_numeric:
        return None
    numbers = column.numbers()
    known = numbers[~np.isnan(numbers)]
    if not known.size:
        return None
    for digits in (12, 14):  # 202510081028, and the same with seconds
        if ((known >= 1.9 * 10.0 ** (digits - 1)) & (known < 2.2 * 10.0 ** (digits - 1))).all():
            import pandas as pd

            text = pd.Series(numbers * 10 ** (14 - digits)).map("{:.0f}".format)
            parsed = pd.to_datetime(text, format="%Y%m%d%H%M%S", errors="coerce")
            if parsed.count() == known.size:
                return Stamps(parsed.to_numpy(dtype="datetime64[us]"), [column])
    for low, high, zero, step, name in _NUMBERED:
        unix = name.startswith("Unix")
        if low < known.min() and known.max() < high and (unix or (known % 1).any()):
            table.notes.say(f"{column} is in {name}")
            # To the millisecond: a float cannot hold such times much more finely.
            since = ((numbers * step / 1000).round() * 1000).astype("timedelta64[us]")
            return Stamps(np.datetime64(zero, "us") + since, [column], utc=unix)
    return None
