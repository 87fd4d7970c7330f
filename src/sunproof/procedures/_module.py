"""A module's curve, taken with a bank of resistors as Colarossi et al. took theirs."""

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
    if journal.must_take("module.csv"):
        _take(rig, simulator, plan, journal)
    table = journal.read("module.csv")
    irradiance = magnitude(table["irradiance"], "W/m2")
    simulator.require_lit(irradiance.min())
    # The lamps wander during the sweep, so each current is brought to the mean irradiance.
    curve = IVCurve(table["voltage"], table["current"] * irradiance.mean() / irradiance)
    celsius = magnitude(table["temperature"], "°C").mean()
    return ModuleSweep(curve, quantity(irradiance.mean(), "W/m2"), quantity(celsius, "°C"))


def _take(rig: Rig, simulator: SimulatorProcedures, plan: Sweep, journal: Journal) -> None:
    load: Load = rig.role("load")
    detector: Radiometer = rig.role("detector")
    thermometer: Thermometer = rig.role("cell_thermometer")
    voltmeter, shunt = rig.role("module_voltage"), rig.role("module_current")
    simulator.warm_up()
    simulator.go_to(plan.point)
    rig.clock.sleep(magnitude(detector.settling_time, "s"))
    with journal.step("Sweep the module"), journal.table("module.csv", _COLUMNS) as add:
        try:
            for resistance in load.resistances(plan.points):
                load.set_resistance(resistance)
                rig.clock.sleep(magnitude(plan.dwell, "s"))
                add(
                    [
                        (
                            magnitude(voltmeter.read_voltage(), "V"),
                            magnitude(shunt.read_current(), "A"),
                            magnitude(detector.read_irradiance(), "W/m2"),
                            magnitude(thermometer.read_temperature(), "°C"),
                        )
                    ]
                )
        finally:
            load.set_resistance(None)
