"""Show that two systems give the same results.

    python across_systems.py measure OUT [DATA]     on each system
    python across_systems.py compare OUT OTHER_OUT  on either

`measure` checks every file in DATA, the folder of other laboratories' files, and runs some of them
as a recorded rig. `compare` also takes in each run that it finds in OUT.
"""

import io
import json
import math
import shlex
import sys
from contextlib import chdir, redirect_stderr, redirect_stdout
from pathlib import Path

from sunproof._cli.main import main

# Each file of these folders is checked as it comes, even if only to be refused alike.
CHECKS_BY_FOLDER = {
    "spectra": ("spectrum", "light"),
    "led": ("light",),
    "maps": ("map",),
    "traces": ("stability",),
    "responsivity": ("responsivity",),
    "iv": ("iv",),
}
WITH_OPTIONS = """
spectrum spectra/sciencetech_SciPV_SM.sidat --standard astm-e927-19
spectrum spectra/sciencetech_Spectral_Irradiance_Data.txt --standard astm-e927-19
mismatch --spectrum spectra/nist_xenon_sim.csv --device responsivity/nist_test_cell.csv \
    --reference-cell responsivity/nist_reference_cell.csv
mismatch --spectrum spectra/ledsim_tandem_after_calibration.txt \
    --device responsivity/tandem_cell_top.csv --reference-cell responsivity/tandem_ref_WPVS-KG3.csv
responsivity responsivity/hzb_25.57.eqe.txt --table 1
iv iv/hzb_keithley_6curves.jv.txt --column b_rev
iv iv/empa_I-V_SAMPLE_A_a2_01.txt --column 2 --unit mA/cm2
dni dni/dtu_chp1_dr30_shp1_heating.csv --reference DNI_0_Wm2 --test DNI_2_Wm2
dni dni/ipc_toa5_IPC_DNI_2025-10-08T15-25.dat dni/ipc_smartexplorer_LOG251008-0905.csv \
    --reference Vraw_mV_CHP1 --reference-unit µV --reference-sensitivity "8.08 µV/(W/m2)" \
    --test Ch.1
"""
RIG = """
name = "real-files"
limits = "limits.toml"
device.responsivity = '{data}/responsivity/nist_test_cell.csv'
calibration.reference_cell.responsivity = '{data}/responsivity/nist_reference_cell.csv'
[recorded]
map = '{data}/maps/sciencetech_NU.sudat'
lti = '{data}/traces/sciencetech_TI.ivdat'
spectrum = '{data}/spectra/nist_xenon_sim.csv'
dni.reference = {{ file = '{data}/dni/dtu_chp1_dr30_shp1_heating.csv', column = "DNI_0_Wm2" }}
dni.test = {{ file = '{data}/dni/dtu_chp1_dr30_shp1_heating.csv', column = "DNI_2_Wm2" }}
"""
LIMITS = """
nonuniformity.class = "A"
lti.max = "1 %"
spectral_match.class = "A"
mismatch_factor = { nominal = 1, tolerance = "1 %" }
dni_bias.max = "2 %"
"""
TOLERANCE = 1e-9


def sunproof(*arguments):
    """Return the exit status and what was printed."""
    said = io.StringIO()
    try:
        with redirect_stdout(said), redirect_stderr(io.StringIO()):
            main(list(arguments))
    except SystemExit as stop:
        return stop.code, said.getvalue()


def measure(out, data=None):
    out.mkdir(parents=True, exist_ok=True)
    if data is None:
        return
    commands = [shlex.split(line) for line in WITH_OPTIONS.strip().splitlines()]
    for folder, kinds in CHECKS_BY_FOLDER.items():
        names = sorted(it.name for it in (data / folder).iterdir())
        commands += [[kind, f"{folder}/{name}"] for name in names for kind in kinds]
    checks = {}
    with chdir(data):
        for command in commands:
            status, said = sunproof("check", *command, "--json")
            measured = json.loads(said)["measurements"] if said else {}
            checks[" ".join(command)] = {"status": status, "measurements": measured}
    (out / "checks.json").write_text(json.dumps(checks), encoding="utf-8")
    (out / "rig.toml").write_text(RIG.format(data=data.absolute()), encoding="utf-8")
    (out / "limits.toml").write_text(LIMITS, encoding="utf-8")
    status, said = sunproof("run", f"--rig={out / 'rig.toml'}", f"--out={out / 'real-files'}")
    if status:
        sys.exit(said)


def results(out):
    """Return each exit status and each measurement's figures, by where they come from."""
    found = {}
    for path in out.glob("checks.json"):
        for command, result in json.loads(path.read_bytes()).items():
            found[command, "status"] = [result["status"]]
            found |= {(command, name): figures(it) for name, it in result["measurements"].items()}
    for path in out.glob("*/record.json"):
        for rig in json.loads(path.read_bytes())["rigs"]:
            found |= {
                (rig["name"], it["test"], it["name"]): figures(it) for it in rig["measurements"]
            }
    return found


def figures(measurement):
    interval = (measurement["uncertainty"] or {}).get("interval") or [None, None]
    return [*(measurement[key] for key in ("value", "unit", "class", "verdict")), *interval]


def same(first, second):
    if isinstance(first, float) and isinstance(second, float):
        return math.isclose(first, second, rel_tol=TOLERANCE, abs_tol=1e-12)
    return first == second


def compare(out, other):
    ours, theirs = results(out), results(other)
    differing = [
        f"{key}: {ours.get(key)} against {theirs.get(key)}"
        for key in sorted(ours.keys() | theirs.keys())
        if key not in ours or key not in theirs or not all(map(same, ours[key], theirs[key]))
    ]
    if differing or not ours:
        sys.exit("\n".join(differing) or "there is nothing to compare")
    count = sum(len(it) > 1 for it in ours.values())
    print(f"{count} results agree within {TOLERANCE:g}, as do {len(ours) - count} exit statuses")


if __name__ == "__main__":
    {"measure": measure, "compare": compare}[sys.argv[1]](*map(Path, sys.argv[2:]))
