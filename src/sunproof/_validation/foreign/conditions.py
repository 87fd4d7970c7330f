"""Cells and modules of De Soto's model, swept away from the conditions that they are wanted at."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from sunproof import procedures
from sunproof._numerics.floats import Floats
from sunproof._rig.devices import Coefficients, DataSheet
from sunproof.datasets import IVCurve
from sunproof.units import quantity

from .cells import Bench, Errors
from .sample import Generator, Random, Sample

_RAYS = np.linspace(0.02, np.pi / 2 - 0.02, 60)
_THERMAL_VOLTS = 0.025693
_SUN_W_M2 = 1000.37


@dataclass(frozen=True)
class _Device:
    amps: float
    voc: float
    cells: int
    ideality: float
    ohms: float
    shunt_ohms: float
    alpha: float

    @staticmethod
    def drawn(random: Random, amps: float, cells: int = 1) -> "_Device":
        voc = cells * random.uniform(0.58, 0.72)
        ohms, shunt = voc / amps * random.uniform(0.02, 0.12), voc / amps * random.uniform(40, 400)
        return _Device(
            amps, voc, cells, random.uniform(1, 1.1), ohms, shunt, random.uniform(3e-4, 7e-4)
        )

    def curve(self, suns: float = 1, celsius: float = 25) -> tuple[Floats, Floats]:
        """Return a dense curve, from reverse bias to far beyond Voc."""
        from pvlib.pvsystem import calcparams_desoto
        from pvlib.singlediode import bishop88

        thermal = self.cells * self.ideality * _THERMAL_VOLTS
        saturation = self.amps * np.exp(-self.voc / thermal)
        diode = calcparams_desoto(
            1000 * suns, celsius, self.alpha * self.amps, thermal, self.amps, saturation,
            self.shunt_ohms, self.ohms,
        )  # fmt: skip
        junction = np.linspace(-0.3, 1.25, 3000) * self.voc
        amps, volts, _ = bishop88(junction, *diode, breakdown_voltage=-self.voc)
        return volts, amps

    def swept(self, suns: float, celsius: float, random: Random) -> tuple[Floats, Floats]:
        volts, amps = self.curve(suns, celsius)
        grid = np.linspace(-0.2 * self.voc, np.interp(0.6 * self.amps, -amps, volts), 80)
        return grid, np.interp(grid, volts, amps) + random.normal(0, 3e-4 * self.amps, grid.size)

    def coefficients(self, errors: Errors) -> Coefficients:
        """Return them as a laboratory finds them, each wrong by as much as it states."""
        voc, warm, dim = (_figures(*self.curve(*it))[1] for it in ((1, 25), (1, 50), (0.7, 25)))
        alpha, beta = (
            it * errors.gain("device.coefficients", 3) for it in (self.alpha, (warm / voc - 1) / 25)
        )
        return Coefficients.model_validate(
            {
                "alpha": f"{100 * alpha} %/K",
                "beta": f"{100 * beta} %/K",
                "series_resistance": f"{self.ohms * errors.gain('device.coefficients', 3)} ohm",
                "kappa": "0 ohm/K",
                "irradiance_factor": float((dim / voc - 1) / np.log(0.7)),
                "b1": float((voc / dim - 1) / -np.log(0.7)),
                "b2": 0,
                "cells": self.cells,
            }
        )


def _figures(volts: Floats, amps: Floats) -> tuple[float, float, float]:
    isc, voc = np.interp(0, volts, amps), np.interp(0, -amps, volts)
    return float(isc), float(voc), float(np.max(volts * amps))


def _cell(random: Random, *, procedures_tried: tuple[str, ...] = ()) -> Sample:
    """A cell that is left at its temperature, or moved by one of some procedures."""
    is_moved, errors = bool(procedures_tried), Errors(random)
    bench = Bench(5500, random.uniform(0.8, 1.1) if is_moved else random.uniform(0.97, 1.03))
    device = _Device.drawn(random, bench.in_sun / 1000)
    celsius = random.uniform(30, 55) if is_moved else random.uniform(20, 30)
    volts, amps = device.swept(bench.isc / bench.in_sun, celsius, random)
    read = celsius + errors.offset("cell_thermometer.calibration", 0.5, "K")
    sweeps = procedures.Sweeps(
        curves=(IVCurve(quantity(volts, "V"), quantity(amps, "A")),),
        reference_cell=(quantity(bench.seen * random.normal(1, 1e-4, volts.size), "mA"),),
        calibrated_current=quantity(
            bench.calibrated * errors.gain("reference_cell.calibration", 0.3), "mA"
        ),
        area=quantity(4, "cm2"),
        temperature=quantity(read, "°C"),
        coefficients=device.coefficients(errors).for_translation() if is_moved else None,
    )
    limits = 'voc.min = "0 V"\n'
    if is_moved:
        limits += f"procedure.iv.translation = {random.choice(procedures_tried)}"
    isc, voc, pmax = _figures(*device.curve())
    truth = {
        "voc": voc,
        "fill_factor": 100 * pmax / isc / voc,
        "pmax": 1000 * pmax,
        "efficiency": 100 * pmax / 4e-4 / _SUN_W_M2,
    }
    return Sample(
        truth,
        lambda judge: procedures.assess_sweeps(sweeps, bench.mismatch(judge), judge),
        errors.stated,
        limits,
    )


def _distance(ours: tuple[Floats, Floats], other: tuple[Floats, Floats]) -> float:
    isc, voc, _ = _figures(*other)
    radii = []
    for volts, amps in (ours, other):
        x, y = volts[amps > -isc] / voc, amps[amps > -isc] / isc
        radii.append(np.interp(_RAYS, np.arctan2(x, y), np.hypot(x, y)))
    return float(100 * np.sqrt(np.mean((radii[0] - radii[1]) ** 2)))


def _sweep(volts: Floats, amps: Floats, suns: float, celsius: float) -> procedures.ModuleSweep:
    curve = IVCurve(quantity(volts, "V"), quantity(amps, "A"))
    return procedures.ModuleSweep(curve, quantity(1000 * suns, "W/m2"), quantity(celsius, "°C"))


def _module(random: Random) -> Sample:
    """A module that has lost some current since its outdoor curve and its data sheet were made."""
    from scipy.optimize import brentq

    errors, new = Errors(random), _Device.drawn(random, 2.7, cells=36)
    kept, suns, celsius = random.uniform(0.9, 1), random.uniform(0.85, 1.1), random.uniform(30, 50)
    known, (isc, voc, pmax) = new.coefficients(errors), _figures(*new.curve())

    indoor = _sweep(
        *new.swept(kept * suns, celsius, random),
        suns * errors.gain("detector.calibration", 0.7),
        celsius + errors.offset("cell_thermometer.calibration", 1, "K"),
    )
    # The outdoor curve is said to be at standard conditions, where the model is its data sheet.
    warm = 25 + errors.offset("cell_thermometer.calibration", 1, "K")
    outdoor = _sweep(*new.swept(errors.gain("device.outdoor", 0.7), warm, random), 1, 25)
    ratings = {"isc": f"{isc} A", "voc": f"{voc} V", "imp": f"{0.93 * isc} A", "cells": 36}
    sheet = DataSheet.model_validate(ratings | {"vmp": f"{pmax / 0.93 / isc} V"}).for_model(known)
    shape = brentq(lambda s: (1 + s) ** (-1 - 1 / s) * s - pmax / isc / voc, 1, 100)
    along, now = np.linspace(0, 1, 2000), new.curve(kept)
    lost = 100 * (_figures(*now)[2] / pmax - 1)
    truth = {
        "outdoor_pmax_deviation": lost,
        "model_pmax_deviation": lost,
        "outdoor_curve_deviation": _distance(now, new.curve()),
        "model_curve_deviation": _distance(now, (voc * along, isc * (1 - along**shape))),
    }
    return Sample(
        truth,
        partial(procedures.assess_module, indoor, outdoor, sheet, known.for_translation()),
        errors.stated,
    )


_OFF_CENTRE = {
    "fill_factor": "The procedure's own error is most of it, and is allowed for on both sides."
}
GENERATORS = [
    Generator("A cell off 25 °C, not translated", _cell),
    Generator(
        "A cell translated as in 2009", partial(_cell, procedures_tried=("1", "2")), _OFF_CENTRE
    ),
    Generator(
        "A cell translated as in 2021",
        partial(_cell, procedures_tried=('"2:2021"', "4")),
        _OFF_CENTRE,
    ),
    Generator("A worn module", _module),
]
