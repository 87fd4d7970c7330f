"""A module under the simulator, against its outdoor curve and the model of its data sheet."""

from sunproof.procedures import Measurand, MeasuredModule, Topic

TOPIC = Topic(
    measurands=[
        Measurand("outdoor_pmax_deviation", "%", signed=True),
        Measurand("outdoor_curve_deviation", "%", possible=(0, None)),
        Measurand("model_pmax_deviation", "%", signed=True),
        Measurand("model_curve_deviation", "%", possible=(0, None)),
    ],
    uncertainty={"device.spectral": ("%",), "device.outdoor": ("%",)},
    recorded={"module": MeasuredModule},
)
