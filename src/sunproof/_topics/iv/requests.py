"""Refuses a correction that is asked for and cannot be made, before anything is measured."""

from sunproof.errors import InputError
from sunproof.procedures import Setup
from sunproof.units import magnitude, same_kind

OF_A_CURVE = ("voc", "fill_factor", "pmax", "pmax_density", "efficiency", "hysteresis")
OF_A_MODULE = tuple(
    f"{other}_{figure}_deviation" for other in ("outdoor", "model") for figure in ("pmax", "curve")
)


def check_requests(setup: Setup) -> None:
    """Refuse conditions that would go unused, and a translation that lacks what it needs."""
    recorded, method = setup.recorded, setup.procedure.iv.translation
    if recorded.iv_conditions and not (recorded.iv or recorded.currents):
        raise InputError("recorded.iv_conditions needs recorded.iv")
    is_module = bool(recorded.module) or setup.has_role("load")
    if recorded.iv and not is_module and _device_has(setup, "mismatch_to_detector"):
        raise InputError(
            "device.mismatch_to_detector is for a module, and would not correct recorded.iv; give "
            "recorded.currents, the spectrum and both responsivities"
        )
    if not method:
        return
    if method == "2:2021" and setup.limits.ask_for(*OF_A_MODULE):
        raise InputError(
            'procedure.iv.translation "2:2021" moves a curve only to standard conditions, and a '
            "module is compared at others; choose 1, 2 or 4"
        )
    is_live = setup.has_role("source_meter") and setup.limits.ask_for(
        "jsc", "jsc_deviation", *OF_A_CURVE
    )
    if lacking := _lacking(setup) if recorded.iv or recorded.currents or is_live else []:
        raise InputError(
            f"procedure.iv.translation cannot be applied without {' and '.join(lacking)}; give "
            "that, or leave the translation out"
        )


def _lacking(setup: Setup) -> list[str]:
    recorded, plan = setup.recorded, setup.procedure.iv
    taken_at, lacking = recorded.iv_conditions, []
    if recorded.iv or recorded.currents:
        if not taken_at or taken_at.temperature is None:
            lacking.append("recorded.iv_conditions.temperature")
        if not recorded.currents and (not taken_at or taken_at.irradiance is None):
            lacking.append("recorded.iv_conditions.irradiance")
        if recorded.iv and not same_kind(recorded.iv.reading.data.current, "A"):
            lacking.append("a curve of currents, not densities")
    elif not setup.has_role("cell_thermometer"):
        lacking.append("roles.cell_thermometer")
    if not _device_has(setup, "coefficients"):
        return [*lacking, "the device's coefficients"]
    needed = {"2:2021": ("b1", "b2"), 4: ("cells",)}.get(plan.translation, ())
    known = setup.device.coefficients
    lacking += [f"the coefficient {it}" for it in needed if getattr(known, it) is None]
    if plan.translation == "2:2021" and abs(magnitude(plan.temperature, "°C") - 25) > 1e-6:
        lacking.append("a procedure.iv.temperature of 25 °C")
    return lacking


def _device_has(setup: Setup, key: str) -> bool:
    is_chosen = setup.has_device and bool(setup.condition.device or not setup.device_names)
    return is_chosen and getattr(setup.device, key) is not None
