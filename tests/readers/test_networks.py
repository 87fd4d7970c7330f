"""Radiation networks' files, made up in their layouts. pvlib is the reference where it can be."""

import numpy as np
import pytest
from pvlib import iotools

from sunproof.units import magnitude


def noaa(place, pairs, deviations=0):
    lines = [" Somewhere", place]
    for minute, (dni, flag) in enumerate([(900.5, 0), (-9999.9, 1), (700, 2), (903.5, 0)]):
        values = [(50.0 + pair, 0) for pair in range(pairs)]
        values[1 if deviations else 2] = dni, flag
        lines.append(
            f" 2026   1  1  1 18 {minute:2} {18 + minute / 60:6.3f}  60.00"
            + "".join(f" {value:7.1f} {flag}" for value, flag in values)
            + "     0.100" * deviations
        )
    return "\n".join(lines) + "\n"


@pytest.mark.parametrize(
    ("content", "reference", "number"),
    [
        (noaa("   37.70  105.92 2317 m version 1", 20), iotools.read_surfrad, "13"),
        (noaa("   35.03 -106.62 1617 -7  version 1", 5, 4), iotools.read_solrad, "11"),
    ],
    ids=["SURFRAD", "SOLRAD"],
)
def test_noaa(read, write, content, reference, number):
    frame, _ = reference(write("station.dat", content))
    for column in ("dni", number):
        reading = read("series", content, column=column)
        assert reading.data.utc
        assert list(reading.data.time) == list(frame.index.tz_convert(None).to_numpy())
        expected = frame.dni.where(frame.dni_flag == 0).tolist()
        assert magnitude(reading.data.values, "W/m2") == pytest.approx(expected, nan_ok=True)
        assert not reading.warnings


SRML = (
    "94255\t2026\t1000\t0\t2010\t0\t9300\t0\n"
    "31\t2358\t400\t12\t801\t12\t5.5\t12\n31\t2359\t401\t12\t15\t99\t5.5\t12\n"
    "31\t2400\t402\t12\t-999\t99\t5.6\t12\n32\t1\t403\t12\t804\t11\t5.6\t12\n"
)


@pytest.mark.parametrize("column", ["dni", "dni_0", "2010", "5"])
def test_srml(read, write, column):
    frame = iotools.read_srml(write("archive.txt", SRML))
    series = read("series", SRML, column=column).data
    assert magnitude(series.values, "W/m2") == pytest.approx(frame.dni_0.tolist(), nan_ok=True)
    # pvlib moves each time to the start of its minute; sunproof leaves every log's as written.
    assert list(series.time - np.timedelta64(1, "m")) == list(frame.index.tz_convert(None))


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("Year,DOY,MST,Direct Normal [W/m^2]\n2026,63,1100,900\n2026,63,1200,901\n", {}),
        ("DATE (MM/DD/YYYY),EST,DNI [W/m^2]\n03/04/2026,13:00,900\n03/04/2026,14:00,901\n", {}),
        (
            '123456,"A, B",CO,-7.0,39.7,-105.2,1829\nDate (MM/DD/YYYY),Time (HH:MM),DNI (W/m^2)\n'
            "03/04/2026,11:00,900\n03/04/2026,12:00,901\n",
            {"timezone": "-07:00"},
        ),
        (
            "Source,Location ID,Time Zone,Local Time Zone,DNI Units\nNSRDB,1,-5,-7,w/m2\n"
            "Year,Month,Day,Hour,Minute,DNI\n2026,3,4,13,0,900\n2026,3,4,14,0,901\n",
            {"timezone": "-05:00"},
        ),
        (
            "Latitude (decimal degrees): 45.000\nmonth,year\n1,2026\n2,2026\n"
            "time(UTC),T2m,G(h),Gb(n)\n20260304:1800,5.0,400.0,900.0\n"
            "20260304:1900,5.0,400.0,901.0\n\nT2m: 2-m air temperature (degree Celsius)\n",
            {},
        ),
    ],
    ids=["MIDC raw", "MIDC daily", "TMY3", "NSRDB", "PVGIS"],
)
def test_databases_with_their_zones(read, content, options):
    reading = read("series", content, column="dni", **options)
    assert list(reading.data.time) == [np.datetime64(f"2026-03-04T{hour}") for hour in (18, 19)]
    assert list(magnitude(reading.data.values, "W/m2")) == [900, 901]
    assert (reading.data.utc, reading.warnings) == (True, ())


def test_cst_is_no_zone_as_it_may_be_chinas_or_cubas(read):
    content = "time (CST),DNI (W/m2)\n2026-03-04 12:00,900\n2026-03-04 13:00,901\n"
    assert not read("series", content).data.utc
