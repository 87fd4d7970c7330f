import re

import pytest

from sunproof._config.builtin import builtin_folder
from sunproof._rig.file import load_rig
from sunproof._session.plan import load_whole_rig
from sunproof.errors import InputError

XENON = 'extends = "twin:xenon"\n'
LAMP = '[roles.lamp]\ndriver = "modbus-relay"\naddress = "socket://127.0.0.1:1"\n'


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "measures nothing"),
        (LAMP, "roles.lamp.relays: is required"),
        (LAMP + "relay = [0]", "did you mean 'relays'"),
        (LAMP.replace("roles.lamp", "roles.lamps"), "did you mean 'lamp'"),
        (LAMP.replace("roles.lamp", "roles.stage"), "cannot be the stage; choose from grbl"),
        (LAMP.replace("modbus-relay", "modbus_relay"), "did you mean 'modbus-relay'"),
        (
            '[roles.detector]\ndriver = "keysight-34465a"\naddress = "x"',
            r"needs a \[calibration.detector",
        ),
        (XENON + 'calibration.detector.sensitivity = "9 µV"', "sensitivity: a voltage"),
        (XENON + "plane.pitch = 2", "plane.pitch: 2 has no unit"),
        (XENON + 'roles.lamp.address = "COM3"', "only its own instruments"),
        (XENON + 'device.responsivity = "absent.csv"', "device.responsivity: .*cannot be read"),
        (XENON + 'device.responsivity.unit = "%"', "must be in A/W"),
        ('recorded.map = { file = "map.csv", colum = 2 }', "recorded.map.*did you mean 'column'"),
        (
            'recorded.map = { file = "map.csv", unit = "furlong" }',
            "recorded.map.unit: unknown unit",
        ),
        ('recorded.map = { file = "map.csv", timezone = "UTC" }', "does not apply"),
        ('recorded.map = "C:\\users\\map.csv"', "Windows path"),
    ],
)
def test_a_wrong_rig_file_is_refused_by_key(write, text, message):
    write("map.csv", "1000,1001\n1002,1003\n")
    with pytest.raises(InputError, match=f"rig.toml: .*{message}"):
        load_whole_rig(str(write("rig.toml", text)))


def test_bad_limits_stop_the_run_before_it_starts(run):
    result = run("twin:xenon", '[nonuniformity]\nclass = "A"\narea = "A1:J20"')
    assert result.status == 4
    assert "outside the plane" in result.err
    assert not result.folder.exists()


def test_a_recorded_map_must_fill_the_stated_plane(run, write):
    write("map.csv", "1000,1001\n1002,1003\n")
    plane = (
        'plane = { columns = 2, rows = 3, pitch = "1 cm", first_cell = { x = "0 m", y = "0 m" } }'
    )
    result = run(f'recorded.map = "map.csv"\n{plane}', '[nonuniformity]\nclass = "A"')
    assert result.status == 4
    assert "2 rows, but [plane] has 2 and 3" in result.err


def test_reader_options_and_what_was_understood_reach_the_record(run, write):
    write("log.txt", "a;b\n" + "8,0;1\n8,08;2\n" * 400)
    rig = '[recorded.lti]\nfile = "log.txt"\ncolumn = "a"\n'
    rig += 'unit = "mV"\nsensitivity = "8 µV/(W/m²)"\nsample_rate = "1 Hz"'
    result = run(write("notepad.toml", rig.encode("utf-16")), '[lti]\nclass = "A"')
    assert result.value("lti") == pytest.approx(100 * 10 / 2010)
    kept = result.record["rigs"][0]["inputs"]["recorded.lti"]
    assert "'a' in mV, at 8 µV/(W/m²)" in kept["understood"]
    assert (result.folder / kept["copy_at"]).read_text(encoding="utf-8").startswith("a;b\n8,0;1")


def test_a_password_is_not_kept_with_the_evidence(run):
    result = run('extends = "twin:rooftop"\nroles.tracker.password = "hunter2"')
    assert "wrong password" in result.out
    files = [path for path in result.folder.rglob("*") if path.is_file()]
    assert not [path for path in files if b"hunter2" in path.read_bytes()]


def test_the_commented_parts_of_the_template_load_too(write):
    for name in ("device", "reference-cell"):
        write(f"{name}.csv", "nm,S (A/W)\n300,0\n900,0.6\n1200,0\n")
    write("spectrometer.csv", "nm,factor [W/m2/nm/(count/s)]\n300,1e-6\n1200,2e-6\n")
    text = (builtin_folder("rigs") / "templates/simulator.toml").read_text(encoding="utf-8")
    rig = load_rig(str(write("rig.toml", re.sub(r"(?m)^# (?=\[|\w+ = )", "", text))))
    assert (rig.origin, len(rig.bindings)) == ("hardware", 7)
