"""A detector's readings, as maps, traces and logs all hold them."""

import numpy as np

from sunproof._numerics.floats import Floats
from sunproof.units import Quantity, magnitude, quantity, same_kind, unit_symbol

from ._headings import in_unit
from ._table import Table, Test

# Outside these, in W/m², a wrong unit is likelier than a concentrator or a dark room.
PLAUSIBLE_IRRADIANCE = (0.01, 5000)

LIGHT: tuple[Test, ...] = (
    lambda column: column.is_in("W/m2"),
    lambda column: column.is_called("irradiance|intensity|dni") or column.is_in("lx"),
    lambda column: column.is_in("A", "A/m2"),
)


def light(table: Table, values: Floats, unit: Quantity | None, what: str) -> Quantity:
    """Return the readings in their unit, or as irradiance if the user gave a sensitivity."""
    notes, sensitivity = table.notes, table.source.sensitivity
    readings = in_unit(values, unit)
    symbol = unit_symbol(readings)
    said = f"{what} in {symbol}" if symbol else f"{what} with no unit"
    if sensitivity is not None:
        if not same_kind(readings, "V"):
            raise notes.error(
                f"a sensitivity needs volts, not {said}; give {table.option('unit')}, such as µV"
            )
        readings = quantity(magnitude(readings, "V") / magnitude(sensitivity, "V/(W/m2)"), "W/m2")
        said += f", at {magnitude(sensitivity, 'µV/(W/m2)'):g} µV/(W/m²)"
    if same_kind(readings, "K"):
        raise notes.error(f"{said} is not light; give {table.option('column')}")
    notes.say(said)
    if same_kind(readings, "W/m2"):
        warn_if_implausible(table, np.nanmax(np.abs(magnitude(readings, "W/m2"))), "reaches")
    return readings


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
