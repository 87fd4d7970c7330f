"""Measures a cell under several lamps, and the reference cell at several levels."""

from collections.abc import Iterator
from dataclasses import dataclass

from sunproof._numerics.curves import arrays, response_to
from sunproof._topics.jsc.take import (
    ISC,
    CellCurrents,
    Responsivities,
    currents_under,
    expose,
    set_current,
    stated_responsivities,
)
from sunproof._topics.lamp.dark import dark_spectra
from sunproof._topics.lamp.take import at_level
from sunproof._topics.spectrum.plots import draw_lamps
from sunproof._topics.spectrum.take import measure_spectrum, spectrum_at
from sunproof.datasets import SpectralCurve
from sunproof.errors import MeasurementError
from sunproof.procedures import Bench, RawTable, Row, once
from sunproof.roles import DimmableLamp, Spectroradiometer
from sunproof.units import Quantity, magnitude, quantity

LINEARITY = RawTable("linearity", **{"lamp current": "mA", "reference": "mA", "spectrometer": ""})
_LINEARITY_SHARES = (0.2, 0.4, 0.6, 0.8, 1.0, 1.2)


@dataclass(frozen=True, eq=False)
class LampComparison:
    """One cell under one lamp, which is set to one reference spectrum.

    Attributes
    ----------
    lamp, reference_name : str
        The names of the lamp's level and of the reference spectrum.
    spectrum, reference : SpectralCurve
        The lamp's spectrum and the reference spectrum, in W/m²/nm.
    cells : Responsivities
    currents : CellCurrents
    """

    lamp: str
    reference_name: str
    spectrum: SpectralCurve
    reference: SpectralCurve
    cells: Responsivities
    currents: CellCurrents


@dataclass(frozen=True, eq=False)
class LinearityLog:
    """The reference cell's current at several levels of the lamp.

    Attributes
    ----------
    current : Quantity
        Its current at each level.
    light : Quantity
        The light at each, as the spectrometer saw it and the cell would weigh it. It is relative.
    """

    current: Quantity
    light: Quantity


@once
def compare_lamps(bench: Bench) -> list[LampComparison]:
    """Measure the device under each lamp of the plan, set to each reference spectrum in turn."""
    plan, cells, found = bench.procedure.iv, stated_responsivities(bench), []
    for lamp in plan.lamps:
        with at_level(bench, lamp):
            spectrum = spectrum_at(bench, None, lamp)
            for reference in plan.references or (bench.procedure.reference,):
                table = ISC.named(f"isc-{lamp}-{reference.name}")
                currents = currents_under(bench, spectrum, reference, table)
                found.append(
                    LampComparison(
                        lamp, reference.name, spectrum, reference.spectrum, cells, currents
                    )
                )
    lamps = {f"lamp: {one.lamp}": one.spectrum for one in found}
    bench.plot("lamps", draw_lamps, lamps, {one.reference_name: one.reference for one in found})
    return found


@once
def log_linearity(bench: Bench) -> LinearityLog:
    """Read the reference cell beside the spectrometer, from a fifth of the working level up."""
    measure_spectrum(bench)
    table = bench.take(LINEARITY, _dim_in_steps, step="Check linearity", keep_on_resume=False)
    return LinearityLog(table["reference"], table["spectrometer"])


def _dim_in_steps(bench: Bench) -> Iterator[Row]:
    lamp = bench.role("lamp")
    if not isinstance(lamp, DimmableLamp):
        raise MeasurementError("the linearity check needs a lamp whose current can be set")
    cell = expose(bench, measure_spectrum(bench), bench.procedure.reference)
    working, response = lamp.current(), stated_responsivities(bench).reference_cell

    def rows() -> Iterator[Row]:
        for share in _LINEARITY_SHARES:
            set_current(bench, lamp, min(share * working, lamp.max_current))
            seen = _weighted_light(bench, response)
            yield lamp.current(), cell.read_current(), quantity(seen, "")
        set_current(bench, lamp, working)

    return rows()


def _weighted_light(bench: Bench, responsivity: SpectralCurve) -> float:
    """Return what the spectrometer sees, weighted by a cell's response. Noise is not clipped."""
    spectrometer = bench.role("spectrometer", Spectroradiometer)
    counts = spectrometer.read_counts(bench.procedure.spectrum.averages)
    light = spectrometer.to_irradiance(counts, dark_spectra(bench)["spectrometer"])
    nm = magnitude(light.wavelength, "nm")
    return response_to((nm, light.values.magnitude), arrays(responsivity, "responsivity"))
