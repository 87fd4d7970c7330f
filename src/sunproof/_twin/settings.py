"""The [twin] tables of a rig file: how the simulated world really is.

The rig's [calibration] tables say what the laboratory believes. A difference is a fault.
"""

from typing import Annotated, Literal, Self

from pydantic import AwareDatetime, Field, model_validator

from sunproof._config.settings import (
    Area,
    Current,
    Duration,
    Irradiance,
    Length,
    Percentage,
    Sensitivity,
    Settings,
    of_kind,
)
from sunproof.units import Quantity, quantity

_Angle = Annotated[Quantity, of_kind("deg", lowest="any")]
_Temperature = Annotated[Quantity, of_kind("°C", lowest="any")]
_Change = Annotated[Quantity, of_kind("%", lowest="any")]


class FlashSettings(Settings):
    period: Duration
    duration: Duration
    droop: Percentage


class LampSettings(Settings):
    kind: Literal["xenon", "metal-halide"]
    irradiance: Irradiance
    lamps_per_relay: tuple[Annotated[int, Field(ge=1)], ...] = Field(min_length=1, max_length=8)
    strikes: bool
    warm_up_time_constant: Duration
    ripple: Percentage
    wander: Percentage
    wander_period: Duration
    drift_per_hour: _Change
    blue_loss: Percentage
    flash: FlashSettings | None = None


class FieldSettings(Settings):
    width: Length
    height: Length
    corner_falloff: Percentage
    tilt: _Change
    # How much more blue the light loses at the corners.
    corner_blue_loss: Percentage = quantity(0, "%")
    # (Emax - E)/(Emax + E) of each cell in %, the highest row first.
    deviations_percent: tuple[tuple[float, ...], ...] = ((0.0,),)

    @model_validator(mode="after")
    def _is_rectangular(self) -> Self:
        if len({len(row) for row in self.deviations_percent} - {0}) != 1:
            raise ValueError("deviations_percent needs rows of one length")
        return self


class DetectorSettings(Settings):
    sensitivity: Sensitivity
    time_constant: Duration
    fast_sensitivity: Sensitivity
    # Standard deviations: of each reading, and of where the stage stops along each axis.
    noise: Percentage = quantity(0, "%")
    position_error: Annotated[Quantity, of_kind("mm", lowest="zero")] = quantity(0, "mm")


class CellSettings(Settings):
    area: Area
    collection: Percentage
    temperature: _Temperature
    shunt: Annotated[Quantity, of_kind("ohm")]
    series_resistance: Annotated[Quantity, of_kind("ohm")] = quantity(0.25, "ohm")
    # The share of the photocurrent lost per volt that the cell is above its recent voltage.
    hysteresis: Annotated[Quantity, of_kind("", lowest="zero")] = quantity(0, "")


class ModuleSettings(Settings):
    isc: Current
    temperature: _Temperature
    extra_resistance: Annotated[Quantity, of_kind("ohm", lowest="zero")]


class IndoorSettings(Settings):
    irradiance_per_current: Annotated[Quantity, of_kind("W/m2/A", lowest="zero")]
    warm_blue_share: float = Field(gt=0, lt=1)
    cool_blue_share: float = Field(gt=0, lt=1)
    reference_sublinearity: Percentage
    temperature: _Temperature


class SimulatorSettings(Settings):
    lamp: LampSettings
    field: FieldSettings
    detectors: DetectorSettings
    cells: CellSettings | None = None
    module: ModuleSettings | None = None


class RooftopSettings(Settings):
    latitude: _Angle
    longitude: _Angle
    precipitable_water: Length
    aerosol_depth: float = Field(ge=0)
    air_temperature: _Temperature
    pyrheliometer_sensitivity: Sensitivity
    core_diameter: Length
    fiber_soiling: Percentage
    pointing_error: _Angle
    tracker_checksum: bool = False
    tracker_clock_error: Annotated[Quantity, of_kind("s", lowest="any")] = quantity(0, "s")
    tracker_longitude_error: _Angle = quantity(0, "deg")
    weather: Literal["clear", "cloudy", "overcast", "rainy"]
    numerical_aperture: float = Field(gt=0, lt=1)
    dark_power: Annotated[Quantity, of_kind("W", lowest="any")]
    # On the fiber's tip at the start. It dries off in an hour or so.
    dew: Percentage = quantity(0, "%")
    second_sensitivity: Sensitivity
    second_time_constant: Duration
    cell_soiling_per_hour: Percentage = quantity(0, "%")
    # The multispectral radiometer's filters: centre, and width at half the peak.
    filters_nm: tuple[tuple[float, float], ...] = Field(max_length=10)
    filter_shift: Annotated[Quantity, of_kind("nm", lowest="any")] = quantity(0, "nm")


class FaultSettings(Settings):
    instrument: str
    kind: Literal[
        "late",
        "split",
        "garbled",
        "missing",
        "dropped",
        "bad-crc",
        "exception",
        "overflow",
        "status",
        "frozen",
        "stall",
    ]
    # Replies before it begins, and how many it affects; without a count, all the rest.
    after: int = Field(default=0, ge=0)
    count: int | None = Field(default=None, ge=1)


# Besides those of any link, and for an instrument that has no link, instead of them.
_OWN_FAULTS = {
    ("bad-crc", "exception"): ("relays", "load", "cell", "smart-bus"),
    ("exception",): ("smart-gateway",),
    ("overflow",): (
        "daq",
        "multimeter",
        "34461a",
        "source-meter",
        "2450",
        "power-meter",
        "pm100",
        "cell",
    ),
    ("status",): ("source-meter", "smart-bus", "smart-gateway", "verasol", "arc-supply"),
    ("stall",): ("stage", "mount", "zaber"),
    ("dropped", "frozen", "overflow"): ("spectrometer", "infrared", "ni-9205"),
}
_OF_ANY_LINK = ("late", "split", "garbled", "missing", "dropped", "frozen")


def possible_faults(address: str) -> list[str]:
    name = address.removeprefix("twin:")
    own = [kind for kinds, names in _OWN_FAULTS.items() if name in names for kind in kinds]
    return own if "dropped" in own else [*_OF_ANY_LINK, *own]


class TwinSettings(Settings):
    seed: int = Field(ge=0)
    start: AwareDatetime
    simulator: SimulatorSettings | None = None
    rooftop: RooftopSettings | None = None
    indoor: IndoorSettings | None = None
    daq_model: Literal["DAQ970A", "34970A"] = "DAQ970A"
    faults: tuple[FaultSettings, ...] = ()

    @model_validator(mode="after")
    def _is_one_world(self) -> Self:
        if (self.simulator, self.rooftop, self.indoor).count(None) != 2:
            raise ValueError("needs one of a simulator, a rooftop and an indoor table")
        for fault in self.faults:
            if fault.instrument not in self.addresses:
                raise ValueError(f"a fault's instrument is one of {', '.join(self.addresses)}")
            if fault.kind not in (possible := possible_faults(fault.instrument)):
                raise ValueError(
                    f"{fault.instrument} can have only the faults {', '.join(possible)}"
                )
        return self

    @property
    def addresses(self) -> tuple[str, ...]:
        names = ["daq", "tracker", "power-meter", "relays", "cell", "spectrometer", "infrared"]
        names += ["pm100", "eko", "smart-bus", "smart-gateway"]
        if self.simulator:
            names = ["daq", "relays", "stage", "mount", "multimeter", "spectrometer", "infrared"]
            names += ["arc-supply", "verasol", "sinus", "pico", "zaber", "34461a", "ni-9205"]
            names += ["source-meter", "2450"] if self.simulator.cells else []
            names += ["load"] if self.simulator.module else []
        if self.indoor:
            names = [
                "daq",
                "led-driver",
                "relays",
                "stage",
                "spectrometer",
                "source-meter",
                "supply",
            ]
        return tuple(f"twin:{name}" for name in names)
