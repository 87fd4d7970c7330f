"""A role may have any name if it states its kind."""

from importlib.metadata import EntryPoint, EntryPoints

import pytest

from sunproof._rig import roles
from sunproof.errors import InputError
from sunproof.units import magnitude

ON_THE_DAQ = 'driver = "keysight-daq970a"\naddress = "twin:daq"\nchannel = {}\n'
SWITCH = """
[twin.described.valve]
kind = "switch"
identity = "Fictional,V-1"
on = "OPEN"
off = "SHUT"
query = "STATE?"
on_reply = "1"
off_reply = "0"
[roles.valve]
kind = "switch"
driver = "scpi-switch"
address = "twin:valve"
model = "V-1"
on = "OPEN"
off = "SHUT"
query = "STATE?"
on_reply = "1"
off_reply = "0"
safe = "{}"
"""


def test_a_third_thermometer_reads_as_the_preset_does(open_rig):
    rig = open_rig("xenon", '[roles.chuck]\nkind = "thermometer"\n' + ON_THE_DAQ.format(103))
    own, preset = (rig.role(name).read_temperature() for name in ("chuck", "cell_thermometer"))
    assert magnitude(own, "°C") == pytest.approx(magnitude(preset, "°C"), abs=0.1)


def test_a_meter_turns_volts_into_its_own_unit(open_rig):
    tables = '[roles.flow]\nkind = "meter"\n' + ON_THE_DAQ.format(101)
    tables += '[calibration.flow]\nunit = "L/min"\nsensitivity = "0.5 V/(L/min)"\nzero = "-1 V"'
    # The dark detector on that channel gives 0 V.
    flow = open_rig("xenon", tables).role("flow").read()
    assert magnitude(flow, "L/h") == pytest.approx(120, rel=1e-3)


@pytest.mark.parametrize(("safe", "ends_on"), [("off", False), ("on", True)])
@pytest.mark.parametrize("starts_on", [False, True])
def test_a_switch_is_left_in_its_safe_state(open_rig, safe, starts_on, ends_on):
    rig = open_rig("xenon", SWITCH.format(safe))
    valve = rig.role("valve")
    valve.switch_on() if starts_on else valve.switch_off()
    assert (rig.close(), rig.twin.instruments["twin:valve"].is_on) == ([], ends_on)


def test_what_emits_is_made_safe_before_what_moves_whatever_its_name():
    kinds = {"chuck": "thermometer", "arm": "stage", "valve": "switch", "uv": "lamp"}
    assert roles.in_safe_order(kinds) == ["uv", "valve", "arm", "chuck"]


@pytest.mark.parametrize(
    ("table", "said"),
    [
        ("[roles.chuck]\n", "state its kind"),
        ("[roles.detectr]\n", "detector"),
        ('[roles.chuck]\nkind = "thermometre"\n', "thermometer"),
        ('[roles.uv]\nkind = "lamp"\n', "cannot be the uv"),
        ('[roles.second]\nkind = "radiometer"\n', "calibration.second"),
        ('[roles.detector]\nkind = "thermometer"\n', "kind"),
        ('[roles."a/b"]\nkind = "thermometer"\n', "a role's name"),
    ],
)
def test_mistakes_are_named(open_rig, table, said):
    with pytest.raises(InputError, match=said):
        open_rig("xenon", table + ON_THE_DAQ.format(103))


@pytest.mark.parametrize(
    ("value", "said"),
    [("no_such_package:Lamp", "cannot be loaded"), ("json:loads", "not a Driver")],
)
def test_a_packages_broken_driver_stops_only_the_role_that_names_it(monkeypatch, value, said):
    broken = EntryPoint("acme", value, "sunproof.drivers")
    installed = EntryPoints([*roles.installed_drivers(), broken])
    monkeypatch.setattr(roles, "installed_drivers", lambda: installed)
    with pytest.raises(InputError, match=said):
        roles.find_driver("acme", "lamp")
    with pytest.raises(InputError, match="choose from g2v-pico"):
        roles.find_driver("grbl", "lamp")
