"""Spectra that no twin made: noisy, clipped, coarse, badly joined and spoilt."""

import numpy as np
import pytest
from pvlib.spectrum import get_reference_spectra
from scipy.ndimage import gaussian_filter1d, uniform_filter1d
from scipy.special import expit

from sunproof import metrology
from sunproof._numerics.spectral_noise import find_noise
from sunproof._topics.spectrum.fitness import spectrum_flaws
from sunproof.datasets import Spectra, SpectralCurve
from sunproof.errors import DataError
from sunproof.units import quantity

NM = np.arange(290, 1230.1, 0.5)
EDGES = [300, 470, 561, 657, 772, 919, 1200]
SHARES = np.array([16.61, 16.74, 16.67, 16.63, 16.66, 16.69])
INFRARED = "spectral_match.919-1200nm"
_TABLE = get_reference_spectra()["global"]
SUN = np.interp(NM, _TABLE.index, _TABLE)
SMOOTH = gaussian_filter1d(SUN, 30)
# Class B for want of infrared, where a silicon spectrometer is at its noisiest.
WEAK = SMOOTH * expit((NM - 365) / 6) * expit((1070 - NM) / 8)
TAIL = 0.002 + 0.4 * expit((NM - 1110) / 20)
LINES = (764, 823, 828, 841, 882, 895, 905, 916, 980, 992, 1014)
XENON = 0.9 * SMOOTH + sum(1.2 * np.exp(-(((NM - at) / 3) ** 2)) for at in LINES)
SILICON = NM / 1400 * expit((NM - 340) / 10) * expit((1090 - NM) / 20)
TOP = NM / 1400 * expit((NM - 340) / 10) * expit((770 - NM) / 8)
STATED = [
    "--uncertainty=spectrometer.calibration=0 %",
    "--uncertainty=spectrometer.wavelength=0 nm",
]
CLASS_A = '[spectral_match]\nclass = "A"'


def noise(seed=0, size=1.0):
    return size * np.random.default_rng(seed).normal(size=NM.size)


def ratios(values):
    sums = np.append(0, np.cumsum(values[1:] + values[:-1]))
    bands = np.diff(np.interp(EDGES, NM, sums))
    return 100 * bands / bands.sum() / SHARES


def mismatch(values):
    return (values @ TOP) / (values @ SILICON) / (SUN @ TOP / (SUN @ SILICON))


def curve(values, nm=NM, unit="W/m2/nm"):
    return SpectralCurve(quantity(nm, "nm"), quantity(values, unit))


def holds(entry, truth):
    low, high = entry["uncertainty"]["interval"]
    return low <= truth <= high


@pytest.fixture
def save(tmp_path):
    def save(name, values, nm=NM, heading="E [W/m2/nm]"):
        path, header = tmp_path / f"{name}.csv", f"wavelength [nm],{heading}"
        np.savetxt(path, np.c_[nm, values], delimiter=",", header=header, comments="")
        return path

    return save


@pytest.fixture
def judged(check, write):
    def judged(*arguments, limits=CLASS_A, command="spectrum"):
        path = write("limits.toml", f"format_version = 1\n{limits}")
        return check(command, *arguments, "--limits", path, *STATED)

    return judged


def test_noise_in_a_dark_tail_is_not_light(judged, save):
    read = WEAK + TAIL * noise(2)
    result = judged(save("noisy", read))
    assert result.value(INFRARED) == pytest.approx(ratios(read)[-1], abs=1e-6)
    assert holds(result.measured[INFRARED], ratios(WEAK)[-1])
    assert result.status == 1


def test_the_intervals_of_spc_and_spd_allow_for_the_bias_of_noise(judged, save):
    grid = np.arange(300, 1201)
    lamp, sun = (np.interp(grid, NM, it) / np.interp(grid, NM, it).sum() for it in (WEAK, SUN))
    spc, spd = 100 * sun[lamp > 0.1 * sun].sum(), 100 * np.abs(lamp - sun).sum()
    result = judged(save("noisy", WEAK + TAIL * noise(2)), limits=f'[spc]\nmin = "{spc + 1.5} %"')
    assert result.value("spc") > spc + 1.5
    assert holds(result.measured["spc"], spc)
    assert holds(result.measured["spd"], spd)
    assert result.measured["spc"]["verdict"] == "inconclusive"


@pytest.mark.parametrize("remove", [lambda it: it.clip(min=0), np.abs])
def test_a_file_without_its_negative_noise_does_not_pass(judged, save, remove):
    result = judged(save("clipped", remove(WEAK + TAIL * noise(1))))
    assert ratios(WEAK)[-1] < 0.75 < result.value(INFRARED)
    assert holds(result.measured[INFRARED], ratios(WEAK)[-1])
    assert result.measured["spectral_match"]["verdict"] == "inconclusive"


@pytest.mark.parametrize("pixels", [1, 3, 7])
@pytest.mark.parametrize("lamp", [SMOOTH, SUN, XENON], ids=["smooth", "sun", "xenon"])
def test_smoothing_hides_no_noise_and_lines_add_none(lamp, pixels):
    found = find_noise(NM, uniform_filter1d(lamp + noise(3, 0.03), pixels), SUN)
    # One estimate scatters by a quarter, and errs high by design. Neighbours alone give a tenth.
    assert 0.7 < np.sqrt(found.in_sums.mean()) / 0.03 < 2


def test_signed_noise_leaves_the_mismatch_factor_alone():
    led = np.exp(-(((NM - 450) / 12) ** 2)) + np.exp(-(((NM - 600) / 75) ** 2))
    read = led + 0.01 * np.resize([1, -1], NM.size)
    cells = curve(TOP, unit="A/W"), curve(SILICON, unit="A/W")
    many = Spectra(quantity(NM, "nm"), quantity(read[None], "W/m2/nm"))
    assert metrology.mismatch_factor(curve(read), *cells, curve(led)).m == pytest.approx(1, 1e-5)
    assert metrology.mismatch_factors(many, *cells, curve(led)).m == pytest.approx([1], 1e-5)


def test_the_order_of_files_changes_nothing(judged, save):
    blue, red = NM <= 1000, NM >= 850
    pairs = [
        (
            save(f"blue{n}", (SMOOTH + noise(n, size))[blue], NM[blue]),
            save(f"red{n}", gain * SMOOTH[red], NM[red]),
        )
        for n, (size, gain) in enumerate([(0.002, 1), (0.02, 1.25)])
    ]
    first, second = (
        judged(a[0], b[0], "--join", a[1], "--join", b[1]).measured for a, b in (pairs, pairs[::-1])
    )
    assert first == second
    assert first["spectral_match"]["verdict"] == "inconclusive"


@pytest.mark.parametrize("step", [5, 10, 20, 30])
def test_the_intervals_of_a_coarse_spectrum_hold_the_truth(judged, save, step):
    nm = np.arange(292.0, 1230, step)
    found = judged(save("coarse", np.interp(nm, NM, XENON), nm)).measured
    bands = [entry for name, entry in found.items() if name.endswith("nm")]
    assert all(map(holds, bands, ratios(XENON)))
    # Its fifth band is at 1.225, which such steps cannot tell from the limit of 1.25.
    assert found["spectral_match"]["verdict"] != "pass"


def test_interpolation_does_not_hide_coarse_steps(judged, save):
    nm = np.arange(280.0, 1250, 20)
    result = judged(save("filled", np.interp(NM, nm, np.interp(nm, NM, XENON)).round(5)))
    assert result.measured["spectral_match"]["verdict"] != "pass"


def test_coarse_steps_cost_a_smooth_lamp_little(judged, save):
    result = judged(save("smooth", SMOOTH[::20], NM[::20]))
    assert result.status == 0
    assert np.ptp(result.measured["spectral_match"]["uncertainty"]["interval"]) < 0.01


def test_a_mismatch_factor_from_coarse_lines_does_not_pass(judged, save):
    lamp = save("coarse", XENON[::20], NM[::20])
    cells = [
        save(name, it, heading="responsivity [A/W]") for name, it in (("top", TOP), ("si", SILICON))
    ]
    arguments = "--spectrum", lamp, "--device", cells[0], "--reference-cell", cells[1]
    read = judged(*arguments, command="mismatch", limits="[mismatch_factor]\nmin = 0").value(
        "mismatch_factor"
    )
    limits = f'[mismatch_factor]\nnominal = {read}\ntolerance = "0.2 %"'
    entry = judged(*arguments, command="mismatch", limits=limits).measured["mismatch_factor"]
    assert entry["verdict"] == "inconclusive"
    assert holds(entry, mismatch(XENON))


def _with(values, stretch, replacement):
    values = values.copy()
    values[stretch] = replacement
    return values


NOISY = XENON + noise(4, 0.005)
FACTORS = 1 + ((NM - 600) / 500) ** 2
SPOILT = {
    "saturated": NOISY.clip(max=1.35),
    "saturated counts": ((SMOOTH + noise(4, 0.005)) / FACTORS).clip(max=1.35) * FACTORS,
    "frozen": _with(NOISY, slice(500, 560), NOISY[500]),
    "dropped": _with(NOISY, slice(500, 530), 0),
    "bridged": _with(NOISY, slice(500, 600), np.linspace(NOISY[500], NOISY[599], 100)),
    "noise": SMOOTH + noise(4, 2),
}
SOUND = {
    "sun": SUN,
    "flat": np.ones_like(NM),
    "rounded": SMOOTH.round(2),
    "tail of zeros": np.where(NM > 1100, 0, NOISY),
    "noisy tail": WEAK + TAIL * noise(),
}


@pytest.mark.parametrize("name", [*SPOILT, *SOUND])
def test_the_gate(name):
    assert bool(spectrum_flaws(curve((SPOILT | SOUND)[name]))) == (name in SPOILT)


@pytest.mark.parametrize("others", [[SPOILT["frozen"]], [NOISY / 100], [NOISY, 1.02 * NOISY]])
def test_every_figure_of_a_flawed_spectrum_is_marked(judged, save, others):
    files = [save(str(n), it) for n, it in enumerate([XENON + noise(5, 0.005), *others])]
    found = judged(*files).measured
    assert found["spectral_match"]["verdict"] == "inconclusive"
    assert all(
        entry["unfit"] and (entry["withheld"] or not entry["class"]) for entry in found.values()
    )


def test_dim_light_is_dark_only_against_a_stated_minimum(judged, save):
    lamp, limits = save("dim", SMOOTH / 300), '[cct]\nmin = "3000 K"\n'
    assert judged(lamp, command="light", limits=limits).status == 0
    limits += '[procedure.warm_up]\nmin_irradiance = "10 W/m2"'
    assert judged(lamp, command="light", limits=limits).measured["cct"]["verdict"] == "inconclusive"


def test_a_stated_linearity_widens_the_interval(judged, save):
    lamp, linearity = save("xenon", NOISY), "--uncertainty=spectrometer.linearity=5 % rectangular"
    plain, wider = (
        np.ptp(judged(lamp, *more).measured[INFRARED]["uncertainty"]["interval"])
        for more in ([], [linearity])
    )
    assert wider > 2 * plain


@pytest.mark.parametrize("kept", [NM < 900, (NM < 600) | (NM > 700)], ids=["cut", "gap"])
def test_light_that_was_not_measured_gives_no_current(kept):
    cell, light = curve(SILICON, unit="A/W"), curve(SUN[kept], NM[kept])
    with pytest.raises(DataError, match="lacks"):
        metrology.integrated_current(cell, light)
    with pytest.raises(DataError, match="lacks"):
        metrology.photon_absorption_rate(light, cell)


def test_spectra_are_not_interpolated_across_a_gap():
    kept = (NM < 600) | (NM > 700)
    spectra = Spectra(quantity(NM[kept], "nm"), quantity(SUN[None, kept], "W/m2/nm"))
    assert spectra.on(quantity([400, 800], "nm")).shape == (1, 2)
    with pytest.raises(DataError, match="lack"):
        spectra.on(quantity([400, 650], "nm"))
