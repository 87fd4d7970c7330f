"""The units of an I-V curve: as headed, as its stated results show, or the only ones possible."""

import numpy as np

from sunproof._numerics.floats import Floats
from sunproof.units import Quantity, magnitude, quantity, same_kind

from ._column import Column
from ._names import DENSITY, VOLTAGE
from ._question import Answer, each_of
from ._stated import stated_values
from ._table import Table, glimpse, known

# In each unit, the least and the most that a lit cell or module gives at short circuit.
_POSSIBLE = {
    "mA/cm2": (0.001, 100),
    "A/cm2": (1e-6, 0.1),
    "A/m2": (1, 1000),
    "µA/cm2": (1, 1000),
    "A": (1e-8, 25),
    "mA": (0.001, 25_000),
    "µA": (1, 10_000),
}
_DENSITIES, _CURRENTS = list(_POSSIBLE)[:4], list(_POSSIBLE)[4:]
# A message names every unit that is possible, and offers commands for these.
_USUAL = ("mA/cm2", "A/cm2", "A", "mA")
_AS_STATED = 0.05
# A sweep that ends below this is in V: no cell's open-circuit voltage is so few mV.
_FEWEST_MILLIVOLTS = 80


def current_unit(table: Table, axis: Column, column: Column, volt: Quantity) -> Quantity:
    both = np.array([glimpse(axis) * magnitude(volt, "V"), glimpse(column)])
    volts, current = np.append(both[:, np.isfinite(both).all(axis=0)], [[np.inf], [0]], axis=1)
    at_zero = current[np.abs(volts).argmin()]
    named = _DENSITIES if column.is_called(DENSITY) else _DENSITIES + _CURRENTS
    possible = [it for it in named if _POSSIBLE[it][0] <= abs(at_zero) <= _POSSIBLE[it][1]] or named
    answers = each_of("unit", *[it for it in possible if it in _USUAL] or possible)
    unit = table.unit_of(column, answers)
    if unit is None and (shown := _by_results(table, volts[:-1], current[:-1], at_zero, named)):
        table.notes.say(f"{column} is in {shown}, by the results that the file states")
        return quantity(1.0, shown)
    if unit is None or not (same_kind(unit, "A") or same_kind(unit, "A/m2")):
        choices = ", ".join(f'"{it}"' for it in possible)
        cause = f"{column} has no unit of current; give {table.option('unit')}: {choices}"
        raise table.notes.ask(cause, answers)
    return unit


def _by_results(
    table: Table, volts: Floats, current: Floats, at_zero: float, units: list[str]
) -> str | None:
    """Return the one unit that gives the stated Isc or Jsc, or else the efficiency at one sun."""

    def is_stated(value: float, names: str, unit: str) -> bool:
        return any(abs(it - value) < _AS_STATED * it for it in stated_values(table, names, unit))

    fitting = [unit for unit in units if is_stated(abs(at_zero), r"[ij]_? ?sc", unit)]
    if not fitting and volts.size:
        generating = (current * at_zero > 0) & (volts * volts[np.abs(current).argmin()] > 0)
        most = float(np.abs(volts * current)[generating].max(initial=0))
        # One sun is 100 mW/cm², so a power in mW/cm² is the efficiency in %.
        fitting = [
            unit
            for unit in ("mA/cm2", "A/cm2")
            if is_stated(most * magnitude(quantity(1.0, unit), "mA/cm2"), "eff|efficiency|pce", "%")
        ]
    return fitting[0] if len(fitting) == 1 else None


def voltage_unit(table: Table, axis: Column) -> Quantity:
    if table.source.voltage_unit:
        return quantity(1.0, table.source.voltage_unit)
    if axis.unit is not None and axis.is_in("V"):
        return axis.unit
    may_be_volts = axis.heading.unit is None or axis.is_called(VOLTAGE)
    if may_be_volts and np.abs(known(axis)).max() < _FEWEST_MILLIVOLTS:
        table.notes.say(f"{axis} is taken to be in V, the only unit that is possible")
        return quantity(1.0, "V")
    raise table.notes.ask(
        f"{axis} has no unit of voltage; give {table.option('voltage_unit')}",
        [Answer({"voltage_unit": "V"}, "a module"), Answer({"voltage_unit": "mV"}, "a cell")],
    )
