"""One small spectrum, as different programs and people would save it."""

import io

import pytest
from openpyxl import Workbook

from sunproof.errors import ReadError
from sunproof.readers import _file, read_trace
from sunproof.units import magnitude

ROWS = [(400, 1.25), (500.5, 1.5), (600, 0.75)]
HEAD = "Wavelength (nm),Irradiance (W/m²/nm)\n"
BODY = "400,1.25\n500.5,1.5\n600,0.75\n"
PLAIN = HEAD + BODY
GERMAN = PLAIN.replace(",", ";").replace(".", ",")
TABBED = BODY.replace(",", "\t")
MICROWATTS = "400\t125\n500,5\t150\n600\t75\n"


def workbook(**sheets):
    book, stream = Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(stream)
    return stream.getvalue()


SHEET = [["Lamp 7"], [], [None, "nm", "W/m2/nm"], *([None, *row] for row in ROWS)]
FORMS = {
    **{
        name: PLAIN.encode(name) for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252")
    },
    "crlf": PLAIN.replace("\n", "\r\n").encode(),
    "cr": PLAIN.replace("\n", "\r").encode(),
    "decimal comma": GERMAN,
    "quoted decimal comma": HEAD + '400,"1,25"\n"500,5","1,5"\n600,"0,75"\n',
    "spaces": PLAIN.replace(",", "   "),
    "one space": GERMAN.replace(";", " "),
    "comma and space": PLAIN.replace(",", ", "),
    "sep line": "sep=;\n" + GERMAN,
    "title and keys": "Lamp 7, 2025\nOperator,XX\nGain,2\n\n" + PLAIN,
    "comment heading": "# made today\n# " + PLAIN,
    "unit row": "Wavelength,Irradiance\nnm,W m-2 nm-1\n" + BODY,
    "slashed units": "λ / nm,E / W m⁻² nm⁻¹\n" + BODY,
    "underscored units": "lambda_nm,E_W_per_m2_nm\n" + BODY,
    "footer": PLAIN + "\nTotal,250\nEnd of file\n",
    "empty rows": HEAD + "\n" + BODY.replace("\n", "\n,\n\n"),
    "trailing separators": PLAIN.replace("\n", ",,\n"),
    "results beside": HEAD + "400,1.25,,Peak,500.5\n500.5,1.5,,Total,250\n600,0.75\n",
    "upper case": "WAVELENGTH (NM),E_W_PER_M2_NM\n" + BODY,
    "lower case": PLAIN.lower(),
    "index column": "," + HEAD + "0,400,1.25\n1,500.5,1.5\n2,600,0.75\n",
    "columns swapped": "E [W/m2/nm],Wavelength [nm]\n1.25,400\n1.5,500.5\n0.75,600\n",
    "descending": HEAD + "600,0.75\n500.5,1.5\n400,1.25\n",
    "micrometres": "Wavelength (µm),E (W/m2/µm)\n0.4,1250\n0.5005,1500\n0.6,750\n",
    "second table": PLAIN + "\ntime (ms),E (lx)\n0,5\n1,6\n",
    "xlsx": workbook(notes=[["nothing here"]], data=SHEET),
    "Avantes": (
        "\nData measured with spectrometer [name]: X\nWave ;Sample ;Absolute Irradiance\n"
        "[nm] ;[counts] ;[µWatt/cm²/nm]\n\n"
        " 300;5;0,0\n 400;9;125,0\n 500,5;9;150\n 600;9;75\n 700;1;0\n"
    ).encode("cp1252"),
    "StellarNet": b'# "\r"WATTS; Time (ms)=10; Avg=5; Sm=0\r'
    + BODY.replace(",", "  ").replace("\n", "\r").encode(),
    "Sciencetech": (
        'START HEADER:\tX\nStepSize:\t"1"\nEND HEADER\n\nSTART DATA:\t[F3] [E7] [E7]\n'
        "Wavelength(nm)\tSI(W/m2/nm)\tSignal(V)\n"
        + TABBED.replace("\n", "\t1E-003\n")
        + "END DATA\n"
    ),
}
OCEAN = "Number of Pixels in Spectrum: 3\n>>>>>Begin Spectral Data<<<<<\n" + MICROWATTS
SUITE = OCEAN.replace("Begin", "Begin Processed") + ">>>>>End Processed Spectral Data<<<<<\n"
LI_COR = '"FILE:A"\n"REM: (QNTM)"\n"LIMS: 400- 404NM"\n"INT:  2NM"\n 400  1\n 402  2\n 404  1\n'
TWO_CURVES = (
    "nm,a (W/m2/nm),nm,b (W/m2/nm)\n410,9,400,1.25\n420,8,500.5,1.5\n430,7,600,0.75\n440,6,,\n"
)
WITH_OPTIONS = {
    "no header": (BODY, {"unit": "W/m2/nm"}),
    "OceanView": (OCEAN, {"unit": "µW/cm2/nm"}),
    "SpectraSuite": (SUITE, {"unit": "µW/cm2/nm"}),
    "wrong label": (HEAD.replace(",", "\t") + MICROWATTS, {"unit": "uW/cm2/nm"}),
    "curves side by side": (TWO_CURVES, {"column": "b"}),
    "stacked scans": (HEAD + "400,9\n500,9\n" + PLAIN, {"table": 2}),
    "joined tables": (HEAD + "400,1.25\n500.5,1.5\n" + HEAD + "600,0.75\n", {"table": "all"}),
    "own missing code": (PLAIN + "700,ERR\n800,-1\n", {"missing": ["ERR", -1]}),
    "two sheets": (workbook(a=SHEET, b=SHEET), {"sheet": "b"}),
    "code page": (PLAIN.encode("cp437"), {"encoding": "cp437"}),
}
CASES = {name: (content, {}) for name, content in FORMS.items()} | WITH_OPTIONS


@pytest.mark.parametrize("name", CASES)
def test_every_form_reads_the_same(read, name):
    content, options = CASES[name]
    spectrum = read("spectrum", content, **options).data
    assert list(magnitude(spectrum.wavelength, "nm")) == [nm for nm, _ in ROWS]
    assert magnitude(spectrum.values, "W/m2/nm") == pytest.approx([value for _, value in ROWS])


def test_what_was_understood_is_said(read):
    reading = read("spectrum", GERMAN + "700;-7999\nlamp off\n800;0,5\n")
    said = " | ".join(reading.understood)
    for fact in ("semicolon", "decimal comma", "'Wavelength (nm)' in nm", "W/m²/nm", "-7999"):
        assert fact in said
    assert reading.warnings == (
        "skipped 1 row (line 6) of text among the data",
        "dropped 1 row (line 5) with a missing value",
    )


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "no table"),
        (HEAD, "no table"),
        (b"\x00\x01\x02" * 9, "not a text file|another encoding|no table"),
        (b"PK\x03\x04 broken", "not a workbook"),
        (b"MATLAB 5.0 MAT-file", "MATLAB"),
        (PLAIN.encode("utf-16")[:-1], "cut off"),
        (workbook(a=SHEET, b=SHEET), "which sheet.*`sheet`: 'a', 'b'"),
        (TWO_CURVES, "which column.*`column`: 2 'a"),
        (PLAIN + PLAIN, r"which table.*`table`: 1 \(lines 2-4\), 2 \(lines 6-8\)"),
        (PLAIN + "ERR,ERR\n700,1\n800,1\n", "which table"),
        (PLAIN + BODY.replace("1.5", "1.6"), "has 2 scans.*`scan`: 1 to 2"),
        (PLAIN + "600,0.8\n", "line 5: has another value for 600 nm than line 4"),
        (PLAIN + "700,OVLD\n", "line 5: 'OVLD'.*`missing`"),
        (HEAD + "#DIV/0!,1\n" + BODY, "line 2: '#DIV/0!'"),
        (PLAIN + "700,9.9E37\n", "line 5: .*overflow"),
        (PLAIN + "700,1,5\n", "line 5: has more values"),
        (PLAIN + '700,"1\n800,2\n', "line 5: .*quote"),
        (HEAD + '400,998\n500,"1,012"\n', "1.012 or 1012.*`decimal`"),
        (PLAIN.replace("(nm)", "(µm)"), "`wavelength_unit`"),
        (PLAIN.replace("Wavelength (nm)", "Energy (eV)"), "`wavelength_column`"),
        (PLAIN.replace("W/m²/nm", "W/sr/nm"), "`unit`"),
        (PLAIN.replace("W/m²/nm", "counts"), "`calibration`"),
        (OCEAN, "`unit`"),
        (OCEAN.replace(": 3", ": 2048"), "cut off: it announces 2048 rows and has 3"),
        (SUITE.rpartition(">>>>>End")[0], "cut off"),
        (LI_COR.replace("404NM", "900NM"), "cut off"),
        (FORMS["Sciencetech"].replace("END DATA", ""), "cut off"),
    ],
    ids=lambda value: repr(value)[-30:] if isinstance(value, str) else None,
)
def test_doubt_is_a_question_not_a_guess(read, content, message):
    with pytest.raises(ReadError, match=f"sample: .*({message})"):
        read("spectrum", content)


@pytest.mark.parametrize(
    ("text", "decimal"), [('"1,012"', "."), ("1.012", ","), ('"1,012.0"', None), ("1 012", None)]
)
def test_thousands_separators(read, text, decimal):
    options = {"decimal": decimal} if decimal else {}
    trace = read("trace", f"t (s);E (W/m2)\n0;998\n1;{text}\n", **options).data
    assert list(trace.values.magnitude) == [998, 1012]


@pytest.mark.parametrize("content", [LI_COR, "nm,photons/cm2/s/nm\n400,6.02214e13\n402,1\n"])
def test_photons_become_energy(read, content):
    # A micromole of 400 nm photons carries 0.29907 J.
    assert read("spectrum", content).data.values.magnitude[0] == pytest.approx(0.29907, rel=2e-5)


@pytest.mark.parametrize("unit", ["W/cm²/nm", "nW/m²/nm"])
def test_an_implausible_magnitude_is_noticed(read, unit):
    assert "implausible" in read("spectrum", PLAIN.replace("W/m²/nm", unit)).warnings[0]


def test_counts_with_a_calibration(read, write):
    curve = write("cal.csv", "nm,k [W/m2/nm/(count/s)]\n400,1e-5\n600,3e-5\n")
    counts = "nm,Sample (counts),Dark (counts)\n300,5,1\n400,1100,100\n500,1100,100\n"
    with pytest.raises(ReadError, match="`integration_time`"):
        read("spectrum", counts, calibration=curve, column="Sample")
    spectrum = read(
        "spectrum", counts, calibration=curve, dark_column="Dark", integration_time="10 ms"
    ).data
    assert list(spectrum.wavelength.magnitude) == [400, 500]
    assert magnitude(spectrum.values, "W/m2/nm") == pytest.approx([1, 2])


def test_a_file_over_the_size_limit_is_refused_unread(tmp_path):
    with (tmp_path / "huge").open("wb") as stream:
        stream.truncate(_file.MOST_BYTES + 1)
    with pytest.raises(ReadError, match="over the limit of 4 GB"):
        read_trace(tmp_path / "huge")


def test_too_many_rows_or_columns_are_refused(read, monkeypatch):
    with pytest.raises(ReadError, match="20,000 columns"):
        read("trace", ("1.5," * 20_001 + "\n") * 2)
    monkeypatch.setattr(_file, "MOST_ROWS", 3)
    with pytest.raises(ReadError, match="more than 3 lines"):
        read("spectrum", PLAIN)


@pytest.mark.parametrize("heading", ["Signal (a)", "Signal in", "Signal_ft", "Signal [t]", "cup"])
def test_a_word_that_only_pint_takes_for_a_unit_is_part_of_the_name(read, heading):
    trace = read("trace", f"time (s),{heading}\n0,5\n1,6\n2,7\n")
    assert trace.data.values.unitless
    assert f"'{heading}' with no unit" in trace.understood
