"""The errors sunproof raises. Each message names a cause and, where there is one, a remedy."""

__all__ = [
    "DataError",
    "EvidenceError",
    "FrozenReadingError",
    "InputError",
    "InstrumentError",
    "LostReplyError",
    "MeasurementError",
    "NeedsInstrumentError",
    "ReadError",
    "SunproofError",
    "UnitError",
    "WrongInstrumentError",
]


class SunproofError(Exception):
    """The base of every error that sunproof raises on purpose."""


class InputError(SunproofError, ValueError):
    """A file, option or argument is wrong. It is also a ValueError."""


class UnitError(InputError):
    """A quantity or unit cannot be read, or is of another kind than is needed."""


class ReadError(InputError):
    """A measurement file cannot be opened, or cannot be understood without guessing.

    The message names the file, the line if one is at fault, and any option that would settle it.
    """


class MeasurementError(SunproofError):
    """Something could not be measured, which is not the same as being out of limits."""


class InstrumentError(MeasurementError):
    """An instrument is unreachable, refused a command or gave an unusable reply."""


class LostReplyError(InstrumentError):
    """A reply was missing, late or garbled, or the link dropped. Asking again may help."""


class FrozenReadingError(InstrumentError):
    """An instrument keeps giving the same reading, so its last readings cannot be believed."""


class WrongInstrumentError(InstrumentError):
    """Another model or serial number answers than the rig file names."""


class NeedsInstrumentError(MeasurementError):
    """A scenario asked for an instrument while a run was being recomputed from its raw data."""


class DataError(MeasurementError):
    """The data at hand cannot support the figure asked of it."""


class EvidenceError(SunproofError):
    """The evidence of a run could not be written."""
