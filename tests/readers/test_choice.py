"""Which column, which rows and which unit: what is ruled out, and what is asked."""

import numpy as np
import pytest

from sunproof.errors import ReadError
from sunproof.units import magnitude

AT = np.arange(25)
WOBBLE = np.cos(AT * 1.7)
LIGHT = 1000 + 30 * np.sin(AT / 3)
X, Y = AT % 5 * 10, AT // 5 * 10
GRID = LIGHT.reshape(5, 5)
NM = 350.0 + 30 * AT
HUMP = 0.8 * np.exp(-(((NM - 650) / 250) ** 4))
VOLTS = AT * 0.05 - 0.05


def table(headings, *columns):
    rows = zip(*(np.broadcast_to(it, len(columns[0])) for it in columns), strict=True)
    lines = [",".join(f"{c:.9g}" if isinstance(c, float) else str(c) for c in row) for row in rows]
    return "\n".join(filter(None, [headings, *lines])) + "\n"


def cell(isc=22, voc=1.1):
    return isc * (1 - np.exp((VOLTS - voc) / 0.045))


def joined(*parts):
    return np.concatenate(parts)


BESIDE_A_TRACE = {
    "conditions": ("T,RH,T_cell,Status", 25 + WOBBLE, 40 + WOBBLE, 30 + WOBBLE, "ok"),
    "the lamp's supply": ("Lamp current (A),Voltage (V)", 8 + WOBBLE, 21 + WOBBLE),
    "other units": ("Signal (mV),Suns", LIGHT * 0.00808, LIGHT / 1000),
    "a monitor": ("Monitor (V)", LIGHT / 500 + WOBBLE / 200),
    "counts and flags": ("Samples,Q,Gain", AT + 1, AT % 7 // 6, 10),
    "scatter": ("Std (W/m2),Deviation (%)", 2 + WOBBLE, LIGHT / 10 - 100),
    "a set point": ("Setpoint (W/m2)", 1000),
}


@pytest.mark.parametrize("name", BESIDE_A_TRACE)
def test_what_stands_beside_an_irradiance_is_ruled_out(read, name):
    headings, *others = BESIDE_A_TRACE[name]
    trace = read("trace", table(f"t (s),Irradiance (W/m2),{headings}", AT, LIGHT, *others)).data
    assert magnitude(trace.values, "W/m2") == pytest.approx(LIGHT)


@pytest.mark.parametrize("headings", ["Voltage (V),Current (A)", "SMU Spannung (V),SMU Strom (A)"])
def test_a_source_meters_voltage_and_power_are_not_the_light(read, headings):
    volts = 2e-4 + WOBBLE * 1e-5
    content = table(f"t (s),{headings},Power (W)", AT, volts, LIGHT, volts * LIGHT)
    assert magnitude(read("trace", content).data.values, "A") == pytest.approx(LIGHT)


@pytest.mark.parametrize(
    ("headings", "first", "second"),
    [
        ("Signal (V),Irradiance (W/m2)", LIGHT, 1000 + WOBBLE),
        ("Ref cell (mA),Irradiance (W/m2)", LIGHT, 1000 + WOBBLE),
        ("Isc (mA),Monitor (W/m2)", 0 * LIGHT, 1000 + WOBBLE),
        ("Isc (mA),Monitor (W/m2)", 0 * LIGHT + 130, 1000 + WOBBLE),
        ("Signal,Monitor (W/m2)", 0 * LIGHT + 130, 1000 + WOBBLE),
        ("A (W/m2),B (W/m2)", LIGHT, LIGHT * 1.01),
    ],
)
def test_a_better_unit_does_not_decide(read, headings, first, second):
    with pytest.raises(ReadError, match="which column holds the readings.*2 '.*3 '"):
        read("trace", table(f"t (s),{headings}", AT, first, second))


@pytest.mark.parametrize(
    "content",
    [
        table("t (s),Reading", AT, [f"{v} mV" if v < 1000 else f"{v / 1000} V" for v in LIGHT]),
        table(
            "t (s),Reading,Unit",
            AT,
            np.where(LIGHT < 1000, LIGHT, LIGHT / 1000),
            np.where(LIGHT < 1000, "mV", "V"),
        ),
        table("Mode,Reading (mV)", ["DC"] * 25, LIGHT),
        table("Time (s),Reading (mV)", AT + 1, AT / 2, LIGHT),
        table("Time (s),Reading (mV)", AT, LIGHT, -7999),
        table("Column 1: time [s]\nColumn 2: Reading [mV]", AT, LIGHT),
    ],
    ids=["in the cells", "in a column", "a word first", "row names", "short", "listed"],
)
def test_units_and_headings_are_found_where_they_stand(read, content):
    assert magnitude(read("trace", content).data.values, "mV") == pytest.approx(LIGHT)


def test_decimal_commas_are_not_taken_for_a_short_row_of_headings(read):
    with pytest.raises(ReadError, match="line 2: has more values than the 2 headings"):
        read("trace", table("t (s),E (W/m2)", AT, [f"{v:.2f}".replace(".", ",") for v in LIGHT]))


@pytest.mark.parametrize(
    "headings",
    [
        "Voltage in millivolts,Current density in milliamps per square centimeter",
        "V_mV,J_mA_cm2_fwd",
        "$V$ (mV),$J$ (mA cm$^{-2}$)",
        "U [mV] at 25 °C,j [mA/cmÂ²]",
        "Voltage (mV)_a,Current (mA/sq.cm) pixel_A",
        "Jsc: 22.01 mA/cm2\nV (mV),Pixel 1",
        "Eff: 20.18\nV (mV),Pixel 1",
        "Voltage,Current density\nmV,mA/cm2\n,sample 7",
        "Voc (V),Jsc (mA/cm2),FF\n1.1,22,83\n1.1,22,83\nVoltage (mV),J (mA/cm2)",
    ],
)
def test_units_in_words_or_in_mid_heading(read, headings):
    curve = read("iv", table(headings, VOLTS * 1000, cell())).data
    assert magnitude(curve.voltage, "V") == pytest.approx(VOLTS)
    assert magnitude(curve.current, "mA/cm2") == pytest.approx(cell())


WORDS = ["top", "upper", "middle", "lower", "bottom"]
MAPS = {
    "numbered": table("", AT, X, Y, LIGHT),
    "far from the origin": table("a,b,c", X + 500, Y + 500, LIGHT),
    "many columns": table(
        "Point,row,col,x,y,z,Isc", AT, Y // 10 + 1, X // 10 + 1, X, Y, 380, LIGHT
    ),
    "a monitor": table("x,y,E (W/m2),Ref cell (mA)", X, Y, LIGHT, 130 + WOBBLE / 20),
    "a named first point": table("Name,x,y,E", ["centre", *(f"P{i}" for i in AT[1:])], X, Y, LIGHT),
    "zero in the corner": table("0,10,20,30,40,50", X[:5] + 10, *GRID.T),
    "words down the side": table("pos,0,10,20,30,40", WORDS, *GRID.T),
    "units down the side": table(
        "y/x,0 mm,5 mm,10 mm,15 mm,20 mm", [f"{x} mm" for x in X[:5]], *GRID.T
    ),
    "a grid and a monitor": table("y,0,10,20,30,40,Ref", X[:5], *GRID.T, 500 + WOBBLE[:5]),
}


@pytest.mark.parametrize("name", MAPS)
def test_a_list_is_told_from_a_grid(read, name):
    assert read("map", MAPS[name]).data.values.magnitude == pytest.approx(GRID)


def test_scattered_positions_are_not_taken_for_a_grid(read):
    content = table("a,b,c", 20 + 20 * WOBBLE, 20 + 20 * np.sin(AT), LIGHT)
    with pytest.raises(ReadError, match="very different sizes.*`shape`.*`x_column`"):
        read("map", content)
    assert read("map", content, shape="3x25").data.values.shape == (25, 3)


def test_numbered_points_beside_a_reference_are_not_a_grid(read):
    content = table("No,Isc (mA),Ref (mA)", AT + 1, LIGHT, 500 + WOBBLE)
    with pytest.raises(ReadError, match="which column"):
        read("map", content)
    assert read("map", content, column="Isc").data.values.magnitude.ravel() == pytest.approx(LIGHT)


@pytest.mark.parametrize(
    "content",
    [
        table("x,EQE", NM / 1000, HUMP),
        table("x,EQE", NM * 10, HUMP),
        table("x,EQE", NM * 1e-9, HUMP),
        table("x,EQE", 1239.842 / NM, HUMP),
        table("Wavelength (A),EQE", NM * 10, HUMP),
        table(
            "Wavelength,Energy,EQE,IQE,R,EQE std", NM, 1240 / NM, HUMP, HUMP / 0.9, WOBBLE, WOBBLE
        ),
        f"nm,{','.join(map(str, NM))}\nEQE,{','.join(map(str, HUMP))}\n",
    ],
    ids=["µm", "Å", "m", "eV", "Å as A", "among others", "along a row"],
)
def test_the_only_possible_axis_is_taken(read, content):
    curve = read("responsivity", content).data
    assert magnitude(curve.wavelength, "nm") == pytest.approx(NM, rel=1e-6)
    assert magnitude(curve.values, "A/W") == pytest.approx(HUMP * NM / 1239.842, rel=1e-6)


def test_an_axis_that_could_be_either_is_asked_about(read):
    # As a germanium cell's, this curve could lie at 700-1600 nm or at 775-1771 nm.
    with pytest.raises(ReadError, match="could be µm or eV"):
        read("responsivity", table("x,EQE", np.linspace(0.7, 1.6, 25), HUMP))


def test_a_spectrum_per_electronvolt_keeps_its_power(read):
    energies = np.linspace(1.5, 3, 200)
    spectrum = read("spectrum", table("Energy (eV),E (W/m2/eV)", energies, 400)).data
    total = np.trapezoid(magnitude(spectrum.values, "W/m2/nm"), spectrum.wavelength.magnitude)
    assert total == pytest.approx(400 * 1.5, rel=1e-4)
    with pytest.raises(ReadError, match="per nm or per eV"):
        read("spectrum", table("Energy (eV),Intensity", energies, 400))


def test_a_stated_illuminance_shows_a_spectrums_unit(read):
    # The luminous efficiency function has an area of 106.857 nm.
    rows = table("", [f"{nm}nm" for nm in range(380, 785, 5)], 2.0)
    spectrum = read("spectrum", f"LUX,{683 * 106.857 * 2e-3}\n\n{rows}").data
    assert magnitude(spectrum.values, "mW/m2/nm") == pytest.approx(2)
    assert read("spectrum", f"LUX,100\n\n{rows}").data.values.unitless


def test_each_curve_side_by_side_has_its_own_axis(read):
    content = table("", NM, HUMP, NM + 7, HUMP / 2)
    assert read("spectrum", content, column=4).data.wavelength.magnitude == pytest.approx(NM + 7)


FORWARD, REVERSE = cell(voc=1.06), cell()
BOTH_WAYS = {
    "one voltage": (table("V (V),I_RV (mA),I_FW (mA)", VOLTS, REVERSE, FORWARD), {}),
    "named above": (
        table("Forward,,Reverse,\nV (V),I (mA),V (V),I (mA)", VOLTS, FORWARD, VOLTS, REVERSE),
        {},
    ),
    "currents first": (
        table("I fwd (mA),V (V),I rev (mA),V (V)", FORWARD, VOLTS, REVERSE[::-1], VOLTS[::-1]),
        {},
    ),
    "sorted alike": (
        table(
            "way,V (V),I (mA)",
            ["fwd"] * 25 + ["rev"] * 25,
            joined(VOLTS, VOLTS),
            joined(FORWARD, REVERSE),
        ),
        {},
    ),
    **{
        f"as {column}": (
            table(
                "V (V),r_for (mA),r_rev (mA),f_for (mA),f_rev (mA)",
                VOLTS,
                cell(9),
                cell(8),
                FORWARD,
                REVERSE,
            ),
            {"column": column},
        )
        for column in ("f", "4+5")
    },
}


@pytest.mark.parametrize("name", BOTH_WAYS)
def test_each_direction_runs_the_way_that_it_is_named(read, name):
    content, options = BOTH_WAYS[name]
    curve = read("iv", content, **options).data
    volts, current = curve.voltage.magnitude.reshape(2, 25), curve.current.magnitude.reshape(2, 25)
    rising = int(volts[1, 0] < volts[1, -1])
    assert current[rising] == pytest.approx(FORWARD)
    assert current[1 - rising] == pytest.approx(REVERSE[::-1])


@pytest.mark.parametrize("other", [cell(isc=15), cell(voc=0.9), cell() - 22])
def test_unlike_sweeps_are_not_pooled(read, other):
    content = table("V (V),I (mA)", joined(VOLTS, VOLTS), joined(other, cell()))
    with pytest.raises(ReadError, match="2 sweeps that differ too much.*`scan`"):
        read("iv", content)
    assert read("iv", content, scan=2).data.current.magnitude == pytest.approx(cell())
    assert read("iv", content, scan="all").data.current.size == 50


def test_repeats_of_one_cell_stay_together_though_a_thermometer_ticks(read):
    sweeps = joined(VOLTS, VOLTS[::-1]), joined(FORWARD, REVERSE[::-1])
    content = table("Scan,V (V),I (mA),T", [1] * 25 + [2] * 25, *sweeps, [25.0] * 18 + [25.1] * 32)
    assert read("iv", content).data.current.size == 50


def test_sweeps_at_two_temperatures_are_two_conditions(read):
    sweeps = joined(VOLTS, VOLTS), joined(cell(), cell(22.2, 1.05))
    with pytest.raises(ReadError, match="`where` T=VALUE: 25, 50"):
        read("iv", table("T (°C),V (V),I (mA)", [25] * 25 + [50] * 25, *sweeps))


def test_a_map_that_was_scanned_twice(read):
    content = table("x,y,E", joined(X, X), joined(Y, Y), joined(LIGHT / 2, LIGHT))
    assert read("map", content, scan=2).data.values.magnitude == pytest.approx(GRID)
    with pytest.raises(ReadError, match="`scan` is 3, but it has only 2"):
        read("map", content, scan=3)


CHANNELS = table(
    "t (s),Which,Run,E (W/m2)", AT, np.resize(["a 1", "b 1", "b 2"], 25), AT // 13, LIGHT
)


@pytest.mark.parametrize(
    ("where", "rows"),
    [
        ("Which=a 1", AT % 3 == 0),
        ("which = B*", AT % 3 > 0),
        (["2=a 1", "Which=b 2"], AT % 3 != 1),
        ({"Which": "a 1", "Run": 1.0}, (AT % 3 == 0) & (AT > 12)),
        ("Which=*", AT >= 0),
    ],
)
def test_where_selects_rows(read, where, rows):
    assert read("trace", CHANNELS, where=where).data.values.magnitude == pytest.approx(LIGHT[rows])


@pytest.mark.parametrize(
    ("where", "message"),
    [
        ([], "'Which' parts the rows into 3 groups"),
        ("Which=c", "no row has 'c' in 'Which', which holds a 1, b 1, b 2"),
        ("Wich=a 1", "`where`: no column 'Wich'; did you mean 'Which'"),
        ("t=3", "fewer than two rows where t=3"),
    ],
)
def test_where_explains_itself(read, where, message):
    with pytest.raises(ReadError, match=message):
        read("trace", CHANNELS, where=where)


@pytest.mark.parametrize("other", ["Target", "J AM1.5G", "Reference", "Set 2"])
def test_a_second_cell_is_one_whatever_it_is_called(read, other):
    with pytest.raises(ReadError, match="which column holds the current"):
        read("iv", table(f"V (V),Control (mA),{other} (mA)", VOLTS, cell(), cell(23, 1.05)))


def test_extra_tabs_and_rows_of_zeros_only_fill_the_table(read):
    rows = [f"{v}\t{chr(9) * (v > 0.5)}{i}\n" for v, i in zip(VOLTS.tolist(), cell(), strict=True)]
    curve = read("iv", "V (V)\tI (mA)\n" + "".join(rows) + "0\t0\n" * 2).data
    assert curve.current.magnitude == pytest.approx(cell())


def test_an_eqe_that_its_own_responsivity_contradicts(read):
    with pytest.raises(ReadError, match="two that disagree"):
        read("responsivity", table("nm,SR (A/W),EQE (%)", NM, HUMP * NM / 1239.842, HUMP))


def test_a_shorter_sweep_in_half_the_light_is_not_the_way_back(read):
    far = np.linspace(-3, -0.1, 20)
    volts, current = joined(far, VOLTS, VOLTS[::-1]), joined(22 + 0 * far, cell(), cell(11)[::-1])
    with pytest.raises(ReadError, match="2 sweeps that differ too much"):
        read("iv", table("V (V),I (mA)", volts, current))


def test_a_ramp_to_the_start_belongs_to_its_sweep(read):
    ramp = np.linspace(0, -0.5, 8)
    content = table(
        "V (V),I (mA)", joined(ramp, ramp[::-1] - 0.06, VOLTS), joined([22] * 16, cell())
    )
    assert read("iv", content).data.current.size == 41


def test_numbered_points_under_several_lamps_are_not_a_grid(read):
    with pytest.raises(ReadError, match="which column"):
        read("map", table("idx,Xenon,LED", AT, LIGHT, 900 + WOBBLE))


def test_an_answer_that_fails_is_not_passed_over_in_silence(read):
    content = table("t (s),a,b", AT, LIGHT, 900 + WOBBLE) + "25,OVLD,900\n"
    with pytest.raises(ReadError, match="Also: with column 2, .*line 27: 'OVLD'"):
        read("trace", content)


def test_a_second_clock_without_a_heading_holds_no_readings(read):
    seconds = AT + WOBBLE / 20
    content = "".join(f"{t + 1.7e9},{t + 95},{v}\n" for t, v in zip(seconds, LIGHT, strict=True))
    assert read("trace", content).data.values.magnitude == pytest.approx(LIGHT)


def test_wavelengths_and_values_on_alternate_lines(read):
    spectrum = read("spectrum", table("No title", np.ravel([NM, HUMP], "F"))).data
    assert spectrum.wavelength.magnitude == pytest.approx(NM)
    assert spectrum.values.magnitude == pytest.approx(HUMP)


def test_a_short_curve_beside_a_long_reference_has_its_own_axis(read):
    long, gap = np.linspace(300, 1200, 200), [""] * 175
    content = table("nm,AM1.5G (W/m2/nm),nm,Lamp", long, 1 + long / 900, [*NM, *gap], [*HUMP, *gap])
    with pytest.raises(ReadError, match="which column"):
        read("spectrum", content)
    assert read("spectrum", content, column="Lamp").data.wavelength.magnitude == pytest.approx(NM)


def test_a_reference_spectrum_is_never_taken_for_want_of_another(read):
    with pytest.raises(ReadError, match="which column"):
        read("spectrum", table("nm,High gain,AM1.5G (W/m2/nm)", NM, HUMP, 1 + NM / 900))
    alone = read("spectrum", table("nm,AM1.5G (W/m2/nm)", NM, HUMP))
    assert "not been measured" in alone.warnings[0]
