"""A module's curve, taken with a bank of resistors as Colarossi et al. took theirs."""

import numpy as np

from sunproof._evidence.journal import Journal
from sunproof._judging.procedure import Sweep
from sunproof._rig.rig import Rig
from sunproof.datasets import IVCurve
from sunproof.roles import Load, Radiometer, Thermometer
from sunproof.units import magnitude, quantity

from ._results import ModuleSweep
from ._simulator import SimulatorProcedures

_COLUMNS = ("voltage [V]", "current [A]", "irradiance [W/m2]", "temperature [degC]")


def sweep_module(
    rig: Rig, simulator: SimulatorProcedures, plan: Sweep, journal: Journal
) -> ModuleSweep:
    load: Load = rig.role("load")
    detector: Radiometer = rig.role("detector")
    thermometer: Thermometer = rig.role("cell_thermometer")
    voltmeter, shunt = rig.role("module_voltage"), rig.role("module_current")
    simulator.warm_up()
    simulator.go_to(plan.point)
    rig.clock.sleep(magnitude(detector.settling_time, "s"))
    rows = []
    with journal.step("Sweep the module"), journal.table("module.csv", _COLUMNS) as add:
        try:
            for resistance in load.resistances(plan.points):
                load.set_resistance(resistance)
                rig.clock.sleep(magnitude(plan.dwell, "s"))
                rows.append(
                    (
                        magnitude(voltmeter.read_voltage(), "V"),
                        magnitude(shunt.read_current(), "A"),
                        magnitude(detector.read_irradiance(), "W/m2"),
                        magnitude(thermometer.read_temperature(), "°C"),
                    )
                )
                add(rows[-1:])
        finally:
            load.set_resistance(None)
    volts, amps, irradiance, celsius = np.array(rows).T
    simulator.require_lit(irradiance.min())
    # The lamps wander during the sweep, so each current is brought to the mean irradiance.
    curve = IVCurve(quantity(volts, "V"), quantity(amps * irradiance.mean() / irradiance, "A"))
    return ModuleSweep(curve, quantity(irradiance.mean(), "W/m2"), quantity(celsius.mean(), "°C"))
