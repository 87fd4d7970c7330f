"""The three letters of a simulator's class: spectrum, non-uniformity and instability."""

from typing import Literal

from sunproof.procedures import Demand, Measurand, Topic

SIMULATOR_CLASS = "simulator_class"

TOPIC = Topic(
    measurands=[Measurand(SIMULATOR_CLASS, "", letters=3, per_area=True, needs=("spectrum",))],
    settings={"third_letter": (Literal["worse", "sti", "lti"], "worse")},
    demands={"third_letter": Demand("any")},
)
