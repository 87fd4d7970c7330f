"""Decoy columns and rows in any table give the same numbers or a question, and never others."""

import random
from datetime import datetime, timedelta

import numpy as np
import pytest

from sunproof._questions import OpenQuestionsError

LIGHT = ("E (W/m2)", "Irradiance", "Isc (mA)", "Signal (V)", "Signal", "Power (mW)", "Xe (a.u.)")
HEADINGS = {
    "map": (*LIGHT, "Z - 20 cm"),
    "trace": LIGHT,
    "series": ("DNI (W/m2)", "Bn", "CHP1 [W/m^2]"),
    "spectrum": ("E (W/m2/nm)", "Simulator (a.u.)", "Irradiance", "Xe", "Flux (µmol/m2/s/nm)"),
    "responsivity": ("EQE (%)", "EQE", "SR (A/W)", "Cell 3 (A/W)"),
    "iv": ("I (mA)", "J (mA/cm2)", "Current (A)", "Pixel 1 (mA/cm2)"),
}
DECOY_NAMES = (
    *("Ref cell", "Reference", "Monitor 2", "AM1.5G", "Target", "Setpoint", "Dark", "Pmpp"),
    *("Temperature", "Humidity", "Flag", "Index", "Std", "Lamp current", "Pyranometer", "GHI"),
    *("Irradiance 2", "Intensity", "Current B", "Ref EQE", "Other", "Ch2", "Voltage 2", "Bias"),
)
DECOY_UNITS = (
    *("", "", "W/m2", "mW/cm2", "W/m2/nm", "mA", "A", "mA/cm2"),
    *("V", "A/W", "%", "°C", "lx", "counts", "a.u."),
)
REMARKS = ("# lamp checked", "", "Mean{0}{1}", "Max{0}{1}", "End of data")


def some_curve(kind, pick):
    """The columns of the axis by their headings, and values of the kind's usual shape."""
    noise = np.random.default_rng(pick.randrange(1 << 30))
    at = np.arange(25)
    level = pick.choice([1, 1000]) if kind != "series" else 900
    light = level * (1 + noise.uniform(-1, 1, 25) * pick.choice([0.0005, 0.02, 0.1]))
    nm = 350.0 + 30 * at
    hump = np.exp(-(((nm - pick.uniform(500, 900)) / pick.uniform(150, 400)) ** 2))
    start = datetime(2026, 3, 16, 10)  # noqa: DTZ001
    return {
        "map": ({"x (mm)": at % 5 * 10, "y (mm)": at // 5 * 10}, light),
        "trace": ({"Time (s)": at / 2}, light),
        "series": ({"Time": [start + timedelta(minutes=int(i)) for i in at]}, light),
        "spectrum": ({"Wavelength (nm)": nm}, hump),
        "responsivity": ({"Wavelength (nm)": nm}, hump / 4),
        "iv": (
            {"V (V)": at / 32},
            pick.uniform(5, 40) * (1 - np.exp((at / 32 - pick.uniform(0.55, 0.7)) / 0.05)),
        ),
    }[kind]


def some_decoy(kind, pick):
    unit = pick.choice(DECOY_UNITS)
    cells = pick.choice(
        [
            *(some_curve(kind, pick)[1] for _ in range(3)),
            some_curve("trace", pick)[1],
            np.full(25, pick.choice([0, 25, 1000])),
            np.arange(25) + pick.choice([0, 1]),
            [pick.choice([0, 0, 1]) for _ in range(25)],
            ["ok"] * 25,
        ]
    )
    return pick.choice(DECOY_NAMES) + (unit and f" ({unit})"), cells


def as_text(columns, mark):
    def written(cell):
        return f"{cell:.7g}" if isinstance(cell, float) else str(cell)

    rows = zip(*(cells for _, cells in columns), strict=True)
    return [mark.join(name for name, _ in columns), *(mark.join(map(written, it)) for it in rows)]


def with_decoys(kind, seed):
    """A table alone, the same among decoys, and the options that name it there."""
    pick = random.Random(f"{kind} {seed}")
    mark, heading = pick.choice(",;\t"), pick.choice(HEADINGS[kind])
    axes, values = some_curve(kind, pick)
    columns, options = [*axes.items(), (heading, values)], {"column": heading}
    if kind == "iv":
        options["voltage_column"] = "V (V)"
    alone = as_text(columns, mark)
    for _ in range(pick.choice([0, 1, 1, 2, 3])):
        columns.insert(pick.randint(0, len(columns)), some_decoy(kind, pick))
    if pick.random() < 0.3:
        label = pick.choice(["Pixel", "Channel", "Condition", "Batch"])
        names = pick.choice([("1", "2"), ("left", "right")])
        theirs = some_curve(kind, pick)[1]
        other = [(name, theirs if name == heading else cells) for name, cells in columns]
        at, options["where"] = pick.choice([0, len(columns)]), f"{label}={names[0]}"
        columns.insert(at, (label, [names[0]] * 25))
        other.insert(at, (label, [names[1]] * 25))
        (head, *ours), (_, *others) = as_text(columns, mark), as_text(other, mark)
        pair = pick.sample([ours, others], 2)
        in_turns = [row for rows in zip(*pair, strict=True) for row in rows]
        lines = [head, *pick.choice([pair[0] + pair[1], in_turns])]
    else:
        lines = as_text(columns, mark)
    numbers = mark.join(["12.5"] * (len(columns) - 1))
    above = pick.sample(["Run 7", f"Gain{mark}2", f"Peak{mark}{numbers}", ""], pick.randint(0, 3))
    below = [it.format(mark, numbers) for it in pick.sample(REMARKS, pick.randint(0, 3))]
    return alone, above + lines + below, options


@pytest.mark.parametrize("kind", HEADINGS)
def test_decoys_never_give_another_number(read, kind):
    def numbers(lines, **options):
        data = read(kind, ("\n".join(lines) + "\n").encode(), **options).data
        values = data.current if kind == "iv" else data.values
        return values.magnitude.tolist(), values.units

    unasked = 0
    for seed in range(150):
        alone, among_decoys, options = with_decoys(kind, seed)
        try:
            found = numbers(among_decoys)
            unasked += 1
        except OpenQuestionsError:
            found = numbers(among_decoys, **options)
        assert found == numbers(alone), "\n".join([f"seed {seed}", *among_decoys[:6]])
    # A reader that always asked would pass too.
    assert 30 < unasked < 140
