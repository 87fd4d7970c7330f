ZABER = """x = { device = 1, microstep = "1 µm", home_at = "-260 mm" }
y = { device = 2, microstep = "1 µm", home_at = "-260 mm" }"""
SMART = """calibration.pyrheliometer.sensitivity = false
calibration.pyrheliometer.temperature_response = false
"""
_BLADE = """on = "BLADE IN"
off = "BLADE OUT"
query = "BLADE?"
on_reply = "in"
off_reply = "out"
"""
SHUTTER = f'model = "SH-1"\n{_BLADE}'
SHUTTER_TWIN = f"""[twin.described.shutter]
kind = "switch"
identity = "Fictional,SH-1,SIMULATED"
blocks_light = "on"
{_BLADE}"""
BAROMETER_TWIN = """[twin.described.barometer]
kind = "meter"
identity = "Fictional,BARO-1"
setup = ["UNIT hPa"]
query = "PRES?"
value = 1013
noise = 0.05
drift_per_hour = 2
"""
HYGROMETER_TWIN = """[twin.described.hygrometer]
kind = "modbus-sensor"
register = 4
type = "uint16"
status_register = 0
value = 4500
noise = 5
drift_per_hour = 200
"""
# Each driver on a twin: the twin, the role, the instrument, its options, and what else must change.
ON_TWINS = {
    "eko-str": ("rooftop", "tracker", "eko", ""),
    "g2v-pico": ("xenon", "lamp", "pico", 'pico_id = "SIMULATED"\nlevels.low.intensity = "50 %"'),
    "grbl": ("xenon", "stage", "stage", 'move_timeout = "0.1 s"'),
    "imt-cell": ("rooftop", "outdoor_cell", "cell", ""),
    "keithley-2400": ("xenon", "source_meter", "source-meter", ""),
    "keithley-2450": ("xenon", "source_meter", "2450", 'compliance = "500 mA"'),
    "keysight-34461a": ("xenon", "detector", "34461a", 'range = "0.1 V"'),
    "keysight-34465a": ("xenon", "fast_detector", "multimeter", ""),
    "keysight-34970a": ("rooftop", "pyrheliometer", "daq", "nplc = 1"),
    "keysight-daq970a": ("xenon", "detector", "daq", "nplc = 1"),
    "kipp-smart": ("rooftop", "pyrheliometer", "smart-bus", "", SMART),
    "kipp-smart over tcp": ("rooftop", "pyrheliometer", "smart-gateway", "", SMART),
    "modbus-relay": ("xenon", "lamp", "relays", ""),
    "modbus-sensor": (
        "rooftop",
        "pyrheliometer",
        "smart-bus",
        'register = 5\ntype = "int16"\nunit = "W/m2"\nstatus_register = 3',
        SMART,
    ),
    "modbus-sensor as a meter": (
        "xenon",
        "humidity",
        "hygrometer",
        'kind = "meter"\nregister = 4\ntype = "uint16"\nstatus_register = 0\n'
        'unit = "%"\nscale = 0.01',
        HYGROMETER_TWIN,
    ),
    "ni-9205": ("xenon", "fast_detector", "ni-9205", ""),
    "oriel-arc-supply": ("xenon", "lamp", "arc-supply", 'current = "7.5 A"'),
    "oriel-verasol": ("xenon", "lamp", "verasol", 'levels.low.irradiance = "0.5 sun"'),
    "scpi-meter": (
        "xenon",
        "detector",
        "34461a",
        'model = "34461A"\nsetup = ["VOLT:DC:RANG 0.1"]\nquery = "READ?"\nunit = "V"',
    ),
    "scpi-meter as a meter": (
        "xenon",
        "pressure",
        "barometer",
        'kind = "meter"\nmodel = "BARO-1"\nsetup = ["UNIT hPa"]\nquery = "PRES?"\nunit = "hPa"',
        BAROMETER_TWIN,
    ),
    "scpi-supply": (
        "indoor",
        "lamp",
        "supply",
        'model = "DC supply"\nvoltage = "4 V"\ncurrent = "300 mA"\nmax_current = "1 A"',
    ),
    "scpi-switch": ("xenon", "shutter", "shutter", SHUTTER, SHUTTER_TWIN),
    "seabreeze": ("xenon", "spectrometer", "spectrometer", ""),
    "solys": ("rooftop", "tracker", "tracker", ""),
    "thorlabs-dc2200": ("indoor", "lamp", "led-driver", ""),
    "thorlabs-pm100": ("rooftop", "fiber_radiometer", "pm100", ""),
    "thorlabs-pm320e": ("rooftop", "fiber_radiometer", "power-meter", ""),
    "wavelabs-sinus": (
        "xenon",
        "lamp",
        "sinus",
        'recipe = "AM1.5G"\nlevels.low.recipe = "half sun"',
    ),
    "zaber": ("xenon", "stage", "zaber", ZABER),
}


def changes_for(name, timeout="2 s"):
    _, role, instrument, options, *more = ON_TWINS[name]
    waits = "" if name in ("seabreeze", "ni-9205") else f'timeout = "{timeout}"\n'
    table = f'[roles.{role}]\ndriver = "{name.split()[0]}"\naddress = "twin:{instrument}"\n'
    return f"{''.join(more)}{table}{waits}{options}\n"
