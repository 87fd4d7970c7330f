import numpy as np
import pytest
from pvlib.spectrum import get_reference_spectra

from sunproof._config.builtin import builtin_folder

XENON, HALIDE = 'extends = "twin:xenon"\n', 'extends = "twin:metal-halide"\n'
SHORT_LTI = '[procedure.lti]\nduration = "1 min"\ninterval = "2 s"\n'
WANDERING = '[procedure.warm_up]\nminimum = "6 min"\nmax_drift = "5 %"\n'
SUN = get_reference_spectra()


@pytest.fixture
def spectrum(write):
    def spectrum(name, values):
        return write(name, values.rename("E (W/m2/nm)").to_csv())

    return spectrum


@pytest.fixture
def grid(write):
    def grid(side, top=np.inf):
        values = np.random.default_rng(0).uniform(995, 1005, (side, side)).clip(max=top)
        return write("map.csv", "\n".join(",".join(map(str, row)) for row in values))

    return grid


@pytest.mark.parametrize(
    ("standard", "column", "grade", "low", "high"),
    [
        ("iec60904-9:2020", "global", "A+", 0.999, 1.001),
        ("iec60904-9:2007", "global", "A", 0.996, 1.004),
        ("jis-c8912", "global", "A", 0.996, 1.004),
        ("astm-e927-19", "global", "A", 1.003, 1.0115),
        ("astm-e927-19:am1.5d", "direct", "A", 1.003, 1.0115),
        ("astm-e927-19:am0", "extraterrestrial", "A", 0.99, 1.07),
    ],
)
def test_a_perfect_source_gets_the_best_class_that_exists(
    check, spectrum, standard, column, grade, low, high
):
    result = check("spectrum", spectrum("sun.csv", SUN[column]), "--standard", standard)
    ratios = [entry["value"] for name, entry in result.measured.items() if name.endswith("nm")]
    assert result.measured["spectral_match"]["class"] == grade
    assert low <= min(ratios) <= max(ratios) <= high
    assert "bands" in result.json["unconfirmed"]


@pytest.mark.real_data
def test_nist_is_a_under_2007_though_within_the_window_of_a_plus(check, real_data):
    result = check(
        "spectrum", real_data / "spectra/nist_xenon_sim.csv", "--standard=iec60904-9:2007"
    )
    assert 0.875 < result.value("spectral_match") < 1.125
    assert result.measured["spectral_match"]["class"] == "A"


@pytest.mark.parametrize(
    ("highest", "lowest", "percent"),
    [
        (1022.5, 1001.3, 1.048),
        (1025.5, 1001.3, 1.194),
        (1034.5, 1013.4, 1.030),
        (1019.4, 998.8, 1.021),
    ],
)
def test_colarossis_table_5(check, write, highest, lowest, percent):
    trace = write("lti", "\n".join(map(str, np.linspace(lowest, highest, 601))))
    result = check("stability", trace, "--sample-rate=1 Hz", "--standard=iec60904-9:2007")
    entry = result.measured["lti"]
    assert (entry["value"], entry["class"]) == (pytest.approx(percent, abs=5e-4), "A")
    assert (entry["details"], entry["withheld"]) == ({"window_s": 600, "sample_rate_hz": 1}, [])
    assert "sti" not in result.measured


def test_a_users_own_standard(run, check, write, examples):
    text = (builtin_folder("limits") / "standards/jis-c8912.toml").read_text(encoding="utf-8")
    corrected = (
        text.replace('nonuniformity = "2 %"', 'nonuniformity = "2.5 %"') + "sti.confirmed = true\n"
    )
    assert "its own name" in check("map", "x", "--standard", write("own.toml", corrected)).err
    write("own.toml", corrected.replace('"jis-c8912"', '"house"'))
    limits = 'standard = "own.toml"\n[nonuniformity]\narea = "E17:H10"\nclass = "A"'
    result = run(examples / "colarossi-rig.toml", limits)
    (rig,) = result.record["rigs"]
    assert (result.status, rig["standard"], "sti" in rig["unconfirmed"]) == (0, "house", False)
    assert "2.5 %" in (result.folder / rig["inputs"]["standard"]["copy_at"]).read_text(
        encoding="utf-8"
    )
    assert "not checked against the text of house" in result.out
    write("own.toml", text.replace('nonuniformity = "2 %"', 'nonuniformity = "20 %"'))
    assert "best to worst" in check("map", "x", "--standard=own.toml").err


@pytest.mark.parametrize(
    ("side", "top", "options", "reason"),
    [
        (8, np.inf, ["--standard=iec60904-9:2007", "--pitch=2 cm", "--detector-area=4 cm2"], None),
        (7, np.inf, ["--standard=iec60904-9:2007"], "49 positions, where 64"),
        (4, np.inf, [], "16 positions, where 17"),
        (8, np.inf, ["--pitch=2 cm", "--detector-area=5 cm2"], "detector has 5 cm²"),
        (
            8,
            np.inf,
            ["--standard=astm-e927-19", "--pitch=10 cm", "--detector-area=4 cm2"],
            "covers 4%",
        ),
        (8, 1002, [], "saturated"),
        (8, 900, [], "frozen"),
    ],
)
def test_an_inadequate_map_carries_no_class(check, write, grid, side, top, options, reason):
    limits = write("limits.toml", '[nonuniformity]\nclass = "A"')
    result = check("map", grid(side, top), "--limits", limits, *options)
    assert result.json["verdict"] == ("inconclusive" if reason else "pass")
    assert (reason or "") in result.measured["nonuniformity"]["reason"]


@pytest.mark.parametrize(
    ("seconds", "reason"),
    [
        (range(20), "under 60 s"),
        (range(0, 600, 100), "10 or more are needed"),
        ([*range(50), *range(400, 450)], "gap of 351 s"),
    ],
)
def test_an_inadequate_record_carries_no_class(check, write, seconds, reason):
    log = write("log.csv", "t (s),E\n" + "".join(f"{t},{1000 + np.sin(t)}\n" for t in seconds))
    entry = check(
        "stability", log, "--limits", write("limits.toml", '[lti]\nclass = "A"')
    ).measured["lti"]
    assert entry["verdict"] == "inconclusive"
    assert reason in entry["reason"]


def test_a_thermopile_yields_no_sti_however_fast_it_is_read(run):
    result = run(XENON + 'calibration.fast_detector.response_time = "5 s"', '[sti]\nclass = "C"')
    assert (result.status, result.measured["sti"]["class"]) == (1, None)
    assert "hides ripple" in result.out


def test_the_worst_position_decides_the_spectrum(run):
    result = run(
        XENON + 'twin.simulator.field.corner_blue_loss = "60 %"', '[spectral_match]\nclass = "A"'
    )
    assert result.failed == {"spectral_match"}
    assert "of 5 positions" in result.measured["spectral_match"]["note"]


def test_one_spectrum_cannot_class_a_simulator_under_iec_2020(run):
    limits = f'procedure.spectrum.points = ["D4"]\n[simulator_class]\nclass = "AAA"\n{SHORT_LTI}'
    result = run("twin:xenon", limits)
    entry = result.measured["simulator_class"]
    assert (result.status, entry["verdict"], entry["class"]) == (1, "inconclusive", None)
    assert "1 of the 4 positions" in entry["reason"]


@pytest.mark.parametrize(
    ("letter", "grade", "set_by"), [("worse", "AAB", "sti B"), ("lti", "AAA+", "lti A+")]
)
def test_the_third_letter_says_what_set_it(run, letter, grade, set_by):
    limits = f'procedure.third_letter = "{letter}"\n[simulator_class]\nclass = "CCC"\n{SHORT_LTI}'
    entry = run(XENON + 'twin.simulator.lamp.ripple = "1 %"', limits).measured["simulator_class"]
    assert entry["class"] == grade
    assert entry["note"].endswith(set_by)


def test_two_spectrometers_are_joined(check, spectrum):
    blue, red = spectrum("blue.csv", SUN["global"].loc[:1050]), SUN["global"].loc[900:]
    assert "lacks 1050-1200 nm" in check("spectrum", blue).err
    assert check("spectrum", blue, "--join", spectrum("red.csv", red)).value(
        "spd"
    ) == pytest.approx(0, abs=1e-9)
    assert (
        "differ by 10 %"
        in check("spectrum", blue, "--join", spectrum("red.csv", 1.1 * red)).json["warnings"][0]
    )
    assert (
        "must overlap" in check("spectrum", blue, "--join", spectrum("red.csv", red.loc[1100:])).err
    )


def test_a_flash_is_classed_inside_its_window(run):
    rig = (
        XENON
        + """
[twin.simulator.lamp]
ripple = "0 %"
flash = { period = "0.2 s", duration = "10 ms", droop = "4 %" }
"""
    )
    limits = """
        lti.class = "A"
        sti.class = "A"
        procedure.warm_up.minimum = "10 min"
        procedure.sti = {{ duration = "0.5 s", sample_rate = "20 kHz" }}
        procedure.flash = {{ start = "1 ms", duration = "{} ms", data_set = "0.5 ms" }}
    """
    result = run(rig, limits.format(5))
    # The light falls by 0.4 % a millisecond.
    assert result.value("lti") == pytest.approx(100 * 0.02 / (0.996 + 0.976), abs=0.03)
    assert result.status == 0
    assert 0.1 < result.value("sti") < 0.16  # noise raises the worst of many short windows
    too_long = run(rig, limits.format(12))
    assert too_long.status == 3
    assert "not inside the flash" in too_long.out


@pytest.mark.real_data
def test_a_real_flash(check, real_data):
    flash = (
        "stability",
        real_data / "traces/flash_isc_refcel800kHz",
        "--column=ai2",
        "--sample-rate=800 kHz",
    )
    assert any("looks like a flash" in warning for warning in check(*flash).json["warnings"])
    result = check(*flash, "--flash-window=0.5 ms:1 ms")
    assert result.measured["lti"]["details"] == pytest.approx(
        {"window_s": 5e-4, "sample_rate_hz": 8e5}
    )
    assert result.value("lti") < 15


def test_a_monitor_removes_the_lamps_wander_from_a_scan(run, write):
    rig = (builtin_folder("rigs") / "xenon.toml").read_text(encoding="utf-8")
    rig = rig.replace('wander = "0.05 %"', 'wander = "2 %"')
    limits = f'[nonuniformity]\nclass = "A"\n{WANDERING}'
    steady = run("twin:xenon", limits).value("nonuniformity")
    assert run(rig, limits).value("nonuniformity") == pytest.approx(steady, abs=0.02)
    without = run(rig.replace("[roles.monitor]", "[roles.pyrheliometer_thermometer]"), limits)
    assert without.failed == {"nonuniformity"}
    assert not without.measured["nonuniformity"]["uncertainty"]["complete"]


def test_the_plan_is_carried_out_under_each_condition(run):
    rig = (
        HALIDE
        + '[plane]\ncolumns = 2\nrows = 4\npitch = "40 cm"\n'
        + 'first_cell = { x = "-70 cm", y = "-165 cm" }'
    )
    limits = f"""
        irradiance.min = "700 W/m2"
        nonuniformity.max = "5 %"
        conditions.usual.height = "1.5 m"
        conditions.low = {{ level = "low", irradiance.min = "300 W/m2" }}
        conditions.raised.height = "190 cm"
        conditions.tilted.tilt = "20 deg"
{WANDERING}"""
    result = run(rig, limits)
    rigs = {it["name"].partition("@")[2]: it for it in result.record["rigs"]}
    level = {
        name: next(m["value"] for m in it["measurements"] if m["name"] == "irradiance")
        for name, it in rigs.items()
    }
    assert level["low"] / level["usual"] == pytest.approx(7 / 20, rel=0.02)
    assert level["raised"] / level["usual"] == pytest.approx((1.5 / 1.9) ** 0.5, rel=0.02)
    assert [name for name, it in rigs.items() if it["verdict"] != "pass"] == ["tilted"]
    assert (result.status, rigs["tilted"]["condition"]) == (1, {"tilt": "20 deg"})


def test_a_condition_is_not_met_by_anothers_recording(run, grid):
    grid(8)
    limits = 'nonuniformity.max = "2 %"\nconditions.a.level = "a"\nconditions.b.level = "b"'
    result = run('recorded.map = "map.csv"\nrecorded.under.a.map = "map.csv"', limits)
    assert [rig["verdict"] for rig in result.record["rigs"]] == ["pass", "could not measure"]
    assert run("twin:xenon", limits).status == 4


@pytest.mark.parametrize(
    ("dip", "swing", "failed"),
    [(900, 40, set()), (800, 60, {"irradiance_deviation", "irradiance_variation"})],
)
def test_thermal_collector_limits(run, write, dip, swing, failed):
    write("map.csv", f"W/m2,A,B\n1,1000,1001\n2,1002,{dip}\n")
    rows = "".join(f"{t},{950 + swing * np.sin(t * np.pi / 50)}\n" for t in range(601))
    write("lti.csv", f"t (s),E (W/m2)\n{rows}")
    result = run('recorded = { map = "map.csv", lti = "lti.csv" }', "builtin:thermal-collector")
    assert (result.status, result.failed) == (int(bool(failed)), failed)
    assert abs(result.value("irradiance_variation")) == pytest.approx(swing)
    assert result.value("irradiance_deviation") == pytest.approx(100 * (4 * dip / (3003 + dip) - 1))
