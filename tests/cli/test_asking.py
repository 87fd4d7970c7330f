"""One message names all that is missing, and ends with commands that work as they stand."""

import shlex

import numpy as np
import pytest

from sunproof._cli.commands_to_paste import quoted

VOLTS = np.linspace(0, 650, 66)
TWO_CELLS = "Name;Voltage;Current density\n" + "".join(
    f"{name};{v:g};{isc * (1 - np.exp((v - 600) / 30)):.4f}\n"
    for name, isc in (("it's &(A)", 30), ("B", 20))
    for v in VOLTS
)


def commands(result):
    assert result.status == 4
    lines = result.err.splitlines()
    assert lines[-1].startswith("  sunproof ")
    return [shlex.split(line)[1:] for line in lines if line.startswith("  sunproof ")]


def test_three_doubts_are_one_message(cli, check, write):
    write("two cells.csv", TWO_CELLS)
    asked = check("iv", "two cells.csv")
    for needed in ("--unit", "--voltage-unit", "--where"):
        assert needed in asked.err.partition("The first rows")[0]
    assert "column | 1 Name    | 2 Voltage | 3 Current density" in asked.err
    assert "line 3 | it's &(A) | 10        | 30\n" in asked.err
    (right,) = (it for it in commands(asked) if {"mA/cm2", "mV", "Name=it's &(A)"} <= set(it))
    result = cli(*right)
    assert (result.value("jsc"), result.value("voc")) == pytest.approx((30, 0.6), rel=1e-3)


def test_the_doubts_about_several_files_come_together(cli, check, write):
    nm = np.arange(300, 1201, 10)
    write("lamp", "nm,Lamp A,Lamp B\n" + "".join(f"{x},{x / 900},{900 / x}\n" for x in nm))
    write("cell", "".join(f"{x},{90 - abs(x - 750) / 5}\n" for x in nm))
    offered = commands(
        check("mismatch", "--spectrum=lamp", "--device=cell", "--reference-cell=cell")
    )
    flags = {"--spectrum-column", "--device-unit", "--reference-cell-unit"}
    assert all(flags <= set(command) for command in offered)
    # A device that is like its reference cell has no mismatch.
    assert cli(*offered[0]).value("mismatch_factor") == pytest.approx(1)


def test_both_sides_of_one_log_share_an_answer(cli, check, write):
    rows = (f"03/04/2026 10:{i:02},{0.9 + i / 1e4},{1.01 * (0.9 + i / 1e4)}\n" for i in range(60))
    write("log", "time,a,b\n" + "".join(rows))
    offered = commands(check("dni", "log", "--reference=a", "--test=b"))
    assert all(command.count("--date-order") == 1 for command in offered)
    right = next(command for command in offered if command.count("kW/m2") == 2)
    assert cli(*right).value("dni_bias") == pytest.approx(1)


def test_only_the_user_can_fill_in_a_sensitivity(cli, check, write):
    rows = (f"2026-03-16 10:{i:02},{7.2 + i / 1e3},{900 + i}\n" for i in range(60))
    write("log", "time,a (mV),b (W/m2)\n" + "".join(rows))
    asked = check("dni", "log", "--reference=a", "--test=b")
    assert "your own value for each word in capitals" in asked.err
    assert cli(*commands(asked)[0]).status == 4


def test_a_rig_file_is_told_its_keys(run, write):
    write(
        "map.csv",
        "x,y,a,b\n" + "".join(f"{i % 3},{i // 3},{90 + i % 4},{80 + i % 5}\n" for i in range(9)),
    )
    refused = run("recorded.map = 'map.csv'", '[nonuniformity]\nclass = "A"')
    assert refused.status == 4
    assert "  # 'b'\n  column = \"4\"" in refused.err


def test_what_a_header_says_is_shown(check, write):
    write("lamp", "Date: 2026-03-16\nSpectrometer: HR4000\n\nnm,E (W/m2/nm)\n400,1\n410,2\n420,1\n")
    headers = check("light", "lamp").json["headers"]
    assert headers == {"lamp": {"date": "2026-03-16", "instrument": "HR4000"}}


@pytest.mark.parametrize(
    ("word", "written"),
    [
        (r"C:\data\a.csv", r"C:\data\a.csv"),
        ("Name=a & b", '"Name=a & b"'),
        ("%", "%"),
        *((f"Name={text}", "VALUE") for text in ("$(calc)", "%PATH%", 'a"b', "a\x1b[2J")),
    ],
)
def test_a_files_text_stays_text_in_a_windows_shell(word, written):
    assert quoted(word, "win32") == written


def test_a_responsivity_without_a_unit_is_no_dead_end(cli, check, write):
    rows = "".join(f"{nm},{nm / 1239.842 / 2}\n" for nm in range(280, 1201, 10))
    write("bare", "Wavelength,Responsivity\n" + rows)
    (command,) = commands(check("responsivity", "bare"))
    # Every photon of AM1.5G up to 1200 nm would give 46.5 mA/cm².
    assert cli(*command).value("jsc_from_eqe") == pytest.approx(46.5 / 2, rel=0.005)


def test_a_files_text_stays_text_in_a_posix_shell():
    assert quoted("Name=$(reboot)", "linux") == "'Name=$(reboot)'"
