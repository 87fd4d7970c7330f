"""The figures of the reference-cell method."""

from dataclasses import dataclass, field

import numpy as np

from sunproof import metrology
from sunproof._judging.figure import Figure
from sunproof._judging.judge import Judge
from sunproof._uncertainty.budget import Budget
from sunproof._uncertainty.cells import product_budget, reference_terms, scatter
from sunproof._uncertainty.light import temperature_budget
from sunproof._uncertainty.spectra import mismatch_budget
from sunproof.datasets import SpectralCurve
from sunproof.units import Quantity, magnitude, quantity

from .._results import CellCurrents, Responsivities
from .spectrum import warn_of_a_poor_join


@dataclass(frozen=True, eq=False)
class Mismatch:
    """The factor M. It carries its uncertainty into what is corrected with it."""

    factor: Quantity
    _budget: Budget = field(repr=False)


def assess_mismatch(spectrum: SpectralCurve, cells: Responsivities, judge: Judge) -> Mismatch:
    """mismatch_factor against AM1.5G."""
    curves = (spectrum, cells.device, cells.reference_cell, metrology.reference_spectrum("AM1.5G"))
    mismatch = Mismatch(metrology.mismatch_factor(*curves), mismatch_budget(*curves, judge._stated))
    warn_of_a_poor_join(spectrum, judge)
    judge._enter("mismatch_factor", Figure(mismatch.factor, "against AM1.5G", mismatch._budget))
    return mismatch


def assess_jsc(currents: CellCurrents, mismatch: Mismatch, judge: Judge) -> None:
    """effective_irradiance (F), isc as measured, and jsc corrected to reference conditions."""
    stated, calibrated = judge._stated, currents.calibrated_current
    device, cell = (
        np.atleast_1d(magnitude(it, "mA")) for it in (currents.device, currents.reference_cell)
    )
    isc, reference = quantity(device.mean(), "mA"), quantity(cell.mean(), "mA")
    effective = metrology.effective_irradiance(mismatch.factor, reference, calibrated)
    jsc = metrology.corrected_jsc(isc, effective, currents.area)
    of_light = reference_terms(
        mismatch._budget, magnitude(mismatch.factor, ""), reference, calibrated, stated
    )
    meter = stated.share("source_meter.current", isc)
    of_device = [
        meter,
        stated.share("device.area", currents.area),
        stated.share("device.temperature"),
    ]
    # What the lamp does between readings is common to both cells, and cancels in their ratio.
    for name, value, unit, note, terms in (
        ("effective_irradiance", effective, "", "F", [*of_light, scatter("noise", cell)]),
        ("isc", isc, "mA", "as measured", [meter, scatter("noise", device)]),
        (
            "jsc",
            jsc,
            "mA/cm2",
            "Isc / (F area)",
            [*of_light, *of_device, scatter("noise", device / cell)],
        ),
    ):
        judge._enter(name, Figure(value, note, product_budget(magnitude(value, unit), terms)))


def assess_cell_temperature(readings: Quantity, judge: Judge) -> None:
    """cell_temperature: every reading must be within the limits."""
    budget = temperature_budget(readings, "cell_thermometer", judge._stated)
    judge._enter("cell_temperature", Figure(readings, "", budget))
