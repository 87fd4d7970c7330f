"""How often the 95 % interval holds the twin's true value.

    python benchmarks/interval_coverage.py [SEEDS]

For each seed the rig's calibrations are made wrong by as much as its [uncertainty] tables say they
may be, and the twin is measured through the real drivers. The errors are drawn here, by other code
than the budgets'.
"""

import sys
import tomllib

import numpy as np
from _station import station
from pvlib.spectrum import get_reference_spectra

from sunproof import procedures
from sunproof._config.builtin import locate
from sunproof._twin import curves

WARM_UP = '[procedure.warm_up]\nminimum = "9 min"\nwindow = "4 min"\nmax_drift = "5 %"\n'
XENON = tomllib.loads(locate("twin:xenon", "rigs").read_text(encoding="utf-8"))
# Fall-off to the corners, and tilt, in %. The less they are, the more cells tie for the extremes.
FIELDS = [(3, 1), (3, 0), (0.5, 0.3), (8, 5)]


def holds(opened, name, truth):
    (found,) = (it.uncertainty for it in opened.record.measurements if it.name == name)
    assert found.complete
    return found.interval[0] <= truth <= found.interval[1]


def smooth_error(random, size, length):
    """A sum of random waves, whose correlation is Gaussian."""
    rates, phases = random.normal(0, 1 / length, 300), random.uniform(0, 2 * np.pi, 300)
    return lambda nm: 1 + size * np.sqrt(2 / 300) * np.cos(np.outer(nm, rates) + phases).sum(axis=1)


def spoilt(key, curve, error):
    nm = np.arange(curve["nm"][0], curve["nm"][-1] + 1, 10)
    values = np.interp(nm, curve["nm"], curve["values"]) * error(nm)
    return f"{key}.nm = {nm.tolist()}\n{key}.values = {values.tolist()}\n"


def nonuniformity(seed):
    falloff, tilt = FIELDS[seed % len(FIELDS)]
    rig = f"""
        extends = "twin:xenon"
        twin.seed = {seed}
        twin.simulator.field = {{ corner_falloff = "{falloff} %", tilt = "{tilt} %" }}
        twin.simulator.detectors = {{ noise = "0.1 %", position_error = "1 mm" }}
        uncertainty.stage.position = "1 mm k=1"
        uncertainty.detector = {{ offset = "0 %", linearity = "0 %", temperature = "0 %" }}
    """
    x, y = np.meshgrid(*[(np.arange(8) - 3.5) / 8] * 2)
    field = (1 - falloff / 50 * (x**2 + y**2)) * (1 + tilt / 100 * y)
    with station(rig, f'[nonuniformity]\nclass = "A"\n{WARM_UP}') as opened:
        procedures.assess_uniformity(opened.bench.scan_plane(), opened.judge)
        truth = 100 * np.ptp(field) / (field.max() + field.min())
        return {"nonuniformity": holds(opened, "nonuniformity", truth)}


def mismatch_and_jsc(seed):
    random, calibration = np.random.default_rng(seed), XENON["calibration"]
    spectrometers = smooth_error(random, 0.015, 200)
    rig = f"""
        extends = "twin:xenon"
        twin.seed = {seed}
        twin.simulator.cells.temperature = "25 °C"
        twin.simulator.cells.collection = "{100 + random.uniform(-0.1, 0.1)} %"
        twin.simulator.cells.area = "{4 * random.normal(1, 0.001)} cm2"
        twin.simulator.cells.shunt = "{0.1 * random.normal(1, 0.0001)} ohm"
        calibration.reference_cell.calibrated_current = "{118.96 * random.normal(1, 0.003)} mA"
        uncertainty.spectrometer.wavelength = "0 nm"
        uncertainty.source_meter.current = "0 %"
        uncertainty.device = {{ correlation_length = "150 nm", temperature = "0 %" }}
        uncertainty.reference_cell.correlation_length = "80 nm"
        uncertainty.reference_cell.meter = "0 %"
        uncertainty.reference_cell.temperature = "0 %"
    """
    rig += spoilt(
        "device.responsivity", XENON["device"]["responsivity"], smooth_error(random, 0.01, 150)
    )
    cell = calibration["reference_cell"]["responsivity"]
    rig += spoilt("calibration.reference_cell.responsivity", cell, smooth_error(random, 0.005, 80))
    for role in ("spectrometer", "infrared_spectrometer"):
        rig += spoilt(f"calibration.{role}.factors", calibration[role]["factors"], spectrometers)
    sun, lamp = get_reference_spectra()["global"], curves.lamp_spectrum("xenon", 0)
    nm = sun.index.to_numpy()
    cells = (curves.device_responsivity, curves.reference_responsivity)
    sunlit = [np.trapezoid(sun * response(nm), nm) for response in cells]
    lit = [np.trapezoid(lamp * response(curves.NM), curves.NM) for response in cells]
    with station(rig, f'[jsc]\nmin = "1 mA/cm2"\n{WARM_UP}') as opened:
        bench, judge = opened.bench, opened.judge
        mismatch = procedures.assess_mismatch(
            bench.measure_spectrum(), bench.responsivities(), judge
        )
        procedures.assess_jsc(bench.measure_currents(), mismatch, judge)
        truths = {"mismatch_factor": lit[0] / lit[1] * sunlit[1] / sunlit[0], "jsc": sunlit[0] / 10}
        return {name: holds(opened, name, truth) for name, truth in truths.items()}


def dni_bias(seed):
    random = np.random.default_rng(seed)
    error = random.normal(1, 0.0055) * random.uniform(0.995, 1.005)
    rig = f"""
        extends = "twin:rooftop"
        twin.seed = {seed}
        twin.rooftop.pyrheliometer_sensitivity = "{8.1 * error} µV/(W/m2)"
        uncertainty.pyrheliometer = {{ offset = "0 %", pointing = "0 %" }}
    """
    limits = '[dni_bias]\nmax = "5 %"\n[procedure.dni]\nduration = "20 min"\ninterval = "1 min"'
    with station(rig, limits) as opened:
        log = opened.bench.log_dni()
        procedures.assess_dni(log, opened.judge)
        seconds = (log.test.time - np.datetime64("2026-04-15T09:00")) / np.timedelta64(1, "s")
        truth = 100 * (
            log.test.values.magnitude.mean() / opened.rig.twin.rooftop.dni(seconds).mean() - 1
        )
        return {"dni_bias": holds(opened, "dni_bias", truth)}


def hits(seeds):
    """For each measurement, whether each seed's interval held the truth."""
    results = [
        nonuniformity(seed) | mismatch_and_jsc(seed) | dni_bias(seed) for seed in range(seeds)
    ]
    return {name: np.array([result[name] for result in results]) for name in results[0]}


if __name__ == "__main__":
    found = hits(int(sys.argv[1]) if sys.argv[1:] else 500)
    for name, held in found.items():
        print(f"{name}: {100 * held.mean():.1f} % of {held.size}")
    for index, (falloff, tilt) in enumerate(FIELDS):
        held = found["nonuniformity"][index :: len(FIELDS)]
        print(f"  fall-off {falloff} %, tilt {tilt} %: {100 * held.mean():.1f} % of {held.size}")
    sys.exit(not all(0.92 <= held.mean() <= 0.98 for held in found.values()))
