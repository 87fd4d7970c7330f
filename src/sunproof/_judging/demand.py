"""What a [procedure] setting demands of data that were taken without it."""

from dataclasses import KW_ONLY, dataclass
from typing import Literal

from sunproof.errors import InputError


@dataclass(frozen=True)
class Demand:
    """Says which data satisfy a setting, when a run is judged anew or its data are files.

    A setting that has none is taken to say how to measure. `sunproof rejudge` then refuses any
    other value than the one that was followed, and for a file it is reported as not checked.

    Attributes
    ----------
    met_by : {"same", "more", "less", "any"}
        The data must have been taken with the same value, with at least as much, or with at most
        as much. "any" is for a setting that only the analysis uses, or that the analysis checks
        the raw data against.
    only_for : tuple of str
        The measurements that it bears on, if not all. An entry may also be what measurands `need`,
        or a table that the limits state, such as "procedure.flash". A key has its table's unless
        it gives its own.
    only_with : str
        A raw table, if the setting changes how the data are taken only in runs that have it.

    Raises
    ------
    InputError
        If `met_by` is none of those.
    """

    met_by: Literal["same", "more", "less", "any"] = "same"
    _: KW_ONLY
    only_for: tuple[str, ...] = ()
    only_with: str = ""

    def __post_init__(self) -> None:
        if self.met_by not in ("same", "more", "less", "any"):
            raise InputError(f"a demand is met by same, more, less or any, not {self.met_by!r}")
