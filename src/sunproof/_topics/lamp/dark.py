"""The spectrometers' dark spectra, which are taken before the lamp is lit."""

from sunproof.datasets import SpectralCurve
from sunproof.errors import MeasurementError
from sunproof.procedures import Bench, RawTable, once
from sunproof.roles import Spectroradiometer

COUNTS = RawTable("counts", wavelength="nm", counts="count")


def spectrometer_roles(bench: Bench) -> list[str]:
    return ["spectrometer", *filter(bench.has_role, ["infrared_spectrometer"])]


@once
def dark_spectra(bench: Bench) -> dict[str, SpectralCurve]:
    """Return the dark counts of each spectrometer, by its role."""
    tables = {role: COUNTS.named(f"{role}-dark") for role in spectrometer_roles(bench)}
    if not bench.is_live:
        return {role: bench.read(table).curve("counts") for role, table in tables.items()}
    spectrometers = {role: bench.role(role, Spectroradiometer) for role in tables}
    # A lamp that stays lit from one condition to the next allows no second dark spectrum.
    darks: dict[str, SpectralCurve] = bench.memory.setdefault("dark spectra", {})
    if not darks and (not bench.has_role("lamp") or bench.role("lamp").is_on()):
        raise MeasurementError(
            "the dark spectrum is taken before the lamp is lit, so the rig needs a lamp role "
            "with the lamp off at the start, lit only by bench.warm_up(); or give the spectrum "
            "as [recorded.spectrum]"
        )
    with bench.step("Measure the dark spectrum"):
        averages = bench.procedure.spectrum.averages
        darks |= darks or {role: it.read_counts(averages) for role, it in spectrometers.items()}
        for role, dark in darks.items():
            with bench.record(tables[role]) as add:
                add(dark.wavelength, dark.values)
    return darks
