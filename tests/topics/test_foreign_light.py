"""Maps and traces that no twin made. Their truth is known by construction."""

import numpy as np
import pytest

from sunproof.roles import Radiometer

GUARDED = 'decision_rule = "guarded"\n'
Y, X = np.mgrid[0:8, 0:8] / 7 - 0.5
ORDER = np.arange(64).reshape(8, 8)
SERPENTINE = np.where(ORDER // 8 % 2, ORDER[:, ::-1], ORDER) / 63
EXACT = ("detector.offset", "detector.linearity", "detector.temperature", "stage.position")
QUICK = 'procedure.warm_up = { minimum = "10 min", window = "10 min", max_drift = "100 %" }\n'


def noise(size, seed=0, shape=(8, 8)):
    return np.random.default_rng(seed).normal(1, size / 100, shape)


def spread(values):
    return 100 * np.ptp(values) / (values.max() + values.min())


@pytest.fixture
def judged(check, write):
    def judged(kind, path, limits, *more, **stated):
        terms = [f"--uncertainty={key.replace('__', '.')}={it}" for key, it in stated.items()]
        result = check(kind, path, "--limits", write("limits.toml", limits), *terms, *more)
        return next(it for it in result.measured.values() if it["limit"])

    return judged


@pytest.fixture
def scan(write):
    def scan(detector, monitor=None, name="map.csv", decimals=3):
        columns = [70 * X, 70 * Y, detector.round(decimals)]
        columns += [] if monitor is None else [monitor.round(decimals)]
        heading = "x [mm],y [mm],E [W/m2]" + ",monitor [W/m2]" * (monitor is not None)
        rows = np.column_stack([it.ravel() for it in columns])
        return write(name, "\n".join([heading, *(",".join(map(str, row)) for row in rows)]))

    return scan


@pytest.fixture
def trace(write):
    def trace(rate, light, seconds=0.5):
        times = np.arange(round(seconds * rate) + 1) / rate
        rows = "".join(f"{t:.6f},{it:.4f}\n" for t, it in zip(times, light(times), strict=True))
        return write("trace.csv", f"time [s],E [W/m2]\n{rows}")

    return trace


@pytest.mark.parametrize("decimals", [0, 2])
@pytest.mark.parametrize("unclipped", [1, 2, 4, 12, 40])
def test_a_saturated_map_passes_nothing(judged, scan, unclipped, decimals):
    field = (1100 - 300 * (X**2 + Y**2)) * noise(0.2)
    clipped = field.clip(max=np.sort(field.ravel())[unclipped])
    entry = judged("map", scan(clipped, decimals=decimals), 'nonuniformity.max = "7 %"')
    assert (spread(field) > 7, entry["verdict"]) == (True, "inconclusive")
    assert "saturated" in entry["reason"]


def test_a_monitor_does_not_hide_saturation(judged, scan):
    lamp = 1000 * noise(0.1, 1)
    detector = ((1.1 - 0.3 * (X**2 + Y**2)) * lamp).clip(max=975)
    assert "saturated" in judged("map", scan(detector, lamp), 'nonuniformity.class = "A"')["reason"]


@pytest.mark.parametrize("copied", [slice(None), slice(0, 2)])
def test_a_row_that_is_copied_passes_nothing(judged, scan, copied):
    field = 1000 * noise(0.2)
    field[copied] = field[0]
    assert "copy" in judged("map", scan(field), 'nonuniformity.class = "A"')["reason"]


@pytest.mark.parametrize(
    "field",
    [1 + 0.03 * X, 1 - 0.05 * (X**2 + Y**2), np.cos(X / 4) * np.cos(Y / 4) + 0.01 * X],
    ids=["tilt", "dome", "both"],
)
@pytest.mark.parametrize("decimals", [0, 3])
def test_a_calculated_field_is_sound(judged, scan, field, decimals):
    entry = judged("map", scan(1000 * field, decimals=decimals), 'nonuniformity.class = "A"')
    assert (entry["verdict"], entry["reason"]) == ("pass", "")


@pytest.mark.parametrize(
    "field",
    [1 + 0.1 * X, 1 + 0.1 * Y, 1 - 0.3 * (X**2 + Y**2), noise(2, 5)],
    ids=["across", "along", "dome", "rough"],
)
@pytest.mark.parametrize("share", [1, 0.9])
def test_a_monitor_that_follows_the_field_is_not_applied(judged, scan, field, share):
    monitor = 500 * (1 + share * (field - 1)) * noise(0.03, 1)
    entry = judged("map", scan(1000 * field * noise(0.03), monitor), 'nonuniformity.class = "A"')
    assert (entry["verdict"], "follows the field" in entry["unfit"][0]) == ("fail", True)
    assert entry["value"] == pytest.approx(spread(field), abs=0.1)


@pytest.mark.parametrize("order", [ORDER / 63, SERPENTINE, SERPENTINE.T])
@pytest.mark.parametrize("field", [1 + 0 * X, 1 - 0.04 * (X**2 + Y**2), noise(0.3, 5)])
@pytest.mark.parametrize("drift", [lambda t: 0.08 * t, lambda t: 0.03 * np.sin(9 * t)])
def test_a_monitor_that_sees_the_lamp_is_applied(judged, scan, field, order, drift):
    lamp = 1000 * (1 + drift(order))
    path = scan(field * lamp * noise(0.01), lamp * noise(0.01, 1))
    entry = judged("map", path, 'nonuniformity.class = "A"')
    assert (entry["verdict"], entry["value"]) == ("pass", pytest.approx(spread(field), abs=0.05))


@pytest.mark.parametrize("live_for", [0, 20])
def test_a_frozen_monitor_cancels_no_wander(judged, scan, live_for):
    lamp = (1 - 0.01 * SERPENTINE) * noise(0.01, 1)
    monitor = np.where(live_for > 63 * SERPENTINE, 1000 * lamp, 1000)
    path = scan(1000 * (1 + 0.046 * Y) * lamp, monitor)
    entry = judged("map", path, 'nonuniformity.class = "A"', lamp__wander="0.6 % rectangular")
    assert (entry["value"] < 2, entry["verdict"]) == (True, "inconclusive")
    assert entry["uncertainty"]["interval"][1] > 2.3


def test_a_quiet_lamp_on_a_coarse_monitor_is_sound(judged, scan):
    path = scan(1000 * (1 + 0.02 * Y) * noise(0.1), np.full((8, 8), 1000.0), decimals=0)
    assert judged("map", path, 'nonuniformity.class = "A"')["verdict"] == "pass"


@pytest.mark.parametrize("key", ["detector.noise", "lamp.wander", "scan.reproducibility"])
def test_a_stated_term_is_kept_on_a_monitored_rig(run, key):
    rig = f'extends = "twin:xenon"\nuncertainty.{key} = "1 % k=1"'
    entry = run(rig, f'{GUARDED}{QUICK}nonuniformity.class = "A"').measured["nonuniformity"]
    assert (entry["verdict"], entry["uncertainty"]["interval"][1] > 2.5) == ("inconclusive", True)


def test_repeated_scans_give_their_mean_and_their_reproducibility(judged, scan):
    scans = [1000 * (1 + 0.03 * X) * noise(0.2, seed) for seed in (1, 2)]
    first, second = (scan(it, name=f"{n}.csv") for n, it in enumerate(scans))
    limits = 'nonuniformity.class = "A"\nprocedure.map.scans = 2'
    entry = judged("map", first, limits, "--repeat", second, detector__noise="0.01 % k=1")
    assert entry["value"] == pytest.approx(spread(sum(scans)), abs=1e-3)
    # Half the difference of two errors, each of the mean of two readings.
    assert entry["uncertainty"]["interval"][1] - entry["value"] == pytest.approx(0.196, rel=0.25)
    assert "scans is 2" in judged("map", first, limits)["reason"]
    assert "copy" in judged("map", first, limits, "--repeat", first)["reason"]


def test_a_rig_repeats_its_scan(run, cli):
    limits = f'{GUARDED}{QUICK}nonuniformity.class = "A"\nprocedure.map.scans = 2'
    result = run("twin:xenon", limits, whole=True)
    terms = result.measured["nonuniformity"]["uncertainty"]["components"]
    assert (result.status, "from 2 scans" in [it["basis"] for it in terms]) == (0, True)
    assert cli("verify", result.folder).status == 0


@pytest.mark.parametrize("monitor", ["", "roles.monitor = false\ncalibration.monitor = false"])
def test_a_resumed_scan_is_judged_at_the_level_of_each_part(run, cli, monkeypatch, monitor):
    read, readings = Radiometer.read_irradiance, iter(range(10**6))

    def interrupted(self):
        if next(readings) == 90:
            raise KeyboardInterrupt
        return read(self)

    monkeypatch.setattr(Radiometer, "read_irradiance", interrupted)
    limits = f'{QUICK}nonuniformity.class = "A"\nirradiance.min = "700 W/m2"'
    broken = run(f'extends = "twin:xenon"\n{monitor}', limits, whole=True)
    monkeypatch.setattr(Radiometer, "read_irradiance", lambda self: 0.6 * read(self))
    assert (broken.status, cli("run", "--resume", broken.folder).status) == (2, 1)
    assert (broken.failed, broken.value("irradiance")) == (
        {"irradiance"},
        pytest.approx(594, abs=6),
    )
    assert "level changed by 40 %" in broken.measured["nonuniformity"]["reason"]


def sine(hertz, percent, phase=0.0):
    return lambda t: 1000 * (1 + percent / 100 * np.sin(2 * np.pi * hertz * t + phase))


def with_noise(light):
    return lambda t: light(t) * noise(0.002, shape=t.size)


@pytest.mark.parametrize(
    ("rate", "light", "response", "truth"),
    [
        (20000, sine(300, 0.57 / np.hypot(1, 0.2 * np.pi)), "1 ms", 0.57),
        (10000, sine(1200, 0.9 / np.hypot(1, 0.64 * np.pi)), "0.8 ms", 0.9),
        (2000, lambda t: 1000 + 10.8 * abs(np.sin(100 * np.pi * t + 0.08)), "20 us", 0.537),
        (2000, sine(500, 0.6, np.pi / 4), "20 us", 0.6),
        (2000, sine(1000, 2, 0.15), "20 us", None),
        (3000, sine(1000, 0.55), "20 us", None),
    ],
)
@pytest.mark.parametrize("rule", ["", GUARDED])
def test_ripple_that_was_not_followed_does_not_pass(
    judged, trace, rate, light, response, truth, rule
):
    exact = {f"fast_{key.replace('.', '__')}": "0 %" for key in EXACT[:3]}
    path = trace(rate, with_noise(light))
    entry = judged(
        "stability", path, f'{rule}sti.class = "A"', f"--response-time={response}", **exact
    )
    low, high = entry["uncertainty"]["interval"]
    assert (entry["value"] < 0.5, entry["verdict"]) == (True, "inconclusive")
    assert low <= truth <= high if truth else "too fast" in entry["reason"]


@pytest.mark.parametrize(("rate", "hertz"), [(2000, 100), (2000, 120), (10000, 300), (2000, 617.3)])
def test_ripple_that_was_followed_passes(judged, trace, rate, hertz):
    exact = {f"fast_{key.replace('.', '__')}": "0 %" for key in EXACT[:3]}
    path, limits = trace(rate, with_noise(sine(hertz, 0.45, 0.15))), f'{GUARDED}sti.class = "A"'
    assert judged("stability", path, limits, "--response-time=20 us", **exact)["verdict"] == "pass"


@pytest.mark.parametrize(("grade", "verdict"), [("A", "inconclusive"), ("B", "pass")])
def test_an_eight_bit_trace_supports_only_the_class_that_it_resolves(judged, trace, grade, verdict):
    path = trace(10000, lambda t: 5 * np.round(1.005 * sine(100, 0.7)(t) / 5))
    entry = judged("stability", path, f'sti.class = "{grade}"')
    assert (entry["verdict"], entry["uncertainty"]["interval"][1] > 0.7) == (verdict, True)


@pytest.mark.parametrize(
    ("light", "reason"),
    [
        (lambda t: np.round(1000 * noise(0.025, shape=t.size)), ""),
        (lambda t: 1000 * noise(0.1, shape=t.size)[np.minimum(t, 19).astype(int)], "frozen"),
        (lambda t: 0.3 * noise(0.3, shape=t.size), "dark"),
    ],
)
def test_a_frozen_or_dark_log_passes_nothing(judged, trace, light, reason):
    entry = judged("stability", trace(1, light, 600), 'lti.max = "2 %"')
    assert (entry["verdict"], reason in entry["reason"]) == (
        "inconclusive" if reason else "pass",
        True,
    )


@pytest.mark.parametrize("at", [8, 15, 32, 36])
def test_a_monitor_removes_a_step_of_the_lamp(judged, scan, at):
    field, lamp = 1 + 0.02 * X, np.where(at > 63 * SERPENTINE + 0.5, 1000.0, 1030)
    path = scan(field * lamp * noise(0.01), lamp * noise(0.01, 1))
    assert judged("map", path, 'nonuniformity.class = "A"')["verdict"] == "pass"


def test_a_small_rough_map_still_fails(run):
    rig = """
        extends = "twin:xenon"
        plane = { columns = 5, rows = 5, pitch = "3 cm" }
        twin.simulator.field.deviations_percent = [[0, 0, 0], [0, 6, 0], [0, 0, 0]]
    """
    assert run(rig, f'{GUARDED}{QUICK}nonuniformity.max = "2 %"').failed == {"nonuniformity"}
