"""NI's TDMS files: a group is read like a sheet, with its channels as columns."""

import io
import logging
import struct
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from itertools import zip_longest
from logging.handlers import BufferingHandler
from typing import Any

import numpy as np

from sunproof.errors import ReadError

from ._notes import Notes
from ._sheets import choose_sheet
from ._twin_mark import has_twin_mark
from ._vendor import with_unit

TDMS = b"TDSm"
MOST_VALUES = 30_000_000
_LEAD_IN_BYTES = 28
_BIG_ENDIAN = 1 << 6
# LabVIEW counts from 1904, and writes that for a waveform with no start.
_EARLIEST_START = np.datetime64("1980-01-01")
# A slower waveform is a log, which needs its dates.
_SHORTEST_DATED_STEP = 0.1


def tdms_text(content: bytes, notes: Notes) -> str:
    """Return a group as tab-separated text, under a header made of its properties."""
    try:
        import nptdms
    except ImportError:
        raise notes.error(
            'is a TDMS file, which needs an extra: pip install "sunproof[tdms]"'
        ) from None
    if not _is_whole(content):
        raise notes.error("is a TDMS file that is cut off, or was not closed; save it again")
    try:
        with _complaints() as complaints, nptdms.TdmsFile.open(io.BytesIO(content)) as file:
            tables = _tables(file)
            name = choose_sheet(list(tables), list(tables), notes, "group")
            text = _text(file, tables[name], notes)
    except (ReadError, MemoryError):
        raise
    except Exception as error:  # npTDMS raises errors of any kind at a damaged file
        raise notes.error(f"is a damaged TDMS file: {str(error)[:100]}") from None
    if complaints:
        raise notes.error(f"is a TDMS file that cannot be read in full: {complaints[0]}")
    return text


def _is_whole(content: bytes) -> bool:
    """Return whether the segments end where the file does. npTDMS reads what there is."""
    at = 0
    while at + _LEAD_IN_BYTES <= len(content) and content.startswith(TDMS, at):
        order = ">" if content[at + 4] & _BIG_ENDIAN else "<"
        at += _LEAD_IN_BYTES + struct.unpack_from(f"{order}Q", content, at + 12)[0]
    return at == len(content)


@contextmanager
def _complaints() -> Iterator[list[str]]:
    """Collect what npTDMS would print as it passes over data or a scaling."""
    from nptdms.log import log_manager

    heard, logger = BufferingHandler(1 << 30), logging.getLogger("nptdms")
    complaints: list[str] = []
    level = log_manager.console_handler.level
    log_manager.console_handler.setLevel(logging.CRITICAL)
    logger.addHandler(heard)
    try:
        yield complaints
    finally:
        logger.removeHandler(heard)
        log_manager.console_handler.setLevel(level)
        messages = (it.getMessage() for it in heard.buffer if it.levelno >= logging.WARNING)
        complaints += [text for text in messages if not text.startswith("Error decoding string")]


def _tables(file: Any) -> dict[str, list[Any]]:
    """Return each group's channels; or each channel alone, if they differ in their time base."""
    tables: dict[str, list[Any]] = {}
    for group in file.groups():
        channels = [channel for channel in group.channels() if len(channel) > 1]
        if len({_step(channel.properties) for channel in channels} - {None}) > 1:
            tables |= {f"{group.name}/{channel.name}": [channel] for channel in channels}
        elif channels:
            tables[group.name] = channels
    return tables


def _step(properties: Mapping[str, Any]) -> float | None:
    step = float(properties.get("wf_increment", 0))
    is_time = (
        properties.get("wf_xunit_string", "s") in ("s", "")
        and "freq" not in str(properties.get("wf_xname", "")).casefold()
    )
    # A plain array is given a step of 1 and no start.
    is_stated = step != 1 or _start(properties) is not None
    return step if is_time and is_stated and 0 < step < np.inf else None


def _start(properties: Mapping[str, Any]) -> np.datetime64 | None:
    start = properties.get("wf_start_time")
    return start if isinstance(start, np.datetime64) and start > _EARLIEST_START else None


def _text(file: Any, channels: list[Any], notes: Notes) -> str:
    rows = max(map(len, channels))
    if rows * len(channels) > MOST_VALUES:
        raise notes.error(f"has more than {MOST_VALUES:,} values, which is the limit; split it")
    properties = {**file.properties, **file[channels[0].group_name].properties}
    header = [f"{_cell(key)}:\t{_cell(value)}" for key, value in properties.items()]
    notes.simulated = has_twin_mark("\n".join(header))
    headings = [_heading(channel) for channel in channels]
    columns = [_cells(channel[:]) for channel in channels]
    timed: Mapping[str, Any] = next((it.properties for it in channels if _step(it.properties)), {})
    step, start = _step(timed), _start(timed)
    if start is not None:
        header.append(f"Start time:\t{_cell(start)}")
    if step and start is not None and step >= _SHORTEST_DATED_STEP:
        seconds = float(timed.get("wf_start_offset", 0)) + np.arange(rows) * step
        headings.append("timestamp")
        columns.append(_cells(start + (seconds * 1e6).round().astype("timedelta64[us]")))
    lines = map("\t".join, zip_longest(*columns, fillvalue=""))
    first = f"NI TDMS\t{step or ''}"
    return "\n".join([first, *header, "", "\t".join(headings), *lines, ""])


def _heading(channel: Any) -> str:
    name = _cell(channel.name)
    # A heading must not pass for a number.
    name = name if name[:1].isalpha() else f"channel {name}"
    return with_unit(name, _cell(channel.properties.get("unit_string", "")))


def _cells(values: Any) -> list[str]:
    if values.dtype.kind == "M":
        return [f"{text}Z" for text in np.datetime_as_string(values, "us").tolist()]
    if values.dtype.kind in "fiu":
        return list(values.astype(str).tolist())
    return [_cell(value) for value in values]


def _cell(value: object) -> str:
    if isinstance(value, np.datetime64):
        return f"{np.datetime_as_string(value, 's')}Z"
    return " ".join(str(value).replace('"', "'").split())
