"""A laboratory's own topic: soaking a cell in light on a cooled chuck."""

from typing import Annotated

import numpy as np

from sunproof.procedures import (
    FROM_DATA,
    Demand,
    Duration,
    LogSettings,
    Measurand,
    RawTable,
    Term,
    Topic,
    find_flaws,
    linear_budget,
    new_figure,
    of_kind,
    product_budget,
)
from sunproof.roles import CalibratedMeter, Lamp, OnOff, Radiometer, Thermometer
from sunproof.units import Quantity, magnitude, quantity


class SoakSettings(LogSettings):
    """The limits file's [procedure.soak]. It inherits `duration` and `interval`."""

    level: Annotated[Quantity, of_kind("W/m2")] = quantity(1000, "W/m2")
    preheat: Duration = quantity(15, "min")


SOAK = RawTable("soak", time="s", irradiance="W/m2", chuck="°C", coolant="L/min")

TOPIC = Topic(
    measurands=[
        Measurand("dose", "kWh/m²", title="Light-soak dose"),
        Measurand(
            "soak_deviation",
            "%",
            title="Worst deviation from the soak level",
            signed=True,
            worst_of_both_signs=True,
        ),
        Measurand("chuck_temperature", "°C"),
        Measurand("coolant_flow", "L/min"),
    ],
    settings={"soak": SoakSettings},
    demands={"soak.level": Demand("any")},  # only the analysis uses it, so rejudge may change it
    uncertainty={"chuck.calibration": ("K",), "coolant_flow.calibration": ("%", "L/min")},
    tables=[SOAK],
)


def log_soak(bench):
    """Preheat the lamp behind the shutter, then open it and log until the soak is over."""
    plan, shutter = bench.procedure.soak, bench.role("beam_shutter", OnOff)
    detector, chuck = bench.role("detector", Radiometer), bench.role("chuck", Thermometer)
    flow = bench.role("coolant_flow", CalibratedMeter)
    bench.role("lamp", Lamp).switch_on()
    bench.wait(plan.preheat)
    shutter.switch_on()
    bench.wait(detector.settling_time)
    for elapsed in bench.paced(plan.duration, plan.interval):
        yield elapsed, detector.read_irradiance(), chuck.read_temperature(), flow.read()
        bench.progress(f"{magnitude(elapsed, 'min'):.0f} min")
    shutter.switch_off()


def unlike_the_plan(table, plan):
    """Return why a log does not cover the soak, as a recorded one might not."""
    return find_flaws(
        "the soak log",
        table["irradiance"],
        time=table["time"],
        duration=plan.duration,
        interval=plan.interval,
    )


def dose(table, uncertainty):
    """Return the integral of the irradiance over time, and its budget."""
    hours, light = magnitude(table["time"], "h"), magnitude(table["irradiance"], "kW/m2")
    value = float(np.trapezoid(light, hours))
    # Half the readings give another integral. The difference stands for what lies between them.
    coarse = np.interp(hours, hours[::2], light[::2])
    sampling = Term("sampling", abs(np.trapezoid(coarse, hours) / value - 1), FROM_DATA)
    terms = [*_detector_terms(table, uncertainty), sampling]
    return quantity(value, "kWh/m²"), product_budget(value, terms)


def deviation(table, level, uncertainty):
    """Return each reading's deviation from the level, and their budget."""
    ratios = magnitude(table["irradiance"] / level, "")
    budget = product_budget(100 * ratios.mean(), _detector_terms(table, uncertainty))
    return quantity(100 * (ratios - 1), "%"), budget


def chuck_budget(uncertainty):
    calibration = uncertainty.absolute("chuck.calibration", "K")
    return linear_budget([calibration], lambda errors: errors[calibration.name])


def flow_budget(table, uncertainty):
    mean = table["coolant"].mean()
    calibration = uncertainty.share("coolant_flow.calibration", mean)
    return product_budget(magnitude(mean, "L/min"), [calibration])


def draw_soak(table):
    figure, panels = new_figure("Light soak", panels=3, height=6)
    units = {"irradiance": "W/m²", "chuck": "°C", "coolant": "L/min"}
    for axes, (column, unit) in zip(panels, units.items(), strict=True):
        axes.plot(magnitude(table["time"], "min"), magnitude(table[column], unit))
        axes.set(ylabel=f"{column} ({unit})")
        axes.ticklabel_format(useOffset=False)
    panels[-1].set(xlabel="time (min)")
    return figure


def _detector_terms(table, uncertainty):
    keys = ("calibration", "offset", "linearity", "temperature")
    return [uncertainty.share(f"detector.{key}", table["irradiance"].mean()) for key in keys]
