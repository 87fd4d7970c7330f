"""The unit symbols sunproof accepts, each with its name in pint.

A closed list, because pint finds a unit in almost any word: to it "C" is a charge and "pct" a mass.
"""

_PREFIXES = {
    "": "",
    "p": "pico",
    "n": "nano",
    "u": "micro",
    "µ": "micro",
    "m": "milli",
    "k": "kilo",
    "M": "mega",
}
_PREFIXABLE = {
    "A": "ampere",
    "Hz": "hertz",
    "J": "joule",
    "Mol": "mole",
    "Ohm": "ohm",
    "Pa": "pascal",
    "V": "volt",
    "W": "watt",
    "Watt": "watt",
    "bar": "bar",
    "lux": "lux",
    "lx": "lux",
    "m": "meter",
    "mol": "mole",
    "ohm": "ohm",
    "s": "second",
    "Ω": "ohm",
}
_SPELLINGS = {
    "ampere": "amp amps ampere amperes",
    "centimeter": "cm",
    "count": "count counts cells points",
    "day": "d day days",
    "degree": "° deg degree degrees",
    "degree_Celsius": "°C degC celsius Celsius",
    "degree_Fahrenheit": "°F degF",
    "electron_volt": "eV",
    "hectopascal": "hPa",
    "hour": "h hr hour hours",
    "inch": "inch",
    "kelvin": "K kelvin",
    "kilowatt / meter ** 2": "sun suns Sun Suns",
    "micrometer": "micron microns",
    "milliradian": "mrad",
    "minute": "min mins minute minutes",
    "newton": "N",
    "ohm": "ohms Ohms",
    "percent": "% percent pct",
    "ppm": "ppm",
    "radian": "rad",
    "second": "sec second seconds",
    "volt": "volt volts Volt Volts",
    "watt": "watt watts Watts",
}

SYMBOLS = {
    prefix + symbol: prefix_name + name
    for prefix, prefix_name in _PREFIXES.items()
    for symbol, name in _PREFIXABLE.items()
} | {spelling: name for name, spellings in _SPELLINGS.items() for spelling in spellings.split()}

HINTS = {
    "C": "C is the coulomb; write °C or degC",
    "F": "F is the farad; write °F or degF",
}
