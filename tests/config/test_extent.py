"""Past the stated limits of size and nesting, a settings file gets one short refusal."""

import os
import sys
import threading
from pathlib import Path

import pytest

from sunproof._calibration.sensor_file import load_sensors
from sunproof._config import reading
from sunproof._config.settings import parse_json, parse_toml, read_text
from sunproof._judging.standards import load_standard
from sunproof._report.details import load_details
from sunproof._rig.file import load_rig
from sunproof.errors import InputError
from sunproof.readers import read_map

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs devices and named pipes")
TOO_MUCH = {
    "brackets": (lambda: "a = " + "[" * 5000 + "]" * 5000, "line 1: is nested more than 32"),
    "braces": (lambda: "\na = " + "{a=" * 5000 + "1" + "}" * 5000, "line 2: is nested"),
    "dotted key": (lambda: "a." * 100_000 + "a = 1", "is nested"),
    "quoted key": (lambda: "[" + '"a" . ' * 100_000 + "a]", "is nested"),
    "both": (lambda: ("a." * 20 + "a = {") * 20 + "}" * 20, "is nested"),
    "tables": (lambda: "".join(f"[t{n}]\n" for n in range(300_000)), "more than 20000 tables"),
    "dotted tables": (lambda: "".join(f"t{n}.a=1\n" for n in range(150_000)), "20000 tables"),
    "values": (lambda: "a = [" + "1," * 1_100_000 + "]", "more than 500000 values"),
    "digits": (lambda: "a = " + "9" * 5000, "at most 40 digits"),
    "hexadecimal": (lambda: "a.b = 0x" + "f" * 5000, "a.b: a whole number has at most 40"),
    "key": (lambda: "a" * 1000 + " = 1", "a key has at most 500"),
    "text": (lambda: f'a = "{"a" * 200_000}"', "a text has at most"),
    "nul": (lambda: 'a = "\\u0000"', "take it out"),
    "size": (lambda: "#" * 5_000_001, "larger than 5 MB"),
}


@pytest.mark.parametrize("name", TOO_MUCH)
def test_too_much_toml_is_refused_in_one_short_line(cli, write, name):
    text, cause = TOO_MUCH[name]
    result = cli("run", "--rig=twin:xenon", "--limits", write("limits.toml", text().encode()))
    assert (result.status, cause in result.err, len(result.err) < 400) == (4, True, True)


def test_strings_comments_and_curves_do_not_count_as_nesting():
    deep = "[{a." * 100
    strings = [f"'{deep}'", f'"\\"{deep}"', f"'''\n'{deep}''''", f'"""\n{deep}"""']
    text = f"a = [{', '.join(strings)}] # {deep}\nb = [{'1.5, ' * 10_000}]"
    assert [len(it) for it in parse_toml(text, "it").values()] == [4, 10_000]


LOADERS = [lambda path: load_rig(str(path)), load_standard, load_details, load_sensors, read_text]


@posix_only
@pytest.mark.parametrize("load", LOADERS)
def test_only_a_file_of_a_sane_size_is_read(load, tmp_path, monkeypatch):
    monkeypatch.setattr(reading, "_PIPE_SECONDS", 0.01)
    os.mkfifo(tmp_path / "pipe")
    with (tmp_path / "huge").open("wb") as sparse:
        sparse.truncate(600_000_000)
    causes = {"/dev/zero": "a device", ".": "a folder", "pipe": "a pipe", "huge": "larger than"}
    for name, cause in causes.items():
        with pytest.raises(InputError, match=cause):
            load(tmp_path / name)


@posix_only
def test_a_measurement_file_that_is_a_dead_pipe_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(reading, "_PIPE_SECONDS", 0.01)
    os.mkfifo(tmp_path / "map.csv")
    with pytest.raises(InputError, match=r"map\.csv"):
        read_map(tmp_path / "map.csv")


@posix_only
def test_limits_may_come_from_a_pipe(run, tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    threading.Thread(target=Path.write_bytes, args=(pipe, b'sti.max = "5 %"'), daemon=True).start()
    assert run("twin:xenon", pipe).status == 0


def test_a_record_may_be_larger_than_settings(write):
    path = write("record.json", b'["' + b"a" * 20_000_000 + b'"]')
    assert len(parse_json(read_text(path), path)[0]) == 20_000_000


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("[" * 100_000, "is nested"),
        ("[" * 200 + "]" * 200, "is nested"),
        ("9" * 5000, "a whole number"),
        ("{", "not valid JSON"),
    ],
    ids=["endless", "deep", "digits", "cut off"],
)
def test_bad_json_is_an_input_error(text, cause):
    with pytest.raises(InputError, match=f"it.json: {cause}"):
        parse_json(text, "it.json")


@pytest.mark.parametrize(("text", "advice"), [("a =\xa01", "no-break"), ("```toml", "take out")])
def test_what_pasting_leaves_behind_is_named(text, advice):
    with pytest.raises(InputError, match=advice):
        parse_toml(text, "it")
