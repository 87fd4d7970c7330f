import pytest

from sunproof.errors import ReadError


def table(headings, row):
    return "\n".join([headings, *(row.format(nm=400 + 10 * i, i=i) for i in range(8))])


@pytest.mark.parametrize(
    ("headings", "row"),
    [
        ("wavelength (nm),noon,dusk", "{nm},1.5,0.5"),
        ("noon,dusk,wavelength (nm)", "1.5,0.5,{nm}"),
        ("pixel,wavelength (nm),noon,dusk", "{i},{nm},1.5,0.5"),
        ("wavelength (nm),index,noon,dusk", "{nm},{i},1.5,0.5"),
    ],
)
def test_only_spectra_are_taken_for_spectra(read, headings, row):
    reading = read("spectra", table(headings, row))
    assert reading.data.wavelength.magnitude[0] == 400
    assert (reading.data.values.magnitude[:, 0].tolist(), reading.warnings) == ([1.5, 0.5], ())


@pytest.mark.parametrize("cell", ["", "error"])
def test_a_spectrum_that_is_left_out_is_named(read, cell):
    reading = read("spectra", table("nm,noon,dawn,dusk", f"{{nm}},1.5,{cell},0.5"))
    assert reading.warnings == ("left out 'dawn': too few numbers for a spectrum",)


def test_a_second_axis_is_not_a_spectrum(read):
    with pytest.raises(ReadError, match="several columns of wavelengths"):
        read("spectra", table("wavelength,noon,wavelength,dusk", "{nm},1.5,{nm},0.5"))
