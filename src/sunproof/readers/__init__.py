"""Readers for the files that laboratories save.

Each takes a path or a FileSource, returns a Reading, and raises ReadError for a file that it cannot
understand without guessing. A file is delimited text or a workbook; its encoding, delimiter,
decimal mark, headings and units are found from its content, unless the FileSource states them.
"""

from ._columns import read_columns
from ._iv import read_iv
from ._map import read_map
from ._raw_spectrum import read_calibration
from ._responsivity import read_responsivity
from ._series import read_any_series, read_each_series, read_series
from ._source import FileSource, Reading
from ._spectra import read_spectra
from ._spectrum import read_spectrum
from ._trace import read_trace

__all__ = [
    "FileSource",
    "Reading",
    "read_any_series",
    "read_calibration",
    "read_columns",
    "read_each_series",
    "read_iv",
    "read_map",
    "read_responsivity",
    "read_series",
    "read_spectra",
    "read_spectrum",
    "read_trace",
]
