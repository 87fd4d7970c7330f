"""A sun tracker: whether its pointing, its clock and its site are right."""

from sunproof.procedures import Measurand, Topic

TOPIC = Topic(
    measurands=[
        Measurand("tracker_pointing_error", "deg", possible=(0, 180)),
        Measurand("tracker_clock_error", "s", signed=True),
        Measurand("tracker_site_error", "km", possible=(0, None)),
    ],
    uncertainty={"site.clock": ("s",)},
)
