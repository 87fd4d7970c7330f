"""A detector's readings, as maps, traces and logs all hold them."""

import numpy as np

from sunproof._numerics.floats import Floats
from sunproof.units import Quantity, magnitude, quantity, same_kind, unit_symbol

from ._choice import Sought, spread
from ._column import Column
from ._headings import in_unit
from ._names import CONDITIONS, NOT_MEASURED, SCATTER, WATCHING
from ._question import each_of
from ._table import Table, known

# Outside these, in W/m², a wrong unit is likelier than a concentrator or a dark room.
PLAUSIBLE_IRRADIANCE = (0.01, 5000)
# The peak of a day's irradiance in W/m². A thermopile's µV or mV lie well outside.
DAYLIGHT_PEAK = (100, 1600)

_UNITS = ("W/m2", "W", "lx", "A", "A/m2", "V", "count", "", "mol/m2/s", "W/m2/nm", "J", "J/m2")
_SUPPLY = r"(lamp|led|arc|supply|psu|drive\w*|heater|mains)\W*(current|volt\w*|[iuv])"
_OF_A_CELL = r"p ?(mpp?|max)|[iuvj] ?mpp?|mpp|pce|eff\w*|voc|ff"
_VOLTAGE = r"^((meas\w*|source|set) )?(volt\w*|v|u|bias)$"
# A source meter's voltage varies by less than this share of what its current does, or is this low.
_HELD, _NO_BIAS = 0.1, 1e-3
# No detector gives as much as these, so more is the lamp's supply.
_MOST_SIGNAL = {"V": 12, "A": 20, "W": 50}
# A detector that only watches the lamp varies no more than this many times the readings do.
_WATCHING_SPREAD = 1.5


def is_no_reading(column: Column) -> bool:
    """Return whether the heading names a monitor, a condition or the like."""
    return column.is_called(f"{WATCHING}|{CONDITIONS}|{SCATTER}|{NOT_MEASURED}|dark")


def _is_of_a_source(column: Column, chosen: Column) -> bool:
    """Return whether a plain voltage, current or power is a supply's, or a source meter's bias."""
    numbers = known(column)
    # As in "SMU-1 Voltage" and "SMU-1 Current", in any language.
    meter = column.heading.name.split()[:-1]
    is_same_meter = meter and meter == chosen.heading.name.split()[:-1] and column.is_in("V")
    if (column.is_called(_VOLTAGE) or is_same_meter) and chosen.is_in("A", "A/m2"):
        is_held = spread(column) < _HELD * spread(chosen)
        volts = magnitude(in_unit(numbers, column.unit), "V") if column.is_in("V") else numbers
        if is_held or np.abs(volts).max() < _NO_BIAS:
            return True
    if column.is_called("^(power|p)$") and column.is_in("W") and chosen.is_in("A"):
        power, current = (in_unit(np.abs(known(it)), it.unit).max() for it in (column, chosen))
        if magnitude(power / current, "V") < _NO_BIAS:
            return True
    return column.is_called(f"{_VOLTAGE}|^(current|power)$") and any(
        column.is_in(unit) and np.abs(magnitude(in_unit(numbers, column.unit), unit)).min() > most
        for unit, most in _MOST_SIGNAL.items()
    )


def _accompanies(rival: Column, chosen: Column) -> bool:
    if rival.is_called(f"{WATCHING}|{_OF_A_CELL}|^(lamp|led) power"):
        return spread(rival) <= _WATCHING_SPREAD * spread(chosen)
    if rival.is_called("v?raw") and chosen.is_called("^(irradiance|dni)$"):
        return True
    numbers = known(rival)
    hovers_about_zero = min(numbers.max(), -numbers.min()) > 0.3 * np.abs(numbers).max()
    return bool(hovers_about_zero) or _is_of_a_source(rival, chosen)


LIGHT = Sought(
    "readings",
    marks=(
        lambda column: column.is_in("W/m2"),
        lambda column: column.is_called("irradiance|intensity|dni") or column.is_in("lx"),
        lambda column: column.is_in("A", "A/m2"),
    ),
    units=_UNITS,
    unmeasured=f"{NOT_MEASURED}|targets?",
    is_other=lambda column: column.is_called(f"{_SUPPLY}|dbm?"),
    is_companion=lambda column: column.is_called(_OF_A_CELL),
    accompanies=_accompanies,
)


def light(table: Table, values: Floats, unit: Quantity | None, what: str) -> Quantity:
    """Return the readings in their unit, or as irradiance if the user gave a sensitivity."""
    notes, sensitivity = table.notes, table.source.sensitivity
    if unit is None and sensitivity is not None:
        possible = _possible_volts(values, sensitivity)
        if len(possible) == 1:
            unit = quantity(1.0, possible[0])
            notes.say(f"{what} is taken to be in {possible[0]}, the only unit that gives daylight")
    readings = in_unit(values, unit)
    symbol = unit_symbol(readings)
    said = f"{what} in {symbol}" if symbol else f"{what} with no unit"
    if sensitivity is not None:
        if not same_kind(readings, "V"):
            raise notes.ask(
                f"a sensitivity needs volts, not {said}; give {table.option('unit')}, such as µV",
                each_of("unit", *_possible_volts(values, sensitivity)),
            )
        readings = quantity(magnitude(readings, "V") / magnitude(sensitivity, "V/(W/m2)"), "W/m2")
        said += f", at {magnitude(sensitivity, 'µV/(W/m2)'):g} µV/(W/m²)"
    if same_kind(readings, "K"):
        raise notes.error(f"{said} is not light; give {table.option('column')}")
    notes.say(said)
    if same_kind(readings, "W/m2"):
        irradiance = magnitude(readings, "W/m2")
        warn_if_implausible(table, max(np.nanmax(irradiance), -np.nanmin(irradiance)), "reaches")
    return readings


def _possible_volts(values: Floats, sensitivity: Quantity) -> list[str]:
    """Return the unit in which the readings reach daylight, or else each usual unit."""
    units, peak = ["V", "mV", "µV"], float(np.nanmax(np.abs(values)))
    low, high = DAYLIGHT_PEAK
    lit = [u for u in units if low < magnitude(quantity(peak, u) / sensitivity, "W/m2") < high]
    return lit or units


def upright(table: Table, values: Floats) -> Floats:
    """Reverse the sign of readings that are all negative, as a source meter gives a lit cell's."""
    if np.nanmax(values) < 0:
        table.notes.say("all values are negative; their sign is reversed")
        return -values
    return values


def warn_if_implausible(table: Table, irradiance: float, verb: str) -> None:
    if not PLAUSIBLE_IRRADIANCE[0] <= irradiance <= PLAUSIBLE_IRRADIANCE[1]:
        table.notes.warn(
            f"the irradiance {verb} {irradiance:.3g} W/m² ({irradiance / 1000:.3g} suns), which is "
            f"implausible; if the file's unit is wrong, give {table.option('unit')}"
        )
