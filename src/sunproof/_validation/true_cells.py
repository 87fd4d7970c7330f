"""True figures of cells and modules, from the twin's world. No analysis code is used."""

import math
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from scipy.optimize import brentq, minimize_scalar

from sunproof._numerics.floats import Floats
from sunproof._twin import curves
from sunproof._twin.cells import Cells, Module
from sunproof._twin.indoor import Indoor

from .described import DescribedRig

_CURRENT_PER_KELVIN = 5e-4
_REFERENCE_CELL_M2 = 4e-4
_LEAD_OHMS = 0.3
# The slow sweep of checks.toml: its steps, and the dwell with the readings' own time.
_SWEEP_STEPS, _STEP_SECONDS, _MEMORY_SECONDS = 60, 10.28, 10
_LINEARITY_SHARES = np.linspace(0.2, 1.2, 6)

# Current in A or A/m², of the voltage.
_Curve = Callable[[float], float]


@cache
def g173(column: str) -> tuple[Floats, Floats]:
    """Return the wavelengths and the spectral irradiance of one ASTM G173 spectrum."""
    from pvlib.spectrum import get_reference_spectra

    spectrum = get_reference_spectra()[column]
    return spectrum.index.to_numpy(), spectrum.to_numpy()


def jsc(rig: DescribedRig) -> float:
    """Return the Jsc, scaled by any error in the stated area, shunt and reference current."""
    cell, true = "calibration.reference_cell", "twin.simulator.cells"
    reference_amps = _REFERENCE_CELL_M2 * _in_sunlight(curves.reference_responsivity)
    misstated = (
        rig.number(f"{true}.area", "m2")
        / rig.number("device.area", "m2")
        * rig.number(f"{cell}.shunt", "ohm")
        / rig.number(f"{true}.shunt", "ohm")
        * rig.number(f"{cell}.calibrated_current", "A")
        / reference_amps
    )
    return _cell(rig)(0) / 10 * misstated


def jsc_from_eqe(rig: DescribedRig) -> float:
    return _in_sunlight(lambda nm: rig.curve("device.responsivity", nm)) / 10


def mismatch_factor(rig: DescribedRig) -> float:
    lamp = rig.world().simulator.spectrum
    device, reference = (
        np.trapezoid(lamp * response(curves.NM), curves.NM) / _in_sunlight(response)
        for response in (curves.device_responsivity, curves.reference_responsivity)
    )
    return float(device / reference)


def cell_temperature(rig: DescribedRig) -> float:
    return rig.number("twin.simulator.cells.temperature", "°C")


def voc(rig: DescribedRig) -> float:
    return _open_circuit(_cell(rig))


def fill_factor(rig: DescribedRig) -> float:
    curve = _cell(rig)
    return 100 * _most_power(curve) / (curve(0) * _open_circuit(curve))


def efficiency(rig: DescribedRig) -> float:
    return 100 * _most_power(_cell(rig)) / _in_sunlight(np.ones_like)


def hysteresis(rig: DescribedRig) -> float:
    """Return the hysteresis: how far the peak powers of the two sweep directions differ, in %.

    In a steady staircase, the cell's remembered voltage trails by a constant amount.
    """
    assert rig.settings.simulator
    assert rig.settings.simulator.cells
    step = 1.05 * rig.number("device.max_voltage", "V") / _SWEEP_STEPS
    lag = step / math.expm1(_STEP_SECONDS / _MEMORY_SECONDS)
    lost = lag * rig.settings.simulator.cells.hysteresis.magnitude
    return 100 * (1 - _most_power(_cell(rig, 1 - lost)) / _most_power(_cell(rig, 1 + lost)))


def outdoor_pmax_deviation(rig: DescribedRig) -> float:
    """Return how far the module's Pmax is from that of its outdoor curve, in %.

    The module is taken as it is now, under the light and at the temperature of that curve.
    """
    celsius = rig.number("device.outdoor.temperature", "°C")
    suns = rig.number("device.outdoor.irradiance", "W/m2") / 1000
    amps = suns * rig.number("twin.simulator.module.isc", "A") * _warming(celsius)
    ohms = rig.number("twin.simulator.module.extra_resistance", "ohm") / Module.CELLS

    def density(volts: float) -> float:
        return Module.DIODE.density(volts, amps / Module.CELL_M2, celsius, ohms * Module.CELL_M2)

    outdoors = np.multiply(rig["device.outdoor.curve.volts"], rig["device.outdoor.curve.amps"])
    return float(100 * (_most_power(density) * Module.CELLS * Module.CELL_M2 / outdoors.max() - 1))


def jsc_agreement(rig: DescribedRig) -> float:
    """Return the spread of the GaInP cell's Jsc between the lamps, in %.

    Under each lamp, its true current is divided by what its stated responsivity gives.
    """
    world, ratios = _lit_box(rig), []
    true = curves.INDOOR_RESPONSIVITIES["GaInP"](curves.NM)
    stated = rig.curve("devices.GaInP.responsivity", curves.NM)
    for terminal in (1, 2):
        world.terminal = terminal
        light = world.spectrum_on_carriage()
        ratios.append(light @ true / (light @ stated))
    return float(100 * np.ptp(ratios) / np.mean(ratios))


def reference_cell_nonlinearity(rig: DescribedRig) -> float:
    world, ratios = _lit_box(rig), []
    for amps in _LINEARITY_SHARES * world.amps:
        world.amps = amps
        ratios.append(world.shunt_volts(0) / world.on_carriage(np.zeros(1))[0])
    return float(100 * np.ptp(ratios) / np.mean(ratios))


def cct(rig: DescribedRig) -> float:
    colour, light = _coloured(rig)
    chromaticity = colour.xy_to_UCS_uv(colour.XYZ_to_xy(colour.sd_to_XYZ(light)))
    return float(colour.temperature.uv_to_CCT_Robertson1968(chromaticity)[0])


def illuminance(rig: DescribedRig) -> float:
    colour, light = _coloured(rig)
    return float(colour.luminous_flux(light))


def _in_sunlight(response: Callable[[Floats], Floats]) -> float:
    nm, sun = g173("global")
    return float(np.trapezoid(sun * response(nm), nm))


def _warming(celsius: float) -> float:
    return 1 + _CURRENT_PER_KELVIN * (celsius - 25)


def _cell(rig: DescribedRig, collected: float = 1) -> _Curve:
    """Return the cell's current density as a function of voltage, under AM1.5G.

    The cell is at 25 °C, whatever its own temperature, and the leads' resistance counts unless it
    is sensed with four wires.
    """
    world, settings = rig.world(), rig.settings.simulator
    assert settings
    assert settings.cells
    cell = Cells(settings.cells, world.simulator, world.clock)
    light = _in_sunlight(curves.device_responsivity) * collected
    light *= rig.number("twin.simulator.cells.collection", "")
    sensing = "roles.source_meter.four_wire"
    leads = _LEAD_OHMS if sensing in rig and not rig[sensing] else 0
    leads *= rig.number("twin.simulator.cells.area", "m2")
    return lambda volts: cell.diode.density(volts, light, 25, leads)


def _open_circuit(curve: _Curve) -> float:
    return float(brentq(curve, 0, 1))


def _most_power(curve: _Curve) -> float:
    best = minimize_scalar(lambda volts: -volts * curve(volts), bounds=(0, _open_circuit(curve)))
    return -float(best.fun)


def _lit_box(rig: DescribedRig) -> Indoor:
    world = rig.world().indoor
    world.amps, world.lit_at = rig.number("roles.lamp.current", "A"), -math.inf
    return world


def _coloured(rig: DescribedRig) -> tuple[Any, Any]:
    """Return the colour-science module, and the box's light as a SpectralDistribution."""
    from sunproof._numerics.colour import colour_science

    world, nm = _lit_box(rig), np.arange(360.0, 781)
    values = world.on_carriage(np.zeros(1)) * np.interp(nm, curves.NM, world.spectrum_on_carriage())
    return colour_science(), colour_science().SpectralDistribution(values, nm)
