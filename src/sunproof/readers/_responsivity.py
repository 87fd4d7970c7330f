"""Spectral responsivities, given as such or as external quantum efficiency."""

import numpy as np

from sunproof._numerics.curves import PHOTON_EV_NM
from sunproof._numerics.floats import Floats
from sunproof.datasets import SpectralCurve
from sunproof.units import Quantity, magnitude, quantity, same_kind

from ._choice import Sought
from ._column import Column
from ._headings import in_unit
from ._names import WATCHING
from ._question import Answer
from ._reader import reader
from ._sideways import upright_table
from ._table import Table
from ._wavelengths import HEADED, choose_curve, rising

_EFFICIENCY = "eqe|qe|ipce|quantum"
_RESPONSIVITY = "sr|s ?rel|responsivity|response|sensitivity"
_UNITS = ("A/W", "A/(W/m2)")
_OTHER_CURVES = r"iqe|internal|reflect\w*|transmi\w*|absor[bp]\w*|^log|integrated|jsc|^(energy|u)$"
# Peak quantum efficiencies outside these suggest a wrong unit.
_PLAUSIBLE_PEAK = (0.02, 1.1)
# A curve that stops above this share of its peak leaves part of the response out.
_OPEN_END = 0.2
_AGREEMENT = 0.2
_SUNLIGHT_STARTS_NM = 320


@reader("responsivity", HEADED)
def read_responsivity(table: Table) -> SpectralCurve:
    """Read a cell's spectral responsivity, or its quantum efficiency, from a file.

    Parameters
    ----------
    source : FileSource, str or Path
        A file with a column of wavelengths or photon energies, and one of responsivity or external
        quantum efficiency (EQE). If it has both, the EQE is used.
        `FileSource.options_of("responsivity")` lists the options that apply.

    Returns
    -------
    Reading of SpectralCurve
        Against rising wavelengths in nm: in A/W, in A/(W/m²) if the values include the cell's area,
        or relative. It warns of an EQE that peaks outside 2-110 %, and of a curve that is still
        above 20 % of its peak at an end beyond 320 nm.

    Raises
    ------
    ReadError
        If the file cannot be understood, has no value above zero, or does not show whether it holds
        a responsivity or an EQE.

    Notes
    -----
    EQE is converted by S = EQE · λ / 1239.842 nm, in A/W. An EQE without a unit is taken to be in %
    if it exceeds 1.1.
    """
    table = upright_table(table)
    axis, column = choose_curve(table, _sought(table.source.unit), _is_efficiency, power=1)
    curve = rising(table, axis, [column.numbers()])
    nm, numbers = curve.nm, curve.values[0]
    if numbers.max() <= 0:
        raise table.notes.error(f"{column} has no value above zero")
    values = _as_responsivity(table, column, nm, numbers)
    if same_kind(values, "A/W"):
        _require_agreement(table, column, float(values.magnitude.max()))
        peak = float(np.max(values.magnitude * PHOTON_EV_NM / nm))
        if not _PLAUSIBLE_PEAK[0] <= peak <= _PLAUSIBLE_PEAK[1]:
            table.notes.warn(
                f"the quantum efficiency peaks at {100 * peak:.3g} %, which is implausible; "
                f"if the file's unit is wrong, give {table.option('unit')}"
            )
    for end in (0, -1):
        share = values.magnitude[end] / values.magnitude.max()
        if share > _OPEN_END and nm[end] > _SUNLIGHT_STARTS_NM:
            table.notes.warn(
                f"the curve stops at {nm[end]:g} nm, at {100 * share:.0f} % of its peak, and is "
                "taken as zero beyond; is it cut off?"
            )
    return SpectralCurve(quantity(nm, "nm"), values)


def _require_agreement(table: Table, chosen: Column, peak: float) -> None:
    """Ask which is right if a file's EQE and its responsivity, which peaks in A/W, differ."""
    others = [c for c in table.numeric if c.is_in("A/W") and c.is_called(f"^({_RESPONSIVITY}|s)$")]
    if table.source.column or table.source.unit or len(others) != 1 or others[0] is chosen:
        return
    (other,) = others
    stated = magnitude(in_unit(other.loose_numbers, other.unit), "A/W")
    # With several scans in the table, the column's peak may be another's.
    if not (table.source.scan or abs(np.nanmax(stated) / peak - 1) < _AGREEMENT):
        raise table.which([chosen, other], "is right, of two that disagree", "column")


def _is_efficiency(column: Column) -> bool:
    return column.is_called(_EFFICIENCY) and not column.is_in(*_UNITS)


def _sought(stated_unit: str | None) -> Sought:
    def is_plainly_named(column: Column) -> bool:
        words = rf"((external|spectral|abs\w*) )?({_EFFICIENCY}|{_RESPONSIVITY}|s)( efficiency)?"
        return not column.heading.name or column.is_called(f"^{words}$")

    def accompanies(rival: Column, chosen: Column) -> bool:
        if rival.is_called(WATCHING) or not (stated_unit or sought.is_marked(rival)):
            return is_plainly_named(chosen) or rival.is_called(WATCHING)
        return is_plainly_named(chosen) and is_plainly_named(rival)

    sought = Sought(
        "responsivity",
        marks=(
            # Where a file has both, the EQE is what was measured, and has the more digits.
            lambda c: _is_efficiency(c) and stated_unit in (None, "%", "fraction"),
            lambda c: c.is_in(*_UNITS),
            lambda c: c.is_called(f"{_RESPONSIVITY}|{_EFFICIENCY}"),
        ),
        units=("", *_UNITS),
        is_other=lambda column: column.is_called(_OTHER_CURVES),
        accompanies=accompanies,
    )
    return sought


def _as_responsivity(table: Table, column: Column, nm: Floats, numbers: Floats) -> Quantity:
    notes, unit = table.notes, table.unit_of(column)
    if column.is_called("^s ?rel$") and table.source.unit is None:
        unit = None  # some certificates give a relative curve the unit of the absolute one
    for kind in _UNITS:
        if unit is not None and same_kind(unit, kind):
            notes.say(f"responsivity from {column} in {unit.units:~P}")
            return quantity(numbers * magnitude(unit, kind), kind)
    stated = table.source.unit
    if unit is None or same_kind(unit, ""):
        if column.is_called(_EFFICIENCY) or stated in ("%", "fraction"):
            percent = (
                numbers.max() > _PLAUSIBLE_PEAK[1] if unit is None else unit.units == "percent"
            )
            how = ", judging by its size" if unit is None else ""
            notes.say(f"EQE from {column} {'in %' if percent else 'as a fraction'}{how}")
            return quantity(numbers / (100 if percent else 1) * nm / PHOTON_EV_NM, "A/W")
        if column.is_called(_RESPONSIVITY) or stated is not None:
            notes.say(f"relative responsivity from {column}")
            return quantity(numbers, "")
    as_efficiency = numbers.max(), float(np.max(numbers * PHOTON_EV_NM / nm))
    peaks = {
        ("A/W", "a responsivity"): as_efficiency[1],
        ("mA/W", "a responsivity"): as_efficiency[1] / 1000,
        ("fraction", "a quantum efficiency"): as_efficiency[0],
        ("%", "a quantum efficiency"): as_efficiency[0] / 100,
    }
    answers = [
        Answer({"unit": name}, meaning)
        for (name, meaning), peak in peaks.items()
        if _PLAUSIBLE_PEAK[0] <= peak <= _PLAUSIBLE_PEAK[1]
    ]
    raise notes.ask(
        f"is {column} a responsivity or a quantum efficiency? Give {table.option('unit')}: "
        '"A/W" or "relative" for a responsivity, "%" or "fraction" for EQE',
        answers or [Answer({"unit": "relative"}, "a responsivity on any scale")],
    )
