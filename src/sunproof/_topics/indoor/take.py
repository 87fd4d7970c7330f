"""Measures a cell under several lamps."""

from dataclasses import dataclass

from sunproof._topics.jsc.described import Responsivities, stated_responsivities
from sunproof._topics.jsc.take import ISC, CellCurrents, currents_under, with_circumstances
from sunproof._topics.lamp.take import at_level
from sunproof._topics.spectrum.plots import draw_lamps
from sunproof._topics.spectrum.take import spectrum_at
from sunproof.datasets import SpectralCurve
from sunproof.procedures import Bench, once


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


@once
def compare_lamps(bench: Bench) -> list[LampComparison]:
    """Measure the device under each lamp of the plan, set to each reference spectrum in turn."""
    plan, cells, taken = bench.procedure.iv, stated_responsivities(bench), []
    for lamp in plan.lamps:
        with at_level(bench, lamp):
            spectrum = spectrum_at(bench, None, lamp)
            for reference in plan.references or (bench.procedure.reference,):
                table = ISC.named(f"isc-{lamp}-{reference.name}")
                currents = currents_under(bench, spectrum, reference, table)
                taken.append((lamp, spectrum, reference, currents))
    found = []
    for lamp, spectrum, reference, bare in taken:  # with the usual lamp lit again
        currents = with_circumstances(bench, bare, bare.reference_cell, reference)
        found.append(
            LampComparison(lamp, reference.name, spectrum, reference.spectrum, cells, currents)
        )
    lamps = {f"lamp: {one.lamp}": one.spectrum for one in found}
    bench.plot("lamps", draw_lamps, lamps, {one.reference_name: one.reference for one in found})
    return found
