import tempfile
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sunproof import readers
from sunproof.errors import ReadError

KINDS = ("map", "trace", "spectrum", "responsivity", "iv", "series")
READINGS = st.lists(st.floats(1e-6, 1e6), min_size=3, max_size=12)


def read(kind, content):
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "table")).write_bytes(content)
        return getattr(readers, f"read_{kind}")(path).data


def table_of(kind, values):
    """Headings, rows, and what the reader must give as values."""
    steps = range(len(values))
    if kind == "map":
        return (
            ["row", "A", "B"],
            [[i + 1, v, v / 2] for i, v in enumerate(values)],
            [[v, v / 2] for v in values],
        )
    headings, axis = {
        "trace": (["time (s)", "E (W/m²)"], [i / 4 for i in steps]),
        "spectrum": (["Wavelength [nm]", "E [W/m²/nm]"], [300.5 + 7 * i for i in steps]),
        "responsivity": (["lambda_nm", "S_A_per_W"], [300 + 10 * i for i in steps]),
        "iv": (["U (V)", "I (mA)"], [i / 16 for i in steps]),
        "series": (["time", "DNI (W/m²)"], [f"2025-10-18T13:{i:02}:00" for i in steps]),
    }[kind]
    values = sorted(values, reverse=True) if kind == "iv" else values
    return headings, [list(row) for row in zip(axis, values, strict=True)], values


@st.composite
def saved_tables(draw):
    kind = draw(st.sampled_from(KINDS))
    headings, rows, expected = table_of(kind, draw(READINGS))
    delimiter = draw(st.sampled_from([",", ";", "\t", "  "]))
    decimal = draw(st.sampled_from(".,"))
    quoted = draw(st.booleans()) or delimiter == decimal
    if kind != "iv" and draw(st.booleans()):
        rows.reverse()
    cells = [
        [f"{c:.17e}".replace(".", decimal) if isinstance(c, float) else str(c) for c in row]
        for row in rows
    ]
    trailing = delimiter * draw(st.integers(0, 2))
    lines = [
        delimiter.join(f'"{c}"' if quoted else c for c in row) + trailing
        for row in [headings, *cells]
    ]
    lines.insert(draw(st.integers(1, len(lines))), draw(st.sampled_from(["", trailing])))
    above = draw(
        st.lists(st.sampled_from(["Test run 7", "# µ-lab", f"Gain:{delimiter}2", ""]), max_size=4)
    )
    below = draw(st.sampled_from([[], [""], ["", "End of data", ""]]))
    text = draw(st.sampled_from(["\n", "\r\n", "\r"])).join([*above, *lines, *below])
    return (
        kind,
        text.encode(draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))),
        expected,
    )


@settings(max_examples=300)
@given(saved_tables())
def test_any_table_in_any_form_reads_back_equal(saved):
    kind, content, expected = saved
    data = read(kind, content)
    values = data.current if kind == "iv" else data.values
    assert values.magnitude == pytest.approx(np.array(expected), rel=1e-15)


DAMAGE = st.one_of(
    st.binary(max_size=4),
    st.sampled_from(
        [b"\n", b'"', b",", b";", b"\t", b"-", b"e999", b"9" * 30, b"NaN", b"\0", b":", b"A"]
    ),
)


@settings(max_examples=400)
@given(
    saved_tables(),
    st.lists(st.tuples(st.floats(0, 1), st.integers(0, 60), DAMAGE), max_size=4),
    st.sampled_from([None, None, *KINDS]),
)
def test_damage_raises_only_the_readers_own_error(saved, damages, other_kind):
    kind, content, _ = saved
    for place, lost, inserted in damages:
        at = int(place * len(content))
        content = content[:at] + inserted + content[at + lost :]
    with suppress(ReadError):
        data = read(other_kind or kind, content)
        values = data.current if hasattr(data, "current") else data.values
        assert not np.isinf(values.magnitude).any()
