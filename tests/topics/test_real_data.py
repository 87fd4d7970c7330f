"""Other laboratories' files give the results that their sources state."""

import numpy as np
import pytest
from pvlib.spectrum import get_reference_spectra

from sunproof import readers
from sunproof.datasets import SpectralCurve
from sunproof.metrology import design_sensors
from sunproof.readers import FileSource, read_spectra
from sunproof.units import magnitude, quantity

pytestmark = pytest.mark.real_data

NIST_RATIOS = [0.8779, 0.9798, 1.0213, 1.1438, 0.8965, 1.0805]
NIST = "spectra/nist_xenon_sim.csv"
DTU = "dni/dtu_chp1_dr30_shp1_heating.csv"
ASTM_SHARES = np.array([18.21, 19.73, 18.20, 14.79, 12.39, 15.89])


@pytest.fixture
def read(real_data):
    def read(reader, pattern, **options):
        (path,) = real_data.glob(pattern)
        return getattr(readers, f"read_{reader}")(FileSource(file=path, **options))

    return read


def band_ratios(result):
    return [entry["value"] for name, entry in result.measured.items() if name.endswith("nm")]


def test_sciencetech_map(check, run, real_data):
    path = real_data / "maps/sciencetech_NU.sudat"
    for result in (
        check("map", path),
        run(f"recorded.map = '{path}'", '[nonuniformity]\nclass = "A"'),
    ):
        assert result.value("nonuniformity") == pytest.approx(1.6888, abs=5e-5)
        assert (result.status, result.measured["nonuniformity"]["class"]) == (0, "A")


def test_nist_spectrum(check, run, real_data):
    rig = f"recorded.spectrum = '{real_data / NIST}'"
    for result in check("spectrum", real_data / NIST), run(rig, '[spectral_match]\nclass = "A"'):
        assert band_ratios(result) == pytest.approx(NIST_RATIOS, abs=5e-5)
        assert (result.status, result.measured["spectral_match"]["class"]) == (0, "A")
        assert (result.value("spc"), result.value("spd")) == pytest.approx(
            (98.26, 22.77), abs=0.005
        )


def test_nist_mismatch(check, run, real_data):
    device, cell = (
        real_data / f"responsivity/nist_{name}_cell.csv" for name in ("test", "reference")
    )
    rig = f"""
        recorded.spectrum = '{real_data / NIST}'
        device.responsivity = '{device}'
        calibration.reference_cell.responsivity = '{cell}'
    """
    for result in (
        check(
            "mismatch", "--spectrum", real_data / NIST, "--device", device, "--reference-cell", cell
        ),
        run(rig, '[mismatch_factor]\nnominal = 1\ntolerance = "1 %"'),
    ):
        assert (result.status, result.value("mismatch_factor")) == (
            0,
            pytest.approx(0.998257, abs=2e-6),
        )


def test_dtu_pyrheliometers(check, run, real_data):
    rig = f"""
        recorded.dni.reference = {{ file = '{real_data / DTU}', column = "DNI_0_Wm2" }}
        recorded.dni.test = {{ file = '{real_data / DTU}', column = "DNI_2_Wm2" }}
    """
    compare = ("dni", real_data / DTU, "--reference", "DNI_0_Wm2", "--test")
    for result in check(*compare, "DNI_2_Wm2"), run(rig, '[dni_bias]\nmax = "2 %"'):
        assert (result.status, result.value("dni_points")) == (0, 2072)
        assert result.value("dni_bias") == pytest.approx(-1.009, abs=5e-4)
        assert result.value("dni_ratio") == pytest.approx(0.9897, abs=5e-5)
    assert check(*compare, "DNI_1_Wm2").value("dni_ratio") == pytest.approx(0.9989, abs=5e-5)


@pytest.mark.parametrize("zones", [["--reference-timezone=+01:00", "--test-timezone=UTC"], []])
@pytest.mark.parametrize(("channel", "ratio"), [("Ch.1", 1.0018), ("Ch.2", 0.9898)])
def test_ipc_logs(check, real_data, channel, ratio, zones):
    result = check(
        *("dni", *sorted(real_data.glob("dni/ipc_*"), reverse=True)),
        *("--reference=Vraw_mV_CHP1", "--reference-unit=µV", *zones),
        *("--reference-sensitivity=8.08 µV/(W/m2)", f"--test={channel}"),
    )
    assert result.value("dni_ratio") == pytest.approx(ratio, abs=1e-4)
    assert result.value("clock_offset") == (0 if zones else -3600)


def test_midc_day(read):
    series = read("series", "dni/midc*", column="Direct Normal").data
    assert np.nanmax(magnitude(series.values, "W/m2")) == pytest.approx(1002.9, abs=0.05)
    assert (series.time[0], series.time.size, series.utc) == (
        np.datetime64("2018-10-18T07:00"),
        1440,
        True,
    )


@pytest.mark.parametrize(
    ("name", "shares"),
    [
        ("sciencetech_SciPV_SM.sidat", [16.13, 19.85, 18.51, 14.25, 14.86, 16.48]),
        ("sciencetech_Spectral_Irradiance_Data.txt", [16.95, 20.18, 18.51, 13.73, 13.66, 17.04]),
    ],
)
def test_sciencetech_band_shares(check, real_data, name, shares):
    result = check("spectrum", real_data / "spectra" / name, "--standard", "astm-e927-19")
    assert band_ratios(result) * ASTM_SHARES == pytest.approx(shares, abs=0.03)


@pytest.mark.parametrize(
    ("pattern", "options", "total"),
    [
        ("*sidat", {}, 901.71),
        ("*Irradiance_Data*", {"unit": "W/m2/nm"}, 724.4),
        ("stellarnet*", {}, 450.6),
        ("indoor_led_2700*", {}, 3.2203),
        ("indoor_led_4000*", {}, 3.0621),
    ],
)
def test_total_irradiance(read, pattern, options, total):
    reading = read("spectrum", f"spectra/{pattern}", **options)
    found = np.trapezoid(
        magnitude(reading.data.values, "W/m2/nm"), reading.data.wavelength.magnitude
    )
    assert found == pytest.approx(total, rel=1e-4)
    assert not reading.warnings


@pytest.mark.parametrize("pattern", ["*Irradiance_Data*", "ledsim*"])
def test_wrong_unit_labels_are_noticed(read, pattern):
    assert "implausible" in read("spectrum", f"spectra/{pattern}").warnings[0]


def test_avantes_energy_and_photon_columns_agree(read):
    energy, photons = (read("spectrum", "spectra/avantes*", **o).data for o in ({}, {"column": 6}))
    assert photons.values.sum().magnitude == pytest.approx(energy.values.sum().magnitude, rel=1e-3)


def test_li_cor_photons_become_energy(read):
    spectrum = read("spectrum", "spectra/licor*").data
    at_592 = spectrum.values.magnitude[spectrum.wavelength.magnitude == 592]
    assert (spectrum.values.size, at_592) == (301, pytest.approx(2.241 * 119.627 / 592, rel=1e-5))


def test_oceanview(read):
    nm = read("spectrum", "spectra/oceanview*", unit="µW/cm2/nm").data.wavelength.magnitude
    assert (nm.size, round(nm[0]), round(nm[-1])) == (2048, 179, 863)


@pytest.mark.parametrize(
    ("cell", "filter_", "expected"), [("top", "KG3", 1.0065), ("bot", "BL7", 1.0013)]
)
def test_tandem_mismatch(check, real_data, cell, filter_, expected):
    result = check(
        *("mismatch", "--spectrum", real_data / "spectra/ledsim_tandem_after_calibration.txt"),
        *("--device", real_data / f"responsivity/tandem_cell_{cell}.csv"),
        *("--reference-cell", real_data / f"responsivity/tandem_ref_WPVS-{filter_}.csv"),
    )
    assert result.value("mismatch_factor") == pytest.approx(expected, abs=5e-5)


@pytest.mark.parametrize(
    ("pattern", "options", "jsc"),
    [
        ("hzb*", {"table": 1}, 25.5779),
        ("hzb*", {"table": 2, "column": "EQE"}, 25.4812),
        ("fraunhofer*", {"column": "EQE"}, 51.94 / 4),
    ],
)
def test_jsc_from_quantum_efficiency(read, pattern, options, jsc):
    curve, sun = (
        read("responsivity", f"responsivity/{pattern}", **options).data,
        get_reference_spectra()["global"],
    )
    response = np.interp(
        sun.index, curve.wavelength.magnitude, magnitude(curve.values, "A/W"), 0, 0
    )
    assert np.trapezoid(sun * response, sun.index) / 10 == pytest.approx(jsc, rel=1e-3)


def test_thorlabs_workbook(read):
    nm = read("responsivity", "responsivity/*.xlsx").data.wavelength.magnitude
    assert list(nm) == list(range(350, 1101, 10))


@pytest.mark.parametrize(
    ("pattern", "options", "stated"),
    [
        ("fraunhofer*", [], {"isc": 52.1073, "voc": 0.6160618, "fill_factor": 82.5499}),
        ("hzb_pvcomb*", [], {"isc": 3.794683, "voc": 1.078086, "fill_factor": 68.00677}),
        (
            "hzb_keithley*",
            ["--column=b_rev"],
            {"jsc": 21.990472, "voc": 1.212763, "fill_factor": 79.948537},
        ),
        (
            "hzb_keithley*",
            ["--column=f_for"],
            {"jsc": 22.112372, "voc": 1.195193, "fill_factor": 79.54848},
        ),
        (
            "empa*",
            ["--column=2", "--unit=mA/cm2"],
            {"jsc": 33.17, "voc": 0.6215, "fill_factor": 69.3},
        ),
    ],
)
def test_iv_figures_are_the_testers(check, real_data, pattern, options, stated):
    result = check("iv", *real_data.glob(f"iv/{pattern}"), *options)
    assert {name: result.value(name) for name in stated} == pytest.approx(stated, rel=0.003)


@pytest.mark.parametrize(
    ("name", "lux", "watts", "kelvin"),
    [("2700K", 999.14, 3.2203, 2714.5), ("4000K", 1005.8, 3.0621, 3989.2)],
)
def test_indoor_leds(check, real_data, name, lux, watts, kelvin):
    result = check("light", real_data / f"spectra/indoor_led_{name}_1000lux_wLED.txt")
    assert (result.value("illuminance"), result.value("irradiance")) == pytest.approx(
        (lux, watts), rel=5e-4
    )
    assert result.value("cct") == pytest.approx(kelvin, abs=5)


def test_hzb_eqe(check, real_data):
    result = check("responsivity", real_data / "responsivity/hzb_25.57.eqe.txt", "--table=1")
    assert result.value("jsc_from_eqe") == pytest.approx(25.578, abs=1e-3)


def test_traces(check, read, real_data):
    result = check("stability", real_data / "traces/sciencetech_TI.ivdat")
    assert (result.value("lti"), "sti" in result.measured) == (
        pytest.approx(0.1408, abs=5e-5),
        False,
    )
    flash = read("trace", "traces/flash*", column="ai2", sample_rate="800 kHz").data
    assert (flash.values.size, flash.values.max().magnitude) == (
        8000,
        pytest.approx(0.26, abs=0.01),
    )
    labview = read("trace", "traces/labview*", column=3).data
    assert (labview.values.size, magnitude(labview.time[1], "s")) == (10, 3.90625e-5)


@pytest.mark.parametrize(
    ("kind", "pattern", "message"),
    [
        ("spectrum", "spectra/lot_oriel*", "lacks 300-350 nm and 700-1200 nm"),
        ("spectrum", "spectra/avantes*", "lacks 1100.52-1200 nm"),
        ("spectrum", "spectra/oceanview*", "give --unit"),
        ("spectrum", "daylight/*", "MATLAB"),
        ("stability", "traces/flash*", "Give --column"),
    ],
)
def test_what_is_missing_is_named(check, real_data, kind, pattern, message):
    result = check(kind, *real_data.glob(pattern))
    assert result.status == 4
    assert message in result.err


@pytest.mark.parametrize("method", ["noise-aware", "imai-berns"])
def test_seven_sensors_on_the_granada_spectra(real_data, method):
    file = real_data / "daylight/granada_daylight.mat"
    spectra = read_spectra(FileSource(file=file, wavelengths="300 nm:1100 nm:5 nm")).data
    nm = np.arange(300.0, 801, 5)
    amorphous = np.interp(nm, [300, 400, 550, 650, 800], [0, 0.6, 0.8, 0.5, 0]) * nm / 1240
    cell = SpectralCurve(quantity(nm, "nm"), quantity(amorphous, "A/W"))
    found = design_sensors(spectra, cell, count=7, noise=quantity(1, "%"), method=method)
    ape, par = (0.16, 0.58) if method == "noise-aware" else (1, 1)
    assert (found.held_out.m, found.ape_error.m < ape, found.par_error.m < par) == (
        1299,
        True,
        True,
    )
