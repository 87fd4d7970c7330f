"""The order of files, the other limits and the source of the data change no result."""

import numpy as np
import pytest
import tomli_w
from pvlib.spectrum import get_reference_spectra

from sunproof.roles import Radiometer
from sunproof.units import quantity

SUN = get_reference_spectra()["global"].loc[290:1210]


def results(result):
    keys = ("value", "class", "verdict")
    return {
        name: [*(it[key] for key in keys), it["uncertainty"] and it["uncertainty"]["interval"]]
        for name, it in result.measured.items()
    }


def assert_alike(first, second):
    assert first.keys() == second.keys()
    for name, (value, grade, verdict, interval) in first.items():
        assert second[name][:3] == [pytest.approx(value, rel=1e-9), grade, verdict], name
        if interval:
            assert second[name][3] == pytest.approx(interval, abs=0.05 * np.ptp(interval) + 1e-9), (
                name
            )


@pytest.mark.parametrize("seed", range(2))
def test_the_order_of_spectra_changes_nothing(check, write, seed):
    random = np.random.default_rng(seed)
    files = []
    for number, noise in enumerate((0.001, 0.02, 0.2)):
        tilted = SUN * (1 + random.uniform(-0.2, 0.2) * (SUN.index - 750) / 450)
        noisy = (tilted + random.normal(0, noise, SUN.size)).rename("E (W/m2/nm)")
        files.append(write(f"{number}.csv", noisy.to_csv()))
    more = ["--uncertainty=spectrometer.calibration=2 % k=2"]
    assert_alike(*(results(check("spectrum", *it, *more)) for it in (files, files[::-1])))


@pytest.mark.parametrize("seed", range(2))
def test_the_order_of_scans_and_of_their_rows_changes_nothing(check, write, seed):
    random = np.random.default_rng(seed)
    y, x = np.mgrid[0:6, 0:6].reshape(2, -1)
    scans = []
    for _ in range(2):
        lamp = 1000 + np.cumsum(random.normal(0, 0.5, 36))
        seen = lamp * (1 - 1e-3 * (x - 2) ** 2) + random.normal(0, 0.5, 36)
        scans.append(np.column_stack([10 * x, 10 * y, seen, lamp]).round(3))

    def found(first, second):
        heading = "x [mm],y [mm],E [W/m2],monitor [W/m2]\n"
        paths = [
            write(f"{n}.csv", heading + "\n".join(",".join(map(str, row)) for row in scan))
            for n, scan in enumerate((first, second))
        ]
        stated = "--uncertainty=detector.noise=0.05 % k=1"
        return results(check("map", paths[0], "--repeat", paths[1], stated))

    assert_alike(found(*scans), found(*(random.permutation(it) for it in scans[::-1])))


def test_the_order_of_logs_changes_nothing(run, write):
    random = np.random.default_rng(0)
    for place, noise in (("A1", 0.2), ("B2", 2)):
        rows = "".join(f"{t},{random.normal(1000, noise):.3f}\n" for t in range(100))
        write(f"{place}.csv", f"t [s],E [W/m2]\n{rows}")
    lines = [f'recorded.lti_at.{it} = "{it}.csv"' for it in ("A1", "B2")]
    limits = 'lti.class = "A"\nirradiance_variation.max = "50 W/m2"'
    assert_alike(*(results(run("\n".join(it), limits)) for it in (lines, lines[::-1])))


@pytest.mark.parametrize("spoil", [lambda it: it, lambda it: it.clip(max=np.quantile(it, 0.3))])
def test_check_recorded_and_live_agree_on_a_log(run, check, write, monkeypatch, spoil):

    readings = iter(spoil(np.random.default_rng(0).normal(1000, 0.1, 2000)).round(3))
    monkeypatch.setattr(Radiometer, "read_irradiance", lambda _: quantity(next(readings), "W/m2"))
    limits = write("lti.toml", 'lti.class = "A"\nprocedure.lti.duration = "2 min"')
    stated = {
        "offset": "1 W/m2 rectangular",
        "linearity": "0.5 % rectangular",
        "temperature": "0 %",
    }
    terms = tomli_w.dumps({"uncertainty": {"detector": stated}})
    live = run(f'extends = "twin:xenon"\n{terms}', limits)
    table = next(live.folder.glob("data/*/lti*.csv"))
    recorded = run(f"recorded.lti = '{table}'\n{terms}", limits)
    checked = check("stability", table, "--limits", limits, "--uncertainty", write("u.toml", terms))
    assert results(live) == results(recorded) == results(checked)
    assert live.measured["lti"]["unfit"] == checked.measured["lti"]["unfit"]
