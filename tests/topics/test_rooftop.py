"""The outdoor scenarios: true values on a healthy twin, and failure on a faulty one."""

import math

import numpy as np
import pytest

ROOFTOP, DATA = 'extends = "twin:rooftop"\n', "run-0/data/twin-rooftop"
SITE = 'site = { latitude = "37.41 deg", longitude = "-6.01 deg" }\n'
SKY = '[procedure.sky]\nduration = "2 h"\ninterval = "10 min"\n'
SWEEP = '[procedure.acceptance]\nspan = "16 deg"\nstep = "1 deg"\n'


def world(**changes):
    return ROOFTOP + "[twin.rooftop]\n" + "".join(f"{k} = {v!r}\n" for k, v in changes.items())


def logging(duration="20 min", interval="30 s", **more):
    settings = {"duration": duration, "interval": interval, **more}
    return "[procedure.dni]\n" + "".join(f"{k} = {v!r}\n" for k, v in settings.items())


def test_the_healthy_rooftop_recovers_its_true_values(run, cli, open_rig):
    result = run("twin:rooftop", whole=True)
    assert (result.status, cli("verify", result.folder).status) == (0, 0)
    lines = (
        (result.folder / "data/twin-rooftop/dni.csv").read_text(encoding="utf-8").splitlines()[2:]
    )
    times = np.array([line.split("Z")[0] for line in lines], dtype="datetime64[us]")
    seconds = (times - np.datetime64("2026-04-15T09:00")) / np.timedelta64(1, "s")
    reference = np.array([line.split(",")[1] for line in lines], dtype=float)
    assert reference == pytest.approx(open_rig("rooftop").twin.rooftop.dni(seconds), rel=1e-3)
    assert result.value("response_time.reference") == pytest.approx(1.7 * math.log(20), abs=0.2)
    assert result.value("acceptance_angle") == pytest.approx(12.71, abs=0.4)
    assert result.value("fiber_error_budget") == pytest.approx(8.6)
    assert result.value("tracker_pointing_error") < 0.02
    assert result.value("clear_k") == pytest.approx(1, abs=0.003)
    assert result.value("clear_k") > result.value("clear_k.simple")


@pytest.mark.parametrize(
    ("rig", "failing", "limit", "plan"),
    [
        (world(dew="40 %"), "clear_dni_share", 'min = "95 %"', logging()),
        (world(fiber_soiling="6 %"), "dni_energy_deviation", 'max = "2 %"', logging()),
        (
            world(second_time_constant="3 s"),
            "response_time",
            'max = "5 s"',
            logging(test="test_pyrheliometer"),
        ),
        (world(numerical_aperture=0.1), "acceptance_angle", 'min = "11 deg"', SWEEP),
        (world(pointing_error="2 deg"), "alignment_error", 'max = "1 deg"', SWEEP),
        (world(tracker_clock_error="2 min"), "tracker_pointing_error", 'max = "0.1 deg"', ""),
        (world(tracker_clock_error="-9 s"), "tracker_clock_error", 'max = "5 s"', ""),
        (world(tracker_longitude_error="0.1 deg"), "tracker_site_error", 'max = "1 km"', ""),
        (world(cell_soiling_per_hour="1.5 %"), "clear_k_stability", 'max = "0.9 %"', SKY),
        (world(filter_shift="25 nm"), "par_error", 'max = "1 %"', SKY),
        (
            ROOFTOP + 'calibration.fiber_radiometer.model = "FG050LGA"',
            "dni_bias",
            'max = "5 %"',
            logging(),
        ),
    ],
)
def test_a_faulty_rooftop_fails(run, rig, failing, limit, plan):
    result = run(rig, f"[{failing}]\n{limit}\n{plan}")
    assert (result.status, result.failed) == (1, {failing})


@pytest.mark.parametrize(
    ("rig", "name", "plan"),
    [
        (world(weather="overcast"), "dni_bias", logging()),
        (world(pointing_error="10 deg"), "dni_bias", logging()),
        (ROOFTOP, "cloudy_dni_bias", logging()),
        (ROOFTOP, "dni_bias", logging(min_elevation="70 deg")),
        (ROOFTOP, "cloudy_k_stability", SKY),
    ],
)
def test_too_little_of_the_right_sky_is_inconclusive(run, rig, name, plan):
    result = run(rig, f'[{name}]\nmax = "5 %"\n{plan}')
    assert (result.status, result.record["verdict"]) == (1, "inconclusive")


def test_every_reading_is_used_or_counted(run):
    plan = logging("1 h", min_dni="300 W/m2", max_change="5 %/min", min_elevation="40 deg")
    result = run(world(weather="cloudy"), "[dni_points]\nmin = 1\n" + plan + "min_points = 1")
    counts = {k: v["value"] for k, v in result.measured.items() if k.startswith("dni_excluded")}
    assert len(counts) == 3
    assert sum(counts.values()) + result.value("dni_points") == 121


@pytest.mark.parametrize("weather", ["clear", "cloudy"])
def test_the_shipped_limits_for_each_sky(run, weather):
    assert run(world(weather=weather), f"builtin:fiber-{weather}").status == 0


def test_a_wide_cone_collects_more_of_the_aureole(run):
    limits = '[dni_bias]\nmax = "50 %"\n' + logging("5 min", min_dni="100 W/m2")
    narrow, wide = (
        run(world(aerosol_depth=0.4, numerical_aperture=it), limits).value("dni_bias")
        for it in (0.1, 0.5)
    )
    assert wide > narrow + 2


def test_a_series_gives_the_sensitivity_and_calibrates_out_the_core(run):
    plan = logging("2 h", "45 s", test="test_pyrheliometer")
    result = run(world(second_sensitivity="9.2 µV/(W/m2)"), "[series_ratio]\nmax = 1.01\n" + plan)
    assert result.failed == {"series_ratio"}
    assert result.value("test_sensitivity") == pytest.approx(9.2, rel=5e-4)
    wide = run(world(core_diameter="109 µm"), "[series_ratio]\nmax = 2\n" + logging("2 h", "45 s"))
    assert wide.value("effective_core_diameter") == pytest.approx(109, abs=0.5)


def test_the_angle_term_matters_most_under_cloud(run):
    result = run(world(weather="overcast"), '[cloudy_k_stability]\nmax = "5.3 %"\n' + SKY)
    assert result.status == 0
    # Vignola et al. found 2.7-2.9 % for their own glass and sky.
    assert 1.02 < result.value("cloudy_k") / result.value("cloudy_k.simple") < 1.07


def test_a_correction_that_follows_the_sun_helps_when_it_is_low(run):
    dawn = ROOFTOP + "twin.start = 2026-04-15T06:30:00Z\n"
    limits = '[dni_rmse]\nmax = "50 %"\n' + logging("50 min", "2 min", min_dni="100 W/m2")
    fixed = run(dawn, limits).value("dni_rmse")
    following = run(dawn + 'calibration.fiber_radiometer.precipitable_water = "1.4 cm"', limits)
    assert following.value("dni_rmse") < fixed / 2


def test_recorded_logs_give_what_the_rig_gave(run, write):
    limits = '[clear_k]\nmin = 0.9\n[ape_error]\nmax = "1 %"\n[dni_bias]\nmax = "5 %"\n'
    limits += SKY + logging()
    live = run("twin:rooftop", limits)
    names = [
        "bni",
        "gni",
        "ghi",
        "cell",
        "cell_temperature",
        *(f"channel_{n}" for n in range(1, 8)),
    ]
    rig = (
        ROOFTOP
        + f'recorded.sky.spectra = {{ file = "{DATA}/sky-spectra.csv", unit = "W/m2/nm" }}\n'
    )
    for name in names:
        rig += f'recorded.sky.readings.{name} = {{ file = "{DATA}/sky.csv", column = "{name}" }}\n'
    for name in ("reference", "test", "temperature"):
        rig += f'recorded.dni.{name} = {{ file = "{DATA}/dni.csv", column = "{name}" }}\n'
    replayed = run(rig, limits)
    assert not replayed.record["rigs"][0]["instruments"]
    for name in ("clear_k", "ape_error", "dni_bias"):
        assert replayed.value(name) == pytest.approx(live.value(name), rel=1e-3)


def test_design_saves_a_set_that_a_rig_file_can_name(cli, write, tmp_path, open_rig):
    nm, random = np.arange(300, 1101, 20), np.random.default_rng(0)
    spectra = np.exp(np.outer(nm - 700, random.normal(0, 1e-3, 60)))
    table = "\n".join(",".join(map(str, (at, *row))) for at, row in zip(nm, spectra, strict=True))
    cell = "nm,SR (A/W)\n" + "".join(f"{at},{(at - 300) * (1100 - at) / 4e5}\n" for at in nm)
    arguments = ["design", write("spectra.csv", table), "--device", write("cell.csv", cell)]
    arguments += ["--sensors=4", "--training=20", "--noise=0 %", "--out=set.json", "--json"]
    result = cli(*arguments).json
    assert (result["held_out"], result["par_error_percent"] < 0.1) == (30, True)
    assert cli(*arguments).status == 4
    rig = open_rig("rooftop", 'calibration.multispectral.sensors = "set.json"')
    assert rig.file.tables.calibration["multispectral"].sensors.centres.size == 4


def test_a_tracker_that_freezes_gives_no_pointing_error(run):
    frozen = '[[twin.faults]]\ninstrument = "twin:tracker"\nkind = "frozen"\nafter = 30'
    result = run(ROOFTOP + frozen, 'tracker_pointing_error.max = "1 deg"')
    assert (result.status, "its replies are frozen" in result.out) == (3, True)
