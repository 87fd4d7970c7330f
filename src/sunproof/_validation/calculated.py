"""Answers in closed form, and from pvlib's separate code."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from sunproof import metrology
from sunproof.datasets import IVCurve, SpectralCurve, TimeSeries, Trace
from sunproof.units import quantity

from .answers import Answer, Answers


def _curve(nm: ArrayLike, values: ArrayLike, unit: str = "") -> SpectralCurve:
    nm = np.asarray(nm, dtype=float)
    return SpectralCurve(quantity(nm, "nm"), quantity(np.add(values, np.zeros_like(nm)), unit))


def _closed_forms() -> Iterator[Answer]:
    wave = Trace(quantity(1000 * (1 + 0.012 * np.sin(np.arange(400) * np.pi / 10)), "W/m2"))
    yield "Instability of a sine is its amplitude", metrology.instability(wave), 1.2, 1e-9, "%"
    nm = np.arange(400, 800.1, 0.5)
    ramp, level = _curve(nm, nm), _curve(nm, 1)
    found = metrology.mismatch_factor(ramp, ramp, level, level)
    yield "M of two ramps is <λ²>/<λ>²", found, 1 + 400**2 / 12 / 600**2, 1e-6, ""
    effective = metrology.effective_irradiance(
        quantity(1.02, ""), quantity(0.11, "A"), quantity(100, "mA")
    )
    found = metrology.corrected_jsc(quantity(0.1122, "A"), effective, quantity(400, "mm2"))
    yield "Jsc is Isc / (F area), in mixed units", found, 25, 1e-9, "mA/cm²"
    found = metrology.fiber_correction_factor(
        _curve([280, 4000], 1, "A/W"), quantity(635, "nm"), quantity(2, "/km"), quantity(50, "m")
    )
    yield "CF of a flat photodiode is exp(α L)", found, math.exp(0.1), 1e-9, ""
    found = metrology.fiber_dni(quantity(math.pi, "µW"), quantity(100, "µm"), quantity(2, ""))
    yield "DNI is P / (π a²) CF", found, 800, 1e-9, "W/m²"
    time = np.arange(3).astype("datetime64[m]")
    reference, test = (
        TimeSeries(time, quantity(np.array(readings), "W/m2"))
        for readings in ([600.0, 800, 1000], [0.0, 770, 1010])
    )
    compared = metrology.compare_dni(reference, test, quantity(700, "W/m2"))
    yield "DNI bias of two readings above 700 W/m²", compared.bias, -10 / 9, 1e-9, "%"
    yield "Their RMSE", compared.rmse, math.sqrt(500) / 9, 1e-9, "%"
    nm = np.arange(300.0, 1201)
    found = metrology.illuminance(_curve(nm, nm == 555, "W/m2/nm"))
    yield "Illuminance of 1 W/m² at 555 nm", found, 683, 0.01, "lx"
    body = _curve(nm, nm**-5 / np.expm1(1.4388e7 / nm / 2856), "W/m2/nm")
    yield "CCT of a black body", metrology.correlated_colour_temperature(body), 2856, 1, "K"


def _pvlib() -> Iterator[Answer]:
    from pvlib import pvsystem, spectrum

    response, suns = spectrum.get_example_spectral_response(), spectrum.get_reference_spectra()
    found = metrology.mismatch_factor(
        metrology.reference_spectrum("AM1.5D"),
        _curve(response.index, response.to_numpy()),
        _curve([280, 4000], 1),
    )
    theirs = spectrum.calc_spectral_mismatch_field(response, suns["direct"])
    yield "M of silicon under AM1.5D", found, theirs, 1e-6, ""
    found = metrology.average_photon_energy(
        metrology.reference_spectrum("AM1.5G"), quantity(350, "nm"), quantity(1050, "nm")
    )
    theirs = spectrum.average_photon_energy(suns["global"].loc[350:1050])
    yield "APE of AM1.5G, 350-1050 nm", found, theirs, 1e-6, "eV"
    diode, volts = (0.15, 2e-12, 0.25, 1000, 0.0257), np.linspace(-0.03, 0.68, 100)
    curve = IVCurve(quantity(volts, "V"), quantity(pvsystem.i_from_v(volts, *diode), "A"))
    figures, exact = metrology.iv_figures(curve), pvsystem.singlediode(*diode)
    yield "Isc from 100 points of a diode", figures.isc, exact["i_sc"], 5e-5, "A"
    yield "Its Voc", figures.voc, exact["v_oc"], 2e-4, "V"
    yield "Its Pmax", figures.pmax, exact["p_mp"], 2e-5, "W"


CALCULATED: dict[str, Answers] = {"Closed forms": _closed_forms, "pvlib": _pvlib}
