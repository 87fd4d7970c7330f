"""The [drift] tables of a limits file: how far each measurement may move from its baseline."""

import re
from collections.abc import Mapping

from sunproof._config.settings import read_quantity
from sunproof._suggest import suggest
from sunproof.errors import InputError
from sunproof.units import magnitude

from .limit import Limit, half_width


def stated_drift(table: object, limited: Mapping[str, Limit], where: str) -> dict[str, object]:
    """Return what a [drift] table states for each measurement. All must be among `limited`."""
    if not isinstance(table, dict):
        raise InputError(f'{where}: must be a table, with lines such as nonuniformity = "0.3 %"')
    stated: dict[str, object] = {}
    for key, written in table.items():
        # TOML reads nonuniformity.centre as a table within a table.
        if isinstance(written, dict) and written:
            stated |= {f"{key}.{area}": amount for area, amount in written.items()}
        else:
            stated[key] = written
    for name in stated:
        if name not in limited:
            advice = f"; {suggest(name, limited)}" if limited else ""
            raise InputError(f"{where}: '{name}' has no limit here, so may not be measured{advice}")
        if limited[name].bounds.lower is None and limited[name].bounds.upper is None:
            raise InputError(f"{where}.{name}: is not a number; name the figures it is made of")
    return stated


def drift_limits(
    stated: Mapping[str, object], by_name: Mapping[str, Limit], where: str
) -> dict[str, float]:
    """Return the allowed drift of each stated measurement in `by_name`, in its limit's unit."""
    amounts = {}
    for name, written in stated.items():
        try:
            if name in by_name:
                amounts[name] = _amount(written, by_name[name])
        except InputError as error:
            raise InputError(f"{where}.{name}: {error}") from error
    return amounts


def _amount(written: object, limit: Limit) -> float:
    text = str(written).strip()
    if isinstance(written, bool) or not isinstance(written, str | int | float):
        raise InputError('expected an amount in quotes, such as "0.3 %"')
    if limit.unit == "count" and re.fullmatch(r"[0-9]+", text):
        return float(text)
    if text.endswith("%") and limit.unit != "%":
        lower, upper = limit.bounds.lower, limit.bounds.upper
        if lower is None or upper is None or lower + upper == 0:
            raise InputError(
                "there is no nominal value to take a percentage of; "
                f"write it {f'in {limit.unit}' if limit.unit else 'as a bare number'}"
            )
        return half_width(text, (lower + upper) / 2, limit.unit)
    if limit.unit:
        return half_width(text, 0, limit.unit)
    ratio = float(magnitude(read_quantity(written, ""), ""))
    if not 0 <= ratio < 1:  # 2 is far likelier to mean 2 % than 200 %
        raise InputError('a ratio may move by 0 to under 1; write it as 0.02, or as "2 %"')
    return ratio
