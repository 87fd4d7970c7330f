"""Two radiometers' logs that no twin made: the unfit never pass, and the sound do."""

import numpy as np
import pandas as pd
import pytest
from scipy.ndimage import gaussian_filter1d
from scipy.signal import lfilter

STATED = [
    f"--uncertainty=pyrheliometer.{name}={size} k=2"
    for name, size in (
        ("calibration", "1 %"),
        ("offset", "1 W/m2"),
        ("temperature", "0.4 %"),
        ("pointing", "0.1 %"),
    )
]
LIMITS = 'dni_bias.max = "3 %"\ndni_deviation.max = "5 %"\ndni_energy_deviation.max = "3 %"\n'
MINUTES = 9 * 3600 + 60.0 * np.arange(360)


def air_mass(seconds):
    """At 37° north in mid April, with noon at 12:00."""
    height = 0.1 + 0.785 * np.cos(2 * np.pi * (seconds / 86400 - 0.5))
    return 1 / np.maximum(height, 1e-3)


def clear_sky(seconds):
    return 1353 * 0.7 ** (air_mass(seconds) ** 0.678)


def broken_cloud(seconds, seed=1):
    thickness = gaussian_filter1d(np.random.default_rng(seed).normal(size=86400), 60)
    through = np.exp(-3 * (thickness / thickness.std() - 0.3).clip(min=0))
    return clear_sky(seconds) * np.interp(seconds % 86400, np.arange(86400), through)


def noisy(values, share=1e-3, seed=0):
    return values * np.random.default_rng(seed).normal(1, share, values.size)


def changed(values, rows, new):
    values = values.copy()
    values[rows] = new
    return values


@pytest.fixture
def save(tmp_path):
    def save(name, seconds, zone="Z", digits=2, **columns):
        time = (np.datetime64("2026-04-15T00:00:00") + seconds.astype(int)).astype(str)
        table = {f"{key} [W/m2]": values.round(digits) for key, values in columns.items()}
        pd.DataFrame({"time": np.char.add(time, zone), **table}).to_csv(
            tmp_path / name, index=False
        )
        return tmp_path / name

    return save


@pytest.fixture
def compare(check, write):
    def compare(*arguments, limits=LIMITS, rule="simple"):
        path = write("limits.toml", f'decision_rule = "{rule}"\n{limits}')
        return check("dni", *arguments, "--reference=a", "--test=b", "--limits", path, *STATED)

    return compare


@pytest.fixture
def two_logs(save, compare):
    """Compare a reference read each minute with a test read every 10 s, in files without zones."""

    def two_logs(sky, test, *more, ahead=0, **options):
        slow, fast = np.arange(6.6 * 3600, 11 * 3600, 60), np.arange(6 * 3600, 12 * 3600, 10)
        first = save("a.csv", slow, "", a=noisy(sky(slow), 5e-4))
        second = save("b.csv", fast + ahead, "", b=noisy(test(fast), 5e-4, 1))
        return compare(first, second, "--min-dni=300 W/m2", *more, **options)

    return two_logs


def test_an_error_that_follows_the_air_mass_is_not_taken_for_a_clock_offset(two_logs):
    def test(seconds):
        return clear_sky(seconds) * (1 + 0.05 * (air_mass(seconds) - 1.2))

    result = two_logs(clear_sky, test, rule="guarded")
    assert (result.value("clock_offset"), result.json["verdict"]) == (0, "fail")
    assert result.value("dni_deviation") == pytest.approx(5 * (air_mass(6.6 * 3600) - 1.2), abs=0.3)


@pytest.mark.parametrize("ahead", [0, -43, 420, 3600, -7217])
def test_broken_cloud_establishes_an_offset(two_logs, ahead):
    result = two_logs(broken_cloud, broken_cloud, ahead=ahead, rule="guarded")
    assert (result.value("clock_offset"), result.status) == (ahead, 0)


def test_a_smooth_day_that_hints_at_an_offset_passes_only_once_it_is_stated(two_logs):
    options = {"ahead": -900, "limits": 'dni_bias.max = "9 %"'}
    assert two_logs(clear_sky, clear_sky, **options).json["verdict"] == "inconclusive"
    assert two_logs(clear_sky, clear_sky, "--clock-offset=-15 min", **options).status == 0
    assert two_logs(clear_sky, clear_sky).status == 0
    assert two_logs(clear_sky, clear_sky, limits='clock_offset.max = "5 s"').status == 1


def test_a_shadow_that_crosses_one_and_then_the_other_is_no_offset(two_logs):
    def shaded(at):
        return lambda seconds: (
            clear_sky(seconds) * (1 - 0.4 * np.exp(-(((seconds - at) / 90) ** 2)))
        )

    result = two_logs(shaded(32400), shaded(33000))
    assert (result.value("clock_offset"), result.json["verdict"]) == (0, "fail")


def test_clouds_that_repeat_themselves_do_not_let_a_slow_error_choose_the_offset(two_logs):
    def sky(seconds):
        return clear_sky(seconds) * np.where(seconds % 900 < 300, 0.6, 1)

    result = two_logs(sky, lambda seconds: sky(seconds) * (1 + 0.05 * (air_mass(seconds) - 1.2)))
    assert (result.value("clock_offset"), result.json["verdict"]) == (0, "fail")


def test_a_slow_sensor_is_no_offset(two_logs):
    def slow(seconds):
        light = broken_cloud(seconds)
        return light[0] + lfilter([0.25], [1, -0.75], light - light[0])

    assert two_logs(broken_cloud, slow).value("clock_offset") == 0


def test_means_are_not_also_shifted_by_half_their_interval(two_logs):
    def means(seconds):
        return np.mean([broken_cloud(seconds - back) for back in range(0, 60, 10)], axis=0)

    result = two_logs(means, broken_cloud, "--averaged")
    assert (result.value("clock_offset"), result.status) == (0, 0)


SKY = clear_sky(MINUTES)
A, B = noisy(SKY), noisy(1.01 * SKY, seed=1)
UNFIT = {
    "test dies": (A, changed(B, slice(12, None), -9999)),
    "reference dies": (changed(A, slice(100, None), np.nan), B),
    "reference goes dark": (changed(A, slice(100, 200), noisy(np.ones(100), 0.3)), B),
    "both stop": (changed(A, slice(100, 200), np.nan), changed(B, slice(100, 200), np.nan)),
    "test has a gap": (A, changed(B, slice(100, 125), np.nan)),
    "test often missing": (A, changed(B, slice(None, None, 3), np.nan)),
    "test is stuck": (A, np.full(360, 905.0)),
    "test sticks": (A, changed(B, slice(150, 200), B[150])),
    "reference sticks": (changed(A, slice(150, 200), A[150]), B),
    "reference sticks low": (changed(A, slice(150, 200), 650), B),
    "test saturates": (A, B.clip(max=920)),
    "reference saturates": (A.clip(max=910), B),
    "a quiet meter sticks": (SKY.round(), changed(1.01 * SKY, slice(200, 260), 927).round()),
    "a copy": (A, A),
    "a copy with fewer digits": (A, A.round(1)),
    "a gap filled by copying": (A, changed(B, slice(100, 200), A[100:200])),
}


@pytest.mark.parametrize("kind", UNFIT)
def test_unfit_logs_do_not_pass(save, compare, kind):
    result = compare(save("log.csv", MINUTES, a=UNFIT[kind][0], b=UNFIT[kind][1]))
    assert result.status == 1
    assert "pass" not in {entry["verdict"] for entry in result.measured.values()}


def test_rows_that_are_absent_count_as_missing(save, compare):
    rows = np.r_[:30, 330:360]
    assert compare(save("log.csv", MINUTES[rows], a=A[rows], b=B[rows])).status == 1
    whole = save("whole.csv", MINUTES, a=A, b=B)
    assert compare(whole, save("b.csv", MINUTES[:30], b=B[:30])).status == 1
    assert compare(save("a.csv", MINUTES[rows], a=A[rows]), whole).status == 1


def test_the_duration_is_that_of_the_pairs(save, compare):
    limits = LIMITS + 'procedure.dni.duration = "5 h"'
    whole = save("whole.csv", MINUTES, a=A, b=B)
    assert compare(whole, limits=limits).status == 0
    assert compare(whole, save("b.csv", MINUTES[:240], b=B[:240]), limits=limits).status == 1
    dim = np.where(np.arange(360) < 30, 1, 0.3)
    assert compare(save("dim.csv", MINUTES, a=A * dim, b=B * dim), limits=limits).status == 1


def test_a_test_that_gives_out_under_clouds_does_not_pass(save, compare):
    sky = clear_sky(MINUTES) * changed(np.ones(360), slice(10, None, 25), 0.85)
    test = changed(noisy(sky, seed=1), slice(10, None, 25), np.nan)
    assert compare(save("log.csv", MINUTES, a=noisy(sky), b=test)).status == 1


DAYS = np.arange(0, 3 * 86400, 60.0)
DAYTIME = np.concatenate([MINUTES + 86400 * day for day in range(3)])
SECONDS = 10 * 3600 + np.arange(4 * 3600.0)


@pytest.mark.parametrize(
    ("seconds", "digits", "noise"),
    [
        (MINUTES, 2, 0),
        (MINUTES, 0, 0),
        (SECONDS, 0, 3e-4),
        (SECONDS, 2, 0),
        (DAYS, 1, 1e-3),
        (DAYTIME, 2, 1e-3),
    ],
)
def test_sound_logs_pass(save, compare, seconds, digits, noise):
    sky = noisy(clear_sky(seconds), noise)
    test = changed(1.01 * sky, slice(7, None, 41), np.nan)
    result = compare(save("log.csv", seconds, digits=digits, a=sky, b=test), rule="guarded")
    assert result.status == 0, result.json["warnings"]


def test_one_level_between_clouds_is_sound_unless_a_meter_clips_it(save, compare):
    sky = 900 * broken_cloud(MINUTES) / SKY
    assert compare(save("log.csv", MINUTES, a=sky, b=1.01 * sky)).status == 0
    assert compare(save("log.csv", MINUTES, a=sky, b=(1.01 * sky).clip(max=890))).status == 1


@pytest.mark.parametrize("column", ["a", "2"])
def test_one_column_twice_is_refused(save, check, run, column):
    path = save("log.csv", MINUTES, a=A, b=B)
    result = check("dni", path, "--reference=a", f"--test={column}")
    assert (result.status, "same column" in result.err) == (4, True)
    rig = f"""recorded.dni.reference = {{ file = "log.csv", column = "a" }}
        recorded.dni.test = {{ file = "log.csv", column = {column.replace("a", '"a"')} }}"""
    assert run(rig, LIMITS).status == 4


def test_a_share_of_twelve_readings_reaches_down_to_the_binomial_bound(save, compare):
    share = compare(save("log.csv", MINUTES[:12], a=A[:12], b=B[:12])).measured["clear_dni_share"]
    assert share["uncertainty"]["interval"] == pytest.approx(
        [100 * 0.025 ** (1 / 12), 100], abs=0.2
    )


def test_only_a_whole_day_is_called_one(save, compare):
    def note(seconds):
        sky = noisy(clear_sky(seconds))
        path = save("log.csv", seconds, a=sky, b=1.01 * sky)
        return compare(path, "--min-dni=50 W/m2").measured["dni_energy_deviation"]["note"]

    assert (note(DAYS[:1440]), note(MINUTES)) == ("over the day", "over the 6 h compared")


def test_days_do_not_cancel_each_other(save, compare):
    sky = noisy(clear_sky(DAYS[:2880]) + 2)
    path = save("log.csv", DAYS[:2880], a=sky, b=sky * np.repeat([1.04, 0.96], 1440))
    assert compare(path, "--min-dni=0 W/m2").failed == {"dni_energy_deviation"}


def test_a_sparse_log_is_clear_only_if_it_is_smooth(save, compare):
    seconds = 8 * 3600 + 600.0 * np.arange(48)
    for sky, status in (
        (np.random.default_rng(0).uniform(720, 920, 48), 1),
        (noisy(clear_sky(seconds)), 0),
    ):
        path = save("log.csv", seconds, a=sky, b=1.01 * sky)
        assert compare(path, limits='clear_dni_share.min = "95 %"').status == status


def test_dropping_outliers_cannot_hide_a_fault(save, compare):
    seconds, limits = SECONDS[::20], 'series_ratio = { nominal = 1, tolerance = "0.5 %" }'
    sky = clear_sky(seconds)
    test = noisy(sky, seed=1) * changed(np.ones(sky.size), slice(None, None, 10), 0.88)
    result = compare(save("log.csv", seconds, a=noisy(sky), b=test), limits=limits)
    assert result.json["verdict"] == "inconclusive"


@pytest.mark.parametrize("option", ["--lag=5 s", "--averaged"])
def test_a_setting_that_cannot_be_applied_says_so(save, compare, option):
    result = compare(save("log.csv", MINUTES, a=A, b=B), option)
    assert any("is not applied" in warning for warning in result.json["warnings"])
