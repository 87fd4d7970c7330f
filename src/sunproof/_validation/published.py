"""Published answers. A tolerance is the source's rounding, unless a comment says otherwise."""

from collections.abc import Iterator

import numpy as np
from scipy.optimize import brentq

from sunproof import metrology
from sunproof._calibration.tables import ThermistorCalibration
from sunproof._grid import column_letters
from sunproof.datasets import IrradianceMap, IVCurve, Trace
from sunproof.errors import DataError
from sunproof.units import magnitude, parse_quantity, quantity

from .answers import Answer, Answers
from .catalogue import checks, read
from .described import DescribedRig
from .running import Case, run_cases


def _map() -> Iterator[Answer]:
    table = DescribedRig("twin:metal-halide", {})["twin.simulator.field.deviations_percent"]
    deviations = np.array(table)[::-1] / 100
    values = quantity(1038 * (1 - deviations) / (1 + deviations), "W/m2")
    field = IrradianceMap(values, column_letters(10), tuple(range(1, 21)))
    for area, percent in {"A20:J1": 17.5, "B20:J1": 6.7, "B20:I4": 4.9, "E17:H10": 2.1}.items():
        yield (
            f"Non-uniformity of {area}",
            metrology.nonuniformity(field.area(area)),
            percent,
            0.05,
            "%",
        )
    for grade, allowed, cells in (("B", 5, 136), ("C", 10, 180)):
        best = metrology.largest_uniform_area(field, quantity(allowed, "%"))
        found = quantity(best.values.size if best else 0, "count")
        yield f"Largest class {grade} area", found, cells, 0, "count"


def _instability() -> Iterator[Answer]:
    for cell, (*ends, percent) in read("published")["instability"].items():
        found = metrology.instability(Trace(quantity(np.array(ends), "W/m2")))
        yield f"Instability at {cell}", found, percent, 0.01, "%"  # the paper cuts off, not rounds


def _module() -> Iterator[Answer]:
    isc, voc, imp, vmp, alpha = map(parse_quantity, ("2.7 A", "21.3 V", "2.3 A", "17.8 V", "0 %/K"))
    sheet = metrology.DataSheet(
        isc=isc, voc=voc, imp=imp, vmp=vmp, alpha=alpha, beta=alpha, cells=36
    )
    model = metrology.module_model(sheet, quantity(1, "sun"), quantity(25, "°C"))
    yield "Fill factor of the model", model.fill_factor, 0.7119, 5e-5, ""
    yield "Its shape, s", model.shape, 9.805, 5e-4, ""
    yield "Pmax of its curve", metrology.iv_figures(model.curve).pmax, 2.3 * 17.8, 0.05, "W"


def _reference_spectra() -> Iterator[Answer]:
    for name, spectrum, total in (
        ("Global", metrology.reference_spectrum("AM1.5G"), 1000.4),
        ("Direct", metrology.reference_spectrum("AM1.5D"), 900.1),
    ):
        found = np.trapezoid(
            magnitude(spectrum.values, "W/m2/nm"), magnitude(spectrum.wavelength, "nm")
        )
        yield f"{name} irradiance", quantity(found, "W/m2"), total, 0.05, "W/m²"


def _band_shares() -> Iterator[Answer]:
    for edges, shares, tolerance in (
        ([300, 470, 561, 657, 772, 919, 1200], [16.61, 16.74, 16.67, 16.63, 16.66, 16.69], 0.01),
        ([400, 500, 600, 700, 800, 900, 1100], [18.4, 19.9, 18.4, 14.9, 12.5, 15.9], 0.05),
    ):
        sun = metrology.reference_spectrum("AM1.5G")
        found = metrology.band_shares(sun, quantity(np.array(edges), "nm"))
        for at, share in enumerate(shares):
            yield f"Share of {edges[at]}-{edges[at + 1]} nm", found[at], share, tolerance, "%"


def _fibers() -> Iterator[Answer]:
    worst = metrology.fiber_worst_case_error(quantity(3.6, "%"), quantity(2.5, "%"))
    yield "Worst-case error", worst, 8.6, 0.05, "%"
    # sunproof measures a half-angle and never calculates one, so these are swept on the twin.
    check, angles, step = checks()["acceptance_angle"], {0.1: 5.74, 0.22: 12.71, 0.5: 30}, 0.5
    cases = [
        Case(
            check.healthy.changed({"twin.rooftop.numerical_aperture": aperture}),
            check.limits
            | {"procedure.acceptance.span": f"{round(angle) + 2} deg"}
            | {"procedure.acceptance.step": f"{step} deg"},
            check.measurement,
        )
        for aperture, angle in angles.items()
    ]
    for (aperture, angle), reading in zip(angles.items(), run_cases(cases), strict=True):
        if reading.value is None:
            raise DataError(reading.reason)
        name = f"Half-angle at NA {aperture}, swept on the twin"
        yield name, quantity(reading.value, "deg"), angle, step / 2, "deg"


def _indoor_cells() -> Iterator[Answer]:
    """Yield the worst errors in the published fill factors and efficiencies of indoor cells.

    The table's Jm has four digits and its Pm three, which sets the tolerances.
    """
    for cell, rows in read("published")["indoor_cells"].items():
        misses = []
        for irradiance, *points, fill_factor, efficiency in rows:
            found = metrology.iv_figures(_curve_through(*points))
            misses.append(
                (
                    magnitude(found.fill_factor, "") - fill_factor,
                    100 * magnitude(found.pmax, "W/m2") / irradiance - efficiency,
                )
            )
        of_fill, of_efficiency = np.abs(misses).max(axis=0)
        yield f"{cell}: worst error of six fill factors", quantity(of_fill, ""), 0, 0.001, ""
        yield f"{cell}: of six efficiencies", quantity(of_efficiency, "%"), 0, 0.02, "%"


def _curve_through(voc: float, jsc: float, vm: float, jm: float) -> IVCurve:
    """Return an I-V curve with the given Voc, Jsc and maximum power point.

    Its form is j = 1 - (1 - g) v - g v^m, where j and v are shares of Jsc and Voc.
    """
    v, j = vm / voc, jm / jsc

    def weight(power: float) -> float:
        return float((j + v - 1) / (v - v**power))

    def slope_of_power(power: float) -> float:
        return float(j - v * (1 - weight(power)) - weight(power) * power * v**power)

    power, shares = brentq(slope_of_power, 1.5, 100), np.linspace(0, 1.01, 400)
    current = 1 - (1 - weight(power)) * shares - weight(power) * shares**power
    return IVCurve(quantity(voc * shares, "V"), quantity(jsc * current, "µA/cm2"))


def _thermistor() -> Iterator[Answer]:
    constants = ThermistorCalibration().steinhart_hart
    for celsius, ohms in {-30: 135200, 0: 29490, 25: 10000, 40: 5592, 59: 2854}.items():
        found = metrology.thermistor_temperature(quantity(ohms, "ohm"), constants)
        yield f"{ohms} Ω", found, celsius, 0.03, "°C"  # how well three constants fit the table


def _sun() -> Iterator[Answer]:
    site = metrology.Site(quantity(39.742476, "deg"), quantity(-105.1786, "deg"))
    time = np.array(["2003-10-17T19:30:30"], "datetime64[s]")
    azimuth, zenith = metrology.sun_position(time, site)
    # The example is at 820 mbar, where the air refracts less than at sea level.
    yield "The sun's azimuth", azimuth[0], 194.34024, 0.005, "deg"
    yield "Its zenith angle", zenith[0], 50.11162, 0.005, "deg"


_COLAROSSI = "Colarossi et al. 2021, Applied Sciences 11, 1964"
PUBLISHED: dict[str, Answers] = {
    f"{_COLAROSSI}, Tables 2 and 4 (E17:H10 from Table 2; the paper calls it class A)": _map,
    f"{_COLAROSSI}, Table 5 (B13 recomputed from its readings; the paper has 1.04)": _instability,
    f"{_COLAROSSI}, eqs. 4-15, solved for its module at STC": _module,
    "ASTM G173-03, 280-4000 nm": _reference_spectra,
    "IEC 60904-9:2020 and 2007, as a report generator for Sciencetech simulators has them": (
        _band_shares
    ),
    "Carballar et al. 2024, Sensors 24, 3674": _fibers,
    "Hamadani and Campanelli 2020, IEEE Journal of Photovoltaics, Table I, on curves drawn "
    "through its points": _indoor_cells,
    "Kipp & Zonen's table for the 10 kΩ thermistor of the CNR 4": _thermistor,
    "The worked example of NREL's solar position algorithm": _sun,
}
