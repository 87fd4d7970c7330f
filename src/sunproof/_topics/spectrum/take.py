"""Gets the lamp's spectrum, from spectrometers or from files."""

from collections.abc import Sequence

from sunproof._topics.lamp.dark import COUNTS, dark_spectra
from sunproof._topics.lamp.take import go_to, warm_up
from sunproof.datasets import SpectralCurve
from sunproof.metrology import join_spectra
from sunproof.procedures import Bench, RawTable, Recording, once
from sunproof.units import magnitude

from .plots import draw_bands, draw_lamps

SPECTRAL_IRRADIANCE = RawTable("spectrum", **{"wavelength": "nm", "spectral irradiance": "W/m2/nm"})
_INDOOR_W_M2 = 100


@once
def measure_spectrum(bench: Bench) -> SpectralCurve:
    """Return the spectrum at the centre of the plane."""
    files, reference = bench.recorded.spectrum, bench.procedure.reference
    curve = _play(bench, files) if files else spectrum_at(bench, None)
    if not files and magnitude(reference.irradiance, "W/m2") < _INDOOR_W_M2:
        bench.plot("spectrum", draw_lamps, {"lamp": curve}, {reference.name: reference.spectrum})
    else:
        bench.plot("spectrum", draw_bands, {"": curve}, bench.limits.standard)
    return curve


@once
def measure_spectra(bench: Bench) -> dict[str, SpectralCurve]:
    """Return the spectrum at each position that the plan or the standard asks for."""
    recorded, points = bench.recorded, bench.procedure.spectrum.points
    spectra = {place: _play(bench, files) for place, files in (recorded.spectrum_at or {}).items()}
    if recorded.spectrum or not (spectra or points):
        spectra["centre"] = measure_spectrum(bench)
    if not (recorded.spectrum or recorded.spectrum_at):
        can_move = bench.has_plane and bench.has_role("stage")
        if can_move and bench.limits.standard.spectrum_positions > 1:
            points = points or bench.plane.corners
        spectra |= {point: spectrum_at(bench, point) for point in points}
    if list(spectra) != ["centre"]:
        bench.plot("spectra", draw_bands, spectra, bench.limits.standard)
    return spectra


def spectrum_at(bench: Bench, point: str | None, level: str | None = None) -> SpectralCurve:
    """Measure the spectrum at a position.

    At another lamp level, `level` is added to the names of its tables.
    """
    darks, parts = dark_spectra(bench), []
    place = "-".join(filter(None, [point or "centre", level]))
    warm_up(bench)
    with bench.step(f"Measure the spectrum at {place}"):
        for role, dark in darks.items():
            counts = COUNTS.named(f"{role}-{place}-counts")
            if bench.must_measure(counts, keep_on_resume=False):
                go_to(bench, point)
                averages = bench.procedure.spectrum.averages
                save_curve(bench, counts, bench.role(role).read_counts(averages))
            light = bench.calibration(role).to_irradiance(bench.read(counts).curve("counts"), dark)
            save_curve(bench, SPECTRAL_IRRADIANCE.named(f"{role}-{place}"), light)
            parts.append(light)
    return join_spectra(*parts) if len(parts) > 1 else parts[0]


def save_curve(bench: Bench, table: RawTable, curve: SpectralCurve) -> None:
    with bench.record(table) as add:
        add(curve.wavelength, curve.values)


def _play(bench: Bench, files: Sequence[Recording[SpectralCurve]]) -> SpectralCurve:
    parts = [bench.play(file) for file in files]
    return join_spectra(*parts) if len(parts) > 1 else parts[0]
