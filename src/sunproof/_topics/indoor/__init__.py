"""Indoor light, and whether the reference-cell method holds from one lamp to another."""

from sunproof.procedures import Measurand, Topic

TOPIC = Topic(
    measurands=[
        Measurand("illuminance", "lx", needs=("spectrum",)),
        Measurand("cct", "K", title="Correlated colour temperature", needs=("spectrum",)),
        Measurand("ape", "eV", title="Average photon energy", needs=("spectrum",)),
        Measurand("jsc_agreement", "%", needs=("spectrum",), possible=(0, None)),
        Measurand("lux_meter_error", "%", signed=True, needs=("spectrum",)),
        Measurand("reference_cell_nonlinearity", "%", needs=("spectrum",), possible=(0, None)),
    ]
)
